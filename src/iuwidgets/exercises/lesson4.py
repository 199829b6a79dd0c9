"""Lesson 4: thinning and inversion."""

import math
from typing import Any

import numpy as np

import iuwidgets as iu

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, Points, bars
from ._functions import STANDARD_ERRORS, Case, Function, Task
from ._numbers import Key
from ._pictures import Days, Picture
from ._verdict import Mistake


def thin(rate: Function, highest: float, end: float, rng: np.random.Generator) -> Array:
    candidates = _candidates(highest, end, rng)
    return candidates[rng.uniform(0, highest, len(candidates)) < rate(candidates)]


def _candidates(highest: float, end: float, rng: np.random.Generator) -> Array:
    return np.sort(rng.uniform(0, end, rng.poisson(highest * end)))


def _by_last_arrival(rate: Function, highest: float, end: float, rng: Any) -> list[float]:
    kept = [0.0]
    for t in _candidates(highest, end, rng):
        kept += [t] * int(rng.uniform(0, highest) < rate(kept[-1]))
    return kept[1:]


def _by_last_candidate(rate: Function, highest: float, end: float, rng: Any) -> Array:
    t = np.append(0, _candidates(highest, end, rng))
    return t[1:][rng.uniform(0, highest, len(t) - 1) < rate(t[:-1])]


def _days(thin: Function, rate: Function, highest: float, end: float, days: int) -> list[Array]:
    """Many days from the student's function, once they pass the checks that need no statistics."""
    rng = np.random.default_rng(1)
    found = [thin(rate, highest, end, rng) for _ in range(days)]
    if any(times.ndim != 1 for times in found):
        raise Mistake("It should return one list, of all the day's arrival times.")
    if days > 1 and len(found[0]) and all(np.array_equal(times, found[0]) for times in found):
        raise Mistake("Every day is the same. Draw from the `rng` that you are given.")
    pooled = np.concatenate(found)
    if (pooled > end).any():
        raise Mistake("An arrival came after `end`. Test the time before you keep it.")
    if len(np.unique(pooled[pooled > 0])) < 0.9 * np.sum(pooled > 0):
        raise Mistake("The same times keep coming up. Keep each candidate's exact time, once.")
    if (pooled <= 0).any():
        raise Mistake(
            "An arrival came at time 0, or before. Move the clock on first, then judge the "
            "candidate at the new time, and keep that time."
        )
    if any((np.diff(times) < 0).any() for times in found):
        raise Mistake("The times should be in order. Keep the clock's time, and not the gap.")
    return found


def _case(rate: Function, words: str, highest: float, end: float, days: int) -> Case:
    """The mean count in each third of the day and, given many days, the totals' dispersion."""
    figures = 4 if days > 1 else 3

    def run(thin: Function) -> Array:
        found = _days(thin, rate, highest, end, days)
        totals = np.array([len(times) for times in found])
        means = np.histogram(np.concatenate(found), 3, (0, end))[0] / days
        return np.append(means, totals.var() / (totals.mean() or 1))[:figures]

    areas = rate((np.arange(3000) + 0.5) * end / 3000).reshape(3, -1).mean(axis=1) * end / 3
    variances = np.append(areas, 2 + 1 / areas.sum())[:figures] / days
    about = f"With {words}, highest={highest}, end={end}: the count in each third of the day"
    if days > 1:
        about += f", as a mean of {days} days; then variance ÷ mean of the days' totals"
    return Case(about, run, np.append(areas, 1)[:figures], STANDARD_ERRORS * np.sqrt(variances))


def _generated(thin: Function | None, days: Days = 200) -> Picture:
    rate, edges = iu.true_rate("night"), np.arange(25)
    t = np.linspace(0, 24, 241)
    heights = rate(t)
    marks: list[Mark] = [Line(t, heights, "truth", "The rate", dashed=True)]
    caption = ""
    if thin is not None:
        found = _days(thin, lambda at: np.interp(at, t, heights), 10.2, 24, days)
        means = np.histogram(np.concatenate(found), edges)[0] / days
        label = f"Your mean count over {days} days"
        marks.insert(
            0, bars(edges[:-1] + 0.05, edges[1:] - 0.05, 0, means, "fit", label, opacity=0.5)
        )
        marks.append(Points(found[0], 11.5, "kept", "Your first day", shape="tick", size=7))
        caption = (
            f"Your days have {means.sum():.1f} arrivals on average. The area under the rate is "
            f"{rate.integral(24):.1f}."
        )
    x, y = Axis.of_time((0, 24), "h"), Axis("Arrivals per hour", 0, 12.5)
    return [Chart("Do the arrivals follow the rate?", x, y, tuple(marks), "")], caption


TASKS = {
    "4.A": Task(
        thin,
        "a list of arrival times",
        # Long gaps show a rate that is read at the wrong time, and short days a wrong start or
        # finish. The last case shows a limit on the number of candidates.
        [
            _case(lambda t: (1 + t**2) / 5, "the rate (1 + t²)/5", 2, 3, 1000),
            _case(lambda t: 0.2 - t / 50, "the rate 0.2 − t/50", 0.2, 3.2, 3000),
            _case(lambda t: 3 * (abs(t - 2.25) >= 0.75), "the rate 3, 0, 3 by thirds", 5, 4.5, 300),
            _case(lambda t: 260 + 2 * t, "the rate 260 + 2t", 360, 48, 1),
        ],
        "Draw gaps with mean 1 / highest. Keep each candidate with probability rate(t) / highest. "
        "Go on until the clock passes `end`, however many candidates that takes.",
        {
            "That is the classic mistake. Use the rate at the candidate's own time.": (
                _by_last_arrival
            ),
            "The rate is read too early. Move the clock on, and then read it.": _by_last_candidate,
            "Divide the rate by `highest` itself.": (
                lambda r, h, end, rng: thin(lambda t: r(t) * h / (h + 1), h, end, rng)
            ),
            "Every candidate is kept. Thin them.": (
                lambda r, h, end, rng: thin(lambda t: h, h, end, rng)
            ),
            "You keep those that should go. Turn the comparison round.": (
                lambda r, h, end, rng: thin(lambda t: h - r(t), h, end, rng)
            ),
            "Compare with rate(t) / highest, and not with rate(t).": (
                lambda r, h, end, rng: thin(lambda t: h * r(t), h, end, rng)
            ),
            "rng.exponential takes the mean gap, which is 1 / highest.": (
                lambda r, h, end, rng: thin(lambda t: r(t) / h**2, 1 / h, end, rng)
            ),
        },
        _generated,
    )
}


_AREA = 2 * 6 + 6**2 / 2


KEYS = {
    "4.1": Key(
        (2 + 4) / 8,
        "Divide the rate by the majoriser. At which time?",
        {
            (2 + 1) / 8: "That is the classic mistake. Use the rate at the candidate's own time.",
            1 - (2 + 4) / 8: "That is the chance that it is thinned.",
        },
        share=True,
    ),
    "4.2": Key(
        _AREA / (3 * 5 + 3 * 8),
        "Each step is as high as the rate gets within it. Compare the two areas.",
        {
            _AREA / (6 * 8): "That is for the constant majoriser. The first step can be lower.",
            _AREA / (3 * 2 + 3 * 5): "A step must clear the rate at its highest, not at its start.",
            (3 * 5 + 3 * 8) / _AREA: "That is upside down: an efficiency is at most 1.",
        },
        share=True,
    ),
    "4.3": Key(
        math.sqrt(4 + 2 * 10.5) - 2,
        "Integrate the rate to get Λ(t), then solve Λ(t) = 10.5.",
        {
            10.5 - 2: "That solves λ(t) = 10.5. Invert the cumulative rate, Λ.",
            2 * 10.5 + 10.5**2 / 2: "That is Λ(10.5). Go the other way, from a level to a time.",
            math.sqrt(1 + 10.5) - 1: "The integral of t is t²/2.",
        },
    ),
}
