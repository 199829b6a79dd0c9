"""The one bootstrap of a model's mean output, behind `study` and method="bootstrap"."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from ..core.intervals import bootstrap_interval, less_bias, scale_of, with_undefined_filled
from ..core.random_effects import without_noise
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs
from ..models._demand import Demand
from ..models.outputs import defined
from ..models.runner import Runner, optional
from .resampling import Days, Resampler
from .result import limits_of, t_interval

_CUSTOMERS = 4_000_000  # what a queue simulates at the fitted inputs, by default


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A model's outputs at its fitted inputs, and its mean at each resample of them.

    Attributes
    ----------
    runs
        The outputs at the fitted inputs: independent runs × the periods in a row in each.
    centre, points, table
        The inputs from all the resamples' days, each resample's inputs, and their outputs as
        resamples × runs × periods. There are no points if every input is exact.
    means
        What `mean` would have been from each resample.
    size
        The fewest independent observations behind any input.
    overloaded
        The share of the resamples that have more work than capacity, under carry-over.
    """

    resampler: Resampler
    limits: tuple[float, float]
    runs: Array
    centre: Inputs
    points: tuple[Inputs, ...]
    table: Array
    means: Array
    size: float
    overloaded: float

    @property
    def outputs(self) -> Array:
        return self.runs.ravel()

    @property
    def mean(self) -> float:
        return float(self.runs.mean())

    @property
    def simulation_error(self) -> float:
        return float(self.runs.mean(axis=1).std(ddof=1) / np.sqrt(len(self.runs)))

    @property
    def scale(self) -> str:
        return scale_of(self.limits, self.mean, self.means)

    @property
    def estimate(self) -> float:
        """`mean`, less the bias that the inputs' sampling error gives it."""
        return less_bias(self.mean, self.means, self.size, self.scale)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Limits for the true mean output, from input and simulation error together."""
        noise = t_interval(0, self.simulation_error, len(self.outputs) - 1, level)[1]
        low, high = bootstrap_interval(
            self.mean,
            self.means,
            self.size,
            noise,
            level,
            self.scale,
            self.resampler.independent_days,
        )
        least, most = self.limits
        return max(low, least), most if self.overloaded > (1 - level) / 2 else min(high, most)


class BootstrapPlan:
    """The sizes, days and seeds of a bootstrap, which every model run through it shares.

    `replications` are at the fitted inputs, and `short` at each resample. A queue gets about four
    million customers' worth and a fortieth of that, with 80 resamples. Any other model gets 200 of
    each, with 100. A plan is pickled without its runner: give it another with `using`.
    """

    def __init__(
        self,
        runner: Runner,
        inputs: Inputs,
        data: ArrivalData | None = None,
        replications: int | None = None,
        resamples: int | None = None,
        *,
        short: int | None = None,
        common: bool = True,
    ) -> None:
        resampler = Resampler(inputs, data)
        n = optional(_checks.whole, replications, "replications", at_least=2)
        self.replications = n or 200
        if n is None and runner.is_queue:
            rate = Demand.of(inputs).rate
            self.replications = default_periods(rate.integral(rate.window[1]), resampler.days)
        self.resamples = resamples or (80 if runner.is_queue else 100)
        fortieth = min(max(self.replications // 40, 100), self.replications)
        self.short = short or (fortieth if runner.is_queue else self.replications)
        self.runner, self.data, self.common = runner, resampler.data, common
        self.seeds = [int(seed) for seed in runner.rng.integers(2**63, size=5)]
        self.days = resampler.rows(self.resamples, runner.rng)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "runner": None}

    def using(self, runner: Runner) -> "BootstrapPlan":
        """The same plan, with other workers and another count of progress."""
        other = copy.copy(self)
        other.runner = runner
        return other

    def expect(self, bootstraps: int) -> None:
        self.runner.expect(bootstraps * (self.replications + (self.resamples + 1) * self.short))

    def bootstrap(
        self, model: Any, inputs: Inputs, *, among: Days | None = None, mean: float | None = None
    ) -> Bootstrap:
        """The bootstrap of a model with one output.

        With `among` it resamples only those days. With `mean` it takes that as the mean output at
        the fitted inputs, and does not simulate there.
        """
        runner = self.runner.using(model)
        return runner.only(self.bootstraps(runner, inputs, among, mean))

    def bootstraps(
        self, runner: Runner, inputs: Inputs, among: Days | None = None, mean: float | None = None
    ) -> dict[str, Bootstrap]:
        """The bootstrap of each output of the runner's model."""
        resampler, rng = Resampler(inputs, self.data), np.random.default_rng(self.seeds[1])
        runs = self._fitted(runner, inputs) if mean is None else {"": np.full((1, 1), mean)}
        rows = self.days if among is None else resampler.rows(self.resamples, rng, among)
        centre = resampler.on(np.unique(rows)) if resampler.by_days else inputs
        draws = resampler.draws(rows, rng)
        points = runner.prepare(partial(next, draws), len(rows) * bool(resampler.uncertain))
        size = resampler.size if among is None else min(resampler.size, len(among))
        return self._resampled(runner, resampler, runs, [centre, *points], size)

    def again(self, model: Any, run: Bootstrap, change: Callable[[Inputs], Inputs]) -> Bootstrap:
        """An earlier bootstrap's own resamples, changed, in this model and on the same seeds."""
        runner = self.runner.using(model)
        runs = self._fitted(runner, change(run.resampler.inputs))
        points = [*map(change, [run.centre, *run.points])]
        return runner.only(self._resampled(runner, run.resampler, runs, points, run.size))

    def means(self, model: Any, points: Sequence[Inputs]) -> Array:
        """The mean output at a few inputs, closely enough to compare them."""
        runner, n = self.runner.using(model), max(self.replications // 4, self.short)
        tables = self._run(runner, points, n, self.seeds[3], [""] * len(points))
        return np.nanmean(runner.only(tables), axis=(1, 2))

    def _fitted(self, runner: Runner, inputs: Inputs) -> dict[str, Array]:
        labels = ["the fitted inputs"]
        tables = self._run(runner, [inputs], self.replications, self.seeds[0], labels, 50)
        return {name: defined(runs).reshape(-1, runs.shape[2]) for name, runs in tables.items()}

    def _resampled(
        self,
        runner: Runner,
        resampler: Resampler,
        runs: dict[str, Array],
        points: list[Inputs],
        size: float,
    ) -> dict[str, Bootstrap]:
        """Short runs at the centre, which is the first of the points, and at each resample."""
        (centre, *others), model = points, runner.model
        carried = getattr(model, "start", "") == "carry_over" and "patience" not in centre
        overloaded = np.mean([carried and model.load(each) >= 1 for each in others] or [False])
        labels = ["the fitted inputs", *(f"bootstrap sample {i + 1}" for i in range(len(others)))]
        tables = self._run(runner, points, self.short, self.seeds[2], labels) if others else {}
        found, limits, none = {}, limits_of(model), (np.empty((0, 0, 0)), np.empty(0))
        for name in (name for name in runs if runs[name].size > 1 or not name):
            run = Bootstrap(
                resampler, limits, runs[name], centre, tuple(others), *none, size, float(overloaded)
            )
            if not others or not np.isnan(tables[name]).all():
                found[name] = self._with_means(run, tables[name]) if others else run
        return found

    def _with_means(self, run: Bootstrap, table: Array) -> Bootstrap:
        """On common random numbers the centre shows the luck that the short runs share.

        The resamples' means are moved to where the centre would have given the long run's mean.
        """
        table = with_undefined_filled(table.reshape(len(table), -1)).reshape(table.shape)
        mean, lucky, means = run.mean, table[0].mean(), without_noise(table[1:].mean(axis=2))
        if self.common and run.limits == (0, 1) and 0 < min(mean, lucky) <= max(mean, lucky) < 1:
            odds = means * mean * (1 - lucky)
            means = odds / (odds + (1 - means) * (1 - mean) * lucky)
        elif self.common and run.limits[0] == 0:
            means = means * mean / lucky if mean and lucky else means
        elif self.common:
            means = means + mean - lucky
        return replace(run, table=table[1:], means=means.clip(*run.limits))

    def _run(
        self,
        runner: Runner,
        points: Sequence[Inputs],
        n: int,
        seed: int,
        labels: list[str],
        fewest_runs: int = 4,
    ) -> dict[str, Array]:
        """Each output, as points × independent runs × periods in a row."""
        if runner.is_queue and self.common:
            return {"": runner.in_a_row(points, n, seed, fewest_runs=fewest_runs)}
        tables = runner.tables(points, n, labels, common=self.common, seed=seed)
        return {name: tables[name][..., np.newaxis] for name in runner.names}


def default_periods(arrivals: float, days: int) -> int:
    """The periods to simulate for a queue with so many arrivals a period, fitted to so many days.

    Fifty times the recorded days keep simulation error to a few percent of the variance.
    """
    affordable = _CUSTOMERS / max(float(arrivals), 1)
    return int(np.clip(max(affordable, min(50 * days, 8 * affordable)), 200, 10_000))
