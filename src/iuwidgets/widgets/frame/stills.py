"""What a saved notebook keeps of a widget, for when there is no kernel to draw it.

It is an output of its own under the widget's, and is hidden for as long as the widget is drawn.
"""

import base64
import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The app's front page opens without the libraries that a scene needs.
    from .scene import Scene

_ADVICE = (
    "If there is no explorer above, it needs a running kernel: run this cell and those before it, "
    "or choose Run All."
)
_CAPTION = "A still picture. Run the notebook for the live explorer, with its controls."


def live_class(key: str) -> str:
    """The class by which the still finds its own widget in the page."""
    return f"iu-live-{key}"


def still(key: str, scenes: Sequence["Scene"]) -> dict[str, Any]:
    """Display data with the pictures and words of these scenes, or else advice on what to run."""
    live, own = f".{live_class(key)}", f"iu-still-{key}"
    gone = f"{live}.jupyter-widgets-disconnected"
    rules = f"body:has({live}:not({gone}) :is(.iu-view, .iu-bar, .iu-desk)) .{own}"
    if not scenes:
        bundle, content = {"text/plain": _ADVICE}, f"<p><i>{_ADVICE}</i></p>"
    else:
        from ...charts.still import sheet

        # An exported page can draw the widget from its saved state, but not work its controls.
        rules += f", {gone}"
        charts = [chart for scene in scenes for chart in scene.charts if chart]
        picture = base64.b64encode(sheet(charts)).decode()
        lines = [line for scene in scenes for line in _words(scene)]
        bundle = {"image/png": picture, "text/plain": "\n".join(lines)}
        about = html.escape(" ".join(chart.description for chart in charts))
        content = (
            f'<img src="data:image/png;base64,{picture}" alt="{about}" style="max-width:100%">'
        )
        content += "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        content += f"<p><i>{_CAPTION}</i></p>"
    page = f'<style>{rules} {{ display: none; }}</style><div class="{own}">{content}</div>'
    return bundle | {"text/html": page}


def _words(scene: "Scene") -> list[str]:
    return [" · ".join(f"{name}: {value}" for name, value in scene.figures), scene.sentence]
