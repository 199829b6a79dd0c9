"""Synthetic true arrival rates over a 24-hour day, to fit and to generate from."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from .. import _checks
from .._checks import Array
from ..errors import InputError
from ..inputs import FunctionRate, PiecewiseRate, Rate

DAY = (0, 24)


def peaked_rate(height: float = 5, duration: float = 5) -> Rate:
    """Return a synthetic day's rate: a wave with a peak at 15:00.

    λ(t) = 3 + 2 sin(2π(t − 8)/24) + κ exp(−½((t − 15)/(ξ/4))²)

    Parameters
    ----------
    height, duration
        The peak's height κ, and its duration ξ in hours.

    Examples
    --------
    >>> round(float(iu.peaked_rate(height=10)(15)), 1)
    14.9
    """
    height = _checks.number(height, "height", at_least=0)
    duration = _checks.number(duration, "duration", above=0)
    return _humps(3, 2, (15, duration / 4, height))


def drawn_rate(heights: ArrayLike) -> Rate:
    """Return a smooth day's rate that passes through the given heights.

    Parameters
    ----------
    heights
        Rates at evenly spaced times, the first at 00:00 and the last at 24:00.

    Examples
    --------
    >>> round(float(iu.drawn_rate([1, 9, 3])(12)), 3)
    9.0
    """
    heights = _checks.array(heights, "heights", negative=False)
    if len(heights) < 2:
        raise InputError("heights needs at least two values, for 00:00 and 24:00.")
    curve = PchipInterpolator(np.linspace(*DAY, len(heights)), heights)
    return FunctionRate(partial(_not_negative, curve), DAY)


def _humps(level: float, wave: float, *humps: tuple[float, float, float]) -> Rate:
    """A level, a daily wave and Gaussian humps (centre, width, height)."""
    return FunctionRate(partial(_height, level, wave, humps), DAY)


def _height(level: float, wave: float, humps: tuple, t: Array) -> Array:
    raised = sum(height * np.exp(-0.5 * ((t - at) / width) ** 2) for at, width, height in humps)
    return level + wave * np.sin(2 * np.pi * (t - 8) / 24) + raised


def _not_negative(f: Callable[[Array], Array], t: Array) -> Array:
    """Rounding can take an interpolant that touches zero just below it."""
    return np.maximum(f(t), 0)


_SHAPES: dict[str, tuple[str, Callable[[], Rate]]] = {
    "peak": ("Afternoon peak", peaked_rate),
    "spike": ("Narrow spike", lambda: peaked_rate(5, 1)),
    "wave": ("Gentle wave", lambda: peaked_rate(1, 10)),
    "humps": ("Two humps", lambda: _humps(1, 0, (9, 1.5, 7), (18, 2, 5))),
    "night": ("Quiet night", lambda: _humps(0.2, 0, (13, 2.2, 10))),
    "steps": ("Steps", lambda: PiecewiseRate([0, 7, 11.5, 14, 19, 24], [1, 5, 9, 4, 2])),
    "flat": ("Flat", lambda: PiecewiseRate(DAY, [4])),
}
SHAPE_TITLES = {name: title for name, (title, _) in _SHAPES.items()}


def true_rate(name: str = "peak") -> Rate:
    """Return a ready-made synthetic rate over 24 hours, to generate from and to fit.

    Parameters
    ----------
    name
        "peak", "spike", "wave", "humps", "night", "steps" or "flat". For other shapes use
        `peaked_rate` or `drawn_rate`.

    Examples
    --------
    >>> float(iu.true_rate("flat").integral(24))
    96.0
    """
    return _shape(_checks.choice(name, "name", _SHAPES))


@cache
def _shape(name: str) -> Rate:
    return _SHAPES[name][1]()
