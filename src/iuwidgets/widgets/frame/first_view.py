"""A still of the app that Voila's page can draw before its own scripts have loaded."""

from typing import Any

from .assets import as_expression, literal, static

# The template in jupyter/voila looks for this among a cell's outputs.
MIME_TYPE = "application/vnd.iuwidgets.first-view"


def first_view(**widgets: Any) -> str:
    """A script that draws the `navigation` widget, and any `view` under it."""
    parts = ",".join(
        f"{name}: {{ state: {literal(_state(widget))}, css: {literal(widget._css)}, "
        f"script: {as_expression(widget._esm)} }}"
        for name, widget in widgets.items()
    )
    own = static("dom.js", "stand-in.js", "first-view.js")
    return f"(() => {{\n{own}\nshowFirstView({{{parts}}});\n}})();"


def _state(widget: Any) -> dict[str, Any]:
    names = [name for name in widget.keys if not name.startswith("_") and name != "layout"]
    return {name: getattr(widget, name) for name in names}
