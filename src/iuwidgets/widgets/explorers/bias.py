"""The bias explorer."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, ClassVar

import numpy as np

from ...charts import bias as charts
from ...charts.axis import number
from ...charts.output import Output, percent, rows
from ...inputs import Inputs, Rate
from ...models import Queue
from ...scenarios import Scenario
from ...uncertainty import BiasTest, WidthTradeoff
from ...uncertainty.bias import Experiment
from ..frame.controls import Choice, Part, Slider, Switch, counts, evenly
from ..frame.scene import Scene, p_value
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from . import study
from .curve import TEST_STEPS, curve_scene, design_scene
from .study import StudyExplorer, estimate, output_for

_HOLDS = {
    "both": "Width and replications",
    "width": "Power and width",
    "replications": "Power and replications",
}
_DETAILS = {"width": "Noise and curvature error", "power": "Power curve"}
_DESIGNS = {
    "fractional": "Fractional (Resolution V)",
    "full": "Full",
    "auto": "Compact, if there are many parameters",
}
# A scenario opens with as many replications as this many arrivals allow.
_OPENING_ARRIVALS = 4e7
_MOST_RUNS = 3_000_000
_TOTAL = "The test is of the bias from curvature. The total adds the estimators' own bias."
_HONEST = (
    "The estimate is made at the fitted inputs. Its narrow interval allows for simulation noise "
    "alone, and the honest one also for the inputs not being the true ones."
)


class BiasExplorer(StudyExplorer):
    """See a composite design estimate the bias that fitted inputs cause.

    Its `result` is the `BiasTest` or, in the "curve" view, the `ResponseCurve`.

    Parameters
    ----------
    model, inputs
        Your model and its fitted inputs, or a `Scenario` alone. Left out, there are ready-made
        scenarios.
    **settings
        Opening values of the controls.

        - The study: `size`, its sample size; `seed`; and `output`, for a model that returns a
          mapping. `scenario` names a ready-made one. The call centre has `staffing`, `measure`
          and `patience`, which is a mean of 10, 3 or 1 minutes, or 0 if nobody gives up.
        - `view` is "test" or, where the truth is known, "curve" or "design". Those two vary one
          input, and `bend` straightens their response.
        - The design: `width`, `replications`, `design` and `common` random numbers, as in
          `bias_test`. With `hold` at "width" or "replications", that and the `power` are held and
          the other is solved for.
        - The charts: `x` and `y` are the indices of the surface's parameters, and `detail` is
          "width" or "power".

    Examples
    --------
    >>> explorer = iu.widgets.BiasExplorer(view="curve", size=10)
    >>> round(explorer.result.bias, 2), explorer.set(bend=0).result.bias
    (0.18, 0.0)
    >>> explorer.close()
    """

    question = "Is the answer biased?"
    opening_scenario = "mm1c"
    _views: ClassVar = {
        "curve": "Why bias arises",
        "design": "Measuring the bend",
        "test": "The full test",
    }
    _per_scenario = ("width", "replications", "detail", "x", "y", "design", "common")

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        self._suiting = cache(_suiting)
        super().__init__(model, inputs, settings)

    def release(self) -> None:
        """Stop any work and let go of results. `close` calls this."""
        super().release()
        self._suiting.cache_clear()

    def _own_controls(self, s: Settings, scenario: Scenario) -> Iterator[Part]:
        parameters, usual = self._suiting(scenario)
        full = s.view == "test"

        def held(name: str) -> Callable[[Settings], bool]:
            return lambda s: s.hold in ("both", name) if full else s.view == "design"

        yield Slider(
            "bend", "Bend of the response", 1.0, evenly(0, 1, 0.1), percent, shown=not full
        )
        yield Slider("width", "Design width (a)", 0.6, evenly(0.1, 3, 0.05), shown=held("width"))
        yield Slider(
            "replications",
            "Replications a point (r)",
            usual["replications"],
            counts(2, 2000),
            shown=held("replications"),
        )
        yield Slider(
            "power",
            "Power",
            0.8,
            evenly(0.5, 0.99, 0.01),
            percent,
            shown=lambda s: full and s.hold != "both",
        )
        yield Choice("hold", "Hold fixed", _HOLDS, steady=True, shown=full)
        yield Choice("detail", "Third chart", _DETAILS, usual["detail"], steady=True, shown=full)
        more: dict[str, Any] = {"folded": True, "shown": full}
        yield Choice("x", "Parameter across", parameters, usual["x"], **more)
        yield Choice("y", "Parameter up", parameters, usual["y"], **more)
        yield Choice("design", "Design", _DESIGNS, usual["design"], steady=True, **more)
        yield Switch("common", "Common random numbers", usual["common"], **more)

    def _pictures(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        scenario, model, inputs = script["scenario"], script["model"], script["fitted"]
        if s.view != "test":
            yield (curve_scene if s.view == "curve" else design_scene)(s, script, progress)
            return
        experiment = Experiment(inputs, s.design)
        width, remarks = study.held_width(s.width, experiment)
        truth = (
            scenario.true_bias(s.size, progress=progress)
            if self._truth_is_ready(scenario)
            else None
        )
        usual = study.usual_replications(script, model)
        final = 200 if s.hold == "width" else s.replications
        design = {"design": s.design, "common_random_numbers": s.common}
        for r in self._stages(script, final, len(experiment.design)):
            plan: dict[str, Any] = {"width": width, "replications": r}
            if r == final and s.hold != "both":
                plan = {s.hold: plan[s.hold], "power": s.power, "max_runs": _MOST_RUNS}
            few = r < final and r * len(experiment.design) < 2000
            n = (50 if hasattr(model, "batch") else 10) if few else usual
            plan |= {
                **design,
                "spread": study.find_spread(script, "spread", s, n, progress, rough=few),
            }
            test = estimate(script, "result", "iu.bias_test", s.seed, **plan, progress=progress)
            yield _scene(s, script, remarks, truth, rough=True)
        test.honest_interval(progress=progress)
        self._find_truth(scenario, progress)
        truth = scenario.true_bias(s.size, progress=progress)
        if s.detail == "width":
            self._tradeoff(script, s, progress)
        yield _scene(s, script, remarks, truth, rough=False)

    def _tradeoff(self, script: Script, s: Settings, progress: Progress) -> WidthTradeoff:
        options = {"response": None, "rng": s.seed, "progress": progress}
        if script["scenario"].exact:
            options["response"] = script.attribute("response", "scenario.response")
        given = script["model"], script["result"]
        return script.call("tradeoff", "iu.width_tradeoff", *given, **options)


def _suiting(scenario: Scenario) -> tuple[dict[int, str], dict[str, Any]]:
    """The names of the parameters that a design varies, and the defaults that suit the scenario."""
    inputs = (scenario.expected_inputs() or scenario.fit()).parametrised()
    design = "fractional" if scenario.has_truth else "auto"
    experiment = Experiment(inputs, design)
    varied = np.flatnonzero(experiment.directions.steps.any(axis=1)).tolist()
    # The busiest part of the day is where a queue bends most.
    rates = [inputs.slices[name] for name, each in inputs.items() if isinstance(each, Rate)]
    pieces = [i for i in varied if rates and rates[0].start <= i < rates[0].stop]
    busiest = sorted(pieces, key=lambda i: -inputs.theta[i])
    x, y = busiest[:2] if len(busiest) > 1 else (varied[0], varied[-1])
    affordable = _OPENING_ARRIVALS / (study.arrivals_a_run(scenario) * len(experiment.design))
    return {i: inputs.names[i] for i in varied}, {
        "x": x,
        "y": y,
        "design": design,
        "common": not scenario.exact and (scenario.has_truth or isinstance(scenario.model, Queue)),
        "detail": "width" if scenario.exact else "power",
        "replications": study.round_down(affordable, 5, scenario.design_replications),
    }


def _scene(
    s: Settings, script: Script, remarks: dict[str, str], truth: float | None, *, rough: bool
) -> Scene:
    """A `rough` scene has neither the honest interval nor the chart of widths, which take runs."""
    scenario, test, tradeoff = script["scenario"], script["result"], script.get("tradeoff")
    output = output_for(scenario, test.estimate)
    third = charts.power_chart(test, output) if s.detail == "power" else None
    if tradeoff is not None:
        third = charts.width_chart(tradeoff, output, width=test.width)
    notes = [_TOTAL, _HONEST] if test.estimator_bias else [_HONEST]
    interval = charts.estimate_chart(test, output, truth=truth, honest=not rough)
    if rough:
        # Its row is kept for it, so that the others do not jump when it comes.
        interval = replace(interval, y=rows(*(name for _, name in interval.y.ticks()), "Honest"))
    return Scene(
        result=test,
        charts=[
            charts.surface_chart(test, output, x=s.x, y=s.y, true_inputs=scenario.true_inputs),
            interval,
            third,
        ],
        sentence=_sentence(test),
        code=script.text(
            "print(result)",
            f'iu.plot(result, "surface", x={s.x}, y={s.y})',
            "iu.plot(result, honest=True)",
        ),
        figures=_figures(test, output, truth),
        notes=[*notes, *test.notes],
        lead=False,
        remarks=remarks,
        rough=rough,
        algorithm=TEST_STEPS,
    )


def _figures(test: BiasTest, output: Output, truth: float | None) -> list[tuple[str, str]]:
    return [
        ("Estimated bias", output.text(test.bias, 2)),
        *([] if truth is None else [("True bias", output.text(truth, 2))]),
        ("Relevant bias (γ)", output.text(test.relevant_bias, 2)),
        ("Power", percent(test.power)),
        ("Width", number(test.width, 4)),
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
    finding, _, reach = test.verdict.partition(". ")
    return f"{finding} (p {p if p.startswith('<') else '= ' + p}). {fit} {reach}"
