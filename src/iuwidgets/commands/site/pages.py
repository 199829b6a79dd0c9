"""The site's HTML, and the script and styles that its pages share."""

import hashlib
import html
import json
from collections.abc import Mapping, Sequence
from typing import Any

from ...course import TOPICS, number
from ...widgets.app import _Navigation
from ...widgets.frame.assets import as_expression, literal, static
from ...widgets.frame.view import View
from .folder import FILES
from .plans import PLANS
from .words import reworded

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="{styles}">
</head>
<body>
<main class="iu-app widget-box">
<noscript><p class="iu-error">This page needs JavaScript to draw its pictures.</p></noscript>
<div class="iu-navigation"></div>
{body}
<footer class="iu-full" id="full">
<p>These pages hold pictures that were computed beforehand, from synthetic data, so they have only
some of the controls, with a few stops each. <strong>The full explorer</strong> has every control,
dragging, and a page for your own data. It needs Python. Get the iuwidgets source from whoever gave
you these pages, and in its folder run <code>pip install .</code> and then
<code>iuwidgets app</code>. Links work there too: put the part from <code>?</code> onwards after the
address that it opens.</p>
</footer>
</main>
<script type="application/json" id="iu-page">{data}</script>
<script src="{script}"></script>
</body>
</html>
"""

_EXPLORER = """<div class="iu-explorer widget-box">
<h2>{question}</h2>
<div class="iu-body widget-box"><div class="iu-view"></div><div class="iu-controls"></div></div>
</div>
<div class="iu-explainer"><div class="widget-html-content">{reading}</div></div>"""


def shared_files() -> dict[str, bytes]:
    """The styles and then the script: the widgets' own, and the site's stand-in for a kernel."""
    # A page at a file:// address cannot import modules.
    modules = [
        f"const {name} = {as_expression(widget._esm)};"
        for name, widget in (("view", View), ("navigation", _Navigation))
    ]
    own = static(
        "dom.js", "stand-in.js", "site-store.js", "site-controls.js", "site-explorer.js", "site.js"
    )
    texts = {
        "css": "\n".join([str(View._css), static("app.css", "site.css")]),
        "js": "\n".join(['"use strict";\n(() => {', *modules, own, "})();\n"]),
    }
    # Named for their content, so that a browser's cache never mixes two builds.
    return {
        f"{FILES}/site-{hashlib.sha256(text.encode()).hexdigest()[:12]}.{kind}": text.encode()
        for kind, text in texts.items()
    }


def front_page(pages: Sequence[str]) -> bytes:
    covers = json.loads(static("covers.json"))
    data = {"page": "", "covers": {page: covers[page] for page in pages}}
    return _html("iuwidgets: how wrong is your simulation?", "", data, pages)


def topic_page(data: Mapping[str, Any], question: str, reading: str, pages: Sequence[str]) -> bytes:
    body = _EXPLORER.format(question=html.escape(question), reading=reading)
    return _html(f"{TOPICS[data['page']].title} · iuwidgets", body, data, pages)


def summary(page: str) -> str:
    return reworded(TOPICS[page].summary, PLANS[page].wording)


def _html(title: str, body: str, data: Mapping[str, Any], pages: Sequence[str]) -> bytes:
    styles, script = shared_files()
    topics = [(page, number(page), TOPICS[page].title, summary(page)) for page in pages]
    text = literal({**data, "topics": topics, "folder": FILES})
    parts = {"title": html.escape(title), "body": body, "data": text}
    return _PAGE.format(**parts, styles=styles, script=script).encode()
