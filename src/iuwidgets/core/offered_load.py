"""The offered load: the mean number in service if nobody ever had to wait."""

import numpy as np

from .types import Array, Curve


def offered_load(cumulative: Curve, services: Array, times: Array) -> Array:
    """m(t) = E[Λ(t) − Λ(t − S)], over a sample of S (Eick, Massey and Whitt 1993)."""
    return cumulative(times) - cumulative(times[:, None] - services).mean(axis=1)


def square_root_staffing(load: Array, grade: float, day_variance: float = 0.0) -> Array:
    """The load plus `grade` standard deviations of the number present (Jennings et al. 1996).

    That number is Poisson, given a day factor with mean 1 and variance `day_variance`.
    """
    return np.ceil((load + grade * np.sqrt(load + day_variance * load**2)).round(9))
