"""A queue's measure hour by hour, with a band that allows for the inputs being estimates."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress
from ..errors import InputError
from ..inputs.inputs import Inputs
from ..models import Profile, Queue
from ..models._demand import Demand
from ..models.profiles import built_in, intervals, summarised
from ..models.replications import run_intervals
from ..uncertainty.caveats import input_notes
from ..uncertainty.resampling import resample
from ..uncertainty.runner import Runner

Resamples: TypeAlias = int | Sequence[Inputs] | None

RESAMPLES = 79
_FEWEST, _MOST = 10, 10_000


class IntervalRunner(Runner):
    def sums(
        self,
        queue: Queue,
        points: list[Inputs],
        edges: Array,
        replications: int,
        seed: int,
        *,
        quiet: bool = False,
    ) -> tuple[Array, Array]:
        """`run_intervals`, counted in this run's progress."""
        options: dict[str, Any] = {**self._options, "rng": seed, "quiet": quiet}
        found = run_intervals(queue, points, edges, replications, **options)
        self._done += len(points) * replications
        return found

    def finish(self) -> None:
        """Report that all is done, though more may have been expected."""
        self._report(self._done, self._done)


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
    """The model's measure in each interval: its mean, that mean's band, and the daily spread.

    Parameters
    ----------
    edges
        The intervals. The default is the clock's hours, or 24 equal parts of under six hours.
    resamples
        How many times to resample the inputs, to put their uncertainty in the band. Each gets a
        tenth of the replications. The default is 79 if any input is estimated, and 0 leaves just
        the simulation error. It may also be a list of your own refitted inputs.
    """
    model, rate = built_in(model, "A profile"), Demand.of(inputs).rate
    edges = intervals(edges, rate.window, rate.unit)
    replications = _checks.whole(replications, "replications", at_least=2)
    with IntervalRunner(model, rng, workers, executor, progress) as runner:
        seeds = runner.rng.integers(2**63, size=2).tolist()
        others, each = plausible(inputs, resamples, RESAMPLES, runner), max(replications // 10, 20)
        runner.expect(replications + each * (len(others) + 1) * bool(others))
        (totals,), (sizes,) = runner.sums(model, [inputs], edges, replications, seeds[0])
        covers = "simulation error" + (" and input uncertainty" if others else " only")
        found = summarised(model, edges, totals, sizes, unit=rate.unit, band_covers=covers)
        if others:
            # The first point shares the resamples' random numbers, so its noise cancels theirs.
            totals, sizes = runner.sums(model, [inputs, *others], edges, each, seeds[1])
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
    return runner.prepare(lambda: resample(inputs, runner.rng, refit_rates=False), count)
