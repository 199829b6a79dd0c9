"""A queue's measure hour by hour, with a band that allows for the inputs being estimates."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Seed
from .._progress import Progress
from ..errors import InputError
from ..inputs.inputs import Inputs
from ..models import Profile, Queue
from ..models._demand import Demand
from ..models.profiles import built_in, intervals, summarised
from ..models.runner import Runner
from ..uncertainty.caveats import input_notes
from ..uncertainty.resampling import Resampler, resample

Resamples: TypeAlias = int | Sequence[Inputs] | None

RESAMPLES = 79
_FEWEST, _MOST = 10, 10_000


def profile(
    model: Queue,
    inputs: Inputs,
    edges: ArrayLike | None = None,
    *,
    replications: int = 1000,
    resamples: Resamples = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Profile:
    """Simulate a queue's measure hour by hour: its mean, that mean's band, and the daily spread.

    A customer belongs to the interval of their arrival, and all the periods' customers are pooled.
    So a busy day weighs more here than in the mean of `simulate`. For the recorded days, use
    `replay_profile`.

    Parameters
    ----------
    model, inputs
        A `Queue` and its inputs.
    edges
        The intervals. The default is the clock's hours for a window of 6 to 168 hours, with less
        than half an hour at either end joined to the hour beside it; or else 24 equal parts.
    replications
        The periods simulated at the fitted inputs.
    resamples
        How many times to resample the inputs, to put their uncertainty in the band. Each gets a
        tenth of the replications. The default is 79 if any input is estimated, and 0 leaves just
        the simulation error. It may also be a list of your own refitted inputs.
    rng, workers, executor, progress
        As in `simulate`.

    Returns
    -------
    Profile
        With `values`, `band()` and `spread()` for each interval.

    Examples
    --------
    >>> rate = iu.PiecewiseRate([0, 12, 24], [10, 40])
    >>> inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.1]))
    >>> present = iu.Queue(np.inf, "mean_in_system")
    >>> iu.profile(present, inputs, [0, 12, 24], rng=1).values.round().tolist()
    [1.0, 4.0]
    """
    model, rate = built_in(model, "A profile"), Demand.of(inputs).rate
    edges = intervals(edges, rate.window, rate.unit)
    replications = _checks.whole(replications, "replications", at_least=2)
    with Runner(model, rng, workers, executor, progress) as runner:
        seeds = runner.rng.integers(2**63, size=2).tolist()
        others, each = plausible(inputs, resamples, RESAMPLES, runner), max(replications // 10, 20)
        runner.expect(replications + each * (len(others) + 1) * bool(others))
        (totals,), (sizes,) = runner.intervals([inputs], edges, replications, seed=seeds[0])
        covers = "simulation error" + (" and input uncertainty" if others else " only")
        found = summarised(model, edges, totals, sizes, unit=rate.unit, band_covers=covers)
        if others:
            # The first point shares the resamples' random numbers, so its noise cancels theirs.
            totals, sizes = runner.intervals([inputs, *others], edges, each, seed=seeds[1])
            with np.errstate(invalid="ignore"):
                values = totals.sum(axis=1) / sizes.sum(axis=1)
            found = replace(found, deviations=values[1:] - values[0])
    return replace(found, notes=tuple(input_notes(model, inputs)))


def plausible(inputs: Inputs, resamples: Resamples, default: int, runner: Runner) -> list[Inputs]:
    """Inputs that other data might have given; none if the inputs are exact."""
    if isinstance(resamples, Sequence) and not isinstance(resamples, str):
        count, others = len(resamples), list(resamples)
    else:
        count = default if resamples is None else _checks.whole(resamples, "resamples", at_least=0)
        others = []
    if count and not _FEWEST <= count <= _MOST:
        raise InputError(f"resamples must be 0, or from {_FEWEST} to {_MOST:,}, not {count:,}.")
    if others or not any(each.sample_size or each.covariance.any() for each in inputs.values()):
        return others
    resampler = Resampler(inputs)
    if count and resampler.by_days and (resampler.drift or Demand.of(inputs).shapes):
        # Linked days, and the weight of each recorded day, are not in any input's covariance.
        draws = resampler.draws(resampler.rows(count, runner.rng), runner.rng)
        return runner.prepare(partial(next, draws), count)
    return runner.prepare(partial(resample, inputs, runner.rng, refit_rates=False), count)
