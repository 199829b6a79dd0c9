"""Lesson 9: does the model match?"""

import math
from typing import Annotated

import numpy as np

import iuwidgets as iu

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, curves
from ._functions import Function, Task, calls
from ._numbers import Key
from ._pictures import Picture


def present(arrivals: Array, stays: Array, times: Array) -> Array:
    return _by(arrivals, times) - _by(arrivals + stays, times)


def _by(events: Array, times: Array) -> Array:
    return np.searchsorted(np.sort(events), times, side="right").astype(float)


def _census(present: Function | None, days: Annotated[int, 3, 100] = 30) -> Picture:
    log, hours = iu.scenarios.real_system("hospital").log(days, rng=1), np.linspace(0.5, 23.5, 24)
    assert log.times is not None
    assert log.durations is not None
    inputs = iu.Inputs(
        arrivals=iu.fit_piecewise(log, range(25)),
        service=iu.fit_distribution(log.durations, "exponential"),
    )
    model = iu.profile(iu.Queue(math.inf, "mean_in_system"), inputs, resamples=0, rng=1).values
    marks: list[Mark] = [Line(hours, model, "fit", "The textbook's model")]
    caption, top = "", [80.0]
    if present is not None:
        arrivals = np.concatenate([24 * day + times for day, times in enumerate(log.times)])
        # The first day is left out, since the log lacks those who came before it.
        times = np.add.outer(24 * np.arange(1, days), hours)
        real = present(arrivals, log.durations, times.ravel()).reshape(times.shape)
        marks.insert(
            0, curves(hours, real, "data", "Your replay: each day", width=0.7, opacity=0.4)
        )
        marks.append(Line(hours, real.mean(axis=0), "truth", "Their mean"))
        caption = (
            f"The mean is {real.mean():.0f} in the records, and {model.mean():.0f} in the model."
        )
        top.append(real.max())
    x, y = Axis.of_time((0, 24), "h"), Axis.around("Patients present", top, zero=True)
    return [Chart("The model beside the recorded days", x, y, tuple(marks), "")], caption


TASKS = {
    "9.A": Task(
        present,
        "one count for each of the times",
        calls(
            present,
            ([1.0, 2, 4], [2.0, 3, 3], [0.5, 2.5, 6, 8]),
            ([1.0, 2, 3], [9.0, 0.5, 1], [2.75, 3.5, 5]),
            ([0.0, 2, 2, 5], [4.0, 1, 1, 0], [0.0, 2, 3, 4, 5]),
            ([30.2, 22.6, 0.4, 23.7], [1.1, 9.3, 50, 0.5], [31.1, 22.5, 24.1, 30.1, 24.1, 49]),
        ),
        "At each time, count those who have arrived and whose arrival + stay is still to come.",
        {
            "That counts everyone who has arrived. Take off those who have left.": (
                lambda a, s, t: _by(a, t)
            ),
            "That counts people who have not arrived yet.": lambda a, s, t: len(a) - _by(a + s, t),
            "A stay is a length. The time of leaving is arrival + stay.": (
                lambda a, s, t: np.sum((a <= t[:, None]) & (t[:, None] < s), axis=1)
            ),
            "People do not leave in the order that they came: sort the times of leaving.": (
                lambda a, s, t: _by(a, t) - np.searchsorted(a + s, t)
            ),
            "Someone who arrives at t is there, and someone who leaves at t is not.": (
                lambda a, s, t: np.sum((a < t[:, None]) & (t[:, None] < a + s), axis=1)
            ),
            "Someone who leaves at t is no longer there: the formula has t < arrival + stay.": (
                lambda a, s, t: np.sum((a <= t[:, None]) & (t[:, None] <= a + s), axis=1)
            ),
        },
        _census,
    )
}


KEYS = {
    "9.1": Key(
        300 / 24 * 3.5,
        "Multiply the arrival rate by the mean stay, in one time unit.",
        {
            300 * 3.5: "That is the patient-hours in a day. Spread them over its 24 hours.",
            300 / 24 / 3.5: "Longer stays mean more people present: multiply by the stay.",
        },
    ),
    "9.2": Key(
        1 - math.exp(-2 / 4),
        "Put t = 2 and τ = 4 in the formula, and divide by λτ.",
        {
            math.exp(-2 / 4): "That is the share that is still missing.",
            1 - math.exp(-2 * 4): "The exponent is −t/τ: divide by the mean stay.",
            2 / 4: "Some of those who came have left already. Use the formula.",
        },
        share=True,
    ),
    "9.3": Key(
        math.hypot(3, 4 / 2),
        "The input variance falls as 1/m. What do more data do to the gap?",
        {
            math.hypot(3, 4) / 2: "More data do not shrink the error of a wrong form.",
            3 + 4 / 2: "Squared errors add; the errors themselves do not.",
            3**2 + 4**2 / 4: "That is the mean squared error. Take its square root.",
        },
    ),
}
