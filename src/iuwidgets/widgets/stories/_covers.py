"""Draws the front page's pictures, which are stored so that it opens without computing.

Run `python -m iuwidgets.widgets.stories._covers` when a topic or its picture changes.
"""

import json
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from ...charts.encoding import encode
from ...course import TOPICS
from ..app import App
from . import story_of

_BARE = {"label": "", "ticks": []}


def cover(page: str) -> dict[str, Any]:
    """The last frame of a page's chart, without its words."""
    index, settings = story_of(page).cover
    app = App(urlencode({"page": page, **settings, **({} if page == "data" else {"step": 0})}))
    explorer = app.explorer.go("file") if page == "data" else app.explorer
    chart = encode(explorer.charts[index])
    app.close()
    last = len(chart["captions"]) - 1
    marks = [
        {**mark, "label": ""}
        for mark in chart["marks"]
        if mark["kind"] not in ("text", "handles") and _shows(mark, last)
    ]
    words = {"title": "", "description": "", "captions": [""] * (last + 1), "place": ""}
    return {**words, "x": _BARE, "y": _BARE, "marks": marks}


def _shows(mark: dict[str, Any], frame: int) -> bool:
    first, last = mark.get("during", (frame, frame))
    return first <= frame <= last


if __name__ == "__main__":
    lines = [f'"{page}":{json.dumps(cover(page), separators=(",", ":"))}' for page in TOPICS]
    file = Path(__file__).parents[1] / "static" / "covers.json"
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
