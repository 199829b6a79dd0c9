"""Moving, adding and removing the edges of a piecewise rate by hand."""

import numpy as np

from ..._checks import Array
from ...charts.axis import Axis
from ...charts.marks import Handles, Mark, rule
from ...data import ArrivalData
from ...inputs import clock

NAME = "Breakpoint"
_HINT = (
    "Drag a breakpoint, or use the arrow keys on it. Double-click the chart to add one; "
    "double-click one, or press Delete, to remove it."
)


def places(data: ArrivalData) -> Array:
    """Where a breakpoint may go: on round times that split no recorded count."""
    return clock.grid(data, 96 * clock.days_spanned(data)) if data.edges is None else data.edges


def handles(edges: Array, data: ArrivalData, x: Axis) -> list[Mark]:
    inner = edges[1:-1]
    grips = Handles(
        inner,
        np.inf,
        "piecewise",
        name=NAME,
        along="x",
        step=float(np.median(np.diff(places(data)))),
        texts=tuple(map(x.text, inner)),
        removable=True,
        hint=_HINT,
    )
    return [rule("piecewise", x=inner, width=1, opacity=0.3), grips]


def edited(inner: list[float], data: ArrivalData, kind: str, index: int, at: float) -> list[float]:
    """The inner edges after a "move", "add" or "remove". None may pass its neighbour."""
    start, end = data.window
    if kind != "add" and not 0 <= index < len(inner):
        return inner
    if kind == "remove":
        return inner[:index] + inner[index + 1 :]
    slack = 1e-5 * (end - start)
    index = int(np.searchsorted(inner, at)) if kind == "add" else index
    before, after = inner[:index], inner[index + (kind == "move") :]
    free = places(data)
    free = free[(free > [start, *before][-1] + slack) & (free < [*after, end][0] - slack)]
    if not len(free):
        return inner
    return [*before, float(free[np.abs(free - at).argmin()]), *after]


def as_edges(inner: tuple[float, ...], data: ArrivalData) -> list[float]:
    """Typed breakpoints, with the window's ends. One typed as 7.08333 means 07:05 exactly."""
    start, end = data.window
    exact = places(data)
    nearest = [float(exact[np.abs(exact - each).argmin()]) for each in inner]
    close = 1e-5 * max(abs(start), abs(end))
    return sorted(
        {start, end, *(b if abs(a - b) < close else a for a, b in zip(inner, nearest, strict=True))}
    )
