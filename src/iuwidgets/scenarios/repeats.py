"""Repeat a whole study, from collecting the data onwards, and count the intervals that cover."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress, reporting
from ..inputs import Inputs
from ..models.outputs import defined
from ..models.replications import simulate
from ..uncertainty.resampling import resample
from ..uncertainty.result import Result, about
from ..uncertainty.variance import input_uncertainty
from .scenario import Scenario, one_output

TRUTH_REPLICATIONS, FITS_KEPT = 5000, 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RepeatedStudy(Result):
    """The estimates and intervals of many repeats of a study, from `repeat_study`.

    Attributes
    ----------
    inputs, truth
        The inputs that the data came from, and the expected output there.
    estimates, variances
        Each repeat's estimate and its estimated input variance.
    usual_intervals, honest_intervals
        Repeats × (lower, upper), at the confidence `level`.
    fits
        The fitted inputs of the first 100 repeats.

    Examples
    --------
    >>> found = iu.scenarios.repeat_study(iu.scenarios.get("mm_infinity"), repeats=5, rng=1)
    >>> found.truth, found.honest_intervals.shape
    (5.0, (5, 2))
    """

    truth: float
    size: int
    level: float
    estimates: Array
    variances: Array
    usual_intervals: Array
    honest_intervals: Array
    fits: tuple[Inputs, ...] = ()

    @property
    def repeats(self) -> int:
        """The number of studies."""
        return len(self.estimates)

    @property
    def usual_covers(self) -> NDArray[np.bool_]:
        """Whether each interval that ignores input uncertainty holds the truth."""
        return self._covers(self.usual_intervals)

    @property
    def honest_covers(self) -> NDArray[np.bool_]:
        """Whether each interval that allows for input uncertainty holds the truth."""
        return self._covers(self.honest_intervals)

    @property
    def usual_coverage(self) -> float:
        """The share of `usual_covers` that are true."""
        return float(self.usual_covers.mean())

    @property
    def honest_coverage(self) -> float:
        """The share of `honest_covers` that are true."""
        return float(self.honest_covers.mean())

    def _covers(self, intervals: Array) -> NDArray[np.bool_]:
        return (intervals[:, 0] <= self.truth) & (self.truth <= intervals[:, 1])

    def _lines(self) -> list[str]:
        return [
            f"Of {self.repeats:,} studies, {self.usual_covers.sum():,} usual and "
            f"{self.honest_covers.sum():,} honest {100 * self.level:g}% intervals cover the truth, "
            f"{self.truth:.4g}"
        ]


def repeat_study(
    scenario: Scenario,
    size: int | None = None,
    repeats: int = 100,
    *,
    method: str = "taylor",
    replications: int | None = None,
    gradient_replications: int | None = None,
    bootstraps: int | None = None,
    level: float = 0.95,
    output: str | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> RepeatedStudy:
    """Draw new data, fit them and run `input_uncertainty`, many times.

    Parameters
    ----------
    scenario
        Where its truth is not known, the fit to the real data stands in for that, and the new
        data are bootstrap samples.
    size
        The sample size of each study. By default, the scenario's.
    repeats
        The number of studies, which is what `progress` counts. For one seed, more repeats add to
        the same ones.
    level
        The confidence level of the intervals.
    output
        Which output, for a model that has several.
    method, replications, gradient_replications, bootstraps, rng, workers, executor, progress
        As in `input_uncertainty`.

    Returns
    -------
    RepeatedStudy
        Each study's estimate and intervals, and how many of those cover the truth.

    Examples
    --------
    >>> found = iu.scenarios.repeat_study(iu.scenarios.get("mm_infinity"), 50, 20, rng=1)
    >>> found.honest_coverage > 0.8 > found.usual_coverage
    True
    """
    scenario = one_output(scenario, output)
    size, level = scenario._size(size), _checks.probability(level, "level")
    repeats = _checks.whole(repeats, "repeats", at_most=1_000_000)
    rng = _checks.generator(rng)
    rows: list[list[float]] = []
    fits: list[Inputs] = []
    with reporting(progress) as report:

        def tick(done: int, total: int) -> None:
            report(len(rows), repeats)

        run: dict[str, Any] = {
            "rng": rng,
            "workers": workers,
            "executor": executor,
            "progress": tick,
        }
        true = scenario.true_inputs or scenario.fit(size)
        if scenario._truth is None:
            truth = float(defined(simulate(scenario.model, true, TRUTH_REPLICATIONS, **run)).mean())
            notes = [
                "The truth is not known: your fit stands in for it, and the data are resampled."
            ]
        else:
            truth = scenario._pick(scenario._truth.value(tick), 0)
            notes = [] if scenario.exact else ["The truth is from a long run at the true inputs."]
        for _ in range(repeats):
            spread = input_uncertainty(
                scenario.model,
                scenario.fit(size, rng=rng) if scenario.has_truth else resample(true, rng),
                method=method,
                replications=replications,
                gradient_replications=gradient_replications,
                bootstraps=bootstraps,
                **run,
            )
            fits += [spread.inputs] * (len(fits) < FITS_KEPT)
            intervals = *spread.usual_interval(level), *spread.interval(level)
            rows.append([spread.estimate, spread.variance, *intervals])
        report(repeats, repeats)
    table = np.array(rows)
    return RepeatedStudy(
        **about(scenario, true),
        truth=truth,
        size=size,
        level=level,
        estimates=table[:, 0],
        variances=table[:, 1],
        usual_intervals=table[:, 2:4],
        honest_intervals=table[:, 4:],
        fits=tuple(fits),
        notes=tuple(notes),
    )
