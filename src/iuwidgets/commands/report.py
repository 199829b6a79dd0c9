"""The `iuwidgets report` command."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path

from ..errors import InputError
from .reading import reading_options, with_flags


def add_report_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument("file", type=Path, metavar="FILE", help="an arrivals file")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html")
    study = report.add_argument_group("the study")
    study.add_argument(
        "--estimator", choices=["piecewise", "spline"], help="the rate to simulate (piecewise)"
    )
    study.add_argument(
        "--service", metavar="FAMILY", help="the family fitted to service times (gamma)"
    )
    given = study.add_mutually_exclusive_group()
    given.add_argument(
        "--service-file",
        type=Path,
        metavar="FILE",
        help="a list of service times, in --duration-unit",
    )
    given.add_argument(
        "--mean-service", type=float, metavar="MINUTES", help="assume exponential service times"
    )
    staff = study.add_mutually_exclusive_group()
    staff.add_argument(
        "--utilisation", type=float, metavar="SHARE", help="staff each shift to this (0.85)"
    )
    staff.add_argument(
        "--servers", type=float, metavar="N", help="a constant number of servers, or inf"
    )
    study.add_argument(
        "--measure", help="mean_wait (the default), late_fraction, mean_in_system or mean_in_queue"
    )
    study.add_argument(
        "--late-after", type=float, metavar="MINUTES", help="the wait that counts as late (0)"
    )
    study.add_argument("--replications", type=int, metavar="N", help="at the fitted inputs (1000)")
    study.add_argument(
        "--bias-replications",
        type=int,
        metavar="N",
        help="at each design point (10 to 500, by size)",
    )
    study.add_argument("--seed", type=int, metavar="N", help="the random seed (1)")
    report.set_defaults(run=_report)


def _report(args: argparse.Namespace) -> None:
    from ..data.read import read_durations_quietly, read_quietly
    from ..export.report import Settings, write_report

    for source in filter(None, (args.file, args.service_file)):
        if source.exists() and args.output.exists() and source.samefile(args.output):
            raise InputError(f"The report would overwrite {source}. Give -o another name.")
    if args.output.is_dir() or not args.output.expanduser().parent.is_dir():
        raise InputError(
            f"The report cannot be written to {args.output}. Name a file in a folder that exists."
        )
    reading = options = reading_options(args)
    durations, said = None, []
    if args.service_file is not None:
        its_own = {name: options[name] for name in ("duration", "duration_unit") if name in options}
        durations, log = read_durations_quietly(args.service_file, **its_own)
        options, said = {**options, "duration": False, "duration_unit": None}, log.warnings
        reading = {**reading, "service_file": args.service_file.name}
    data = read_quietly(args.file, **options)
    print(with_flags("\n".join([repr(data), *said])), file=sys.stderr)
    given = {
        each.name: value
        for each in fields(Settings)
        if (value := getattr(args, each.name)) is not None
    }
    settings = Settings(**given)
    write_report(data, args.output, settings, durations=durations, reading=reading, warnings=said)
    print(f"Wrote {args.output}")
