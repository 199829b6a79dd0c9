"""`iuwidgets site`: a course's pages as static files, drawn from scenes computed beforehand."""

import argparse
from dataclasses import replace
from pathlib import Path

from ...course.folder import chosen_course
from ...errors import InputError
from ..courses import add_course_flag

_MOST_SEEDS = 1000


def add_site_arguments(site: argparse.ArgumentParser) -> None:
    """Give the `site` command its arguments and its action."""
    site.add_argument("folder", type=Path, metavar="FOLDER", help="where the pages go")
    add_course_flag(site)
    site.add_argument("--pages", metavar="A,B", help="only the pages of these names")
    site.add_argument(
        "--seeds", type=int, metavar="N", help="also build each opening view for seeds 1 to N"
    )
    site.add_argument(
        "--single", action="store_true", help="make each page one file, to embed or attach"
    )
    site.add_argument(
        "--jobs", type=int, metavar="N", help="how many processes (by default one a core)"
    )
    site.set_defaults(run=_site)


def _site(args: argparse.Namespace) -> None:
    course = chosen_course(args.course)
    pages = {name: page for name, page in course.pages.items() if page.has_story}
    asked = pages if args.pages is None else [name.strip() for name in args.pages.split(",")]
    for name in asked or [""]:
        if name not in pages:
            raise InputError(f"A site has no page {name[:40]!r}. It can have: {', '.join(pages)}.")
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}.")
    if args.seeds is not None and not 1 <= args.seeds <= _MOST_SEEDS:
        raise InputError(f"--seeds must lie between 1 and {_MOST_SEEDS:,}, not {args.seeds}.")
    views = [{"seed": f"1 to {args.seeds}"}] if args.seeds else []
    pages = {k: replace(x, views=[*x.views, *views]) for k, x in pages.items() if k in asked}
    from .build import build

    folder = args.folder.expanduser()
    size = build(folder, replace(course, pages=pages), args.jobs, single=args.single)
    first = folder / f"{next(iter(pages)) if args.single else 'index'}.html"
    print(f"Wrote {size / 1e6:.1f} MB. Open {first.resolve().as_uri()}")
