"""The HTML of a site's pages and of single files, and the script and styles that they share."""

import hashlib
import html
from collections.abc import Mapping
from functools import cache
from typing import Any

from ...course.folder import Course
from ..app import NOT_SETTINGS, _Navigation
from ..frame.assets import as_expression, literal, static
from ..frame.view import View

FILES = "iuwidgets-files"

_READING = '<div class="iu-explainer"><div class="widget-html-content">{}</div></div>'


@cache
def shared_files() -> dict[str, str]:
    """The styles and then the script: the widgets' own, and a stand-in for their kernel."""
    # A page at a file:// address cannot import modules.
    modules = [
        f"const {name} = {as_expression(widget._esm)};"
        for name, widget in (("view", View), ("navigation", _Navigation))
    ]
    own = static(
        "dom.js", "stand-in.js", "sharing.js", "site-store.js", "site-explorer.js", "site.js"
    )
    ignored = f"const NOT_SETTINGS = /^({NOT_SETTINGS})$/;"
    texts = {
        "css": "\n".join([str(View._css), static("app.css", "site.css")]),
        "js": "\n".join(['"use strict";\n(() => {', *modules, ignored, own, "})();\n"]),
    }
    # Named for their content, so that a browser's cache never mixes two builds.
    return {
        f"{FILES}/site-{hashlib.sha256(text.encode()).hexdigest()[:12]}.{kind}": text
        for kind, text in texts.items()
    }


def site_page(course: Course, data: Mapping[str, Any]) -> str:
    """The front page, or a page that loads its scenes from the folder beside it."""
    styles, script = shared_files()
    page = course.pages.get(data["page"])
    return static("site.html").format(
        title=html.escape(f"{page.title if page else course.title} · iuwidgets"),
        styles=f'<link rel="stylesheet" href="{styles}">',
        foot=(_READING.format(page.reading) if page else "") + static("site-footer.html"),
        data=literal({**data, "course": course.described(), "folder": FILES}),
        script=f'<script src="{script}"></script>',
    )


def single_file(data: Mapping[str, Any], packs: Mapping[str, str]) -> str:
    """An explorer, with any story, in a file that needs nothing beside it."""
    styles, script = shared_files().values()
    return static("site.html").format(
        title=html.escape(data["question"]),
        styles=f"<style>{styles}</style>",
        foot="",
        data=literal({**data, "packs": packs}),
        script=f"<script>{script}</script>",
    )
