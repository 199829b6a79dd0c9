"""A scenario's response along one input, which shows where bias comes from."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.interpolate import CubicSpline

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress
from ..core.distribution_fits import beta_with_moments, tilt
from ..errors import InputError
from ..inputs import Distribution, Inputs, Rate
from ..models.responses import KnownResponse
from .scenario import Scenario, one_output
from .sources import NormalMean

# The curve is a cubic spline through these quantiles, in normal scores, of a small sample's mean.
_SIMULATED_AT, _EXACT_AT = np.linspace(-4, 4, 9), np.linspace(-8, 8, 201)
_SMALL_SAMPLE = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResponseCurve:
    """The expected output against one input's mean, from `response_curve`.

    The mean's estimate has no bias, and the other inputs are held at their truth, so any bias in
    the answer comes from the curve alone. Call it with values of the mean to get the response.

    Attributes
    ----------
    scenario, name, size, bend
        What `response_curve` was given, and the name of the input that varies.

    Examples
    --------
    >>> curve = iu.scenarios.response_curve(iu.scenarios.get("mm1c"), 10)
    >>> round(curve.truth, 2), round(curve.mean_answer, 2), round(float(curve(1.5)), 2)
    (0.99, 1.17, 2.51)
    """

    scenario: Scenario
    name: str
    size: int
    bend: float
    _true: "_Mean"

    @property
    def output_label(self) -> str:
        """What the model returns."""
        return self.scenario.output_label

    @property
    def label(self) -> str:
        """What varies, for an axis."""
        true, noun = self._true.input, self.scenario.nouns.get(self.name)
        if isinstance(true, Rate):
            return f"{self.name} in a period"
        if getattr(true, "is_text", False):
            return f"probability that {self.name} is {true.names[0]}"
        if getattr(true, "names", ()) == ("p",):
            return f"probability of {self.name}"
        noun = noun or "service time" * (self.name == "service")
        return f"mean {noun}" if noun else f"mean of the {self.name} input"

    @property
    def true_mean(self) -> float:
        """The true mean of the input that varies."""
        return self._true.mean

    @property
    def standard_error(self) -> float:
        """The standard deviation of that mean's estimate."""
        return self._true.sd / math.sqrt(self._count(self.size))

    @cached_property
    def estimates(self) -> Any:
        """The sampling distribution of the estimate, as a frozen `scipy.stats` distribution.

        It is a normal, gamma or beta with the right mean, variance and range, and is exact for a
        normal or exponential input.
        """
        return self._true.estimates(self._count(self.size))

    @property
    def truth(self) -> float:
        """The response at the true mean."""
        return float(self(self.true_mean))

    @cached_property
    def bias(self) -> float:
        """The mean answer less the truth."""
        z = np.linspace(-7, 7, 281)
        answers = self(self.estimates.ppf(stats.norm.cdf(z)))
        bias = float(np.average(answers, weights=stats.norm.pdf(z))) - self.truth
        return bias if abs(bias) > 1e-9 * abs(self.truth) else 0.0

    @property
    def mean_answer(self) -> float:
        """The response averaged over all estimates."""
        return self.truth + self.bias

    def __call__(self, mean: ArrayLike) -> Any:
        """The response at these values of the input's mean."""
        mean, step = _checks.array(mean, "mean", ndim=None), 1e-5 * self._true.sd
        response = self._response(None)
        low, height, high = response(self.true_mean + step * np.array([-1.0, 0, 1]))
        line = height + (high - low) / (2 * step) * (mean - self.true_mean)
        return line + self.bend * (response(mean) - line)

    def bent(self, bend: float) -> "ResponseCurve":
        """The same curve with another `bend`."""
        return replace(self, bend=_checks.number(bend, "bend"))

    def fit(self, *, rng: Seed = None) -> Inputs:
        """The one input's mean, estimated from the data that `Scenario.fit` draws for this seed."""
        seen = _Mean(fitted := self.scenario.fit(self.size, rng=rng)[self.name])
        mean = float(np.clip(seen.mean, *self.estimates.ppf([1e-4, 1 - 1e-4])))
        samples = None if getattr(fitted, "is_text", True) else fitted.samples
        estimate = NormalMean(mean, seen.sd or self._true.sd, self._count(self.size), samples)
        estimate.limits = self._true.limits
        return Inputs(**{self.name: estimate})

    @property
    def model(self) -> "_AlongCurve":
        """A simulation of that one input, with this response and the scenario's noise."""
        known: Any = self.scenario
        return _AlongCurve(self, known._pick(known._truth.noise(None)))

    def _count(self, size: int) -> int:
        return self.scenario._source.count(self.name, size)  # type: ignore[union-attr]

    def _response(self, progress: Progress) -> Callable[[Any], Array]:
        """One curve serves every size. A simulated one is level beyond its last points."""
        scenario: Any = self.scenario
        truth, exact = scenario._truth, scenario.exact

        def tabulate() -> tuple[Array, dict[str, Array]]:
            count = self._count(min(scenario.size.minimum, _SMALL_SAMPLE))
            means = self._true.nodes(_EXACT_AT if exact else _SIMULATED_AT, count)
            varied = [{self.name: self._true.moved_to(mean)} for mean in means]
            return means, truth.means(
                [Inputs(**{**truth.source.true, **x}) for x in varied], progress
            )

        def interpolate() -> Callable[[Any], Array]:
            means, table = truth.kept(("curve", self.name), tabulate)
            heights = table.get(scenario._output or "", next(iter(table.values())))
            means, heights = means[np.isfinite(heights)], heights[np.isfinite(heights)]
            if exact:
                return CubicSpline(means, heights)
            return _Simulated(
                means, heights, self.true_mean, scenario._pick(truth.value(progress), 0)
            )

        return truth.kept(("curve", self.name, scenario._output), interpolate)

    def __repr__(self) -> str:
        return (
            f"With the mean of {self.name!r} estimated from {self._count(self.size):,} "
            f"observations, the answer averages {self.mean_answer:.4g} against a truth of "
            f"{self.truth:.4g}: a bias of {self.bias:.3g}"
        )


class _Simulated:
    """A spline through simulated points, moved to pass through the more precise true value.

    It is on a log scale if that better predicts every other point from the rest.
    """

    def __init__(self, means: Array, heights: Array, true_mean: float, true_value: float) -> None:
        def miss(there: Any, back: Any) -> float:
            guesses = back(CubicSpline(means[::2], there(heights[::2]))(means[1::2]))
            return abs(guesses / heights[1::2] - 1).sum()

        positive = min(heights.min(), true_value) > 0
        self.logged = positive and miss(np.log, np.exp) < miss(np.asarray, np.asarray)
        scale: Any = np.log if self.logged else np.asarray
        self.spline = CubicSpline(means, scale(heights))
        self.shift = scale(true_value) - self.spline(true_mean)

    def __call__(self, mean: Array) -> Array:
        heights = self.spline(np.clip(mean, *self.spline.x[[0, -1]])) + self.shift
        return np.exp(heights) if self.logged else heights


class _Mean:
    """An input's mean, the standard deviation and range of one observation, and how to move it.

    A rate's observation is a period's count, and that of text is whether it is the first category.
    """

    def __init__(self, true: Any) -> None:
        self.input, self.limits = true, getattr(true, "limits", (0.0, math.inf))
        if isinstance(true, Rate):
            self.mean = variance = float(true.integral(true.window[1]))
        elif isinstance(true, Distribution) and (true.is_sample or true.categories is not None):
            self.values, self.weights = true._family.masses(*true.theta)  # type: ignore[misc]
            self.values = 1.0 * (self.values == self.values[0] if true.is_text else self.values)
            self.mean = float(np.average(self.values, weights=self.weights))
            variance = np.average((self.values - self.mean) ** 2, weights=self.weights)
            self.limits = self.values[self.weights > 0].min(), self.values[self.weights > 0].max()
        else:
            self.mean, variance = true.mean, true.variance
            self.limits = true._family.support if isinstance(true, Distribution) else self.limits
        self.sd = math.sqrt(variance)

    def estimates(self, count: int) -> Any:
        (low, high), error = self.limits, self.sd / math.sqrt(count)
        if low == -math.inf:
            return stats.norm(self.mean, error)
        if high == math.inf:
            return stats.gamma((self.mean / error) ** 2, scale=error**2 / self.mean)
        shapes = beta_with_moments((self.mean - low) / (high - low), error / (high - low))
        return stats.beta(*shapes, low, high - low)

    def nodes(self, scores: Array, count: int) -> Array:
        """Means at which to find the response, with the true one in the middle."""
        estimates, (low, high) = self.estimates(count), self.limits
        tails = stats.norm.cdf(-abs(scores))
        means = np.where(scores < 0, estimates.ppf(tails), estimates.isf(tails))
        if high < math.inf:  # Quantiles would crowd at the ends, where no weights give the mean.
            margin = min(self.mean - low, high - self.mean) / 50
            ends = means[[0, -1]].clip(low + margin, high - margin)
            means = np.linspace(ends[0], ends[1], len(scores))
        means = means[np.diff(means, prepend=-math.inf) > 1e-6 * self.sd]
        means[abs(means - self.mean).argmin()] = self.mean
        return means

    def moved_to(self, mean: float) -> Any:
        """Times are scaled, a normal is shifted, and discrete values get other weights."""
        true, (low, high) = self.input, self.limits
        if hasattr(self, "values"):
            weights: Any = tilt(self.weights, (self.values[:, None] - mean) / self.sd)
            if true.is_sample:
                moments = [mean, weights @ (self.values - mean) ** 2]
                return (sample := true.parametrised()).at(moments[: len(sample.theta)])
            order = np.arange(len(weights)) if true.is_text else true.categories.argsort().argsort()
            return true.at(weights[order])
        if isinstance(true, NormalMean) or getattr(true, "discrete", False):
            return true.at([mean])
        if low == -math.inf:
            return true.at(true._family.from_moments(mean, self.sd))
        if high < math.inf:
            sd = self.sd * math.sqrt(mean * (high - mean) / (self.mean * (high - self.mean)))
            return true.at(true._family.from_moments(mean / high, sd / high))
        return mean / self.mean * true


@dataclass(frozen=True, eq=False)
class _AlongCurve(KnownResponse):
    curve: ResponseCurve
    noise: float

    def surface(self, *theta: Array) -> Array:
        return self.curve(theta[0])


def response_curve(
    scenario: Scenario,
    size: int | None = None,
    *,
    bend: float = 1.0,
    input: str | None = None,
    output: str | None = None,
    progress: Progress = None,
) -> ResponseCurve:
    """Find a scenario's expected output against the mean of one input.

    With no formula it is simulated at nine means, with common random numbers, and kept. To move
    the mean, a rate or times are scaled, a normal is shifted, and discrete values are reweighted.

    Parameters
    ----------
    scenario
        Any whose truth is known.
    size
        The sample size behind the estimate. By default, the scenario's.
    bend
        How much of the curve's departure from its tangent at the truth to keep: 0 makes it
        straight.
    input, output
        The input that varies, by default the last that is estimated; and one of several outputs.
    progress
        As in `simulate`.

    Examples
    --------
    >>> curve = iu.scenarios.response_curve(iu.scenarios.get("quadratic"), 40)
    >>> curve.name, round(curve.bias, 3)
    ('second', -0.25)
    """
    scenario = one_output(scenario, output)
    if scenario._truth is None:
        raise InputError(
            f"{scenario.title} has no known truth to draw a curve from. Use bias_test, or make an "
            "example with Scenario.from_truth."
        )
    source = scenario._truth.source
    varying = [name for name in source.per_size if name != source.busyness]
    name = varying[-1] if input is None else _checks.choice(input, "input", varying)
    if not (true := _Mean(source.true[name])).sd:
        raise InputError(f"The input {name!r} never varies, so its estimate has no error.")
    bend = _checks.number(bend, "bend")
    curve = ResponseCurve(
        scenario=scenario, name=name, size=scenario._size(size), bend=bend, _true=true
    )
    curve._response(progress)
    return curve
