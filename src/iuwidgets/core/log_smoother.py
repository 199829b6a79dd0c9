"""A spline whose logarithm is smooth: a log-Gaussian Cox process (Møller et al. 1998)."""

import numpy as np

from .bsplines import Basis
from .marginal_likelihood import chances, marginal_likelihood
from .types import Array

_REACH = 0.35  # of the prior's correlation, as a share of the window
_VARIANCES = 10 ** np.arange(-1, 6, 0.25)  # from 0.1, so that few data are not taken as flat


def log_smoother(
    basis: Basis, design: Array, counts: Array, dispersion: float
) -> tuple[Array, Array, Array]:
    """Coefficients c for counts with means `design @ c`, their J⁻¹, and their bias's covariance.

    log c has a Matérn 5/2 prior about a line. Each step of Fisher scoring averages over the prior's
    variance, by marginal likelihood. From a moving average, two steps are usual.
    """
    gaps = basis.distances()
    r, slope = np.sqrt(5) * gaps / _REACH, 0 if basis.cyclic else gaps[0] - 0.5
    line = 1e4 + 10 * np.outer(slope, slope)
    factor = np.linalg.cholesky((1 + r + r**2 / 3) * np.exp(-r) + line + 1e-9 * np.eye(len(r)))

    exposure, mean = design.sum(axis=1), max(counts.sum(), 1) / design.sum()
    near, splines = np.exp(-0.5 * (gaps * len(gaps) / 2) ** 2), design.T / exposure
    logs = np.log((near @ (splines @ counts) + 1) / (near @ design.sum(axis=0) * mean + 1))
    for _ in range(12):
        slopes = design * (mean * np.exp(logs))
        means = slopes.sum(axis=1)
        information = (slopes.T / means) @ slopes / dispersion
        score = information @ logs + (counts / means - 1) @ slopes / dispersion
        evidence, axes, variances = marginal_likelihood(information, score, factor, _VARIANCES)
        chance = chances(evidence)
        step = np.clip(axes @ (chance @ variances * (score @ axes)) - logs, -3, 2)
        logs += step
        if step @ information @ step < 2:
            break

    c = mean * np.exp(logs)
    axes, biases = c[:, None] * axes, variances**2 / _VARIANCES[:, None]
    inverse = axes * (chance @ variances) @ axes.T / dispersion
    return c, inverse, axes * (chance @ biases) @ axes.T
