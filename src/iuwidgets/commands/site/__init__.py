"""`iuwidgets site`: the explainers as static pages, drawn from scenes computed beforehand."""

import argparse
from pathlib import Path

from ...course import TOPICS
from ...errors import InputError

PAGES = [page for page in TOPICS if page != "data"]


def add_site_arguments(site: argparse.ArgumentParser) -> None:
    site.add_argument("folder", type=Path, metavar="FOLDER", help="where the pages go")
    site.add_argument(
        "--pages", metavar="A,B", help=f"only these, of {', '.join(PAGES)} (by default all)"
    )
    site.add_argument(
        "--jobs", type=int, metavar="N", help="how many processes (by default one a core)"
    )
    site.set_defaults(run=_site)


def _site(args: argparse.Namespace) -> None:
    asked = PAGES if args.pages is None else [name.strip() for name in args.pages.split(",")]
    for name in asked:
        if name not in PAGES:
            raise InputError(f"A site has no page {name[:40]!r}. It can have: {', '.join(PAGES)}.")
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}.")
    from .build import build

    folder = args.folder.expanduser()
    size = build(folder, [page for page in PAGES if page in asked], args.jobs)
    print(f"Wrote {size / 1e6:.1f} MB. Open {(folder / 'index.html').resolve().as_uri()}")
