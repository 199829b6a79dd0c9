"""What every result holds: its inputs, its output's name and its caveats."""

import math
from dataclasses import dataclass
from typing import Any

from .. import _checks
from ..core import intervals
from ..data.arrival_data import ArrivalData
from ..inputs.busyness import Busyness
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """`output_label` names the model's output, `unit` is its time unit or "", and `notes` are
    caveats in sentences, which are printed under `_lines`."""

    inputs: Inputs
    output_label: str = "Output"
    unit: str = ""
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.inputs.names

    def _lines(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n  ".join([*self._lines(), *self.notes])


def about(source: Any, inputs: Inputs) -> dict[str, Any]:
    """A `Result`'s fields, named as in a scenario or a result, or by a model such as `Queue`."""
    if hasattr(source, "output_label") and not callable(source):
        return {"inputs": inputs, "output_label": source.output_label, "unit": source.unit}
    units = [each.unit for each in inputs.values() if isinstance(each, Rate)]
    unit = units[0] if units and getattr(source, "unit_kind", "") == "time" else ""
    return {"inputs": inputs, "output_label": str(getattr(source, "label", "Output")), "unit": unit}


def limits_of(model: Any) -> tuple[float, float]:
    """The least and the greatest value that a model says its output can take."""
    return getattr(model, "limits", (-math.inf, math.inf))


def t_interval(centre: float, error: float, freedom: float, level: float) -> tuple[float, float]:
    return intervals.t_interval(centre, error, freedom, _checks.probability(level, "level"))


def counted_in(fitted: object) -> str:
    """What an input's sample size counts."""
    timed = fitted.data if isinstance(fitted, Busyness) else fitted
    if not isinstance(timed, Rate | ArrivalData):
        return "observations"
    hours = timed.cycle / {"h": 1, "min": 60, "s": 3600}.get(timed.unit, math.inf)
    return {24.0: "days", 168.0: "weeks"}.get(hours, "periods")
