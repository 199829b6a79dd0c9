"""The second stage of "Your data": the model which the data choose, and how to override it."""

import contextlib
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...charts.axis import number
from ...charts.output import Output, percent
from ...errors import InputError
from ...export import inputs_to_json, rates_csv, roster_csv
from ...export.report import as_schedule, input_chart, servers_chart
from ...export.rosters import roster_text
from ...inputs.distributions import FAMILY_NAMES
from ..explorers import roster
from ..frame.controls import Choice, Entry, Part, Slider, Words, by_ratio, counts, evenly
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .record import DEFAULTS, OFFERED_MEASURES, Record
from .stage import Stage
from .wording import STARTS

ROSTER_EXAMPLE = "such as 5, or 08:00 5; 12:00 7"
_AUTO = {"auto": "As the data suggest"}
_RATES = {**_AUTO, "piecewise": "Piecewise, as set in Fit", "spline": "Spline, as set in Fit"}
_STAFFINGS = {
    "load": "Invented, to follow the load",
    "demand": "Set by a utilisation",
    "constant": "Constant",
    "roster": "Your roster",
    "unlimited": "Unlimited",
}
_PATIENCE = {**_AUTO, "off": "Never", "assumed": "After an assumed time"}


class ServiceStep(Stage):
    """`result` is the `Inputs`."""

    question = "Who serves them, and for how long?"

    def _controls(self, s: Settings) -> Iterator[Part]:
        return model_controls(s, self._record)

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        record = self._record_of(s)
        chosen = record.choose(script := record.script())
        model, inputs = chosen.model, chosen.inputs
        rate, service = inputs["arrivals"], inputs["service"]
        files = {
            "inputs.json": partial(inputs_to_json, inputs),
            "rates.csv": partial(rates_csv, rate),
        }
        charts = [input_chart(inputs, "service"), *servers_chart(chosen)]
        if charts[1:]:
            files["roster.csv"] = partial(roster_csv, as_schedule(model.servers, rate.window))
        mean = Output.readable("", rate.unit, service.mean).text(service.mean)
        load = rate.integral(rate.window[1]) * service.mean / (rate.window[1] - rate.window[0])
        parts = (chosen.choices[name] for name in ("servers", "service"))
        yield Scene(
            result=inputs,
            charts=charts,
            sentence=" ".join(f"{part.title}: {part.value}." for part in parts),
            code=script.text("result = inputs", "print(chosen)", 'iu.plot(result, "service")'),
            figures=[("Mean service", mean), ("Servers' worth of work, on average", number(load))],
            notes=[
                *chosen.warnings,
                *(
                    f"{x.title}: {x.value}. {self._worded(x.reason)}"
                    for x in chosen.choices.values()
                ),
            ],
            files=files,
            lead=False,
        )


def model_controls(s: Settings, record: Record) -> Iterator[Part]:
    """The controls of the model. One that does not apply to these files is left out."""
    source = record.arrivals.found
    minutes = " (minutes)" if source.unit else ""
    yield Choice("staffing", "Staffing", _STAFFINGS, sets=partial(_after_staffing, record))
    yield Slider(
        "utilisation",
        "Utilisation",
        DEFAULTS["utilisation"],
        evenly(0.3, 1.2, 0.01),
        percent,
        shown=s.staffing == "demand",
        sets={"staffing": "demand"},
    )
    constant: dict[str, Any] = {"shown": s.staffing == "constant", "sets": {"staffing": "constant"}}
    yield Entry("servers", "Servers", DEFAULTS["servers"], 1, 1_000_000, **constant)
    yield Words(
        "roster",
        "Your roster",
        example=ROSTER_EXAMPLE,
        shown=lambda s: s.staffing == "roster" or (s.staffing == "load" and not s.roster),
        sets=lambda s: {"staffing": "roster" if s.roster.strip() else None},
    )
    yield roster.opener(source.window, staffing="roster")
    usual = "mean_in_system" if s.staffing == "unlimited" else "mean_wait"
    yield Choice(
        "measure", "Measure", OFFERED_MEASURES, usual, sets=partial(_after_measure, record)
    )
    stops, late = [0.0, *by_ratio(0.1, 600)], s.measure == "late_fraction"
    yield Slider("threshold", f"Late after{minutes}", DEFAULTS["threshold"], stops, shown=late)

    assumed = {"assumed": "Assumed, with a mean that you give"}
    families = {name: name.capitalize() for name in FAMILY_NAMES}
    offered = {"": assumed, "means": _AUTO | assumed}.get(record.service_source)
    yield Choice("family", "Service times", offered or _AUTO | families | assumed)
    if s.family == "assumed":
        stops = by_ratio(0.01, 1000)
        yield Slider("mean", f"Assumed mean service{minutes}", DEFAULTS["mean"], stops)
        label = "Its s.d. ÷ mean (1 = exponential)"
        yield Slider("spread", label, DEFAULTS["spread"], evenly(0.1, 3, 0.1))
    elif record.service is None:
        label, menu = "Service by time of arrival", _AUTO | {"off": "The same"}
        yield Choice("by_time", label, menu, "auto" if s.family == "auto" else "off", folded=True)
    if record.data:
        yield Choice("rate", "Arrival rate", _RATES)
        yield Choice("busyness", "Busy and quiet days", _AUTO | {"off": "None"}, folded=True)
    after = partial(_after_patience, record)
    yield Choice("patience", "People give up", _PATIENCE, folded=True, sets=after)
    yield Slider(
        "mean_patience",
        f"Mean patience{minutes}",
        DEFAULTS["mean_patience"],
        by_ratio(0.1, 1000),
        shown=s.patience == "assumed",
        sets={"patience": "assumed"},
    )
    yield Choice("start", "Each period starts", _AUTO | STARTS, folded=True)
    label, n = (
        "Replications, in every step (n)",
        record.changed({"replications": None})["replications"],
    )
    yield Slider("replications", label, n, counts(10, 10_000), folded=True)


def _after_staffing(record: Record, s: Settings) -> dict[str, Any]:
    """The user's own servers start from those that the model had, and then stay put."""
    if s.staffing == "unlimited":
        return {} if s.measure == "mean_in_system" else {"measure": None}
    name = {"constant": "servers", "roster": "roster"}.get(s.staffing)
    if name is None or s.given.get(name):
        return {}
    window = record.arrivals.found.window
    with contextlib.suppress(InputError):
        had = as_schedule(record.choose(record.script()).model.servers, window)
        if math.isfinite(had.mean):
            return {
                name: int(max(had.servers))
                if name == "servers"
                else roster_text(had, window, timed=True)
            }
    return {name: 1}


def _after_measure(record: Record, s: Settings) -> dict[str, Any]:
    """The share who give up needs a patience: the log's, or else an assumed one."""
    if s.measure != "abandon_fraction" or _gives_up(record, s.patience):
        return {}
    return {"patience": "auto" if _gives_up(record, "auto") else "assumed"}


def _after_patience(record: Record, s: Settings) -> dict[str, Any]:
    gone = s.measure == "abandon_fraction" and not _gives_up(record, s.patience)
    return {"measure": None} if gone else {}


def _gives_up(record: Record, patience: str) -> bool:
    logged = bool(np.any(getattr(record.data, "abandoned", None)))
    return patience == "assumed" or (patience == "auto" and logged)
