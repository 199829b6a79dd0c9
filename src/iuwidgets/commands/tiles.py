"""The tiles of JupyterLab's launcher: one for each lesson, then one for each page of the app."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from jupyter_app_launcher.handlers import JupyterAppLauncher
from jupyter_core.utils import ensure_async
from jupyter_server.auth.decorator import authorized
from jupyter_server.services.contents.handlers import ContentsHandler
from jupyter_server.utils import url_path_join
from tornado.web import authenticated

from ..course import TOPICS, lessons, notebook_folder
from ..course.folder import chosen_course
from ..course.page import Page
from ..errors import InputError
from .launch import LESSON_FOLDER

_TITLES = {
    "7-call-centre": "7 The call centre",
    "9-does-the-model-match": "9 Does the model match?",
    "10-how-many-servers": "10 How many servers?",
    "11-will-it-hold-next-month": "11 Will it hold next month?",
    "tour": "Tour of iuwidgets",
}
_SANDBOX = ["allow-same-origin", "allow-scripts", "allow-downloads", "allow-modals", "allow-popups"]


def add_tiles(server: Any, route: str) -> None:
    notebooks = [*lessons(), notebook_folder() / "tour.ipynb"]
    tiles = [_lesson_tile(notebook, Path(server.root_dir)) for notebook in notebooks]
    tiles.append(_page_tile("home", "All topics", "The app's front page.", route))
    for page, topic in _pages(server).items():
        title = f"{topic.number} {topic.title}"
        tiles.append(_page_tile(page, title, topic.summary, f"{route}?page={page}"))
    # The launcher's own YAML files could know neither the server's address nor the user's files.
    JupyterAppLauncher.config_data.extend(tiles)

    names = "|".join(re.escape(notebook.name) for notebook in notebooks)
    copies = url_path_join(server.base_url, f"api/contents(?P<path>/{LESSON_FOLDER}/(?:{names}))")
    server.web_app.add_handlers(".*$", [(copies, _CopyWhenOpened)])


def _pages(server: Any) -> Mapping[str, Page]:
    """Those of the host's course. A mistake in it must not stop the server: the app shows it."""
    try:
        return chosen_course().pages
    except InputError as error:
        server.log.error("iuwidgets: %s", error)
        return {}


class _CopyWhenOpened(ContentsHandler):
    """A tile can only open a path, so the server makes the student's copy when first asked."""

    @authenticated
    @authorized
    async def get(self, path: str = "") -> None:
        files = self.contents_manager
        if not await ensure_async(files.file_exists(path)):
            await self._copy(path)
        await ensure_async(super().get(path))

    @authorized(action="write", resource="contents")
    async def _copy(self, path: str) -> None:
        lesson = nbformat.read(notebook_folder() / Path(path).name, as_version=4)
        save = self.contents_manager.save
        await ensure_async(save({"type": "directory"}, LESSON_FOLDER))
        await ensure_async(save({"type": "notebook", "content": lesson}, path))


def _lesson_tile(notebook: Path, root: Path) -> dict[str, Any]:
    lesson, _, words = notebook.stem.partition("-")
    title = _TITLES.get(notebook.stem, f"{lesson} {words.replace('-', ' ').capitalize()}")
    # A copy may be the tile's own, that of `iuwidgets lab`, Binder's, or named after the tile.
    places = [f"{folder}{notebook.name}" for folder in (f"{LESSON_FOLDER}/", "", "notebooks/")]
    copies = [place for place in [*places, f"{title}.ipynb"] if (root / place).is_file()]
    path = max(copies, key=lambda place: (root / place).stat().st_mtime, default=places[0])
    pages = {topic.number.rstrip("ab"): page for page, topic in TOPICS.items()}
    return {
        "id": f"iuwidgets:lesson-{notebook.stem}",
        "catalog": "iuwidgets lessons",
        "title": title,
        "description": f"Opens {path}",
        "icon": _icon(pages.get(lesson, "home")),
        "type": "jupyterlab-commands",
        "source": [{"label": title, "id": "docmanager:open", "args": {"path": path}}],
    }


def _page_tile(page: str, title: str, summary: str, address: str) -> dict[str, Any]:
    return {
        "id": f"iuwidgets:page-{page}",
        # JupyterLab puts sections in alphabetical order, and this one follows the lessons.
        "catalog": "iuwidgets topics",
        "title": title,
        "description": summary,
        "icon": _icon(page),
        "type": "url",
        "source": address,
        "args": {"sandbox": _SANDBOX},
    }


def _icon(page: str) -> str | None:
    """With none, the launcher draws the title's initials."""
    file = Path(__file__).parent / "icons" / f"{page}.svg"
    return file.read_text(encoding="utf-8") if file.exists() else None
