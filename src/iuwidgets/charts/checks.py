"""Charts that check an input model: dispersion, Q-Q, and staffing against the load."""

from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from ..inputs import Busyness, Distribution, Inputs, PoissonCheck, ServiceByTime
from ..inputs.distributions import title
from ..models import Schedule
from ..models._demand import Demand
from ..models.queue import STARTS
from ..models.rules import load_present
from .axis import Axis, number
from .marks import Chart, Line, Mark, Points, band, bars, rule, stair
from .output import Output

_POISSON = "Poisson"


def dispersion_chart(check: PoissonCheck) -> Chart:
    x = Axis.of_time((check.edges[0], check.edges[-1]), check.unit)
    low, high = check.dispersion_limits
    seen = (check.means > 0) & check.testable
    middles, ratios = ((check.edges[:-1] + check.edges[1:]) / 2)[seen], check.dispersion[seen]
    outside = (ratios < low) | (ratios > high)
    marks = (
        band(check.edges[[0, -1]], low, high, "data", f"{1 - check.size:.0%} range if Poisson"),
        rule("truth", _POISSON, y=1),
        Points(middles[~outside], ratios[~outside], "fit", "Inside", size=4, ghost=True),
        Points(
            middles[outside],
            ratios[outside],
            "wrong",
            "Outside",
            size=5.5,
            shape="diamond",
            ghost=True,
        ),
    )
    y = Axis.around("Variance ÷ mean of the counts", ratios, [high, 2.5], zero=True)
    return Chart("How much each interval's count varies", x, y, marks, check.verdict)


def variance_ratio_chart(check: PoissonCheck) -> Chart:
    x = Axis.of_time((check.edges[0], check.edges[-1]), check.unit)
    marks: list[Mark] = [band(check.edges[[0, -1]], *check.dispersion_limits, "data")]
    marks.append(rule("truth", _POISSON, y=1))
    if check.testable:
        marks.append(
            Line(check.edges[1:], check.variance_ratio, "fit", "Variance ratio", ghost=True)
        )
    y = Axis.around("Variance ÷ mean", check.variance_ratio, [2.5], zero=True)
    about = f"For a whole period's count the ratio is {number(check.total_dispersion)}."
    return Chart("How much the running total varies", x, y, tuple(marks), about)


def qq_chart(distribution: Distribution, *, unit: str = "") -> Chart:
    output = Output.readable("", unit, distribution.mean)
    fitted, observed = distribution.qq()
    x = output.axis(fitted, observed, label="Fitted quantile", zero=True)
    y = output.axis(fitted, observed, label="Observed quantile", zero=True)
    marks = (
        Line([x.low, x.high], [x.low, x.high], "truth", "A perfect fit", dashed=True, width=1.4),
        Points(output.scale * fitted, output.scale * observed, "service", "Observations", size=2.6),
    )
    about = (
        f"The largest observation is {output.text(observed[-1])}, where the fit expects "
        f"{output.text(fitted[-1])}."
    )
    return Chart(f"Q-Q plot of the {distribution.family} fit", x, y, marks, about)


def fit_chart(distribution: Distribution, *, unit: str = "") -> Chart:
    """The chart that best shows a distribution, and how it fits any samples."""
    if distribution.discrete and not distribution.is_sample:
        return masses_chart(distribution)
    testable = distribution.samples is not None and distribution.censored is None
    chart = qq_chart if testable and not distribution.is_sample else cdf_chart
    return chart(distribution, unit=unit)


def masses_chart(distribution: Distribution, true: Distribution | None = None) -> Chart:
    """The share of each value: in the samples as bars, and in the fit and any truth as points."""
    x, samples = distribution.categories, distribution.samples
    if x is None:
        x = distribution.quantile(np.linspace(5e-4, 1 - 5e-4, 1000))
        x = np.union1d(x, x if samples is None else samples)
    at = np.arange(len(x)) if distribution.categories is not None else x.astype(float)

    def shares(values: Any, weights: Any) -> Array:
        known = dict(zip(values.tolist(), weights / weights.sum(), strict=True))
        return np.array([known.get(value, 0.0) for value in x.tolist()])

    marks: list[Mark] = []
    if samples is not None:
        seen = shares(*np.unique(samples, return_counts=True))
        marks.append(bars(at - 0.4, at + 0.4, 0, seen, "data", "Observed", opacity=0.5))
    for each, *style in [(true, "truth", "Truth"), (distribution, "fit", "Probability")]:
        if each is not None:
            heights = shares(each._steps[0], np.diff(each._steps[1], prepend=0))
            marks.append(Points(at, heights, *style, shape="ring" if each is true else "dot"))
    named = tuple(zip(at.tolist(), map(_value, x.tolist()), strict=True))
    few = len(x) <= 12 or distribution.categories is not None
    across = Axis("Value", at[0] - 0.7, at[-1] + 0.7, named=named * few)
    up = Axis.around("Share", *(mark.y for mark in marks), zero=True)
    about = f"The likeliest value is {named[heights.argmax()][1]}, at {heights.max():.1%}."
    return Chart(f"{title(distribution)} distribution", across, up, tuple(marks), about)


def _value(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def cdf_chart(distribution: Distribution, *, unit: str = "") -> Chart:
    p = np.linspace(0.001, 0.995, 1000 if distribution.discrete else 200)
    output = Output.readable("", unit, distribution.mean)
    values = distribution.quantile(p)
    marks = (Line(output.scale * values, p, "service"),)
    x = output.axis(values, label="Value", zero=True)
    about = f"Its mean is {output.text(distribution.mean)}."
    heading = f"{title(distribution)} distribution"
    return Chart(heading, x, Axis("Cumulative probability", 0, 1), marks, about)


def schedule_chart(
    schedule: Schedule, *, inputs: Inputs | None = None, unit: str = "", start: str = "empty"
) -> Chart:
    """Servers on duty and, given the inputs, the offered load from a `start` as in `Queue`."""
    marks: list[Mark] = []
    if inputs is not None:
        demand = Demand.of(inputs)
        cuts, unit = np.linspace(*demand.rate.window, 73), demand.rate.unit
        load = load_present(demand, cuts, _checks.choice(start, "start", STARTS)).ravel()
        t = np.linspace(cuts[:-1], cuts[1:], len(load) // 72).T.ravel()
        marks.append(band(t, 0, load, "input", "Busy, if nobody had to wait", opacity=0.3))
    marks.append(Line(*stair(schedule.edges, schedule.servers), "service", "Servers", ghost=True))
    x = Axis.of_time((schedule.edges[0], schedule.edges[-1]), unit)
    y = Axis.around("Servers", *(mark.y for mark in marks), zero=True)
    if (unlimited := np.isinf(schedule.servers)).any():
        starts, ends = schedule.edges[:-1][unlimited], schedule.edges[1:][unlimited]
        marks.append(
            bars(starts, ends, 0, np.inf, "service", "A server for everyone", opacity=0.15)
        )
    about = f"From {number(min(schedule.servers))} to {number(max(schedule.servers))} servers."
    return Chart("Staffing", x, y, tuple(marks), about)


def service_chart(service: ServiceByTime, *, unit: str = "h") -> Chart:
    """The mean service time by time of arrival, with the range that holds most of them."""
    output = Output.readable("Service time", unit, service.mean)
    rows = [(block.mean, *block.quantile([0.1, 0.9])) for block in service.blocks]
    t, (means, low, high) = stair(service.edges, 0)[0], output.scale * np.repeat(rows, 2, axis=0).T
    marks = band(t, low, high, "service", "80% of them"), Line(t, means, "service", "Mean")
    x = Axis.of_time((service.edges[0], service.edges[-1]), unit)
    about = f"The mean runs from {output.span((min(rows)[0], max(rows)[0]))}."
    return Chart("Service times by time of arrival", x, output.axis(rows, zero=True), marks, about)


def busyness_chart(busyness: Busyness) -> Chart:
    p = np.linspace(0.005, 0.995, 200)
    factors = busyness.quantile(p)
    marks = rule("truth", "An average day", x=1), Line(factors, p, "input")
    x = Axis.around("Arrivals, as a multiple of an average day's", factors, [0.9, 1.1])
    about = f"Nine days in ten lie from {Output().span(busyness.quantile([0.05, 0.95]).tolist())}."
    return Chart("Busy and quiet days", x, Axis("Cumulative probability", 0, 1), marks, about)
