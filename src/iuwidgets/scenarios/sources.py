"""Where a scenario's data come from.

`fit` gives inputs fitted to data of a size; for one seed, a larger size adds to the same data.
`expected` gives the true inputs, with the covariance that estimates of that size have.
"""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import Distribution, Inputs, PiecewiseRate, Rate, fit_piecewise
from ..inputs.base import Input
from ..uncertainty.budget import study_size


def _streams(rng: np.random.Generator, count: int) -> list[np.random.Generator]:
    return [np.random.default_rng(seed) for seed in rng.integers(2**63, size=count)]


def _sized(true: Distribution, size: int) -> Distribution:
    return Distribution(true.family, true.theta, parameter=true.parameter, sample_size=size)


class NormalMean(Input):
    """A normal distribution whose only parameter is its mean, as in Morgan (2018), §4.4.1."""

    names = ("mean",)

    def __init__(self, mean: float, sd: float, size: int = 0, samples: Array | None = None) -> None:
        self.theta, self.sd, self._size, self.samples = np.array([mean]), sd, size, samples
        self.covariance = np.array([[sd**2 / size if size else 0.0]])

    @property
    def sample_size(self) -> int:
        return self._size

    @property
    def lower(self) -> Array:
        return np.array([-math.inf])

    def sample(self, n: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.theta[0], self.sd, n)

    def at(self, theta: ArrayLike) -> "NormalMean":
        other = copy.copy(self)
        other.theta = self._parameters(theta)
        return other

    def refit(self, observations: ArrayLike) -> "NormalMean":
        x = _checks.array(observations, "observations")
        return NormalMean(x.mean(), x.std(ddof=1), len(x), x)

    def select(self, indices: ArrayLike) -> "NormalMean | None":
        return None if self.samples is None else self.refit(self.samples[np.asarray(indices)])

    def __repr__(self) -> str:
        source = f"from {self._size:,} observations" if self._size else "given"
        return f"Normal distribution, {source}: mean {self.theta[0]:.4g}"


@dataclass(frozen=True, eq=False)
class Samples:
    """`size` observations of each true distribution."""

    true: Inputs

    def fit(self, size: int, rng: np.random.Generator) -> Inputs:
        pairs = zip(self.true.items(), _streams(rng, len(self.true)), strict=True)
        return Inputs(**{name: each.refit(each.sample(size, own)) for (name, each), own in pairs})

    def expected(self, size: int) -> Inputs:
        sized = {
            name: NormalMean(each.theta[0], each.sd, size)
            if isinstance(each, NormalMean)
            else _sized(each, size)
            for name, each in self.true.items()
        }
        return Inputs(**sized)


@dataclass(frozen=True, eq=False)
class Days:
    """`size` periods of counts in `bins`, and a service time for each arrival expected.

    The rate is fitted on its true edges, so the input model is right and only its parameters err.
    """

    true: Inputs
    bins: Array

    def services(self, size: int) -> int:
        return round(size * self.true["arrivals"].integral(self.bins[-1]))

    def fit(self, size: int, rng: np.random.Generator) -> Inputs:
        rate, service = self.true["arrivals"], self.true["service"]
        for_counts, for_service = _streams(rng, 2)
        counts = for_counts.poisson(np.diff(rate.integral(self.bins)), (size, len(self.bins) - 1))
        durations = service.sample(self.services(size), for_service)
        data = ArrivalData.from_counts(counts, self.bins, durations=durations, unit=rate.unit)
        arrivals = fit_piecewise(replace(data, cycle=rate.cycle), rate.edges, covariance="poisson")
        return Inputs(**{**self.true, "arrivals": arrivals, "service": service.refit(durations)})

    def expected(self, size: int) -> Inputs:
        rate = self.true["arrivals"]
        covariance = np.diag(rate.rates / (size * np.diff(rate.edges)))
        arrivals = PiecewiseRate(
            rate.edges, rate.rates, covariance=covariance, unit=rate.unit, cycle=rate.cycle
        )
        service = _sized(self.true["service"], self.services(size))
        return Inputs(**{**self.true, "arrivals": arrivals, "service": service})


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
