"""What a bootstrap of whole days says about a model's mean output.

Each resample draws m of the m days, fits every input again, and simulates. Days carry their own
busyness, service times and patience, so no dependence between those has to be modelled.
"""

import math

import numpy as np
from scipy.special import expit, logit, stdtr, stdtrit

from .types import Array


def scatter(resampled: Array, days: float) -> float:
    """The standard error. Resampling gives a mean the variance (m − 1)S²/m², which is undone."""
    return float(np.std(resampled, ddof=1) / math.sqrt(1 - 1 / days))


def scaled_interval(
    estimate: float, resampled: Array, days: float, level: float, fraction: bool
) -> tuple[float, float]:
    """g⁻¹(g(estimate) ± t × standard error), with g the log, or the logit for a fraction.

    On those scales the error of a queue's output is nearly normal, and the limits stay in range.
    The degrees of freedom allow for few days and for few resamples.
    """
    g, inverse = (logit, expit) if fraction else (np.log, np.exp)
    freedom = 1 / (1 / (days - 1) + 1 / (len(resampled) - 1))
    half_width = stdtrit(freedom, (1 + level) / 2) * scatter(g(resampled), days)
    low, high = inverse(g(estimate) + np.array([-half_width, half_width]))
    return float(low), float(high)


def gap_p_value(gap: float, error: float, days: float) -> float:
    """The two-sided t test that a gap between two means from the same days is zero."""
    if error == 0:
        return float(gap == 0)
    return float(2 * stdtr(days - 1, -abs(gap) / error))
