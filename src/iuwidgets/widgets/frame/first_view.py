"""A still of the app that Voila's page can draw before its own scripts have loaded."""

import json
from typing import Any

from .assets import static

# The template in jupyter/voila looks for this among a cell's outputs.
MIME_TYPE = "application/vnd.iuwidgets.first-view"


def first_view(question: str, **widgets: Any) -> str:
    """A script that draws the `navigation` widget, and any `view` under the question."""
    parts = ",".join(
        f"{name}: {{ state: {_literal(_state(widget))}, css: {_literal(widget._css)}, "
        f"script: (() => {{\n{widget._esm.replace('export default', 'return')}\n}})() }}"
        for name, widget in widgets.items()
    )
    own = static("dom.js", "first-view.js")
    return f"(() => {{\n{own}\nshowFirstView({_literal(question)}, {{{parts}}});\n}})();"


def _state(widget: Any) -> dict[str, Any]:
    names = [name for name in widget.keys if not name.startswith("_") and name != "layout"]
    return {name: getattr(widget, name) for name in names}


def _literal(value: Any) -> str:
    """JSON that cannot end the script that it stands in, whatever text it holds."""
    return json.dumps(value).replace("<", "\\u003c")
