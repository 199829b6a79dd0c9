"""Confidence intervals from an estimate and its standard error."""

import math

import numpy as np
from scipy.special import stdtrit

from .types import Array


def t_interval(centre: float, error: float, freedom: float, level: float) -> tuple[float, float]:
    """centre ± t × error."""
    half_width = error * float(stdtrit(freedom, (1 + level) / 2))
    return centre - half_width, centre + half_width


def log_interval(centre: float, half_width: float) -> tuple[float, float]:
    """centre × exp(±x), x = half_width / centre: the same interval for the log of the estimate.

    No queue grows exponentially for long, so beyond a factor e² the upper end follows the tangent.
    """
    x = half_width / centre
    return centre * math.exp(-x), centre * math.exp(min(x, 2)) * max(x - 1, 1)


def satterthwaite(total: float, parts: Array, freedoms: Array) -> float:
    """The degrees of freedom, total² / Σ(part²/freedom), of a variance with estimated parts."""
    inverse = float(np.sum((parts / (total or 1)) ** 2 / freedoms))
    return 1 / inverse if inverse else math.inf
