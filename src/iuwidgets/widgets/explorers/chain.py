"""The uncertainty explorer's views of the chain from observations to an answer."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...charts import chain as charts
from ...charts.axis import number
from ...charts.chain import Subject
from ...charts.marks import Chart
from ...charts.output import percent
from ...core.distribution_fits import fit_exponential, fit_gamma, fit_weibull
from ...core.intervals import t_interval
from ...core.piecewise import interval_rates
from ...inputs import Inputs
from ...scenarios import RepeatedStudy, Scenario
from ...uncertainty import InputUncertainty
from ..frame.scene import Scene
from ..frame.script import Script
from .study import output_for

_FITS: dict[str, Any] = {
    "piecewise": interval_rates,
    "exponential": fit_exponential,
    "gamma": fit_gamma,
    "weibull": fit_weibull,
}
_NOUNS = {"arrivals": "gap", "service": "service time", "patience": "patience time"}


def subjects(scenario: Scenario, inputs: Inputs) -> list[Subject]:
    """The first two inputs whose observations can be drawn."""
    unit, nouns = scenario.time_unit, _NOUNS | dict(scenario.nouns)
    names = [name for name, each in inputs.items() if charts.drawable(each)]
    return [Subject(name, nouns.get(name, f"{name} value"), unit) for name in names[:2]]


def data_scene(script: Script, *, fit: bool) -> Scene:
    scenario, inputs = script["scenario"], script.attribute("result", "fitted")
    pictures = _input_charts(scenario, inputs, fit)
    left_out = _left_out(scenario, inputs)
    lead = (
        "The study knows only its observations, such as"
        if left_out
        else "This is all that the study knows:"
    )
    sentence = f"{lead} {' and '.join(c.title for c in pictures)}."
    if fit:
        sentence = (
            "The simulation is given the fit, which follows these observations, luck and all. "
            "Other observations would have given another."
        )
    kinds = [getattr(each, "family", getattr(each, "method", "")) for each in inputs.values()]
    return Scene(
        result=inputs,
        charts=pictures,
        sentence=sentence,
        code=script.text("print(result)"),
        notes=left_out,
        lead=False,
        algorithm=[_FITS[kind] for kind in dict.fromkeys(kinds) if fit and kind in _FITS],
    )


def answer_scene(scene: Scene, scenario: Scenario, truth: float | None) -> Scene:
    """A scene of the intervals, redrawn as the end of the chain."""
    spread: InputUncertainty = scene.result
    output = output_for(scenario, spread.estimate)
    implied = scenario.response(spread.inputs) if scenario.response else None
    answer = charts.answer_chart(spread, output, truth=truth, implied=implied)
    figures = [("Usual interval", output.span(spread.usual_interval()))]
    sentence = "Replications close in on what the fit implies"
    if implied is not None:
        figures.append(("What the fit implies", output.text(implied)))
    if truth is not None:
        figures.append(("Truth", output.text(truth)))
        low, high = spread.usual_interval()
        sentence += ", not on the truth. The usual interval " + (
            "is still wide enough to cover both"
            if low <= truth <= high
            else "is precise, and misses the truth"
        )
    return replace(
        scene,
        charts=_placed(answer, _input_charts(scenario, spread.inputs, True)),
        sentence=f"{sentence}.",
        figures=figures,
        algorithm=[t_interval],
    )


def pile_scene(scene: Scene, scenario: Scenario) -> Scene:
    """A scene of a repeated study, redrawn as a pile."""
    study: RepeatedStudy = scene.result
    output = output_for(scenario, study.truth)
    above = [charts.inputs_chart(each, study) for each in subjects(scenario, study.fits[0])]
    width = float(np.median(np.diff(study.usual_intervals)))
    spread = float(np.ptp(np.quantile(study.estimates, [0.025, 0.975])))
    ratio = number(spread / width if width else np.inf, 2)
    compared = f", and is {ratio} times as wide as one of them" if width else ""
    return replace(
        scene,
        charts=_placed(charts.pile_chart(study, output), above),
        sentence=(
            f"{percent(study.usual_coverage)} of the usual 95% intervals cover the truth. The pile "
            f"shows how far an answer can really be out{compared}."
        ),
        quotes={"Pile ÷ interval": ratio},
    )


def _input_charts(scenario: Scenario, inputs: Inputs, fit: bool) -> list[Chart]:
    true: Any = scenario.true_inputs or {}
    return [
        charts.input_chart(each, inputs[each.name], true.get(each.name), fit=fit)
        for each in subjects(scenario, inputs)
    ]


def _placed(main: Chart, above: Iterable[Chart]) -> list[Chart]:
    return [replace(main, place="wide"), *map(_small, above)]


def _small(chart: Chart) -> Chart:
    """With no room for the axes' labels, the title takes the unit."""
    unit = chart.y.label.removeprefix("Arrivals ") or chart.x.label.partition("(")[2][:-1]
    x, y = replace(chart.x, label=""), replace(chart.y, label="")
    return replace(chart, title=chart.title + f" ({unit})" * bool(unit), x=x, y=y, place="small")


def _left_out(scenario: Scenario, inputs: Inputs) -> list[str]:
    drawn = {each.name for each in subjects(scenario, inputs)}
    others = [name for name, each in inputs.items() if each.sample_size and name not in drawn]
    return [f"Also fitted, but not drawn here: {', '.join(others)}."] if others else []
