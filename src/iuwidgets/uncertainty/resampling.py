"""Inputs as they might have been fitted, had the data been collected again."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtr

from .._checks import Array
from ..arrivals import generate
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs.base import Input
from ..inputs.busyness import Busyness
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from ..inputs.service import ServiceByTime
from .directions import standard_errors
from .empirical import empirical_parts


def resample(inputs: Inputs, rng: np.random.Generator, *, refit_rates: bool = True) -> Inputs:
    """Each input fitted to a bootstrap sample; or, which is quicker, a rate only perturbed."""
    drawn = {
        name: bootstrap(name, each, rng)
        if refit_rates or isinstance(each, Distribution | ServiceByTime)
        else perturb(each, rng)
        for name, each in inputs.items()
    }
    return Inputs(**drawn)


def bootstrap(name: str, fitted: Input, rng: np.random.Generator) -> Input:
    """The input's own estimator on a bootstrap sample, or `perturb` if it has no data."""
    m = fitted.sample_size
    if isinstance(fitted, ServiceByTime):
        blocks: list = [bootstrap(name, block, rng) for block in fitted.blocks]
        return fitted.with_blocks(blocks)
    # A few days of each weekday, drawn with repeats, would differ less than real ones.
    if not m or (isinstance(fitted, Busyness) and len(fitted.levels) > 1):
        return perturb(fitted, rng)
    refitted: Input | None
    with _refitting(name, fitted):
        if isinstance(fitted, Rate):
            refitted = fitted.refit(_arrivals(fitted, fitted.data, rng)) if fitted.data else None
        elif isinstance(fitted, Distribution) and fitted.samples is None:
            refitted = fitted.refit(fitted.sample(m, rng))
        else:
            refitted = fitted.select(_drawn(fitted, rng))
    return _light(fitted, refitted) if refitted else perturb(fitted, rng)


def _drawn(fitted: Input, rng: np.random.Generator) -> NDArray[np.intp]:
    """Indices with repeats, among which something is not censored."""
    censored = getattr(fitted, "censored", None)
    while True:
        indices = rng.integers(fitted.sample_size, size=fitted.sample_size)
        if censored is None or not censored[indices].all():
            return indices


def subset(name: str, fitted: Input, indices: NDArray[np.intp]) -> Input | None:
    """`Input.select`, for one of many refits."""
    with _refitting(name, fitted):
        refitted = fitted.select(indices)
    return refitted and _light(fitted, refitted)


@contextmanager
def _refitting(name: str, fitted: Input) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"{name} could not be fitted to a resample of its {fitted.sample_size:,} observations. "
            f"Collect more, or use the Taylor method and bias_test. The fit said: {error}"
        ) from error


def _light(fitted: Input, refitted: Input) -> Input:
    """The refit without its resample, as hundreds of those could fill memory."""
    if isinstance(refitted, Rate | Busyness):
        refitted.data = getattr(fitted, "data", None)
    elif isinstance(fitted, Distribution | ServiceByTime) and not empirical_parts(fitted):
        return fitted.at(refitted.theta)
    return refitted


def _arrivals(rate: Rate, data: ArrivalData, rng: np.random.Generator) -> ArrivalData:
    m = data.n_periods
    if rate.covariance_kind == "robust":
        # Drawing m − 1 periods makes a mean's bootstrap variance S²/m, not (m − 1)S²/m².
        return data.select(rng.integers(m, size=max(m - 1, 2)))
    # Each new period is watched when the real one was.
    watched = data.observed or [np.array([rate.window])] * m
    if data.edges is not None:
        means = [_expected(rate, data.edges, part) for part in data.observed or watched[:1]]
        return replace(data, recorded_counts=rng.poisson(means, (m, len(means[0]))), notes=())
    times = generate(rate, m, rng=rng).times or ()
    if data.observed is not None:
        times = tuple(
            t[np.searchsorted(w.ravel(), t) % 2 == 1] for t, w in zip(times, watched, strict=True)
        )
    unknown: dict[str, Any] = dict.fromkeys(
        ["durations", "period_durations", "arrival_durations", "waits", "abandoned"]
    )
    return replace(data, times=times, labels=None, notes=(), **unknown)


def _expected(rate: Rate, edges: Array, stretches: Array) -> Array:
    """The arrivals expected between the edges, within these stretches."""
    starts, ends = stretches.clip(*rate.window).T[..., None]
    return np.diff(rate.integral(edges.clip(starts, ends))).sum(axis=0).clip(min=0)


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
