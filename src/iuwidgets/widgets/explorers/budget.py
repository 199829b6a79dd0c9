"""The error-budget explorer, with the data planner."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from ...charts.budget import budget_chart, plan_chart
from ...charts.output import percent
from ...inputs import Inputs
from ...models import Queue
from ...scenarios import Scenario
from ...uncertainty import DataPlan, ErrorBudget, InputUncertainty
from ...uncertainty.experiment import Experiment
from ..frame.controls import Slider, counts, evenly
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress
from .study import StudyExplorer, arrivals_a_run, output_for, round_down, study_files, study_notes

_BIAS_ARRIVALS = 4e7


class BudgetExplorer(StudyExplorer):
    """See simulation noise, input variance and bias² against sample size, and plan more data.

    Parameters
    ----------
    model, inputs
        Your model and its fitted inputs, or a `Scenario` alone. Left out, there are ready-made
        scenarios.
    **settings
        Opening values of the controls: `scenario`, `staffing`, `measure`, `size`, `replications`,
        `target`, `seed`.

    `result` is the `ErrorBudget`, and `plan` the `DataPlan`.
    """

    question = "Which error should you work on first?"
    opening_scenario = "mm_infinity"

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        main = {
            "replications": Slider("Replications (n)", 100, counts(10, 100_000)),
            "target": Slider(
                "Target, as a share of today's s.d.", 0.5, evenly(0.1, 1, 0.05), percent
            ),
        }
        super().__init__(model, inputs, main, {}, [], settings)

    @property
    def plan(self) -> DataPlan | None:
        """The plan on the screen, or None if there is no input uncertainty to reduce."""
        return self._settled().also

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        scenario, model, inputs = self._study(s, script)
        parametric = all(len(each.theta) or not each.sample_size for each in inputs.values())
        final = 1000 if hasattr(model, "batch") and parametric else 100
        for n in self._stages(scenario, inputs, final, 2 if parametric else 40, least=10):
            options: dict[str, Any] = {
                "method": "taylor" if parametric else "mean_variance",
                "replications": n,
            }
            if parametric and n < final:
                options["gradient_replications"] = max(n, 3 * len(inputs.theta) + 10)
            spread = script.call(
                "spread",
                "iu.input_uncertainty",
                model,
                inputs,
                **options,
                rng=s.seed,
                progress=progress,
            )
            if scenario.has_truth and self._truth_is_ready(scenario):
                budget = script.call(
                    "result", "scenario.error_budget", s.size, replications=s.replications
                )
                yield _scene(scenario, budget, spread, s, script, rough=n < final)
                continue
            budget = script.call("result", "iu.error_budget", spread, replications=s.replications)
            # While only the budget's own sliders move, the bias below is remembered and comes at
            # once.
            if n < final or not parametric or not self._has_bias(script):
                yield _scene(scenario, budget, spread, s, script, rough=n < final or parametric)
        if scenario.has_truth and not self._truth_is_ready(scenario):
            self._find_truth(scenario, progress)
            budget = script.call(
                "result", "scenario.error_budget", s.size, replications=s.replications
            )
            yield _scene(scenario, budget, spread, s, script, rough=False)
        elif not scenario.has_truth and parametric:
            experiment = Experiment(inputs)
            affordable = _BIAS_ARRIVALS / (arrivals_a_run(scenario) * len(experiment.design))
            bias = script.call(
                "bias",
                "iu.bias_test",
                model,
                inputs,
                width=min(1.0, experiment.max_width),
                replications=round_down(affordable, 5, 200),
                common_random_numbers=isinstance(model, Queue),
                spread=spread,
                rng=s.seed,
                progress=progress,
            )
            self._bias_of = script.key("spread")
            budget = script.call(
                "result", "iu.error_budget", spread, bias, replications=s.replications
            )
            yield _scene(scenario, budget, spread, s, script, rough=False)

    def _has_bias(self, script: Script) -> bool:
        return getattr(self, "_bias_of", None) == script.key("spread")


def _scene(
    scenario: Scenario,
    budget: ErrorBudget,
    spread: InputUncertainty,
    s: SimpleNamespace,
    script: Script,
    *,
    rough: bool,
) -> Scene:
    output = output_for(scenario, spread.estimate)
    charts = [budget_chart(budget, output, size_label=scenario.size.label)]
    ending, plan = ["print(result)", "iu.plot(result)"], None
    if spread.sd > 0:
        plan = script.call("plan", "iu.plan_data", spread, s.target * spread.sd)
        charts.append(plan_chart(plan, output))
        ending += ["print(plan)", "iu.plot(plan)"]
    total = sum(budget.parts.values())
    return Scene(
        result=budget,
        also=plan,
        charts=charts,
        sentence=" ".join(chart.description for chart in charts),
        code=script.text(*ending),
        figures=[
            ("Root mean squared error", output.text(total**0.5, 2)),
            *(
                (name.capitalize(), percent(part / (total or 1)))
                for name, part in budget.parts.items()
            ),
        ],
        notes=study_notes(scenario, *budget.notes, *(plan.notes if plan else ())),
        files=study_files(scenario, spread.inputs),
        rough=rough,
    )
