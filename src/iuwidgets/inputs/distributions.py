"""Service-time distributions, fitted or given."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array, Seed
from ..errors import InputError
from .base import Input, probabilities
from .families import EXPONENTIAL_RATE, FAMILIES, TRIANGULAR, Family
from .incomplete import Incomplete
from .rate import checked_covariance

FAMILY_NAMES = (*FAMILIES, "empirical")
_THEORY = {**FAMILIES, "triangular": TRIANGULAR}
MOST_DRAWS = 200_000_000


class Distribution(Input):
    """A distribution with known parameters. `fit_distribution` estimates one from data.

    Parameters
    ----------
    family, theta
        "exponential" (mean), "gamma" (shape, scale), "lognormal" (mu, sigma), "weibull" (shape,
        scale), "normal" (mean, sd), "triangular" (least, likeliest, greatest), or "empirical",
        which has samples and no parameters.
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
    """

    samples: Array | None
    censored: NDArray[np.bool_] | None
    resolution: float | None

    def __init__(
        self,
        family: str,
        theta: ArrayLike = (),
        *,
        parameter: str = "mean",
        sample_size: int = 0,
        samples: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        resolution: float | None = None,
        covariance: ArrayLike | None = None,
    ) -> None:
        self.family, self.parameter = family, parameter
        _theory(family, parameter)
        self.samples, self.censored, self.resolution = None, None, None
        if not (samples is None and censored is None and resolution is None):
            observations = _observations(samples, family, censored, resolution)
            self.samples, self.censored, self.resolution = observations
        if self._theory is None and self.samples is None:
            raise InputError("An empirical distribution needs its samples.")
        given_size = _checks.whole(sample_size, "sample_size", at_least=0)
        self._size = given_size if self.samples is None else len(self.samples)
        self.names = self._theory.names if self._theory else ()
        self.theta = self._parameters([theta] if np.isscalar(theta) else theta)  # type: ignore[arg-type]
        self.covariance = np.zeros((len(self.names),) * 2)
        if covariance is not None:
            self.covariance = checked_covariance(covariance, len(self.names))
        elif self._theory and (self.censored is not None or self.resolution):
            self.covariance = self._likelihood().covariance(self.theta)
        elif self._theory and self._size:
            self.covariance = np.linalg.inv(self._theory.information(*self.theta)) / self._size

    @property
    def sample_size(self) -> int:
        return self._size

    @property
    def uncensored_size(self) -> int:
        """The observations that are more than lower bounds."""
        return self._size - (0 if self.censored is None else int(self.censored.sum()))

    @property
    def log_likelihood(self) -> float:
        """That of the samples, at `theta`."""
        return self._likelihood().log_likelihood(self.theta)

    @property
    def lower(self) -> Array:
        return np.array(self._theory.lower if self._theory else (), dtype=float)

    @property
    def estimator_bias(self) -> Array:
        if self._theory and self._size:
            return np.array(self._theory.bias(self.uncensored_size, *self.theta))
        return np.zeros(len(self.theta))

    @property
    def mean(self) -> float:
        return float(self._theory.moments(*self.theta)[0] if self._theory else self._sorted.mean())

    @property
    def variance(self) -> float:
        return float(self._theory.moments(*self.theta)[1] if self._theory else self._sorted.var())

    def sample(self, n: int, rng: Seed = None) -> Array:
        """n independent draws."""
        n = _checks.whole(n, "n", at_least=0, at_most=MOST_DRAWS)
        rng = _checks.generator(rng)
        if self.family == "gamma":  # Its quantiles are slow.
            return rng.gamma(self.theta[0], self.theta[1], n)
        if self._theory:
            return self._theory.quantile(rng.random(n), *self.theta)
        return rng.choice(self._sorted, n)

    def cdf(self, x: ArrayLike) -> Any:
        x = _checks.array(x, "x", ndim=None)
        if self._theory is None:
            return np.searchsorted(self._sorted, x, side="right") / self._size
        with np.errstate(divide="ignore"):
            return self._theory.cdf(x, *self.theta)

    def quantile(self, p: ArrayLike) -> Any:
        """The inverse of `cdf`."""
        p = probabilities(p)
        if self._theory is None:
            return self._sorted[np.maximum(np.ceil(p * self._size).astype(int) - 1, 0)]
        with np.errstate(divide="ignore"):
            return self._theory.quantile(p, *self.theta)

    def score(self, x: ArrayLike) -> Array:
        """∂ log f(x)/∂θ, observations × parameters."""
        x = _checks.array(x, "x")
        if self._theory is None:
            return np.empty((len(x), 0))
        return np.column_stack(self._theory.score(x, *self.theta))

    def qq(self, *, points: int = 400) -> tuple[Array, Array]:
        """The fitted and the observed quantiles of a Q-Q plot, at most `points` of each."""
        if self.samples is None:
            raise InputError("A Q-Q plot needs samples, and this distribution is given.")
        if self.censored is not None:
            raise InputError("Censored samples have no Q-Q plot. rank_families judges their fit.")
        points = _checks.whole(points, "points", at_least=2)
        # Cosine spacing crowds the tails, where a poor fit shows.
        spaced = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
        ranks = np.unique(((self._size - 1) * spaced).round().astype(int))
        ranks = np.arange(self._size) if self._size <= points else ranks
        return self.quantile((ranks + 0.5) / self._size), self._sorted[ranks]

    def at(self, theta: ArrayLike) -> "Distribution":
        other = copy.copy(self)
        other.theta = self._parameters(theta)
        return other

    def refit(self, observations: ArrayLike, censored: ArrayLike | None = None) -> "Distribution":
        if censored is None and self.censored is not None:
            raise InputError("This fit is to censored samples. Say which new ones are censored.")
        return fit_distribution(
            observations,
            self.family,
            parameter=self.parameter,
            censored=censored,
            resolution=self.resolution,
        )

    def select(self, indices: ArrayLike) -> "Distribution | None":
        if self.samples is None:
            return None
        index = np.asarray(indices)
        return self.refit(
            self.samples[index], None if self.censored is None else self.censored[index]
        )

    def _likelihood(self) -> Incomplete:
        if self._theory is None or self.samples is None:
            raise InputError("A likelihood needs a parametric family and its samples.")
        return Incomplete(self._theory, self.samples, self.censored, self.resolution)

    def _parameters(self, theta: ArrayLike) -> Array:
        theta = super()._parameters(theta)
        if self.family == "triangular":
            if (np.diff(theta) < 0).any() or theta[0] == theta[2]:
                raise InputError(
                    "A triangular distribution needs its least, likeliest and greatest values in "
                    f"that order and not all equal, not {', '.join(f'{x:g}' for x in theta)}."
                )
            return theta
        for name, value, limit in zip(self.names, theta, self.lower, strict=True):
            if value == limit:
                raise InputError(f"The {self.family} {name} must be above {limit:g}.")
        return theta

    @property
    def _theory(self) -> Family | None:
        return EXPONENTIAL_RATE if self.parameter == "rate" else _THEORY.get(self.family)

    @property
    def _sorted(self) -> Array:
        assert self.samples is not None
        if "_ordered" not in vars(self):
            self._ordered = np.sort(self.samples)
        return self._ordered

    def __repr__(self) -> str:
        errors = np.sqrt(np.diag(self.covariance))
        parts = [
            f"{name} {value:.4g}" + (f" (s.e. {error:.2g})" if error else "")
            for name, value, error in zip(self.names, self.theta, errors, strict=True)
        ]
        if "mean" not in self.names:
            parts.append(f"mean {self.mean:.4g}")
        source = f"from {self._size:,} observations" if self._size else "given"
        if self.censored is not None:
            source += f" ({self.censored.sum():,} censored)"
        if self.resolution:
            source += f" rounded to {self.resolution:.4g}"
        return f"{self.family.capitalize()} distribution, {source}: {', '.join(parts)}"


def fit_distribution(
    samples: ArrayLike,
    family: str,
    *,
    parameter: str = "mean",
    censored: ArrayLike | None = None,
    resolution: float | None = None,
) -> Distribution:
    """Fit a distribution by maximum likelihood.

    Parameters
    ----------
    samples
        Observed service times, in the time unit of the study.
    family
        "exponential", "gamma", "lognormal", "weibull", "normal" or "empirical".
    parameter
        The exponential's parameter: its "mean" or its "rate". The choice matters for bias.
    censored
        True for each sample that is only a lower bound, such as a call still in progress.
    resolution
        The step that the samples were rounded to. Each then stands for anything within half a
        step of it, so zeros count.

    Returns
    -------
    Distribution
        Its covariance is the inverse Fisher information (the observed one, for censored or rounded
        samples), which takes the family to be right. `qq` and `rank_families` show whether it is.
    """
    theory = _theory(family, parameter)
    x, bounds, step = _observations(samples, family, censored, resolution)
    if theory is None:
        return Distribution(family, samples=x, resolution=step)
    if family == "exponential" and not x.any():
        raise InputError("The samples are all zero, so they have no exponential fit.")
    seen = x if bounds is None else x[~bounds]
    if family != "exponential" and seen.std() <= 1e-5 * abs(seen.mean()):
        raise InputError(
            f"The samples do not vary (they are all about {seen[0]:g}), so they have no {family} "
            'fit. Use the family "empirical".'
        )
    if family != "exponential" and step and np.ptp(x) < 1.5 * step:
        raise InputError(
            f"The samples take only two neighbouring rounded values, too few for a {family} "
            'fit. Use the family "empirical".'
        )
    exact = bounds is None and step is None
    theta = theory.estimate(x) if exact else Incomplete(theory, x, bounds, step).estimate()
    return Distribution(
        family, theta, parameter=parameter, samples=x, censored=bounds, resolution=step
    )


def _theory(family: str, parameter: str) -> Family | None:
    _checks.choice(family, "family", (*_THEORY, "empirical"))
    if _checks.choice(parameter, "parameter", ("mean", "rate")) == "mean":
        return _THEORY.get(family)
    if family != "exponential":
        raise InputError(f'parameter="rate" is for the exponential family, not for {family}.')
    return EXPONENTIAL_RATE


def _observations(
    samples: ArrayLike | None, family: str, censored: ArrayLike | None, resolution: float | None
) -> tuple[Array, NDArray[np.bool_] | None, float | None]:
    if samples is None:
        raise InputError(
            "There are no samples. To get durations from a file, name their column and unit, as "
            'in read_arrivals(file, duration="talk", duration_unit="s").'
        )
    x = _checks.array(samples, "samples", negative=family in ("normal", "empirical"))
    bounds = None if censored is None else _bounds(censored, len(x), family)
    seen = x if bounds is None else x[~bounds]
    fewest = 1 if family in ("exponential", "empirical") else 2
    if len(seen) < fewest:
        kind = "samples" if bounds is None else "samples that are not censored"
        raise InputError(f"The {family} family needs at least {fewest} {kind}, not {len(seen)}.")
    if resolution is not None:
        step = _checks.number(resolution, "resolution", above=0)
        return _checks.array(np.where(abs(x) < step / 2, 0, x), "samples"), bounds, step
    if family in ("gamma", "lognormal", "weibull") and not seen.all():
        raise InputError(
            f"{(seen == 0).sum():,} of the samples are zero, which a {family} distribution cannot "
            'give. If they were rounded, pass resolution; or use the family "empirical".'
        )
    return x, bounds, None


def _bounds(censored: ArrayLike, size: int, family: str) -> NDArray[np.bool_] | None:
    flags = _checks.array(censored, "censored")
    if len(flags) != size or not np.isin(flags, (0, 1)).all():
        raise InputError(f"censored needs True or False for each of the {size:,} samples.")
    if flags.any() and family == "empirical":
        raise InputError("Censored samples do not show their own tail. Fit a parametric family.")
    return flags > 0 if flags.any() else None
