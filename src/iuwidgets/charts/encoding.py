"""Chart → plain data, which is all that the browser needs to draw and play it."""

from typing import Any

import numpy as np

from .._checks import Array
from .axis import Axis
from .icons import ICONS
from .marks import COLOURS, Chart, Handles, Mark, Movers, Points

_FULL = 10_000


def encode(chart: Chart) -> dict[str, Any]:
    """Every coordinate becomes a whole number from 0 to 10,000 along its axis."""
    return {
        **vars(chart),
        "seconds": np.round(chart.seconds, 3).tolist(),
        "x": _axis(chart.x),
        "y": _axis(chart.y),
        "marks": [_mark(mark, chart) for mark in chart.marks],
    }


def _axis(axis: Axis) -> dict[str, Any]:
    ticks = [(round(float(axis.fraction(at)) * _FULL), text) for at, text in axis.ticks()]
    limits = {"low": float(axis.low), "high": float(axis.high)}
    return {"label": axis.label, "ticks": ticks, "style": axis.style, **limits}


def _mark(mark: Mark, chart: Chart) -> dict[str, Any]:
    x, y = chart.x.fraction(mark.x), chart.y.fraction(mark.y)
    lifted = np.isnan(x + y)
    encoded = {key: value for key, value in vars(mark).items() if value is not None}
    encoded |= {"x": _scaled(x, lifted), "y": _scaled(y, lifted), "colours": COLOURS[mark.role]}
    encoded["kind"] = type(mark).__name__.lower()
    if mark.frames is not None:
        encoded["frames"] = mark.frames.tolist()
    if isinstance(mark, Points) and mark.room:
        spans = chart.x.high - chart.x.low, chart.y.high - chart.y.low
        encoded["room"] = (np.array(mark.room) / spans).round(5).tolist()
    if isinstance(mark, Points) and mark.shape in ICONS:
        encoded["icon"] = [outline.round(2).tolist() for outline in ICONS[mark.shape]]
    if isinstance(mark, Movers):
        roles, states = np.unique(mark.roles, return_inverse=True)
        encoded |= {"roles": states.tolist(), "palette": [COLOURS[role] for role in roles]}
    if isinstance(mark, Handles):
        axis = chart.x if mark.along == "x" else chart.y
        encoded["step"] = mark.step / (axis.high - axis.low)
    return encoded


def _scaled(fractions: Array, lifted: Any) -> list[int | None]:
    whole = np.rint(np.nan_to_num(fractions).clip(-1000, 1000) * _FULL).astype(int).astype(object)
    whole[lifted] = None
    return whole.tolist()
