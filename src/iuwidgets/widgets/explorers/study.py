"""What the explorers of a whole study share: the scenario, its sample size, and pacing."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, ClassVar

from ... import scenarios
from ...charts.axis import number
from ...charts.chain import drawable
from ...charts.output import Output
from ...errors import InputError
from ...export import inputs_to_json
from ...inputs import Inputs
from ...models import Queue
from ...models.queue import MEASURES, warm_up
from ...models.runner import Runner
from ...scenarios import Scenario
from ...uncertainty import InputUncertainty
from ...uncertainty.bias import Experiment
from ..frame.controls import Choice, Part, Slider, counts, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .system import system_scene

# The time allowed for a first answer and for a second; each later one may take five times longer.
_FIRST_SECONDS, _SECOND_SECONDS = 0.012, 0.5

_PATIENCE = {0: "Never", **{k: f"After {k} min, on average" for k in (10, 3, 1)}}
_OPTIONS = ("staffing", "measure", "patience")


class StudyExplorer(Explorer):
    """An explorer of a ready-made scenario, or of the user's model and inputs.

    Its `view` control offers those of the `_views` that the scenario allows, and opens on the last.
    """

    opening_scenario = ""
    opening_seed = 1
    _views: ClassVar[Mapping[str, str]] = {}
    # The settings that go back to their defaults with a new scenario.
    _per_scenario: ClassVar[Sequence[str]] = ()

    def __init__(self, model: Any, inputs: Inputs | None, settings: Mapping[str, Any]) -> None:
        self._simulated: set[Scenario] = set()
        super().__init__(_origin(model, inputs), settings)
        if "scenario" not in self._origin and self._worker.in_kernel:
            _compile_ahead()

    @property
    def scenario(self) -> Scenario:
        """The study on show. Of a model with several outputs, it has the one that is chosen."""
        return self._scenario(self._settings)

    def _scenario(self, s: Settings) -> Scenario:
        whole = self._origin.get("scenario") or scenarios.get(s.scenario, **_options(s))
        return whole.for_output(s.output) if "output" in s else whole

    def _controls(self, s: Settings) -> Iterator[Part]:
        if "scenario" not in self._origin:
            anew = dict.fromkeys(("size", *self._per_scenario))
            yield Choice(
                "scenario", "Scenario", scenarios.titles(), self.opening_scenario, sets=anew
            )
            yield from _option_controls(scenarios.get(s.scenario).options)
        if outputs := _outputs(self._origin.get("scenario")):
            yield Choice("output", "Output", {name: name for name in outputs})
        scenario = self._scenario(s)
        views = {key: text for key, text in self._views.items() if _has(key, scenario)}
        yield Choice(
            "view",
            "Picture",
            views,
            list(views)[-1],
            steady=True,
            shown=len(views) > 1,
            sets=lambda s: {"repeat": False} if "repeat" in s else {},
        )
        size = scenario.size
        yield Slider("size", f"{size.label} (m)", size.default, counts(size.minimum, size.maximum))
        yield new_data("Draw new data" if scenario.has_truth else "Simulate again")
        yield from self._own_controls(s, scenario)
        # On the user's own study the explorers share a seed, so that their figures agree.
        yield seed(self.opening_seed) if scenario.has_truth else seed()

    def _own_controls(self, s: Settings, scenario: Scenario) -> Iterator[Part]:
        """The controls that follow those of the study."""
        raise NotImplementedError

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        if "scenario" not in script:
            script.call("scenario", "iu.scenarios.get", s.scenario, **_options(s))
        if "output" in s:
            script.pin("scenario", "model")
            script.call("scenario", "scenario.for_output", s.output)
        if "model" not in script or "output" in s:
            script.attribute("model", "scenario.model")
        scenario = script["scenario"]
        inputs = script.call(
            "fitted", "scenario.fit", s.size, rng=s.seed if scenario.has_truth else None
        )
        about = [f"The scenario: {scenario.description}"] if scenario.has_truth else []
        files = {"inputs.json": partial(inputs_to_json, inputs)} if scenario.can_save else {}
        watching = s.view == "system" and not s.get("repeat")
        for scene in [system_scene(s, script)] if watching else self._pictures(s, script, progress):
            yield replace(scene, notes=list(dict.fromkeys([*about, *scene.notes])), files=files)

    def _pictures(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        """The scenes of the study that the script holds as `scenario`, `model` and `fitted`."""
        raise NotImplementedError

    def _truth_is_ready(self, scenario: Scenario) -> bool:
        """A simulated truth takes a while the first time, so the estimate goes ahead of it."""
        return scenario.exact or not scenario.has_truth or scenario in self._simulated

    def _find_truth(self, scenario: Scenario, progress: Progress) -> None:
        if not self._truth_is_ready(scenario):
            scenario.truth_errors(progress=progress)
        self._simulated.add(scenario)

    def _stages(
        self, script: Script, final: int, runs_each: float, least: int = 2
    ) -> Iterator[int]:
        """Growing amounts of work that end at `final`, the first quick enough to follow a
        slider."""
        timing = partial(_seconds_a_run, script["model"], script["fitted"])
        each = runs_each * script.kept(("seconds", script.key("scenario")), timing)
        seconds, done = _FIRST_SECONDS, 0
        while (amount := max(int(seconds / each), least, 2 * done)) < final / 2:
            yield amount
            done, seconds = amount, max(5 * seconds, _SECOND_SECONDS)
        yield final


def output_for(scenario: Scenario, typical: float) -> Output:
    return Output.readable(scenario.output_label, scenario.unit, typical)


def estimate(script: Script, name: str, function: str, seed: int, **more: Any) -> Any:
    """`name = function(model, fitted, ...)`, for the study that the script holds."""
    return script.call(name, function, script["model"], script["fitted"], **more, rng=seed)


def usual_replications(script: Script, model: Any) -> int:
    """Those that the explorers of one study share, so that they print the same figures."""
    return script.get("replications") or (1000 if hasattr(model, "batch") else 200)


def find_spread(
    script: Script, name: str, s: Settings, n: int, progress: Progress, *, rough: bool
) -> InputUncertainty:
    """The input uncertainty from n replications. A `rough` one skimps on the rest too."""
    method = s.get("method") or script.get("method") or "taylor"
    options = {"method": method, "replications": n, "progress": progress}
    fewest = 3 * len(script["fitted"].parametrised().theta) + 10
    if rough and method != "taylor":
        options["bootstraps"] = fewest
    elif rough:
        # A regression needs more runs than parameters. Differences take two for each instead.
        regressed = hasattr(script["model"], "batch") and fewest < 100
        options["gradient_replications"] = max(n, fewest) if regressed else min(n, 10)
    return estimate(script, name, "iu.input_uncertainty", s.seed, **options)


def held_width(width: float, experiment: Experiment) -> tuple[float, dict[str, str]]:
    """The design's width, held back if it would leave the parameter space, and a remark if so."""
    if width <= experiment.max_width:
        return width, {}
    return experiment.max_width, {
        "width": f"The width stops at {number(experiment.max_width, 4)}: any wider, and a design "
        f"point would take {experiment.limiting} out of its range."
    }


def arrivals_a_run(scenario: Scenario) -> float:
    """A measure of a replication's cost that is the same on every machine."""
    if not isinstance(scenario.model, Queue):
        # A model that is given a truth must be quick, since that takes thousands of runs.
        return 1 if hasattr(scenario.model, "batch") else 4000 if scenario.has_truth else 50_000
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


def _has(view: str, scenario: Scenario) -> bool:
    """Whether a view can be drawn of this scenario."""
    if view in ("data", "fit"):
        return scenario.has_truth or any(map(drawable, scenario.fit().values()))
    needs = {
        "system": scenario.can_watch,
        "curve": scenario.has_curve,
        "design": scenario.has_curve,
    }
    return needs.get(view, True)


def _outputs(scenario: Scenario | None) -> tuple[str, ...]:
    """A model that fails has no menu. Its error is shown when it fails again, for the picture."""
    with contextlib.suppress(Exception):
        return scenario.outputs if scenario else ()
    return ()


def _option_controls(options: Mapping[str, Any]) -> Iterator[Part]:
    """Menus for a ready-made scenario's options. Those that it lacks are hidden."""
    yield Choice("staffing", "Staffing", scenarios.STAFFINGS, shown="staffing" in options)
    yield Choice(
        "measure",
        "Measure",
        {key: label for key, (label, _) in MEASURES.items()},
        shown="measure" in options,
        sets=lambda s: {"patience": s.patience or 3} if s.measure == "abandon_fraction" else {},
    )
    yield Choice("patience", "Callers give up", _PATIENCE, steady=True, shown="patience" in options)


def _options(s: Settings) -> dict[str, Any]:
    return {name: s[name] for name in _OPTIONS if name in scenarios.get(s.scenario).options}


def _seconds_a_run(model: Any, inputs: Inputs) -> float:
    with Runner(model, 0, progress=False) as runner:
        runner.tables([inputs], 1)  # The first run may compile.
        runs = 1
        while True:
            start = time.perf_counter()
            runner.tables([inputs], runs)
            took = time.perf_counter() - start
            if took > 0.004 or runs > 10_000:
                return took / runs
            runs *= 8


@cache
def _compile_ahead() -> None:
    """Get the queue's loops ready while the opening scenario, which may not need them, is read."""
    threading.Timer(0.5, warm_up).start()
