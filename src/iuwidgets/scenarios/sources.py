"""Where a scenario's data come from: draws from its true inputs, or a user's observations.

`fit` gives inputs fitted to data of a size; for one seed, a larger size adds to the same data.
`expected` gives the true inputs, with the covariance that estimates of that size have.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..core.day_factor import squared_cv_variance
from ..core.piecewise import ratio
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import Busyness, Distribution, Inputs, LinearRate, PiecewiseRate, Rate, ServiceByTime
from ..inputs.base import Input
from ..models.rules import hours
from ..uncertainty.budget import study_size


class NormalMean(Input):
    """A normal distribution whose only parameter is its mean, as in Morgan (2018), §4.4.1."""

    names, has_score = ("mean",), True

    def __init__(self, mean: float, sd: float, size: int = 0, samples: Array | None = None) -> None:
        self.theta, self.variance, self._size, self.samples = np.array([mean]), sd**2, size, samples
        self.covariance = np.array([[sd**2 / size if size else 0.0]])
        self.limits = -math.inf, math.inf

    @property
    def sample_size(self) -> int:
        return self._size

    @property
    def mean(self) -> float:
        return float(self.theta[0])

    @property
    def lower(self) -> Array:
        return np.array(self.limits[:1])

    @property
    def upper(self) -> Array:
        return np.array(self.limits[1:])

    def sample(self, n: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.mean, self.variance**0.5, n)

    def score(self, x: Array) -> Array:
        return (x[:, None] - self.mean) / self.variance

    def refit(self, observations: ArrayLike) -> "NormalMean":
        x = _checks.array(observations, "observations")
        return NormalMean(x.mean(), x.std(ddof=1), len(x), x)

    def select(self, indices: ArrayLike) -> "NormalMean | None":
        if self.samples is None:
            return None
        return self.like(self.refit(self.samples[np.asarray(indices)]))

    def _with_size(self, size: int) -> "NormalMean":
        return NormalMean(self.mean, self.variance**0.5, size)

    def __repr__(self) -> str:
        source = f"from {self._size:,} observations" if self._size else "given"
        return f"Normal distribution, {source}: mean {self.mean:.4g}"


def can_estimate(true: Input) -> bool:
    """Whether data can be drawn from it, and fitted."""
    if isinstance(true, ServiceByTime):
        return any(map(can_estimate, true.blocks))
    return isinstance(true, Rate | Busyness) or getattr(true.parametrised(), "has_score", False)


@dataclass(frozen=True, eq=False)
class Synthetic:
    """Data drawn from the `true` inputs.

    `per_size` names the inputs that are estimated. For each unit of size a distribution has that
    many observations, and a rate has that many periods of counts.
    """

    true: Inputs
    per_size: Mapping[str, float]

    def count(self, name: str, size: int) -> int:
        fewest = 1 if isinstance(self.true[name], Rate) and not self.busyness else 2
        return max(round(size * self.per_size[name]), fewest)

    def fewest(self, size: int) -> float:
        """The fewest observations behind an input. For a rate, its arrivals for each parameter."""
        each = {name: days.means.sum() / len(days.rate.theta) for name, days in self._days.items()}
        return min(self.count(name, size) * each.get(name, 1) for name in self.per_size)

    def fit(self, size: int, rng: np.random.Generator) -> Inputs:
        streams = map(np.random.default_rng, rng.integers(2**63, size=len(self.per_size)))
        own, fits = dict(zip(self.per_size, streams, strict=True)), dict(self.true)
        for name in own.keys() - self._days.keys() - {self.busyness}:
            fits[name] = _drawn(self.true[name], self.count(name, size), own[name])
        for name, days in self._days.items():
            service = fits["service"] if "service" in own and name == "arrivals" else None
            fits[name] = days.fit(self.count(name, size), own[name], service)
        if self.busyness in own:
            fits[self.busyness] = Busyness(0).refit(fits[next(iter(self._days))].data)
        return Inputs(**fits)

    def expected(self, size: int) -> Inputs:
        sized = dict(self.true)
        for name in self.per_size:
            n = self.count(name, size)
            if name in self._days:
                sized[name] = self._days[name].expected(n)
            elif name == self.busyness:
                spread, days = self.true[name].variance, next(iter(self._days.values()))
                error = squared_cv_variance(spread, np.full(n, days.means.sum()), 1) ** 0.5
                sized[name] = Busyness(spread, standard_error=error)
            else:
                sized[name] = _sized(self.true[name], n)
        return Inputs(**sized)

    def linear_errors(self, fit: Inputs, expected: Inputs) -> Array:
        """θ̂ − θ to first order: Ω times the data's score. Its mean is 0 and its covariance Ω.

        It is 0 for a day factor, which has no score.
        """
        errors = {name: np.zeros(len(each.theta)) for name, each in expected.items()}
        for name in self.per_size.keys() - {self.busyness}:
            if name in self._days:
                errors[name] = self._days[name].linear_error(fit[name].data)
            else:
                errors[name] = _linear_error(fit[name], expected[name])
        return np.concatenate([*errors.values()])

    @cached_property
    def busyness(self) -> str:
        """The name of the day factor, or ""."""
        return next((name for name, each in self.true.items() if isinstance(each, Busyness)), "")

    @cached_property
    def _days(self) -> dict[str, "Days"]:
        rates = [name for name in self.per_size if isinstance(self.true[name], Rate)]
        return {name: Days(self.true[name], self.true.get(self.busyness)) for name in rates}


class Days:
    """Periods of counts from a true rate.

    `rate` is what their fit tends to: the truth itself if that is piecewise constant or linear,
    and otherwise its means between its own edges or by the hour.
    """

    def __init__(self, true: Any, busyness: Busyness | None) -> None:
        self.busyness, (start, end) = busyness, true.window
        details: dict[str, Any] = {"unit": true.unit, "cycle": true.cycle}
        details["settings"] = {"covariance": "robust" if busyness else "poisson"}
        if isinstance(true, LinearRate):
            self.rate: Any = LinearRate(true.knots, true.rates, cyclic=true.cyclic, **details)
            self.bins = np.linspace(true.knots[:-1], true.knots[1:], 5).ravel()
        else:
            self.bins = edges = getattr(true, "edges", hours(true.window, true.unit))
            rates = getattr(true, "rates", np.diff(true.integral(edges)) / np.diff(edges))
            self.rate = PiecewiseRate(edges, rates.clip(min=0), **details)
        quarters: Any = (
            np.arange(start, end, 0.25) if true.unit == "h" and end - start <= 168 else []
        )
        self.bins = np.union1d(self.bins, quarters)
        self.bins = self.bins[np.append(np.diff(self.bins) > 1e-9 * (end - start), True)]
        self.means = np.diff(true.integral(self.bins)).clip(min=0)
        # The mean count in each bin is `slopes` times θ.
        slopes = self.rate.basis((self.bins[:-1] + self.bins[1:]) / 2).T * np.diff(self.bins)
        scores = ratio(slopes, self.rate.theta @ slopes)
        self.covariance = np.linalg.pinv(scores @ slopes.T, hermitian=True)
        self.influence = self.covariance @ scores

    def fit(self, periods: int, rng: np.random.Generator, service: Any) -> Rate:
        factors = np.ones(periods)
        if self.busyness:
            factors = self.busyness.sample(periods, int(rng.integers(2**63)))
        durations = getattr(service, "samples", None)
        data = ArrivalData.from_counts(
            rng.poisson(np.outer(factors, self.means)),
            self.bins,
            durations=None if durations is None or durations.min() < 0 else durations,
            unit=self.rate.unit,
        )
        return self.rate._estimate(replace(data, cycle=self.rate.cycle))

    def expected(self, periods: int) -> Rate:
        rate, spread = self.rate, self.busyness.variance if self.busyness else 0
        covariance = (self.covariance + spread * np.outer(rate.theta, rate.theta)) / periods
        return type(rate)(**rate.arguments | {"covariance": covariance})

    def linear_error(self, data: ArrivalData) -> Array:
        return self.influence @ (data.counts(self.bins).mean(axis=0) - self.means)


def _by_block(service: ServiceByTime, n: int, make: Any) -> ServiceByTime:
    """`make(block, its share of n)` for each block that can be estimated."""
    blocks = [
        make(block, max(round(n * share), 2)) if can_estimate(block) else block
        for block, share in zip(service.blocks, service.shares, strict=True)
    ]
    return ServiceByTime(service.edges, blocks, shares=service.shares)


def _drawn(true: Any, n: int, rng: Any) -> Any:
    """The true input's family, fitted to n draws from it."""
    if isinstance(true, ServiceByTime):
        return _by_block(true, n, lambda block, m: _drawn(block, m, int(rng.integers(2**63))))
    if true.factor != 1:
        return true.factor * _drawn(_sized(true, n).origin, n, rng)
    return _sized(true, n).refit(true.sample(n, rng))


def _sized(true: Any, n: int) -> Any:
    return _by_block(true, n, _sized) if isinstance(true, ServiceByTime) else true._with_size(n)


def _linear_error(fit: Any, expected: Any) -> Array:
    if isinstance(fit, ServiceByTime):
        return np.concatenate([*map(_linear_error, fit.blocks, expected.blocks)])
    if not expected.covariance.any():
        return np.zeros(len(expected.theta))
    return expected.covariance @ expected.score(fit.samples).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Observed:
    """The first `size` periods of a user's own data, and the same share of each other input's."""

    inputs: Inputs

    def fit(self, size: int, rng: np.random.Generator) -> Inputs:
        full = study_size(self.inputs)
        if size > full:
            raise InputError(f"size must be at most the {full:,} that were observed, not {size:,}.")
        if size == full:
            return self.inputs
        return Inputs(**{name: _first(each, size / full) for name, each in self.inputs.items()})

    def expected(self, size: int) -> None:
        return None


def _first(fitted: Input, share: float) -> Input:
    fewest = min(1 if isinstance(fitted, Rate) else 2, fitted.sample_size)
    count = max(round(share * fitted.sample_size), fewest)
    refitted = fitted.select(np.arange(count)) if count else fitted
    return refitted or (_sized(fitted, count) if isinstance(fitted, Distribution) else fitted)
