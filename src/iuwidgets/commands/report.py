"""The `iuwidgets report` command."""

import argparse
import contextlib
import math
import sys
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _checks
from ..data.options import RATES_ONLY
from ..data.questions import HoldsRates
from ..errors import DataWarning, InputError
from .reading import add_reading_flags, flag, reading_options, with_flags

if TYPE_CHECKING:
    from ..widgets.your_data.holdings import File
    from ..widgets.your_data.record import Record

_FOR_SERVICE = "--service-option"
_OFF = ("auto", "off")
_STUDY: dict[str, tuple[Any, str, str]] = {
    "estimator": (("auto", "piecewise", "spline"), "", "the rate to simulate"),
    "service": (str, "FAMILY", "one family for all the service times, such as gamma"),
    "service_file": (Path, "FILE", "a list of service times, in --duration-unit"),
    "mean_service": (float, "MINUTES", "assume exponential service times"),
    "service_by_time": (_OFF, "", "let service depend on the time of arrival"),
    "busy_days": (_OFF, "", "let some days be busier than others"),
    "patience": (str, "auto|off|MINUTES", "how long people will wait, on average"),
    "start_of_day": (("auto", "empty", "carry_over"), "", "how each day begins"),
    "servers": (float, "N", "a constant number of servers, or inf"),
    "roster": (Path, "FILE", "the servers by shift"),
    "utilisation": (float, "SHARE", "staff each shift to this"),
    "measure": (
        str,
        "NAME",
        "mean_wait (the default), late_fraction, abandon_fraction, mean_in_queue or mean_in_system",
    ),
    "late_after": (float, "MINUTES", "the wait that counts as late"),
    "target": (str, "X", "find a roster with at most this measure: minutes, or a share as in 20%%"),
    "assurance": (float, "SHARE", "the chance that the roster meets the target (0.9)"),
    "what_if_demand": (str, "FACTOR", "ask what if demand changes, as in 1.1 or 110%%"),
    "what_if_service": (str, "FACTOR", "the same for the length of a service"),
    "what_if_servers": (str, "X", "the same for the servers: 6, or '08:00 5; 12:00 7'"),
    "on": (str, "DAY", "ask about a weekday or a coming date, and find its roster"),
    "ahead": (int, "DAYS", "the coming days to predict, and to backtest (28)"),
    "replications": (int, "N", "at the fitted inputs (by size)"),
    "bias_replications": (int, "N", "at each design point (10 to 500, by size)"),
    "seed": (int, "N", "the random seed (1)"),
}
_EXCLUSIVE = ("service_file", "mean_service"), ("servers", "roster", "utilisation")
# For each part of the report, the flags that ask for it.
_ASKED_BY = {
    "roster": ["target"],
    "what_if": ["what_if_demand", "what_if_service", "what_if_servers"],
    "day": ["on"],
    "ahead": ["ahead"],
}


def add_report_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument("file", type=Path, metavar="FILE", help="arrivals, or a table of rates")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html")
    report.add_argument(
        "--table", type=Path, metavar="OUT.csv", help="write the results as CSV too"
    )
    report.add_argument(
        "--force", action="store_true", help="overwrite files that iuwidgets did not write"
    )
    study = report.add_argument_group("the study, which the data choose unless you do")
    groups: dict[str, Any] = {}
    for names in _EXCLUSIVE:
        groups |= dict.fromkeys(names, study.add_mutually_exclusive_group())
    for name, (kind, metavar, text) in _STUDY.items():
        form = {"choices": kind} if isinstance(kind, tuple) else {"type": kind, "metavar": metavar}
        groups.get(name, study).add_argument("--" + name.replace("_", "-"), help=text, **form)
    study.add_argument(
        _FOR_SERVICE,
        action="append",
        metavar="NAME=VALUE",
        help="how to read --service-file, as in sheet=Talk",
    )
    report.set_defaults(run=_report, seed=1)


def _report(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from ..export.files import write_text
    from ..export.findings import results_csv
    from ..export.report import report_html

    _check(args)
    record = _record(args)
    shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    bar = tqdm(total=100, desc="Simulating", bar_format=shape)
    with bar, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)

        def progress(done: int, total: int) -> None:
            bar.update(max(100 * done // max(total, 1) - bar.n, 0))

        # A question that was asked by a flag must have its answer.
        asked = [
            k for k, flags in _ASKED_BY.items() if any(vars(args)[x] is not None for x in flags)
        ]
        found = record.findings(progress, required=asked)
        progress(1, 1)
    if args.roster is not None:
        found.settings["Roster"] = args.roster.name
    texts = {args.output: report_html(found, with_flags), args.table: results_csv(found)}
    for path in filter(None, texts):
        write_text(path, [texts[path]])
    cautions = [each.message for each in caught if each.category is DataWarning]
    _say([*found.study.warnings, *found.doubts, *cautions, found.study.headline])
    print(f"Wrote {args.output}")


def _say(notes: Iterable[object]) -> None:
    print("\n".join(dict.fromkeys(map(with_flags, notes))), file=sys.stderr)


def _record(args: argparse.Namespace) -> "Record":
    """The files, read, and the settings that the flags give."""
    from ..export import read_roster
    from ..export.rosters import roster_text
    from ..widgets.your_data.record import Record

    options, service = reading_options(args), None
    if args.service_file is not None:
        own = {name: options.pop(name) for name in list(options) if name.startswith("duration")}
        service = _read_service(args.service_file, own, args.service_option or [])
        options["duration"] = False
    arrivals = _read(args.file, options)
    _say(
        [
            *arrivals.notes,
            *(each.note for each in getattr(arrivals.found, "questions", ())),
            *(service.notes if service else ()),
        ]
    )
    given = _model(args) | _questions(args)
    if args.roster is not None:
        window = arrivals.found.window
        given["roster"] = roster_text(read_roster(args.roster, window=window), window, timed=True)
    record = Record.of(arrivals, service, {}).changed(given)
    if args.estimator not in (None, "auto") and not record.data:
        raise InputError(
            "--estimator fits a rate to recorded arrivals, and a table of rates has none."
        )
    if args.service not in (None, "auto") and record.service_source in ("", "means"):
        _say(["There are no service times for --service to fit, so it is not used."])
    return record


def _read_service(path: Path, options: dict[str, Any], pairs: list[str]) -> "File":
    """The file of service times, whose messages point to its own flag."""
    from ..widgets.your_data.holdings import File, options_of

    add_reading_flags(parser := argparse.ArgumentParser(prog=_FOR_SERVICE, allow_abbrev=False))
    options |= reading_options(parser.parse_args([f"--{pair}" for pair in pairs]))
    if stray := [name for name in options if name not in options_of("service")]:
        raise InputError(f"A file of service times takes no {flag(stray[0])}.")
    own = partial(with_flags, prefix=f"{_FOR_SERVICE} ")
    try:
        file = File(path, path.name, "service", options).read()
    except InputError as error:
        raise InputError(f"{path.name}: {own(error)}") from None
    return replace(file, warnings=tuple(map(own, file.warnings)), notes=tuple(map(own, file.notes)))


def _read(path: Path, options: dict[str, Any]) -> "File":
    """The arrivals, or the rates if the flags or the headings say that the file holds those."""
    from ..widgets.your_data.holdings import File, options_of

    if not options.keys() & RATES_ONLY:
        with contextlib.suppress(HoldsRates):
            return File(path, path.name, "arrivals", options).read()
    if stray := [name for name, x in options.items() if x and name not in options_of("rates")]:
        raise InputError(
            f"{path.name} is read as a table of rates, which takes no {flag(stray[0])}."
        )
    return File(path, path.name, "rates").with_options(options).read()


def _model(args: argparse.Namespace) -> dict[str, Any]:
    """The record's settings for the model. None leaves one to its default."""
    from ..inputs.distributions import FAMILY_NAMES
    from ..models.queue import MEASURES
    from ..widgets.your_data.record import OFFERED_MEASURES

    given = {
        name: getattr(args, name) for name in ("servers", "utilisation", "replications", "seed")
    }
    staffings = {
        "servers": "constant",
        "roster": "roster",
        "utilisation": "demand",
        "target": "target",
    }
    family = _checks.choice(args.service or "auto", "The --service family", ("auto", *FAMILY_NAMES))
    measure = args.measure or ("late_fraction" if args.late_after else "mean_wait")
    _checks.choice(measure, "--measure", OFFERED_MEASURES)
    assumed = args.patience not in (None, *_OFF)
    if assumed:
        given["mean_patience"] = _number(
            args.patience, "--patience", "auto, off or a mean in minutes"
        )
    return (
        given
        | {
            "staffing": next(
                (to for name, to in staffings.items() if getattr(args, name) is not None), None
            ),
            "measure": measure,
            "threshold": args.late_after,
            "family": family if args.mean_service is None else "assumed",
            "mean": args.mean_service,
            "by_time": args.service_by_time,
            "rate": args.estimator,
            "busyness": args.busy_days,
            "patience": "assumed" if assumed else args.patience,
            "start": args.start_of_day,
            "bias.replications": args.bias_replications,
        }
        | _target(args, measure, MEASURES[measure][1])
    )


def _target(args: argparse.Namespace, measure: str, kind: str) -> dict[str, Any]:
    """A percentage is for the late fraction, unless the measure is a share itself."""
    goal = {"servers.assurance": args.assurance, "servers.threshold": args.late_after}
    if args.target is None:
        return goal
    goal["servers.target"] = _number(args.target, "--target", "minutes, or a share such as 20%")
    if kind == "fraction" or not args.target.endswith("%"):
        goal["servers.measure"] = measure
    return goal


def _questions(args: argparse.Namespace) -> dict[str, Any]:
    given = {
        "report.other_roster": args.what_if_servers,
        "report.day": args.on,
        "report.ahead": args.ahead,
    }
    for name in "demand", "service":
        if (text := getattr(args, f"what_if_{name}")) is not None:
            given[f"report.{name}"] = _number(
                text, f"--what-if-{name}", "a factor such as 1.1 or 110%"
            )
    return given


def _check(args: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail, or do harm, after the long run."""
    for name, least in {"seed": 0, "replications": 2, "bias_replications": 2, "ahead": 1}.items():
        if getattr(args, name) is not None:
            _checks.whole(getattr(args, name), flag(name), at_least=least)
    for name in "mean_service", "utilisation", "servers":
        if getattr(args, name) not in (None, math.inf):
            _checks.number(getattr(args, name), flag(name), above=0)
    if args.late_after is not None and not 0 <= args.late_after < math.inf:
        raise InputError(f"--late-after is a wait of 0 minutes or more, not {args.late_after:g}.")
    if args.assurance is not None and not 0 < args.assurance <= 0.99:
        raise InputError(f"--assurance is a share of at most 0.99, not {args.assurance:g}.")
    taken = [path for path in (args.file, args.service_file, args.roster) if path]
    for output in filter(None, (args.output, args.table)):
        target = output.expanduser()
        for other in taken:
            source = other.expanduser()
            if source.resolve() == target.resolve() or (
                source.exists() and target.exists() and source.samefile(target)
            ):
                raise InputError(f"The report would overwrite {other}. Give it another name.")
        if target.is_dir() or not target.parent.is_dir():
            raise InputError(
                f"The report cannot be written to {output}. Name a file in a folder that exists."
            )
        if target.is_file() and not (args.force or _is_ours(target, table=output is args.table)):
            raise InputError(
                f"{output} is already there, and is not an earlier "
                f"{'table of results' if output is args.table else 'report'}. Give another name, "
                "or use --force to overwrite it."
            )
        taken.append(output)


def _is_ours(path: Path, *, table: bool) -> bool:
    """Whether a file is empty, or begins as the report or its table does."""
    from ..export.findings import COLUMNS
    from ..export.report import TITLE

    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(1000)
    except OSError:
        return False
    page = start.startswith("<!doctype html>") and f"<title>{TITLE}" in start
    return not start or (start.startswith(",".join(COLUMNS) + "\n") if table else page)


def _number(text: str, name: str, takes: str) -> float:
    """A number, or a percentage as a share."""
    try:
        value = _checks.number(float(text.removesuffix("%")), name)
    except ValueError:
        raise InputError(f"{name} takes {takes}, not {_checks.shown(text)}.") from None
    return value / 100 if text.endswith("%") else value
