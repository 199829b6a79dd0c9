"""Charts of a study's chain: observations, the fit made from them, and the answer from that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .._checks import Array
from ..inputs import Distribution, Rate
from ..scenarios import RepeatedStudy
from ..uncertainty import InputUncertainty
from . import marks as m
from .axis import Axis
from .checks import masses_chart
from .marks import END, Chart, Line, Mark, Points, Text
from .output import Output, counted
from .rates import drawing_times, observed_rates, period_name, rate_label, time_axis, unknown_marks

_MOST_DOTS = 300
# The first studies of a pile take a frame for each link of the chain.
_SLOW = 3


@dataclass(frozen=True)
class Subject:
    """What an input's observations are called, and their unit of time."""

    name: str
    noun: str
    unit: str = ""


@dataclass(frozen=True)
class _Showing:
    """A fit, the frames at which its observations and then it appear, and its last frame."""

    fitted: Any
    seen: int | None
    made: int | None
    until: int = END


def drawable(fitted: Any) -> bool:
    """Whether an input has observations that can be set under its fit."""
    held = fitted.data if isinstance(fitted, Rate) else getattr(fitted, "samples", None)
    return held is not None


def input_chart(subject: Subject, fitted: Any, true: Any = None, *, fit: bool = True) -> Chart:
    """One input's observations and, with `fit`, what was made of them beside the truth."""
    return _input_chart(subject, [_Showing(fitted, 0, 0 if fit else None)], true, fit)


def inputs_chart(subject: Subject, study: RepeatedStudy) -> Chart:
    """One input in each of the studies of `pile_chart`, whose frames it shares."""
    seen, made, dropped = _frames(len(study.fits))
    showings = [
        _Showing(fits[subject.name], seen[i] if i < _SLOW else None, made[i], dropped[i])
        for i, fits in enumerate(study.fits)
    ]
    showings[-1] = replace(showings[-1], seen=seen[-1], until=END)
    return _input_chart(subject, showings, study.inputs[subject.name], True)


def _input_chart(subject: Subject, showings: Sequence[_Showing], true: Any, fit: bool) -> Chart:
    last = showings[-1].fitted
    if isinstance(last, Rate):
        return _rate_chart(subject, showings, true, fit)
    if isinstance(last, Distribution) and last.discrete and not last.is_sample:
        return _masses_chart(subject, last, true, fit)
    return _sample_chart(subject, showings, true, fit)


def _masses_chart(subject: Subject, fitted: Any, true: Any, fit: bool) -> Chart:
    chart = masses_chart(fitted, true if fit else None)
    seen, *made = chart.marks
    marks = (
        seen,
        *(
            mark if mark.role == "truth" else replace(mark, label="Fit", ghost=True)
            for mark in made
            if fit
        ),
    )
    title, x = (
        counted(len(fitted.samples), subject.noun),
        replace(chart.x, label=subject.noun.capitalize()),
    )
    return replace(chart, title=title, x=x, y=replace(chart.y, label=""), marks=marks)


def _fit_lines(x: Array, rows: Any, showings: Sequence[_Showing]) -> list[Mark]:
    if len(showings) == 1:
        return [Line(x, rows[0], "fit", ghost=True)]
    frames = [each.made for each in showings]
    slow = [
        Line(x, row, "fit", during=(each.made or 0, each.until))
        for row, each in zip(rows, showings, strict=True)
        if each.seen is not None
    ]
    return [m.curves(x, np.array(rows), "fit", frames=frames, width=1, opacity=0.15), *slow]


def _rate_chart(subject: Subject, showings: Sequence[_Showing], true: Any, fit: bool) -> Chart:
    first, marks = showings[0].fitted, list[Mark]()
    for each in showings:
        if each.seen is not None:
            edges, seen = observed_rates(each.fitted.data)
            during = each.seen, each.until
            marks.append(
                Points((edges[:-1] + edges[1:]) / 2, seen, "data", size=2.6, during=during)
            )
    y = Axis.around(rate_label(first), *(mark.y for mark in marks), zero=True)
    marks = [*unknown_marks(first.data), *marks]
    if fit:
        stepped = first.method == "piecewise" and len(first.theta) < 30
        t = (
            np.linspace(first.window[0], first.window[1], 49)
            if len(showings) > 1
            else drawing_times(first)
        )
        t = np.repeat(first.edges, 2)[1:-1] if stepped else t
        rows = [np.repeat(e.fitted.rates, 2) if stepped else e.fitted(t) for e in showings]
        marks += _fit_lines(t, rows, showings)
    if fit and true is not None:
        t = drawing_times(true)
        marks.append(Line(t, true(t), "truth", "Truth", dashed=True, width=1.6))
    title = f"{counted(first.data.n_periods, period_name(first))} of arrivals"
    return Chart(title, time_axis(first), y, (*marks,), f"{first.data.total:,} arrivals were seen.")


def _sample_chart(subject: Subject, showings: Sequence[_Showing], true: Any, fit: bool) -> Chart:
    first = showings[0].fitted
    smooth = isinstance(first, Distribution) and not first.is_sample
    # The truth sets the scale, so that new data move the dots and not the axes.
    reference = true if smooth and true is not None else None
    reach = reference.quantile(0.99) if reference else np.quantile(first.samples, 0.995)
    low = min(first.samples.min(), 0)
    edges, width = np.linspace(low, reach, 25, retstep=True)
    output = Output.readable("", subject.unit, reach / 10)
    count, marks = len(first.samples), list[Mark]()
    for each in showings:
        if each.seen is not None:
            marks.append(_observations(each, edges, output.scale))
    peak = max(mark.y[np.isfinite(mark.y)].max() for mark in marks)
    if reference:
        peak = max(1.2 * np.diff(reference.cdf(edges)).max(), peak)
    if fit and smooth:
        at = np.linspace(low + 1e-3 * width, reach, 60 if len(showings) == 1 else 16)

        def shares(distribution: Distribution) -> Array:
            return 1e3 * (distribution.cdf(at + 1e-3 * width) - distribution.cdf(at))

        marks += _fit_lines(output.scale * at, [shares(e.fitted) for e in showings], showings)
        if reference and len(showings) == 1:
            marks.append(
                Line(output.scale * at, shares(reference), "truth", dashed=True, width=1.4)
            )
    if fit and true is not None:
        label = f"Truth: mean {output.text(_mean(true))}" * (len(showings) == 1)
        marks.append(m.rule("truth", label, x=output.scale * _mean(true)))
    if fit:
        marks += _means(showings, output, peak)
    x = Axis(output.titled(subject.noun.capitalize()), output.scale * low, output.scale * reach)
    about = f"They average {output.text(_mean(first))}."
    title = counted(count, subject.noun)
    return Chart(title, x, Axis("", 0, 1.1 * peak, named=()), (*marks,), about)


def _observations(showing: _Showing, edges: Array, scale: float) -> Mark:
    """Dots, or bars if there are many, as high as each bin's share. The last bin takes the tail."""
    samples, during = showing.fitted.samples, (showing.seen or 0, showing.until)
    count, width = len(samples), scale * (edges[1] - edges[0])
    if count > _MOST_DOTS:
        shares = np.histogram(samples, edges)[0] / count
        return m.bars(
            *(scale * edges[:-1], scale * edges[1:]), 0, shares, "data", opacity=0.5, during=during
        )
    x, below = m.stacked(samples, edges)
    room = width, 1.3 / count
    return Points(scale * x, (below + 0.5) / count, "data", size=6, room=room, during=during)


def _means(showings: Sequence[_Showing], output: Output, peak: float) -> list[Mark]:
    """Each fit's mean, while it is the newest."""
    spans = [(e.made or 0, e.until if e.until < END else e.made or 0) for e in showings]
    frames = np.concatenate([np.arange(first, last + 1) for first, last in spans])
    means = np.repeat([_mean(e.fitted) for e in showings], [b - a + 1 for a, b in spans])
    timing: dict[str, Any] = {"frames": frames, "lasts": 1}
    if len(showings) > 1:
        # The last fit is still there when the animation is over.
        held = _means(showings[-1:], output, peak)
        final = [replace(mark, during=(int(frames[-1]) + 1, END), ghost=False) for mark in held]
    else:
        timing, final = {}, []
    at, texts = output.scale * means, tuple(f"   Fit: mean {output.text(mean)}" for mean in means)
    return [
        m.rule("fit", x=at, dashed=False, width=2.2, ghost=not timing, **timing),
        Text(at, 0.7 * peak, "fit", texts=texts, align="left", **timing),
        *final,
    ]


def _mean(given: Any) -> float:
    return float(given.mean if isinstance(given, Distribution) else given.theta[0])


def answer_chart(
    spread: InputUncertainty,
    output: Output,
    *,
    truth: float | None = None,
    implied: float | None = None,
) -> Chart:
    """The mean of the first n replications, with its usual interval, as n grows. `implied` is the
    exact output at the fitted inputs."""
    outputs = output.scale * spread.outputs
    n = np.unique(np.geomspace(min(5, len(outputs)), len(outputs), 150).round().astype(int))
    means = np.array([outputs[:k].mean() for k in n])
    half = stdtrit(n - 1, 0.975) * np.array([outputs[:k].std(ddof=1) for k in n]) / np.sqrt(n)
    marks: list[Mark] = [
        m.band(n, means - half, means + half, "noise", "Usual 95% interval", opacity=0.3),
        Line(n, means, "noise", "Mean so far", ghost=True),
    ]
    if implied is not None:
        marks.append(m.rule("fit", "What the fit implies", y=output.scale * implied, dashed=False))
    if truth is not None:
        marks.append(m.rule("truth", "Truth", y=output.scale * truth))
    marks.append(Points(n[-1], means[-1], "noise", size=5))
    centre = spread.estimate if truth is None else truth
    reach = max(2 * spread.sd, 0.6 * spread.output_variance**0.5)
    y = output.axis([centre - reach, centre + reach], spread.usual_interval(), implied)
    x = Axis("Replications (n)", min(5, n[0]), 1.15 * max(10_000, n[-1]), "log")
    about = (
        f"After {n[-1]:,} replications the usual interval is "
        f"{output.span(spread.usual_interval())}."
    )
    return Chart("The answer, as replications add up", x, y, (*marks,), about)


def _frames(count: int) -> tuple[list[int], list[int], list[int]]:
    """The frames at which each study's data are seen, its answer is made, and that is dropped."""
    slow = np.arange(count) < _SLOW
    dropped = np.cumsum(np.where(slow, 3, 1))
    return (dropped - 2 * slow).tolist(), (dropped - slow).tolist(), dropped.tolist()


def pile_chart(study: RepeatedStudy, output: Output) -> Chart:
    """Each study's answer appears with its usual interval, and drops onto a pile."""
    count = len(study.fits)
    answers, intervals = (
        output.scale * study.estimates[:count],
        output.scale * study.usual_intervals,
    )
    covers, truth = study.usual_covers[:count], output.scale * study.truth
    x = output.axis(study.estimates[:count], study.truth, study.usual_intervals[:count])
    width = (x.high - x.low) / 30
    # The truth is in the middle of a bin, so that the answers which cover it stand over it.
    at, below = m.stacked(answers, truth + width * np.arange(-30.5, 31))
    top = max(below.max() + 1, 12) * 1.25
    _, made, dropped = _frames(count)
    roles = np.where(covers, "fit", "wrong").tolist()
    routes = [
        [(made[i], answers[i], 0.93 * top, role), (dropped[i], at[i], below[i] + 0.5, role)]
        for i, role in enumerate(roles)
    ]
    marks: list[Mark] = [m.rule("truth", "Truth", x=truth)]
    for chosen, role in ((covers, "fit"), (~covers, "wrong")):
        (low, high), frames = intervals[:count][chosen].T, np.array(made)[chosen]
        marks.append(
            m.segments(low, 0.93 * top, high, 0.93 * top, role, width=4, frames=frames, lasts=1)
        )
    # The label is on the interval's outer side, away from the truth and the top of the pile.
    above = int(answers[-1] > truth)
    label: dict[str, Any] = {"texts": ("  Its interval  ",), "align": ("right", "left")[above]}
    marks += [
        Text(
            intervals[count - 1, above], 0.84 * top, roles[-1], during=(dropped[-1], END), **label
        ),
        m.key("fit", "Usual interval covers"),
        m.key("wrong", "Misses"),
        m.movers(routes, size=7, room=(1.3 * width, 1.05), ghost=True),
    ]
    captions = ["Each study collects its own data, fits them and simulates."]
    for i, so_far in enumerate(np.cumsum(covers).tolist()):
        verdict = "covers" if covers[i] else "misses"
        if i < _SLOW:
            interval = output.span(study.usual_intervals[i])
            captions += [
                f"Study {i + 1} collects new data.",
                f"Its fit gives {interval}, which {verdict} the truth.",
            ]
        captions.append(
            f"Study {i + 1} answers {output.text(study.estimates[i])}. Usual intervals that "
            f"cover: {so_far} of {i + 1}."
        )
    seconds = np.r_[np.full(3 * _SLOW, 1.6), m.quickening(count, 1, 0.1, 12)][: len(captions)]
    about = f"The answers run from {output.span((min(study.estimates), max(study.estimates)))}."
    axes, style = (x, Axis("", 0, top, named=())), {"seconds": seconds, "autoplay": True}
    return Chart("Each study's answer", *axes, (*marks,), about, (*captions,), **style)
