"""The "How many servers?" explorer."""

from collections.abc import Hashable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from ... import _checks
from ...charts.axis import number
from ...charts.output import percent
from ...charts.profiles import profile_chart, profile_output
from ...core import staffing as core
from ...errors import InputError
from ...export import roster_csv, roster_from_text
from ...export.findings import MINUTE, usual_wait
from ...inputs import Inputs
from ...models import Queue, Schedule, staff_to_load
from ...models._demand import Demand
from ...models.queue import MEASURES
from ...models.rules import hours
from ...scenarios import real_system
from ...studies import ChosenModel, staff_for
from ..frame.controls import (
    Choice,
    Control,
    Slider,
    Switch,
    Words,
    action,
    by_ratio,
    counts,
    evenly,
    seed,
    show,
)
from ..frame.drafts import REACH
from ..frame.explorer import Explorer, plain_words
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress
from . import roster
from .study import round_down

_PLANS = {"own": "Yours", "lean": "Lean", "assured": "Lean, with assurance"}
_FEW_CUSTOMERS, _CUSTOMERS = 4e4, 1e6
# Searches that are kept: the one on show, and those of a slider's neighbours.
_SEARCHES = 2 * REACH + 1


class StaffingExplorer(Explorer):
    """Drag a roster over the demand, and watch the service level move against a target.

    Parameters
    ----------
    model, inputs
        A `Queue`, which gives the opening roster and the start, and its fitted inputs. A `Study`
        or the inputs alone will do too. Left out, it is a synthetic help line.
    **settings
        Opening values of the controls: `plan` ("own", "lean" or "assured"), `roster` and `kept`
        (text for `roster_from_text`), `target`, `threshold` (both in minutes where they are times),
        `size`, `measure`, `assurance`, `hint` (draw the lean roster), `seed`.

    `result` is the `Profile` of the roster on show, and `lean` the `Roster` found for the target.
    """

    question = "How many servers?"

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        origin = _origin(model, inputs)
        own = "inputs" in origin
        known = origin["inputs"] if own else real_system("help_line").inputs
        rate = known["arrivals"]
        self._window, self._minute = rate.window, MINUTE[rate.unit]
        self._minutes = " (minutes)" if rate.unit else ""
        self._usual_wait = usual_wait(known)
        self._found: dict[Hashable, tuple[Any, str]] = {}
        measures = {
            key: label
            for key, (label, _) in MEASURES.items()
            if key != "mean_in_system" and (key != "abandon_fraction" or "patience" in known)
        }
        measure = Choice("Measure", measures)
        measure.value = "late_fraction"
        size = Slider("Days observed (m)", 10, counts(3, 100))
        if "scenario" in origin:
            most = origin["scenario"].size
            size.description = f"{most.label} (m)"
            size.span(most.maximum, counts(most.minimum, most.maximum))
        elif own:
            show(size, False)
        main: dict[str, Control] = {
            "measure": measure,
            "target": Slider("Target", 1, [1], self._target_text),
            "threshold": Slider(
                f"Late after{self._minutes}", self._usual_wait, [0.0, *by_ratio(0.01, 1000)]
            ),
            "plan": Choice("Roster on show", _PLANS, steady=True),
            "roster": Words("Your roster", "3 4 6 6, or 08:00 5; 12:00 7"),
            "size": size,
        }
        more: dict[str, Control] = {
            "assurance": Slider("Assurance", 0.9, evenly(0.5, 0.95, 0.05), percent),
            "hint": Switch("Draw the lean roster too", own),
            "kept": Words("Kept roster", "none"),
            "seed": seed(),
        }
        actions = [
            action("Keep this roster", self._keep),
            roster.RosterOpener(self._window, lambda text: self.set(roster=text), self._refuse),
            action("Simulate again" if own else "Draw new data", self._new_data),
        ]
        queue = origin.get("model")
        main["roster"].value = _opening(queue, known) if own else " ".join(["9"] * 12)
        if queue is not None and queue.measure == "late_fraction":
            main["threshold"].accept("threshold", min(queue.threshold / self._minute, 1000))
        super().__init__(main, more, actions, settings, origin)

    @property
    def lean(self) -> Schedule:
        """The roster found for the target, with assurance. Its `plain` is the one without."""
        return self._settled().also["lean"]

    @property
    def _goal(self) -> dict[str, Any]:
        """The options of `staff_for` that the controls hold."""
        return _goal(SimpleNamespace(**self.settings), self._minute)

    def _accept(self, settings: Any) -> None:
        super()._accept(settings)
        if "plan" in settings:
            # It holds, though a roster that came after it would lead back to the user's own.
            super()._accept({"plan": settings["plan"]})

    def _adapt(self, changed: str | None) -> None:
        c = self.controls
        if changed == "roster":
            c["plan"].value = "own"
        if changed in (None, "measure"):
            kind, target = self._kind(), c["target"]
            target.description = f"Target: at most{self._minutes if kind == 'time' else ''}"
            if kind == "fraction":
                usual = 0.2 if c["measure"].value == "late_fraction" else 0.05
                target.span(usual, [0.005, *evenly(0.01, 0.1, 0.01), *evenly(0.15, 0.9, 0.05)])
            else:
                target.span(self._usual_wait if kind == "time" else 1.0, by_ratio(0.01, 1000))
            show(c["threshold"], c["measure"].value == "late_fraction")

    def _kind(self) -> str:
        return MEASURES[self.controls["measure"].value][1] if hasattr(self, "controls") else ""

    def _target_text(self, value: float) -> str:
        return f"{100 * value:g}%" if self._kind() == "fraction" else number(value)

    def _keep(self) -> None:
        if self._shown is not None:
            self.set(kept=roster.as_text(self._shown.also["roster"], self._window))

    def _refuse(self, error: Exception) -> None:
        self._view.status = {**self._view.status, "message": plain_words(error)}

    def _drag(self, kind: str, name: str, index: int, value: float) -> None:
        assert self._shown is not None
        now, text = self._shown.also["roster"], self.controls["roster"].value
        if self.controls["plan"].value == "own":
            # The picture may be a move behind the hand.
            now = roster_from_text(text, window=self._window)
        self.set(roster=roster.as_text(roster.dragged(now, index, value), self._window), plan="own")

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        inputs, start = _fitted(s, script)
        goal: dict[str, Any] = _goal(s, self._minute) | {"start": start, "rng": s.seed}
        s.start, s.goal = start, goal["target"]
        rules: dict[str, Any] = {name: goal.get(name) for name in ("measure", "threshold", "start")}
        run = {"rng": s.seed, "progress": progress}
        each = max(float(inputs["arrivals"].integral(self._window[1])), 1)
        n = script.get("replications") or round_down(_CUSTOMERS / each, 50, 2000)
        # The search is slow, and must outlast the many rosters that a drag goes through.
        key = script.key("fitted"), *goal.items()

        def find_lean() -> None:
            if key not in self._found:
                line = script.line("lean", "iu.staff_for", inputs, **goal)
                found = staff_for(inputs, **goal, progress=progress)
                self._found = dict([*self._found.items(), (key, (found, line))][-_SEARCHES:])
            script.given("lean", *self._found[key])

        if s.plan != "own" or key in self._found:
            find_lean()
        if s.plan == "own":
            script.call("roster", "iu.roster_from_text", s.roster, window=self._window)
        else:
            script.attribute("roster", "lean" if s.plan == "assured" else "lean.plain")
        queue = script.call("queue", "iu.Queue", script["roster"], **rules)
        edges = _intervals(script["roster"], inputs)
        if s.kept.strip():
            kept = script.call("kept", "iu.roster_from_text", s.kept, window=self._window)
            other = script.call("other", "iu.Queue", kept, **rules)
            script.call(
                "before", "iu.profile", other, inputs, edges, replications=n, resamples=0, **run
            )
        few = min(round_down(_FEW_CUSTOMERS / each, 5, 200), n)
        for replications, resamples in (few, 0), (n, 0), (n, None):
            options = {"replications": replications, "resamples": resamples, **run}
            script.call("result", "iu.profile", queue, inputs, edges, **options)
            done = resamples is None and "lean" in script and "kept" not in script
            yield _scene(s, script, rough=not done)
        if "lean" not in script:
            find_lean()
            yield _scene(s, script, rough="kept" in script)
        if "kept" in script:
            plans = script.call("plans", "dict", this=queue, kept=other)
            script.call(
                "comparison", "iu.compare", plans, inputs, replications=max(n // 5, 20), **run
            )
            yield _scene(s, script, rough=False)


def _goal(s: SimpleNamespace, minute: float) -> dict[str, Any]:
    goal = {
        "measure": s.measure,
        "target": s.target * (minute if MEASURES[s.measure][1] == "time" else 1),
        "assurance": s.assurance,
    }
    return goal | ({"threshold": s.threshold * minute} if s.measure == "late_fraction" else {})


def _origin(model: Any, inputs: Inputs | None) -> Script:
    if isinstance(model, Inputs) and inputs is None:
        model, inputs = None, model
    elif inputs is None and isinstance(model, ChosenModel):
        model, inputs = model.model, model.inputs
    if isinstance(model, Script):
        origin = model.branch()
    elif inputs is None and model is not None:
        raise InputError("Give both a model and its inputs, or a Study, or neither.")
    elif inputs is None:
        origin = Script()
    else:
        Demand.of(inputs)
        origin = Script.starting_from(inputs=inputs)
        if model is None:
            origin.call("model", "iu.Queue", origin.call("servers", "iu.staff_to_load", inputs))
        else:
            queue = _checks.instance(model, "model", Queue, "a Queue(servers, measure)")
            origin = Script.starting_from(model=queue, inputs=inputs)
    if any(each.sample_size for each in (origin.get("inputs") or {}).values()):
        origin.call(
            "scenario", "iu.scenarios.Scenario.from_inputs", origin["model"], origin["inputs"]
        )
    return origin


def _opening(queue: Queue, inputs: Inputs) -> str:
    """The model's own servers, in shifts that can be dragged."""
    rate, servers = inputs["arrivals"], queue.servers
    if not isinstance(servers, Schedule):
        edges = hours(rate.window, rate.unit)
        servers = Schedule(edges, np.full(len(edges) - 1, servers))
    if np.isinf(servers.servers).all():
        servers = staff_to_load(inputs, start=queue.start)
    return roster.as_text(servers, rate.window)


def _fitted(s: SimpleNamespace, script: Script) -> tuple[Inputs, str]:
    if "scenario" in script:
        return script.call("fitted", "scenario.fit", s.size), script["model"].start
    if "inputs" in script:
        return script.attribute("fitted", "inputs"), script["model"].start
    script.call("system", "iu.scenarios.real_system", "help_line")
    script.call("chosen", "iu.choose_model", script.call("data", "system.log", s.size, rng=s.seed))
    return script.attribute("fitted", "chosen.inputs"), "empty"


def _intervals(schedule: Schedule, inputs: Inputs) -> list[float] | None:
    """The shifts, where they are shorter than the usual hours."""
    rate = inputs["arrivals"]
    edges = np.unique(schedule.edges.clip(*rate.window))
    return edges.tolist() if len(edges) > len(hours(rate.window, rate.unit)) else None


def _scene(s: SimpleNamespace, script: Script, *, rough: bool) -> Scene:
    schedule, hourly, lean = script["roster"], script["result"], script.get("lean")
    unit = {"h": "hours", "min": "minutes", "s": "seconds"}.get(hourly.unit, "time")
    level = profile_chart(hourly, target=s.goal, kept=script.get("before"))
    hint = lean.plain if lean is not None and s.hint and s.plan != "lean" else None
    missed, unsure = (int(np.sum(x > s.goal)) for x in (hourly.values, hourly.band()[1]))
    sentence = f"The target is missed in {missed} of {len(hourly.values)} intervals."
    if not missed and s.plan == "assured":
        sentence = (
            f"Allowing for the error in the inputs, this roster has a {percent(s.assurance)} "
            "chance of meeting the target in every shift."
        ) + (" The 95% band reaches to rarer luck, so it can still cross." if unsure else "")
    elif not missed:
        sentence = "The target is met all day at the fitted inputs" + (
            f", but in {unsure} of {len(hourly.values)} intervals the band leaves room for a miss."
            if unsure
            else ", and the whole band is under it."
        )
    if "comparison" in script:
        gap = script["comparison"].difference("this", "kept")
        output = profile_output(hourly, s.goal)
        extra = schedule.server_hours - script["kept"].server_hours
        change = output.span(gap.interval()).replace(" %", " percentage points")
        more = "fewer" if extra < 0 else "more"
        sentence += (
            f" Against the kept roster, this has {number(abs(extra))} {more} "
            f"server-{unit}, and changes the whole day's figure by {change}."
        )
    sure = f"With {percent(s.assurance)} assurance"
    notes = [f"The system: {script['system'].description}"] if "system" in script else []
    files = {"roster.csv": partial(roster_csv, schedule)}
    if lean is not None:
        files["lean-roster.csv"] = partial(roster_csv, lean.plain)
        files["assured-roster.csv"] = partial(roster_csv, lean)
        notes.append(
            f"The lean roster takes the fitted inputs as exact. {sure} it needs "
            f"{number(lean.price)} more server-{unit}: that is the most that more data could save."
        )
    if "comparison" in script:
        notes.append(f"Which is better, ignoring cost: {script['comparison'].verdict}")
    return Scene(
        result=hourly,
        also=script,
        charts=[
            roster.roster_chart(schedule, script["fitted"], s.start, script.get("kept"), hint),
            level,
        ],
        sentence=sentence,
        code=script.text("print(result)", f"iu.plot(result, target={s.goal!r})"),
        figures=[
            (f"Server-{unit}", number(schedule.server_hours)),
            ("Intervals missed", str(missed)),
            ("Lean roster", "…" if lean is None else number(lean.plain.server_hours)),
            (sure, "…" if lean is None else number(lean.server_hours)),
        ],
        notes=[*notes, *hourly.notes],
        files=files,
        rough=rough,
        lead=False,
        algorithm=[core.top_up, core.trim, core.assure],
    )
