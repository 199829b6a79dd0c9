"""Chart → matplotlib."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks
from .icons import ICONS
from .marks import COLOURS, END, Area, Chart, Handles, Line, Mark, Movers, Points, Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURE = {"figsize": (7.2, 4.2), "layout": "constrained"}
IMAGE_FORMATS = ("png", "svg", "pdf")
_MARKERS = {"cross": "x", "diamond": "D", "tick": "|"}


def draw(chart: Chart, ax: "Axes") -> "Axes":
    """Draw the chart, or the last frame of an animated one."""
    legend: dict[str, Any] = {}
    for order, mark in enumerate(_at_end(chart)):
        artist = _artist(mark, chart, ax, 2 + order / len(chart.marks))
        if mark.label:
            legend.setdefault(mark.label, artist)
    for axis, ours, set_scale, set_limits in (
        (ax.xaxis, chart.x, ax.set_xscale, ax.set_xlim),
        (ax.yaxis, chart.y, ax.set_yscale, ax.set_ylim),
    ):
        set_scale("log" if ours.style == "log" else "linear")
        ticks = ours.ticks()
        # Labels may come from the user's file, so a $ must not start a formula.
        axis.set_ticks([at for at, _ in ticks], [text for _, text in ticks], parse_math=False)
        axis.set_label_text(ours.label, parse_math=False)
        set_limits(ours.low, ours.high)
    ax.minorticks_off()
    ax.grid(alpha=0.25)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_visible(bool(chart.x.ticks()))
    ax.set_title(textwrap.fill(chart.title, 70), loc="left", parse_math=False)
    if legend:
        box = ax.legend(
            list(legend.values()),
            list(legend),
            loc="upper center",
            bbox_to_anchor=(0.5, -0.16),
            ncols=3 if max(map(len, legend)) < 30 else 2,
            frameon=False,
            fontsize="small",
        )
        for text in box.get_texts():
            text.set_parse_math(False)
    return ax


def image(chart: Chart, form: str) -> bytes:
    """The chart as the bytes of a "png", "svg" or "pdf" file."""
    from matplotlib.figure import Figure

    _checks.choice(form, "The image format", IMAGE_FORMATS)
    figure = Figure(**FIGURE)  # type: ignore[arg-type]
    draw(chart, figure.add_subplot())
    file = io.BytesIO()
    unsigned = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type"))}
    figure.savefig(file, format=form, dpi=200, metadata=unsigned.get(form))
    return file.getvalue()


def sheet(charts: Sequence[Chart]) -> bytes:
    """Charts two to a row, as the bytes of one PNG file."""
    from matplotlib.figure import Figure

    across, down = min(len(charts), 2) or 1, (len(charts) + 1) // 2 or 1
    figure = Figure(figsize=(2 + 4.5 * across, 4.2 * down), layout="constrained")
    for place, chart in enumerate(charts, start=1):
        draw(chart, figure.add_subplot(down, across, place))
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=90)
    return file.getvalue()


def _at_end(chart: Chart) -> Iterator[Mark]:
    """The marks as the last frame has them, with movers at rest."""
    last = len(chart.captions) - 1 if chart.captions else END
    for mark in chart.marks:
        shown = mark.shown_at_end(last)
        if isinstance(mark, Movers):
            for role in dict.fromkeys(mark.roles):
                there = shown & (np.array(mark.roles) == role)
                yield replace(mark, x=mark.x[there], y=mark.y[there], role=role, frames=None)
        elif not isinstance(mark, Handles) and (shown.any() or not len(shown)):
            yield replace(mark, x=np.where(shown, mark.x, np.nan), frames=None)


def _artist(mark: Mark, chart: Chart, ax: "Axes", order: float) -> Any:
    from matplotlib import rcParams
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    x, y = chart.x.value(chart.x.fraction(mark.x)), chart.y.value(chart.y.fraction(mark.y))
    colour = rcParams["text.color"] if mark.role == "truth" else COLOURS[mark.role][0]
    style: dict[str, Any] = {"color": colour, "alpha": mark.opacity, "zorder": order}
    if isinstance(mark, Line):
        dash = "--" if mark.dashed else "-"
        return ax.plot(x, y, lw=0.75 * mark.width, ls=dash, solid_capstyle="butt", **style)[0]
    if isinstance(mark, Points):
        fill = "none" if mark.shape == "ring" else "full"
        size = 1.4 * mark.size
        if mark.room:
            spans = chart.x.high - chart.x.low, chart.y.high - chart.y.low
            size = min(size, *(np.array(mark.room) / spans * ax.bbox.size * 55 / ax.figure.dpi))
        marker: Any = _MARKERS.get(mark.shape, "o")
        if mark.shape in ICONS:
            outlines = (Path(np.r_[each, each[:1]], closed=True) for each in ICONS[mark.shape])
            marker, size, style["mew"] = Path.make_compound_path(*outlines), 1.5 * size, 0
        return ax.plot(x, y, ls="", marker=marker, ms=size, fillstyle=fill, **style)[0]
    if isinstance(mark, Area):
        drawn = ~np.isnan(x + y)
        codes = np.where(np.r_[False, drawn][:-1], Path.LINETO, Path.MOVETO)
        return ax.add_artist(PathPatch(Path(np.c_[x, y][drawn], codes[drawn]), lw=0, **style))
    assert isinstance(mark, Text)
    for at, text in zip(zip(x, y, strict=True), mark.texts, strict=True):
        place: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": mark.align}
        ax.annotate(text, at, fontsize="small", parse_math=False, **place, **style)
    return None
