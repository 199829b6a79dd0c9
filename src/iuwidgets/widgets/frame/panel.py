"""A widget that frees all its parts when it is closed, or when its cell is run again."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import ipywidgets as w

from .stills import live_class, still

_WIDGET_TYPE = "application/vnd.jupyter.widget-view+json"

# For each notebook cell: which run of it made panels, and those panels.
_made: dict[str, tuple[object, list["Panel"]]] = {}
_making_parts = ContextVar("making_parts", default=False)
_postponing = threading.local()


class Panel(w.VBox):
    children: Any

    def __init__(self) -> None:
        super().__init__()
        self.add_class(live_class(self.model_id))
        run = None if _making_parts.get() else _running_cell()
        if run is not None:
            # Where a front end does not name its cells, a cell is known by its text.
            cell = getattr(run, "cell_id", None) or run.raw_cell
            earlier_run, panels = _made.get(cell, (run, []))
            if earlier_run is not run:
                for panel in panels:
                    panel.close()
            _made[cell] = run, [*(panel for panel in panels if panel.comm is not None), self]
            events = _shell().events
            if _unattended() and _settle_all not in events.callbacks["post_execute"]:
                events.register("post_execute", _settle_all)

    def release(self) -> None:
        """Stop any work and let go of results."""

    def close(self) -> None:
        """Remove the widget from the page, stop its work and free its memory."""
        # ipywidgets calls this from __del__ too, even when __init__ refused its arguments.
        if getattr(self, "comm", None) is not None:
            self.release()
            dispose(self)
            self.children = ()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        # ipywidgets 7 has no such method.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.comm and self.model_id}
        return {"text/plain": repr(self)} | ({_WIDGET_TYPE: view} if self.comm else {})

    def _ipython_display_(self, **options: Any) -> None:
        from IPython.display import display

        scenes = _settled_scenes(self) if _unattended() else []
        display(self._repr_mimebundle_(), raw=True)
        if self.comm and _shell() is not None:
            display(still(self.model_id, scenes), raw=True)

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


def _settled_scenes(widget: Any) -> list[Any]:
    """Wait for every explorer in a widget. Returns the scenes of those that have not failed."""
    with suppress(Exception):  # An explorer shows its own error.
        if hasattr(widget, "wait"):
            widget.wait()
        if hasattr(widget, "_settled"):
            return [widget._settled()]
    return [scene for child in getattr(widget, "children", ()) for scene in _settled_scenes(child)]


def _settle_all() -> None:
    """nbconvert keeps only the messages of the running cell, so none may be left for later."""
    if _unattended():
        for _, panels in _made.values():
            for panel in panels:
                _settled_scenes(panel)


def _shell() -> Any:
    """The IPython shell, if this is a notebook's kernel and not Voila's."""
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    served = "VOILA_REQUEST_URL" in os.environ or "VOILA_KERNEL_ID" in os.environ
    return None if served or getattr(shell, "kernel", None) is None else shell


def _unattended() -> bool:
    """Whether a program such as nbconvert runs the notebook. It allows no typed input."""
    parent: Any = getattr(getattr(_shell(), "kernel", None), "get_parent", dict)
    return parent().get("content", {}).get("allow_stdin") is False


def _running_cell() -> Any:
    """IPython's record of the cell that is running now, if one is and it can be run again.

    The kernel's latest request would not do: a callback sees that of some other cell.
    """
    shell = _shell()
    running = shell and shell.displayhook.exec_result
    return running and running.info
