"""Lesson 10: how many servers?"""

from typing import Annotated

import numpy as np

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, Points, stair
from ._functions import Function, Task, calls
from ._numbers import Key
from ._pictures import Days, Picture


def roster(loads: Array, assurance: float) -> Array:
    return _staffed(np.quantile(loads, assurance, axis=0))


def _staffed(load: Array) -> Array:
    return np.ceil(load + np.sqrt(load))


def _rosters(
    roster: Function | None, days: Days = 10, assurance: Annotated[float, 0.5, 0.99] = 0.9
) -> Picture:
    """A large help line, whose days differ by 20% and whose calls last a tenth of an hour."""
    edges, rng = np.arange(8, 21), np.random.default_rng(1)
    truth = np.array([17, 33, 41, 37, 27, 24, 27, 31, 33, 29, 21, 12])
    studies = rng.poisson(10 * truth * rng.gamma(25, 1 / 25, (200, days, 1))) / 10
    loads = [rng.multinomial(days, np.full(days, 1 / days), 200) @ x / days for x in studies]
    need, charts, lines = _staffed(truth), [], []
    x, y = Axis.of_time((8, 20), "h"), Axis("Agents", 0, 70)
    for level in 0.5, assurance:
        marks: list[Mark] = [Line(*stair(edges, need), "truth", "Truly needed", dashed=True)]
        if roster is not None:
            rosters = np.array([roster(each, level) for each in loads])
            # Each study has its own place within the hour.
            at, shown = np.add.outer(np.linspace(0.1, 0.9, 30), edges[:-1]), rosters[:30]
            for chosen, role, label in (
                (shown >= need, "fit", "Enough"),
                (shown < need, "wrong", "Short"),
            ):
                marks.append(Points(at[chosen], shown[chosen], role, label, size=1.8))
            lines.append(
                f"With assurance {level:g}, rosters are short in {np.mean(rosters < need):.0%} "
                f"of their hours, and average {rosters.sum(axis=1).mean():.0f} agent-hours."
            )
        charts.append(Chart(f"Rosters with assurance {level:g}", x, y, tuple(marks), ""))
    return charts, "\n".join(lines)


# Each quantile that is asked for is one of the loads, so its several definitions agree.
_LOADS = np.array(
    [[3, 5, 1, 4, 2, 6, 7, 30, 10, 8, 9], [20, 90, 24, 16, 18, 40, 21, 17, 26, 19, 23]]
).T
TASKS = {
    "10.A": Task(
        roster,
        "one whole number for each hour, which is a column",
        calls(
            roster,
            ([[4.0, 10, 30]] * 2, 0.9),
            (_LOADS, 0.9),
            (_LOADS, 0.5),
            (_LOADS[:5] / 7, 0.25),
            ([[0.3, 4.05, 6.2, 0, 120.4]] * 3, 0.99),
        ),
        "Take each column's quantile with np.quantile(..., axis=0), add its root, and round up.",
        {
            "Round up, with np.ceil: part of an agent cannot take a call.": (
                lambda x, p: (q := np.quantile(x, p, axis=0)) + np.sqrt(q)
            ),
            "Round up, and not to the nearest.": (
                lambda x, p: np.round((q := np.quantile(x, p, axis=0)) + np.sqrt(q))
            ),
            "That only covers the load. Add its square root.": (
                lambda x, p: np.ceil(np.quantile(x, p, axis=0))
            ),
            "That staffs for the mean load. Use the quantile.": lambda x, p: _staffed(x.mean(0)),
            "That is the low tail. A safe roster plans for a high load.": (
                lambda x, p: roster(x, 1 - p)
            ),
            "np.percentile counts to 100. Use np.quantile.": lambda x, p: roster(x, p / 100),
            "Each hour needs a quantile of its own: use axis=0.": lambda x, p: roster(x.ravel(), p),
        },
        _rosters,
    )
}


KEYS = {
    "10.1": Key(
        110,
        "Work out the load, and add its square root.",
        {
            100: "That is the load. With no margin, the queue would never settle.",
            1235: "That uses the rate. The load is rate × mean call, in one time unit.",
            200: "The margin is the square root of the load.",
        },
        tolerance=0,
    ),
    "10.2": Key(
        0.9**12,
        "Multiply the chances of independent events.",
        {
            0.9: "That is for one shift. All twelve must meet the target.",
            1 - 0.9**12: "That is the chance that at least one shift misses.",
        },
        share=True,
    ),
    "10.3": Key(
        12 - 12 / 3,
        "The price goes as the standard error, which falls as 1/√m.",
        {
            12 / 3: "That is the price that remains. How much is saved?",
            12 - 12 / 9: "It is the variance that falls as 1/m. The price goes as its root.",
        },
        tolerance=0,
    ),
}
