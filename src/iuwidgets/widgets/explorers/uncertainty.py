"""The input-uncertainty explorer."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ...charts import spread as charts
from ...charts.axis import number
from ...charts.output import Output, leaders, listed, percent
from ...core import taylor
from ...core.intervals import bootstrap_interval, t_interval
from ...core.mean_variance import effect_slopes
from ...core.random_effects import random_effects
from ...core.scores import score_slopes
from ...inputs import Inputs
from ...scenarios import RepeatedStudy, Scenario
from ...uncertainty import InputUncertainty
from ..frame.controls import Action, Choice, Part, Slider, Switch, counts
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from . import chain, system
from .study import StudyExplorer, find_spread, output_for

_METHODS = {"taylor": "Taylor series", "mean_variance": "Mean-variance", "bootstrap": "Bootstrap"}
_ALGORITHMS: dict[str, list[Any]] = {
    "taylor": [taylor.contributions, t_interval],
    "mean_variance": [effect_slopes, taylor.contributions],
    "bootstrap": [random_effects, bootstrap_interval],
}
_GRADIENTS: dict[str, Any] = {
    "regression": taylor.internal_gradient,
    "scores": score_slopes,
    "differences": taylor.mean_gradient,
}
_REPEATS = 100
_REPEAT, _RETURN = f"Repeat the study {_REPEATS} times", "Back to one study"


class UncertaintyExplorer(StudyExplorer):
    """See input uncertainty beside simulation noise, and where it comes from.

    Its `result` is the `InputUncertainty`. With `repeat` or the pile it is the `RepeatedStudy`, for
    the system the `QueueTrace`, and for the data and the fit the `Inputs`.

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
        - `view` is "system", "data", "fit", "answer", "pile" or "intervals". `repeat` shows the
          intervals of 100 studies in its place.
        - `replications` and `method` are those of `input_uncertainty`.

    Examples
    --------
    >>> explorer = iu.widgets.UncertaintyExplorer(scenario="mm_infinity", size=100)
    >>> before = explorer.result.sd
    >>> bool(explorer.set(size=1000).result.sd < before / 2)
    True
    >>> explorer.close()
    """

    question = "How sure can you be of the answer?"
    opening_scenario = "mt_m_infinity"
    opening_seed = 6  # typical data: the estimate is about one standard deviation from the truth
    _views: ClassVar = {
        **system.VIEW,
        "data": "The observations",
        "fit": "The fit made from them",
        "answer": "The answer made from that",
        "pile": "Many studies, piling up",
        "intervals": "Usual and honest intervals",
    }
    _per_scenario = ("replications",)

    def __init__(self, model: Any = None, inputs: Inputs | None = None, **settings: Any) -> None:
        super().__init__(model, inputs, settings)

    def _own_controls(self, s: Settings, scenario: Scenario) -> Iterator[Part]:
        method = self._origin.get("method") or "taylor"
        quick = hasattr(scenario.model, "batch") and method == "taylor"
        yield Switch("repeat", _REPEAT, folded=True)
        yield Slider(
            "replications",
            "Replications (n)",
            self._origin.get("replications") or (500 if quick else 50),
            counts(10, 10_000),
            shown=s.repeat or s.view not in ("system", "data", "fit"),
        )
        measured = s.repeat or s.view in ("pile", "intervals")
        yield Choice("method", "Method", _METHODS, method, steady=True, shown=measured)
        yield Action(_RETURN if s.repeat else _REPEAT, sets={"repeat": not s.repeat})

    def _pictures(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        scenario = script["scenario"]
        runs = 3 if s.method == "taylor" else 100
        if s.view in ("data", "fit") and not s.repeat:
            yield chain.data_scene(script, fit=s.view == "fit")
            return
        if s.repeat or s.view == "pile":
            yield from self._repeats(s, script, runs, progress)
            return

        def scene(truth: float | None, *, rough: bool) -> Scene:
            made = _scene(script, truth, rough=rough)
            return chain.answer_scene(made, scenario, truth) if s.view == "answer" else made

        known = self._truth_is_ready(scenario)
        truth = scenario.true_value if known else None
        for n in self._stages(script, s.replications, runs, least=10):
            find_spread(script, "result", s, n, progress, rough=n < s.replications)
            yield scene(truth, rough=n < s.replications or not known)
        if not known:
            self._find_truth(scenario, progress)
            yield scene(scenario.true_value, rough=False)

    def _repeats(
        self, s: Settings, script: Script, runs: int, progress: Progress
    ) -> Iterator[Scene]:
        scenario = script["scenario"]
        # Fitting and the method's own sums cost about as much as a few thousand quick runs.
        each = runs * s.replications + 5000
        for repeats in self._stages(script, _REPEATS, each, least=2 if s.repeat else 4):
            study = script.call(
                "result",
                "iu.scenarios.repeat_study",
                scenario,
                s.size,
                repeats,
                method=s.method,
                replications=s.replications,
                rng=s.seed,
                progress=progress,
            )
            scene = _repeated_scene(scenario, study, script, s.method, rough=repeats < _REPEATS)
            yield scene if s.repeat else chain.pile_scene(scene, scenario)


def _scene(script: Script, truth: float | None, *, rough: bool) -> Scene:
    scenario, spread = script["scenario"], script["result"]
    output = output_for(scenario, spread.estimate)
    pictures, ending = [charts.intervals_chart(spread, output, truth=truth)], ["iu.plot(result)"]
    sentence = _sentence(spread, truth)
    if spread.contributions:
        pictures.append(charts.contributions_chart(spread))
        ending.append("iu.plot(result, 'contributions')")
        sentence += f" {pictures[1].description}"
    elif spread.bootstrap_outputs is not None:
        pictures.append(charts.bootstrap_chart(spread, output))
        ending.append("iu.plot(result, 'bootstrap')")
    return Scene(
        result=spread,
        charts=pictures,
        sentence=sentence,
        code=script.text("print(result)", *ending),
        algorithm=[*_ALGORITHMS[spread.method], *(_GRADIENTS[k] for k in spread.gradient_methods)],
        figures=_figures(spread, output),
        quotes=_quotes(spread, output, truth),
        notes=[*_precision(scenario, spread), *spread.notes],
        rough=rough,
    )


def _precision(scenario: Scenario, spread: InputUncertainty) -> list[str]:
    """A warning for those who will quote the figure, if simulating again would move it."""
    if scenario.has_truth or not 0 < spread.variance / 10 < spread.variance_error:
        return []
    share = percent(spread.variance_error / spread.variance / 2)
    return [
        f"The input uncertainty is itself simulated, and has a standard error of {share}. "
        "Many more replications would sharpen it."
    ]


def _figures(spread: InputUncertainty, output: Output) -> list[tuple[str, str]]:
    return [
        ("Simulation noise (s.d.)", output.text(spread.simulation_sd, 2)),
        ("Input uncertainty (s.d.)", output.text(spread.sd, 2)),
        ("Usual interval", output.span(spread.usual_interval())),
        ("Honest interval", output.span(spread.interval())),
    ]


def _quotes(spread: InputUncertainty, output: Output, truth: float | None) -> dict[str, str]:
    quotes = {"Estimate": output.text(spread.estimate)}
    if truth is not None:
        quotes["Truth"] = output.text(truth)
    if shares := {name: float(each.sum()) for name, each in spread.shares.items()}:
        quotes |= {f"Share of {name}": percent(share) for name, share in shares.items()}
        quotes["Largest source"] = listed(leaders(shares))
        quotes["Largest share"] = percent(max(shares.values()))
    return quotes


def _sentence(spread: InputUncertainty, truth: float | None) -> str:
    if spread.total_sd == 0:
        return "Every run gave the same output, so no error can be seen at these settings."
    if spread.simulation_sd == 0:
        sentence = "There is no simulation noise, so all the error comes from the data."
    elif spread.sd > spread.simulation_sd:
        ratio = number(spread.sd / spread.simulation_sd, 2)
        sentence = (
            f"Input uncertainty is {ratio} times the simulation noise: more data would help "
            "more than more replications."
        )
    else:
        sentence = "Simulation noise is the larger error, so more replications would still help."
    if truth is None:
        return sentence
    usual, honest = (
        low <= truth <= high for low, high in (spread.usual_interval(), spread.interval())
    )
    if usual:
        return f"{sentence} This time both intervals cover the truth."
    return f"{sentence} " + (
        "Only the honest interval covers the truth." if honest else "This time both miss the truth."
    )


def _repeated_scene(
    scenario: Scenario, study: RepeatedStudy, script: Script, method: str, *, rough: bool
) -> Scene:
    output = output_for(scenario, study.truth)
    return Scene(
        result=study,
        charts=[charts.coverage_chart(study, output, honest=honest) for honest in (False, True)],
        sentence=(
            "Both kinds of interval promise to cover the truth 95% of the time. Over "
            f"{study.repeats} studies, each with new data, the usual ones did so "
            f"{percent(study.usual_coverage)} of the time and the honest ones "
            f"{percent(study.honest_coverage)}."
        ),
        code=script.text("print(result)", 'iu.plot(result, "usual")', 'iu.plot(result, "honest")'),
        figures=[
            ("Usual intervals that cover", percent(study.usual_coverage)),
            ("Honest intervals that cover", percent(study.honest_coverage)),
            ("Truth", output.text(study.truth)),
        ],
        notes=study.notes,
        rough=rough,
        lead=False,
        algorithm=_ALGORITHMS[method],
    )
