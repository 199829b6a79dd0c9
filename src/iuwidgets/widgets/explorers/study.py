"""What the explorers of a whole study share: the scenario, its sample size, and pacing."""

import math
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import ipywidgets as w

from ... import scenarios
from ...charts.output import Output
from ...errors import InputError
from ...export import inputs_to_json
from ...inputs import Inputs
from ...models import Queue, simulate
from ...models.queue import MEASURES, warm_up
from ...scenarios import Scenario
from ..frame.controls import Choice, Control, Slider, action, counts, seed, show
from ..frame.explorer import Explorer
from ..frame.script import Script
from ..frame.worker import Progress

# The time allowed for a first answer and for a second; each later one may take five times longer.
_FIRST_SECONDS, _SECOND_SECONDS = 0.012, 0.5


class StudyExplorer(Explorer):
    """An explorer of a ready-made scenario, or of the user's model and inputs."""

    opening_scenario = ""
    opening_seed = 1

    def __init__(
        self,
        model: Any,
        inputs: Inputs | None,
        main: Mapping[str, Control],
        more: Mapping[str, Control],
        actions: Sequence[w.Button],
        settings: Mapping[str, Any],
    ) -> None:
        origin = _origin(model, inputs)
        first: dict[str, Control] = {}
        if "scenario" not in origin:
            first = {
                "scenario": Choice("Scenario", scenarios.titles()),
                "staffing": Choice("Staffing", scenarios.STAFFINGS),
                "measure": Choice("Measure", {key: label for key, (label, _) in MEASURES.items()}),
            }
            first["scenario"].value = self.opening_scenario
        synthetic = "scenario" not in origin or origin["scenario"].has_truth
        first["size"] = Slider("Sample size (m)", 1, [1])
        again = action("Draw new data" if synthetic else "Simulate again", self._new_data)
        self._run_seconds: dict[Any, float] = {}
        self._simulated: set[Scenario] = set()
        # On the user's own study the explorers share a seed, so that their figures agree.
        opening = seed(self.opening_seed) if synthetic else seed()
        more = {**more, "seed": opening}
        super().__init__({**first, **main}, more, [again, *actions], settings, origin)
        if "scenario" not in origin and self._worker.in_kernel:
            _compile_ahead()

    @property
    def scenario(self) -> Scenario:
        """The study on show."""
        if "scenario" in self._origin:
            return self._origin["scenario"]
        chosen = SimpleNamespace(**self.settings)
        return scenarios.get(chosen.scenario, **_options(chosen))

    def _adapt(self, changed: str | None) -> None:
        if changed not in (None, "scenario"):
            return
        scenario, size = self.scenario, self.controls["size"]
        size.description = f"{scenario.size.label} (m)"
        size.span(scenario.size.default, counts(scenario.size.minimum, scenario.size.maximum))
        for name in ("staffing", "measure"):
            if name in self.controls:
                show(self.controls[name], name in scenario.options)
        self._open_scenario(scenario)

    def _open_scenario(self, scenario: Scenario) -> None:
        """Set this explorer's own controls to suit the scenario."""

    def _study(self, s: SimpleNamespace, script: Script) -> tuple[Scenario, Any, Inputs]:
        if "scenario" not in script:
            script.call("scenario", "iu.scenarios.get", s.scenario, **_options(s))
        scenario = script["scenario"]
        if "model" not in script:
            script.attribute("model", "scenario.model")
        rng = s.seed if scenario.has_truth else None
        return scenario, script["model"], script.call("fitted", "scenario.fit", s.size, rng=rng)

    def _truth_is_ready(self, scenario: Scenario) -> bool:
        """A simulated truth takes a while the first time, so the estimate goes ahead of it."""
        return scenario.exact or not scenario.has_truth or scenario in self._simulated

    def _find_truth(self, scenario: Scenario, progress: Progress) -> None:
        scenario.truth_errors(progress=progress)
        self._simulated.add(scenario)

    def _stages(
        self, scenario: Scenario, inputs: Inputs, final: int, runs_each: float, least: int = 2
    ) -> Iterator[int]:
        """Growing amounts of work that end at `final`, the first quick enough to follow a
        slider."""
        if scenario not in self._run_seconds:
            self._run_seconds = {scenario: _seconds_a_run(scenario.model, inputs)}
        each, seconds, done = runs_each * self._run_seconds[scenario], _FIRST_SECONDS, 0
        while (amount := max(int(seconds / each), least, 2 * done)) < final / 2:
            yield amount
            done, seconds = amount, max(5 * seconds, _SECOND_SECONDS)
        yield final


def output_for(scenario: Scenario, typical: float) -> Output:
    return Output.readable(scenario.output_label, scenario.unit, typical)


def study_notes(scenario: Scenario, *notes: str) -> list[str]:
    about = f"The scenario: {scenario.description[0].lower()}{scenario.description[1:]}"
    return list(dict.fromkeys([about, *notes] if scenario.has_truth else notes))


def study_files(scenario: Scenario, inputs: Inputs) -> dict[str, Any]:
    saveable = scenario.name != "thesis_quadratic"
    return {"inputs.json": partial(inputs_to_json, inputs)} if saveable else {}


def estimate(script: Script, name: str, function: str, seed: int, **more: Any) -> Any:
    """`name = function(model, fitted, ...)`, for the study that the script holds."""
    return script.call(name, function, script["model"], script["fitted"], **more, rng=seed)


def arrivals_a_run(scenario: Scenario) -> float:
    """A measure of a replication's cost that is the same on every machine."""
    if not isinstance(scenario.model, Queue):
        return 1 if hasattr(scenario.model, "batch") else 50_000
    rate = (scenario.true_inputs or scenario.fit())["arrivals"]
    return max(float(rate.integral(rate.window[1])), 1)


def round_down(value: float, low: int, high: int) -> int:
    """The largest of 1, 2 and 5 times a power of ten that is at most `value`, within limits."""
    power = 10 ** math.floor(math.log10(max(value, 1)))
    return min(max(next(lead * power for lead in (5, 2, 1, 0) if lead * power <= value), low), high)


def _origin(model: Any, inputs: Inputs | None) -> Script:
    if isinstance(model, Script):
        origin = model.branch()
    elif isinstance(model, Scenario) and inputs is None:
        return Script.starting_from(scenario=model)
    elif model is None and inputs is None:
        return Script()
    elif model is None or inputs is None:
        raise InputError("Give both a model and its inputs, or a Scenario, or neither.")
    else:
        origin = Script.starting_from(model=model, inputs=inputs)
    origin.call("scenario", "iu.scenarios.Scenario.from_inputs", origin["model"], origin["inputs"])
    return origin


def _options(s: SimpleNamespace) -> dict[str, Any]:
    return {"staffing": s.staffing, "measure": s.measure} if s.scenario == "call_centre" else {}


def _seconds_a_run(model: Any, inputs: Inputs) -> float:
    simulate(model, inputs, 1, rng=0)  # The first run may compile.
    runs = 1
    while True:
        start = time.perf_counter()
        simulate(model, inputs, runs, rng=0)
        took = time.perf_counter() - start
        if took > 0.004 or runs > 10_000:
            return took / runs
        runs *= 8


@cache
def _compile_ahead() -> None:
    """Get the queue's loops ready while the opening scenario, which may not need them, is read."""
    threading.Timer(0.5, warm_up).start()
