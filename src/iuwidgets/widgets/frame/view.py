"""Chart → browser."""

from typing import Any

import anywidget
import numpy as np
import traitlets

from ..._checks import Array
from ...charts.axis import Axis
from ...charts.marks import COLOURS, Area, Chart, Handles, Line, Mark, Points, Text
from .assets import static

_FULL = 10_000


class View(anywidget.AnyWidget):
    """Draws an explorer's charts, figures and sentence."""

    _esm = static("dom.js", "chart.js", "player.js", "controls.js", "view.js")
    _css = static("explorer.css")
    # JSON text, because ipywidgets would walk through every number of a dict in each direction.
    scene = traitlets.Unicode("{}").tag(sync=True)
    status = traitlets.Dict().tag(sync=True)


def encode(chart: Chart) -> dict[str, Any]:
    return {
        "title": chart.title,
        "description": chart.description,
        "captions": chart.captions,
        "x": _axis(chart.x),
        "y": _axis(chart.y),
        "marks": [_mark(mark, chart) for mark in chart.marks],
    }


def _axis(axis: Axis) -> dict[str, Any]:
    ticks = [(round(float(axis.fraction(at)) * _FULL), text) for at, text in axis.ticks()]
    return {"label": axis.label, "ticks": ticks}


def _mark(mark: Mark, chart: Chart) -> dict[str, Any]:
    x, y = chart.x.fraction(mark.x), chart.y.fraction(mark.y)
    lifted = np.isnan(x + y)
    encoded = {**vars(mark), "x": _scaled(x, lifted), "y": _scaled(y, lifted)}
    encoded["colours"] = COLOURS[mark.role]
    kinds = {Line: "line", Area: "area", Points: "points", Text: "text", Handles: "handles"}
    encoded["kind"] = kinds[type(mark)]
    if isinstance(mark, Points) and mark.frames is not None:
        encoded["frames"] = np.asarray(mark.frames).tolist()
    if isinstance(mark, Handles):
        axis = chart.x if mark.along == "x" else chart.y
        encoded["step"] = mark.step / (axis.high - axis.low)
    return encoded


def _scaled(fractions: Array, lifted: Any) -> list[int | None]:
    whole = np.rint(np.nan_to_num(fractions).clip(-1000, 1000) * _FULL).astype(int).astype(object)
    whole[lifted] = None
    return whole.tolist()
