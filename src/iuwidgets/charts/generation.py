"""Animated charts of arrivals being generated."""

from typing import Any

import numpy as np

from ..arrivals import InversionTrace, SuperpositionTrace, ThinningTrace, WrongThinningTrace
from .axis import Axis, number
from .marks import Chart, Line, Mark, Points, band, quickening
from .output import counted, percent
from .rates import drawing_times, rate_label, rate_line, time_axis

_VOTES = 8


def thinning_chart(trace: ThinningTrace, *, vote: bool = False) -> Chart:
    """A frame shows each candidate, and the next its verdict. For a `vote`, the chart opens on a
    candidate from which the verdicts are mixed."""
    x, kept = time_axis(trace.rate), trace.kept
    frames = 2 * np.arange(1, len(kept) + 1)
    if isinstance(trace, SuperpositionTrace):
        title, marks = "Superposition: thin each B-spline, then merge", _components(trace)
        y = Axis.around(rate_label(trace.rate), marks[0].y, trace.heights, zero=True)
    else:
        title = "Thinning: keep the candidates under the rate"
        t = drawing_times(trace.rate)
        marks = [
            band(t, 0, trace.rate(t), "kept", opacity=0.1),
            Line(*trace.majoriser.outline, "majoriser", "Majoriser", ghost=True),
            rate_line(trace.rate, "Rate λ(t)"),
        ]
        y = Axis.around(rate_label(trace.rate), marks[1].y, zero=True)
    size = 3.6 if len(kept) < 400 else 2.2
    groups = [(kept, "kept", "Kept", "dot", size), (~kept, "data", "Thinned", "cross", 0.85 * size)]
    if isinstance(trace, WrongThinningTrace):
        title = "The mistake: testing the rate at the last arrival"
        groups.append((trace.misjudged, "wrong", "Misjudged", "ring", 2 * size))
    for chosen, role, label, shape, radius in groups:
        style: dict[str, Any] = {"shape": shape, "size": radius, "frames": frames[chosen]}
        marks.append(Points(trace.times[chosen], trace.heights[chosen], role, label, **style))
    marks.append(Points(trace.times[kept], 0, "kept", shape="tick", size=8, frames=frames[kept]))
    marks += _candidates(trace, frames)

    about = (
        f"{kept.sum():,} of {counted(len(kept), 'candidate')} were kept, an efficiency of "
        f"{percent(trace.efficiency)}."
    )
    captions = ["No candidates yet."]
    for i, so_far in enumerate(np.cumsum(kept).tolist()):
        side, fate = ("under", "Kept") if kept[i] else ("over", "Thinned")
        height = number(trace.heights[i])
        captions += [
            f"A candidate at {x.text(trace.times[i])}, with height {height}. Keep or thin?",
            f"{fate}: {height} is {side} {number(trace.thresholds[i])}. Kept {so_far:,} of "
            f"{i + 1:,}: efficiency {percent(so_far / (i + 1))}.",
        ]
    timing: dict[str, Any] = {"seconds": quickening(len(captions), 0.7, 0.05, 24)}
    if vote and len(kept):
        timing = {"start": 2 * _mixed(kept) + 1, "seconds": np.full(len(captions), 1.5)}
    return Chart(title, x, y, (*marks,), about, (*captions,), **timing)


def _candidates(trace: ThinningTrace, verdicts: Any) -> list[Mark]:
    """Each candidate while it waits for its verdict, and ringed in that verdict's colour."""
    marks: list[Mark] = []
    for chosen, role, early in (
        (slice(None), "fit", 1),
        (trace.kept, "kept", 0),
        (~trace.kept, "data", 0),
    ):
        style: dict[str, Any] = {"frames": verdicts[chosen] - early, "lasts": 1, "guide": "down"}
        at = trace.times[chosen], trace.heights[chosen]
        marks.append(Points(*at, role, size=4, during=(0, 2 * len(verdicts) - 1), **style))
    return marks


def _mixed(kept: Any) -> int:
    """The candidate from which the next few verdicts change most often."""
    changes = np.r_[np.diff(kept), np.zeros(_VOTES)]
    # Earlier changes count for more, since a class may stop after three or four.
    return int(np.correlate(changes, 0.9 ** np.arange(_VOTES - 1)).argmax())


def _components(trace: SuperpositionTrace) -> list[Mark]:
    """Every B-spline faintly, and each with its majoriser while its candidates are tested."""
    marks: list[Mark] = [rate_line(trace.rate, "Rate λ(t)")]
    for k, (part, majoriser) in enumerate(zip(trace.components, trace.majorisers, strict=True)):
        corners, heights = majoriser.outline
        raised = np.flatnonzero(heights > 0)
        if not len(raised):
            continue
        support = slice(max(raised[0] - 1, 0), raised[-1] + 2)
        t = np.linspace(corners[support][0], corners[support][-1], 41)
        marks.append(Line(t, part(t), "spline", "B-splines", width=1, opacity=0.6))
        frames = 2 * np.flatnonzero(trace.component == k) + 2
        if len(frames):
            during = int(frames[0]) - 1, int(frames[-1])
            marks += [
                band(t, 0, part(t), "spline", during=during),
                Line(corners[support], heights[support], "majoriser", "Majoriser", during=during),
            ]
    return marks


def inversion_chart(trace: InversionTrace) -> Chart:
    x, t = time_axis(trace.rate), drawing_times(trace.rate)
    frames = np.arange(1, len(trace.times) + 1)
    marks = (
        Line(t, trace.rate.integral(t), "truth", "Cumulative rate Λ(t)", ghost=True),
        Points(x.low, trace.levels, "majoriser", "Rate-1 points", size=2.2, frames=frames),
        Points(
            trace.times, trace.levels, "kept", "Arrivals", size=2.8, frames=frames, guide="both"
        ),
        Points(trace.times, 0, "kept", shape="tick", size=8, frames=frames),
    )
    captions = [
        f"Arrival {i:,}: Λ(t) reaches {number(level)} at {x.text(time)}."
        for i, level, time in zip(frames, trace.levels, trace.times, strict=True)
    ]
    y = Axis.around("Expected arrivals so far", marks[0].y, zero=True)
    about = f"All {counted(len(frames), 'point')} became arrivals, closest where Λ(t) is steepest."
    title = "Inversion: across to the curve, then down"
    return Chart(title, x, y, marks, about, ("No points yet.", *captions))
