"""Chart → browser."""

import anywidget
import traitlets

from .assets import static


class View(anywidget.AnyWidget):
    """Draws an explorer's charts, figures and sentence."""

    _esm = static(
        "dom.js",
        "chart.js",
        "player.js",
        "controls.js",
        "ghost.js",
        "ahead.js",
        "story.js",
        "view.js",
    )
    _css = static("explorer.css", "chart.css", "story.css")
    # JSON text, because ipywidgets would walk through every number of a dict in each direction.
    scene = traitlets.Unicode("{}").tag(sync=True)
    status = traitlets.Dict().tag(sync=True)
    story = traitlets.Dict().tag(sync=True)
    place = traitlets.Dict().tag(sync=True)
