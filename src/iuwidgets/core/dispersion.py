"""Do counts vary from period to period as Poisson counts would, with variance = mean?

Every table is periods × intervals.
"""

import numpy as np
from scipy.special import chdtr, chdtrc

from .piecewise import interval_rates, ratio
from .types import Array


def poisson_moments(counts: Array, exposure: Array) -> tuple[Array, Array]:
    """Each count's expectation at its interval's fitted rate, and the variance about that.

    The variance falls short of the expectation by the count's own share in the fit. Both add up
    over intervals, so running sums give the variance ratio (Nelson and Pei 2021, §6.3.1.4).
    """
    expected = interval_rates(counts, exposure) * exposure
    return expected, expected * (1 - ratio(exposure, exposure.sum(axis=0)))


def pearson(counts: Array, expected: Array, variance: Array) -> tuple[Array, Array]:
    """Each interval's Σ (C − E)² / E, and its degrees of freedom (Morgan 2018, §2.1.1).

    They are m − 1 if m periods watched the interval. The statistic over them is the dispersion.
    """
    dof = ratio(variance, expected).sum(axis=0).round(9)
    return ratio((counts - expected) ** 2, expected).sum(axis=0), dof


def dispersion_tails(counts: Array, expected: Array, variance: Array) -> tuple[float, float]:
    """The chances that the intervals' statistics add up to less, and to more, than they do.

    Given its N arrivals in m periods, a statistic with f degrees of freedom has variance
    2f(1 − 1/N) + Σ 1/E − m²/N (Haldane 1937). The chi-square is scaled to match, which matters
    when arrivals are few. Each interval must hold at least two.
    """
    statistic, dof = pearson(counts, expected, variance)
    arrivals, periods = counts.sum(axis=0), np.count_nonzero(expected, axis=0)
    unevenness = ratio(1, expected).sum(axis=0) - periods**2 / arrivals
    scale = np.sum(2 * dof * (1 - 1 / arrivals) + unevenness) / np.sum(2 * dof)
    # A statistic moves in steps of 2m/N: half a step keeps equal counts from a p-value of 0.
    half_step = np.min(periods / arrivals)
    below = chdtr(dof.sum() / scale, (statistic.sum() + half_step) / scale)
    return float(below), float(chdtrc(dof.sum() / scale, statistic.sum() / scale))


def shape_dispersion(counts: Array, exposure: Array) -> float:
    """φ: variance / mean of the noise that could be taken for detail in the rate's shape.

    A busy day or a slow morning is not such noise, so this uses second differences of Pearson's
    residuals, given each period's total. It is 1 unless it is two standard errors above that.
    """
    expected = interval_rates(counts, exposure) * exposure
    expected *= ratio(counts.sum(axis=1), expected.sum(axis=1))[:, None]
    counts, expected = counts[:, expected.any(axis=0)], expected[:, expected.any(axis=0)]
    bends = np.diff(ratio(counts - expected, np.sqrt(expected), np.nan), 2, axis=1)
    dof = np.sum(np.maximum(np.isfinite(bends).sum(axis=0) - 1, 0))
    if dof == 0:
        return 1.0
    dispersion = float(np.nansum(bends**2) / (6 * dof))
    return dispersion if dispersion > 1 + 4 / np.sqrt(dof) else 1.0
