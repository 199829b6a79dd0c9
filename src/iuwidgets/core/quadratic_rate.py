"""A smooth, piecewise-quadratic rate that keeps each interval's mean."""

import numpy as np
from scipy.interpolate import CubicSpline, PPoly

from .types import Array


def quadratic_rate(edges: Array, means: Array, cyclic: bool) -> PPoly:
    """The curve with these means and the least ∫λ′²: the slope of the cubic spline through Λ.

    Its value at an edge is then kept between zero and three times the smaller mean beside it
    (Hyman 1983), so that it is never negative. Chen and Schmeiser (2017) cut it off at zero
    instead, which changes the means.
    """
    widths = np.diff(edges)
    overall = means @ widths / widths.sum()
    excess = np.concatenate([[0], np.cumsum((means - overall) * widths)[:-1], [0]])
    spline = CubicSpline(edges, excess, bc_type="periodic" if cyclic else "natural")
    beside = np.pad(means, 1, mode="wrap" if cyclic else "edge")
    values = np.clip(overall + spline(edges, 1), 0, 3 * np.minimum(beside[:-1], beside[1:]))
    left, right = values[:-1], values[1:]
    square = 3 * (left + right - 2 * means) / widths**2
    slope = (6 * means - 4 * left - 2 * right) / widths
    return PPoly.construct_fast(np.array([square, slope, left]), edges.copy())
