"""The scripts and styles that widgets send to the browser."""

import json
from importlib.resources import files


def static(*names: str) -> str:
    """Files from the static folder, joined, so that there is no build step."""
    folder = files("iuwidgets.widgets") / "static"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


def as_expression(module: object) -> str:
    """A widget's module as an expression for what it exports, for a page that cannot import it."""
    return f"(() => {{\n{str(module).replace('export default', 'return')}\n}})()"


def literal(value: object) -> str:
    """JSON that cannot end the script that it stands in, whatever text it holds."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
