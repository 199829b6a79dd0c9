"""The scripts and styles that widgets send to the browser."""

from importlib.resources import files


def static(*names: str) -> str:
    """Files from the static folder, joined, so that there is no build step."""
    folder = files("iuwidgets.widgets") / "static"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)
