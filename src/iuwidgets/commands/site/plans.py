"""Which settings of each page are computed, and the words that differ where there is no kernel.

A step has a scene for every combination of its controls' stops, so each stop added here
multiplies the site's size and the time that it takes to build.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Menu:
    """A few named values, in place of a setting that is typed or dragged."""

    label: str
    options: Mapping[str, Any]


# Stops by setting. The first is the likeliest to be moved, and all its scenes load together.
Offer = Mapping[str, Sequence[Any] | Menu]


@dataclass(frozen=True)
class Plan:
    """What is offered outside the story and at each step, by title. `wording` replaces passages
    of the story, the menus and the scenes; a note that it empties is left out."""

    free: Offer
    steps: Mapping[str, Offer]
    wording: Mapping[str, str] = field(default_factory=dict)


_OBSERVATIONS = (10, 20, 50, 100, 200, 400, 1000, 2000, 5000)
_RUNS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_SHAPES = ("peak", "spike", "wave", "humps", "night", "steps", "flat")
_STAFFINGS = ("proportional", "constant", "constant_high")
_SWITCH = (False, True)

_DATA = {"size": _OBSERVATIONS, "seed": range(6, 11)}
_INTERVALS = {"size": _OBSERVATIONS, "replications": _RUNS, "seed": (6, 7, 8)}
_PRECISE = Plan(
    _INTERVALS,
    {
        "A car park": {"size": (10, 100, 1000), "seed": (1, 2, 3)},
        "All that the planner knows": _DATA,
        "A fit to the observations": _DATA,
        "An answer from the fit": {
            "replications": _RUNS,
            "size": (20, 50, 100, 400, 1000),
            "seed": (6, 7, 8),
        },
        "Was that just bad luck?": {"size": (20, 100, 1000), "replications": (20, 100, 500)},
        "An honest interval": _INTERVALS,
        "Challenge: make the usual interval true": {
            "size": (20, 100, 400, 1000, 2000, 5000),
            "replications": (20, 100, 500),
        },
    },
)

_NO_BREAKPOINTS = {
    "Drag a breakpoint, or use the arrow keys on it. Double-click the chart to add one; "
    "double-click one, or press Delete, to remove it.": ""
}
_DAYS = (3, 7, 15, 40, 100)
_PIECES = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 21, 24, 32, 40, 48)
_TRIES = {"pieces": range(49), "days": _DAYS}
_BUNDLES = {"days": (5, 15, 40, 100), "pieces": (0, 2, 4, 12, 24, 48)}
_FIT = Plan(
    {"pieces": _PIECES, "days": _DAYS, "seed": (1, 2, 3)},
    {
        "Cutting up the day": _TRIES,
        "Keeping score": _TRIES,
        "Too few: bias": _BUNDLES,
        "Too many: variance": _BUNDLES,
        "Let the data place the cuts": {
            "pieces": (0, 2, 5, 12),
            "shape": _SHAPES,
            "days": (3, 15, 100),
            "seed": (1, 2, 3),
        },
        "Challenge: place them yourself": {
            "breakpoints": Menu(
                "Narrow pieces go",
                {
                    "Nowhere: all are equal": (),
                    "Where the rate is high": (12, 13, 14, 15, 16, 17, 18),
                    "Where it is low": (1.5, 3, 4.5, 6, 7.5, 9, 16.5),
                    "Where it is steep": (6, 9, 12, 13.5, 16.5, 19, 22),
                    "At the very top": (13.5, 14, 14.5, 15, 15.5, 16, 16.5),
                },
            )
        },
    },
    {
        "Challenge: place them yourself": "Challenge: place the pieces",
        "Drag the handles along the top of the chart.": "Choose among five ways to cut the day.",
        **_NO_BREAKPOINTS,
    },
)

_PENALTIES = (1e-4, 1e-3, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000, 1e4)
_SMOOTHING = {"penalty": _PENALTIES, "days": _DAYS}
_SCORED = {**_SMOOTHING, "seed": (1, 2, 3)}
_SPLINE = Plan(
    _SCORED,
    {
        "A rate without steps": _SMOOTHING,
        "A sum of bumps": _SMOOTHING,
        "A price on bending": _SMOOTHING,
        "Choosing without the truth": _SCORED,
        "Splines against pieces": {"days": _DAYS, "shape": _SHAPES, "penalty": (0.01, 1, 100)},
        "Challenge: beat the automatic choice": _SMOOTHING,
    },
    _NO_BREAKPOINTS,
)

_MAJORISERS = ("constant", "step", "linear")
_THINNED = {"pieces": (2, 4, 8, 24), "majoriser": _MAJORISERS, "shape": _SHAPES, "seed": (3, 4, 5)}
_WATCHED = {"majoriser": _MAJORISERS, "shape": _SHAPES}
_THINNING = Plan(
    _THINNED,
    {
        "Make too many, then discard some": _WATCHED,
        "Keep or thin?": _WATCHED,
        "Does it work?": _THINNED,
        "A tempting shortcut": {
            "method": ("thinning", "inversion", "mistake"),
            "shape": _SHAPES,
            "seed": (3, 4, 5),
        },
        "Challenge: waste little": {"pieces": (2, 4, 6, 8, 10, 16, 48), "majoriser": _MAJORISERS},
    },
)

_HALL_DAYS = (2, 5, 10, 20, 30, 40, 60, 80, 100, 120, 200, 400)
_HALL = {"size": _HALL_DAYS, "replications": (20, 100, 500, 2000, 10_000), "seed": (6, 7, 8)}
_CALLS = {"size": (5, 10, 40), "staffing": _STAFFINGS}
_UNCERTAINTY = Plan(
    _HALL,
    {
        "Five numbers, all estimated": {"size": (2, 10, 40, 200), "replications": _RUNS},
        "How far out could the answer be?": {"size": (2, 5, 10, 40, 200)},
        "Standard error times slope": _HALL,
        "Or resample": {
            "method": ("taylor", "mean_variance", "bootstrap"),
            "size": (5, 10, 40),
            "seed": (6, 7, 8),
        },
        "A call centre": {"patience": (0, 10, 3, 1)},
        "Change the decision": _CALLS,
        "Challenge: three times as sure": _HALL,
    },
)

_CUSTOMERS = (5, 7, 10, 15, 20, 30, 40, 60, 100, 200, 400, 1000)
_WIDTHS = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3)
_CURVE = {"size": _CUSTOMERS}
_BENT = {"bend": (0, 0.2, 0.4, 0.6, 0.8, 1), "size": _CUSTOMERS}
_TESTED = {"width": _WIDTHS, "size": (10, 20, 40, 100, 400), "seed": (1, 2, 3)}
_BIAS = Plan(
    _TESTED,
    {
        "From an estimate to an answer": _CURVE,
        "Twelve studies": _CURVE,
        "What is to blame?": _BENT,
        "More data": {"size": _CUSTOMERS, "bend": _BENT["bend"]},
        "Measuring the bend": {"width": _WIDTHS, "size": (10, 20, 40, 100), "seed": (1, 2, 3)},
        "A test, with every input": _TESTED,
        "Challenge: not too narrow, not too wide": {
            "width": _WIDTHS,
            "replications": (2, 5, 10, 20, 50, 200, 2000),
        },
    },
)

_SIZES = (10, 20, 50, 100, 200, 400, 600, 900, 1000, 2000, 5000)
_SPENT = {"size": _SIZES, "replications": (10, 20, 50, 100, 200, 500, 1000, 10_000, 100_000)}
_BUDGET = Plan(
    {**_SPENT, "seed": (1, 2, 3)},
    {
        "Three errors": _SPENT,
        "Buy computing": {"replications": _SPENT["replications"], "size": _SIZES},
        "Buy data": _SPENT,
        "Which data?": {
            "target": (0.1, 0.25, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9),
            "size": (20, 100, 400),
            "replications": (10, 100, 1000),
        },
        "A call centre's budget": {"size": (5, 10, 40), "staffing": _STAFFINGS},
        "Challenge: spend wisely": _SPENT,
    },
)

_COUNTED = {"days": (2, 5, 10, 20, 30, 50, 100), "seed": range(1, 9)}
_GAPS = (0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 1, 1.5, 2, 3, 5)
_BUSYNESS = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
_UNEVEN = {"busyness": _BUSYNESS, "variability": _GAPS, "days": (10, 30, 100), "seed": (1, 2, 3)}
_POISSON = Plan(
    _UNEVEN,
    {
        "Variance should equal the mean": _COUNTED,
        "What chance alone does": _COUNTED,
        "Appointments": {"variability": _GAPS, "days": (10, 30, 100), "seed": (1, 2, 3)},
        "Busy days": _UNEVEN,
        "Challenge: fool the hourly check": _UNEVEN,
    },
)

_RECORDED = {"days": (10, 30, 100)}
_REPAIRS = dict.fromkeys(("carry_over", "by_time", "shape", "busyness"), _SWITCH)
_MATCH = Plan(
    {**_REPAIRS, **_RECORDED},
    {
        "A hospital, and its model": {**_RECORDED, "seed": (1, 2, 3)},
        "The two disagree": {**_RECORDED, "seed": (1, 2, 3)},
        "Let people stay the night": {"carry_over": _SWITCH, **_RECORDED},
        "Stays as they really are": {
            **dict.fromkeys(("by_time", "shape", "carry_over"), _SWITCH),
            **_RECORDED,
        },
        "Good days and bad days": {**_REPAIRS, **_RECORDED},
        "Challenge: repair a help line": dict.fromkeys(("patience", *_REPAIRS), _SWITCH),
    },
)

_TARGETS, _RECORDS = (0.1, 0.2, 0.3), (5, 10, 30, 60)
_ROSTERS = {"plan": ("own", "lean", "assured"), "size": _RECORDS, "target": _TARGETS}
_SERVERS = Plan(
    _ROSTERS,
    {
        "A help line": {"target": _TARGETS, "seed": (1, 2, 3)},
        "Move the hours to the calls": _ROSTERS,
        "But the demand is an estimate": _ROSTERS,
        "What data are worth": _ROSTERS,
        "Challenge: a roster of your own": {
            "roster": Menu(
                "Your roster",
                {
                    "Nine all day": "9 9 9 9 9 9 9 9 9 9 9 9",
                    "Twelve all day": "12 12 12 12 12 12 12 12 12 12 12 12",
                    "The demand, plus one": "4 6 9 9 7 6 6 7 8 7 6 4",
                    "The demand, plus three or four": "6 10 12 11 9 8 9 10 10 9 7 6",
                    "The demand, times 1.6": "4 9 13 12 9 8 8 10 11 10 7 5",
                    "More in the morning": "10 10 10 10 9 9 9 9 8 8 8 8",
                },
            )
        },
    },
    {
        ", and you can drag any shift up or down": "",
        "Challenge: a roster of your own": "Challenge: choose a roster",
        "Drag the shifts, or use the arrow keys on them. Take from the quiet hours first.": (
            "Choose among six rosters. Predict from the first chart which will do."
        ),
        "Yours": "Nine all day",
        "The roster: drag a shift": "The roster",
        "Drag a roster over the demand": "Set a roster against the demand",
    },
)

# The slowest to build come first, so that the processes finish together.
PLANS = {
    "servers": _SERVERS,
    "match": _MATCH,
    "uncertainty": _UNCERTAINTY,
    "spline": _SPLINE,
    "precise": _PRECISE,
    "fit": _FIT,
    "bias": _BIAS,
    "thinning": _THINNING,
    "budget": _BUDGET,
    "poisson": _POISSON,
}
