"""Synthetic systems that break the textbook's assumptions as real ones do, and their logs."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .. import _checks
from .._checks import Seed
from ..data import ArrivalData
from ..inputs import Busyness, Distribution, Inputs, LinearRate, ServiceByTime
from ..models import Queue, Schedule, trace_queue

SYSTEM_TITLES = {"hospital": "Emergency department", "help_line": "Help line"}


@dataclass(frozen=True, eq=False, repr=False)
class RealSystem:
    """A synthetic system, in hours: its `model`, its true `inputs`, and any number of its days."""

    title: str
    description: str
    model: Queue
    inputs: Inputs

    def log(self, days: int = 30, *, rng: Seed = None) -> ArrivalData:
        """Each customer's arrival, wait and service. For one seed, more days add to the same."""
        days, rng = _checks.whole(days, "days", at_most=10_000), _checks.generator(rng)
        # Each system closes at night or has a server for everyone, so no day delays the next.
        model = replace(self.model, start="empty")
        traces = [trace_queue(model, self.inputs, rng=rng) for _ in range(days)]
        return ArrivalData.from_times(
            [day.arrivals for day in traces],
            traces[0].window,
            durations=[day.leaves - day.starts for day in traces],
            waits=[day.waits for day in traces],
            abandoned=[day.gave_up for day in traces],
            unit="h",
        )

    def __repr__(self) -> str:
        return f"{self.title}: {self.description}"


def real_system(name: str = "hospital") -> RealSystem:
    """The "hospital", with long stays round the clock, or the "help_line", whose callers leave."""
    return _built(_checks.choice(name, "name", SYSTEM_TITLES))


@cache
def _built(name: str) -> RealSystem:
    return RealSystem(SYSTEM_TITLES[name], *(_hospital() if name == "hospital" else _help_line()))


def _hospital() -> tuple[str, Queue, Inputs]:
    inputs = Inputs(
        arrivals=LinearRate([0, 4, 7, 11, 15, 20, 24], [9, 4, 6, 21, 16, 18, 9], unit="h"),
        service=ServiceByTime([0, 6, 12, 18, 24], [_skewed(m, 0.7) for m in (4, 2.5, 2, 5.5)]),
        busyness=Busyness(0.12**2),
    )
    about = (
        "A synthetic emergency department with about 300 patients a day, who stay for hours, and "
        "longest if they come in the evening."
    )
    return about, Queue(math.inf, "mean_in_system", start="carry_over"), inputs


def _help_line() -> tuple[str, Queue, Inputs]:
    knots, rates = [8, 10, 11, 13, 15, 17, 20], [25, 95, 100, 55, 70, 85, 20]
    inputs = Inputs(
        arrivals=LinearRate(knots, rates, unit="h"),
        service=_skewed(5 / 60, 1.5),
        busyness=Busyness(0.2**2),
        patience=Distribution("exponential", [12 / 60]),
    )
    about = (
        "A synthetic help line with about 800 calls a day, a few of them very long, and callers "
        "who hang up after 12 minutes on average."
    )
    roster = Schedule(np.arange(8, 21), [5, 9, 11, 10, 8, 7, 8, 9, 9, 8, 6, 4])
    return about, Queue(roster), inputs


def _skewed(mean: float, cv: float) -> Distribution:
    variance = math.log1p(cv**2)
    return Distribution("lognormal", [math.log(mean) - variance / 2, math.sqrt(variance)])
