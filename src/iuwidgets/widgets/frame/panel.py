"""A widget that frees all its parts when it is closed, or when its cell is run again."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import ipywidgets as w

# For each notebook cell: which run of it made panels, and those panels.
_made: dict[str, tuple[object, list["Panel"]]] = {}
_making_parts = ContextVar("making_parts", default=False)
_postponing = threading.local()


class Panel(w.VBox):
    children: Any

    def __init__(self) -> None:
        super().__init__()
        run = None if _making_parts.get() else _running_cell()
        if run is not None:
            # Where a front end does not name its cells, a cell is known by its text.
            cell = getattr(run, "cell_id", None) or run.raw_cell
            earlier_run, panels = _made.get(cell, (run, []))
            if earlier_run is not run:
                for panel in panels:
                    panel.close()
            _made[cell] = run, [*(panel for panel in panels if panel.comm is not None), self]

    def release(self) -> None:
        """Stop any work and let go of results."""

    def close(self) -> None:
        # ipywidgets calls this from __del__ too, even when __init__ refused its arguments.
        if getattr(self, "comm", None) is not None:
            self.release()
            dispose(self)
            self.children = ()

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


@contextmanager
def making_parts() -> Iterator[None]:
    """Panels made inside belong to another panel, and not to whichever cell is running."""
    token = _making_parts.set(True)
    try:
        yield
    finally:
        _making_parts.reset(token)


@contextmanager
def computing_once() -> Iterator[None]:
    """Explorers that are made or moved inside compute only their last settings, at the end."""
    outer = getattr(_postponing, "work", None)
    work: list[Callable[[], None]] = []
    _postponing.work = work
    try:
        yield
    finally:
        _postponing.work = outer
        for compute in work:
            compute()


def postponed(compute: Callable[[], None]) -> bool:
    """Whether `computing_once` has taken this on, to call at its end."""
    work = getattr(_postponing, "work", None)
    if work is not None:
        work.append(compute)
    return work is not None


def dispose(widget: w.Widget) -> None:
    """Close a widget and all that it holds, which ipywidgets would otherwise keep for ever."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    children = getattr(widget, "children", ())
    w.Widget.close(widget)
    for child in children:
        if isinstance(child, Panel):
            child.close()
        else:
            dispose(child)
    for part in parts:
        if isinstance(part, w.Widget):
            part.close()


def _running_cell() -> Any:
    """IPython's record of the cell that is running now, if one is and it can be run again.

    The kernel's latest request would not do: a callback sees that of some other cell.
    """
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if getattr(shell, "kernel", None) is None or "VOILA_REQUEST_URL" in os.environ:
        return None
    running = shell.displayhook.exec_result
    return running and running.info
