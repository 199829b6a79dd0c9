"""Lesson 3: splines and the penalty."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from scipy.optimize import minimize

import iuwidgets as iu

from .._checks import Array
from ..charts.marks import Line
from ..charts.rates import rate_chart
from ._functions import Function, Task, calls
from ._numbers import Key
from ._pictures import Picture


def score(rates: Array, counts: Array, hours: float, penalty: float) -> float:
    return _likelihood(rates, counts, hours) - penalty / 2 * np.sum(np.diff(rates, 2) ** 2)


def _likelihood(rates: Array, counts: Array, hours: float) -> float:
    return np.sum(counts * np.log(rates) - hours * rates)


def _smoothed(score: Function | None, penalty: Annotated[float, 0, 10_000] = 1) -> Picture:
    truth, edges = iu.true_rate("peak"), np.linspace(0, 24, 49)
    data = iu.generate(truth, 15, rng=1)
    chart = rate_chart({}, data=data, truth=truth)
    if score is None:
        return [chart], ""
    counts, t = data.counts(edges).sum(axis=0), edges[1:] - 0.25
    # In these coordinates the right score is about as curved in every direction, so a search that
    # knows only its values needs few steps at any penalty.
    bends, rough = np.diff(np.eye(48), 2, axis=0), np.maximum(counts, 0.5) / 7.5
    curvature = np.diag(7.5 / rough) + penalty * bends.T @ bends
    start = np.linalg.solve(curvature, np.full(48, 7.5))
    scale = np.linalg.inv(np.linalg.cholesky(curvature)).T

    def rates(x: Array) -> Array:
        return (start + scale @ x).clip(0.01, 50)

    best = minimize(
        lambda x: -score(rates(x), counts, 7.5, penalty).item(),
        np.zeros(48),
        method="L-BFGS-B",
        options={"maxiter": 40},
    )
    delta = 24 * np.mean(abs(rates(best.x) - truth(t)))
    fit = Line(t, rates(best.x), "spline", "Your score's best curve")
    caption = f"With the penalty {penalty:g}, the error δ is {delta:.1f} arrivals a day."
    return [replace(chart, marks=(*chart.marks, fit))], caption


TASKS = {
    "3.A": Task(
        score,
        "one number",
        calls(
            score,
            ([1.0, 2, 3], [4, 1, 0], 2, 0),
            ([1.0, 2, 3], [4, 1, 0], 2, 10),
            ([1.0, 4, 1, 1], [2, 3, 0, 1], 3, 2),
            ([0.3, 1.7, 2.4, 0.6, 0.05, 1.2], [1, 4, 9, 2, 3, 5], 1.5, 0.3),
            ([6.0, 7.5, 6.5], [30, 41, 28], 4.5, 1),
        ),
        "Sum counts × log(rates) − hours × rates. Take off penalty / 2 × the squared bends.",
        {
            "That is the likelihood alone. Take off the penalty.": (
                lambda r, c, h, p: score(r, c, h, 0)
            ),
            "Bending should cost: subtract the penalty.": lambda r, c, h, p: score(r, c, h, -p),
            "The penalty has a ½ in front.": lambda r, c, h, p: score(r, c, h, 2 * p),
            "That charges for slope. A bend is np.diff(rates, 2).": (
                lambda r, c, h, p: _likelihood(r, c, h) - p / 2 * np.sum(np.diff(r) ** 2)
            ),
            "Square each bend before you add, or ups and downs cancel.": (
                lambda r, c, h, p: _likelihood(r, c, h) - p / 2 * np.sum(np.diff(r, 2)) ** 2
            ),
            "Square the bends.": (
                lambda r, c, h, p: _likelihood(r, c, h) - p / 2 * np.sum(np.diff(r, 2))
            ),
            "Take off hours × rates, or higher is always better.": (
                lambda r, c, h, p: score(r, c, 0, p)
            ),
            "Multiply the rates by the hours watched.": lambda r, c, h, p: score(r, c, 1, p),
            "That is minus the score. Higher should be better.": lambda *given: -score(*given),
        },
        _smoothed,
    )
}


def _spline_against_bins() -> Key:
    truth = iu.true_rate("humps")
    data = iu.generate(truth, 10, rng=3)
    spline = iu.fit_error(iu.fit_spline(data), truth).delta
    hourly = iu.fit_error(iu.fit_piecewise(data, range(25)), truth).delta
    return Key(
        spline / hourly,
        "Hourly pieces have edges=range(25), and iu.fit_error(fit, truth).delta is δ.",
        {
            hourly / spline: "That is upside down: the spline's error goes on top.",
            spline: "That is the spline's δ. Divide it by that of the hourly pieces.",
        },
        tolerance=0.02,
    )


KEYS = {
    "3.1": Key(
        (3 + 4 * 9 + 6) / 6,
        "Multiply each coefficient by its B-spline's height at the knot, and add.",
        {
            9: "The two neighbouring B-splines are above zero there too.",
            (3 + 9 + 6) / 3: "The middle B-spline counts four times as much as each neighbour.",
            3 + 9 + 6: "Multiply each coefficient by its B-spline's height first.",
        },
    ),
    "3.2": Key(
        24 * (2 / 8) ** 2,
        "Differentiate twice, square, and integrate from 0 to 24.",
        {
            24 * 2 / 8: "Square the second derivative before you integrate.",
            (2 / 8) ** 2: "Now integrate that constant over the 24 hours.",
            24 / 8**2: "The second derivative of t² is 2, not 1.",
        },
    ),
    "3.3": _spline_against_bins,
}
