"""The step of "Your data" that shows the model which the data choose, and overrides it."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from ...charts.axis import number
from ...charts.catalogue import chart
from ...charts.checks import schedule_chart
from ...charts.output import Output, percent
from ...export import inputs_to_json, rates_csv, roster_csv
from ...export.findings import MINUTE
from ...inputs import Rate
from ...inputs.distributions import FAMILY_NAMES
from ...models import Schedule
from ...models.queue import MEASURES
from ...studies import ChosenModel
from ..explorers.roster import RosterOpener, as_text
from ..explorers.study import round_down
from ..frame.controls import Choice, Control, Entry, Slider, Words, by_ratio, counts, evenly, show
from ..frame.explorer import Explorer, plain_words
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress

_AUTO = {"auto": "As the data suggest"}
_RATES = {**_AUTO, "piecewise": "Piecewise, as set in Fit", "spline": "Spline, as set in Fit"}
_STAFFINGS = {
    "load": "Follows the load present",
    "demand": "Set by a utilisation",
    "constant": "Constant",
    "roster": "Your roster",
    "unlimited": "Unlimited",
}
# The staffing that each of these controls belongs to.
_STAFFED_BY = {"utilisation": "demand", "servers": "constant", "roster": "roster"}
_STARTS = {**_AUTO, "empty": "Empty", "carry_over": "With those left from the last"}
_PATIENCE = {**_AUTO, "off": "Never", "assumed": "After an assumed time"}
_CUSTOMERS = 4e6


class ServiceStep(Explorer):
    """`result` is the `Inputs`, and `study` a script that holds them and the model."""

    question = "Who serves them, and for how long?"

    def __init__(self, origin: Script, fit: Callable[[Script, str], Rate]) -> None:
        self._fit = fit
        timed = origin["data" if "data" in origin else "rate"]
        self._window, minutes = timed.window, " (minutes)" if timed.unit else ""
        each = timed.totals.mean() if "data" in origin else timed.integral(timed.window[1])
        main: dict[str, Control] = {
            "staffing": Choice("Staffing", _STAFFINGS),
            "utilisation": Slider("Utilisation", 0.85, evenly(0.3, 1.2, 0.01), percent),
            "servers": Entry("Servers", 1, 1, 1_000_000),
            "roster": Words("Your roster", "3 4 6 6, or 08:00 5; 12:00 7"),
            "measure": Choice("Measure", {key: label for key, (label, _) in MEASURES.items()}),
            "threshold": Slider(f"Late after{minutes}", 0.0, [0.0, *by_ratio(0.1, 600)]),
        }
        more: dict[str, Control] = {}
        if "durations" in origin:
            families = {name: name.capitalize() for name in FAMILY_NAMES}
            main["family"] = Choice("Service times", _AUTO | families)
        else:
            main["mean"] = Slider(f"Assumed mean service{minutes}", 5.0, by_ratio(0.01, 1000))
            main["spread"] = Slider("Its s.d. ÷ mean (1 = exponential)", 1.0, evenly(0.1, 3, 0.1))
        if "data" in origin:
            main["rate"] = Choice("Arrival rate", _RATES)
            more["busyness"] = Choice("Busy and quiet days", _AUTO | {"off": "None"})
            if timed.durations is not None and origin.get("durations") is timed.durations:
                more["by_time"] = Choice("Service by time of arrival", _AUTO | {"off": "The same"})
        usual = round_down(_CUSTOMERS / max(each, 1), 100, 5000)
        more |= {
            "patience": Choice("People give up", _PATIENCE),
            "mean_patience": Slider(f"Mean patience{minutes}", 5.0, by_ratio(0.1, 1000)),
            "start": Choice("Each period starts", _STARTS),
            "replications": Slider("Replications, in every step (n)", usual, counts(10, 10_000)),
        }
        opener = RosterOpener(self._window, self._open_roster, self._refuse)
        super().__init__(main, more, [opener], {}, origin)

    @property
    def study(self) -> Script:
        return self._settled().also

    def _open_roster(self, text: str) -> None:
        self.set(staffing="roster", roster=text)

    def _refuse(self, error: Exception) -> None:
        self._view.status = {**self._view.status, "message": plain_words(error)}

    def _adapt(self, changed: str | None) -> None:
        c = self.controls
        if changed in _STAFFED_BY and c["staffing"].value == "load":
            typed = c[str(changed)].value
            c["staffing"].value = _STAFFED_BY[str(changed)]
            c[str(changed)].value = typed
        staffing = c["staffing"].value
        if changed == "staffing" and staffing == "unlimited":
            c["measure"].value = "mean_in_system"
        servers: Any = self._shown and self._shown.also["model"].servers
        if changed == "staffing":
            finite = isinstance(servers, Schedule) and math.isfinite(servers.mean)
            if staffing == "constant" and finite:
                c["servers"].value = int(max(servers.servers))
            if staffing == "roster" and not c["roster"].value:
                c["roster"].value = (
                    as_text(servers, self._window) if finite else str(c["servers"].value)
                )
        if changed == "mean_patience":
            c["patience"].value = "assumed"
        left = getattr(self._origin.get("data"), "abandoned", None)
        logged = left is not None and left.any()
        patient = c["patience"].value == "off" or (c["patience"].value == "auto" and not logged)
        if patient and c["measure"].value == "abandon_fraction":
            if changed == "patience":
                c["measure"].value = "mean_wait"
            else:
                c["patience"].value = "auto" if logged else "assumed"
        for name, belongs in _STAFFED_BY.items():
            show(c[name], staffing == belongs)
        show(c["threshold"], c["measure"].value == "late_fraction")
        show(c["mean_patience"], c["patience"].value == "assumed")
        if "by_time" in c:
            show(c["by_time"], c["family"].value == "auto")

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        source = script["data" if "data" in script else "rate"]
        choices = _choices(s, script, MINUTE[source.unit], source.window)
        if getattr(s, "rate", "auto") != "auto":
            choices["rate"] = self._fit(script, s.rate)
        chosen: ChosenModel = script.call("chosen", "iu.choose_model", source, **choices)
        model = script.attribute("model", "chosen.model")
        inputs = script.attribute("inputs", "chosen.inputs")
        code = script.text("result = inputs", "print(chosen)", 'iu.plot(result, "service")')
        script.given("choices", choices, "")
        script.given("replications", s.replications, "")

        rate, service, servers = inputs["arrivals"], inputs["service"], model.servers
        charts = [chart(inputs, "service")]
        files = {
            "inputs.json": partial(inputs_to_json, inputs),
            "rates.csv": partial(rates_csv, rate),
        }
        if s.staffing != "unlimited":
            roster = servers if isinstance(servers, Schedule) else Schedule(rate.window, [servers])
            charts.append(schedule_chart(roster, inputs=inputs, start=model.start))
            files["roster.csv"] = partial(roster_csv, roster)
        mean = Output.readable("", rate.unit, service.mean).text(service.mean)
        load = rate.integral(rate.window[1]) * service.mean / (rate.window[1] - rate.window[0])
        assumed = f"No service times were read, so their mean of {mean} is assumed. "
        yield Scene(
            result=inputs,
            also=script,
            charts=charts,
            sentence=f"{assumed * ('durations' not in script)}{model!r}.",
            code=code,
            figures=[("Mean service", mean), ("Servers' worth of work, on average", number(load))],
            notes=[*chosen.warnings, *map(str, chosen.choices.values())],
            files=files,
            lead=False,
        )


def _choices(s: SimpleNamespace, script: Script, minute: float, window: Any) -> dict[str, Any]:
    """The options of `choose_model` that the controls settle."""
    servers = {"constant": s.servers, "unlimited": math.inf}.get(s.staffing)
    if s.staffing == "roster":
        servers = script.call("shifts", "iu.roster_from_text", s.roster, window=window)
    service: Any = None
    if "durations" not in script:
        shape = [s.spread**-2, s.mean * minute * s.spread**2]
        service = script.call("service", "iu.Distribution", "gamma", shape)
    elif hasattr(s, "by_time"):
        service = None if s.family == "auto" else s.family
    elif s.family == "auto":
        service = script["durations"]
    else:
        service = script.call("service", "iu.fit_distribution", script["durations"], s.family)
    one_block = hasattr(s, "by_time") and (s.by_time == "off" or s.family != "auto")
    choices = {
        "servers": servers,
        "utilisation": s.utilisation if s.staffing == "demand" else None,
        "measure": s.measure,
        "threshold": s.threshold * minute if s.measure == "late_fraction" else None,
        "service": service,
        "service_edges": False if one_block else None,
        "busyness": False if getattr(s, "busyness", "") == "off" else None,
        "patience": {"off": False, "assumed": s.mean_patience * minute}.get(s.patience),
        "start": None if s.start == "auto" else s.start,
    }
    return {name: value for name, value in choices.items() if value is not None}
