"""Synthetic systems that break the textbook's assumptions as real ones do, and their logs."""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from .. import _checks
from .._checks import Seed
from ..data import ArrivalData
from ..inputs import Busyness, Distribution, Inputs, LinearRate, ServiceByTime
from ..models import Queue, QueueTrace, Schedule, trace_queue

SYSTEM_TITLES = {"hospital": "Emergency department", "help_line": "Help line"}


@dataclass(frozen=True, eq=False, repr=False)
class RealSystem:
    """A synthetic system, in hours, that can write a log of its days. `real_system` gives one.

    Attributes
    ----------
    title, description
        For a heading, and one sentence under it.
    model, inputs
        The queue, and its true inputs.

    Examples
    --------
    >>> iu.scenarios.real_system("help_line").log(3, rng=1).n_periods
    3
    """

    title: str
    description: str
    model: Queue
    inputs: Inputs

    def log(self, days: int = 30, *, rng: Seed = None) -> ArrivalData:
        """Simulate each customer's arrival, wait and service. More days add to a seed's log."""
        days, stream = _checks.whole(days, "days", at_most=10_000), _checks.generator(rng)
        traces = [
            _kept_day(self, rng, day) if isinstance(rng, int) else _day(self, stream)
            for day in range(days)
        ]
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


def _day(system: RealSystem, rng: np.random.Generator) -> QueueTrace:
    # Each system closes at night or has a server for everyone, so no day delays the next.
    return trace_queue(replace(system.model, start="empty"), system.inputs, rng=rng)


@lru_cache(maxsize=512)
def _kept_day(system: RealSystem, seed: int, day: int) -> QueueTrace:
    """A slider asks for the same days again and again. Each takes one draw from the generator."""
    return _day(system, np.random.Generator(np.random.PCG64(seed).advance(day)))


def real_system(name: str = "hospital") -> RealSystem:
    """Return a synthetic system that breaks the textbook's assumptions as real ones do.

    Parameters
    ----------
    name
        "hospital", with long stays round the clock, or "help_line", whose callers give up.

    Examples
    --------
    >>> list(iu.scenarios.real_system("help_line").inputs)
    ['arrivals', 'service', 'busyness', 'patience']
    """
    return _built(_checks.choice(name, "name", SYSTEM_TITLES))


@cache
def _built(name: str) -> RealSystem:
    return RealSystem(SYSTEM_TITLES[name], *(_hospital() if name == "hospital" else _help_line()))


def _hospital() -> tuple[str, Queue, Inputs]:
    stays = [Distribution.from_moments("lognormal", mean, 0.7 * mean) for mean in (4, 2.5, 2, 5.5)]
    inputs = Inputs(
        arrivals=LinearRate([0, 4, 7, 11, 15, 20, 24], [9, 4, 6, 21, 16, 18, 9], unit="h"),
        service=ServiceByTime([0, 6, 12, 18, 24], stays),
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
        service=Distribution.from_moments("lognormal", 5 / 60, 7.5 / 60),
        busyness=Busyness(0.2**2),
        patience=Distribution("exponential", [12 / 60]),
    )
    about = (
        "A synthetic help line with about 800 calls a day, a few of them very long, and callers "
        "who hang up after 12 minutes on average."
    )
    roster = Schedule(np.arange(8, 21), [5, 9, 11, 10, 8, 7, 8, 9, 9, 8, 6, 4])
    return about, Queue(roster), inputs
