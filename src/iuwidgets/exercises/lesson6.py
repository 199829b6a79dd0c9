"""Lesson 6: bias."""

import itertools
import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from scipy.special import fdtri

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, Points, contour
from ._functions import Function, Task, calls
from ._numbers import NORMAL, Key, Z
from ._pictures import Picture


def design(k: int, reach: float) -> Array:
    return np.vstack([_corners(k), reach * np.eye(k), -reach * np.eye(k), np.zeros(k)])


def bias(covariance: Array, hessian: Array) -> float:
    return float(np.trace(covariance @ hessian) / 2)


def _corners(k: int, levels: tuple[int, ...] = (-1, 1)) -> Array:
    return np.array(list(itertools.product(levels, repeat=k)), dtype=float)


def _in_order(points: Array) -> Array:
    return np.array(sorted(points.round(6).tolist())) if points.ndim == 2 else points


def _present(gap: Any, service: Any) -> Any:
    """The mean number at one server with room for ten, from the mean gap and the mean service."""
    weights = np.power.outer(service / gap, np.arange(11))
    return weights @ np.arange(11) / weights.sum(axis=-1)


def _curvature(means: Array, a: Array, b: Array) -> float:
    """The second derivative of `_present` along two directions, by central differences."""
    return sum(i * j * _present(*means + 1e-3 * (i * a + j * b)) for i, j in _corners(2)) / 4e-6


def _quadratic(x: Array, y: Array) -> Array:
    return np.stack([np.ones_like(x), x, y, x * y, x**2, y**2], axis=-1)


def _fitted(design: Function | None, width: Annotated[float, 0.05, 3] = 1.0) -> Picture:
    def response(x: Any, y: Any) -> Any:
        """At so many standard errors from the means 2 and 1, with 40 observations of each."""
        return _present(2 * (1 + x / math.sqrt(40)), 1 + y / math.sqrt(40))

    grid = np.linspace(-1, 1, 61) * max(3, 1.65 * width)
    across, up = np.meshgrid(grid, grid)
    levels = {level: f"{level:g}" for level in (0.5, 1, 2, 4)}
    marks = contour(grid, grid, response(across, up), levels, "data", "The true response")
    caption = ""
    if design is not None:
        x, y = width * design(2, math.sqrt(2)).T
        beta = np.linalg.lstsq(_quadratic(x, y), response(x, y), rcond=None)[0]
        lines = contour(grid, grid, _quadratic(across, up) @ beta, levels, "bias", "Its quadratic")
        marks += [replace(line, width=2.2) for line in lines if isinstance(line, Line)]
        marks.append(Points(x, y, "fit", "Your design", size=6))
        near = 1e-3 * np.array([1, -1, 0, 0]), 1e-3 * np.array([0, 0, 1, -1])
        exact = np.sum(response(*near) - response(0, 0)) / 2e-6
        caption = (
            f"Your design's quadratic gives a bias of {beta[4] + beta[5]:.3f}. The true curvature "
            f"at its centre gives {exact:.3f}."
        )
    x_axis, y_axis = (
        Axis(f"{name} (standard errors from its estimate)", grid[0], grid[-1])
        for name in ("Mean gap", "Mean service")
    )
    return [Chart("The mean number present", x_axis, y_axis, tuple(marks), "")], caption


def _falling(bias: Function | None) -> Picture:
    sizes, means = np.array([10, 20, 40, 80, 160, 320, 640]), np.array([2.0, 1.0])
    real = []
    for m in sizes:
        # The estimate of the traffic is the truth times a ratio of two gamma variables.
        ratios = fdtri(2 * m, 2 * m, (np.arange(4000) + 0.5) / 4000)
        real.append(_present(2, ratios).mean() - _present(2, 1))
    marks: list[Mark] = [Points(sizes, real, "truth", "The true bias", size=5)]
    caption = ""
    if bias is not None:
        steps = np.eye(2)
        hessian = np.array([[_curvature(means, a, b) for a in steps] for b in steps])
        yours = [bias(np.diag(means**2 / m), hessian).item() for m in sizes]
        marks.append(Line(sizes, yours, "bias", "Your ½ tr(ΩH)"))
        caption = (
            f"With 40 observations you predict {yours[2]:.3f}, and the truth is {real[2]:.3f}."
        )
    x = Axis("Observations of each input (m)", 8, 800, "log", tuple((m, str(m)) for m in sizes))
    y = Axis.around("Bias (customers)", real, log=True)
    return [Chart("Bias against the amount of data", x, y, tuple(marks), "")], caption


TASKS = {
    "6.A": Task(
        bias,
        "one number",
        calls(
            bias,
            ([[0.5, 0], [0, 0.2]], [[2.0, 0], [0, 6]]),
            ([[2.0, 1], [1, 3]], [[4.0, 5], [5, -2]]),
            ([[1.0, 0], [0, 2]], [[0.0, 3], [3, 0]]),
            ([[0.0013]], [[-0.7]]),
            ([[2, -0.7, 0.3], [-0.7, 1, 0], [0.3, 0, 5]], [[1, 4, -2], [4, -3, 1], [-2, 1, 0.3]]),
        ),
        "Multiply the two matrices with `@`, add up the diagonal with np.trace, and halve.",
        {
            "The Taylor series has a ½ in front of this term.": lambda c, h: 2 * bias(c, h),
            "That leaves out the covariances. For a matrix product use `@`, not `*`.": (
                lambda c, h: np.trace(c * h) / 2
            ),
            "The trace adds up only the diagonal of the product.": lambda c, h: np.sum(c @ h) / 2,
            "Multiply first, and take the trace of the product.": (
                lambda c, h: np.trace(c) * np.trace(h) / 2
            ),
            "Keep the sign. A response that bends down gives a bias below zero.": (
                lambda c, h: abs(bias(c, h))
            ),
        },
        _falling,
    ),
    "6.B": Task(
        design,
        "a row of k numbers for each point",
        calls(design, (2, 1.5), (1, 3), (3, 2), (4, 0.625), (5, math.sqrt(5)), tidy=_in_order),
        "There are 2ᵏ corners, 2k axial points and one centre point, in any order.",
        {
            "Add the centre point.": lambda k, reach: design(k, reach)[:-1],
            "Add the axial points: corners alone cannot tell which parameter bends.": (
                lambda k, reach: np.vstack([_corners(k), np.zeros(k)])
            ),
            "Each parameter needs an axial point on both sides.": (
                lambda k, reach: np.vstack([_corners(k), reach * np.eye(k), np.zeros(k)])
            ),
            "The axial points lie at ±reach, and not at ±1.": lambda k, reach: design(k, 1),
            "The axial points lie at ±reach, and not at ±k.": lambda k, reach: design(k, k),
            "The corners lie at ±1.": lambda k, reach: reach * design(k, 1),
            "That is right for two parameters. Make it work for any k.": (
                lambda k, reach: design(2, reach)
            ),
        },
        _fitted,
    ),
}


_CURVATURE, _SPREAD = 6 * 2, 2**2 / 20
_RELEVANT, _ERRORS_AWAY = math.sqrt(0.3 * 2**2), Z + NORMAL.inv_cdf(0.8)


KEYS = {
    "6.1": Key(
        _CURVATURE * _SPREAD / 2,
        "Take half of η″(θ) × the variance of a mean of 20 observations.",
        {
            _CURVATURE * _SPREAD: "The Taylor series has a ½ in front of this term.",
            _CURVATURE * 2**2 / 2: "That is for one observation. The estimate is a mean of 20.",
            _CURVATURE * (2 / 20) / 2: "An exponential's variance is the square of its mean.",
        },
    ),
    "6.2": Key(
        50 * 2**4,
        "Keep a²√r the same.",
        {
            50 * 2: "The standard error goes as 1/a², and only as 1/√r.",
            50 * 2**2: "The standard error is four times as large, and it falls only as 1/√r.",
        },
        tolerance=0,
    ),
    "6.3": Key(
        _RELEVANT / _ERRORS_AWAY,
        "Work out γ from the input variance. It must be 1.96 + 0.84 standard errors from zero.",
        {
            _RELEVANT: "That is γ. Now find the standard error that would detect it.",
            _RELEVANT / Z: "That gives a power of only 50%.",
            0.3 * 2 / _ERRORS_AWAY: "The 0.3 is inside the square root.",
            math.sqrt(0.3 * 2) / _ERRORS_AWAY: "2 is the standard deviation, so the variance is 4.",
        },
    ),
}
