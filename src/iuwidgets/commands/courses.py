"""`iuwidgets new`, and the `--course` of other commands."""

import argparse
import multiprocessing
import os
import shlex
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from ..course import EXAMPLES, copy_missing
from ..course.folder import PAGES, VARIABLE, Course
from ..course.page import Page
from ..errors import InputError


def add_new_arguments(new: argparse.ArgumentParser) -> None:
    """Give the `new` command its arguments and its action."""
    new.add_argument("folder", type=Path, metavar="FOLDER", help="where the course goes")
    new.add_argument(
        "--example",
        choices=[*sorted(file.stem for file in EXAMPLES.glob("*.md")), "all"],
        default="network",
        help="the textbook example to start from (%(default)s)",
    )
    new.set_defaults(run=_new)


def add_course_flag(command: argparse.ArgumentParser) -> None:
    """Add `--course`, for `chosen_course`."""
    command.add_argument(
        "--course", type=Path, metavar="FOLDER", help=f"your own pages (by default ${VARIABLE})"
    )


def prepare(page: Page) -> tuple[int, dict[str, Any]]:
    """Check a page, unless it is built in. Returns its count of scenes on a site, and its cover."""
    from ..widgets.offline.grids import story_grids
    from ..widgets.pages.checking import check_story
    from ..widgets.pages.covers import draw_cover, kept_covers
    from ..widgets.pages.story import idle_story

    with idle_story(page) as story:
        if _is_own(page):
            print(f"Checking {page.path.name}...", file=sys.stderr, flush=True)
            check_story(story)
        count = sum(map(len, story_grids(story).values()))
        return count, kept_covers([page]).get(page.name) or draw_cover(story)


def check_apart(course: Course) -> None:
    """Check a course in a process of its own, so that a server holds none of the libraries."""
    if own := list(filter(_is_own, course.pages.values())):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            list(pool.map(prepare, own))


def _is_own(page: Page) -> bool:
    return page.has_story and page.path.parent != PAGES


def _new(args: argparse.Namespace) -> None:
    folder = args.folder.expanduser()
    pattern = "[!._]*" if args.example == "all" else f"{args.example}.*"
    # A page goes in last, after the files that it names.
    sources = sorted(EXAMPLES.glob(pattern), key=lambda file: file.suffix == ".md")
    for file in sources:
        own = folder / file.name
        if own.exists() and not (own.is_file() and own.read_bytes() == file.read_bytes()):
            raise InputError(f"{own} is already there, so nothing was written. Name a new folder.")
    copy_missing(sources, folder, "The course")
    print(f"Wrote {', '.join(file.name for file in sources)} in {folder}. To see it, run:")
    print(f"  iuwidgets app --course {shlex.quote(str(folder)) if os.name == 'posix' else folder}")
