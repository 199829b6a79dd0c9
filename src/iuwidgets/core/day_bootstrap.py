"""What a bootstrap of whole days says about a model's mean output.

Each resample draws m of the m days, fits every input again, and simulates. Days carry their own
busyness, service times and patience, so no dependence between those has to be modelled. Errors are
taken on a scale g where they are nearly normal: the log, or the logit for a fraction.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, stdtr, stdtrit

from .types import Array

_SCALES = {False: (np.log, np.exp), True: (logit, expit)}


def balanced_resamples(days: int, resamples: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Rows of day numbers that use every day equally often (Davison, Hinkley and Schechtman 1986).

    The resamples' linear errors then cancel exactly, and what is left of their mean is bias.
    """
    return rng.permutation(np.arange(days * resamples) % days).reshape(resamples, days)


def scatter(resampled: Array, days: float) -> float:
    """The standard error. Resampling gives a mean the variance (m − 1)S²/m², which is undone."""
    return float(np.std(resampled, ddof=1) / math.sqrt(1 - 1 / days))


def corrected(fitted: float, resampled: Array, fraction: bool) -> float:
    """The output at the fitted inputs, less its bias.

    Resampling adds the data's noise a second time, and moves the mean output as the first did.
    """
    g, inverse = _SCALES[fraction]
    return float(inverse(2 * g(fitted) - g(resampled.mean())))


def scaled_interval(
    estimate: float, fitted: float, resampled: Array, days: float, level: float, fraction: bool
) -> tuple[float, float]:
    """g⁻¹(g(estimate) ± t × error), from the resamples' scatter and their shift from `fitted`.

    The shift is an estimate too, so it counts in full. The degrees of freedom allow for few days
    and for few resamples.
    """
    g, inverse = _SCALES[fraction]
    error = math.hypot(scatter(g(resampled), days), g(resampled).mean() - g(fitted))
    freedom = 1 / (1 / (days - 1) + 1 / (len(resampled) - 1))
    half_width = stdtrit(freedom, (1 + level) / 2) * error
    return float(inverse(g(estimate) - half_width)), float(inverse(g(estimate) + half_width))


def gap_p_value(gap: float, error: float, days: float) -> float:
    """The two-sided t test that a gap between two means from the same days is zero."""
    if error == 0:
        return float(gap == 0)
    return float(2 * stdtr(days - 1, -abs(gap) / error))
