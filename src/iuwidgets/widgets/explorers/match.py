"""The "Does the model match?" explorer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ... import _checks
from ...charts.answers import check_chart, days_chart
from ...charts.output import Output
from ...charts.profiles import hours_apart, profile_chart
from ...core import day_bootstrap
from ...data import ArrivalData
from ...errors import InputError
from ...export import inputs_to_json
from ...inputs import Inputs
from ...models import Queue
from ...scenarios.systems import SYSTEM_TITLES
from ...studies import ChosenModel
from ..frame.controls import Action, Choice, Part, Slider, Switch, counts, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene, p_value
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .study import round_down

# Each switch's label, and the choice that the textbook's model makes in its place.
_SWITCHES: dict[str, tuple[str, dict[str, Any]]] = {
    "carry_over": ("People stay past midnight", {"start": "empty"}),
    "by_time": ("Service depends on the hour", {"service_edges": False}),
    "patience": ("People give up", {"patience": False}),
    "shape": ("Service has its real shape", {"service": "exponential"}),
    "busyness": ("Some days are busier", {"busyness": False}),
    "detail": ("The rate has its full detail", {"rate": "piecewise"}),
}
_CUSTOMERS = 1e6


class MatchExplorer(Explorer):
    """Set the recorded days beside the simulated ones, and repair the model a switch at a time.

    Its `result` is the `ModelCheck` that `check_model` gives.

    Parameters
    ----------
    data
        Your `ArrivalData`. Left out, there are two synthetic systems.
    model
        A `Queue` that gives the servers and the measure. By default `study` chooses a roster.
    inputs
        Its `service` and `patience` stand in where the data record none.
    **settings
        Opening values of the controls: `system` ("hospital" or "help_line"), `days`, `seed`, and
        the switches `carry_over`, `by_time`, `shape`, `busyness`, `patience` and `detail`. With a
        switch off, the model assumes what the textbook does; with it on, what the data show. They
        open on for your data.

    Examples
    --------
    >>> explorer = iu.widgets.MatchExplorer(days=5)
    >>> explorer.set(carry_over=True).settings["carry_over"]
    True
    >>> explorer.close()
    """

    question = "Does the model match?"

    def __init__(
        self,
        data: Any = None,
        model: Queue | None = None,
        *,
        inputs: Inputs | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(_origin(data, model, inputs), settings)

    def _controls(self, s: Settings) -> Iterator[Part]:
        own = "data" in self._origin
        if not own:
            yield Choice("system", "Real system (synthetic)", SYSTEM_TITLES)
        for name, (label, _) in _SWITCHES.items():
            yield Switch(name, label, own)
        if not own:
            yield Slider("days", "Days recorded (m)", 30, counts(5, 100))
        yield seed()
        yield Action("All on", sets=dict.fromkeys(_SWITCHES, True))
        yield Action("All off", sets=dict.fromkeys(_SWITCHES, False))
        yield new_data("Simulate again" if own else "Draw new data")

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        if "data" not in script:
            script.call("system", "iu.scenarios.real_system", s.system)
            script.attribute("model", "system.model")
            script.call("data", "system.log", s.days, rng=s.seed)
        data, options = script["data"], _given(script)
        script.call("full", "iu.choose_model", data, **options)
        reference, inputs = (
            script.attribute(f"full_{x}", f"full.{x}") for x in ("model", "inputs")
        )
        replayed = {"inputs": inputs, "wrap": True}
        script.call("recorded", "iu.replay_profile", reference, data, **replayed)
        days = script.call("days", "iu.replay", reference, data, **replayed)

        options["servers"] = script.attribute("staff", "full.model.servers")
        for name, (_, plain) in _SWITCHES.items():
            assumed = data.durations is None and name in ("by_time", "shape")
            options |= {} if s[name] or assumed else plain
        script.call("tried", "iu.choose_model", data, **options)
        study = [script.attribute(f"tried_{x}", f"tried.{x}") for x in ("model", "inputs")]
        each = max(data.total / data.n_periods, 1)
        n = script.get("replications") or round_down(_CUSTOMERS / each, 50, 2000)
        for replications in (max(min(n // 10, 100), 10), n):
            run = {"replications": replications, "rng": s.seed, "progress": progress}
            script.call("hourly", "iu.profile", *study, resamples=0, **run)
            simulated = script.call("simulated", "iu.simulate", *study, **run)
            scene = _scene(s, script, days, simulated)
            yield scene
        check = script.call("result", "iu.check_model", *study, data, **run)
        hourly = scene.charts[0]
        assert hourly is not None
        ending = "print(result)", "iu.plot(hourly, recorded=recorded)", "iu.plot(result)"
        verdict = "Its daily mean passes the check." if check.agrees else "It fails the check."
        yield replace(
            scene,
            result=check,
            charts=[hourly, check_chart(check)],
            sentence=" ".join([hourly.description, verdict, *check.causes[:1]]),
            code=script.text(*ending),
            figures=_figures(script, check.recorded, check.simulated, p_value(check.p_value)),
            notes=[check.verdict, *check.causes[1:], *scene.notes, *check.notes],
            files={"inputs.json": partial(inputs_to_json, study[1])},
            rough=False,
        )


def _origin(data: Any, model: Queue | None, inputs: Inputs | None) -> Script:
    if isinstance(data, Script):
        return data.branch()
    if data is None:
        if model is not None or inputs is not None:
            raise InputError("Give the recorded data too, to set the model beside.")
        return Script()
    given: dict[str, Any] = {"data": _checks.instance(data, "data", ArrivalData, "an ArrivalData")}
    if model is not None:
        given["model"] = _checks.instance(model, "model", Queue, "a Queue(servers, measure)")
    if inputs is not None:
        given["inputs"] = _checks.instance(inputs, "inputs", Inputs, "an Inputs")
    elif data.durations is None:
        raise InputError(
            "The data hold no service times. Read them with duration=, or give inputs= with a "
            "service to assume."
        )
    return Script.starting_from(**given)


def _given(script: Script) -> dict[str, Any]:
    """What `choose_model` must be told, since the data do not hold it."""
    options, data = {}, script["data"]
    if "model" in script:
        options["servers"] = script.attribute("servers", "model.servers")
        options |= {
            "measure": script["model"].measure,
            "threshold": script["model"].threshold or None,
            "capacity": script["model"].capacity if script["model"].capacity < math.inf else None,
        }
    for name, recorded in ("service", data.durations), ("patience", data.abandoned):
        if recorded is None and name in (script.get("inputs") or ()):
            options[name] = script.call(f"assumed_{name}", "inputs.get", name)
    return options


def _scene(s: Settings, script: Script, recorded: Any, simulated: Any) -> Scene:
    hourly = profile_chart(script["hourly"], recorded=script["recorded"])
    notes = [f"The system: {script['system'].description}"] if "system" in script else []
    if idle := [_SWITCHES[name][0] for name in _idle(script["full"]) if s[name]]:
        listed = ", ".join(f"“{label}”" for label in idle)
        notes.append(f"The data show no sign of these, so they change nothing: {listed}.")
    return Scene(
        result=script["hourly"],
        charts=[hourly, days_chart(recorded, simulated, _output(script), "Each day's value.")],
        sentence=hourly.description,
        code=script.text("result = hourly", "iu.plot(hourly, recorded=recorded)"),
        figures=_figures(script, recorded, simulated, "…"),
        notes=[*notes, *script["tried"].warnings],
        rough=True,
        algorithm=[day_bootstrap.gap_p_value, day_bootstrap.balanced_resamples],
    )


def _idle(full: ChosenModel) -> list[str]:
    """The switches that have nothing to switch on."""
    found = {
        "carry_over": full.model.start == "carry_over",
        "by_time": hasattr(full.inputs["service"], "blocks"),
        "busyness": "busyness" in full.inputs,
        "patience": "patience" in full.inputs,
    }
    return [name for name, there in found.items() if not there]


def _output(script: Script) -> Output:
    hourly = script["hourly"]
    unit = hourly.unit if hourly.unit_kind == "time" else ""
    return Output.readable(hourly.output_label, unit, script["days"].mean())


def _figures(script: Script, recorded: Any, simulated: Any, p: str) -> list[tuple[str, str]]:
    output, apart = _output(script), hours_apart(script["hourly"], script["recorded"])
    return [
        ("Recorded days", output.text(recorded.mean())),
        ("The model", output.text(simulated.mean())),
        ("Intervals outside the band", f"{apart.sum()} of {len(apart)}"),
        ("Check (p)", p),
    ]
