"""An interval for the bias itself, which is estimated at θ̂ and not at θ.

Estimate the bias again at parameters that the data allow, and take the range of the answers.
"""

import numpy as np

from .random_effects import without_noise
from .types import Array


def plausible_factor(z: Array, cv: Array) -> Array:
    """θ/θ̂ for a positive parameter whose estimate has this CV, given standard normal draws z.

    It is lognormal, and wider by 1/(1 − CV/2) to reach the long tail of a gamma estimate.
    """
    return np.exp(z * np.minimum(cv / (1 - np.minimum(cv, 1) / 2), 0.75))


def plausible_range(estimates: Array, level: float) -> tuple[float, float]:
    """Percentiles over draws of θ × replications, shrunk to take out most simulation noise."""
    shrunk = without_noise(estimates)
    low, high = np.quantile(shrunk, [(1 - level) / 2, (1 + level) / 2], method="weibull")
    return float(low), float(high)
