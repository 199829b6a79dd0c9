"""A folder of pages → a `Course`. The built-in pages are one such folder."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from ..errors import InputError
from .markdown import plain, read_page, sections
from .options import check_name, refuse
from .page import Page

# How `--course`, or a host, tells each kernel. Voila gives a link no way to set it.
VARIABLE = "IUWIDGETS_COURSE"
PAGES = Path(__file__).with_name("pages")
_NOT_A_PAGE = re.compile(r"(?i)[._].*|readme|licen[cs]e|changelog|contributing|code_of_conduct")


@dataclass(frozen=True)
class Course:
    """The front page's title and summary, and the pages by name, in order."""

    title: str
    summary: str
    pages: Mapping[str, Page]

    def described(self) -> dict[str, Any]:
        """What the menu and the front page show."""
        topics = [(name, x.number, x.title, x.summary) for name, x in self.pages.items()]
        return {"title": self.title, "summary": self.summary, "topics": topics}


def chosen_course(folder: Path | None = None) -> Course:
    """The course in this folder or the environment's, read afresh, or else the built-in one.

    The environment is left naming it in full, since kernels start in another folder.
    """
    if not (named := folder or os.environ.get(VARIABLE)):
        return BUILT_IN
    os.environ[VARIABLE] = str(Path(named).expanduser().absolute())
    return read_course(Path(os.environ[VARIABLE]), BUILT_IN)


def read_course(folder: Path, base: Course) -> Course:
    """The pages that the folder's index.md lists, or else its own and those of `base`.

    They are in the order of their numbers. Those with none are lettered, and come first.
    """
    files = {x.stem: x for x in sorted(folder.glob("*.md")) if not _NOT_A_PAGE.fullmatch(x.stem)}
    if not files:
        cause = "has no pages, which are .md files" if folder.is_dir() else "is not a folder"
        raise InputError(f"The course {folder} {cause}. `iuwidgets new FOLDER` starts one.")
    title, summary, listed = base.title, base.summary, None
    if index := files.pop("index", None):
        options, (top, *rest) = sections(index, {"pages": list[str]})
        if rest:
            refuse(index, rest[0].title, "The front page has one heading, and a summary under it.")
        title, summary, listed = (
            plain(index, top.title),
            plain(index, top.body),
            options.get("pages"),
        )
        for name in listed or ():
            check_name(index, name, "page", [*files, *base.pages])
    pages, letters = dict(base.pages), iter(ascii_uppercase)
    for name in (name for name in files if name in (listed or files)):
        page = _read(files[name])
        number = page.number or (pages[name].number if name in pages else next(letters, "Z"))
        pages[name] = replace(page, number=number)
    if listed:
        pages = {name: replace(pages[name], number=str(listed.index(name) + 1)) for name in listed}
    pages = dict(sorted(pages.items(), key=lambda item: _order(item[1])))
    return Course(title, summary, pages)


def _read(file: Path) -> Page:
    if not re.fullmatch(r"[\w-]+", file.stem):
        refuse(file, "", "A page's name goes in links, so use only letters, digits, - and _ in it.")
    return read_page(file)


def _order(page: Page) -> tuple[int, str]:
    return int("0" + re.split(r"\D", page.number)[0]), page.number


BUILT_IN = read_course(PAGES, Course("", "", {}))
