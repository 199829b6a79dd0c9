"""What a file leaves open, and the record of how it was read."""

import re
from ast import literal_eval
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .._notes import Note, Option
from ..errors import InputError


class Named(Option):
    """A keyword or a function that is only mentioned, and so is written without an equals sign."""

    def __str__(self) -> str:
        return self.name


def told(cause: str, remedy: str = "", *values: Any, kind: str = "reading") -> Note:
    """A note of what was found, which may quote the user's text, and of what to do about it.

    The remedy is always our own text. In it, backticks mark a keyword or function (`read_rates`)
    or an option (`count=`, `count=False`). In `count=?` the value is the next of `values`.
    """
    options: dict[str, Option] = {}
    rest = iter(values)

    def as_field(found: re.Match[str]) -> str:
        name, equals, text = found[1].partition("=")
        value = [next(rest) if text == "?" else literal_eval(text)] if text else []
        options[key := f"option{len(options)}"] = (Option if equals else Named)(name, *value)
        return f"{{{key}}}"

    template = re.sub("`(.*?)`", as_field, f"{{cause}} {remedy}".strip())
    return Note(kind, template, cause=cause, **options)


def cause_of(message: str) -> str:
    """A message without its remedy, if it was `told`."""
    return str(getattr(message, "values", {}).get("cause", message))


def refusal(cause: str, remedy: str, *values: Any, kind: str = "reading") -> InputError:
    """An error whose message is `told`."""
    return InputError(told(cause, remedy, *values, kind=kind))


def bad_option(name: str, problem: str) -> InputError:
    """An error that begins with an option's name, as in "opens must be a clock time"."""
    return InputError(Note("bad option", "{option} {cause}", option=Named(name), cause=problem))


@dataclass(frozen=True)
class Question:
    """Something that only the owner of a file can say.

    Attributes
    ----------
    option
        The keyword of the reading function that settles it.
    question
        The question, in words that mention no keyword.
    choices
        Each value to offer for the option, with a label for people.
    """

    option: str
    question: str
    choices: Mapping[Any, str]

    @property
    def note(self) -> Note:
        """The question, followed by the option and the first few of its choices."""
        many = len(self.choices) > 8
        option = Option(self.option, *list(self.choices)[: 3 if many else 8])
        template = "{cause} Use {option}" + (", or similar." if many else ".")
        return Note("question", template, cause=self.question, option=option)

    def __str__(self) -> str:
        return str(self.note)


class AmbiguityError(InputError):
    """A file can be read in several ways. Read it again with `option` set to one of `choices`.

    Attributes
    ----------
    option
        The keyword of the reading function that settles it.
    question
        The question, in words that mention no keyword.
    choices
        Each value to offer for the option, with a label for people.

    Examples
    --------
    >>> log = b"arrived\\n01/04/2024 09:12\\n02/04/2024 10:47"
    >>> try:
    ...     iu.read_arrivals(log)
    ... except iu.AmbiguityError as error:
    ...     print(error.option, error.choices)
    dayfirst {True: 'Day first: 01 April 2024', False: 'Month first: 04 January 2024'}
    """

    def __init__(self, option: str, question: str, choices: Mapping[Any, str]) -> None:
        self.note = Question(option, question, choices).note
        super().__init__(self.note)
        self.option = option
        self.question = question
        self.choices = dict(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.option, self.question, self.choices), vars(self)


class HoldsRates(InputError):
    """A table was to be read as arrivals, but its headings say that it holds rates or mean gaps."""


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that arrivals were read from.

    Attributes
    ----------
    name
        The file's name, without its folder.
    columns, duration_columns
        All the column names, and those whose values could be durations, likeliest first.
    used
        The column taken for each role that has one: "date", "time", "count", "duration" and so on.
    roles
        The same the other way round, with every column of counts.
    first_rows
        The first few rows, as text.
    sheets
        The sheets of a workbook.
    """

    name: str
    columns: tuple[str, ...]
    duration_columns: tuple[str, ...]
    used: Mapping[str, str]
    sheets: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    first_rows: tuple[tuple[str, ...], ...] = ()


def several(value: Any) -> list[Any]:
    """The items of a list, or a single value in a list of its own."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def listed(items: Sequence[object], last: str = "and", *, limit: int = 5) -> str:
    """The first few items as a phrase: "a, b and c"."""
    words = [str(item) for item in items[:limit]]
    if len(items) > limit:
        words.append(f"{len(items) - limit:,} more")
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
