"""Charts of input uncertainty."""

import numpy as np

from ..errors import InputError
from ..inputs import Rate
from ..scenarios import RepeatedStudy
from ..uncertainty import InputUncertainty
from .axis import UNIT_NAMES, Axis
from .marks import Chart, Line, Mark, Points, Text, band, bars, rule, segments, shadow
from .output import Output, leaders, listed, percent, rows
from .rates import drawing_times, time_axis

_MOST_BARS = 18
_SHARES = "Where the input uncertainty comes from"


def intervals_chart(
    spread: InputUncertainty, output: Output, *, truth: float | None = None
) -> Chart:
    """The usual interval, the input uncertainty that it leaves out, and the honest interval."""
    usual, honest, centre = spread.usual_interval(), spread.interval(), spread.estimate
    # The honest interval may be lopsided, and the input's part of it is drawn in the same shape.
    input_only = centre + (np.array(honest) - centre) * spread.sd / (spread.total_sd or 1)
    parts = [
        ("Usual: simulation noise only", usual, "noise"),
        ("Input uncertainty only", input_only, "input"),
        ("Honest: both", honest, "kept"),
    ]
    z = np.linspace(-3.5, 3.5, 71)
    x = output.axis(centre + 1.45 * (np.array(honest) - centre), truth)
    marks: list[Mark] = []
    for row, (name, limits, role) in zip((2, 1, 0), parts, strict=True):
        ends = output.scale * np.array(limits)
        sd = np.where(z < 0, centre - limits[0], limits[1] - centre) / 1.96
        marks += [
            band(
                output.scale * (centre + z * sd),
                row,
                row + 0.55 * np.exp(-(z**2) / 2),
                role,
                opacity=0.25,
            ),
            Line(ends, row, role, width=5),
            shadow(ends, row - 0.13),
            Points(ends, row, role, shape="tick", size=7),
            Points(output.scale * centre, row, role, size=5.5),
        ]
        marks.append(Text(-np.inf, row + 0.52, role, texts=(f" {name}",), align="left"))
    if truth is not None:
        marks.insert(0, rule("truth", "Truth", x=output.scale * truth))
    about = (
        f"The estimate is {output.text(centre)}. The usual interval is {output.span(usual)}; with "
        f"input uncertainty it is {output.span(honest)}."
    )
    y = Axis("", -0.25, 2.85, named=())
    return Chart("95% intervals around the estimate", x, y, tuple(marks), about)


def contributions_chart(spread: InputUncertainty) -> Chart:
    """Each interval's and each distribution's share, or a curve for a rate with many parameters."""
    if not spread.contributions:
        raise InputError('The bootstrap does not divide its total. Use method="taylor".')
    if spread.far_from_linear:
        bare, lines = (
            Axis("", 0, 1, named=()),
            ("The response is too far from linear", "to share this out among the inputs."),
        )
        words = Text([0.5, 0.5], [0.5, 0.42], "truth", texts=lines)
        return Chart(_SHARES, bare, bare, (words,), " ".join(lines))
    rates = [name for name, each in spread.inputs.items() if isinstance(each, Rate)]
    for name in rates:
        if spread.inputs[name].method == "spline" or len(spread.shares[name]) > _MOST_BARS:
            return _curve_chart(spread, name)
    names: list[str] = []
    marks: list[Mark] = []
    for name, shares in spread.shares.items():
        at = -np.arange(len(names), len(names) + len(shares))
        names += spread.contribution_names[name] if name in rates else [name.capitalize()]
        role = "service" if name == "service" else "input"
        marks.append(bars(0, 100 * shares, at - 0.35, at + 0.35, role))
    shares = np.concatenate(list(spread.shares.values()))
    x = Axis.around("Share of the input variance (%)", 100 * shares, [50], zero=True)
    about = _largest(spread) if spread.variance > 0 else "No input contributes."
    return Chart(_SHARES, x, rows(*names), tuple(marks), about)


def _largest(spread: InputUncertainty) -> str:
    """Which input's data matter most, and which part of any rate."""
    shares = {name: float(each.sum()) for name, each in spread.shares.items()}
    top = leaders(shares)
    sources, share = listed([f"the {name} data" for name in top]), percent(shares[top[0]])
    about = f"The largest share, {share}, comes from {sources}."
    if len(shares) == 1:
        about = f"All the input uncertainty comes from {sources}."
    elif len(top) > 1:
        about = f"The shares of {sources} are about equal, at {share} each."
    for name in shares:
        if isinstance(spread.inputs[name], Rate) and len(spread.shares[name]) > 1:
            pieces = dict(zip(spread.contribution_names[name], spread.shares[name], strict=True))
            if len(busiest := leaders(pieces)) < min(len(pieces), 3):
                about += f" The rate matters most in {listed(busiest)}."
    return about


def _curve_chart(spread: InputUncertainty, name: str) -> Chart:
    rate = spread.inputs[name]
    t, x = drawing_times(rate), time_axis(rate)
    curve = 100 * spread.contribution_curve(t, name) / (spread.variance or 1)
    whole = ", ".join(f"{key} {percent(shares.sum())}" for key, shares in spread.shares.items())
    marks = (
        band(t, 0, curve, "input"),
        Line(t, curve, "input", f"Shares in all: {whole}", ghost=True),
    )
    y = Axis.around(f"Share of the variance (% per {UNIT_NAMES[rate.unit]})", curve, zero=True)
    about = f"The rate matters most near {x.text(t[curve.argmax()])}."
    return Chart("When the rate's uncertainty matters", x, y, marks, about)


def bootstrap_chart(spread: InputUncertainty, output: Output) -> Chart:
    if spread.bootstrap_outputs is None:
        raise InputError('This result has no bootstrap samples. Use method="bootstrap".')
    means = spread.bootstrap_outputs.mean(axis=1)
    counts, edges = np.histogram(output.scale * means, 15)
    marks = (bars(edges[:-1], edges[1:], 0, counts, "input", opacity=0.7, ghost=True),)
    y = Axis.around("Bootstrap samples", counts, zero=True)
    about = f"The bootstrap answers run from {output.span((means.min(), means.max()))}."
    return Chart("The answer from each resampled data set", output.axis(means), y, marks, about)


def coverage_chart(study: RepeatedStudy, output: Output, *, honest: bool) -> Chart:
    intervals = output.scale * (study.honest_intervals if honest else study.usual_intervals)
    covers = study.honest_covers if honest else study.usual_covers
    at = np.arange(1, study.repeats + 1)
    marks: list[Mark] = []
    for chosen, role, label in ((covers, "fit", "Covers"), (~covers, "wrong", "Misses")):
        lower, upper = intervals[chosen].T
        marks.append(segments(at[chosen], lower, at[chosen], upper, role, label, width=2))
        marks.append(Points(at[chosen], (lower + upper) / 2, role, size=1.7))
    marks.append(rule("truth", "Truth", y=output.scale * study.truth))
    name = "Honest" if honest else "Usual"
    title = f"{name} {study.level:.0%} intervals: {covers.sum()} of {study.repeats} cover the truth"
    # A few wild intervals would flatten the rest.
    reach = np.quantile(study.honest_intervals, [0.01, 0.99])
    x = Axis("Study, each with new data", 0, max(study.repeats, 100) + 1)
    about = f"{(~covers).sum()} miss the true value, {output.text(study.truth)}."
    return Chart(title, x, output.axis(reach, study.truth), tuple(marks), about)
