"""A table as it is being read: its columns as values, and what the reader has to say."""

import copy
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..options import Options
from ..questions import AmbiguityError, Question, counted, quoted, told
from ..table.column import Cells, Mask
from ..table.table import Table
from .numbers import decimal_mark, read_numbers
from .stamps import Stamps, read_stamps


@dataclass(eq=False, repr=False, kw_only=True)
class Reading(Table):
    """`used` holds the column taken for each role, which is named like the option that sets it.

    `summed` holds every column of counts, `parts` those that complete a date or a time, and
    `order` is that of the dates, as in `Stamps`. `unread` holds the likeliest column of
    durations or waits, and why it could not be read without asking.
    """

    options: Options
    used: dict[str, str] = field(default_factory=dict)
    summed: list[str] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    unread: dict[str, tuple[str, InputError]] = field(default_factory=dict)
    order: str = ""

    @classmethod
    def of(cls, table: Table, options: Options) -> "Reading":
        return cls(*(getattr(table, each.name) for each in fields(table)), options=options)

    def warn(self, cause: str, remedy: str = "", *values: Any, unless: object = None) -> None:
        """Warn, or only make a note if the option `unless` shows that the user chose this."""
        (self.notes if unless else self.warnings).append(told(cause, remedy, *values))

    def doubt(self, cause: str, remedy: str = "", *values: Any) -> None:
        """Warn of a guess that could change an answer, so that the answer repeats it."""
        self.warn(cause, remedy, *values)
        self.doubts.append(self.warnings[-1])

    def ask(self, option: str, question: str, choices: Any, *, assumed: str = "") -> None:
        """Record a question that need not stop the reading, and what was assumed meanwhile."""
        self.questions.append(Question(option, question, choices))
        note = Question(option, f"{assumed} {question}".strip(), choices).note
        for sentences in (self.warnings, self.doubts) if assumed else (self.notes,):
            sentences.append(note)

    def given(self, role: str) -> str | None:
        """The column that the role's option names, if it does."""
        name = getattr(self.options, role)
        return None if name is None or name is False else self.find(name, role)

    def all_given(self, *roles: str) -> list[str]:
        """The columns that these roles' options name, where each may name several."""
        names = [(role, getattr(self.options, role)) for role in roles]
        return [
            self.find(name, role)
            for role, given in names
            for name in (given if isinstance(given, tuple) else [given])
            if name is not None and name is not False
        ]

    def assume(self, **options: Any) -> None:
        self.options = replace(self.options, **options)

    def aside(self, **options: Any) -> "Reading":
        """The same table under other options, with a record of its own."""
        other = copy.copy(self)
        other.assume(**options)
        other.used, other.parts = dict(self.used), list(self.parts)
        for record in "notes", "warnings", "doubts", "questions":
            setattr(other, record, [])
        return other

    def free(self, *kinds: str) -> list[str]:
        """The columns that have no role yet, of these kinds or of any."""
        taken = {*self.used.values(), *self.summed, *self.parts}
        return [c for c in (self.of_kind(*kinds) if kinds else self.columns) if c not in taken]

    def choices(self, columns: list[str]) -> dict[Any, str]:
        return {c: f"{c} (such as {''.join(self.samples[c][:1])[:30]})" for c in columns}

    def only(self, columns: list[str], option: str, holds: str) -> str:
        """The one candidate, or the question of which it is."""
        if len(columns) > 1:
            raise AmbiguityError(option, f"Which column holds {holds}?", self.choices(columns))
        if not columns:
            raise InputError(f"No column seems to hold {holds}. {self.listing}")
        return columns[0]

    def point(self, columns: list[str], *, whole: bool = False) -> str:
        """The decimal mark: as given, as these columns show, or as the other numbers show."""
        if self.options.decimal:
            return self.options.decimal
        try:
            return decimal_mark(map(self.__getitem__, columns), self.delimiter, whole=whole)
        except AmbiguityError:
            columns = columns + self.of_kind("number")
            return decimal_mark(map(self.__getitem__, columns), self.delimiter, whole=whole)

    def numbers(self, column: str, *, whole: bool = False) -> Array:
        return read_numbers(self[column], self.point([column], whole=whole))

    def sampled(self, column: str) -> Array:
        """The numbers among a column's samples, with whichever decimal mark reads more of them."""
        cells = Cells(column, self.samples[column])
        readings = (read_numbers(cells, point) for point in self.options.decimal or ".,")
        return max((values[~np.isnan(values)] for values in readings), key=len)

    def stamps(self, column: str | Cells) -> Stamps:
        cells = self[column] if isinstance(column, str) else column
        found = read_stamps(cells, dayfirst=self.options.dayfirst, yearfirst=self.options.yearfirst)
        self.order = self.order or found.order
        return found

    def checked(
        self, column: str, values: Array, wanted: str, good: Mask | None = None, skip: bool = False
    ) -> Array:
        """The good values, and NaN. Any other cell that is not blank is refused or owned up to."""
        good = ~np.isnan(values) if good is None else good
        if not good.all() and (bad := ~good & ~self[column].blank).any():
            problem = f"{self[column].place(bad.argmax())}, which is not {wanted}."
            if not good.any():
                raise InputError(f"{problem} Nor is any other cell there. Choose another column.")
            if not (skip or self.options.skip_unreadable):
                problem += f" {bad.sum():,} rows have this fault." * int(bad.sum() > 1)
                question = f"{problem} Correct the file, or go on without such cells?"
                choices = {True: f"Leave out {counted(bad.sum(), 'cell')}"}
                raise AmbiguityError("skip_unreadable", question, choices)
            self.warn(
                f"Left out {counted(bad.sum(), 'unreadable cell')} under {quoted(column)} "
                f"({self.rows(bad)}), as not {wanted}. Correct the file to use them."
            )
        return np.where(good, values, np.nan)

    def known(self, values: Array) -> Mask:
        """The rows that have a date and a time."""
        known = ~np.isnan(values)
        if not known.any():
            raise InputError("No row has both a date and a time. Check the date and time columns.")
        if not known.all():
            which = f"{counted((~known).sum(), 'row')} with no date or time ({self.rows(~known)})"
            self.warn(f"Left out {which}. Fill them in to use them.")
        return known
