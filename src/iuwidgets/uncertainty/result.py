"""What every result holds: its inputs, its output's name and its caveats."""

import math
from dataclasses import dataclass, replace
from typing import Any

from .. import _checks
from ..core import intervals
from ..data.arrival_data import ArrivalData
from ..inputs.busyness import Busyness
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from ..models.outputs import MissingOutput, Outputs
from ..models.runner import Runner


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What every result holds.

    Attributes
    ----------
    inputs
        The inputs that were studied.
    output_label, unit
        What to call the model's output, and its time unit or "".
    output
        The output's name, if the model returns a mapping; otherwise None.
    notes
        Caveats in sentences, which are printed with the result.
    """

    inputs: Inputs
    output_label: str = "Output"
    unit: str = ""
    output: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters' names, in the order of `inputs.theta`."""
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


def gathered(runner: Runner, results: dict[str, Any]) -> Any:
    """What a method returns: the result for the one output, or `Outputs` of them all."""
    named = {}
    for name, result in results.items():
        labels = {"output": name, "output_label": name} if name else {}
        named[name] = replace(result, notes=(*runner.notes(name), *result.notes), **labels)
    if not runner.has_many or not named:
        return runner.only(named)
    missing = ", ".join(name for name in runner.names if name not in named)
    return Outputs(named, [f"Left out, as too few runs give a value: {missing}."] * bool(missing))


def picked(results: Any, output: str | None) -> Any:
    """The result for this output among `Outputs`, or else `results` as they are."""
    if output is None or results is None or getattr(results, "output", None) == output:
        return results
    if not isinstance(results, Outputs):
        raise MissingOutput(output, [getattr(results, "output", None) or ""])
    return results[output]


def limits_of(model: Any) -> tuple[float, float]:
    """The least and the greatest value that a model says its output can take."""
    return getattr(model, "limits", (-math.inf, math.inf))


def t_interval(centre: float, error: float, dof: float, level: float) -> tuple[float, float]:
    return intervals.t_interval(centre, error, dof, _checks.probability(level, "level"))


def counted_in(fitted: object) -> str:
    """What an input's sample size counts."""
    timed = fitted.data if isinstance(fitted, Busyness) else fitted
    if not isinstance(timed, Rate | ArrivalData):
        return "observations"
    hours = timed.cycle / {"h": 1, "min": 60, "s": 3600}.get(timed.unit, math.inf)
    return {24.0: "days", 168.0: "weeks"}.get(hours, "periods")
