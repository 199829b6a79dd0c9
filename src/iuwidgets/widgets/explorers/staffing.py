"""The "How many servers?" explorer."""

import math
from collections.abc import Iterator
from functools import partial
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
from ...export.rosters import roster_text
from ...inputs import Inputs
from ...models import Queue, Schedule, staff_to_load
from ...models._demand import Demand
from ...models.queue import MEASURES
from ...models.rules import hours
from ...models.schedule import in_window
from ...scenarios import real_system
from ...studies import ChosenModel
from ..frame.controls import (
    Action,
    Choice,
    Part,
    Slider,
    Switch,
    Words,
    by_ratio,
    counts,
    evenly,
    new_data,
    seed,
)
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from . import roster
from .study import round_down

_PLANS = {"own": "Yours", "lean": "Lean", "assured": "Lean, with assurance"}
_MEASURES = ("mean_wait", "late_fraction", "mean_in_queue", "abandon_fraction")
_RULES = ("measure", "threshold", "start", "capacity")
_SHARES = [0.005, *evenly(0.01, 0.1, 0.01), *evenly(0.15, 0.9, 0.05)]
_AMOUNTS = by_ratio(0.01, 1000)
_FEW_CUSTOMERS, _CUSTOMERS = 4e4, 1e6


class StaffingExplorer(Explorer):
    """Drag a roster over the demand, and watch the service level move against a target.

    Its `result` is the `Profile` of the roster on show, and its `lean` the `Roster` that
    `staff_for` finds for the target.

    Parameters
    ----------
    model, inputs
        A `Queue`, which gives the opening roster and the start, and its fitted inputs. A `Study`
        or the inputs alone will do too. Left out, it is a synthetic help line.
    **settings
        Opening values of the controls.

        - The goal: `measure`, `target`, `threshold` and `assurance`, as in `staff_for`, but with
          times in minutes.
        - The rosters: `plan` shows your "own", the "lean" or the "assured" one. `roster` is your
          own and `kept` one to compare it with, both as text for `roster_from_text`. `hint` draws
          the lean one too.
        - The data: `size`, the days observed, and `seed`.

    Examples
    --------
    >>> explorer = iu.widgets.StaffingExplorer(plan="lean")
    >>> explorer.set(roster="8 10 9").settings["plan"]
    'own'
    >>> explorer.close()
    """

    question = "How many servers?"

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        origin = _origin(model, inputs)
        self._inputs = origin.get("inputs") or real_system("help_line").inputs
        rate, queue = self._inputs["arrivals"], origin.get("model")
        self._window, self._minute = rate.window, MINUTE[rate.unit]
        self._roster = _opening(queue, self._inputs) if queue else " ".join(["9"] * 12)
        super().__init__(origin, settings)

    @property
    def lean(self) -> Schedule:
        """The roster found for the target, with assurance. Its `plain` is the one without."""
        return self._settled().also["lean"]

    def _controls(self, s: Settings) -> Iterator[Part]:
        own = "inputs" in self._origin
        yield from goal_controls(s, self._inputs, self._origin.get("model"))
        yield Choice("plan", "Roster on show", _PLANS, steady=True)
        example = "3 4 6 6, or 08:00 5; 12:00 7"
        yield Words("roster", "Your roster", self._roster, example, sets={"plan": "own"})
        if "scenario" in self._origin:
            size = self._origin["scenario"].size
            yield Slider(
                "size", f"{size.label} (m)", size.maximum, counts(size.minimum, size.maximum)
            )
        else:
            yield Slider("size", "Days observed (m)", 10, counts(3, 100), shown=not own)
        yield Switch("hint", "Draw the lean roster too", own, folded=True)
        yield Words("kept", "Kept roster", example="none", folded=True)
        yield seed()
        yield Action("Keep this roster", self._keep)
        yield roster.opener(self._window, plan="own")
        yield new_data("Simulate again" if own else "Draw new data")

    def _present_roster(self) -> Schedule:
        """The user's own comes from the settings, since the picture may be a move behind them."""
        s = self._settings
        if s.plan == "own":
            return roster_from_text(s.roster, window=self._window)
        if self._shown is None or self._shown.settings["plan"] != s.plan:
            raise InputError("That roster is still being worked out. Try again in a moment.")
        return self._shown.also["roster"]

    def _keep(self) -> None:
        self.set(kept=roster_text(self._present_roster(), self._window))

    def _drag(self, kind: str, name: str, index: int, value: float) -> None:
        dragged = roster.dragged(self._present_roster(), index, value)
        self.set(roster=roster_text(dragged, self._window), plan="own")

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        inputs, start = _fitted(s, script)
        goal: dict[str, Any] = goal_of(s, self._minute) | {"start": start, "rng": s.seed}
        if "model" in script and math.isfinite(script["model"].capacity):
            goal["capacity"] = script["model"].capacity
        rules: dict[str, Any] = {name: goal.get(name) for name in _RULES}
        run = {"rng": s.seed, "progress": progress}
        each = max(float(inputs["arrivals"].integral(self._window[1])), 1)
        n = script.get("replications") or round_down(_CUSTOMERS / each, 50, 2000)
        find_lean = partial(script.call, "lean", "iu.staff_for", inputs, **goal, progress=progress)
        # The search is slow, so a roster of the user's own does not wait for it.
        found = script.knows("lean", "iu.staff_for", inputs, **goal)
        if s.plan == "own":
            script.call("roster", "iu.roster_from_text", s.roster, window=self._window)
        else:
            find_lean()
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
            if s.plan == "own" and found:
                find_lean()
            done = resamples is None and "lean" in script and "kept" not in script
            yield _scene(s, script, goal["target"], rough=not done)
        if "lean" not in script:
            find_lean()
            yield _scene(s, script, goal["target"], rough="kept" in script)
        if "kept" in script:
            plans = script.call("plans", "dict", this=queue, kept=other)
            script.call(
                "comparison", "iu.compare", plans, inputs, replications=max(n // 5, 20), **run
            )
            yield _scene(s, script, goal["target"], rough=False)


def goal_controls(s: Settings, inputs: Inputs, queue: Queue | None) -> Iterator[Part]:
    """The controls that say what a roster must achieve."""
    unit = inputs["arrivals"].unit
    minutes, wait = " (minutes)" if unit else "", usual_wait(inputs)
    measures = {
        key: label
        for key, (label, _) in MEASURES.items()
        if key in _MEASURES and (key != "abandon_fraction" or "patience" in inputs)
    }
    yield Choice("measure", "Measure", measures, "late_fraction", sets={"target": None})
    kind, late, label = MEASURES[s.measure][1], s.measure == "late_fraction", "Target: at most"
    if kind == "fraction":
        yield Slider("target", label, 0.2 if late else 0.05, _SHARES, lambda x: f"{100 * x:g}%")
    elif kind == "time":
        yield Slider("target", label + minutes, wait, _AMOUNTS)
    else:
        yield Slider("target", label, 1.0, _AMOUNTS)
    if queue is not None and queue.measure == "late_fraction":
        wait = min(queue.threshold / MINUTE[unit], _AMOUNTS[-1])
    yield Slider("threshold", f"Late after{minutes}", wait, [0.0, *_AMOUNTS], shown=late)
    yield Slider("assurance", "Assurance", 0.9, evenly(0.5, 0.95, 0.05), percent, folded=True)


def goal_of(s: Settings, minute: float) -> dict[str, Any]:
    """The options of `staff_for` that the goal's controls hold."""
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
    if isinstance(servers, Schedule):
        servers = in_window(servers, rate.window)
    else:
        edges = hours(rate.window, rate.unit)
        servers = Schedule(edges, np.full(len(edges) - 1, servers))
    if np.isinf(servers.servers).all():
        servers = staff_to_load(inputs, start=queue.start)
    return roster_text(servers, rate.window)


def _fitted(s: Settings, script: Script) -> tuple[Inputs, str]:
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


def _scene(s: Settings, script: Script, target: float, *, rough: bool) -> Scene:
    schedule, hourly, lean = script["roster"], script["result"], script.get("lean")
    unit = {"h": "hours", "min": "minutes", "s": "seconds"}.get(hourly.unit, "time")
    level = profile_chart(hourly, target=target, kept=script.get("before"))
    hint = lean.plain if lean is not None and s.hint and s.plan != "lean" else None
    missed, unsure = (int(np.sum(x > target)) for x in (hourly.values, hourly.band()[1]))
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
        output = profile_output(hourly, target)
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
            roster.roster_chart(
                schedule, script["fitted"], script["queue"].start, script.get("kept"), hint
            ),
            level,
        ],
        sentence=sentence,
        code=script.text("print(result)", f"iu.plot(result, target={target!r})"),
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
        algorithm=[core.approach, core.top_up, core.trim, core.assure],
    )
