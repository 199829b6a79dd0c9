"""A queue's jobs at several points, checked before any of them runs."""

from collections.abc import Callable, Sequence

from .. import _checks
from ..errors import InputError
from ..inputs.inputs import Inputs
from ._demand import Demand
from ._jobs import MOST_OUTPUTS
from ._queue_job import QueueJob, coupled, warn
from .queue import Queue, warm_up


def queue_jobs(
    queue: Queue,
    points: Sequence[Inputs],
    keys: list[int],
    labels: Sequence[str],
    runs: int,
    tick: Callable[[], None],
    quiet: bool = False,
) -> list[QueueJob]:
    """Jobs for so many `runs` in all, with a key for each point or one that they share."""

    def alone(p: int) -> QueueJob:
        tick()
        try:
            (job,) = coupled(queue, [Demand.of(points[p])], keys[p % len(keys)])
        except InputError as error:
            raise InputError(f"At {labels[p]}: {error}" if labels[p] else str(error)) from None
        job.rows, job.label = [p], labels[p]
        job.check_work(runs)
        return job

    if len(keys) == len(points):
        jobs = [alone(p) for p in range(len(points))]
    else:
        try:
            jobs = coupled(queue, [*map(Demand.of, points)], keys[0], tick)
        except InputError:
            for p in range(len(points)):  # Name the point at fault, if it is any one's fault.
                alone(p)
            raise
        jobs[0].check_work(runs)
    queue._check_capacity(map(Demand.of, points))
    warn(note for job in jobs for note in job.notes if not quiet)
    warm_up()
    return jobs


def check_size(replications: int, rows: int) -> int:
    return _checks.whole(replications, "replications", at_most=MOST_OUTPUTS // max(rows, 1))
