"""Lesson 7: the call centre."""

import math
from typing import Annotated

import numpy as np

import iuwidgets as iu

from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, Points
from ._functions import Function, Task, calls
from ._numbers import Key
from ._pictures import Picture


def error(noise: float, spread: float, bias: float, runs: float, data: float) -> float:
    return math.sqrt(noise**2 / runs + spread**2 / data + (bias / data) ** 2)


_Size = Annotated[float, -1e9, 1e9]


def _remedies(
    error: Function | None, noise: _Size = 0.065, spread: _Size = 0.56, bias: _Size = 0.06
) -> Picture:
    today, times = math.hypot(noise, spread, bias), np.geomspace(1, 100, 41)
    marks: list[Mark] = [Points(1, today, "truth", "This study", size=6)]
    caption = ""
    if error is not None:
        computing = [error(noise, spread, bias, k, 1).item() for k in times]
        data = [error(noise, spread, bias, 1, k).item() for k in times]
        marks += [
            Line(times, computing, "noise", "More replications"),
            Line(times, data, "input", "More data"),
        ]
        caption = (
            f"The error is {today:.2f} now. Ten times the replications leave {computing[20]:.2f}, "
            f"and ten times the data leave {data[20]:.2f}."
        )
    ticks = tuple((k, f"×{k}") for k in (1, 3, 10, 30, 100))
    x = Axis("Effort, as a multiple of this study's", 0.9, 110, "log", ticks)
    y = Axis.around("Root mean squared error", today, zero=True)
    return [Chart("Which remedy works?", x, y, tuple(marks), "")], caption


TASKS = {
    "7.A": Task(
        error,
        "one number",
        calls(
            error,
            (2, 6, 3, 1, 1),
            (12, 4, 0, 16, 1),
            (2, 12, 12, 1, 4),
            (0.03, 0.05, -0.07, 2.5, 0.5),
            (1.7, 0.9, -2.3, 0.25, 3),
        ),
        "Square each part. Divide by runs, by data and by data², add, and take the root.",
        {
            "That is the mean squared error. Take its square root.": lambda *x: error(*x) ** 2,
            "Squared errors add; the errors themselves do not.": (
                lambda s, i, b, n, m: s / math.sqrt(n) + i / math.sqrt(m) + b / m
            ),
            "The bias falls as 1/m, so its square falls as 1/m².": (
                lambda s, i, b, n, m: error(s, i, b * math.sqrt(m), n, m)
            ),
            "More data shrink the bias too.": lambda s, i, b, n, m: error(s, i, b * m, n, m),
            "It is the variances that fall as 1/n and 1/m: square, then divide.": (
                lambda s, i, b, n, m: error(s, i, b * m, n**2, m**2)
            ),
            "You are given standard deviations. Square them.": (
                lambda s, i, b, n, m: error(math.sqrt(s), math.sqrt(i), b, n, m)
            ),
        },
        _remedies,
    )
}


_LOAD = 160 * 8 / 60
_SQUARED = 0.2**2 + 0.6**2 / 4 + (0.3 / 4) ** 2


def _fewest_agents() -> Key:
    inputs = iu.scenarios.get("call_centre").fit(10, rng=1)

    def late(agents: int) -> float:
        model = iu.Queue(agents, "late_fraction", threshold=1 / 60)
        return float(iu.simulate(model, inputs, 500, rng=1).mean())

    fewest = next(agents for agents in range(19, 60) if late(agents) <= 0.05)
    return Key(
        fewest,
        "Try each number of agents in turn, with a threshold of 1/60 of an hour.",
        {
            fewest - 1: "With that many, more than 5% of the callers still wait over a minute.",
            fewest + 1: "That meets the target, but so would fewer. Is the threshold 1/60?",
        },
        tolerance=0,
    )


KEYS = {
    "7.1": Key(
        _LOAD / 19,
        "The load is rate × mean service time, in one time unit.",
        {
            _LOAD: "That is the load. Share it among the agents.",
            60 * _LOAD / 19: "The rate is for an hour, but the call time is in minutes.",
            19 / _LOAD: "That is upside down: divide the load by the agents.",
        },
        share=True,
    ),
    "7.2": Key(
        math.sqrt(_SQUARED),
        "Noise stays, the input variance falls as 1/m, and so does the bias before it is squared.",
        {
            _SQUARED: "That is the mean squared error. Take its square root.",
            math.hypot(0.2, 0.6, 0.3) / 2: "More data leave the simulation noise as it was.",
            math.hypot(0.2, 0.6 / 2, 0.3 / 2): "The bias falls as 1/m, so its square as 1/m².",
        },
    ),
    "7.3": Key(
        10 * 3**2 - 10,
        "The variance falls as 1/m, so the standard deviation falls as 1/√m.",
        {
            10 * 3**2: "That is the total. You have 10 of those days already.",
            **dict.fromkeys(
                (10 * 3, 10 * 3 - 10), "A third of the s.d. is a ninth of the variance."
            ),
        },
        tolerance=0,
    ),
    "7.4": _fewest_agents,
}
