"""Run a model many times. A seed gives the same outputs with any workers or executor."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any, Protocol

import numpy as np

from .._checks import Array, Seed
from .._progress import Progress
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.piecewise import PiecewiseRate
from . import _quantiles
from ._demand import Demand
from ._queue_job import warn
from ._queue_runs import check_size, queue_jobs
from .outputs import Outputs, named_notes
from .runner import Runner


class Model(Protocol):
    """One replication of a simulation, with all its randomness drawn from `rng`.

    Any function ``model(inputs, rng)`` is one. It returns a number, or a dict of named numbers in
    which NaN, None or a missing name means that the output is undefined in this run. A model may
    also offer ``batch(inputs, replications, rng)``, which returns an array for each output.

    Examples
    --------
    >>> def longest_call(inputs, rng):
    ...     return inputs["call"].sample(10, rng).max()
    >>> inputs = iu.Inputs(call=iu.Distribution("exponential", [1]))
    >>> round(float(iu.simulate(longest_call, inputs, 1000, rng=1).mean()))
    3
    """

    def __call__(
        self, inputs: Inputs, rng: np.random.Generator, /
    ) -> float | Mapping[str, float]: ...


def simulate(
    model: Model,
    inputs: Inputs,
    replications: int,
    *,
    output: str | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Any:
    """Run independent replications of a model, and return their outputs.

    Parameters
    ----------
    model
        A `Queue`, or any function ``model(inputs, rng)`` that returns a number or a dict of them.
    inputs
        The rates and distributions that it reads.
    replications
        How many times to run it. With one seed, a longer run extends a shorter one.
    output
        The name of the one output to keep, for a model that returns a dict.
    rng
        A seed or a numpy Generator. A seed gives the same outputs with any workers or executor.
    workers
        The number of threads. By default a `Queue` uses every available core, and any other
        model runs in the calling thread. With an executor: how many workers to keep busy.
    executor
        Any `concurrent.futures.Executor`, such as a process pool or Dask's. It is left open.
    progress
        True for a bar with the time left, False for none, or a function of (done, total), which
        can stop the run by raising. By default a bar appears after two seconds in a notebook or a
        terminal.

    Returns
    -------
    numpy.ndarray or Outputs
        One output for each replication, or such an array for each name if the model returns a
        dict. It holds NaN where an output was undefined.

    Warns
    -----
    DataWarning
        If an output is undefined in some runs, or the model does not draw from its `rng`.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 8], [10]), service=iu.Distribution("exponential", [0.25])
    ... )
    >>> waits = iu.simulate(iu.Queue(3), inputs, 2000, rng=1)
    >>> waits.shape, round(float(waits.mean()), 1)
    ((2000,), 0.2)
    """
    with Runner(model, rng, workers, executor, progress, output) as runner:
        runner.repeats = 0  # The model may count its calls, or keep what each one found.
        tables = runner.tables([inputs], replications, [""])
    notes = named_notes({name: runner.notes(name) for name in runner.names})
    warn(notes)
    outputs = {name: tables[name][0] for name in runner.names}
    return Outputs(outputs, notes) if runner.has_many else runner.only(outputs)


def observe(runner: Runner, inputs: Inputs, replications: int) -> tuple[Array, Array] | None:
    """A queue's outputs, and each replication's own estimate of θ (replications × parameters).

    Regressing the first on the second gives the gradient (Wieland and Schmeiser 2006). A rate's
    estimate is count / width. The service's is the one-step θ + I⁻¹ Σ score / Λ, where dividing
    by the expected count Λ rather than the observed one makes the regression exact.

    Returns None, without drawing from `rng`, unless the model is a `Queue` that starts empty and
    the inputs are just a piecewise constant rate and one distribution that has a score.
    """
    if not runner.is_queue or runner.model.start != "empty":
        return None
    rate, service = (demand := Demand.of(inputs)).rate, demand.service
    steps = _scoring_steps(service) if isinstance(service, Distribution) else None
    if len(inputs) != 2 or not isinstance(rate, PiecewiseRate) or steps is None:
        return None
    n = check_size(replications, 1 + len(inputs.theta))
    (job,) = queue_jobs(runner.model, [inputs], runner.keys(1), [""], n, runner.tick)
    table = runner.fill([job.observing(steps)], n, n)[""]
    counts, sums = np.split(table[1:].T, [len(rate.theta)], axis=1)
    estimates = {
        "arrivals": counts / np.diff(job.arrivals.edges),
        "service": service.theta + sums / (job.candidates or 1),
    }
    return table[0].copy(), np.hstack([estimates[name] for name in inputs])


def _scoring_steps(service: Distribution) -> Array | None:
    """I⁻¹ score at each entry of the quantile table, parameters × entries."""
    if not service.names:
        return np.empty((0, 0))
    if service.discrete or not service.has_score:
        return None
    with np.errstate(all="ignore"):
        steps = service.unit_covariance @ service.score(_quantiles.table(service)).T
    return steps if np.isfinite(steps).all() else None
