"""A table of text with named columns."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import shown
from ...errors import InputError
from ..questions import bad_option, listed, quoted, several, told
from .column import Cells, Index, Mask, is_blank, joined, row_label, tidy
from .kinds import kind_of
from .sheet_reader import as_text


@dataclass(eq=False, repr=False)
class Table:
    """Each column's `joined` text, and an `index` that says where in the file each row was.

    `alike` are the sheets that may be parts of one log, if only the first was read.
    """

    name: str
    texts: dict[str, str]
    index: Any
    delimiter: str
    notes: list[str] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    alike: tuple[str, ...] = ()

    def __getitem__(self, column: str) -> Cells:
        # A column is used several times running, and holding them all would double the memory.
        if (last := vars(self).get("last")) is None or last.name != column:
            last = vars(self)["last"] = Cells(column, self.texts[column], self.index)
        return last

    def __len__(self) -> int:
        return len(self.index)

    def frame(self, columns: Iterable[str]) -> Any:
        """These columns as a DataFrame of text."""
        import pandas as pd

        cells = {column: self.texts[column].split("\n")[:-1] for column in columns}
        return pd.DataFrame(cells, self.index, dtype=object)

    def become(self, columns: Any, index: Any = None) -> None:
        """Hold other columns, from a DataFrame or a dictionary, and forget the last."""
        self.texts = {
            c: each if isinstance(each, str) else joined(each) for c, each in columns.items()
        }
        self.index = getattr(columns, "index", self.index) if index is None else index
        for cached in "last", "columns", "samples", "kinds":
            vars(self).pop(cached, None)

    def keep(self, rows: Mask) -> None:
        def kept(column: str) -> str:
            runs = self[column].starts[np.diff(rows, prepend=False, append=False)].reshape(-1, 2)
            return "".join(self.texts[column][start:end] for start, end in runs.tolist())

        if not rows.all():
            self.become({column: kept(column) for column in self.columns}, self.index[rows])

    def note(self, cause: str, remedy: str = "", *values: Any) -> None:
        """Say what was done. The arguments are those of `told`."""
        self.notes.append(told(cause, remedy, *values))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.texts)

    @cached_property
    def samples(self) -> dict[str, list[str]]:
        """Each column's filled cells among up to 200, at strides that no daily pattern shares."""
        golden = np.sort(np.arange(200) * 0.6180339887498949 % 1 * len(self)).astype(int)
        rows = golden if len(self) > 200 else slice(None)
        return {c: [t[:200] for t in self[c].take(rows) if not is_blank(t)] for c in self.columns}

    @cached_property
    def kinds(self) -> dict[str, str]:
        """The usual kind of cell in each column."""
        return {column: _usual(cells) for column, cells in self.samples.items()}

    def of_kind(self, *kinds: str) -> list[str]:
        return [column for column in self.columns if self.kinds[column] in kinds]

    def share(self, column: str, pattern: str) -> float:
        """The share of a column's filled cells that match a regular expression."""
        cells = self.samples[column]
        return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) / max(len(cells), 1)

    def codes(self, column: str) -> Index:
        """A number for each different name in a column, and -1 for a blank.

        "NA" is a name where most of the others are two letters too.
        """
        codes, texts = self[column].distinct()
        lettered = self.share(column, "[A-Za-z]{2}") > 0.5
        blank = [is_blank(text) and not (lettered and text.lower() == "na") for text in texts]
        return np.where(np.array(blank)[codes], -1, codes)

    def is_unique(self, column: str) -> bool:
        cells = self.samples[column]
        return len(set(cells)) == len(cells) and len(self[column].distinct()[1]) == len(self)

    def find(self, column: object, option: str) -> str:
        """The column that an option names, in any letter case."""
        close = [each for each in self.columns if _plain(each) == _plain(str(column))]
        if not isinstance(column, str) or (column not in self.columns and len(close) != 1):
            raise bad_option(option, f"names no column: {shown(column)}. {self.listing}")
        return column if column in self.columns else close[0]

    @property
    def listing(self) -> str:
        return f"The columns are {listed([quoted(column) for column in self.columns], limit=20)}."

    def rows(self, chosen: Mask) -> str:
        """Some of the rows, by their numbers in the file."""
        rows = self.index[chosen]
        numbers = [*map(row_label, rows[:5]), *[""] * (len(rows) - 5)]
        return f"row{'s' * (len(rows) > 1)} {listed(numbers)}"

    def require(self, column: str, good: Mask, wanted: str) -> None:
        """Refuse the first cell that is not good."""
        if not good.all():
            raise InputError(f"{self[column].place(good.argmin())}, which is not {wanted}.")

    def holding(self, column: str, values: Any) -> tuple[Mask, str]:
        """The rows with this value, or one of these, and that condition in words."""
        wanted = {tidy(as_text(value)).lower() for value in several(values)}
        codes, texts = self[column].distinct()
        found = [text for text in texts if text.lower() in wanted]
        if not found:
            held = listed([quoted(text) for text in texts[:1000]])
            raise InputError(f"No row has {shown(values)} under {quoted(column)}: it holds {held}.")
        which = f"{quoted(column)} is {listed([quoted(text) for text in found], 'or')}"
        return np.array([text.lower() in wanted for text in texts])[codes], which


def _plain(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", tidy(name).lower())


def _usual(cells: list[str]) -> str:
    kinds = Counter(map(kind_of, cells))
    if kinds["stamp"]:
        kinds["stamp"] += kinds.pop("date", 0)
    kinds["text"] -= 1
    return kinds.most_common(1)[0][0] if len(cells) > 1 else kind_of("".join(cells))
