"""The app: a front page, and a course's pages, each built when it is opened."""

import html
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any
from urllib.parse import parse_qsl, urlencode

import anywidget
import ipywidgets as w
import traitlets

from ..course.folder import BUILT_IN, Course, chosen_course
from ..course.page import Page, PageError
from ..errors import InputError
from .frame.assets import static
from .frame.first_view import MIME_TYPE, first_view
from .frame.panel import Panel, computing_once, making_parts
from .frame.worker import Update, Worker
from .pages.covers import draw_cover, kept_covers

# The parts of an address that are no page's settings: the app's own, those that Voila and Jupyter
# read, and those that mailings and social networks add. Static pages are given this too.
NOT_SETTINGS = r"projector|embed|reopen|theme|template|token|(utm|mc)_.*|.*clid|_.*|igsh.*|ref|si"
_LONGEST_LINK = 8000
# A first picture that needs more computing than this does not hold up the rest of the page.
_FIRST_SECONDS = 1.5


class _Navigation(anywidget.AnyWidget):
    _esm = static("dom.js", "chart.js", "sharing.js", "navigation.js")
    _css = static("explorer.css", "app.css")
    course: Any = traitlets.Dict().tag(sync=True)
    covers = traitlets.Unicode("{}").tag(sync=True)
    page = traitlets.Unicode().tag(sync=True)
    opened = traitlets.Unicode().tag(sync=True)
    projector = traitlets.Bool().tag(sync=True)
    embed = traitlets.Bool().tag(sync=True)
    link = traitlets.Unicode().tag(sync=True)
    # Whether this page holds an uploaded file, or held one before it was reloaded.
    uploaded = traitlets.Bool().tag(sync=True)
    message = traitlets.Unicode().tag(sync=True)


class App(Panel):
    """Every page, with its story and its explorer, as `iuwidgets app` serves them.

    The pages are the built-in ones, with those of the course folder that the environment variable
    `IUWIDGETS_COURSE` names, if it is set.

    Parameters
    ----------
    link
        A query string such as "page=bias&size=20&seed=3". Under Voila it is the page's own. A link
        that cannot be followed opens the usual view, with a message that says why.

    Examples
    --------
    >>> app = iu.widgets.App("page=poisson&days=10")
    >>> app.explorer.settings["days"]
    10
    >>> app.close()
    """

    def __init__(self, link: str | None = None) -> None:
        super().__init__()
        self._pages: dict[str, w.VBox] = {}
        self._narrators: dict[str, Any] = {}
        self._painter = Worker(self._show_covers)
        # The stories that were opened only to have their covers drawn.
        self._sitters: list[Any] | None = None
        self._navigation = _Navigation()
        self._navigation.observe(lambda change: self._open(change["new"]), "page")
        self._navigation.on_msg(self._receive)
        self._stage = w.VBox().add_class("iu-stage")
        self.children = [self._navigation, self._stage]
        self.add_class("iu-app")
        link = os.environ.get("QUERY_STRING", "") if link is None else link
        values = dict(parse_qsl(link))
        self._navigation.projector = values.get("projector") in ("1", "true")
        self._navigation.embed = values.get("embed") in ("1", "true")
        self._navigation.uploaded = "reopen" in values
        self._course = Course("The course could not be opened", "", {})
        with self._reporting():
            self._course = chosen_course()
        self._navigation.course = self._course.described()
        if self._course.pages:
            self._follow(link)
        if not self._navigation.page:
            self._find_covers()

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
        """Go to a page.

        Parameters
        ----------
        page
            Its name, as in a link, or "" for the front page.

        Returns
        -------
        App
            This app.
        """
        if page and page not in self._course.pages:
            names = ", ".join(self._course.pages)
            raise InputError(f"There is no page {page[:40]!r}. The pages are: {names}.")
        self._navigation.page = page
        return self

    def release(self) -> None:
        """Stop any work and let go of every page. `close` calls this."""
        self._painter.close()
        self._stage.children = [*self._pages.values(), *(x.explorer for x in self._sitters or ())]
        self._pages, self._narrators, self._sitters = {}, {}, []

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle, page = super()._repr_mimebundle_(**options), self._navigation.page
        if bundle and "VOILA_REQUEST_URL" in os.environ:
            if not page:
                bundle[MIME_TYPE] = first_view(navigation=self._navigation)
            elif page in self._narrators and self.explorer._worker.first_answer(_FIRST_SECONDS):
                bundle[MIME_TYPE] = first_view(
                    navigation=self._navigation, view=self.explorer._view
                )
        return bundle

    @contextmanager
    def _reporting(self, lead: str = "") -> Iterator[None]:
        """Show an error that is raised inside at the top of the page."""
        try:
            yield
        except InputError as error:
            self._navigation.message = f"{'' if isinstance(error, PageError) else lead}{error}"

    def _follow(self, link: str) -> None:
        values = {k: x for k, x in parse_qsl(link, True) if not re.fullmatch(NOT_SETTINGS, k)}
        page = values.pop("page", "data" if "IUWIDGETS_FILE" in os.environ else "")
        with self._reporting("The link could not be followed, so this is the usual view. "):
            if len(link) > _LONGEST_LINK:
                raise InputError(f"It is longer than {_LONGEST_LINK:,} characters.")
            with computing_once():
                self.go(page)
                unknown = (
                    self._narrators[page].follow(values) if page in self._narrators else values
                )
            if unknown and not self._navigation.message:
                names = ", ".join(unknown)[:80]
                self._navigation.message = f"The link names what this page does not have: {names}."
        self._write_link()

    def _open(self, name: str) -> None:
        with self._navigation.hold_sync(), computing_once():
            self._navigation.message = ""
            if name in self._course.pages and name not in self._pages:
                with self._reporting():
                    self._pages[name] = self._build(self._course.pages[name])
            self._stage.children = [self._pages[name]] if name in self._pages else []
            self._navigation.opened = name
            if not name:
                self._find_covers()
            self._write_link()

    @making_parts()
    def _build(self, page: Page) -> w.VBox:
        from .pages.narrator import Narrator
        from .pages.story import Story

        if page.has_story:
            story = Story(page)
            narrator = self._narrators[page.name] = Narrator(story, self._write_link)
            parts = [story.explorer]
            if self._course is not BUILT_IN:
                # The file may have been edited since the command line checked it.
                story.explorer._view.observe(lambda _: self._check(narrator), "status")
        else:
            kind = getattr(import_module("iuwidgets.widgets"), page.explorer)
            explorer = kind._from_command_line(reopen=self._navigation.uploaded)
            w.dlink((explorer, "_uploaded_file"), (self._navigation, "uploaded"))
            opening = f"<h2>{html.escape(page.question)}</h2>{page.steps[0].text}"
            parts = [w.HTML(opening).add_class("iu-setting"), explorer]
        reading = w.HTML(page.reading).add_class("iu-explainer")
        return w.VBox([*parts, reading]).add_class("iu-stage")

    def _check(self, narrator: Any) -> None:
        with self._reporting():
            narrator.check()

    @making_parts()
    def _find_covers(self) -> None:
        """Show the covers that were kept, and compute the others in the background."""
        if self._sitters is not None:
            return
        covers, self._sitters = kept_covers(self._course.pages.values()), []
        self._show_covers(Update(covers))
        for page in (page for page in self._course.pages.values() if page.name not in covers):
            from .pages.story import Story

            with self._reporting():
                self._sitters.append(Story(page))

        def job(progress: Any) -> Iterator[dict[str, Any]]:
            for story in self._sitters or ():
                covers[story.page.name] = draw_cover(story)
                yield dict(covers)

        self._painter.submit(job)

    def _show_covers(self, update: Update) -> None:
        if update.answer is not None:
            self._navigation.covers = json.dumps(update.answer, separators=(",", ":"))
        if update.error is not None:
            self._navigation.message = str(update.error)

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
