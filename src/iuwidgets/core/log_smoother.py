"""A spline whose logarithm is smooth: a log-Gaussian Cox process (Møller et al. 1998)."""

import numpy as np

from .bsplines import Basis
from .marginal_likelihood import chances, marginal_likelihood
from .types import Array

# The prior on log c.
_REACH = 0.35  # of its correlation, as a share of the window: long, as the other fit has the detail
_VARIANCES = 10 ** np.arange(-1, 6, 0.25)  # from 0.1, so that few data are not taken as flat
_LEVEL_VARIANCE = 1e4  # so large that the data alone decide the overall level
_SLOPE_VARIANCE = 10  # a rise or fall across the window costs little
_JITTER = 1e-9  # keeps the covariance positive definite despite rounding

# Fisher scoring.
_START_WIDTH = 2  # of the moving average that it starts from, in knot spans
_STEP_LIMITS = -3, 2  # in log c. A step up is held tighter, since the exponential overshoots
_SETTLED = 2  # a step of fewer squared standard errors than this is within the noise
_MOST_STEPS = 12  # two are usual


def log_smoother(
    basis: Basis, design: Array, counts: Array, dispersion: float
) -> tuple[Array, Array, Array]:
    """Coefficients c for counts with means `design @ c`, their J⁻¹, and their bias's covariance.

    log c has a Matérn 5/2 prior about a line. Each step of Fisher scoring averages over the prior's
    variance, by marginal likelihood.
    """
    gaps = basis.distances()
    r, slope = np.sqrt(5) * gaps / _REACH, 0 if basis.cyclic else gaps[0] - 0.5
    line = _LEVEL_VARIANCE + _SLOPE_VARIANCE * np.outer(slope, slope)
    factor = np.linalg.cholesky((1 + r + r**2 / 3) * np.exp(-r) + line + _JITTER * np.eye(len(r)))

    exposure, mean = design.sum(axis=1), max(counts.sum(), 1) / design.sum()
    near, splines = np.exp(-0.5 * (gaps * len(gaps) / _START_WIDTH) ** 2), design.T / exposure
    logs = np.log((near @ (splines @ counts) + 1) / (near @ design.sum(axis=0) * mean + 1))
    for _ in range(_MOST_STEPS):
        slopes = design * (mean * np.exp(logs))
        means = slopes.sum(axis=1)
        information = (slopes.T / means) @ slopes / dispersion
        score = information @ logs + (counts / means - 1) @ slopes / dispersion
        evidence, axes, variances = marginal_likelihood(information, score, factor, _VARIANCES)
        chance = chances(evidence)
        step = np.clip(axes @ (chance @ variances * (score @ axes)) - logs, *_STEP_LIMITS)
        logs += step
        if step @ information @ step < _SETTLED:
            break

    c = mean * np.exp(logs)
    axes, biases = c[:, None] * axes, variances**2 / _VARIANCES[:, None]
    inverse = axes * (chance @ variances) @ axes.T / dispersion
    return c, inverse, axes * (chance @ biases) @ axes.T
