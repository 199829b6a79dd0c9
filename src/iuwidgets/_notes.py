"""Notes and refusals that keep their kind and values, so that each edge can word them.

Python says `abandoned=False`, the command line says `--no-abandoned`, and a page names a control.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any


@dataclass(frozen=True, init=False)
class Option:
    """A keyword that a note points to, with the values that it suggests, if any."""

    name: str
    values: tuple[Any, ...]

    def __init__(self, name: str, *values: Any) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "values", values)

    def __str__(self) -> str:
        return " or ".join(f"{self.name}={value!r}" for value in self.values) or f"{self.name}="


class Note(str):
    """A sentence, worded for Python, that remembers how it was made.

    The template is ours and takes `str.format` fields. A user's text goes in as a value, never
    into the template. A value may be an `Option` or another `Note`. Say "use {option}", which
    reads well for a keyword, a flag and a control alike.
    """

    kind: str
    template: str
    values: dict[str, Any]

    def __new__(cls, kind: str, template: str, /, **values: Any) -> "Note":
        note = super().__new__(cls, template.format(**values))
        note.kind, note.template, note.values = kind, template, values
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Note, self.kind, self.template, **self.values), ()


def _note_in(message: object) -> object:
    """An error or a warning carries its note as its only argument."""
    if isinstance(message, Exception) and len(message.args) == 1:
        return message.args[0]
    return message


def kind_of(message: object) -> str:
    """The kind of a note, error or warning. A plain string has the kind ""."""
    note = _note_in(message)
    return note.kind if isinstance(note, Note) else ""


def worded(message: object, spell: Callable[[Option], str]) -> str:
    """A note, error or warning, with each option that it points to written by `spell`."""
    note = _note_in(message)
    if isinstance(note, Option):
        return spell(note)
    if not isinstance(note, Note):
        return str(message)
    values = {
        name: worded(value, spell) if isinstance(value, Option | Note | Exception) else value
        for name, value in note.values.items()
    }
    return note.template.format(**values)
