"""Charts of arrival data and the rates fitted to them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._checks import Array
from ..core.piecewise import ratio
from ..data import ArrivalData
from ..errors import InputError
from ..inputs import FitBundle, HeldOutScores, Rate, SplineRate, clock, watching
from ..uncertainty.result import counted_in
from .axis import UNIT_NAMES, Axis, number
from .marks import (
    COLOURS,
    Chart,
    Line,
    Mark,
    Points,
    Text,
    band,
    bars,
    curves,
    rule,
    segments,
    shadow,
)
from .output import counted, percent, rows

_MOST_CURVES = 100


def period_name(timed: ArrivalData | Rate) -> str:
    return counted_in(timed).removesuffix("s")


def time_axis(timed: ArrivalData | Rate) -> Axis:
    return Axis.of_time(timed.window, timed.unit)


def rate_label(timed: ArrivalData | Rate) -> str:
    return f"Arrivals per {UNIT_NAMES[timed.unit]}"


def drawing_times(*rates: Rate) -> Array:
    """Times at which straight lines follow the rates: an even grid, and both sides of each jump."""
    start, end = rates[0].window
    t = np.linspace(start, end, 289)
    for rate in rates:
        joints = rate.polynomial.x[1:-1]
        if len(joints) <= 1000:
            t = np.r_[t, joints, joints - 1e-9 * (end - start)]
        t = np.r_[t, np.add.outer(rate.unobserved, 1e-9 * (end - start) * np.r_[-1, 1]).ravel()]
    return np.unique(t.clip(start, end))


def rate_line(rate: Rate, label: str, role: str = "truth", **style: Any) -> Line:
    t = drawing_times(rate)
    return Line(t, rate(t), role, label, **style)


def observed_rates(data: ArrivalData) -> tuple[Array, Array]:
    """The edges of short intervals, and the mean rate seen in each, or NaN if nobody watched."""
    edges = clock.grid(data, min(48 * clock.days_spanned(data), 168))
    counts, exposure = watching.tally(data, edges)
    return edges, ratio(counts.sum(axis=0), exposure.sum(axis=0), np.nan)


def unobserved(timed: ArrivalData | Rate) -> Array:
    """The stretches, as rows of (start, end), that nobody watched."""
    return timed.unobserved if isinstance(timed, Rate) else watching.unobserved(timed, timed.window)


def unknown_marks(timed: ArrivalData | Rate) -> list[Mark]:
    starts, ends = unobserved(timed).T
    shade = bars(starts, ends, -np.inf, np.inf, "data", "Not observed: unknown", opacity=0.18)
    return [shade] if len(starts) else []


def _fit_lines(rate: Rate, label: str, **style: Any) -> list[Mark]:
    """A fitted rate, which is only a faint guess where nobody watched."""
    line = rate_line(rate, label, _role(rate.method), **style)
    if not len(rate.unobserved):
        return [line]
    guessed = np.searchsorted(rate.unobserved.ravel(), line.x) % 2 == 1
    guessed[0] = guessed[1]
    guess = Line(line.x, line.y, line.role, width=1, dashed=True, opacity=0.45)
    return [guess, replace(line, y=np.where(guessed, np.nan, line.y))]


def rate_chart(
    fits: Mapping[str, Rate],
    *,
    data: ArrivalData | None = None,
    truth: Rate | None = None,
    bands: bool = True,
) -> Chart:
    """Rates with their 95% bands, over the data and the truth."""
    timed = data or next(iter(fits.values()))
    marks, gaps, heights = unknown_marks(timed), unobserved(timed), []
    banded = [rate for rate in fits.values() if bands and rate.covariance.any()]
    for rate in banded:
        t = drawing_times(rate)
        marks.append(band(t, *rate.band(t), _role(rate.method), opacity=0.14))
    if data is not None:
        edges, seen = observed_rates(data)
        marks.append(Points((edges[:-1] + edges[1:]) / 2, seen, "data", "Data", size=2.6))
        heights.append(seen)
    if truth is not None:
        marks.append(rate_line(truth, "Truth", dashed=True, width=1.8))
        heights.append(1.3 * marks[-1].y)
    for name, rate in fits.items():
        rough = len(rate.polynomial.x) > 200 and rate.method == "cumulative"
        marks += _fit_lines(rate, _titled(name), width=0.7 if rough else 2.4, ghost=not rough)
        heights.append(np.nanquantile(marks[-1].y, [0.9]) if rough else 1.1 * marks[-1].y)

    x = time_axis(timed)
    about = [f"{_titled(name)} peaks at {_peak(rate, x)}." for name, rate in fits.items()]
    title = "Arrival rate"
    if data is not None:
        title += f" from {counted(data.n_periods, period_name(data))}"
        about.insert(0, f"{counted(data.total, 'arrival')}.")
    if len(gaps):
        share = percent(np.diff(gaps).sum() / (x.high - x.low))
        about.append(f"For {share} of the time nobody observed, so the rate there is unknown.")
    if banded:
        title += ", with 95% bands" if len(fits) > 1 else ", with its 95% band"
    y = Axis.around(rate_label(timed), *heights, zero=True)
    return Chart(title, x, y, tuple(marks), " ".join(about))


def totals_chart(data: ArrivalData) -> Chart:
    at, period = np.arange(1, data.n_periods + 1), period_name(data)
    watched = data.exposure(np.array(data.window))[:, 0]
    whole = np.isclose(watched, watched.max())
    marks = tuple(
        bars(at[each] - 0.42, at[each] + 0.42, 0, data.totals[each], "data", label, opacity=opacity)
        for each, label, opacity in ((whole, "", 0.85), (~whole, "Observed for less time", 0.35))
        if each.any()
    )
    shown = np.unique(np.linspace(0, data.n_periods - 1, 3).round().astype(int)).tolist()
    ticks = tuple((i + 1, str(i + 1)) for i in shown)
    span = f", {data.labels[0]} to {data.labels[-1]}" if data.labels and data.n_periods > 1 else ""
    x = Axis(f"{period.capitalize()}{span}", 0.4, data.n_periods + 0.6, named=ticks)
    about = f"The totals run from {data.totals.min():,} to {data.totals.max():,}."
    y = Axis.around("Arrivals", data.totals, zero=True)
    return Chart(f"Each {period}'s total", x, y, marks, about)


def error_chart(fits: Mapping[str, Rate], truth: Rate | None = None) -> Chart:
    """Each fit less the truth or, without one, less the data."""
    marks: list[Mark] = []
    for name, rate in fits.items():
        if truth is not None:
            t = drawing_times(rate, truth)
            marks.append(Line(t, rate(t) - truth(t), _role(rate.method), _titled(name), width=1.8))
        elif rate.data is not None:
            edges, seen = observed_rates(rate.data)
            gap = np.diff(rate.integral(edges)) / np.diff(edges) - seen
            middles = (edges[:-1] + edges[1:]) / 2
            marks.append(Points(middles, gap, _role(rate.method), _titled(name), size=2.6))
        else:
            raise InputError("This rate has no data to be compared with. Pass truth=.")
    first = next(iter(fits.values()))
    reach = max(np.nanquantile(np.abs(mark.y), 0.995) for mark in marks)
    marks = [*unknown_marks(first), rule("truth", y=0, width=1), *marks]
    title = "Error: fit minus " + ("data" if truth is None else "truth")
    y = Axis.around(rate_label(first), [-reach, reach])
    about = f"The errors reach about {number(reach, 2)} in either direction."
    return Chart(title, time_axis(first), y, tuple(marks), about)


def components_chart(spline: SplineRate) -> Chart:
    t = np.linspace(*spline.window, min(8 * spline.n_basis, 600))
    parts = spline.components(t).T
    # Each B-spline is drawn over its own support only.
    inside = np.pad(parts > 0, ((0, 0), (1, 1)))
    parts = np.where(inside[:, :-2] | inside[:, 2:], parts, np.nan)
    marks = (
        curves(t, parts, "data", "Scaled B-splines", width=1.2),
        rate_line(spline, "Their sum", "spline"),
    )
    about = f"{spline.n_basis} overlapping bumps add up to the spline."
    y = Axis.around(rate_label(spline), marks[1].y, zero=True)
    return Chart("The spline is a sum of bumps", time_axis(spline), y, marks, about)


def criterion_chart(spline: SplineRate, *, used: float | None = None) -> Chart:
    """The criterion against the penalty, with the penalty `used` marked."""
    penalties, scores = spline.criterion_curve
    used = used or spline.penalty or penalties[0]
    best = penalties[scores.argmin()]
    name = "RIC" if spline.criterion == "ric" else "Marginal-likelihood score"
    marks = (Line(penalties, scores, "spline", name), rule("truth", "Penalty used", x=used))
    x = Axis.around(
        "Penalty (θ): rough on the left, smooth on the right", penalties, used, log=True
    )
    y = Axis.around("Score above the best", np.minimum(scores, 100), zero=True)
    about = f"The score is lowest near {number(best, 2)}, and the fit uses {number(used, 2)}."
    return Chart("Choosing the penalty: lower is better", x, y, marks, about)


def bundle_chart(bundles: Mapping[str, FitBundle]) -> Chart:
    first = next(iter(bundles.values()))
    shown = _MOST_CURVES // len(bundles)
    marks: list[Mark] = [
        curves(bundle.t[::2], bundle.curves[-shown:, ::2], _role(name), width=1, opacity=0.12)
        for name, bundle in bundles.items()
    ]
    for name, bundle in bundles.items():
        label = f"Mean of the {name} fits".replace("  ", " ")
        marks.append(Line(bundle.t, bundle.mean, _role(name), label, width=3, ghost=True))
    marks.append(Line(first.t, first.truth, "truth", "Truth", dashed=True, width=1.8))
    half = (first.t[1] - first.t[0]) / 2
    x = Axis.of_time((round(first.t[0] - half, 9), round(first.t[-1] + half, 9)), first.unit)
    y = Axis.around(f"Arrivals per {UNIT_NAMES[first.unit]}", 1.4 * first.truth, zero=True)
    about = "The spread of the fits is variance; the gap from their mean to the truth is bias."
    return Chart(f"Fits to {len(first.curves)} different data sets", x, y, tuple(marks), about)


def bias_variance_chart(bundles: Mapping[str, FitBundle]) -> Chart:
    squared = np.array([bundle.squared_bias for bundle in bundles.values()])
    total = np.array([bundle.mse for bundle in bundles.values()])
    at = -np.arange(len(bundles))
    marks = (
        bars(0, squared, at - 0.2, at + 0.2, "bias", "Bias²"),
        bars(squared, total, at - 0.2, at + 0.2, "noise", "Variance"),
        *(shadow([0, each], y - 0.26) for each, y in zip(total, at, strict=True)),
    )
    about = " ".join(
        f"{_titled(name)}: bias² {number(each.squared_bias, 2)}, variance "
        f"{number(each.variance, 2)}."
        for name, each in bundles.items()
    )
    x = Axis.around("Integrated squared error", total, zero=True)
    return Chart("Bias and variance", x, rows(*map(_titled, bundles)), marks, about)


def held_out_chart(scores: HeldOutScores) -> Chart:
    at = -np.arange(len(scores.names))
    gaps, margins = -scores.shortfalls, 2 * scores.standard_errors
    marks: list[Mark] = [rule("truth", x=0, width=1)]
    for name, y, gap, margin in zip(scores.names, at, gaps, margins, strict=True):
        role = _role(name)
        marks += [
            segments(gap - margin, y, gap + margin, y, role, width=3),
            Points(gap, y, role, size=5),
            Text(gap, y, "truth", texts=(number(gap, 2) if gap else "best",)),
        ]
    x = Axis.around("Log-likelihood behind the best, ± 2 s.e.", gaps - margins, gaps + margins)
    about = f"The {scores.best} fit predicts held-out data best."
    return Chart(
        "Scores on held-out data", x, rows(*map(_titled, scores.names)), tuple(marks), about
    )


def _role(name: str) -> str:
    return name if name in COLOURS else "fit"


def _titled(name: str) -> str:
    return name[:1].upper() + name[1:]


def _peak(rate: Rate, x: Axis) -> str:
    t = drawing_times(rate)
    return f"{number(rate(t).max())} at {x.text(t[rate(t).argmax()])}"
