"""The error-budget explorer, with the data planner."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ...charts.budget import budget_chart, plan_chart
from ...charts.output import percent
from ...core.allocation import cheapest_sizes
from ...core.bias import bias_weights
from ...core.taylor import contributions
from ...inputs import Inputs
from ...models import Queue
from ...scenarios import Scenario
from ...uncertainty import DataPlan, error_budget
from ...uncertainty.bias import Experiment
from ..frame.controls import Part, Slider, counts, evenly
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from . import study, system
from .study import StudyExplorer, estimate, output_for

_BIAS_ARRIVALS = 4e7


class BudgetExplorer(StudyExplorer):
    """See simulation noise, input variance and bias² against sample size, and plan more data.

    Its `result` is the `ErrorBudget`, and its `plan` the `DataPlan`. In the "system" view the
    result is the `QueueTrace`.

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
        - `view` is "budget" or "system". `replications` sets the simulation noise, and `target`
          is the share of today's input standard deviation that the plan must reach.

    Examples
    --------
    >>> explorer = iu.widgets.BudgetExplorer(size=100, target=0.5)
    >>> explorer.result.largest, explorer.plan.together
    ('input variance', {'arrivals': 300, 'service': 300})
    >>> explorer.close()
    """

    question = "Which error should you work on first?"
    opening_scenario = "mm_infinity"
    _views: ClassVar = {**system.VIEW, "budget": "The error budget"}
    _bias_of: Any = None

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        super().__init__(model, inputs, settings)

    @property
    def plan(self) -> DataPlan | None:
        """The plan on the screen, or None if there is no input uncertainty to reduce."""
        return self._settled().also

    def _own_controls(self, s: Settings, scenario: Scenario) -> Iterator[Part]:
        usual, shown = self._origin.get("replications") or 100, s.view == "budget"
        yield Slider("replications", "Replications (n)", usual, counts(10, 100_000), shown=shown)
        label = "Target, as a share of today's s.d."
        yield Slider("target", label, 0.5, evenly(0.1, 1, 0.05), percent, shown=shown)

    def _pictures(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        scenario, model, inputs = script["scenario"], script["model"], script["fitted"]
        final = study.usual_replications(script, model)
        for n in self._stages(script, final, 2, least=10):
            spread = study.find_spread(script, "spread", s, n, progress, rough=n < final)
            known = scenario.has_truth and self._truth_is_ready(scenario)
            rough = n < final or not known
            # While only the budget's own sliders move, the bias is remembered and comes at once.
            if not rough or self._bias_of != script.key("spread"):
                yield _scene(s, script, progress, known=known, rough=rough)
        if rough and scenario.has_truth:
            self._find_truth(scenario, progress)
        elif rough:
            experiment = Experiment(inputs, "auto")
            affordable = _BIAS_ARRIVALS / (study.arrivals_a_run(scenario) * len(experiment.design))
            plan = {
                "design": "auto",
                "width": min(1.0, experiment.max_width),
                "replications": study.round_down(affordable, 5, 200),
                "common_random_numbers": isinstance(model, Queue),
            }
            estimate(
                script, "bias", "iu.bias_test", s.seed, **plan, spread=spread, progress=progress
            )
            self._bias_of = script.key("spread")
        if rough:
            yield _scene(s, script, progress, known=scenario.has_truth, rough=False)


def _scene(s: Settings, script: Script, progress: Progress, *, known: bool, rough: bool) -> Scene:
    """The true budget if it is `known`, or else that of the estimates in the script."""
    scenario, spread = script["scenario"], script["spread"]
    function, given = "scenario.error_budget", [s.size]
    if not known:
        function, given = "iu.error_budget", [script[k] for k in ("spread", "bias") if k in script]
    watched = progress if known else None
    budget = script.call("result", function, *given, replications=s.replications, progress=watched)
    output = output_for(scenario, spread.estimate)
    charts = [budget_chart(budget, output, size_label=scenario.size.label)]
    ending, plan = ["print(result)", "iu.plot(result)"], None
    if spread.sd > 0 and spread.contributions:
        plan = script.call("plan", "iu.plan_data", spread, s.target * spread.sd)
        charts.append(plan_chart(plan, output))
        ending += ["print(plan)", "iu.plot(plan)"]
    made_by: list[Any] = [Scenario.error_budget] if known else [error_budget, bias_weights]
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
        notes=[*budget.notes, *(plan.notes if plan else ())],
        rough=rough,
        algorithm=[*made_by, contributions, *([cheapest_sizes] if plan else [])],
    )
