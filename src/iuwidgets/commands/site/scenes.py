"""The scenes of a grid, as its explorer computes them, without what needs a kernel."""

import json
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from ...charts.marks import Chart, Handles
from ...widgets.frame.scene import Scene, SteadyAxes
from ...widgets.frame.script import Memory
from .grids import Cell, Grid, Settings
from .words import reworded


class Studio:
    """Computes each of an explorer's scenes once, however many places show it."""

    def __init__(self, explorer: Any, wording: Mapping[str, str]) -> None:
        self._explorer, self._wording = explorer, wording
        self._memory: Memory = OrderedDict()
        self._made: dict[str, Scene] = {}

    def encoded(self, grid: Grid, cell: Cell) -> dict[str, Any]:
        """A cell's scene, on the axes that it would have if reached straight from the start."""
        controls, axes = self._explorer.controls, SteadyAxes()
        unsteady = {name: x for name, x in cell.settings.items() if not controls[name].steady}
        if unsteady.items() <= grid.before.items():
            axes.hold(self._scene(grid, grid.before))
        axes.hold(self._scene(grid, grid.start | unsteady))
        scene = json.loads(axes.hold(self._scene(grid, cell.settings)).encoded(cell.settings))
        return {**scene, "files": ["script.py"], "unused": cell.unused}

    def _scene(self, grid: Grid, settings: Settings) -> Scene:
        """Where tries leave dots, it has one for every stop. The browser shows those tried."""
        if not grid.tries:
            return self._computed(settings)
        now = self._computed(settings | {"tried": (settings[next(iter(grid.stops))],)})
        every = self._computed(settings | {"tried": grid.tries})
        (rates, own), dots = now.charts, every.charts[1]
        assert own is not None
        assert dots is not None
        return replace(now, charts=[rates, replace(dots, description=own.description)])

    def _computed(self, settings: Settings) -> Scene:
        if (key := repr(settings)) not in self._made:
            script = self._explorer._origin.branch(self._memory)
            *_, scene = self._explorer._scenes(SimpleNamespace(**settings), script, lambda *_: None)
            notes = (reworded(note, self._wording) for note in scene.notes)
            self._made[key] = Scene(
                result=None,
                charts=[self._without_handles(chart) for chart in scene.charts],
                sentence=reworded(scene.sentence, self._wording),
                code=scene.code,
                figures=scene.figures,
                notes=list(filter(None, notes)),
                lead=scene.lead,
                algorithm=scene.algorithm,
            )
        return self._made[key]

    def _without_handles(self, chart: Chart) -> Chart:
        marks = tuple(mark for mark in chart.marks if not isinstance(mark, Handles))
        return replace(chart, title=reworded(chart.title, self._wording), marks=marks)
