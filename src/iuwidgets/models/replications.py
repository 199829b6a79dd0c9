"""Run a model many times. A seed gives the same outputs with any workers or executor."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, Protocol

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress, reporting
from ..errors import InputError
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.piecewise import PiecewiseRate
from . import _quantiles
from ._demand import Demand
from ._jobs import MOST_OUTPUTS, BatchJob, ModelJob, draw_key, point_key
from ._queue_job import QueueJob, coupled, warn
from ._workers import Run
from .queue import Queue, is_plain, warm_up


class Model(Protocol):
    """One replication of a simulation, with all its randomness drawn from `rng`.

    A model may also offer `batch(inputs, replications, rng)`, which returns an array of outputs.
    """

    def __call__(self, inputs: Inputs, rng: np.random.Generator, /) -> float: ...


def simulate(
    model: Model,
    inputs: Inputs,
    replications: int,
    *,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Array:
    """One output for each independent replication. A longer run extends a shorter one.

    Parameters
    ----------
    model
        A `Queue`, or any function `model(inputs, rng)` that returns a number.
    workers
        The number of threads. By default a `Queue` uses every available core, and any other
        model runs in the calling thread. With an executor: how many workers to keep busy.
    executor
        Any `concurrent.futures.Executor`, such as a process pool or Dask's. It is left open.
    progress
        True for a bar, or a function of (done, total). Raising from it stops the run.
    """
    return run_points(
        model,
        [inputs],
        replications,
        rng=rng,
        workers=workers,
        executor=executor,
        progress=progress,
    )[0]


def run_points(
    model: Model,
    points: Sequence[Inputs],
    replications: int,
    *,
    common: bool = False,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    labels: Sequence[str] | None = None,
) -> Array:
    """Simulate at several inputs, points × replications. The other options are `simulate`'s.

    Parameters
    ----------
    common
        Use common random numbers: replication r starts from the same ones at every point. In a
        `Queue` the points thin one stream of candidates, each of which brings the uniform for
        its service time and that for its patience; a day has one for its busyness. The stream
        lies under the highest of these points' rates, so points from separate calls are not
        coupled.
    labels
        What to call each point in an error, as in "failed at design point 3".
    """
    _check_model(model)
    for inputs in (points := list(points)):
        _checks.instance(inputs, "inputs", Inputs, "an Inputs, as in Inputs(arrivals=rate)")
    replications = _check_size(replications, len(points))
    if labels is None:
        labels = [f"point {p + 1}" if len(points) > 1 else "" for p in range(len(points))]
    if len(labels) != len(points):
        raise InputError(f"labels needs {len(points)} names, one a point, not {len(labels)}.")
    key = draw_key(rng)
    if not points:
        return np.empty((0, replications))
    keys = [point_key(key, p) for p in range(1 if common else len(points))]
    with reporting(progress) as report:
        run = Run(replications, len(points), report, workers, executor)
        if isinstance(model, Queue) and is_plain(model):
            return run(_queue_jobs(model, points, keys, labels, run), threads=True)
        kind = BatchJob if _has_batch(model) else ModelJob
        jobs = [
            kind(rows=[p], key=keys[p % len(keys)], label=labels[p], model=model, inputs=inputs)
            for p, inputs in enumerate(points)
        ]
        return run(jobs, threads=False)


def run_intervals(
    queue: Queue,
    points: Sequence[Inputs],
    edges: Array,
    replications: int,
    *,
    quiet: bool = False,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> tuple[Array, Array]:
    """The measure's totals between the edges and their sizes, points × replications × intervals.

    A size is the interval's customers, or its length. The points have common random numbers.
    `quiet` gives no warnings, for a search that tries queues which it will not keep.
    """
    replications = _check_size(replications, 2 * len(points) * (len(edges) - 1))
    labels = [f"resample {p + 1}" if len(points) > 1 else "" for p in range(len(points))]
    with reporting(progress) as report:
        run = Run(replications, len(points), report, workers, executor)
        jobs = _queue_jobs(queue, list(points), [point_key(draw_key(rng), 0)], labels, run, quiet)
        table = run([job.split_at(edges) for job in jobs], threads=True)
    totals, sizes = table.reshape(len(points), 2, -1, replications).transpose(1, 0, 3, 2)
    return totals, sizes


def run_observed(
    model: Model,
    inputs: Inputs,
    replications: int,
    *,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> tuple[Array, Array] | None:
    """`simulate`'s outputs, and each replication's own estimate of θ (replications × parameters).

    Regressing the first on the second gives the gradient (Wieland and Schmeiser 2006). A rate's
    estimate is count / width. The service's is the one-step θ + I⁻¹ Σ score / Λ, where dividing
    by the expected count Λ rather than the observed one makes the regression exact.

    Returns None, without drawing from `rng`, unless the model is a `Queue` that starts empty and
    the inputs are just a piecewise constant rate and one distribution that has a score.
    """
    if not isinstance(model, Queue) or not is_plain(model) or model.start != "empty":
        return None
    rate, service = (demand := Demand.of(inputs)).rate, demand.service
    steps = _scoring_steps(service) if isinstance(service, Distribution) else None
    if len(inputs) != 2 or not isinstance(rate, PiecewiseRate) or steps is None:
        return None
    replications = _check_size(replications, 1 + len(inputs.theta))
    with reporting(progress) as report:
        run = Run(replications, 1, report, workers, executor)
        (job,) = _queue_jobs(model, [inputs], [point_key(draw_key(rng), 0)], [""], run)
        table = run([job.observing(steps)], threads=True)
    counts, sums = np.split(table[1:].T, [len(rate.theta)], axis=1)
    estimates = {
        "arrivals": counts / np.diff(job.arrivals.edges),
        "service": service.theta + sums / (job.candidates or 1),
    }
    return table[0].copy(), np.hstack([estimates[name] for name in inputs])


def _scoring_steps(service: Distribution) -> Array | None:
    """I⁻¹ score at each entry of the quantile table, parameters × entries."""
    if _quantiles.is_sample(service):
        return np.empty((0, 0))
    if service.family == "triangular":  # Its range depends on its parameters.
        return None
    one = Distribution(service.family, service.theta, parameter=service.parameter, sample_size=1)
    with np.errstate(all="ignore"):
        steps = one.covariance @ service.score(_quantiles.table(service)).T
    return steps if np.isfinite(steps).all() else None


def _queue_jobs(
    queue: Queue,
    points: list[Inputs],
    keys: list[int],
    labels: Sequence[str],
    run: Run,
    quiet: bool = False,
) -> list[QueueJob]:
    def alone(p: int) -> QueueJob:
        run.tick()
        try:
            (job,) = coupled(queue, [Demand.of(points[p])], keys[p % len(keys)])
        except InputError as error:
            raise InputError(f"At {labels[p]}: {error}" if labels[p] else str(error)) from None
        job.rows, job.label = [p], labels[p]
        job.check_work(run.total)
        return job

    if len(keys) == len(points):
        jobs = [alone(p) for p in range(len(points))]
    else:
        try:
            jobs = coupled(queue, [*map(Demand.of, points)], keys[0], run.tick)
        except InputError:
            for p in range(len(points)):  # Name the point at fault, if it is any one's fault.
                alone(p)
            raise
        jobs[0].check_work(run.total)
    queue._check_capacity(map(Demand.of, points))
    warn(note for job in jobs for note in job.notes if not quiet)
    warm_up()
    return jobs


def _check_model(model: Any) -> None:
    if not callable(model) or isinstance(model, type):
        raise InputError(
            "model must be a Queue(servers, measure) or a function model(inputs, rng), "
            f"not {_checks.shown(model)}."
        )


def _check_size(replications: int, rows: int) -> int:
    return _checks.whole(replications, "replications", at_most=MOST_OUTPUTS // max(rows, 1))


def _has_batch(model: Any) -> bool:
    """An inherited `batch` does not count in a subclass that has its own `__call__`."""
    for owner in (model, *type(model).__mro__):
        names = getattr(owner, "__dict__", {})
        if "batch" in names or "__call__" in names:
            return "batch" in names and callable(model.batch)
    return False
