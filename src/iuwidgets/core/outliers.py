"""Counts that no ordinary day would give, judged by medians so that they cannot hide themselves."""

import numpy as np

from .types import Array

_MAD_TO_SD = 1.4826


def usual_counts(counts: Array) -> Array:
    """Day factor × interval level, for days × intervals, by median polish (Tukey 1977).

    A day's factor is the median of its ratios to the levels, weighted by those levels.
    """
    factors = np.ones((len(counts), 1))
    for _ in range(2):
        levels = np.median(counts / factors, axis=0) + 0.25
        ratios = (counts + 0.25) / levels
        order = np.argsort(ratios, axis=1)
        middle = (levels[order].cumsum(axis=1) < levels.sum() / 2).sum(axis=1, keepdims=True)
        factors = np.take_along_axis(ratios, np.take_along_axis(order, middle, 1), 1)
    return factors * levels


def surprise(counts: Array, usual: Array) -> Array:
    """Residuals in standard deviations, of Poisson noise or of the days' own scatter if larger.

    2√(N + 3/8) has variance 1 for a Poisson count (Anscombe 1948).
    """
    residuals = 2 * (np.sqrt(counts + 3 / 8) - np.sqrt(usual + 3 / 8))
    return residuals / np.maximum(_MAD_TO_SD * np.median(abs(residuals), axis=0), 1)
