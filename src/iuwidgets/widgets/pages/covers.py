"""The front page's pictures. Each is computed once, and kept in .covers.json beside its page."""

import contextlib
import hashlib
import json
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...course.options import refuse
from ...course.page import Page
from ...errors import InputError

if TYPE_CHECKING:  # The front page opens without the libraries that an explorer loads.
    from .story import Story

_FILE = ".covers.json"
_BARE = {"label": "", "ticks": []}


def kept_covers(pages: Collection[Page]) -> dict[str, Any]:
    """Those that are up to date, by the name of the page."""
    kept = {folder: _read(folder) for folder in {page.path.parent for page in pages}}
    found = [(page, kept[page.path.parent].get(page.name, {})) for page in pages]
    return {page.name: x["chart"] for page, x in found if x.get("key") == _key(page)}


def draw_cover(story: "Story") -> dict[str, Any]:
    """The last frame of a page's chart, without its words. It is kept if its folder allows."""
    from ...charts.encoding import encode
    from ...export.files import write_text
    from .checking import scene_of

    page = story.page
    changes, at = dict(page.cover), next(iter(page.cover), "")
    number = changes.pop("chart", 1)
    if page.has_story:
        charts = scene_of(story, story.changed(story.opening, changes), at).charts
    else:
        charts = story.explorer.go("file").charts
    if number not in range(1, len(charts) + 1):
        refuse(page.path, at, f"The cover's chart must be from 1 to {len(charts)}.")
    chart = encode(charts[number - 1])  # type: ignore[arg-type]
    last = len(chart["captions"]) - 1
    marks = [
        {**mark, "label": ""}
        for mark in chart["marks"]
        if mark["kind"] not in ("text", "handles") and _shows(mark, last)
    ]
    words = {"title": "", "description": "", "captions": [""] * (last + 1), "place": ""}
    cover = {**words, "x": _BARE, "y": _BARE, "marks": marks}
    kept = _read(page.path.parent) | {page.name: {"key": _key(page), "chart": cover}}
    lines = [
        f"{json.dumps(name)}:{json.dumps(x, separators=(',', ':'))}" for name, x in kept.items()
    ]
    with contextlib.suppress(InputError):
        write_text(page.path.with_name(_FILE), ["{\n", ",\n".join(sorted(lines)), "\n}\n"])
    return cover


def _read(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / _FILE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _key(page: Page) -> str:
    """A digest of all that the picture depends on, so that editing the words leaves it alone."""
    files = sorted(page.path.parent.glob("*.py")) if page.scenario else []
    sources = [file.read_bytes().splitlines() for file in files]
    made_from = page.explorer, page.scenario, page.settings, page.cover, sources
    return hashlib.sha256(repr(made_from).encode()).hexdigest()[:16]


def _shows(mark: dict[str, Any], frame: int) -> bool:
    first, last = mark.get("during", (frame, frame))
    return first <= frame <= last
