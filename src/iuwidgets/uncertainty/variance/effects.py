"""What the mean-variance method regresses on: rates, and distributions' means and variances."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ..._checks import Array
from ...core.piecewise import ratio
from ...inputs.distributions import Distribution
from ...inputs.service import ServiceByTime
from ..directions import standard_errors, with_moved_errors


def effects(fitted: Any, resampled: Any) -> Array:
    """The effects of a resample of a parametrised input. A given distribution has none."""
    if isinstance(fitted, ServiceByTime):
        return np.concatenate([*map(effects, fitted.blocks, resampled.blocks)])
    if not isinstance(fitted, Distribution):
        return resampled.theta
    return resampled.effects[: len(fitted.theta)] if fitted.covariance.any() else np.empty(0)


def effect_covariance(fitted: Any) -> Array:
    """The sampling covariance of the effects, by the delta method."""
    if isinstance(fitted, ServiceByTime):
        return block_diag(*map(effect_covariance, fitted.blocks))
    fitted = with_moved_errors(fitted)
    if not isinstance(fitted, Distribution):
        return fitted.covariance
    if not fitted.covariance.any():
        return np.empty((0, 0))
    steps = 1e-5 * standard_errors(fitted)
    moved = np.array([fitted.at(fitted.theta + step).effects for step in np.diag(steps)])
    jacobian = ratio((moved - fitted.effects).T, np.tile(steps, (moved.shape[1], 1)))
    return jacobian @ fitted.covariance @ jacobian.T
