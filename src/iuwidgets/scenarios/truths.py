"""The true response η(θ), and the true bias and variance of η(θ̂) at each sample size."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._checks import Array
from .._progress import Progress, reporting
from ..errors import InputError
from ..inputs import Inputs
from ..models.outputs import defined
from ..models.runner import Runner
from .sources import Synthetic

Estimates = dict[str, Array]  # for each output, a value and its standard error

_DATA_SETS = 500
_NOISE_RUNS = 4000
_RUNG_RATIO = 2.5
_MANY = 400  # From this many observations of every input, bias and variance fall as 1/m.
_MOST_PRODUCTS = 8  # parameters for which every product of two is a control variate


@dataclass(eq=False)
class Truth:
    """A scenario's truths, each worked out when first asked for, for all outputs at once.

    Without `moments`, bias and variance come from many synthetic data sets at a few sizes m, the
    `rungs`. Between those, m times each is taken as linear in 1/m, and beyond them as constant.
    """

    model: Any
    source: Synthetic
    sizes: tuple[int, int]  # the least, and the usual
    runs: int
    response: Callable[[Inputs], Any] | None = None
    moments: Callable[[Inputs], tuple[float, float]] | None = None
    _known: dict[Any, Any] = field(default_factory=dict)

    def kept(self, key: Any, make: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def value(self, progress: Progress) -> Estimates:
        if self.response:
            exact = self.kept("value", lambda: self.exactly([self.source.true]))
            return {name: np.array([row[0, 0], 0]) for name, row in exact.items()}
        return {name: _mean(rows[0]) for name, rows in self._long_run(progress).items()}

    def noise(self, progress: Progress) -> dict[str, float]:
        """The variance of one replication at the true inputs."""
        return {name: defined(x[0]).var(ddof=1) for name, x in self._long_run(progress).items()}

    def errors(self, size: int, progress: Progress) -> Estimates:
        """For each output, a row for the bias and one for the variance."""
        if self.moments:
            return self.kept(size, lambda: self._integrated(size))
        rungs = self._rungs()[::-1]
        weights = [np.interp(1 / size, 1 / rungs, unit) for unit in np.eye(len(rungs))]
        totals = {name: np.array([gap, [0, 0]]) for name, gap in self._gaps(progress).items()}
        for rung, weight in zip(rungs.tolist(), weights, strict=True):
            if weight:
                found = self.kept(rung, lambda m=rung: self._repeated(m, progress))  # type: ignore[misc]
                for name in totals:
                    totals[name] = totals[name] + weight * rung / size * found.get(name, np.nan)
        return totals

    def exactly(self, points: list[Inputs]) -> dict[str, Array]:
        """The response at each point, in the shape of a table of one replication."""
        assert self.response is not None
        found = [self.response(point) for point in points]
        rows = [each if isinstance(each, Mapping) else {"": each} for each in found]
        try:
            return {name: np.array([[float(row[name])] for row in rows]) for name in rows[0]}
        except (TypeError, ValueError, KeyError):
            raise InputError("response must return a number for each output.") from None

    def means(self, points: list[Inputs], progress: Progress) -> dict[str, Array]:
        """The expected output at each point: exact, or simulated with common random numbers."""
        if self.response:
            return {name: table[:, 0] for name, table in self.exactly(points).items()}
        with Runner(self.model, 0, progress=progress) as runner:
            tables = runner.run_all(points, max(self.runs // len(points), 2), common=True)
        return {name: table.mean(axis=1) for name, table in tables.items()}

    def _long_run(self, progress: Progress) -> dict[str, Array]:
        def run() -> dict[str, Array]:
            with Runner(self.model, 0, progress=progress) as runner:
                n = min(self.runs, _NOISE_RUNS) if self.response else self.runs
                return _tables(runner, [self.source.true], n)

        return self.kept("runs", run)

    def _gaps(self, progress: Progress) -> Estimates:
        """The bias that no amount of data removes, where the fitted family is not the true one."""
        true, limit = self.source.true, self.source.expected(self.sizes[1])
        if all(type(true[name]) is type(limit[name]) for name in true) and not self.source.busyness:
            return dict.fromkeys(self.value(progress), np.zeros(2))

        def run() -> Estimates:
            with Runner(self.model, 0, progress=progress) as runner:
                tables = self._pair(runner, true, limit, self.runs // 2)
            return {name: _mean(table[1] - table[0]) for name, table in tables.items()}

        return self.kept("gaps", run)

    def _pair(self, runner: Runner, first: Inputs, second: Inputs, n: int) -> dict[str, Array]:
        if self.response:
            return {name: x.repeat(2, axis=1) for name, x in self.exactly([first, second]).items()}
        return _tables(runner, [first, second], n)

    def _rungs(self) -> Any:
        least, usual = self.sizes
        steps = math.ceil(math.log(usual / least, _RUNG_RATIO))
        sizes = {*np.geomspace(least, usual, steps + 1).round().astype(int).tolist(), 4 * usual}
        return np.array(sorted(m for m in sizes if m == usual or self.source.fewest(m) < _MANY))

    def _integrated(self, size: int) -> Estimates:
        assert self.moments is not None
        (name, (value, _)), *_ = self.value(None).items()
        mean, variance = self.moments(self.source.expected(size))
        bias = mean - value if abs(mean - value) > 1e-12 * abs(value) else 0.0
        return {name: np.array([[bias, 0], [variance, 0]])}

    def _repeated(self, size: int, progress: Progress) -> Estimates:
        """Fit many data sets, and run each beside the truth in two independent halves."""
        expected, rng = self.source.expected(size), np.random.default_rng(size)
        sets = max(min(_DATA_SETS, self.runs // 8), 10 * len(expected.theta), 100)
        half, controls = max(self.runs // (4 * sets), 1), []
        changes: dict[str, Array] = {}
        with reporting(progress) as report, Runner(self.model, rng, progress=False) as runner:
            for k in range(sets):
                report(k, sets)
                fit = self.source.fit(size, rng)
                controls.append(self.source.linear_errors(fit, expected))
                for name, table in self._pair(runner, expected, fit, 2 * half).items():
                    halves = np.ma.masked_invalid(table).reshape(2, 2, -1).mean(axis=2)
                    own = changes.setdefault(name, np.full((sets, 2), np.nan))
                    own[k] = (halves[1] - halves[0]).filled(np.nan)
            report(sets, sets)
        z = np.array(controls)
        return {name: _bias_and_variance(y, z, expected.covariance) for name, y in changes.items()}


def _tables(runner: Runner, points: list[Inputs], n: int) -> dict[str, Array]:
    labels = ["the true inputs", "inputs fitted to synthetic data"][: len(points)]
    tables = runner.tables(points, n, labels, common=True)
    return {name: tables[name] for name in runner.names}


def _mean(outputs: Array) -> Array:
    values = defined(outputs)
    return np.array([values.mean(), values.std(ddof=1) / math.sqrt(len(values))])


def _bias_and_variance(changes: Array, controls: Array, covariance: Array) -> Array:
    """The mean and variance of η(θ̂) − η(θ), each with its standard error.

    `changes` has two independent estimates of it for each data set, so their covariance holds no
    simulation noise. The controls have mean zero and a known covariance, so the part of each
    answer that they explain is known exactly.
    """
    kept, varies = np.isfinite(changes).all(axis=1), controls.any(axis=0)
    sds = np.sqrt(np.diag(covariance)[varies])
    y, z = changes[kept], controls[kept][:, varies] / sds
    correlation, n = covariance[np.ix_(varies, varies)] / np.outer(sds, sds), len(y)
    i, j = np.triu_indices(len(sds)) if len(sds) <= _MOST_PRODUCTS else np.diag_indices(len(sds))
    linear = np.column_stack([np.ones(n), z])
    quadratic = np.column_stack([linear, z[:, i] * z[:, j] - correlation[i, j]])
    if n < 2 * quadratic.shape[1]:  # The output is too seldom defined.
        return np.full((2, 2), np.nan)

    terms = np.linalg.lstsq(quadratic, y.mean(axis=1), rcond=1e-9)[0]
    bias_error = (y.mean(axis=1) - quadratic @ terms).std(ddof=len(terms)) / math.sqrt(n)
    slopes = np.linalg.lstsq(linear, y, rcond=1e-9)[0]
    residuals = y - linear @ slopes
    unexplained = residuals.prod(axis=1).sum() / (n - len(slopes))
    variance = max(slopes[1:, 0] @ correlation @ slopes[1:, 1] + unexplained, 0)
    scatter = (y - slopes[0]).prod(axis=1) - (z @ slopes[1:]).prod(axis=1)
    return np.array([[terms[0], bias_error], [variance, scatter.std() / math.sqrt(n)]])
