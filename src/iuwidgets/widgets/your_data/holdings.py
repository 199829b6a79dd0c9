"""What "Your data" has open: files, the options they were read with, and what was read."""

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...data import AmbiguityError, ArrivalData, bank_calls
from ...data.questions import Question
from ...data.read import read_durations_quietly, read_quietly
from ...errors import InputError
from ...inputs import Rate
from ...inputs.rate_table import read_rates_quietly
from ..frame.script import Script

_KINDS = {
    "rates": ("read_rates", "a table of rates"),
    "service": ("read_durations", "service times"),
}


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
        if isinstance(source, str | os.PathLike):
            typed = options.pop("name", None) or os.fspath(source)
            return cls(source, Path(typed).name, options=options, expression=repr(typed))
        name = options.pop("name", None) or (
            "" if hasattr(source, "columns") else getattr(source, "name", "")
        )
        content = source.read() if isinstance(source, io.IOBase) else source
        if isinstance(source, io.TextIOBase):
            content = content.encode()
        return cls(
            content,
            Path(str(name)).name or "your table",
            options=options,
            expression="" if name else "your_table",
        )

    def with_option(self, option: str, value: Any) -> "File":
        if option == "kind":
            return replace(self, kind=value, options={})
        options = {**self.options, option: value}
        if option == "sheet":
            options = {option: value}
        if option == "duration":
            options.pop("duration_unit", None)
        return replace(self, options={k: v for k, v in options.items() if v is not None})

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
        arrivals, warnings = _arrivals(file)
        # Service times from another file go with the arrivals that they were opened beside.
        same = self.file is not None and self.file.content is file.content
        kept = self if same and "duration" not in file.options else Holdings()
        return replace(
            kept, file=file, arrivals=arrivals, warnings={**kept.warnings, "arrivals": warnings}
        )

    @property
    def question(self) -> Question | None:
        open_ones = self.arrivals.questions if isinstance(self.arrivals, ArrivalData) else ()
        return next(iter(open_ones), None)


def _arrivals(file: File) -> tuple[ArrivalData | Rate, tuple[str, ...]]:
    if file.kind == "rates":
        rate, warnings = read_rates_quietly(file.content, name=file.name, **file.options)
        return rate, tuple(warnings)
    try:
        data = (
            bank_calls(**file.options)
            if file.content is bank_calls
            else read_quietly(file.content, name=file.name, **file.options)
        )
    except InputError as error:
        for kind, (function, title) in _KINDS.items():
            if function in str(error) and not file.options:
                question = (
                    f"{str(error).partition('. ')[0].partition(': ')[0]}. What should it "
                    "be opened as?"
                )
                raise AmbiguityError("kind", question, {kind: title.capitalize()}) from None
        raise
    return data, data.warnings
