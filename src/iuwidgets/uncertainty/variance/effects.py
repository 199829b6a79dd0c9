"""What the mean-variance method regresses on: rates, and distributions' means and variances."""

import numpy as np
from scipy.linalg import block_diag

from ..._checks import Array
from ...core.mean_variance import moment_covariance
from ...inputs.base import Input
from ...inputs.distributions import Distribution
from ...inputs.service import ServiceByTime
from ..directions import standard_errors


def effects(fitted: Input) -> Array:
    if isinstance(fitted, ServiceByTime):
        return np.concatenate([effects(block) for block in fitted.blocks])
    return fitted.effects if isinstance(fitted, Distribution) else fitted.theta


def effect_covariance(fitted: Input) -> Array:
    if isinstance(fitted, ServiceByTime):
        return block_diag(*map(effect_covariance, fitted.blocks))
    if not isinstance(fitted, Distribution):
        return fitted.covariance
    if fitted.is_sample and not fitted.names:
        return moment_covariance(fitted.samples)
    if not fitted.covariance.any():
        return np.zeros((len(effects(fitted)),) * 2)
    steps = 1e-5 * standard_errors(fitted)
    moved = np.array([effects(fitted.at(fitted.theta + step)) for step in np.diag(steps)])
    jacobian = (moved - effects(fitted)).T / steps
    return jacobian @ fitted.covariance @ jacobian.T
