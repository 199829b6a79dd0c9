"""One explorer → one HTML file."""

import itertools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._progress import reporting
from ...errors import InputError
from ...export.files import write_text
from .documents import single_file
from .grids import USUAL, drawing_button, make_grid
from .scenes import Studio

_SLIDERS = 2


def to_html(
    explorer: Any,
    path: "str | os.PathLike[str]",
    stops: Mapping[str, Any] | Sequence[str] | None = None,
) -> Path:
    """Write an explorer as it is now set. `Explorer.to_html` describes the arguments."""
    explorer.wait()
    start = explorer._settings
    if isinstance(path, str | os.PathLike) and not Path(path).expanduser().parent.is_dir():
        raise InputError(f"{os.fspath(path)!r} cannot be written: there is no such folder.")
    if stops is None:
        sliders = [name for name, x in start.controls.items() if x.kind == "slider"]
        stops = [x for x in sliders if start.shown(x) and not start.controls[x].folded][:_SLIDERS]
        stops += ["seed"] if drawing_button(start).startswith("Draw") else []
    if isinstance(stops, list | tuple):
        stops = dict.fromkeys(stops, USUAL)
    if not isinstance(stops, Mapping):
        raise InputError('stops must be a list of names, or a dict such as {"size": [10, 100]}.')
    grid = make_grid(start, stops)
    with reporting(None, "pictures") as report:
        done = itertools.count(1)
        studio = Studio(explorer, lambda: report(next(done), len(grid)))
        data = {"question": explorer._view.question, "places": {"0": studio.described(grid)}}
    return write_text(path, [single_file(data, studio.packs)])
