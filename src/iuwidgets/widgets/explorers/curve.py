"""The bias explorer's views of one input passing through the response."""

from typing import Any

from ...charts import curve as charts
from ...charts.axis import number
from ...charts.output import signed
from ...core.bias import bias_weights, contrast
from ...core.composite_design import composite_points
from ...core.response_surface import fit_surface
from ...scenarios import ResponseCurve
from ...uncertainty import BiasTest
from ...uncertainty.bias import Experiment
from ..frame.scene import Scene, p_value
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .study import held_width, output_for

_AT_ESTIMATE = "The bend is measured at the estimate, since a real study does not know the truth."
TEST_STEPS: list[Any] = [bias_weights, contrast, composite_points, fit_surface]
_ONE_INPUT = (
    "Here one input's mean is estimated and all else is known. The full test estimates everything."
)


def curve_scene(s: Settings, script: Script, progress: Progress) -> Scene:
    curve = _curve("result", s, script, progress)
    output = output_for(curve.scenario, curve.truth)
    sentence = (
        "The response is straight, so errors either way cancel: the answers average the truth."
    )
    if curve.bias:
        way, more, less = ("up", "high", "low") if curve.bias > 0 else ("down", "low", "high")
        sentence = (
            f"The estimates are right on average, but the response bends {way}. Answers that are "
            f"too {more} are further out than those too {less}, so on average they are "
            f"{output.text(abs(curve.bias), 2)} too {more}."
        )
    return Scene(
        result=curve,
        charts=[charts.curve_chart(curve, output), charts.balance_chart(curve, output)],
        sentence=sentence,
        code=script.text("print(result)", "iu.plot(result)", 'iu.plot(result, "balance")'),
        figures=[
            ("Truth", output.text(curve.truth)),
            ("Mean answer", output.text(curve.mean_answer)),
            ("Bias", signed(output, curve.bias)),
        ],
        notes=[_ONE_INPUT],
        algorithm=[vars(ResponseCurve)["bias"].func],
    )


def design_scene(s: Settings, script: Script, progress: Progress) -> Scene:
    curve = _curve("curve", s, script, progress)
    model, inputs = (
        script.attribute("along", "curve.model"),
        script.call("one", "curve.fit", rng=s.seed),
    )
    width, remarks = held_width(s.width, Experiment(inputs))
    plan = {"width": width, "replications": s.replications, "rng": s.seed}
    test = script.call("result", "iu.bias_test", model, inputs, **plan)
    output = output_for(curve.scenario, curve.truth)
    return Scene(
        result=test,
        also=curve,
        charts=[charts.probe_chart(curve, test, output), charts.bend_chart(curve, test, output)],
        sentence=_sentence(test),
        code=script.text("print(result)", 'iu.plot(result, "surface")'),
        figures=[
            ("Estimated bias", signed(output, test.bias)),
            ("Its noise (s.e.)", output.text(test.standard_error, 2)),
            ("True bias", signed(output, curve.bias)),
            ("Lack of fit (p)", p_value(test.lack_of_fit_p)),
        ],
        notes=[_ONE_INPUT, _AT_ESTIMATE],
        remarks=remarks,
        lead=False,
        algorithm=TEST_STEPS,
    )


def _curve(name: str, s: Settings, script: Script, progress: Progress) -> ResponseCurve:
    given = script["scenario"], s.size
    return script.call(name, "iu.scenarios.response_curve", *given, bend=s.bend, progress=progress)


def _sentence(test: BiasTest) -> str:
    start = f"At width {number(test.width, 4)} "
    if test.lack_of_fit:
        return f"{start}the points lie off the quadratic: it does not fit so wide a design."
    if test.significant:
        return f"{start}the points show the bend through the noise, and a quadratic follows them."
    return f"{start}no bend shows through the noise. A wider design would show a smaller one."
