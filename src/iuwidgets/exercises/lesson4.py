"""Lesson 4: thinning and inversion."""

import math
from typing import Any

import numpy as np

import iuwidgets as iu

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, Points, bars
from ._functions import Case, Function, Mistake, Task, limited
from ._numbers import Key, Keys
from ._pictures import Days, Picture

_DAYS = 300
_ENDLESS = "Your loop seems never to end. Move the clock on for every candidate, kept or not."


def thin(rate: Function, highest: float, end: float, rng: np.random.Generator) -> Array:
    candidates = np.sort(rng.uniform(0, end, rng.poisson(highest * end)))
    return candidates[rng.uniform(0, highest, len(candidates)) < rate(candidates)]


def _by_last_arrival(rate: Function, highest: float, end: float, rng: Any) -> list[float]:
    kept = [0.0]
    for t in thin(lambda t: highest, highest, end, rng):
        kept += [t] * int(rng.uniform(0, highest) < rate(kept[-1]))
    return kept[1:]


def _days(thin: Function, rate: Function, highest: float, end: float, days: int) -> list[Array]:
    rng, found = np.random.default_rng(1), []
    for _ in range(days):
        times = thin(limited(rate, _ENDLESS), highest, end, rng)
        if times.ndim != 1:
            raise Mistake("Not yet. It should return one list, of all the day's arrival times.")
        if (times > end).any():
            raise Mistake("Not yet. An arrival came after `end`. Test the time before you keep it.")
        found.append(times)
    if len(found[0]) and all(np.array_equal(times, found[0]) for times in found):
        raise Mistake("Not yet. Every day is the same. Draw from the `rng` that you are given.")
    return found


def _mean_counts(thin: Function, rate: Function, highest: float, end: float) -> Array:
    """In each third of the day, and then the dispersion of the daily totals."""
    days = _days(thin, rate, highest, end, _DAYS)
    totals = np.array([len(times) for times in days])
    means = np.histogram(np.concatenate(days), 3, (0, end))[0] / _DAYS
    return np.r_[means, totals.var(ddof=1) / (totals.mean() or 1)]


def _case(rate: Function, highest: float, areas: list[float], words: str) -> Case:
    about = (
        f"Over {_DAYS} days of 3 hours, with {words} and highest={highest}: each hour's mean "
        "count, then variance ÷ mean of the totals"
    )
    # Five standard errors of the difference between two runs, for the busiest hour.
    noise = 5 * np.sqrt(2 * np.r_[[max(areas)] * 3, 2] / _DAYS)
    return Case((rate, highest, 3), [*areas, 1], about, _mean_counts, noise)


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
        [
            _case(lambda t: 0.5 + t**2, 10, [5 / 6, 17 / 6, 41 / 6], "the rate 0.5 + t²"),
            _case(lambda t: 6 - 2 * t, 8, [5, 3, 1], "the rate 6 − 2t"),
        ],
        "Draw gaps with mean 1 / highest. Keep each candidate with probability rate(t) / highest.",
        {
            "That is the classic mistake. Use the rate at the candidate's own time.": (
                _by_last_arrival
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
            "Far too few are kept. rng.exponential takes the mean gap, 1 / highest.": (
                lambda r, h, end, rng: thin(lambda t: r(t) / h**2, 1 / h, end, rng)
            ),
        },
        _generated,
    )
}

KEYS = Keys()


@KEYS.add("4.1")
def _keeping() -> Key:
    return Key(
        (2 + 4) / 8,
        "Divide the rate by the majoriser. At which time?",
        {
            (2 + 1) / 8: "That is the classic mistake. Use the rate at the candidate's own time.",
            1 - (2 + 4) / 8: "That is the chance that it is thinned.",
        },
        share=True,
    )


@KEYS.add("4.2")
def _efficiency() -> Key:
    area = 2 * 6 + 6**2 / 2
    return Key(
        area / (3 * 5 + 3 * 8),
        "Each step is as high as the rate gets within it. Compare the two areas.",
        {
            area / (6 * 8): "That is for the constant majoriser. The first step can be lower.",
            area / (3 * 2 + 3 * 5): "A step must clear the rate at its highest, not at its start.",
            (3 * 5 + 3 * 8) / area: "That is upside down: an efficiency is at most 1.",
        },
        share=True,
    )


@KEYS.add("4.3")
def _inverting() -> Key:
    return Key(
        math.sqrt(4 + 2 * 10.5) - 2,
        "Integrate the rate to get Λ(t), then solve Λ(t) = 10.5.",
        {
            10.5 - 2: "That solves λ(t) = 10.5. Invert the cumulative rate, Λ.",
            2 * 10.5 + 10.5**2 / 2: "That is Λ(10.5). Go the other way, from a level to a time.",
            math.sqrt(1 + 10.5) - 1: "The integral of t is t²/2.",
        },
    )
