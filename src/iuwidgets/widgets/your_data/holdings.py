"""The files of a study: the options that each was read with, and what was found in it."""

import inspect
import io
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..._notes import kind_of
from ...data import AmbiguityError, bank_calls, read_arrivals, read_durations
from ...data.options import ABOUT, RATES_ONLY
from ...data.questions import Origin
from ...data.read import origin_of, read_durations_quietly, read_quietly
from ...inputs.rate_table import read_rates, read_rates_quietly
from ..frame.script import Script
from .wording import options_in

_READERS: dict[str, Any] = {
    "arrivals": read_arrivals,
    "rates": read_rates,
    "service": read_durations,
}
# What to offer when a file that was opened as arrivals is refused with a note of this kind.
_OTHER_KINDS = {
    "holds_rates": {"rates": "A table of rates"},
    "holds_durations": {"service": "Service times"},
    "durations_or_gaps": {"service": "Service times", "gaps": "Gaps between arrivals"},
}


def options_of(kind: str) -> list[str]:
    """The options that this kind of file can be read with."""
    takes = inspect.signature(_READERS[kind]).parameters if kind in _READERS else {}
    return [name for name in ABOUT if name in takes]


@dataclass(frozen=True, eq=False)
class File:
    """A source, and how to read it.

    Attributes
    ----------
    kind
        "arrivals", "rates" or "service"; or "given" for an `ArrivalData`, which needs no reading.
    expression
        How a script refers to the source, if not by its name.
    found, origin, warnings, notes
        What `read` fills in.
    """

    content: Any
    name: str
    kind: str = "arrivals"
    options: Mapping[str, Any] = field(default_factory=dict)
    expression: str = ""
    found: Any = None
    origin: Origin | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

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
        expression = "" if name else "your_table"
        return cls(content, Path(str(name)).name or "your table", kind, options, expression)

    @property
    def slot(self) -> str:
        """The field of `Holdings` that it goes in."""
        return "service" if self.kind == "service" else "arrivals"

    def read(self) -> "File":
        """This file with what it holds."""
        origin: Origin | None
        if self.kind in ("service", "rates"):
            reader: Any = read_rates_quietly if self.kind == "rates" else read_durations_quietly
            found, log = reader(self.content, name=self.name, **self.options)
            origin = origin_of(log)
        else:
            if self.kind == "given":
                found = self.content
            elif self.content is bank_calls:
                found = bank_calls(**self.options)
            else:
                found = read_quietly(self.content, name=self.name, **self.options)
            log, origin = found, found.origin if self.kind == "arrivals" else None
        warnings, notes = tuple(log.warnings), (*getattr(found, "notes", ()), *log.notes)
        return replace(self, found=found, origin=origin, warnings=warnings, notes=notes)

    def with_options(self, changes: Mapping[str, Any]) -> "File":
        """With these options, where None leaves one out. "kind" opens it as something else."""
        changes = {"gaps": True} if changes.get("kind") == "gaps" else dict(changes)
        kind = changes.pop("kind", self.kind)
        # A unit belongs to the column that it was given for.
        moved = [name for name, value in changes.items() if value != self.options.get(name)]
        units = {f"{name}_unit": None for name in ("duration", "wait") if name in moved}
        options = {**self.options, **units, **changes}
        kept = {k: v for k, v in options.items() if v is not None and k in options_of(kind)}
        return replace(self, kind=kind, options=kept)

    def with_role(self, column: str, role: str) -> "File":
        """With a column put to another use, or to none if `role` is ""."""
        roles = self.origin.roles if self.origin else {}
        old, changes = roles.get(column, ""), dict[str, Any]()
        if "count" in (old, role):
            counts = [c for c, its in roles.items() if its == "count" and c != column]
            counts += [column] * (role == "count")
            changes["count"] = tuple(counts) if counts[1:] else "".join(counts) or False
        if old not in ("", "count", role):
            changes[old] = None if old in ("time", "rate") else False
        if role in ("start", "end"):
            # The clock is used only for what no column gives.
            changes["wait" if role == "start" else "duration"] = None
        return self.with_options(changes if role in ("", "count") else changes | {role: column})

    def line(self, name: str) -> str:
        """The line of Python that reads it into the variable `name`."""
        if self.kind == "given":
            return f"# {name} = what you gave the explorer"
        if self.content is bank_calls:
            return Script().line(name, "iu.bank_calls", **self.options)
        script = Script()
        source = script.given(self.expression, object(), "") if self.expression else self.name
        return script.line(name, f"iu.{_READERS[self.kind].__name__}", source, **self.options)


@dataclass(frozen=True, eq=False)
class Holdings:
    """The open files.

    Attributes
    ----------
    refusal, refused
        Why the latest file, or the latest change to one, could not be read; and its name.
    pending
        That file, if an answer or another option may yet open it.
    """

    arrivals: File | None = None
    service: File | None = None
    pending: File | None = None
    refusal: Exception | None = None
    refused: str = ""

    @property
    def question(self) -> Any:
        """What the pending file needs to know, or else what the open one leaves in doubt."""
        if self.pending:
            return self.refusal if isinstance(self.refusal, AmbiguityError) else None
        return next(iter(getattr(self.arrivals and self.arrivals.found, "questions", ())), None)

    def latest(self, slot: str) -> File | None:
        """The file that the options of this slot apply to."""
        return self.pending if self.pending and self.pending.slot == slot else vars(self)[slot]

    def changing(self, slot: str, change: Callable[[File], File]) -> "Holdings":
        """With a slot's latest file changed and read again."""
        file = self.latest(slot)
        return self if file is None else self.opening(change(file))

    def opening(self, file: File) -> "Holdings":
        """With the file read into its slot. If it cannot be read, the open files stay."""
        try:
            opened: dict[str, Any] = {file.slot: file.read()}
        except Exception as error:
            file = replace(file, origin=getattr(error, "origin", None) or file.origin)
            refusal = _as_question(error) if file.kind == "arrivals" else error
            asks = isinstance(refusal, AmbiguityError)
            pending = file if asks or self._may_yet_open(file, refusal) else None
            return replace(self, pending=pending, refusal=refusal, refused=file.name)
        other, before = self.pending, vars(self)[file.slot]
        settles = other and (other.slot == file.slot or other.content is file.content)
        if settles or not (other or (before and before.content is file.content)):
            opened |= {"pending": None, "refusal": None}
        return replace(self, **opened)

    def _may_yet_open(self, file: File, error: Exception) -> bool:
        """A new file waits for options. A refused option of an open file is simply put back,
        unless the refusal asks for another option as well."""
        before = vars(self)[file.slot]
        if before is None or before.content is not file.content:
            return bool(options_in(error) or file.origin)
        changed = {k for k, v in file.options.items() if before.options.get(k) != v}
        return bool(options_in(error) - changed)


def _as_question(error: Exception) -> Exception:
    """If the refusal says that the file holds something other than arrivals, ask what."""
    if kind_of(error) not in _OTHER_KINDS:
        return error
    question = f"{error.args[0].values['cause'].rstrip('.')}. What should it be opened as?"
    return AmbiguityError("kind", question, _OTHER_KINDS[kind_of(error)])
