"""A table of text with named columns."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ..._checks import shown
from ...errors import InputError
from ..limits import check_shape
from ..questions import counted, listed, quoted
from .column import Cells, Index, Mask, is_blank, joined, tidy
from .kinds import kind_of
from .names import unit_in
from .sheet_reader import as_text


@dataclass(eq=False, repr=False)
class Table:
    """Columns of text. `keep` holds the lines of each column that are data.

    `row` says where in the file a line was. `alike` are the sheets that may be parts of one log,
    if only the first was read.
    """

    name: str
    columns: tuple[str, ...]
    texts: tuple[str, ...]
    keep: Index
    row: Callable[[int], str]
    delimiter: str
    notes: list[str]
    sheets: tuple[str, ...] = ()
    alike: tuple[str, ...] = ()

    def __getitem__(self, column: str) -> Cells:
        # A column is used several times running, and holding them all would double the memory.
        cells = self.__dict__.get("_last")
        if cells is None or cells.name != column:
            text = self.texts[self.columns.index(column)]
            cells = self.__dict__["_last"] = Cells(column, text, self.keep, self.row)
        return cells

    def __len__(self) -> int:
        return len(self.keep)

    @cached_property
    def samples(self) -> dict[str, list[str]]:
        """Some of each column's cells that are not blank."""
        return {
            column: [cell[:200] for cell in self[column].sample() if not is_blank(cell)]
            for column in self.columns
        }

    @cached_property
    def kinds(self) -> dict[str, str]:
        """The usual kind of cell in each column."""
        return {column: _usual(cells) for column, cells in self.samples.items()}

    def of_kind(self, *kinds: str) -> list[str]:
        return [column for column in self.columns if self.kinds[column] in kinds]

    def find(self, column: object, option: str) -> str:
        """The column that an option names, in any letter case."""
        if isinstance(column, str):
            close = [each for each in self.columns if _plain(each) == _plain(column)]
            if column in self.columns or len(close) == 1:
                return column if column in self.columns else close[0]
        raise InputError(
            f"{option}={shown(column)} names no column. The columns are {self.listed_columns}."
        )

    @property
    def listed_columns(self) -> str:
        return listed([quoted(column) for column in self.columns], limit=20)

    def rows(self, chosen: np.ndarray) -> str:
        """Some of the kept rows, by their numbers in the file."""
        lines = self.keep[chosen]
        numbers = [self.row(line) for line in lines[:5]] + [""] * (len(lines) - 5)
        return f"row{'s' * (len(lines) > 1)} {listed(numbers)}"

    def rewrite(self, texts: Mapping[str, str], **others: Any) -> None:
        """Put other text in these columns, or add them."""
        texts = dict(zip(self.columns, self.texts, strict=False)) | dict(texts)
        vars(self).update(others, columns=tuple(texts), texts=tuple(texts.values()))
        for cached in "_last", "samples", "kinds":
            vars(self).pop(cached, None)

    def stack(self, columns: list[str]) -> None:
        """Become one column that holds these ones' cells, row after row."""
        if not columns:
            return
        check_shape(rows=len(self) * len(columns))
        lines = [self.texts[self.columns.index(column)].split("\n")[:-1] for column in columns]
        width, row = len(columns), self.row
        kept = (self.keep[:, None] * width + np.arange(width)).ravel()
        filled = ~np.column_stack([self[column].blank for column in columns]).ravel()
        name = columns[0] if width == 1 else "the list"
        unit = {unit_in(column) for column in columns}
        name += f" ({unit.pop()})" if width > 1 and len(unit) == 1 and None not in unit else ""
        self.columns = ()
        text = joined(chain.from_iterable(zip(*lines, strict=True)))
        self.rewrite({name: text}, keep=kept[filled], row=lambda line: row(line // width))
        self.notes.append(f"Read the {width} columns as one list, row after row.")

    def holding(self, column: str, values: Any, option: str) -> tuple[Mask, str]:
        """The rows with this value, or one of these, and that condition in words."""
        several = values if isinstance(values, list | tuple | set) else [values]
        wanted = sorted({tidy(as_text(value)).strip().lower() for value in several})
        codes, texts = self[column].distinct()
        chosen = np.array([text.lower() in wanted for text in texts])[codes]
        if not chosen.any():
            raise InputError(
                f"No row has {shown(values)} under {quoted(column)}, which holds "
                f"{listed([quoted(text) for text in texts[:1000]])}. Change {option}."
            )
        found = [quoted(text) for text in texts if text.lower() in wanted]
        return chosen, f"{quoted(column)} is {listed(found, 'or')}"

    def where(self, conditions: Mapping[str, Any]) -> "Table":
        """The rows in which each named column holds the given value, or one of several."""
        table = self
        for name, values in conditions.items():
            chosen, which = table.holding(table.find(name, "where"), values, "where")
            note = (
                f"Kept the {counted(int(chosen.sum()), 'row')} of {len(table):,} in which {which}."
            )
            table = replace(table, keep=table.keep[chosen], notes=[*table.notes, note])
        return table


def _plain(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", tidy(name).lower())


def _usual(cells: list[str]) -> str:
    kinds = Counter(map(kind_of, cells))
    if kinds["stamp"]:
        kinds["stamp"] += kinds.pop("date", 0)
    kinds["text"] -= 1
    return kinds.most_common(1)[0][0] if len(cells) > 1 else kind_of("".join(cells))
