"""Many periods after one warm-up, for a queue whose warm-up would cost more than its period."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from .._checks import Array
from .._progress import Report
from ..inputs.inputs import Inputs
from ._demand import Demand
from ._jobs import draw_key, point_key
from ._queue_job import QueueJob
from ._workers import Run
from .queue import Queue
from .replications import _check_size, _queue_jobs

_LONGEST_RUN, _CUSTOMERS_A_RUN = 100, 500_000
_SWEEP_WORTH = 8  # A sweep counts for this many of the fewest runs.


def in_a_row(
    jobs: Sequence[QueueJob], demand: Demand, periods: int, fewest_runs: int
) -> tuple[list[QueueJob], int, int]:
    """The jobs lengthened and split at their periods' edges; their runs; and each run's strata.

    Runs are independent, and the periods within one are not. A replication is three times its
    warm-up, and so one period if the queue starts empty or the days before are of other kinds.
    A run is one replication, unless days copy recorded ones. A few of those give most of the
    waiting, so a run then sweeps through them, with one replication for each stratum.
    """
    rate, warm_up = demand.rate, np.median([job.arrivals.warm_up for job in jobs])
    (start, end), room = rate.window, _CUSTOMERS_A_RUN / max(rate.integral(rate.window[1]), 1)
    length = max(int(min(3 * warm_up, periods / fewest_runs, _LONGEST_RUN, room)), 1)
    if demand.shapes is not None and demand.shapes.anchored:
        length = 1
    replications, strata = math.ceil(periods / length), 1
    if demand.shapes is not None:
        days, strata = len(demand.shapes.drawn), replications // max(fewest_runs // _SWEEP_WORTH, 1)
        strata = days if 2 * strata > days else max(strata, 1)
    # The earlier periods lie before the window, at the end of a longer warm-up.
    edges = (rate.cycle * np.arange(1 - length, 1)[:, None] + [start, end]).ravel()
    longer = [
        replace(
            job,
            arrivals=job.arrivals._replace(warm_up=job.arrivals.warm_up + length - 1),
            step=max(job.step // length, 1),
            strata=strata,
        ).split_at(edges)
        for job in jobs
    ]
    return longer, math.ceil(replications / strata), strata


def run_in_a_row(
    queue: Queue,
    points: Sequence[Inputs],
    periods: int,
    seed: int,
    report: Report,
    workers: int | None,
    executor: Executor | None,
    *,
    fewest_runs: int,
) -> Array:
    """The outputs of about so many periods, points × runs × periods in a run.

    Runs are independent, and the periods within one are not. The points have common random
    numbers. A run is three times its warm-up, and so a single period if the queue starts empty.
    """
    periods = _check_size(periods, 2 * len(points))
    layout = Run(periods, len(points), lambda done, total: report(0, total), workers, executor)
    keys = [point_key(draw_key(seed), 0)]
    jobs = _queue_jobs(queue, list(points), keys, [""] * len(points), layout)
    longer, sweeps, strata = in_a_row(jobs, Demand.of(points[0]), periods, fewest_runs)
    runs = sweeps * strata
    share = periods / runs
    run = Run(
        runs, len(points), lambda a, b: report(int(a * share), int(b * share)), workers, executor
    )
    table = run(longer, threads=True).reshape(len(points), 2, -1, runs)[:, :, ::2]
    means = (table[:, 0] / np.where(table[:, 1], table[:, 1], 1)).transpose(0, 2, 1)
    return means.reshape(len(points), sweeps, -1)
