"""Everything that a report says, and the same as a table."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..inputs import Inputs
from ..studies import Study

MINUTE = {"h": 1 / 60, "min": 1, "s": 60, "": 1}
OUTLOOKS = "what_if", "day", "ahead"
COLUMNS = "figure", "start", "end", "value", "low", "high", "unit"


@dataclass(eq=False)
class Findings:
    """A study and what follows from it.

    Attributes
    ----------
    parts
        The results that could be had, by name: "hourly" (a profile), "spread", "bias", "roster",
        "day_roster", "backtest", and the `OUTLOOKS`.
    missing
        For each part that was tried and could not be had, the reason.
    files, doubts
        The names of the files by what they hold, and the warnings from reading them.
    settings, code
        What was set, and a script that works everything out again.
    """

    study: Study
    parts: Mapping[str, Any]
    missing: Mapping[str, InputError]
    files: Mapping[str, str]
    doubts: Sequence[str]
    settings: dict[str, object]
    code: str


def usual_wait(inputs: Inputs) -> float:
    """A wait to call late, in minutes, when nobody says: about a tenth of a service time."""
    minutes = inputs["service"].mean / MINUTE[inputs["arrivals"].unit] / 10
    return min(max(float(f"{minutes:.1g}"), 0.01), 1000)


def results_csv(found: Findings) -> str:
    """A row for each figure: its value, its limits, and the interval of the day that it is for."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(COLUMNS)
    for name, times, values, unit in _rows(found):
        cells = [*(times or ("", "")), *values, *[""] * (3 - len(values))]
        table.writerow([name, *(x if x == x else "" for x in cells), unit])
    return text.getvalue()


def _rows(found: Findings) -> Iterator[tuple[str, Any, Any, str]]:
    study, parts, unit = found.study, found.parts, found.study.unit
    label, hourly = study.output_label, parts["hourly"]
    if (check := study.check) is not None:
        yield "Model check, p-value", None, [check.p_value], ""
        yield f"{label}, replayed", None, [check.recorded_mean, *check.recorded_interval()], unit
    yield label, None, [study.estimate, *study.interval()], unit
    if study.logged is not None:
        yield f"{label}, in the log itself", None, [study.logged], unit
    yield f"{label}, 8 periods in 10", None, ["", *study.spread()], unit
    yield "Simulation noise, s.d.", None, [study.simulation_error], unit
    if spread := parts.get("spread"):
        yield "Input uncertainty, s.d.", None, [spread.sd], unit
    if bias := parts.get("bias"):
        yield "Bias from sampling error", None, [bias.bias, *bias.interval()], unit
    for outlook in filter(None, map(parts.get, OUTLOOKS)):
        for name, each in (label, outlook), ("Change", outlook.change):
            if each is not None:
                yield f"{name}: {outlook.question}", None, [each.estimate, *each.interval()], unit
    if backtest := parts.get("backtest"):
        yield "Backtest, share of intervals that held", None, [backtest.coverage], ""
    for i, values in enumerate(zip(hourly.values, *hourly.band(), strict=True)):
        yield f"{label}, by interval", hourly.edges[i : i + 2].tolist(), values, unit
    for name, title in ("roster", "Servers"), ("day_roster", "Servers on the day"):
        kinds = {"lean": parts[name].plain, "with assurance": parts[name]} if name in parts else {}
        for kind, schedule in kinds.items():
            for i, servers in enumerate(schedule.servers.tolist()):
                yield f"{title}, {kind}", schedule.edges[i : i + 2].tolist(), [servers], ""
