"""Busy and quiet days: each day's rate is multiplied by a random factor with mean 1.

With a gamma factor the daily totals are negative binomial (Whitt 1999; Avramidis, Deslauriers and
L'Ecuyer 2004).
"""

import numpy as np
from scipy.special import gammainc, gammaincinv

from .types import Array


def squared_cv(totals: Array, expected: Array, fitted: int = 1) -> float:
    """The factor's variance c by moments, from Var N = e + c e² for a day that expects e.

    `fitted` is the number of means behind `expected`. With one mean, c = (S² − N̄) / N̄².
    """
    scatter = np.sum((totals - expected) ** 2) * len(totals) / (len(totals) - fitted)
    return max(float((scatter - expected.sum()) / np.sum(expected**2)), 0.0)


def squared_cv_variance(c: float, expected: Array, fitted: int = 1) -> float:
    """The sampling variance of `squared_cv`, to first order, when the factor is gamma."""
    relative = c + expected.sum() / np.sum(expected**2)
    return float(2 * relative**2 * (1 + c) / (len(expected) - fitted))


def shrink_levels(levels: Array, shares: Array, within: float, total: float) -> Array:
    """Weekday levels with mean 1, drawn in until level × factor has the variance `total`.

    The means of a few days are further apart than the true ones. A product of independent factors
    with mean 1 has 1 + total = (1 + between)(1 + within).
    """
    offsets = levels / (shares @ levels) - 1
    between = max((1 + total) / (1 + within) - 1, 0)
    return 1 + offsets * np.sqrt(np.minimum(between / (shares @ offsets**2 + 1e-300), 1))


def factor_quantile(u: Array, c: float, levels: Array, shares: Array) -> Array:
    """The quantiles of level × gamma, where the gamma has mean 1 and variance c."""
    if c < 1e-12:
        order = np.argsort(levels)
        return levels[order][np.searchsorted(shares[order].cumsum()[:-1], u)]
    if len(levels) == 1:
        return c * gammaincinv(1 / c, u)
    # A mixture has no inverse in closed form, so its distribution function is tabulated.
    grid = (1 + np.tanh(np.linspace(-10, 10, 201))) / 2
    x = np.unique(np.outer(levels, c * gammaincinv(1 / c, grid)))
    return np.interp(u, gammainc(1 / c, x[:, None] / (c * levels.clip(1e-12))) @ shares, x)
