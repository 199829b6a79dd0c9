"""The simulations of a study: how many, and one count of progress through them all."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import Array
from .._progress import Report
from ..core.day_bootstrap import balanced_resamples, corrected
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs
from ..models import Queue
from ..models.in_a_row import run_in_a_row
from ._resampling import Days, Resampler
from .choices import FEW_DAYS

RESAMPLES, _MOST_RESAMPLES = 80, 2000
_CUSTOMERS = 4_000_000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A model's outputs at its fitted inputs (runs × periods), and its mean at each resample."""

    resampler: Resampler
    runs: Array
    points: tuple[Inputs, ...]
    means: Array

    @property
    def outputs(self) -> Array:
        return self.runs.ravel()

    @property
    def mean(self) -> float:
        return float(self.runs.mean())

    @property
    def simulation_error(self) -> float:
        return float(self.runs.mean(axis=1).std(ddof=1) / np.sqrt(len(self.runs)))


def has_scale(model: Queue, fitted: float, resampled: Array) -> bool:
    """Whether there are resamples, and the log or the logit of every mean is finite."""
    (least, most), means = model.limits, np.append(resampled, fitted)
    return len(means) > 1 and bool(((least < means) & (means < most)).all())


def less_bias(model: Queue, fitted: float, resampled: Array, size: float) -> float:
    """Resamples of a few observations show too little of the bias to take it off."""
    if size < FEW_DAYS or not has_scale(model, fitted, resampled):
        return fitted
    return corrected(fitted, resampled, model.unit_kind == "fraction")


class Runs:
    """Models that run through here see the same days in each resample, and the same seeds."""

    def __init__(
        self,
        inputs: Inputs,
        data: ArrivalData | None,
        replications: int | None,
        resamples: int | None,
        rng: np.random.Generator,
        report: Report,
        workers: int | None,
        executor: Executor | None,
    ) -> None:
        rate, days = inputs["arrivals"], 1 if data is None else data.n_periods
        affordable = _CUSTOMERS / max(float(rate.integral(rate.window[1])), 1)
        if replications is None:
            # Fifty times the recorded days keep simulation error to a few percent of the variance.
            wanted = max(affordable, min(50 * days, 8 * affordable))
            replications = int(np.clip(wanted, 200, 10_000))
        self.replications = _checks.whole(replications, "replications", at_least=2)
        resamples = RESAMPLES if resamples is None else resamples
        self.resamples = _checks.whole(resamples, "resamples", at_least=5, at_most=_MOST_RESAMPLES)
        self.short = min(max(self.replications // 40, 100), self.replications)
        self.data, self.report, self.workers, self.executor = data, report, workers, executor
        self.seeds = [int(seed) for seed in rng.integers(2**63, size=5)]
        self.days = balanced_resamples(days, self.resamples, rng)
        self.done = self.total = 0

    def expect(self, bootstraps: int) -> None:
        self.total += bootstraps * (self.replications + (self.resamples + 1) * self.short)

    def bootstrap(self, model: Queue, inputs: Inputs) -> Bootstrap:
        runs = self.run(model, [inputs], self.replications, self.seeds[0], fewest_runs=50)[0]
        resampler = Resampler(inputs, self.data)
        if not resampler.uncertain:
            return Bootstrap(resampler, runs, (), np.empty(0))
        return Bootstrap(resampler, runs, *self.resample(model, resampler, float(runs.mean())))

    def resample(
        self, model: Queue, resampler: Resampler, mean: float, among: Days | None = None
    ) -> tuple[tuple[Inputs, ...], Array]:
        """The inputs of each resample of the days `among`, and their means.

        These are short runs on common random numbers. One more, at the fit itself, shows the luck
        that they share, and they are moved to where it would have given `mean`.
        """
        rng, rows = np.random.default_rng(self.seeds[1]), self.days
        if among is not None:
            rows = among[balanced_resamples(len(among), self.resamples, rng)]
        centre = resampler.on(np.unique(rows)) if resampler.by_days else resampler.inputs
        points = []
        for days in rows:
            self.report(self.done, self.total)
            points.append(resampler.draw(days, rng))
        means = self.run(model, [centre, *points], self.short, self.seeds[2]).mean(axis=(1, 2))
        lucky, means = means[0], means[1:]
        if model.unit_kind == "fraction" and 0 < min(mean, lucky) <= max(mean, lucky) < 1:
            odds = means * mean * (1 - lucky)
            return tuple(points), odds / (odds + (1 - means) * (1 - mean) * lucky)
        return tuple(points), (means * mean / lucky if mean and lucky else means).clip(
            *model.limits
        )

    def means(self, model: Queue, points: Sequence[Inputs]) -> Array:
        """The mean output at a few inputs, closely enough to compare them."""
        n = max(self.replications // 4, self.short)
        return self.run(model, points, n, self.seeds[3]).mean(axis=(1, 2))

    def run(
        self, model: Queue, points: Sequence[Inputs], n: int, seed: int, fewest_runs: int = 4
    ) -> Array:
        """Points × independent runs × periods in a row."""
        before = self.done
        self.done += n * len(points)
        self.total = max(self.total, self.done)

        def report(done: int, total: int) -> None:
            self.report(before + done, self.total)

        options = report, self.workers, self.executor
        return run_in_a_row(model, points, n, seed, *options, fewest_runs=fewest_runs)
