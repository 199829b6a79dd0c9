"""Inputs as they might have been fitted, had the data been collected again."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtr

from ..arrivals import generate
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs.base import Input
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from .directions import standard_errors


def resample(inputs: Inputs, rng: np.random.Generator, *, refit_rates: bool = True) -> Inputs:
    """Each input fitted to a bootstrap sample; or, which is quicker, a rate only perturbed."""
    quick = () if refit_rates else [k for k, x in inputs.items() if not isinstance(x, Distribution)]
    drawn = {
        name: perturb(each, rng) if name in quick else bootstrap(name, each, rng)
        for name, each in inputs.items()
    }
    return Inputs(**drawn)


def subset(name: str, fitted: Input, indices: NDArray[np.intp]) -> Input | None:
    """The same estimator on some of the input's own observations, or None if it keeps none."""
    if isinstance(fitted, Rate):
        return refit(name, fitted, fitted.data.select(indices)) if fitted.data else None
    samples = getattr(fitted, "samples", None)
    return None if samples is None else refit(name, fitted, samples[indices])


def bootstrap(name: str, fitted: Input, rng: np.random.Generator) -> Input:
    """The input's own estimator on a bootstrap sample, or `perturb` if it has no data."""
    samples = getattr(fitted, "samples", None)
    if isinstance(fitted, Rate) and fitted.data is not None:
        observations: Any = _arrivals(fitted, fitted.data, rng)
    elif samples is not None:
        observations = rng.choice(samples, len(samples))
    elif isinstance(fitted, Distribution) and fitted.sample_size:
        observations = fitted.sample(fitted.sample_size, rng)
    else:
        return perturb(fitted, rng)
    return refit(name, fitted, observations)


def refit(name: str, fitted: Input, observations: Any) -> Input:
    """The refitted input. It lets go of its resample, as hundreds of those could fill memory."""
    try:
        refitted = fitted.refit(observations)
    except InputError as error:
        raise InputError(
            f"{name} could not be fitted to a resample of its {fitted.sample_size:,} observations. "
            f"Collect more, or use the Taylor method and bias_test. The fit said: {error}"
        ) from error
    if isinstance(fitted, Rate) and isinstance(refitted, Rate):
        refitted.data = fitted.data
    elif isinstance(fitted, Distribution) and len(fitted.theta):
        return fitted.at(refitted.theta)
    return refitted


def _arrivals(rate: Rate, data: ArrivalData, rng: np.random.Generator) -> ArrivalData:
    m = data.n_periods
    if rate.covariance_kind == "robust":
        # Drawing m − 1 periods makes a mean's bootstrap variance S²/m, not (m − 1)S²/m².
        return data.select(rng.integers(m, size=max(m - 1, 2)))
    start, end = rate.window
    if data.edges is None:
        times = generate(rate, m, rng=rng).times
        return replace(data, times=times, durations=None, labels=None, notes=())
    means = np.diff(rate.integral(data.edges.clip(start, end))).clip(min=0)
    return replace(data, recorded_counts=rng.poisson(means, (m, len(means))), notes=())


def perturb(fitted: Input, rng: np.random.Generator) -> Input:
    """Parameters drawn with the input's covariance.

    One with a lower limit gets a gamma distribution in place of the normal, which keeps its mean
    and variance and never crosses the limit.
    """
    errors = standard_errors(fitted)
    room = fitted.theta - fitted.lower
    free = (errors > 0) & (room > 0)
    if not free.any():
        return fitted
    errors, room = errors[free], room[free]
    correlation = fitted.covariance[np.ix_(free, free)] / np.outer(errors, errors)
    values, vectors = np.linalg.eigh(correlation)
    z = vectors @ (np.sqrt(values.clip(min=0)) * rng.standard_normal(len(values)))
    bounded = np.isfinite(room)
    shape = (room / errors)[bounded] ** 2
    z[bounded] = (gammaincinv(shape, ndtr(z[bounded])) - shape) / np.sqrt(shape)
    theta = fitted.theta.copy()
    theta[free] += errors * z
    return fitted.at(np.maximum(theta, fitted.lower))
