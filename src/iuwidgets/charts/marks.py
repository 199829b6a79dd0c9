"""A picture as plain marks, which the browser and matplotlib both draw.

There are six kinds of mark. Steps, bands, bars, rules and contours are built from them here, so
that neither renderer has to know about those. In a mark's coordinates NaN lifts the pen and an
infinity means the edge of the chart.
"""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from .axis import Axis

# (on light, on dark), after Okabe and Ito's palette for colour-blind readers.
_INK = ("#1a1a1a", "#f2f2f2")
_GREY = ("#7d858c", "#9aa3ab")
_BLUE = ("#0072b2", "#56b4e9")
_RED = ("#d55e00", "#ff8a4c")
_GREEN = ("#00875f", "#3ccf9f")
_PURPLE = ("#b0508c", "#e59bc6")
_AMBER = ("#b87a00", "#f0c04a")
# A frame after the end of any animation.
END = 1_000_000
COLOURS = {
    "truth": _INK,
    "data": _GREY,
    "fit": _BLUE,
    "piecewise": _BLUE,
    "spline": _RED,
    "linear": _GREEN,
    "quadratic": _PURPLE,
    "cumulative": _AMBER,
    "majoriser": _AMBER,
    "kept": _GREEN,
    "noise": _AMBER,
    "input": _BLUE,
    "service": _GREEN,
    "bias": _PURPLE,
    "wrong": _RED,
    "waiting": _AMBER,
}


@dataclass(frozen=True, eq=False)
class Mark:
    """`role` picks the colour, and `label` adds it to the legend. A `ghost` is part of the result,
    and stays faintly on an explorer's next picture.

    In an animation, `during` limits the mark to those frames (first, last). Each point appears at
    its entry of `frames`, which may also have one entry for each segment, bar or curve, and stays
    for `lasts` frames or for good.
    """

    x: Any
    y: Any
    role: str
    label: str = ""
    _: KW_ONLY
    opacity: float = 1.0
    ghost: bool = False
    during: tuple[int, int] | None = None
    frames: Any = None
    lasts: int | None = None

    def __post_init__(self) -> None:
        x, y = np.broadcast_arrays(np.atleast_1d(self.x), np.atleast_1d(self.y))
        object.__setattr__(self, "x", x.astype(float).ravel())
        object.__setattr__(self, "y", y.astype(float).ravel())
        if self.frames is not None:
            frames = np.ravel(self.frames).astype(int)
            object.__setattr__(self, "frames", frames.repeat(x.size // max(len(frames), 1)))

    def shown_at_end(self, last: int) -> Any:
        """Which points an animation ends with."""
        shown = np.full(len(self.x), self.during is None or self.during[1] >= last)
        return shown if self.lasts is None else shown & (self.frames + self.lasts > last)


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Mark):
    width: float = 2.2
    dashed: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Area(Mark):
    opacity: float = 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(Mark):
    """`shape` is "dot", "ring", "cross", "diamond", "tick", "car" or "person". It shrinks to fit
    its `room`, a width and a height in the axes' units. In an animation the newest point has
    `guide` lines "down" to the x axis or to "both" axes."""

    shape: str = "dot"
    size: float = 3.5
    room: tuple[float, float] | None = None
    guide: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Movers(Points):
    """Things that travel, with NaN after each one's route. A thing appears at its first point, and
    sets off for each later one at that point's frame, in the colour of its entry of `roles`."""

    roles: Any

    def shown_at_end(self, last: int) -> Any:
        return np.r_[np.isnan(self.x[1:]), False][: len(self.x)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Mark):
    """Words just above their points, aligned "left", "center" or "right"."""

    texts: tuple[str, ...]
    align: str = "center"


@dataclass(frozen=True, eq=False, kw_only=True)
class Handles(Mark):
    """Points that the user moves `along` "x" or "y", a `step` for each key press. The `hint` says
    how, and is shown only where they can be moved."""

    name: str
    along: str
    step: float
    texts: tuple[str, ...]
    removable: bool = False
    hint: str = ""


@dataclass(frozen=True, eq=False)
class Chart:
    """One picture. `description` is its text alternative. Its `place` among others is "wide", a
    lower "strip", or "small" above those; by default charts stand side by side.

    An animation has a line of `captions` for each frame, from the empty frame 0 to the finished
    picture, and may give the `seconds` that each stays. It opens on its last frame, unless it has
    a `start` or will `autoplay`. A chart beside it with no captions shares its frames.
    """

    title: str
    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    description: str
    captions: tuple[str, ...] = ()
    _: KW_ONLY
    place: str = ""
    seconds: Any = ()
    start: int = 0
    autoplay: bool = False

    def __repr__(self) -> str:
        return f"Chart({self.title!r})"


def movers(routes: Iterable[Sequence[tuple[int, float, float, str]]], **style: Any) -> Movers:
    """Things that each follow a route of (frame, x, y, role)."""
    stops = [stop for route in routes for stop in (*route, (0, np.nan, np.nan, "data"))]
    frames, x, y, roles = zip(*stops, strict=True) if stops else ((), (), (), ())
    return Movers(x, y, "data", frames=frames, roles=roles, **style)


def key(role: str, label: str, shape: str = "dot") -> Points:
    """An entry in the legend, for movers, which change colour."""
    return Points((), (), role, label, shape=shape)


def quickening(frames: int, slow: float, fast: float, over: int) -> Array:
    """Seconds for each frame: `slow` at first, and `fast` from frame `over` onwards."""
    return slow * (fast / slow) ** (np.arange(frames) / over).clip(max=1) ** 2


def stacked(values: Array, edges: Array) -> tuple[Array, Array]:
    """A dot plot: the middle of each value's bin, and how many earlier values share that bin."""
    bins = (np.searchsorted(edges, values, side="right") - 1).clip(0, len(edges) - 2)
    below = np.tril(bins[:, None] == bins, -1).sum(axis=1)
    return (edges[bins] + edges[bins + 1]) / 2, below


def stair(edges: ArrayLike, heights: ArrayLike) -> tuple[Array, Array]:
    """The corners of a step function."""
    return np.repeat(edges, 2)[1:-1], np.repeat(heights, 2)


def band(
    x: Array, lower: ArrayLike, upper: ArrayLike, role: str, label: str = "", **style: Any
) -> Area:
    """The area between two curves, with a break wherever either is NaN."""
    x, lower, upper = np.broadcast_arrays(x, lower, upper)
    known = np.flatnonzero(~np.isnan(lower + upper))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    across = np.concatenate([np.r_[x[i], x[i[::-1]], np.nan] for i in runs])
    up = np.concatenate([np.r_[lower[i], upper[i[::-1]], np.nan] for i in runs])
    return Area(across, up, role, label, **style)


def bars(
    left: Any, right: Any, bottom: Any, top: Any, role: str, label: str = "", **style: Any
) -> Area:
    left, right, bottom, top = np.broadcast_arrays(left, right, bottom, top)
    x, y = apart(left, right, right, left), apart(bottom, bottom, top, top)
    return Area(x, y, role, label, **{"opacity": 0.85, **style})


def segments(x0: Any, y0: Any, x1: Any, y1: Any, role: str, label: str = "", **style: Any) -> Line:
    x0, y0, x1, y1 = np.broadcast_arrays(x0, y0, x1, y1)
    return Line(apart(x0, x1), apart(y0, y1), role, label, **style)


def curves(x: Array, rows: Array, role: str, label: str = "", **style: Any) -> Line:
    """One line for each row, all over the same x."""
    y = np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan)
    return Line(np.r_[x, np.nan], y, role, label, **style)


def rule(role: str, label: str = "", *, x: Any = None, y: Any = None, **style: Any) -> Line:
    """Lines right across the chart, at the given x or the given y."""
    style = {"dashed": True, "width": 1.6, **style}
    if x is None:
        return segments(-np.inf, y, np.inf, y, role, label, **style)
    return segments(x, -np.inf, x, np.inf, role, label, **style)


def shadow(ends: ArrayLike, y: float) -> Line:
    """Where an interval's ghost lies, since the next interval would hide it. It is never drawn."""
    return Line(ends, y, "data", width=4, ghost=True, during=(-1, -1))


def contour(
    x: Array, y: Array, z: Array, levels: dict[float, str], role: str, label: str
) -> list[Mark]:
    """Labelled level lines of z (rows follow y), shaded deeper where it is higher."""
    from contourpy import contour_generator

    surface: Any = contour_generator(x, y, z, line_type="Separate", fill_type="OuterOffset")
    marks: list[Mark] = []
    for level, text in levels.items():
        for points, offsets in zip(*surface.filled(level, np.inf), strict=True):
            rings = np.insert(points, offsets[1:-1].astype(int), np.nan, axis=0)
            marks.append(Area(rings[:, 0], rings[:, 1], role, opacity=0.07))
        for line in surface.lines(level):
            marks.append(Line(line[:, 0], line[:, 1], role, label, width=1, opacity=0.7))
            at = line[len(line) // 4]
            marks.append(Text(at[0], at[1], "truth", texts=(text,), opacity=0.8))
    return marks


def apart(*corners: ArrayLike) -> Array:
    """Join the i-th entries of the corners, and lift the pen before the next."""
    columns = [np.ravel(corner) for corner in corners]
    return np.column_stack([*columns, np.full(len(columns[0]), np.nan)]).ravel()
