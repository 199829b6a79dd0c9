"""Days like the recorded ones: each day's own curve, with its Poisson noise taken out.

A simulated day adds Poisson noise again, so the recorded counts themselves would hold it twice.
The curves are shrunk until they vary from day to day as much as the true rates do. Every table is
days × intervals.
"""

import numpy as np

from .piecewise import ratio
from .types import Array

# The largest eigenvalue of noise passes its limit by this many Tracy-Widom units 1 time in 1,000.
_TRACY_WIDOM = 3.3


def day_levels(totals: Array, expected: Array, usual: Array) -> Array:
    """How busy each day was, as total / expected drawn in towards its weekday's `usual` level.

    Poisson noise adds usual / expected to the variance. The offsets keep only the rest.
    """
    offsets = np.where(expected > 0, ratio(totals, expected) - usual, 0)
    noise = ratio(usual, expected).sum() * (1 - len(np.unique(usual)) / len(usual))
    return usual + offsets * np.sqrt(max(1 - noise / (offsets @ offsets or 1), 0))


def surges(counts: Array, expected: Array) -> Array:
    """Each count's excess over what its day's total implies, as a share of that; 0 if it is noise.

    Pearson's residuals are split into principal components. With m days and k intervals, noise
    alone gives eigenvalues up to (1 + √c)², c = k/m (the Marchenko-Pastur law). A real pattern
    with variance v shows as the eigenvalue (1 + v)(1 + c/v), and is scaled back to v.
    """
    roots = np.sqrt(expected * ratio(counts.sum(axis=1), expected.sum(axis=1))[:, None])
    days, sizes, patterns = np.linalg.svd(ratio(counts, roots) - roots, full_matrices=False)
    m, k = len(counts) - 1, max(int(expected.any(axis=0).sum()) - 1, 1)
    c, eigenvalues = k / m, sizes**2 / m
    margin = _TRACY_WIDOM * (1 + c**0.5) * (m**-0.5 + k**-0.5) ** (1 / 3) / m**0.5
    if eigenvalues[0] < (1 + c**0.5) ** 2 + margin:
        return np.zeros(counts.shape)
    real = eigenvalues > (1 + c**0.5) ** 2
    excess = eigenvalues[real] - 1 - c
    variances = (excess + np.sqrt(excess**2 - 4 * c)) / 2
    return ratio(days[:, real] * np.sqrt(m * variances) @ patterns[real], roots).clip(min=-1)


def ranks_in_a_row(totals: Array, u: Array, periods: int) -> Array:
    """For each quantile u of the days' totals, that quantile and those of the real days before.

    Reading any sample of days at these quantiles gives a run with the log's own busy spells.
    """
    m, order = len(totals), np.argsort(totals, kind="stable")
    rank, fraction = np.divmod(u[:, None] * m, 1)
    days = (order[rank.astype(int)] - np.arange(periods)) % m
    return (np.argsort(order)[days] + fraction) / m
