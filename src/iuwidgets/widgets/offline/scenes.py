"""The scenes of a grid, as its explorer computes them, without what needs a kernel."""

import json
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...charts.marks import Handles
from ...errors import InputError
from ..frame.scene import Scene, SteadyAxes
from ..frame.settings import Settings
from .grids import Grid
from .packing import packed


class Studio:
    """Computes each of an explorer's scenes once, however many grids show it.

    `packs` holds them all by name, a pack for each run of a grid's first control.
    """

    def __init__(self, explorer: Any, tick: Callable[[], object]) -> None:
        self._explorer, self._tick = explorer, tick
        self._memory: Any = OrderedDict()
        self._made: dict[str, Scene] = {}
        self.packs: dict[str, str] = {}

    def described(self, grid: Grid) -> dict[str, Any]:
        """Compute a grid's scenes, and return what the browser needs to find them."""
        cells, names = list(grid.cells()), []
        run = len(next(iter(grid.stops.values()), [None]))
        for first in range(0, len(cells), run):
            name, self.packs[name] = packed([self._encoded(grid, x) for x in cells[first:][:run]])
            names.append(name)
        return {**grid.described(), "files": names}

    def _encoded(self, grid: Grid, cell: Settings) -> dict[str, Any]:
        """A cell's scene, on the axes that it would have if reached straight from the start."""
        self._tick()
        axes = SteadyAxes()
        unsteady = {name: x for name, x in cell.items() if not cell.controls[name].steady}
        way = [grid.before] if unsteady.items() <= dict(grid.before).items() else []
        for settings in (*way, grid.start.keeping(dict(grid.start) | unsteady)):
            with suppress(InputError):
                axes.hold(self._scene(grid, settings))
        try:
            scene = json.loads(axes.hold(self._scene(grid, cell)).encoded())
        except InputError as error:  # The app would refuse these settings too, in these words.
            return {"failed": self._explorer._worded(error)}
        unused = [name for name in grid.stops if not cell.shown(name)]
        return {**scene, "files": ["script.py"], "unused": unused}

    def _scene(self, grid: Grid, settings: Settings) -> Scene:
        """Where tries leave dots, it has one for every stop. The browser shows those tried."""
        if not grid.tries:
            return self._computed(settings)
        now = self._computed(settings.changed({"tried": [settings[next(iter(grid.stops))]]}))
        every = self._computed(settings.changed({"tried": grid.tries}))
        (rates, own), dots = now.charts, every.charts[1]
        return replace(now, charts=[rates, replace(dots, description=own.description)])

    def _computed(self, settings: Settings) -> Any:
        if (key := repr(settings)) not in self._made:
            scene = self._explorer._final_scene(settings, self._memory)
            charts = [
                replace(chart, marks=tuple(x for x in chart.marks if not isinstance(x, Handles)))
                for chart in scene.charts
            ]
            self._made[key] = replace(scene, charts=charts, result=None, also=None, files={})
        return self._made[key]
