"""The one widget through which an explorer reaches the browser."""

import anywidget
import traitlets

from .assets import static


class View(anywidget.AnyWidget):
    """Draws an explorer: its question, controls, charts, figures and sentence, and any story."""

    _esm = static(
        "dom.js",
        "chart.js",
        "player.js",
        "outbox.js",
        "controls.js",
        "ghost.js",
        "story.js",
        "view.js",
    )
    _css = static("explorer.css", "controls.css", "chart.css", "story.css")
    question = traitlets.Unicode().tag(sync=True)
    # JSON text, because ipywidgets would walk through every number of a dict in each direction.
    controls = traitlets.Unicode("[]").tag(sync=True)
    scene = traitlets.Unicode("{}").tag(sync=True)
    status = traitlets.Dict().tag(sync=True)
    story = traitlets.Dict().tag(sync=True)
    place = traitlets.Dict().tag(sync=True)
