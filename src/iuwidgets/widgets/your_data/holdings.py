"""What "Your data" has open: files, the options they were read with, and what was read."""

import inspect
import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...data import AmbiguityError, ArrivalData, bank_calls, read_arrivals, read_durations
from ...data.options import ABOUT, RATES_ONLY
from ...data.questions import Origin, Question
from ...data.read import origin_of, read_durations_quietly, read_quietly
from ...errors import InputError
from ...inputs import Rate
from ...inputs.rate_table import read_rates, read_rates_quietly
from ..frame.script import Script

_READERS: dict[str, Any] = {
    "arrivals": read_arrivals,
    "rates": read_rates,
    "service": read_durations,
}
_TITLES = {"rates": "A table of rates", "service": "Service times"}


def options_of(kind: str) -> list[str]:
    """The options that this kind of file can be read with."""
    return [name for name in ABOUT if name in inspect.signature(_READERS[kind]).parameters]


@dataclass(frozen=True, eq=False)
class File:
    """`kind` is "arrivals", "rates" or "service"; `expression` is how a script names the file."""

    content: Any
    name: str
    kind: str = "arrivals"
    options: Mapping[str, Any] = field(default_factory=dict)
    expression: str = ""

    @classmethod
    def of(cls, source: Any, options: Mapping[str, Any]) -> "File":
        """From a path, bytes, an open file or a DataFrame."""
        options = dict(options)
        kind = "rates" if set(options) & set(RATES_ONLY) else "arrivals"
        if isinstance(source, str | os.PathLike):
            typed = options.pop("name", None) or os.fspath(source)
            return cls(source, Path(typed).name, kind, options, expression=repr(typed))
        name = options.pop("name", None) or (
            "" if hasattr(source, "columns") else getattr(source, "name", "")
        )
        content = source.read() if isinstance(source, io.IOBase) else source
        if isinstance(source, io.TextIOBase):
            content = content.encode()
        return cls(
            content,
            Path(str(name)).name or "your table",
            kind,
            options,
            expression="" if name else "your_table",
        )

    def with_option(self, option: str, value: Any) -> "File":
        if (option, value) == ("kind", "gaps"):
            option, value = "gaps", True
        if option == "kind":
            return replace(self, kind=value)
        options = {**self.options, option: value}
        if option == "sheet":
            options = {option: value}
        if option in ("duration", "wait"):
            options.pop(f"{option}_unit", None)
        return replace(self, options={k: v for k, v in options.items() if v is not None})

    def with_role(self, origin: Origin, column: str, role: str) -> "File":
        """This file with a column put to another use, or to none if `role` is ""."""
        file, old = self, origin.roles.get(column, "")
        if "count" in (old, role):
            counts = [c for c, its in origin.roles.items() if its == "count" and c != column]
            counts += [column] * (role == "count")
            file = file.with_option(
                "count", tuple(counts) if counts[1:] else "".join(counts) or False
            )
        if old not in ("", "count", role):
            file = file.with_option(old, None if old in ("time", "rate") else False)
        if role in ("start", "end"):
            # The clock is used only for what no column gives.
            file = file.with_option("wait" if role == "start" else "duration", None)
        return file if role in ("", "count") else file.with_option(role, column)

    def line(self, name: str, function: str) -> str:
        if self.content is bank_calls:
            return Script().line(name, "iu.bank_calls", **self.options)
        script = Script()
        source = script.given(self.expression, object(), "") if self.expression else self.name
        return script.line(name, f"iu.{function}", source, **self.options)


@dataclass(frozen=True, eq=False)
class Holdings:
    """`script` holds `data` or `rate`, and `durations` if there are any."""

    file: File | None = None
    arrivals: ArrivalData | Rate | None = None
    service_file: File | None = None
    service_times: Any = None
    warnings: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    origin: Origin | None = None

    def script(self) -> Script:
        script = Script()
        if isinstance(self.arrivals, Rate) and self.file:
            script.given("rate", self.arrivals, self.file.line("rate", "read_rates"))
        elif self.arrivals is not None:
            line = (
                self.file.line("data", "read_arrivals")
                if self.file
                else "# data = what you gave the explorer"
            )
            script.given("data", self.arrivals, line)
        if self.service_file is not None:
            script.given(
                "durations",
                self.service_times,
                self.service_file.line("durations", "read_durations"),
            )
        elif isinstance(self.arrivals, ArrivalData) and self.arrivals.durations is not None:
            script.attribute("durations", "data.durations")
        return script

    def with_file(self, file: File) -> "Holdings":
        """These holdings with the file read into them. They are unchanged if it cannot be read."""
        if file.kind == "service":
            times, log = read_durations_quietly(file.content, name=file.name, **file.options)
            said = {**self.warnings, "service": (*log.notes, *log.warnings)}
            return replace(self, service_file=file, service_times=times, warnings=said)
        arrivals, warnings, origin = _arrivals(file)
        # Service times from another file go with the arrivals that they were opened beside.
        same = self.file is not None and self.file.content is file.content
        kept = self if same and not {"duration", "end"} & set(file.options) else Holdings()
        return replace(
            kept,
            file=file,
            arrivals=arrivals,
            origin=origin,
            warnings={**kept.warnings, "arrivals": warnings},
        )

    @property
    def question(self) -> Question | None:
        open_ones = self.arrivals.questions if isinstance(self.arrivals, ArrivalData) else ()
        return next(iter(open_ones), None)


def _arrivals(file: File) -> tuple[ArrivalData | Rate, tuple[str, ...], Origin | None]:
    if file.kind == "rates":
        rate, table = read_rates_quietly(file.content, name=file.name, **file.options)
        return rate, tuple(table.warnings), origin_of(table)
    try:
        data = (
            bank_calls(**file.options)
            if file.content is bank_calls
            else read_quietly(file.content, name=file.name, **file.options)
        )
    except InputError as error:
        for kind, title in _TITLES.items():
            if _READERS[kind].__name__ in str(error) and set(file.options) <= set(options_of(kind)):
                cause = str(error).partition(". ")[0].partition(": ")[0]
                choices = {kind: title}
                if "gaps=True" in str(error):
                    choices["gaps"] = "Gaps between arrivals"
                asked = AmbiguityError("kind", f"{cause}. What should it be opened as?", choices)
                vars(asked)["origin"] = getattr(error, "origin", None)
                raise asked from None
        raise
    return data, data.warnings, data.origin
