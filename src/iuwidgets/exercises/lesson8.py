"""Lesson 8: your data and model."""

import math
from statistics import mean, pvariance, variance
from typing import Annotated

import numpy as np
from scipy.special import chdtri

import iuwidgets as iu

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Mark, Points, bars
from ._functions import Function, Task, calls
from ._numbers import Key
from ._pictures import Picture


def dispersion(counts: Array) -> Array:
    return counts.var(axis=0, ddof=1) / counts.mean(axis=0)


def _ratios(dispersion: Function | None, intervals: Annotated[int, 1, 24] = 8) -> Picture:
    edges, charts, highest = np.linspace(0, 24, intervals + 1), [], []
    kinds = {"All 28 days": None, "The 20 weekdays": "Mon-Fri"}
    counts = [iu.read_arrivals(iu.sample_csv(), weekdays=x).counts(edges) for x in kinds.values()]
    found = [dispersion(each) for each in counts] if dispersion else []
    x = Axis("Time of day", 0, 24, named=tuple((h, f"{h:02}:00") for h in range(0, 25, 6)))
    y = Axis.around("Variance ÷ mean", *found, [4], zero=True)
    for i, title in enumerate(kinds):
        dof = len(counts[i]) - 1
        low, high = chdtri(dof, [0.975, 0.025]) / dof
        marks: list[Mark] = [bars(0, 24, low, high, "data", "Poisson, 19 times in 20", opacity=0.2)]
        if found:
            marks.append(Points((edges[1:] + edges[:-1]) / 2, found[i], "fit", "Yours", size=5))
            highest.append(np.sum(found[i] > high))
        charts.append(Chart(title, x, y, tuple(marks), ""))
    caption = "Intervals above the band: {} with all the days, and {} with weekdays alone."
    return charts, caption.format(*highest) if found else ""


TASKS = {
    "8.A": Task(
        dispersion,
        "one ratio for each interval, which is a column",
        calls(
            dispersion,
            ([[2, 10], [4, 20], [6, 30]],),
            ([[5, 1, 8], [5, 7, 12]],),
            ([[0, 31, 7, 2], [1, 45, 9, 2], [0, 28, 30, 3], [0, 52, 0, 2]],),
            ([[3], [14], [4], [0], [9], [4], [5]],),
        ),
        "Down each column (axis=0), divide the sample variance by the mean.",
        {
            "A sample variance divides by m − 1: use ddof=1.": lambda x: x.var(0) / x.mean(0),
            "Use the variance, not the standard deviation.": lambda x: x.std(0, ddof=1) / x.mean(0),
            "That compares a day's intervals. Compare the days: axis=0.": lambda x: dispersion(x.T),
            "That pools all the intervals, whose rates differ. Use axis=0.": (
                lambda x: dispersion(x.ravel())
            ),
            "Each interval has its own mean: use axis=0 there too.": (
                lambda x: x.var(0, ddof=1) / x.mean()
            ),
        },
        _ratios,
    )
}


_COUNTS = 31, 45, 28, 52, 39, 45
_RATIO = 1 + 0.1**2 * 400


def _weekends() -> Key:
    weekends, all_days = (
        iu.check_poisson(iu.read_arrivals(iu.sample_csv(), weekdays=days))
        for days in ("Sat-Sun", None)
    )
    return Key(
        weekends.total_dispersion,
        'Read iu.sample_csv() with weekdays="Sat-Sun", and pass it to iu.check_poisson.',
        {
            all_days.total_dispersion: "That is for all seven days. Keep only the weekends.",
            weekends.overall_dispersion: "That is within intervals. Use total_dispersion.",
        },
        tolerance=0.02,
    )


KEYS = {
    "8.1": Key(
        variance(_COUNTS) / mean(_COUNTS),
        "Divide the counts' sample variance by their mean.",
        {
            pvariance(_COUNTS) / mean(_COUNTS): "A sample variance divides by m − 1: use ddof=1.",
            math.sqrt(variance(_COUNTS)) / mean(_COUNTS): "Use the variance, not the s.d.",
        },
    ),
    "8.2": Key(
        math.sqrt(_RATIO),
        "Work out variance ÷ mean for a day's total. A standard error goes as its square root.",
        {
            _RATIO: "That is the ratio of the variances. Take its square root.",
            math.sqrt(_RATIO - 1): "The Poisson variance is still there: add the 1.",
            math.sqrt(1 + 0.1 * 400): "The formula has c², not c.",
        },
    ),
    "8.3": _weekends,
}
