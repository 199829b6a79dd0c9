"""Samples that are censored or rounded, and a family's fit to them."""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..core import censoring
from ..errors import InputError
from .family import Family


class Incomplete:
    """The likelihood of samples, each as an interval. Equal ones are counted once."""

    def __init__(
        self, family: Family, x: Array, censored: NDArray[np.bool_] | None, resolution: float | None
    ) -> None:
        self.family, self.x, self.half = family, x, (resolution or 0) / 2
        self.seen = np.ones(len(x), dtype=bool) if censored is None else ~censored
        values, counts = np.unique(x[self.seen], return_counts=True)
        bounds, repeats = np.unique(x[~self.seen], return_counts=True)
        self.low = np.concatenate([values - self.half, bounds])
        self.high = np.concatenate([values + self.half, np.full(len(bounds), np.inf)])
        self.counts = np.concatenate([counts, repeats])

    def log_likelihood(self, theta: Array) -> float:
        with np.errstate(all="ignore"):
            total = self.counts @ censoring.log_likelihoods(
                lambda x: self.family.log_density(x, *theta),
                lambda x: self.family.log_survival(x, *theta),
                self.low,
                self.high,
            )
        return float(total) if np.isfinite(total) else -1e300

    def estimate(self) -> Array:
        family, x, seen = self.family, self.x, self.seen
        if not self.half and family.estimate_censored:
            return np.array(family.estimate_censored(x, seen))
        rough = x if family.support[0] < 0 else np.where(x > 0, x, self.half / 2)[seen | (x > 0)]
        start = np.array(family.estimate(rough))
        positive = np.isfinite(family.lower)

        def parameters(z: Array) -> Array:
            with np.errstate(over="ignore"):
                return np.where(positive, start * np.exp(z), start + z * start[-1])

        return parameters(
            censoring.maximise(lambda z: self.log_likelihood(parameters(z)), 0 * start)
        )

    def covariance(self, theta: Array) -> Array:
        sizes = np.where(np.isfinite(self.family.lower), theta, theta[-1])
        with np.errstate(all="ignore"):
            information = censoring.observed_information(self.log_likelihood, theta, 1e-4 * sizes)
            scaled = information * np.outer(sizes, sizes)
        if not np.isfinite(scaled).all() or np.linalg.eigvalsh(scaled).min() < 1e-4:
            raise InputError(
                "These censored or rounded samples are too few or too alike to settle the "
                'parameters. Try the family "exponential", or collect more.'
            )
        covariance = np.linalg.inv(scaled) * np.outer(sizes, sizes)
        return (covariance + covariance.T) / 2
