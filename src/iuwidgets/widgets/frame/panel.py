"""A widget that frees all its parts when it is closed, or when its cell is run again."""

import sys
from typing import Any

import ipywidgets as w

# For each notebook cell: which run of it made panels, and those panels.
_made: dict[str, tuple[str, list["Panel"]]] = {}


class Panel(w.VBox):
    children: Any

    def __init__(self) -> None:
        super().__init__()
        cell, run = _running_cell()
        if cell:
            earlier_run, panels = _made.get(cell, (run, []))
            if earlier_run != run:
                for panel in panels:
                    panel.close()
            _made[cell] = run, [*(panel for panel in panels if panel.comm is not None), self]

    def release(self) -> None:
        """Stop any work and let go of results."""

    def close(self) -> None:
        # ipywidgets calls this from __del__ too, even when __init__ refused its arguments.
        if getattr(self, "comm", None) is not None:
            self.release()
            _dispose(self)
            self.children = ()

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


def _dispose(widget: w.Widget) -> None:
    """Close a widget and all that it holds, which ipywidgets would otherwise keep for ever."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    children = getattr(widget, "children", ())
    w.Widget.close(widget)
    for child in children:
        if isinstance(child, Panel):
            child.close()
        else:
            _dispose(child)
    for part in parts:
        if isinstance(part, w.Widget):
            part.close()


def _running_cell() -> tuple[str, str]:
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if getattr(shell, "kernel", None) is None:
        return "", ""
    request = shell.kernel.get_parent() or {}
    return request.get("metadata", {}).get("cellId", ""), request.get("header", {}).get(
        "msg_id", ""
    )
