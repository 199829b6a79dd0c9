"""A table as it is being read: its columns as values, and what the reader has to say."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..limits import MAX_COUNT_CELLS, check_cells
from ..options import Options
from ..questions import AmbiguityError, Question, counted, quoted
from ..table.column import Cells, Mask
from ..table.table import Table
from .numbers import decimal_mark, read_numbers
from .stamps import Stamps, read_stamps


@dataclass(eq=False, repr=False, kw_only=True)
class Reading(Table):
    """`used` holds the column taken for each role, which is named like the option that sets it.

    `summed` holds every column of counts.
    """

    options: Options
    used: dict[str, str] = field(default_factory=dict)
    summed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        self.warnings.append(sentence)

    def ask(self, question: Question, *, warn: str = "") -> None:
        """Record a question that need not stop the reading, and what was done meanwhile."""
        self.questions.append(question)
        (self.warn if warn else self.note)(f"{warn} {question}".strip())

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

    def aside(self, **options: Any) -> "Reading":
        """The same table under other options, with a record of its own."""
        other = copy.copy(self)
        other.options = replace(self.options, **options)
        other.used, other.notes, other.warnings = {}, [], []
        return other

    def free(self, *kinds: str) -> list[str]:
        """The columns that have no role yet, of these kinds or of any."""
        columns = self.of_kind(*kinds) if kinds else self.columns
        taken = {*self.used.values(), *self.summed}
        return [column for column in columns if column not in taken]

    def choices(self, columns: list[str]) -> dict[object, str]:
        return {
            each: f"{each} (such as {''.join(self.samples[each][:1])[:30]})" for each in columns
        }

    def only(self, columns: list[str], option: str, holds: str) -> str:
        """The one candidate, or the question of which it is."""
        if len(columns) > 1:
            raise AmbiguityError(option, f"Which column holds {holds}?", self.choices(columns))
        if not columns:
            raise InputError(
                f"No column seems to hold {holds}. The columns are {self.listed_columns}. "
                f"Name one with {option}=."
            )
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

    def stamps(self, column: str | Cells) -> Stamps:
        cells = self[column] if isinstance(column, str) else column
        return read_stamps(cells, dayfirst=self.options.dayfirst, yearfirst=self.options.yearfirst)

    def counts(self, columns: list[str]) -> Array:
        """Columns × rows, NaN where a count is blank."""
        check_cells(len(columns) * len(self), MAX_COUNT_CELLS)
        self.summed, point = columns, self.point(columns, whole=True)
        counts = np.array([read_numbers(self[column], point) for column in columns])
        fractions = counts % 1 > 0
        if fractions.sum() > 0.3 * (counts > 0).sum():
            i = fractions.sum(axis=1).argmax()
            raise InputError(
                f"{self[columns[i]].place(fractions[i].argmax())}, but counts are whole numbers. "
                "Read rates or averages with read_rates, or name the counts with count= (False "
                "for none)."
            )
        good = (counts >= 0) & ~fractions & (counts < 1e12)
        rows = zip(columns, counts, good, strict=True)
        return np.array([self.checked(c, n, "a whole number of arrivals", ok) for c, n, ok in rows])

    def checked(self, column: str, values: Array, wanted: str, good: Mask | None = None) -> Array:
        """The good values, and NaN. Any other cell that is not blank is refused or owned up to."""
        good = ~np.isnan(values) if good is None else good
        if good.all():
            return values
        bad = np.flatnonzero(~good & ~self[column].blank)
        if len(bad):
            problem = f"{self[column].place(bad[0])}, which is not {wanted}."
            if not good.any():
                raise InputError(f"{problem} Nor is any other cell there. Choose another column.")
            if not self.options.skip_unreadable:
                more = f" {len(bad):,} rows have this fault." * (len(bad) > 1)
                raise AmbiguityError(
                    "skip_unreadable",
                    f"{problem}{more} Correct the file, or go on without such cells?",
                    {True: f"Leave out {counted(len(bad), 'cell')}"},
                )
            self.warn(
                f"Left out {counted(len(bad), 'unreadable cell')} under {quoted(column)} "
                f"({self.rows(bad)}), as not {wanted}. Correct the file to use them."
            )
        return np.where(good, values, np.nan)

    def known(self, values: Array) -> Mask:
        """The rows that have a date and a time."""
        known = ~np.isnan(values)
        if not known.any():
            raise InputError("No row has both a date and a time. Check the date and time columns.")
        if not known.all():
            self.warn(
                f"Left out {counted(int((~known).sum()), 'row')} with no date or time "
                f"({self.rows(~known)}). Fill them in to use them."
            )
        return known
