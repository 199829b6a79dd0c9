"""What a queue reads from its inputs: who comes, what they need, and how long they will wait."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from .._notes import Note, Option
from ..arrivals._rates import checked
from ..inputs.busyness import Busyness, DayShapes
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from ..inputs.service import ServiceByTime
from . import _quantiles

READ = ("arrivals", "service", "busyness", "patience")
_FITTED = "a distribution, such as fit_distribution returns"
_INPUTS = "Inputs(arrivals=rate, service=distribution)"
_KINDS: dict[str, tuple[Any, str]] = {
    "service": (Distribution | ServiceByTime, f"{_FITTED}, or fit_service's result"),
    "busyness": (Busyness | Distribution, "a day factor, such as fit_busyness returns"),
    "patience": (Distribution, _FITTED),
}


def optional(inputs: Inputs | None, name: str) -> Any:
    """The input of this name, checked, or None if there is none."""
    if inputs is None or name not in _checks.instance(inputs, "inputs", Inputs, _INPUTS):
        return None
    return _checked(inputs, name)


def _checked(inputs: Inputs, name: str) -> Any:
    return _checks.instance(inputs[name], f"The input {name!r}", *_KINDS[name])


@dataclass(frozen=True)
class Demand:
    """The inputs of a queue, checked. `unread` names any others."""

    rate: Rate
    service: Distribution | ServiceByTime
    busyness: Busyness | Distribution | None = None
    patience: Distribution | None = None
    unread: tuple[str, ...] = ()

    @classmethod
    def of(cls, inputs: Inputs) -> "Demand":
        _checks.instance(inputs, "inputs", Inputs, _INPUTS)
        rate = checked(inputs["arrivals"], "The input 'arrivals'")
        unread = tuple(name for name in inputs if name not in READ)
        busyness, patience = optional(inputs, "busyness"), optional(inputs, "patience")
        return cls(rate, _checked(inputs, "service"), busyness, patience, unread)

    @property
    def blocks(self) -> tuple[Distribution, ...]:
        return self.service.blocks if isinstance(self.service, ServiceByTime) else (self.service,)

    @property
    def block_ends(self) -> Array:
        """The time of arrival up to which each block of service times holds."""
        inner = self.service.edges[1:-1] if isinstance(self.service, ServiceByTime) else ()
        return np.append(inner, np.inf)

    def blocks_until(self, ends: Array) -> Sequence[Distribution]:
        """The block for the arrivals just before each of these times."""
        if len(blocks := self.blocks) == 1:
            return blocks * len(ends)
        return [blocks[b] for b in np.searchsorted(self.block_ends, ends)]

    @property
    def day_factor(self) -> tuple[float, float]:
        """Its mean, and its squared coefficient of variation."""
        if self.busyness is None or not (mean := self.busyness.mean) > 0:
            return float(self.busyness is None), 0.0
        return mean, max(self.busyness.variance / mean**2, 0)

    @property
    def shapes(self) -> DayShapes | None:
        return getattr(self.busyness, "shapes", None)

    @cached_property
    def random_factor(self) -> Busyness | Distribution | float:
        """The day factor without its recorded days, which are drawn apart."""
        if isinstance(self.busyness, Busyness) and self.shapes is not None:
            return Busyness(self.busyness.squared_cv) if self.busyness.squared_cv else 1.0
        return self.busyness or 1.0

    @property
    def earlier_days(self) -> tuple[float, float]:
        """The mean arrivals of the periods before this one, over its own; and their squared CV.

        They differ from it when it is a particular day, such as a Monday.
        """
        if self.shapes is None or not self.shapes.anchored:
            return 1.0, self.day_factor[1]
        levels = self.shapes.levels
        return float(levels.mean()), self.day_factor[1] + float(levels.var() / levels.mean() ** 2)

    def arrivals(self, edges: Array) -> Array:
        """The expected arrivals between the edges, blocks × intervals."""
        bounds = np.append(-np.inf, self.block_ends).clip(*self.rate.window)
        cumulative = self.rate.integral(edges.clip(bounds[:-1, None], bounds[1:, None]))
        return self.day_factor[0] * np.diff(cumulative).clip(min=0)

    @cached_property
    def customers(self) -> Array:
        """The expected arrivals in each block, in one period."""
        return self.arrivals(np.array(self.rate.window))[:, 0]

    @cached_property
    def means(self) -> Array:
        """The mean service time in each block."""
        with np.errstate(over="ignore"):
            return np.array([block.mean for block in self.blocks]).clip(0, 1e200)

    def cautions(self, measure: str, area: float | None = None) -> list[str]:
        """Warnings. They hold no figures, so that a study of many points gives each only once.

        `area` stands in for the rate's integral over a period.
        """
        notes = []
        if self.unread:
            notes.append(
                f"The queue does not read {' or '.join(map(repr, self.unread))}, which so has no "
                f"effect. The inputs that it reads are called {', '.join(READ)}."
            )
        if measure == "abandon_fraction" and self.patience is None:
            notes.append("There is no input called 'patience', so nobody gives up.")
        if not measure.startswith("mean_in_") and self._often_empty(area):
            notes.append(
                Note(
                    "empty_periods",
                    "Over 1% of periods have no arrivals, and each of those gives an output of 0. "
                    "To do without that convention, use {option}.",
                    option=Option("measure", "mean_in_queue"),
                )
            )
        for name, sources in [
            ("service times", self.blocks),
            ("day factors", [self.busyness or 1.0]),
            ("patience times", [self.patience or 1.0]),
        ]:
            if any(map(_quantiles.often_negative, sources)):
                notes.append(
                    f"Over 0.1% of the {name} are negative, and the queue takes those as 0. "
                    "A gamma or lognormal distribution has none."
                )
        return notes

    def _often_empty(self, area: float | None) -> bool:
        mean, spread = self.day_factor[0], max(self.day_factor[1], 1e-9)
        expected = self.customers.sum() if area is None else mean * area
        return bool(math.log1p(expected * spread) / spread < math.log(100))
