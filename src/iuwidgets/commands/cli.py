"""The `iuwidgets` command."""

import argparse
import io
import json
import os
import socket
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ..course import copy_missing, notebook_folder
from ..course.folder import chosen_course
from ..errors import InputError
from . import launch
from .courses import add_course_flag, add_new_arguments, check_apart
from .reading import add_reading_flags, check_readable, flag, reading_options, with_flags
from .report import add_report_arguments
from .site import add_site_arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    # Redirected output may be in a code page, such as cp1252, that lacks a file's characters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        args.run(args)
    except InputError as error:
        print(f"iuwidgets: {with_flags(error.args[0])}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="iuwidgets", description="Explore input modelling error in stochastic simulation."
    )
    parser.add_argument("--version", action="version", version=f"iuwidgets {version('iuwidgets')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    app = commands.add_parser("app", help="open the explorers in a browser", allow_abbrev=False)
    app.add_argument("file", nargs="?", type=Path, metavar="FILE", help="an arrivals file to open")
    app.add_argument("--host", default="127.0.0.1", help="the address to listen on (%(default)s)")
    add_course_flag(app)
    app.set_defaults(run=_app)

    new = commands.add_parser("new", help="start a course of your own pages", allow_abbrev=False)
    add_new_arguments(new)

    lab = commands.add_parser(
        "lab", help="copy the lessons and open them in JupyterLab", allow_abbrev=False
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path(launch.LESSON_FOLDER),
        metavar="FOLDER",
        help="where they go (%(default)s)",
    )
    lab.set_defaults(run=_lab)
    for server in (app, lab):
        server.add_argument(
            "--port", type=int, metavar="N", help="the port (by default a free one)"
        )
        server.add_argument("--no-browser", action="store_true", help="only print the address")

    report = commands.add_parser(
        "report", help="write a study of a file as one HTML page", allow_abbrev=False
    )
    add_report_arguments(report)
    for command in (app, report):
        add_reading_flags(command)

    site = commands.add_parser(
        "site", help="write the explainers as pages that need no server", allow_abbrev=False
    )
    add_site_arguments(site)

    homework = commands.add_parser(
        "homework", help="write the lessons and a homework as nbgrader assignments"
    )
    homework.add_argument("folder", type=Path, metavar="FOLDER", help="the nbgrader course")
    homework.set_defaults(run=_homework)

    commands.add_parser(
        "compile", help="compile the simulator for every user of this installation"
    ).set_defaults(run=lambda args: launch.compile_for_everyone())
    return parser


def _app(args: argparse.Namespace) -> None:
    options = reading_options(args)
    os.environ.pop("IUWIDGETS_FILE", None)
    if args.file is not None:
        check_readable(args.file, options)
        # The kernel starts in another folder, but a script that it shows names the file as typed.
        named = {**options, "name": str(args.file)}
        handed = {"path": str(args.file.expanduser().resolve()), "options": named}
        os.environ["IUWIDGETS_FILE"] = json.dumps(handed)
    elif options:
        raise InputError(
            f"{flag(next(iter(options)))} says how to read a file, but no FILE was given."
        )
    _check_port(args.host, args.port, "--port or --host")
    check_apart(chosen_course(args.course))
    launch.serve_app(host=args.host, port=args.port, browser=not args.no_browser)


def _lab(args: argparse.Namespace) -> None:
    _check_port("127.0.0.1", args.port, "--port")
    notebooks = sorted(notebook_folder().glob("*.ipynb"))
    copied, kept = copy_missing(notebooks, args.folder, "The lessons")
    left = f", and left the {len(kept)} already there as they are" if kept else ""
    print(f"Copied {len(copied)} notebooks to {args.folder}{left}.", flush=True)
    launch.serve_lab(args.folder, port=args.port, browser=not args.no_browser)


def _homework(args: argparse.Namespace) -> None:
    from .homework import write_assignments

    write_assignments(args.folder.expanduser())


def _check_port(host: str, port: int | None, flags: str) -> None:
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"--port must lie between 1 and 65535, not {port}.")
    try:
        socket.create_server(
            (host, port or 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise InputError(
            f"Cannot listen on {host}{f':{port}' if port else ''} ({reason}). Choose "
            f"another {flags}."
        ) from None
