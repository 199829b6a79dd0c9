"""The simulations of a study: how many, and one count of progress through them all."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import Array
from .._progress import Report
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs
from ..models import Queue
from ..models.in_a_row import run_in_a_row
from ._resampling import Days, Resampler

_CUSTOMERS = 4_000_000
_MOST_RESAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A model's outputs at its fitted inputs, and its mean at each resample of them.

    The resamples share random numbers with `centre`, a short run at the fitted inputs.
    """

    resampler: Resampler
    runs: Array
    points: tuple[Inputs, ...]
    centre: float
    means: Array

    @property
    def outputs(self) -> Array:
        return self.runs.ravel()

    @property
    def estimate(self) -> float:
        return float(self.outputs.mean())

    @property
    def simulation_error(self) -> float:
        return float(self.runs.mean(axis=1).std(ddof=1) / np.sqrt(len(self.runs)))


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
            # Thirty times the recorded days keep simulation error to a few percent of the variance.
            replications = int(np.clip(min(30 * days, 8 * affordable), 200, 10_000))
            replications = max(replications, int(min(affordable, 10_000)))
        self.replications = _checks.whole(replications, "replications", at_least=2)
        self.resamples = _checks.whole(
            60 if resamples is None else resamples, "resamples", at_least=5, at_most=_MOST_RESAMPLES
        )
        self.short = min(max(self.replications // 40, 100), self.replications)
        self.data, self.report, self.workers, self.executor = data, report, workers, executor
        self.seeds = [int(seed) for seed in rng.integers(2**63, size=5)]
        self.days: Days = rng.integers(days, size=(self.resamples, days))
        self.done = self.total = 0

    def expect(self, bootstraps: int) -> None:
        self.total += bootstraps * (self.replications + (self.resamples + 1) * self.short)

    def bootstrap(self, model: Queue, inputs: Inputs) -> Bootstrap:
        outputs = self.run(model, [inputs], self.replications, self.seeds[0], fewest_runs=50)[0]
        resampler, rng = Resampler(inputs, self.data), np.random.default_rng(self.seeds[1])
        points = []
        for days in self.days if resampler.varies else ():
            self.report(self.done, self.total)
            points.append(resampler.draw(days, rng))
        means = self.run(model, [inputs, *points], self.short, self.seeds[2]).mean(axis=(1, 2))
        return Bootstrap(resampler, outputs, tuple(points), float(means[0]), means[1:])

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
