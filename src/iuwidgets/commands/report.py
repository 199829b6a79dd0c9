"""The `iuwidgets report` command."""

import argparse
import inspect
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _checks
from ..data.options import RATES_ONLY
from ..data.questions import HoldsRates
from ..errors import InputError
from .reading import flag, reading_options, with_flags

if TYPE_CHECKING:
    from ..data import ArrivalData
    from ..inputs import Rate

_ASSUMED_MINUTES = 5.0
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
    "replications": (int, "N", "at the fitted inputs (by size)"),
    "bias_replications": (int, "N", "at each design point (10 to 500, by size)"),
    "seed": (int, "N", "the random seed (1)"),
}
_EXCLUSIVE = ("service_file", "mean_service"), ("servers", "roster", "utilisation")


def add_report_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument("file", type=Path, metavar="FILE", help="arrivals, or a table of rates")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html")
    report.add_argument(
        "--table", type=Path, metavar="OUT.csv", help="write the results as CSV too"
    )
    study = report.add_argument_group("the study, which the data choose unless you do")
    groups: dict[str, Any] = {}
    for names in _EXCLUSIVE:
        groups |= dict.fromkeys(names, study.add_mutually_exclusive_group())
    for name, (kind, metavar, text) in _STUDY.items():
        form = {"choices": kind} if isinstance(kind, tuple) else {"type": kind, "metavar": metavar}
        groups.get(name, study).add_argument("--" + name.replace("_", "-"), help=text, **form)
    report.set_defaults(run=_report, seed=1)


def _report(args: argparse.Namespace) -> None:
    from ..data.read import read_durations_quietly
    from ..export.files import write_text
    from ..export.findings import results_csv
    from ..export.report import report_html

    _check(args)
    reading = options = reading_options(args)
    durations, said = None, []
    if args.service_file is not None:
        its_own = {name: options[name] for name in ("duration", "duration_unit") if name in options}
        durations, log = read_durations_quietly(args.service_file, **its_own)
        options, said = {**options, "duration": False, "duration_unit": None}, log.warnings
    data, warnings = _read(args.file, options)
    print(with_flags("\n".join([repr(data), *said])), file=sys.stderr)
    warnings = [with_flags(sentence) for sentence in (*warnings, *said)]
    if durations is None and getattr(data, "durations", None) is None and args.mean_service is None:
        args.mean_service = _ASSUMED_MINUTES
    if args.mean_service is not None:
        warnings.append(
            f"Service times are assumed to be exponential with a mean of {args.mean_service:g} "
            "minutes. Give your own with --duration and --duration-unit, --service-file or "
            "--mean-service."
        )
    found = _findings(args, data, _choices(args, data, durations))
    given = {name: getattr(args, name) for name in _STUDY}
    given = {
        name: value.name if isinstance(value, Path) else value for name, value in given.items()
    }
    settings = {**reading, **given, "replications": len(found.study.outputs)}
    write_text(args.output, [report_html(found, args.file.name, settings, warnings)])
    if args.table is not None:
        write_text(args.table, [results_csv(found)])
    print(with_flags("\n".join([*found.study.warnings, found.study.headline])), file=sys.stderr)
    print(f"Wrote {args.output}")


def _read(file: Path, options: dict[str, Any]) -> tuple["ArrivalData | Rate", list[str]]:
    """The arrivals, or the rates if the flags or the headings say that the file holds those."""
    from ..data.read import read_quietly
    from ..inputs.rate_table import read_rates, read_rates_quietly

    if not options.keys() & RATES_ONLY:
        try:
            data = read_quietly(file, **options)
        except HoldsRates:
            pass
        else:
            return data, [*data.warnings, *(question.question for question in data.questions)]
    takes = inspect.signature(read_rates).parameters
    if stray := [name for name, value in options.items() if value and name not in takes]:
        raise InputError(
            f"{file.name} is read as a table of rates, which takes no {flag(stray[0])}."
        )
    rate, table = read_rates_quietly(file, **{k: v for k, v in options.items() if k in takes})
    return rate, table.warnings


def _check(args: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail, or do harm, after the long run."""
    _checks.whole(args.seed, "seed", at_least=0)
    if args.bias_replications is not None:
        _checks.whole(args.bias_replications, "--bias-replications", at_least=2)
    if args.assurance is not None and not 0 < args.assurance <= 0.99:
        raise InputError(f"--assurance is a share of at most 0.99, not {args.assurance:g}.")
    taken = [path for path in (args.file, args.service_file, args.roster) if path]
    for output in filter(None, (args.output, args.table)):
        for other in taken:
            a, b = other.expanduser(), output.expanduser()
            if a.resolve() == b.resolve() or (a.exists() and b.exists() and a.samefile(b)):
                raise InputError(f"The report would overwrite {other}. Give it another name.")
        if output.is_dir() or not output.expanduser().parent.is_dir():
            raise InputError(
                f"The report cannot be written to {output}. Name a file in a folder that exists."
            )
        taken.append(output)


def _choices(
    args: argparse.Namespace, data: "ArrivalData | Rate", durations: Any
) -> dict[str, Any]:
    """The options of `choose_model`."""
    from ..export import read_roster
    from ..export.findings import MINUTE
    from ..inputs import fit_distribution
    from ..inputs.distributions import FAMILY_NAMES

    minute = MINUTE[data.unit]
    family = _checks.choice(args.service or "auto", "The service family", ("auto", *FAMILY_NAMES))
    service: Any = family
    if args.mean_service is not None:
        service = _checks.number(args.mean_service, "mean_service", above=0) * minute
    elif durations is not None:
        service = durations if family == "auto" else fit_distribution(durations, family)
    patience = {None: "auto", "auto": "auto", "off": False}.get(args.patience)
    if patience is None:
        patience = _number(args.patience, "--patience", "auto, off or a mean in minutes") * minute
    one_block = args.service_by_time == "off" or (family != "auto" and not args.service_by_time)
    return {
        "servers": read_roster(args.roster, window=data.window) if args.roster else args.servers,
        "utilisation": args.utilisation,
        "measure": args.measure or ("late_fraction" if args.late_after else "mean_wait"),
        "threshold": _checks.number(args.late_after or 0, "late_after") * minute,
        "rate": args.estimator or "auto",
        "busyness": args.busy_days != "off" and "auto",
        "service": service,
        "service_edges": None if one_block else "auto",
        "patience": patience,
        "start": args.start_of_day or "auto",
    }


def _findings(args: argparse.Namespace, data: "ArrivalData | Rate", choices: dict[str, Any]) -> Any:
    from tqdm import tqdm

    from ..export.findings import gather, usual_goal
    from ..studies import choose_model, staff_for, study

    chosen = choose_model(data, **choices)
    goal: Any = usual_goal(chosen) | _target(args, chosen)
    with tqdm(
        total=100, desc="Simulating", bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    ) as bar:

        def stage(start: int, end: int) -> Any:
            return lambda done, total: bar.update(
                max(start + (end - start) * done // max(total, 1) - bar.n, 0)
            )

        if args.target is not None:
            run = {"rng": args.seed, "progress": stage(0, 15)}
            goal = staff_for(chosen.inputs, start=chosen.model.start, **goal, **run)
            if choices["servers"] is None and args.utilisation is None:
                choices = {**choices, "servers": goal}
        run = {"replications": args.replications, "rng": args.seed, "progress": stage(bar.n, 35)}
        found = gather(
            study(data, **choices, **run),
            goal,
            seed=args.seed,
            bias_replications=args.bias_replications,
            progress=stage(35, 100),
        )
        bar.update(100 - bar.n)
    return found


def _target(args: argparse.Namespace, chosen: Any) -> dict[str, Any]:
    """The options of `staff_for` that the flags give."""
    from ..export.findings import MINUTE

    goal = {} if args.assurance is None else {"assurance": args.assurance}
    if args.target is None:
        return goal
    model, share = chosen.model, args.target.endswith("%")
    value = _number(args.target.removesuffix("%"), "--target", "minutes, or a share such as 20%")
    if share and model.unit_kind != "fraction":
        return goal | {"target": value / 100}
    scale = MINUTE[chosen.inputs["arrivals"].unit] if model.unit_kind == "time" else 1
    target = value / 100 if share else value * scale
    return goal | {"measure": model.measure, "threshold": model.threshold, "target": target}


def _number(text: str, name: str, takes: str) -> float:
    try:
        return _checks.number(float(text), name)
    except ValueError:
        raise InputError(f"{name} takes {takes}, not {_checks.shown(text)}.") from None
