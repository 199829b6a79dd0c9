"""Checks and queries of a rate that the generators share."""

import numpy as np

from .. import _checks
from .._checks import Array
from ..inputs.rate import Rate


def checked(rate: object, name: str = "rate") -> Rate:
    remedy = "an arrival rate, such as fit_piecewise, PiecewiseRate or FunctionRate gives"
    return _checks.instance(rate, name, Rate, remedy)  # type: ignore[type-abstract]


def breakpoints(rate: Rate, *more: Array) -> Array:
    """Where the rate changes from one cubic to the next, merged with any other times."""
    return np.unique(np.concatenate([rate.polynomial.x, rate.window, *more]).clip(*rate.window))


def is_stepped(rate: Rate) -> bool:
    return not rate.polynomial.c[:-1].any()
