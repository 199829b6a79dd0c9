"""Charts of the bias test and its design."""

import numpy as np

from .._checks import Array
from ..inputs import Inputs
from ..uncertainty import BiasTest, CompositeDesign, ResampledBias, WidthTradeoff
from .axis import Axis, number, round_step
from .marks import Chart, Line, Mark, Points, Text, bars, contour, rule, shadow
from .output import Output, percent, rows

_POINT_STYLES = {
    "factorial": ("fit", "dot"),
    "axial": ("wrong", "diamond"),
    "centre": ("kept", "dot"),
}


def surface_chart(
    test: BiasTest,
    output: Output,
    *,
    x: int | str | None = None,
    y: int | str | None = None,
    true_inputs: Inputs | None = None,
) -> Chart:
    """The design's points on the fitted quadratic, over two parameters or along one."""
    i = test._index(test.varied[0] if x is None else x)
    j = test._index(test.varied[-1] if y is None else y)
    if i == j:
        return _profile_chart(test, output, i)
    surface = test.surface(i, j)
    z = output.scale * surface.z
    step = round_step((np.ptp(z) or 1) / 9)
    levels = step * np.arange(np.ceil(z.min() / step), z.max() / step)
    digits = int(np.clip(np.log10(np.abs(z).max() / step + 1) + 2, 3, 8))
    texts = {level: number(level, digits) for level in levels.tolist()}
    marks = contour(surface.x, surface.y, z, texts, "data", output.titled(output.label))
    marks += design_points(test.design, test.points[:, i], test.points[:, j])
    across, up = [surface.x], [surface.y]
    if true_inputs is not None:
        true = true_inputs.theta
        marks.append(Points(true[i], true[j], "truth", "True inputs", shape="cross", size=6))
        across, up = [surface.x, true[i]], [surface.y, true[j]]
    about = (
        f"{len(test.design)} design points, {number(test.width, 4)} standard errors around the "
        "estimates, where the fitted response runs from "
        f"{output.span((surface.z.min(), surface.z.max()))}."
    )
    axes = Axis.around(_name(test, i), *across), Axis.around(_name(test, j), *up)
    return Chart("The design on the fitted response surface", *axes, tuple(marks), about)


def _profile_chart(test: BiasTest, output: Output, i: int) -> Chart:
    along = np.linspace(test.points[:, i].min(), test.points[:, i].max(), 60)
    theta = np.tile(test.inputs.theta, (len(along), 1))
    theta[:, i] = along
    fitted = test.predict(theta)
    marks = [Line(along, output.scale * fitted, "data", "Fitted quadratic")]
    points = design_points(test.design, test.points[:, i], output.scale * test.responses)
    axes = Axis.around(_name(test, i), along), output.axis(fitted, test.responses)
    about = f"The fitted response runs from {output.span((fitted.min(), fitted.max()))}."
    return Chart("The design along one parameter", *axes, (*marks, *points), about)


def design_chart(design: CompositeDesign) -> Chart:
    x, y = design.points[:, 0], design.points[:, min(1, design.n_factors - 1)]
    axes = Axis.around("First factor (coded)", x), Axis.around("Second factor (coded)", y)
    return Chart(
        "Central composite design", *axes, tuple(design_points(design, x, y)), repr(design)
    )


def design_points(
    design: CompositeDesign, x: Array, y: Array, *, labelled: bool = True
) -> list[Mark]:
    kinds = np.asarray(design.kinds)
    size = 5 if len(np.unique(x + 1j * y)) < 40 else 3
    marks: list[Mark] = []
    for kind, (role, shape) in _POINT_STYLES.items():
        at, radius = (x[kinds == kind], y[kinds == kind]), size + (kind == "axial")
        marks.append(Points(*at, role, kind.capitalize() * labelled, shape=shape, size=radius))
    return marks


def _name(test: BiasTest, i: int) -> str:
    name, _, parameter = test.names[i].partition(" ")
    return f"{name.capitalize()}: {parameter}"


def estimate_chart(
    test: BiasTest | ResampledBias,
    output: Output,
    *,
    truth: float | None = None,
    honest: bool | None = None,
) -> Chart:
    """The estimate with its interval, beside the true bias and the relevant bias. The `honest`
    interval takes more runs, so by default it is drawn only against a truth."""
    estimates = {"Estimate": (test.bias, test.interval())}
    marks: list[Mark] = []
    relevant = 0.0
    if isinstance(test, BiasTest):
        relevant = test.relevant_bias
        reach = output.scale * relevant
        marks.append(
            bars(-reach, reach, -np.inf, np.inf, "data", "± the relevant bias", opacity=0.2)
        )
        if test.estimator_bias:
            estimates = {
                "Curvature": estimates["Estimate"],
                "Total": (test.total_bias, test.total_interval()),
            }
        if truth is not None if honest is None else honest:
            estimates["Honest"] = test.total_bias, test.honest_interval()
    marks.append(rule("data", x=0, dashed=False, width=1))
    if truth is not None:
        marks.append(rule("truth", "True bias", x=output.scale * truth))
    for row, (name, (value, limits)) in enumerate(estimates.items()):
        role = "kept" if name == "Honest" else "bias"
        marks += [
            Line(output.scale * np.array(limits), -row, role, width=4),
            shadow(output.scale * np.array(limits), -row - 0.22),
            Points(output.scale * value, -row, role, size=5.5),
        ]
    everything = [limits for _, limits in estimates.values()]
    x = output.axis(everything, [-1.3 * relevant, 1.3 * relevant], truth, label="Bias")
    name, (value, limits) = list(estimates.items())[-1]
    about = (
        f"The bias from sampling error, if the model is right, is estimated at "
        f"{output.text(value)}{'; its honest interval runs' if name == 'Honest' else ','} from "
        f"{output.span(limits)}."
    )
    title = "Bias from sampling error, with 95% intervals"
    return Chart(title, x, rows(*estimates), tuple(marks), about)


def power_chart(test: BiasTest, output: Output) -> Chart:
    biases, powers = test.power_curve()
    relevant = output.scale * test.relevant_bias
    marks = (
        Line(output.scale * biases, 100 * powers, "bias", ghost=True),
        rule("data", "Relevant bias (γ)", x=relevant),
        Points(relevant, 100 * test.power, "bias", size=5),
        Text(
            relevant, 100 * test.power, "truth", texts=(f"{percent(test.power)}  ",), align="right"
        ),
    )
    x = output.axis(biases, label="True bias", zero=True)
    about = f"A bias of the relevant size would be detected {percent(test.power)} of the time."
    return Chart(
        "Power: the chance of detecting a bias", x, Axis("Power (%)", 0, 105), marks, about
    )


def width_chart(tradeoff: WidthTradeoff, output: Output, *, width: float | None = None) -> Chart:
    noise, curvature = (
        output.scale * tradeoff.noise,
        output.scale * np.abs(tradeoff.curvature_error),
    )
    marks: list[Mark] = [Line(tradeoff.widths, noise, "noise", "Noise")]
    about = "The response is quadratic, so a wider design only reduces the noise."
    if curvature.any():
        marks.append(Line(tradeoff.widths, curvature, "bias", "Curvature error"))
        about = f"The two together are least at width {number(tradeoff.best_width, 2)}."
    if width is not None:
        marks.append(rule("truth", "This design", x=width))
    x = Axis("Design width (a)", 0, 1.03 * tradeoff.widths.max())
    y = Axis.around(
        output.titled("Error"), noise, curvature[curvature > noise.min() / 10], log=True
    )
    return Chart("Narrow is noisy, wide is not quadratic", x, y, tuple(marks), about)
