"""Charts of how bias arises: estimates pass through a curved response."""

from typing import Any

import numpy as np

from .._checks import Array
from ..scenarios import ResponseCurve
from ..uncertainty import BiasTest
from .axis import Axis, number
from .bias import design_points
from .marks import Area, Chart, Line, Mark, Points, Text, band, bars, movers, rule, segments
from .output import Output, signed

_RAYS = 12
# The share of each axis that is left for the distribution along the other.
_MARGIN = 0.2


def curve_chart(curve: ResponseCurve, output: Output) -> Chart:
    """Equally likely estimates go up to the response, and across to the answers that they give."""
    x, y, left, floor = _axes(curve, output)
    estimates = curve.estimates.ppf((np.arange(_RAYS) + 0.5) / _RAYS)
    # In pairs from the middle outwards, each too low and then too high.
    estimates = np.column_stack([estimates[_RAYS // 2 - 1 :: -1], estimates[_RAYS // 2 :]]).ravel()
    answers, frames, end = output.scale * curve(estimates), np.arange(1, _RAYS + 1), _RAYS + 1
    truth, mean = output.scale * curve.truth, output.scale * curve.mean_answer
    ray: dict[str, Any] = {"frames": frames, "width": 1, "opacity": 0.45}
    waiting = y.low + 0.12 * (floor - y.low)
    routes = [
        [(0, at, waiting, "input"), (i, at, answer, "input"), (i, x.low, answer, "bias")]
        for i, at, answer in zip(frames.tolist(), estimates, answers, strict=True)
    ]
    gap = f"Bias {signed(output, curve.bias)}" if curve.bias else "No bias"
    marks = (
        *_estimates(curve, y.low, floor),
        *_answers(curve, output, x.low, left, end),
        segments(estimates, y.low, estimates, answers, "input", **ray),
        segments(estimates, answers, x.low, answers, "bias", **ray),
        _response(curve, output, left, x.high),
        Line(curve.true_mean, [y.low, truth], "truth", "Truth", dashed=True, width=1.6),
        rule("truth", y=truth),
        bars(-np.inf, np.inf, truth, mean, "wrong", opacity=0.25, during=(end, end)),
        rule("wrong", "Mean answer", y=mean, dashed=False, during=(end, end)),
        Text(x.high, max(mean, truth), "wrong", texts=(gap,), align="right", during=(end, end)),
        movers(routes, size=4),
    )
    captions = [
        f"An estimate {_off(Output(), at - curve.true_mean)} gives an answer "
        f"{_off(output, curve(at) - curve.truth)}."
        for at in estimates
    ]
    about = (
        f"The answers average {output.text(curve.mean_answer)}, and the truth is "
        f"{output.text(curve.truth)}."
    )
    captions = [
        f"{_RAYS} equally likely estimates, from {curve.size:,} observations each.",
        *captions,
    ]
    title = "From each estimate to its answer"
    return Chart(title, x, y, marks, about, (*captions, about), seconds=np.full(end + 1, 1.5))


def balance_chart(curve: ResponseCurve, output: Output) -> Chart:
    """The answer's error when the estimate is one standard error out, each way."""
    low, high = curve(curve.true_mean + curve.standard_error * np.array([-1, 1])) - curve.truth
    errors = np.array([low, high, curve.bias])
    at, heights = np.arange(3), output.scale * errors
    marks = (
        bars(at[:2] - 0.32, at[:2] + 0.32, 0, heights[:2], "bias", opacity=0.6, ghost=True),
        bars(1.68, 2.32, 0, heights[2], "wrong"),
        rule("truth", y=0, width=1),
        Text(at, heights.clip(min=0), "truth", texts=tuple(signed(output, e) for e in errors)),
    )
    named = (0, "Low"), (1, "High"), (2, "All")
    x = Axis("Estimates 1 s.e. out, and the mean of all", -0.5, 2.5, named=named)
    y = output.axis(1.1 * errors, label="Error in the answer", zero=True)
    about = (
        f"An estimate one standard error too low puts the answer out by {signed(output, low)}, and "
        f"one as much too high by {signed(output, high)}."
    )
    return Chart("How far out the answer is", x, y, marks, about)


def probe_chart(curve: ResponseCurve, test: BiasTest, output: Output) -> Chart:
    """A design in the curve's one parameter, on that curve."""
    x, y, left, floor = _axes(curve, output, test.points)
    at, means = test.points[:, 0], output.scale * test.responses
    along = np.linspace(left, x.high, 60)
    fitted = output.scale * test.predict(along[:, None])
    marks = (
        *_estimates(curve, y.low, floor),
        segments(at, y.low, at, means, "data", width=1, opacity=0.6),
        _response(curve, output, left, x.high),
        Line(along, fitted, "bias", "Fitted quadratic", dashed=True, ghost=True),
        *design_points(test.design, at, means),
    )
    about = f"The design runs from {number(at.min())} to {number(at.max())}."
    return Chart("Simulate on both sides of your one estimate", x, y, marks, about)


def bend_chart(curve: ResponseCurve, test: BiasTest, output: Output) -> Chart:
    """The same design less its fitted slope. One standard error out, the parabola's height is the
    estimated bias."""
    centre, error = test.inputs.theta[0], test.inputs.covariance[0, 0] ** 0.5
    height, slope = test.predict([centre]), test.gradient[0]
    coded = (test.points[:, 0] - centre) / error
    reach = max(1.1 * np.abs(coded).max(), 1.6)
    z = np.linspace(-reach, reach, 81)
    z = z[centre + z * error > 0] if (test.points > 0).all() else z
    left_over = test.responses - height - slope * coded * error
    response = curve(centre + z * error) - height - slope * z * error
    bias, limits = output.scale * test.bias, output.scale * np.array(test.interval())
    marks = (
        rule("data", y=0, dashed=False, width=1),
        Line(z, output.scale * response, "truth"),
        Line(z, bias * z**2, "bias", dashed=True, ghost=True),
        *design_points(test.design, coded, output.scale * left_over, labelled=False),
        Line(1, limits, "bias", "Estimated bias: the height at 1", width=5, opacity=0.6),
        Points(1, bias, "bias", shape="ring", size=8),
    )
    x = Axis("Standard errors from the estimate", -reach, reach)
    y = output.axis(left_over, test.interval(), 2.5 * curve.bias, label="Bend", zero=True)
    about = f"The fitted bend at one standard error is {signed(output, test.bias)}."
    return Chart("Close up, with the slope taken away", x, y, marks, about)


def _axes(curve: ResponseCurve, output: Output, *more: Array) -> tuple[Axis, Axis, float, float]:
    """Axes that neither the sample size nor the bend moves, and where their margins end."""
    spread = curve.standard_error * curve.size**0.5
    ends = curve.true_mean + spread * np.array([-0.8, 0.8])
    ends = ends.clip(*curve.estimates.support())
    ends = np.r_[ends, curve.estimates.ppf([0.03, 0.97]), 1.02 * np.ravel(more)]
    along = np.linspace(ends.min(), ends.max(), 40)
    heights = output.scale * np.r_[curve.bent(1)(along), curve.bent(0)(along[8:])]
    x = _with_margin(Axis(f"Estimated {curve.label}", along[0], along[-1]))
    y = _with_margin(Axis(output.titled(output.label), heights.min(), heights.max()))
    return x, y, along[0], heights.min()


def _with_margin(axis: Axis) -> Axis:
    low = axis.low - (axis.high - axis.low) * _MARGIN / (1 - _MARGIN)
    return Axis(axis.label, low, axis.high, named=tuple(axis.ticks()))


def _response(curve: ResponseCurve, output: Output, low: float, high: float) -> Line:
    along = np.linspace(low, high, 80)
    return Line(along, output.scale * curve(along), "truth", "Response", width=2.6)


def _likely(curve: ResponseCurve, count: int) -> Array:
    return np.linspace(curve.estimates.ppf(0.0005), curve.estimates.isf(0.0005), count)


def _estimates(curve: ResponseCurve, bottom: float, top: float) -> list[Mark]:
    along = _likely(curve, 80)
    density = curve.estimates.pdf(along)
    outline = bottom + 0.95 * (top - bottom) * density / density.max()
    return [
        band(along, bottom, outline, "input", "Estimates", opacity=0.35),
        Line(along, outline, "input", width=1.5, ghost=True),
    ]


def _answers(
    curve: ResponseCurve, output: Output, left: float, right: float, frame: int
) -> list[Mark]:
    along = _likely(curve, 8000)
    answers = output.scale * curve(along)
    density, edges = np.histogram(answers, 70, weights=curve.estimates.pdf(along))
    outline = left + 0.95 * (right - left) * np.r_[0, density / density.max(), 0]
    heights = np.r_[edges[0], (edges[:-1] + edges[1:]) / 2, edges[-1]]
    return [
        Area(outline, heights, "bias", "Answers", opacity=0.35, during=(frame, frame)),
        Line(outline, heights, "bias", width=1.5, during=(frame, frame), ghost=True),
    ]


def _off(output: Output, error: float) -> str:
    return f"{output.text(abs(error), 2)} too {'high' if error > 0 else 'low'}"
