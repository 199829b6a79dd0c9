"""Comparing systems that share their fitted inputs (Song and Nelson 2019).

Much of the input error cancels: a difference has the variance (g₁ − g₂)′Ω(g₁ − g₂), which is
Taylor's formula for the difference of the two gradients.
"""

import numpy as np
from numpy.random import Generator

from .types import Array


def critical_values(covariance: Array, level: float, rng: Generator) -> Array:
    """For each system, the `level` quantile of its largest standardised excess over the others.

    A system could be best unless it is worse than another by more standard errors than this. The
    true best is then kept with probability `level`. `covariance` is that of the estimates.
    """
    k, variances = len(covariance), np.diag(covariance)
    errors = rng.multivariate_normal(np.zeros(k), covariance, 20_000, check_valid="ignore")
    sds = np.sqrt((variances[:, None] + variances - 2 * covariance).clip(min=0))
    sds[sds <= 1e-6 * np.sqrt(variances.max())] = np.inf
    excess = [((errors[:, [i]] - errors) / sds[i]).max(axis=1) for i in range(k)]
    return np.quantile(excess, level, axis=1)


def steepest_step(gradient: Array, covariance: Array, sd: float) -> Array:
    """Ωg/σ: the likeliest error in θ̂ among those that move a linear response by its s.d., σ."""
    return covariance @ gradient / sd


def reach(changes: Array, z: float) -> float:
    """The most that a response rises within z standard errors of θ̂.

    `changes` are its changes at −2, −1, 0, 1 and 2 steepest steps. For a linear response the answer
    is zσ; for a curved one it follows the curve, and beyond 2 its last slope.
    """
    rises = np.maximum.accumulate(np.maximum(changes[2:], changes[2::-1]))
    return float(np.interp(z, [0, 1, 2], rises) + max(z - 2, 0) * (rises[2] - rises[1]))
