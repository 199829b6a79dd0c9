"""Lesson 1: precise but wrong."""

import math
from typing import Annotated, Any

import numpy as np

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Mark, Points, rule, segments
from ._functions import Function, Task, calls
from ._numbers import NORMAL, TAKE_THE_ROOT, Key, Z
from ._pictures import Picture


def interval(outputs: Array, input_variance: float) -> Any:
    return _around(outputs, Z * math.sqrt(outputs.var(ddof=1) / len(outputs) + input_variance))


def _around(outputs: Array, half_width: float) -> Any:
    return outputs.mean() - half_width, outputs.mean() + half_width


def _studies(
    interval: Function | None,
    replications: Annotated[int, 2, 100_000] = 500,
    observations: Annotated[int, 5, 100_000] = 100,
) -> Picture:
    rng, at, m = np.random.default_rng(3), np.arange(1, 101), observations
    means = 5 * rng.gamma(m, size=100) / rng.gamma(m, size=100)
    outputs = [rng.poisson(each, replications).astype(float) for each in means]
    answers = np.mean(outputs, axis=1)
    x, y = Axis("Study, each with new data", 0, 101), Axis.around("Mean cars", answers, [2.5, 8])
    charts, covered = [], []
    for name, variances in ("Usual", 0 * answers), ("Honest", 2 * answers**2 / m):
        marks: list[Mark] = [Points(at, answers, "data", size=2), rule("truth", "Truth", y=5)]
        if interval is not None:
            low, high = np.array(list(map(interval, outputs, variances))).T
            covers = (low <= 5) & (high >= 5)
            for rows, role, label in (covers, "fit", "Covers"), (~covers, "wrong", "Misses"):
                marks.append(segments(at[rows], low[rows], at[rows], high[rows], role, label))
            covered.append(covers.sum())
        charts.append(Chart(f"{name} intervals", x, y, tuple(marks), ""))
    caption = "Of your 100 intervals, {} usual ones cover the truth, and {} honest ones."
    return charts, caption.format(*covered) if covered else ""


TASKS = {
    "1.A": Task(
        interval,
        "two numbers, the lower and the upper limit",
        calls(
            interval,
            ([2.0, 2, 2, 10], 0),
            ([2.0, 2, 2, 10], 5),
            ([7.0, 7, 7], 0.25),
            ([-0.031, 0.012, -0.007, 0.004, -0.058, 0.02, 0.0], 0.00013),
        ),
        "Add S²/n to the input variance, take the root, and go 1.96 times that each way.",
        {
            "The sample variance divides by n − 1: use ddof=1.": (
                lambda y, v: _around(y, Z * math.sqrt(y.var() / len(y) + v))
            ),
            "The answer is a mean of n outputs, so divide S² by n.": (
                lambda y, v: _around(y, Z * math.sqrt(y.var(ddof=1) + v))
            ),
            "That is the usual interval. Add the input variance.": lambda y, v: interval(y, 0),
            "Variances add; standard deviations do not.": (
                lambda y, v: _around(y, Z * (y.std(ddof=1) / math.sqrt(len(y)) + math.sqrt(v)))
            ),
            "Replications do not shrink the input variance: divide only S² by n.": (
                lambda y, v: interval(y, v / len(y))
            ),
            "The input variance is a variance already: do not square it.": (
                lambda y, v: interval(y, v**2)
            ),
            "Take the square root of the variance before you multiply.": (
                lambda y, v: _around(y, Z * (y.var(ddof=1) / len(y) + v))
            ),
            "A 95% interval goes 1.96 standard deviations each way.": (
                lambda y, v: _around(y, math.sqrt(y.var(ddof=1) / len(y) + v))
            ),
            "Here the multiplier is 1.96, and not 2.": (
                lambda y, v: _around(y, 2 * math.sqrt(y.var(ddof=1) / len(y) + v))
            ),
        },
        _studies,
    )
}


_REACH = Z * math.sqrt(5 / 500) / math.sqrt(5 / 500 + 2 * 5**2 / 100)


KEYS = {
    "1.1": Key(
        math.sqrt(5 / 2000),
        "One count has variance λτ, and a mean of n counts has variance λτ/n.",
        {
            5 / 2000: TAKE_THE_ROOT,
            math.sqrt(5): "That is for one replication. The answer is a mean of 2,000.",
            5 / math.sqrt(2000): "A Poisson count's mean is its variance, not its s.d.",
        },
    ),
    "1.2": Key(
        5 / (2 * 5**2 / 1000),
        "Set λτ/n equal to 2(λτ)²/m, and solve for n.",
        {
            5 / (5**2 / 1000): "Two inputs are estimated, so the input variance has a factor 2.",
            5 / (2 * 5 / 1000): "The input variance has (λτ)², not λτ.",
        },
        tolerance=0,
    ),
    "1.3": Key(
        2 * NORMAL.cdf(_REACH) - 1,
        "Measure the usual half-width in standard deviations of the whole error.",
        {
            0.95: "That is what the interval promises. It leaves out the input variance.",
            NORMAL.cdf(_REACH): "The error can be too large on either side: take off both tails.",
            2 - 2 * NORMAL.cdf(_REACH): "That is the chance of missing the truth.",
        },
        tolerance=0.02,
        share=True,
    ),
}
