"""The bootstrap of whole days, and a test of the gap between two means from the same days.

Each resample draws m of the m days, fits every input again, and simulates. Days carry their own
busyness, service times and patience, so no dependence between those has to be modelled.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr


def balanced_resamples(days: int, resamples: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Rows of day numbers that use every day equally often (Davison, Hinkley and Schechtman 1986).

    The resamples' linear errors then cancel exactly, and what is left of their mean is bias.
    """
    return rng.permutation(np.arange(days * resamples) % days).reshape(resamples, days)


def gap_p_value(gap: float, error: float, days: float) -> float:
    """The two-sided t test that a gap between two means from the same days is zero."""
    if error == 0:
        return float(gap == 0)
    return float(2 * stdtr(days - 1, -abs(gap) / error))
