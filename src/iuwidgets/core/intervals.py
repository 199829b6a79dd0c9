"""Confidence intervals, from a standard error or from a bootstrap of the inputs."""

import math

import numpy as np
from scipy.special import expit, logit, stdtrit

from .types import Array

# Scales g on which an output's errors are nearly normal, each with its inverse.
SCALES = {"plain": (np.positive, np.positive), "log": (np.log, np.exp), "logit": (logit, expit)}
FEWEST_FOR_BIAS = 10  # Resamples of fewer observations show too little of the bias to take it off.


def t_interval(centre: float, error: float, dof: float, level: float) -> tuple[float, float]:
    """centre ± t × standard error, for t with these degrees of freedom."""
    half_width = error * float(stdtrit(dof, (1 + level) / 2))
    return centre - half_width, centre + half_width


def log_interval(centre: float, half_width: float) -> tuple[float, float]:
    """centre × exp(±x), x = half_width / centre: the same interval for the log of the estimate.

    No queue grows exponentially for long, so beyond a factor e² the upper end follows the tangent.
    """
    x = half_width / centre
    return centre * math.exp(-x), centre * math.exp(min(x, 2)) * max(x - 1, 1)


def skewed_interval(centre: float, half_width: float, most: float) -> tuple[float, float]:
    """`log_interval` for the distance from the nearer limit of an output between 0 and `most`."""
    if centre <= most / 2:
        return log_interval(centre, half_width)
    nearest, furthest = log_interval(most - centre, half_width)
    return most - furthest, most - nearest


def satterthwaite(total: float, parts: Array, dofs: Array) -> float:
    """The degrees of freedom, total² / Σ(part²/dof), of a variance with estimated parts."""
    inverse = float(np.sum((parts / (total or 1)) ** 2 / dofs))
    return 1 / inverse if inverse else math.inf


def scale_of(limits: tuple[float, float], fitted: float, resampled: Array) -> str:
    """The log for a positive output and the logit for a fraction, unless a mean is on a limit."""
    (least, most), means = limits, np.append(resampled, fitted)
    if least != 0 or len(means) == 1 or not ((least < means) & (means < most)).all():
        return "plain"
    return "logit" if most == 1 else "log"


def scatter(resampled: Array, size: float) -> float:
    """The standard error. Resampling m gives a mean the variance (m − 1)S²/m², which is undone."""
    return float(np.std(resampled, ddof=1) / math.sqrt(1 - 1 / size))


def less_bias(fitted: float, resampled: Array, size: float, scale: str) -> float:
    """The mean output at the fitted inputs, less its bias, on the log or the logit scale.

    Resampling adds the data's noise a second time, and moves the mean output as the first did.
    """
    if size < FEWEST_FOR_BIAS or scale == "plain":
        return fitted
    g, inverse = SCALES[scale]
    return float(inverse(2 * g(fitted) - g(resampled.mean())))


def bootstrap_interval(
    fitted: float,
    resampled: Array,
    size: float,
    noise: float,
    level: float,
    scale: str,
    independent: float = math.inf,
) -> tuple[float, float]:
    """g⁻¹(g(estimate) ± t × error), widened by `noise`, the half-width from simulating.

    The resamples' shift from `fitted` is an estimate too, so the error counts it in full beside
    their scatter. The degrees of freedom allow for few resamples, and for few observations: `size`,
    or the number of `independent` ones that they are worth.
    """
    (g, inverse), estimate = SCALES[scale], less_bias(fitted, resampled, size, scale)
    low = high = estimate
    if len(resampled):
        error = math.hypot(scatter(g(resampled), size), g(resampled).mean() - g(fitted))
        dof = 1 / (1 / (min(size, independent) - 1) + 1 / (len(resampled) - 1))
        low, high = inverse(t_interval(g(estimate), error, dof, level))
    below, above = math.hypot(estimate - low, noise), math.hypot(high - estimate, noise)
    return min(estimate - below, fitted - noise), max(estimate + above, fitted + noise)


def with_undefined_filled(outputs: Array) -> Array:
    """Points × replications with no NaN, each row with the mean Ȳ of its defined values.

    That mean is a ratio. Ȳ + (Y − Ȳ)/p where Y is defined, as it is in a share p of the runs, and Ȳ
    elsewhere, is the ratio made linear, so it also has the right standard error. A point with no
    value at all gets the mean of the others.
    """
    defined = ~np.isnan(outputs)
    if defined.all() or not defined.any():
        return outputs
    counts = defined.sum(axis=1, keepdims=True)
    means = np.nansum(outputs, axis=1, keepdims=True) / counts.clip(min=1)
    means[counts == 0] = np.nanmean(outputs)
    return means + np.nan_to_num(outputs - means) * outputs.shape[1] / counts.clip(min=1)
