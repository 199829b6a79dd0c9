"""Distributions of times, counts, flags and categories, fitted or given."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array, Seed
from ..errors import InputError
from .base import Input, checked_covariance, probabilities
from .families import FAMILIES, NAMED, named
from .family import Family, stretched, undefined
from .incomplete import Incomplete
from .made_families import (
    CATEGORICAL,
    EMPIRICAL,
    categorical,
    empirical,
    from_scipy,
    labels,
    weighted,
)
from .observations import checked_observations, numbers, require_fit

FAMILY_NAMES = (*FAMILIES, EMPIRICAL)  # those offered for service times
MOST_DRAWS = 200_000_000
_FINELY_WEIGHTED = 20_000


class Distribution(Input):
    """A distribution with given parameters. To estimate one from data, use `fit_distribution`.

    =================  ======================================================================
    `family`           `theta`
    =================  ======================================================================
    "exponential"      Mean, or rate with ``parameter="rate"``
    "gamma"            Shape, scale
    "weibull"          Shape, scale
    "lognormal"        Mean and standard deviation of the logarithm
    "normal"           Mean, standard deviation
    "beta"             Shapes a and b. Its values lie between 0 and 1
    "bernoulli"        The probability of a 1
    "poisson"          Mean
    "categorical"      A probability for each category, or a mapping from category to that
    "constant"         The value
    "uniform"          Least, greatest
    "triangular"       Least, likeliest, greatest
    "empirical"        None: it draws from `samples`
    =================  ======================================================================

    Constant, uniform and triangular distributions are for guesses, so they are exact and never
    fitted. So is a frozen `scipy.stats` distribution. ``factor * distribution`` multiplies the
    values of any but a family of flags, counts or categories.

    Parameters
    ----------
    family
        A name from the table, or a frozen `scipy.stats` distribution.
    theta
        The parameters.
    parameter
        "rate" makes the exponential's parameter its rate.
    sample_size
        Treat `theta` as estimated from this many observations, which sets the covariance to the
        inverse Fisher information. With 0 the parameters are exact.
    samples
        The observations themselves, in place of `sample_size`.
    censored, resolution
        What is known of the samples, as in `fit_distribution`.
    covariance
        That of `theta`, in place of the one from the Fisher information.
    categories
        The values of a categorical distribution, text or numbers. By default 0, 1, 2 and so on.

    Examples
    --------
    >>> service = iu.Distribution("gamma", [2, 3], sample_size=50)
    >>> service.mean, (0.5 * service).mean
    (6.0, 3.0)
    >>> route = iu.Distribution("categorical", {"home": 0.7, "ward": 0.3})
    >>> route.sample(3, rng=1).tolist()
    ['home', 'ward', 'home']
    """

    _samples: Any
    censored: NDArray[np.bool_] | None
    resolution: float | None
    categories: Any

    def __init__(
        self,
        family: Any,
        theta: ArrayLike | Mapping[Any, float] = (),
        *,
        parameter: str = "mean",
        sample_size: int = 0,
        samples: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        resolution: float | None = None,
        covariance: ArrayLike | None = None,
        categories: ArrayLike | None = None,
    ) -> None:
        if isinstance(theta, Mapping):
            categories, theta = list(theta), list(theta.values())
        given = _checks.array([theta] if np.isscalar(theta) else theta, "theta")
        if family == CATEGORICAL:
            categories = np.arange(len(given)) if categories is None else categories
            if not abs(given.sum() - 1) < 1e-6:
                raise InputError(f"The probabilities must add up to 1, not {given.sum():g}.")
        self.categories = None if categories is None else labels(categories, "categories")
        self._family = _family(family, parameter, samples, self.categories)
        self.family, self.parameter, self.names = self._family.name, parameter, self._family.names
        self._samples, self.censored, self.resolution = None, None, None
        self._size = _checks.whole(sample_size, "sample_size", at_least=0)
        if not (samples is None and censored is None and resolution is None):
            observations = checked_observations(samples, self._family, censored, resolution)
            self._samples, self.censored, self.resolution = observations
            self._size = len(self._samples)
        self.theta = self._parameters(given)
        self.covariance = np.zeros((len(self.names),) * 2)
        if self._size and not self.is_sample:
            require_fit(self._family)
        if covariance is not None:
            self.covariance = checked_covariance(covariance, len(self.names))
        elif self.names and (self.censored is not None or self.resolution):
            self.covariance = self._incomplete().covariance(self.theta)
        elif self.names and self._size:
            self.covariance = self.unit_covariance / self._size

    @classmethod
    def from_moments(
        cls, family: str, mean: float, sd: float | None = None, *, sample_size: int = 0
    ) -> "Distribution":
        """Make the distribution of a family that has this mean and standard deviation.

        Parameters
        ----------
        family
            Any but "categorical" and "empirical". A triangular distribution is symmetric.
        mean, sd
            Those of the values, also for a lognormal. A family with one parameter needs no `sd`.
        sample_size
            As in `Distribution`.

        Examples
        --------
        >>> iu.Distribution.from_moments("gamma", 6, 3).theta.tolist()
        [4.0, 1.5]
        """
        theory, mean = NAMED[_checks.choice(family, "family", NAMED)], _checks.number(mean, "mean")
        if sd is not None or len(theory.names) > 1:
            sd = _checks.number(sd, "sd", at_least=0)
        wanted = f"a mean of {mean:g}" + ("" if sd is None else f" and an sd of {sd:g}")
        try:
            with np.errstate(all="ignore"):
                exact = cls(family, theory.from_moments(mean, sd))
        except (ValueError, ArithmeticError):
            raise InputError(f"No {family} distribution has {wanted}.") from None
        if sd is not None and not np.isclose(exact.variance**0.5, sd, rtol=1e-3, atol=0):
            raise InputError(
                f"No {family} distribution has {wanted}: that mean gives it an sd of "
                f"{exact.variance**0.5:g}. Leave out sd, or use a family with two parameters."
            )
        return cls(family, exact.theta, sample_size=sample_size)

    @cached_property
    def samples(self) -> Any:
        """The observations, times `factor`, or None.

        If an empirical distribution has been given other weights, each value is repeated in
        proportion to its weight, so that a model which draws from these itself sees the change.
        """
        if not (self.is_sample and self._samples is not None and self._is_moved):
            return self._samples
        size = max(self._size, _FINELY_WEIGHTED)
        return self._invert((np.arange(size) + 0.5) / size)

    @property
    def sample_size(self) -> int:
        return self._size

    @property
    def uncensored_size(self) -> int:
        """The number of observations that are more than lower bounds."""
        return self._size - (0 if self.censored is None else int(self.censored.sum()))

    @property
    def is_sample(self) -> bool:
        """Whether it draws from its own observations, as an empirical distribution does."""
        return self.family == EMPIRICAL

    @property
    def discrete(self) -> bool:
        """Whether it takes separate values, each with a probability of its own."""
        return self._family.masses is not None

    @property
    def is_text(self) -> bool:
        """Whether its values are text, so that it has no mean, variance or `cdf`."""
        return self.categories is not None and self.categories.dtype.kind == "U"

    @property
    def has_score(self) -> bool:
        """Whether `score` exists. Families that are never fitted have none."""
        return self._family.score is not undefined and bool(self.names)

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of the samples at `theta`."""
        if self.is_sample or self.samples is None:
            raise InputError("A likelihood needs a parametric family and its samples.")
        if self.censored is not None or self.resolution:
            return self._incomplete().log_likelihood(self.theta)
        with np.errstate(all="ignore"):
            return float(self._family.log_density(self.samples, *self.theta).sum())

    @property
    def lower(self) -> Array:
        return np.full(len(self.names), self._family.lower, dtype=float)

    @property
    def upper(self) -> Array:
        return np.full(len(self.names), self._family.upper, dtype=float)

    @property
    def estimator_bias(self) -> Array:
        """E θ̂ − θ to order 1 / n. For censored samples n counts the exact ones, and it is rough."""
        if not self._size:
            return np.zeros(len(self.theta))
        return np.array(self._family.bias(self.uncensored_size, *self.theta))

    @property
    def cautions(self) -> tuple[str, ...]:
        caution = self._size and self._family.caution(self._size, *self.origin.theta)
        return (caution,) if caution else ()

    @property
    def mean(self) -> float:
        """The mean of its values."""
        return float(self._moments[0])

    @property
    def variance(self) -> float:
        """The variance of its values."""
        return float(self._moments[1])

    @property
    def effects(self) -> Array:
        """Its mean and variance; only the mean if that settles it; or its categories' shares."""
        if self.categories is not None:
            return self.theta / self.theta.sum()
        return np.array([self.mean] if len(self.theta) == 1 else [self.mean, self.variance])

    def sample(self, n: int, rng: Seed = None) -> Any:
        """Draw an array of n independent values, with a seed or a numpy Generator.

        Flags and counts come as integers, and categories as they were given.
        """
        if type(n) is not int or not 0 <= n <= MOST_DRAWS:
            n = _checks.whole(n, "n", at_least=0, at_most=MOST_DRAWS)
        rng = _checks.generator(rng)
        if self._family.draw:
            return self._family.draw(rng, n, *self.theta.tolist())
        return self._invert(rng.random(n))

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value of at most x."""
        x = _checks.array(x, "x", ndim=None)
        if self.discrete:
            self._require_numbers()
            values, cumulative = self._steps
            return np.append(0, cumulative)[values.searchsorted(x, side="right")]
        with np.errstate(divide="ignore"):
            return self._family.cdf(x, *self.theta)

    def quantile(self, p: ArrayLike) -> Any:
        """The least value at which `cdf` reaches p."""
        with np.errstate(divide="ignore"):
            return self._invert(probabilities(p))

    def score(self, x: ArrayLike) -> Array:
        """∂ log f(x)/∂θ, with a row for each value in x and a column for each parameter."""
        values = np.asarray(x) if self.is_text else _checks.array(x, "x")
        if not self.names:
            return np.empty((len(values), 0))
        require_fit(self._family)
        return np.column_stack(list(self._family.score(values, *self.theta)))

    def qq(self, *, points: int = 400) -> tuple[Array, Array]:
        """The fitted and the observed quantiles of a Q-Q plot, at most `points` of each."""
        if self.samples is None:
            raise InputError("A Q-Q plot needs samples, and this distribution is given.")
        if self.censored is not None:
            raise InputError("Censored samples have no Q-Q plot. rank_families judges their fit.")
        self._require_numbers()
        points = _checks.whole(points, "points", at_least=2)
        # Cosine spacing crowds the tails, where a poor fit shows.
        spaced = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
        ranks = np.unique(((self._size - 1) * spaced).round().astype(int))
        ranks = np.arange(self._size) if self._size <= points else ranks
        return self.quantile((ranks + 0.5) / self._size), np.sort(self._samples)[ranks]

    def at(self, theta: ArrayLike) -> "Distribution":
        other = super().at(theta)
        if self.discrete:
            other._steps  # noqa: B018  Refuses, here and not at a draw, what no weights can give.
        return other

    def parametrised(self) -> "Distribution":
        if not self.is_sample or self.names or len(self._steps[0]) == 1:
            return self
        if self.factor != 1:
            return self.factor * self.origin.parametrised()
        other = self._derived()
        other._origin, other._family = None, weighted(self.samples)
        other.names = other._family.names
        other.theta = np.array([self.mean, self.variance][: len(other.names)])
        other.covariance = other.unit_covariance / self._size
        return other

    def refit(self, observations: ArrayLike, censored: ArrayLike | None = None) -> "Distribution":
        """Fit the same family, with the same categories, to other observations.

        The fit is multiplied by `factor`. If this one is to censored samples, `censored` must say
        which of the new ones are.
        """
        if censored is None and self.censored is not None:
            raise InputError("This fit is to censored samples. Say which new ones are censored.")
        if not self.is_sample:
            require_fit(self._family)
        return self.factor * fit_distribution(
            observations,
            self.family,
            parameter=self.parameter,
            censored=censored,
            resolution=self.origin.resolution,
            categories=self.categories,
        )

    def select(self, indices: ArrayLike) -> "Distribution | None":
        if self.samples is None:
            return None
        origin, index = self.origin, np.asarray(indices)
        censored = None if self.censored is None else self.censored[index]
        return self.like(origin.refit(origin.samples[index], censored))

    def _with_size(self, size: int) -> "Distribution":
        """The same distribution, as if estimated from so many observations that are not kept."""
        other = ((1 / self.factor) * self.parametrised())._derived()
        other._origin, other.factor, other._size = None, 1.0, size
        other._samples = other.censored = other.resolution = None
        other.covariance = other.unit_covariance / size
        return self.factor * other

    def _scale(self, factor: float) -> None:
        family = self._family
        if self.discrete and not (family.scaled or self.is_sample):
            raise InputError(
                f"Only rates and times can be scaled, and a {self.family} distribution holds "
                "flags, counts or categories. Give it other parameters with at."
            )
        if self._samples is not None:
            self._samples = _checks.array(factor * self._samples, "The scaled samples")
        self.resolution = self.resolution and factor * self.resolution
        if self.is_sample:
            remake, samples = family.recipe
            self._family = remake(factor * samples)
        elif not family.scaled:
            self._family = stretched(family, factor)
        if family.scaled:
            # Each new parameter is a straight-line function of its old one.
            ones = np.ones(len(self.theta))
            slopes = np.subtract(family.scaled(factor, *ones), family.scaled(factor, *0 * ones))
            self.theta = self._parameters(family.scaled(factor, *self.theta))
            self.covariance = self.covariance * np.outer(slopes, slopes)

    def _invert(self, p: Array) -> Any:
        if self._family.masses is None:
            return self._family.quantile(p, *self.theta.tolist())
        values, cumulative = self._steps
        return values[cumulative.searchsorted(p)]

    @cached_property
    def _steps(self) -> tuple[Any, Array]:
        """A discrete distribution's possible values, and the cumulative probability at each."""
        values, weights = (self._family.masses or undefined)(*self.theta)
        cumulative = np.cumsum(weights[weights > 0])
        return values[weights > 0], cumulative / cumulative[-1]

    @cached_property
    def _moments(self) -> Any:
        if self._family.moments:
            return self._family.moments(*self.theta)
        self._require_numbers()
        values, weights = self._steps[0], np.diff(self._steps[1], prepend=0)
        return (mean := weights @ values), weights @ (values - mean) ** 2

    @property
    def unit_covariance(self) -> Array:
        """The inverse of one observation's Fisher information."""
        return np.array(self._family.covariance(*self.theta), dtype=float)

    def _require_numbers(self) -> None:
        if self.is_text:
            raise InputError(
                f"The categories {_checks.shown(self.categories.tolist())} are text, so they "
                "have no mean or order, and cannot be times."
            )

    def _incomplete(self) -> Incomplete:
        return Incomplete(self._family, self._samples, self.censored, self.resolution)

    def _parameters(self, theta: ArrayLike) -> Array:
        theta = super()._parameters(theta)
        self._family.check(*theta)
        for i in () if self._family.on_limits else np.flatnonzero(theta == self.lower):
            raise InputError(f"The {self.family} {self.names[i]} must be above {theta[i]:g}.")
        return theta

    def __repr__(self) -> str:
        errors = np.sqrt(np.diag(self.covariance).clip(min=0))
        parts = [
            f"{name} {value:.4g}" + (f" (s.e. {error:.2g})" if error else "")
            for name, value, error in zip(self.names, self.theta, errors, strict=True)
        ]
        if not (self.is_text or {"mean", "p", "value"} & set(self.names)):
            parts.append(f"mean {self.mean:.4g}")
        source = f"from {self._size:,} observations" if self._size else "given"
        if self.censored is not None:
            source += f" ({self.censored.sum():,} censored)"
        if self.resolution:
            source += f" rounded to {self.resolution:.4g}"
        head = f"{title(self)} distribution, {source}{self._changes()}: {', '.join(parts)}"
        return "\n".join([head, *(f"  {caution}" for caution in self.cautions)])


def title(distribution: Distribution) -> str:
    """The family's name, to begin a sentence. A name from SciPy keeps its spelling."""
    return distribution.family if "." in distribution.family else distribution.family.capitalize()


def fit_distribution(
    samples: ArrayLike,
    family: str,
    *,
    parameter: str = "mean",
    censored: ArrayLike | None = None,
    resolution: float | None = None,
    categories: ArrayLike | None = None,
) -> Distribution:
    """Fit a distribution to observations by maximum likelihood.

    To choose the family use `rank_families`. For service times that depend on the time of day use
    `fit_service`.

    Parameters
    ----------
    samples
        The observations. Times are in the time unit of the study.
    family
        For times: "exponential", "gamma", "lognormal", "weibull" or "normal". For shares between
        0 and 1: "beta". For flags, as booleans or 0 and 1: "bernoulli". For counts: "poisson".
        For kinds, as text or numbers: "categorical". "empirical" takes any numbers as they are.
    parameter
        The exponential's parameter: its "mean" or its "rate". The choice matters for bias.
    censored
        True for each time that is only a lower bound, such as a call still in progress. Such
        samples have no empirical fit and no Q-Q plot.
    resolution
        The step that the times were rounded to. Each then stands for anything within half a step
        of it, so zeros count. If they were cut down to the step, add half a step first.
    categories
        The categories in the order wanted, with any that were not seen. By default, those in the
        samples, sorted.

    Returns
    -------
    Distribution
        Its covariance is the inverse Fisher information (the observed one, for censored or rounded
        samples), which takes the family to be right. `iu.plot` of the result shows whether
        it is. Its `cautions` name any outcome too rare for a standard error.

    Examples
    --------
    >>> iu.fit_distribution([True] * 24 + [False] * 176, "bernoulli")
    Bernoulli distribution, from 200 observations: p 0.12 (s.e. 0.023)
    >>> round(iu.fit_distribution([1.2, 0.4, 2.9, 1.5], "gamma").mean, 2)
    1.5
    """
    _checks.choice(family, "family", (*NAMED, CATEGORICAL, EMPIRICAL))
    if family == CATEGORICAL:
        known = np.unique(labels(samples, "samples")) if categories is None else categories
        categories = labels(known, "categories")
    theory = _family(family, parameter, samples, categories)
    x, bounds, step = checked_observations(samples, theory, censored, resolution)
    if family == EMPIRICAL:
        return Distribution(family, samples=x, resolution=step)
    seen = x if bounds is None else x[~bounds]
    if len(theory.names) == 1 and not (theory.on_limits or x.any()):
        raise InputError(f"The samples are all zero, so they have no {family} fit.")
    if theory.masses is None and len(theory.names) > 1:
        if seen.std() <= 1e-5 * abs(seen.mean()):
            raise InputError(
                f"The samples do not vary (they are all about {seen[0]:g}), so they have no "
                f'{family} fit. Use the family "empirical".'
            )
        if step and np.ptp(x) < 1.5 * step:
            raise InputError(
                f"The samples take only two neighbouring rounded values, too few for a {family} "
                'fit. Use the family "empirical".'
            )
    exact = bounds is None and step is None
    theta = theory.estimate(x) if exact else Incomplete(theory, x, bounds, step).estimate()
    known_as: dict[str, Any] = {"censored": bounds, "resolution": step, "categories": categories}
    return Distribution(family, theta, parameter=parameter, samples=x, **known_as)


def _family(family: Any, parameter: str, samples: Any, categories: Any) -> Family:
    """The definition that a user's arguments name."""
    if hasattr(family, "ppf"):
        return from_scipy(family)
    _checks.choice(family, "family", (*NAMED, CATEGORICAL, EMPIRICAL))
    if (categories is not None) != (family == CATEGORICAL):
        raise InputError(f'categories are for the family "categorical", not for {family}.')
    if _checks.choice(parameter, "parameter", ("mean", "rate")) == "rate" or family in NAMED:
        return named(family, parameter)
    return categorical(categories) if family == CATEGORICAL else empirical(numbers(samples))
