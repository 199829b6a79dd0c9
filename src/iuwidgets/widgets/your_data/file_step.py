"""The first step of "Your data": what was understood, and the options that change it."""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

from ...charts.rates import rate_chart, totals_chart
from ...data import ArrivalData
from ...data.options import ABOUT, OF_ARRIVALS, ROLES, Options
from ...data.questions import Origin
from ...export import arrivals_csv, rates_csv
from ..frame.controls import Choice, Control, Switch, Words, show
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress
from .holdings import Holdings, options_of

_MAIN = "weekdays", "opens", "closes", "leave_out", "duration", "days"
_FILTERS = "first_date", "last_date", "where", "period", "missing_days", "partial_days", "silences"
_FROM_THE_FILE = {*ROLES, "sheet"} - {"abandoned"}
_TIMES_ONLY = {*OF_ARRIVALS, "abandoned", "duration_unit", "wait_unit", "zero_durations", "filler"}
_TIMES_ONLY |= {"gaps", "partial_days"}


class FileStep(Explorer):
    """Each control is an option for reading the file. Moving one asks `reread` to apply it."""

    question = "What is in the file?"

    def __init__(self, holdings: Holdings, reread: Callable[[str, Any], None]) -> None:
        self._reread: Callable[[str, Any], None] | None = None
        main = {name: _control(name) for name in _MAIN}
        rest = dict.fromkeys(name for name in (*_FILTERS, *ABOUT) if name not in _MAIN)
        more = {name: _control(name) for name in rest}
        self._holdings = holdings
        super().__init__(main, more, [], {}, holdings.script())
        self._reread = reread
        self.hold(holdings)

    def hold(self, holdings: Holdings) -> None:
        """Show these holdings, with every control at the option that they were read with."""
        reread, self._reread = self._reread, None
        file, origin = holdings.file, holdings.origin
        with self._held():
            self._holdings, self._origin, self._asked = holdings, holdings.script(), None
            relevant = _relevant(holdings)
            for name, control in self.controls.items():
                value = file.options.get(name, "") if file else ""
                if isinstance(control, Choice):
                    value = tuple(value) if isinstance(value, list) else value
                    value = "" if value is None or value == getattr(Options, name) else value
                    given = {} if value == "" else {value: _text(value)}
                    offered = _offered(name, origin, found=value == "")
                    control.offer(offered | {k: v for k, v in given.items() if k not in offered})
                control.value = {Switch: bool, Words: _text}.get(type(control), lambda x: x)(value)
                show(control, name in relevant)
            show(self._fold, bool(relevant))
        self._reread = reread

    def _adapt(self, changed: str | None) -> None:
        if changed and self._reread:
            value = self.controls[changed].value
            if changed == "days":
                with contextlib.suppress(ValueError):
                    value = float(value)
            elif changed == "abandoned" and value.lower() in ("false", "none", "nobody"):
                value = False
            self._reread(changed, None if value == "" else value)

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        said = [
            sentence for sentences in self._holdings.warnings.values() for sentence in sentences
        ]
        if "data" not in script:
            rate = script["rate"]
            chart = rate_chart({"rate": rate})
            basis = "with their sampling error" if rate.covariance.any() else "treated as exact"
            sentence = f"This is a table of {len(rate.rates)} rates, {basis}. {chart.description}"
            code = script.text("result = rate", "iu.plot(result)")
            yield Scene(
                rate,
                [chart],
                sentence,
                code,
                notes=[in_controls(note) for note in dict.fromkeys([*rate.notes, *said])],
                files={"rates.csv": partial(rates_csv, rate)},
            )
            return
        data = script["data"]
        warnings = [f"Warning: {sentence}" for sentence in data.warnings]
        others = [
            note
            for note in (*data.notes[1:], *said)
            if note not in (*data.warnings, *map(str, data.questions))
        ]
        yield Scene(
            result=data,
            charts=[rate_chart({}, data=data), totals_chart(data)],
            sentence=data.notes[0] if data.notes else repr(data),
            code=script.text("result = data", "print(result)", "iu.plot(result)"),
            figures=[
                ("Arrivals", f"{data.total:,}"),
                ("Periods" if data.cycle != 24 else "Days", f"{data.n_periods:,}"),
                (
                    "Service times",
                    f"{len(script['durations']):,}" if "durations" in script else "none",
                ),
            ],
            notes=[in_controls(note) for note in (*warnings, *others)],
            files={"arrivals.csv": partial(arrivals_csv, data)},
        )


def in_controls(message: str) -> str:
    """A message that names keywords, rewritten to name this step's controls."""

    def control(found: re.Match[str]) -> str:
        about, value = ABOUT[found[2]], (found[3] or "").strip("'")
        choices = {str(key): text for key, text in (about["choices"] or {False: "None"}).items()}
        verb = {None: "", "pass ": "set ", "Pass ": "Set "}[found[1]]
        return f"{verb}“{about['label']}”" + f" to “{choices.get(value, value)}”" * bool(value)

    return re.sub(
        rf"([Pp]ass )?(?<![\w'])({'|'.join(ABOUT)})=('[^']*'|True|False)?", control, message
    )


def _control(name: str) -> Control:
    about = ABOUT[name]
    if name == "skip_unreadable":
        return Switch("Skip cells that cannot be read")
    if about["choices"] or name in _FROM_THE_FILE:
        return Choice(about["label"], _offered(name, None, found=False))
    return Words(about["label"], about["hint"])


def _offered(name: str, origin: Origin | None, *, found: bool) -> dict[Any, str]:
    """An option's choices, with "" for leaving it out."""
    choices = dict(ABOUT[name]["choices"] or {})
    offered: dict[Any, str] = {"": choices.pop(getattr(Options, name), "As found"), **choices}
    if origin is None or name not in _FROM_THE_FILE:
        return offered
    if name == "sheet":
        return offered | {each: each for each in origin.sheets} | {origin.sheets: "All, joined"}
    if found and name in origin.used:
        offered[""] += f": {origin.used[name]}"
    if name not in ("time", "rate"):
        offered[False] = "None: a row is one arrival" if name in ("count", "id") else "None"
    lengths = name in ("duration", "wait")
    return offered | {c: c for c in origin.columns if not lengths or c in origin.duration_columns}


def _relevant(holdings: Holdings) -> set[str]:
    if holdings.file is None or holdings.origin is None:
        return set()
    names = set(options_of(holdings.file.kind)) - (
        {"sheet"} if len(holdings.origin.sheets) < 2 else set()
    )
    if not isinstance(holdings.arrivals, ArrivalData):
        return names
    unused = {"missing_counts"} if holdings.arrivals.times is not None else _TIMES_ONLY
    rows = holdings.origin.first_rows
    if rows and len(rows[0]) == len(holdings.origin.columns):
        # These are chosen above the first rows.
        unused = unused | {"start", "end", "wait", "id", "session"}
    return names - (unused - set(holdings.file.options))


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ((k, v if isinstance(v, list | tuple | set) else [v]) for k, v in value.items())
        return "; ".join(f"{column}={each}" for column, values in pairs for each in values)
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
