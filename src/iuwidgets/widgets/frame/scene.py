"""What an explorer shows for one setting of its controls."""

import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from ...charts.axis import Axis
from ...charts.encoding import encode
from ...charts.marks import Chart
from ...charts.still import IMAGE_FORMATS, image
from ...errors import InputError


@dataclass(frozen=True, eq=False)
class Scene:
    """A picture with its words, and the settings that made it.

    Attributes
    ----------
    code
        A script that leaves `result` in a variable of that name. `also` is a second result.
    figures, quotes
        Named numbers, as text. A page's words can quote either, and only `figures` are displayed.
    remarks
        Words to show under a control, by its name.
    rough
        Whether a sharper scene will follow. If so, None may stand for a chart that is yet to come.
    lead
        Whether the first chart is the widest.
    algorithm
        The functions of the core that ran, the main one first.
    settings
        Filled in by the explorer.
    """

    result: Any
    charts: Sequence[Chart | None]
    sentence: str
    code: str
    figures: Sequence[tuple[str, str]] = ()
    notes: Sequence[str] = ()
    files: Mapping[str, Callable[[], str]] = field(default_factory=dict)
    rough: bool = False
    lead: bool = True
    also: Any = None
    algorithm: Sequence[Callable[..., Any]] = ()
    quotes: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)

    def download(self, name: str) -> bytes:
        if name in (pictures := self._pictures()):
            if (chart := pictures[name]) is None:
                raise InputError("That chart is still being worked out. Try again in a moment.")
            return image(chart, name.rpartition(".")[2])
        return (self.code if name == "script.py" else self.files[name]()).encode()

    def _pictures(self) -> dict[str, Chart | None]:
        numbered = enumerate(self.charts, start=1)
        return {f"chart-{i}.{form}": chart for i, chart in numbered for form in IMAGE_FORMATS}

    def encoded(self) -> str:
        scene = {
            "settings": dict(self.settings),
            "charts": [chart and encode(chart) for chart in self.charts],
            "sentence": self.sentence,
            "code": self.code,
            "algorithm": "\n\n".join(map(_source, self.algorithm)),
            "figures": list(self.figures),
            "quotes": self.quotes,
            "remarks": self.remarks,
            "notes": list(self.notes),
            "files": [*self._pictures(), *self.files, "script.py"],
            "lead": self.lead,
        }
        return json.dumps(scene, separators=(",", ":"), allow_nan=False)


@cache
def _source(function: Callable[..., Any]) -> str:
    return f"# {function.__module__.replace('.', '/')}.py\n{inspect.getsource(function)}"


@dataclass
class SteadyAxes:
    """Keeps axes where they are from one scene to the next, and widens them only to fit."""

    # Below this share of the axis the marks would be too small to read, so it starts afresh.
    _LEAST_SHARE = 1 / 15

    _axes: dict[tuple[int, str, str], Axis] = field(default_factory=dict)

    def hold(self, scene: Scene) -> Scene:
        charts = [
            chart
            and replace(chart, **{side: self._hold(i, side, chart, scene.rough) for side in "xy"})
            for i, chart in enumerate(scene.charts)
        ]
        return replace(scene, charts=charts)

    def _hold(self, index: int, side: str, chart: Chart, rough: bool) -> Any:
        axis: Axis = getattr(chart, side)
        key = index, side, axis.label
        before = self._axes.get(key)
        # A time axis is the window of the data, and must follow it.
        fixed = axis.named is not None or axis.style in ("clock", "week")
        if not fixed and before is not None and before.style == axis.style:
            both = replace(axis, low=min(axis.low, before.low), high=max(axis.high, before.high))
            if both.fraction(axis.high) - both.fraction(axis.low) > self._LEAST_SHARE:
                axis = both
        if not rough:
            self._axes[key] = axis
        return axis


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
