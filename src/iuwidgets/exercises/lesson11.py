"""Lesson 11: will it hold next month?"""

from functools import partial
from typing import Annotated

import numpy as np

from .._checks import Array
from ..charts.answers import trial_marks
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark
from ._functions import Function, Task, calls
from ._numbers import Key
from ._pictures import Picture


def backtest(waits: Array, m: int, h: int) -> Array:
    return _trials(waits, m, h)


def _trials(
    waits: Array,
    m: int,
    h: int,
    *,
    peek: int = 0,
    grow: bool = False,
    luck: float = 1,
    ddof: int = 1,
    spare: int = 1,
    step: int = 0,
) -> Array:
    """The keywords make the usual mistakes."""
    rows = []
    for start in range(m, len(waits) - h + spare, step or h):
        past = waits[0 if grow else start - m : start + min(peek, h)]
        half_width = 1.96 * past.std(ddof=ddof) * np.sqrt(luck / h + 1 / m)
        followed = waits[start : start + h].mean()
        rows.append([past.mean() - half_width, past.mean() + half_width, followed])
    return np.array(rows)


def _months(
    backtest: Function | None,
    m: Annotated[int, 7, 364] = 364,
    season: Annotated[float, 0, 0.9] = 0.0,
) -> Picture:
    """Three years of trials on synthetic daily waits that average 3 minutes."""
    day = np.arange(-364, 39 * 28)
    level = 3 * (1 + season * np.sin(2 * np.pi * day / 365))
    waits = (level * np.random.default_rng(3).gamma(4, 1 / 4, len(day)))[364 - m :]
    marks: list[Mark] = [Line(day[364:], level[364:], "data", "True mean", dashed=True)]
    caption = ""
    if backtest is not None:
        low, high, followed = backtest(waits, m, 28).T
        marks += trial_marks(
            np.arange(0, 28 * len(low), 28, dtype=float), 28, np.column_stack([low, high]), followed
        )
        held = np.sum((low <= followed) & (followed <= high))
        caption = f"{held} of {len(low)} held. They are {np.mean(high - low):.2f} minutes wide."
    x, y = Axis("Day", -14, 40 * 28), Axis("Mean wait (min)", 0, 7)
    return [Chart("Each month's interval, and what followed", x, y, tuple(marks), "")], caption


_WAITS = np.array([3.5, 1, 4, 1.5, 9, 2, 6.25, 5, 3, 0, 8, 12.5, 7, 9.5, 3, 2, 0.5])
TASKS = {
    "11.A": Task(
        backtest,
        "a row of (low, high, followed) for each trial",
        calls(
            backtest,
            (_WAITS[:8], 4, 2),
            (_WAITS, 5, 3),
            (_WAITS[:16], 3, 5),
            (_WAITS[:6] / 70, 2, 1),
        ),
        "For each start in range(m, len(waits) - h + 1, h), learn from waits[start - m : start], "
        "and compare with the mean of waits[start : start + h].",
        {
            "That has seen the days that it predicts. Stop the history before them.": (
                partial(_trials, peek=10**6)
            ),
            "That has seen the first day that it predicts.": partial(_trials, peek=1),
            "Learn from the last m days only.": partial(_trials, grow=True),
            "That is an interval for the long-run mean. Add 1/h for the coming days' own luck.": (
                partial(_trials, luck=0)
            ),
            "Use the sample standard deviation, with ddof=1.": partial(_trials, ddof=0),
            "The last trial is missing: it may end on the last day.": partial(_trials, spare=0),
            "Move on h days for each trial, so that no day is predicted twice.": (
                partial(_trials, step=1)
            ),
        },
        _months,
    )
}

KEYS = {
    "11.1": Key(
        1.96 * 2 / 28**0.5,
        "Let m grow in 1.96 S √(1/h + 1/m).",
        {
            0: "That is for the long-run mean. The coming days still have their own luck.",
            1.96 * 2 * (2 / 28) ** 0.5: "That is with 28 days of history. Let 1/m go to 0.",
            2 * 1.96 * 2 / 28**0.5: "That is the whole width. Give half of it.",
        },
    ),
    "11.2": Key(
        360 * 0.5 / 1.5,
        "Divide the days by the factor (1 + ρ) / (1 − ρ).",
        {
            360 * 3: "Linked days are worth fewer independent ones, not more.",
            180: "The factor is (1 + ρ) / (1 − ρ), not 1 / (1 − ρ).",
            360 / 3**0.5: "The factor is on the variance, which already goes as 1/m.",
        },
        tolerance=0,
    ),
    "11.3": Key(
        0.8**6,
        "Multiply the chances of independent events.",
        # Two slips give almost the same number here: 1 − 0.8⁶, and 0.95⁶.
        {1 - 0.8**6: "Use the true chance of 80%, and find the chance that there is no miss."},
        share=True,
    ),
}
