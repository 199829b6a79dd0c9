"""The app: a front page, and an explainer for each topic that is built when it is opened."""

import os
from importlib import import_module
from typing import Any
from urllib.parse import parse_qsl, urlencode

import anywidget
import ipywidgets as w
import traitlets

from ..course import TOPICS, number
from ..errors import InputError
from .frame.assets import static
from .frame.first_view import MIME_TYPE, first_view
from .frame.narrator import Narrator
from .frame.panel import Panel, computing_once, making_parts
from .stories import story_of

# The parts of an address that are about the whole app, or that Voila and Jupyter read themselves.
_NOT_SETTINGS = ("projector", "reopen", "theme", "template", "token")
_LONGEST_LINK = 8000
# A first picture that needs more computing than this does not hold up the rest of the page.
_FIRST_SECONDS = 1.5


class _Navigation(anywidget.AnyWidget):
    _esm = static("dom.js", "chart.js", "navigation.js")
    _css = static("explorer.css", "app.css")
    topics: Any = traitlets.List().tag(sync=True)
    covers = traitlets.Unicode("{}").tag(sync=True)
    page = traitlets.Unicode().tag(sync=True)
    opened = traitlets.Unicode().tag(sync=True)
    projector = traitlets.Bool().tag(sync=True)
    link = traitlets.Unicode().tag(sync=True)
    # Whether this page holds an uploaded file, or held one before it was reloaded.
    uploaded = traitlets.Bool().tag(sync=True)
    message = traitlets.Unicode().tag(sync=True)


class App(Panel):
    """Every explorer with its explanation, as `iuwidgets app` serves them.

    Parameters
    ----------
    link
        A query string such as "page=bias&size=20&seed=3". Under Voila it is the page's own.
    """

    def __init__(self, link: str | None = None) -> None:
        super().__init__()
        self._pages: dict[str, w.VBox] = {}
        self._narrators: dict[str, Narrator] = {}
        self._navigation = _Navigation(
            topics=[(key, number(key), topic.title, topic.summary) for key, topic in TOPICS.items()]
        )
        self._navigation.observe(lambda change: self._open(change["new"]), "page")
        self._navigation.on_msg(self._receive)
        self._stage = w.VBox().add_class("iu-stage")
        self.children = [self._navigation, self._stage]
        self.add_class("iu-app")
        link = os.environ.get("QUERY_STRING", "") if link is None else link
        values = dict(parse_qsl(link))
        self._navigation.projector = values.get("projector") in ("1", "true")
        self._navigation.uploaded = "reopen" in values
        self._follow(link)
        if not self._navigation.page:
            self._navigation.covers = static("covers.json")

    @property
    def explorer(self) -> Any:
        """The explorer on the open page, or None on the front page."""
        page = self._pages.get(self._navigation.page)
        return page and page.children[-2]

    @property
    def link(self) -> str:
        """The query string that opens this page with these settings."""
        return self._navigation.link

    def go(self, page: str) -> "App":
        """Go to a page by name, or to the front page with ""."""
        if page and page not in TOPICS:
            raise InputError(f"There is no page {page[:40]!r}. The pages are: {', '.join(TOPICS)}.")
        self._navigation.page = page
        return self

    def release(self) -> None:
        self._stage.children = list(self._pages.values())
        self._pages, self._narrators = {}, {}

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle, page = super()._repr_mimebundle_(**options), self._navigation.page
        if bundle and "VOILA_REQUEST_URL" in os.environ:
            if not page:
                bundle[MIME_TYPE] = first_view("", navigation=self._navigation)
            elif page in self._narrators and self.explorer._worker.first_answer(_FIRST_SECONDS):
                parts = {"navigation": self._navigation, "view": self.explorer._view}
                bundle[MIME_TYPE] = first_view(story_of(page).question, **parts)
        return bundle

    def _follow(self, link: str) -> None:
        values = {key: value for key, value in parse_qsl(link, True) if key not in _NOT_SETTINGS}
        page = values.pop("page", "data" if "IUWIDGETS_FILE" in os.environ else "")
        try:
            if len(link) > _LONGEST_LINK:
                raise InputError(f"It is longer than {_LONGEST_LINK:,} characters.")
            with computing_once():
                self.go(page)
                if values and page not in self._narrators:
                    raise InputError("This page takes no settings.")
                if values:
                    self._narrators[page].follow(values)
        except InputError as error:
            self._navigation.message = (
                f"The link could not be followed, so this is the usual view. {error}"
            )
        self._write_link()

    def _open(self, page: str) -> None:
        with self._navigation.hold_sync(), computing_once():
            self._navigation.message = ""
            if page in TOPICS and page not in self._pages:
                self._pages[page] = self._build(page)
            self._stage.children = [self._pages[page]] if page in self._pages else []
            self._navigation.opened = page
            if not page:
                self._navigation.covers = static("covers.json")
            self._write_link()

    @making_parts()
    def _build(self, page: str) -> w.VBox:
        topic, story = TOPICS[page], story_of(page)
        kind = getattr(import_module("iuwidgets.widgets"), topic.explorer)
        if page == "data":
            explorer = kind._from_command_line(reopen=self._navigation.uploaded)
            w.dlink((explorer, "_uploaded_file"), (self._navigation, "uploaded"))
            parts = [w.HTML(story.opening_html()).add_class("iu-setting"), explorer]
        else:
            explorer = kind(**topic.settings)
            self._narrators[page] = Narrator(explorer, story, topic.summary, self._write_link)
            parts = [explorer]
        reading = w.HTML(story.reading_html()).add_class("iu-explainer")
        return w.VBox([*parts, reading]).add_class("iu-stage")

    def _write_link(self) -> None:
        page = self._navigation.page
        values = self._narrators[page].link() if page in self._narrators else {}
        self._navigation.link = urlencode({"page": page, **values}, safe=",")

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        if message.get("type") == "ready":
            # Load the libraries while the front page is being read.
            import_module("iuwidgets.widgets.explorers.fit")
        elif message.get("type") == "follow":
            self._follow(str(message["link"]))
        self._navigation.send({"type": "alive"})
