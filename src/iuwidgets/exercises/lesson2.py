"""Lesson 2: piecewise rates."""

import math
from dataclasses import replace
from statistics import mean, variance
from typing import Annotated

import numpy as np

import iuwidgets as iu

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Line, stair
from ..charts.rates import rate_chart
from ._functions import Case, Function, Task, calls
from ._numbers import TAKE_THE_ROOT, Key
from ._pictures import Days, Picture


def piece_rates(times: Array, days: int, edges: Array) -> Array:
    return np.histogram(times, edges)[0] / (days * np.diff(edges))


def _steps(
    piece_rates: Function | None, pieces: Annotated[int, 1, 288] = 12, days: Days = 15
) -> Picture:
    truth, edges = iu.true_rate("peak"), np.linspace(0, 24, pieces + 1)
    data = iu.generate(truth, days, rng=1)
    chart = rate_chart({}, data=data, truth=truth)
    assert data.times is not None
    if piece_rates is None:
        return [chart], ""
    t, heights = stair(edges, piece_rates(np.sort(np.concatenate(data.times)), days, edges))
    grid = (np.arange(2400) + 0.5) / 100
    delta = 24 * np.mean(abs(np.interp(grid, t, heights) - truth(grid)))
    y = Axis.around(chart.y.label, heights, truth(grid) * 1.2, zero=True)
    chart = replace(chart, y=y, marks=(*chart.marks, Line(t, heights, "fit", "Your fit")))
    return [chart], f"Your fit's error δ is {delta:.1f} arrivals a day."


_TIMES = [0.5, 1.0, 1.5, 2.5, 3.0, 3.5, 5.0, 7.5]
TASKS = {
    "2.A": Task(
        piece_rates,
        "one rate for each piece",
        [
            *calls(
                piece_rates,
                (_TIMES, 2, [0, 4, 8]),
                (_TIMES, 4, [0, 2, 8]),
                (_TIMES, 1, [0, 6, 7, 8]),
                ([11.9, 9.3, 10.1, 8.3, 9.4, 9.3, 8.48], 3, [8.25, 8.5, 9.75, 13, 24]),
            ),
            Case(
                "With times=[1, 2, 3], days=1, edges=[0, 2, 4]: the arrivals counted, which is the "
                "sum of rate × width. One on an edge belongs to one piece, either of the two",
                lambda function: 2 * function(np.array([1.0, 2, 3]), 1, np.array([0, 2, 4])).sum(),
                3,
            ),
        ],
        "Divide each piece's count by the hours for which it was watched: days × width.",
        {
            "Those are the counts. Divide each by the hours watched.": (
                lambda t, m, e: np.histogram(t, e)[0]
            ),
            "The times come from several days. Divide by the days too.": (
                lambda t, m, e: piece_rates(t, 1, e)
            ),
            "That is the count a day. Divide by each piece's width too.": (
                lambda t, m, e: np.histogram(t, e)[0] / m
            ),
            "Pieces may differ in width: np.diff(edges) gives each its own.": (
                lambda t, m, e: np.histogram(t, e)[0] / (m * (e[1] - e[0]))
            ),
            "Put brackets round days × width, so that you divide by both.": (
                lambda t, m, e: np.histogram(t, e)[0] / m * np.diff(e)
            ),
        },
        _steps,
    )
}


_SHOP_COUNTS = 12, 9, 14, 11, 16
_RATE = mean(_SHOP_COUNTS) / 2.5


def _equal_pieces() -> Key:
    data = iu.generate(iu.true_rate("humps"), 30, rng=2)
    best = len(iu.fit_piecewise(data, equal=True, max_pieces=48).rates)
    return Key(
        best,
        "data.counts(edges) has a row for each day. Add the days up before you square.",
        {best - 1: "Python counts positions from 0, but k starts at 1."},
        tolerance=0,
    )


KEYS = {
    "2.1": Key(
        mean(_SHOP_COUNTS) / 2.5,
        "Divide all the arrivals by all the hours for which the piece was watched.",
        {
            mean(_SHOP_COUNTS): "That is the count a day. Divide by the piece's width too.",
            sum(_SHOP_COUNTS) / 2.5: "The piece was watched on five days. Divide by those too.",
            mean(_SHOP_COUNTS) / 2.3: "Two hours and 30 minutes is 2.5 hours.",
        },
    ),
    "2.2": Key(
        math.sqrt(_RATE / (5 * 2.5)),
        "The variance is the rate divided by (days × width).",
        {
            _RATE / (5 * 2.5): TAKE_THE_ROOT,
            math.sqrt(_RATE / 5): "Divide by the piece's width as well as by the days.",
            math.sqrt(variance(_SHOP_COUNTS) / 5) / 2.5: "That uses the counts' sample variance. "
            "Use the Poisson formula.",
        },
    ),
    "2.3": _equal_pieces,
}
