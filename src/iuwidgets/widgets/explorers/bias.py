"""The bias explorer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...charts import bias as charts
from ...charts.axis import number
from ...charts.output import Output, percent
from ...inputs import Inputs, Rate
from ...models import Queue
from ...scenarios import Scenario
from ...uncertainty import BiasTest, WidthTradeoff
from ...uncertainty.experiment import Experiment
from ..frame.controls import Choice, Slider, Switch, counts, evenly, show
from ..frame.scene import Scene, p_value
from ..frame.script import Script
from ..frame.worker import Progress
from . import study
from .study import StudyExplorer, estimate, output_for, study_files, study_notes

_HOLDS = {
    "both": "Width and replications",
    "width": "Power and width",
    "replications": "Power and replications",
}
_DETAILS = {"width": "Noise and curvature error", "power": "Power curve"}
_DESIGNS = {"fractional": "Fractional (Resolution V)", "full": "Full"}
# A scenario opens with as many replications as this many arrivals allow.
_OPENING_ARRIVALS = 4e7
_MOST_RUNS = 3_000_000
_AT_THE_FIT = (
    "The estimate is made at the fitted inputs, and its interval allows only for simulation noise, "
    "so with few data it can miss the true bias."
)


class BiasExplorer(StudyExplorer):
    """See a composite design estimate the bias that fitted inputs cause.

    Parameters
    ----------
    model, inputs
        Your model and its fitted inputs, or a `Scenario` alone. Left out, there are ready-made
        scenarios.
    **settings
        Opening values of the controls: `scenario`, `staffing`, `measure`, `size`, `hold`, `width`,
        `replications`, `power`, `detail`, `x`, `y`, `design`, `common`, `seed`. With `hold` at
        "width" or "replications", that and the power are held and the other is solved for.

    `result` is the `BiasTest`.
    """

    question = "Is the answer biased?"
    opening_scenario = "mm1c"

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        main = {
            "width": Slider("Design width (a)", 0.6, evenly(0.1, 3, 0.05)),
            "replications": Slider("Replications a point (r)", 20, counts(2, 2000)),
            "power": Slider("Power", 0.8, evenly(0.5, 0.99, 0.01), percent),
            "hold": Choice("Hold fixed", _HOLDS, steady=True),
            "detail": Choice("Third chart", _DETAILS, steady=True),
        }
        more = {
            "x": Choice("Parameter across", {0: ""}),
            "y": Choice("Parameter up", {0: ""}),
            "design": Choice("Design", _DESIGNS, steady=True),
            "common": Switch("Common random numbers"),
        }
        super().__init__(model, inputs, main, more, [], settings)

    def _open_scenario(self, scenario: Scenario) -> None:
        c, inputs = self.controls, scenario.expected_inputs() or scenario.fit()
        experiment = Experiment(inputs)
        varied = np.flatnonzero(experiment.directions.steps.any(axis=1)).tolist()
        for side in "xy":
            c[side].offer({i: inputs.names[i] for i in varied})
        # The busiest part of the day is where a queue bends most.
        rates = [inputs.slices[name] for name, each in inputs.items() if isinstance(each, Rate)]
        pieces = [i for i in varied if rates and rates[0].start <= i < rates[0].stop]
        busiest = sorted(pieces, key=lambda i: -inputs.theta[i])
        c["x"].value, c["y"].value = busiest[:2] if len(busiest) > 1 else (varied[0], varied[-1])
        c["common"].value = isinstance(scenario.model, Queue) and not scenario.exact
        c["detail"].value = "width" if scenario.exact else "power"
        c["width"].value = 0.6
        most = 20 if scenario.name == "mm1c" else 200
        affordable = _OPENING_ARRIVALS / (study.arrivals_a_run(scenario) * len(experiment.design))
        c["replications"].value = study.round_down(affordable, 5, most)

    def _adapt(self, changed: str | None) -> None:
        super()._adapt(changed)
        c = self.controls
        for name in ("width", "replications"):
            show(c[name], c["hold"].value in ("both", name))
        show(c["power"], c["hold"].value != "both")

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        scenario, _, inputs = self._study(s, script)
        experiment = Experiment(inputs, s.design)
        width, notes = min(s.width, experiment.max_width), []
        if width < s.width and s.hold != "replications":
            notes.append(
                f"The width stops at {number(width, 2)}: any wider, and a design point would take "
                f"{experiment.limiting} out of its range."
            )
        known = self._truth_is_ready(scenario)
        unfinished = not known or s.detail == "width"
        final = 200 if s.hold == "width" else s.replications
        design = {"design": s.design, "common_random_numbers": s.common}
        for r in self._stages(scenario, inputs, final, len(experiment.design)):
            plan: dict[str, Any] = {"width": width, "replications": r}
            if r == final and s.hold != "both":
                plan = {s.hold: plan[s.hold], "power": s.power, "max_runs": _MOST_RUNS}
            runs = r * len(experiment.design) if r < final else math.inf
            plan |= {**design, "spread": _spread(script, s, runs, progress)}
            test = estimate(script, "result", "iu.bias_test", s.seed, **plan, progress=progress)
            scene = _scene(scenario, test, None, s, script, notes, known)
            yield replace(scene, rough=r < final or unfinished)
        if unfinished:
            if not known:
                self._find_truth(scenario, progress)
            tradeoff = self._tradeoff(script, s, progress) if s.detail == "width" else None
            yield _scene(scenario, test, tradeoff, s, script, notes, True)

    def _tradeoff(self, script: Script, s: SimpleNamespace, progress: Progress) -> WidthTradeoff:
        options = {"response": None, "rng": s.seed, "progress": progress}
        if script["scenario"].exact:
            options["response"] = script.attribute("response", "scenario.response")
        given = script["model"], script["result"]
        return script.call("tradeoff", "iu.width_tradeoff", *given, **options)


def _spread(script: Script, s: SimpleNamespace, runs: float, progress: Progress) -> Any:
    """The input uncertainty that sets the relevant bias, from fewer runs for a rough answer."""
    quick = hasattr(script["model"], "batch")
    options = {"replications": 1000 if quick else 200}
    if runs < 2000:
        few = max(3 * len(script["fitted"].theta) + 10, 50)
        options = {"replications": few, "gradient_replications": few if quick else 10}
    return estimate(script, "spread", "iu.input_uncertainty", s.seed, **options, progress=progress)


def _scene(
    scenario: Scenario,
    test: BiasTest,
    tradeoff: WidthTradeoff | None,
    s: SimpleNamespace,
    script: Script,
    notes: list[str],
    with_truth: bool,
) -> Scene:
    output = output_for(scenario, test.estimate)
    truth = scenario.true_bias(s.size) if with_truth else None
    third = charts.power_chart(test, output) if s.detail == "power" else None
    if tradeoff is not None:
        third = charts.width_chart(tradeoff, output, width=test.width)
    if test.estimator_bias:
        notes = [
            *notes,
            "The test is of the bias from curvature. The total adds the estimators' own bias.",
        ]
    if truth is not None:
        notes = [*notes, _AT_THE_FIT]
    return Scene(
        result=test,
        charts=[
            charts.surface_chart(test, output, x=s.x, y=s.y, true_inputs=scenario.true_inputs),
            charts.estimate_chart(test, output, truth=truth),
            third,
        ],
        sentence=_sentence(test),
        code=script.text(
            "print(result)", f'iu.plot(result, "surface", x={s.x}, y={s.y})', "iu.plot(result)"
        ),
        figures=_figures(test, output, truth),
        notes=study_notes(scenario, *notes, *test.notes),
        files=study_files(scenario, test.inputs),
        lead=False,
    )


def _figures(test: BiasTest, output: Output, truth: float | None) -> list[tuple[str, str]]:
    return [
        ("Estimated bias", output.text(test.bias, 2)),
        *([] if truth is None else [("True bias", output.text(truth, 2))]),
        ("Relevant bias (γ)", output.text(test.relevant_bias, 2)),
        ("Power", percent(test.power)),
        ("Width", number(test.width, 2)),
        ("Points × replications", f"{len(test.design):,} × {test.replications:,}"),
        ("Lack of fit (p)", p_value(test.lack_of_fit_p)),
    ]


def _sentence(test: BiasTest) -> str:
    p = p_value(test.p_value)
    fit = (
        "A quadratic does not fit this wide a design."
        if test.lack_of_fit
        else "A quadratic fits the design."
    )
    finding, comma, rest = test.verdict[:-1].partition(",")
    return f"{finding} (p {p if p.startswith('<') else '= ' + p}){comma}{rest}. {fit}"
