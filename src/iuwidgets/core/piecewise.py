"""The piecewise-constant rate, and its sampling covariance.

`counts` and `exposure` are tables, periods × intervals: the arrivals seen, and the time watched.
"""

import numpy as np
from numpy.typing import NDArray

from .types import Array


def ratio(top: Array | float, bottom: Array, otherwise: float = 0.0) -> Array:
    """top / bottom, and `otherwise` where the bottom is zero."""
    result = np.full(np.broadcast(top, bottom).shape, float(otherwise))
    return np.divide(top, bottom, out=result, where=bottom > 0)


def interval_rates(counts: Array, exposure: Array) -> Array:
    """λ̂ = arrivals / time watched, in each interval (Morgan et al. 2016, §3.3)."""
    return ratio(counts.sum(axis=0), exposure.sum(axis=0))


def poisson_covariance(counts: Array, exposure: Array) -> Array:
    """Var λ̂ = λ̂ / time watched, and the intervals are independent."""
    return np.diag(ratio(interval_rates(counts, exposure), exposure.sum(axis=0)))


def robust_covariance(counts: Array, exposure: Array, poisson: Array) -> Array:
    """Cov λ̂ from the differences between periods: S / m, if all m were watched throughout.

    A period with a share h of an interval's exposure draws λ̂ towards itself, so its residual is
    divided by √(1 − h) (MacKinnon and White 1985). Intervals that only one period watched have
    nothing to be compared with, and keep their part of the `poisson` covariance.
    """
    watched = exposure.sum(axis=0)
    share = ratio(exposure, watched)
    alone = share.max(axis=0) > 1 - 1e-6
    residuals = (counts - share * counts.sum(axis=0)) * ~alone
    residuals = ratio(residuals, watched * np.sqrt(1 - share))
    return residuals.T @ residuals + poisson * np.outer(alone, alone)


def bridge(values: Array, known: NDArray[np.bool_], positions: Array) -> Array:
    """Replace unknown values by a straight line between the known ones, level beyond the last.

    A matrix is taken as the values' covariance, and is bridged in both directions.
    """
    if known.all() or not known.any():
        return values
    for axis in range(values.ndim):
        values = np.apply_along_axis(
            lambda line: np.interp(positions, positions[known], line[known]), axis, values
        )
    return values


def squared_error_risk(counts: Array, exposure: Array) -> float:
    """Σ C(2 − C) / E, over intervals with C arrivals in all and a share E of the exposure.

    Up to constants it is an unbiased estimate of the fit's integrated squared error. For k equal
    intervals and N arrivals it is k(2N − Σ C²) (Morgan 2018, §2.2.1).
    """
    # Rounding makes ties fall alike in any unit of time.
    return round(float(counts * (2 - counts) @ ratio(exposure.sum(), exposure).round(8)), 6)
