"""A column of text, parsed one shape at a time.

The shape of a cell is its text with every digit replaced by 0. A million timestamps have only a
few shapes, so each shape is understood once and its cells' digits are then read as one array.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._checks import Array
from ..questions import quoted

Index: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Characters: TypeAlias = NDArray[np.uint8]

LONGEST_VALUE = 100
_BLOCK = 50_000
_ZEROS = str.maketrans("123456789", "0" * 9)
_LOOKALIKES = str.maketrans("−–—‐’", "----'", "\ufeff\u200b\u200e\u200f")
_MISSING = "", "-", "--", ".", "?", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "<na>", "\\n"
_BLANKS = {"NaN", "NaT", *_MISSING, *map(str.upper, _MISSING), *map(str.title, _MISSING)}


def tidy(text: str) -> str:
    """Text on one line, with typographic spaces, dashes and digits made plain."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return text.replace("\n", " ").strip(" \t\r\0\x1a")


def shape_of(cell: str) -> str:
    return tidy(cell).translate(_ZEROS)


def is_blank(cell: str) -> bool:
    return cell.strip() in _BLANKS


def row_label(row: Any) -> str:
    """A row's number in its file. In joined sheets it is a pair of the sheet and the number."""
    return f"{row[1]:,} of {quoted(row[0])}" if isinstance(row, tuple) else f"{row:,}"


def joined(cells: Collection[str]) -> str:
    """Tidy cells as one string, each ended by a newline."""
    text = "\n".join([*cells, ""])
    plain = text.isascii() and text.count("\n") == len(cells) and not text.startswith(" ")
    if plain and not any(mark in text for mark in (" \n", "\n ", "\t", "\x1a")):
        return text
    tidied = {cell: tidy(cell) for cell in set(cells)}
    return "\n".join([*map(tidied.__getitem__, cells), ""])


class Cells:
    """A column, held as one `joined` text to save memory, and the `rows` that it came from."""

    def __init__(self, name: str, cells: str | Collection[str], rows: Any = None) -> None:
        self.name, self.text = name, cells if isinstance(cells, str) else joined(cells)
        self._bytes = np.frombuffer(self.text.encode("ascii", "replace"), np.uint8)
        self.starts = np.append(0, np.flatnonzero(self._bytes == ord("\n")) + 1)
        self.rows = np.ones(len(self), dtype=int) if rows is None else rows

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, i: int | np.integer) -> str:
        return self.text[self.starts[i] : self.starts[i + 1] - 1]

    def take(self, chosen: Any) -> list[str]:
        """The cells that a mask, a slice or an array of positions picks."""
        starts, ends = self.starts[:-1][chosen].tolist(), self.starts[1:][chosen].tolist()
        return [self.text[start : end - 1] for start, end in zip(starts, ends, strict=True)]

    def place(self, i: int | np.integer) -> str:
        """Where a cell is and what it holds, to begin a message."""
        return f"Row {row_label(self.rows[i])} has {quoted(self[i])} under {quoted(self.name)}"

    def distinct(self, change: Callable[[str], str] = str) -> tuple[Index, list[str]]:
        """Which of the different texts each cell holds, and those texts, after any `change`."""
        import pandas as pd

        numbers: dict[str, int] = {}
        codes = np.empty(len(self), dtype=np.int64)
        for first in range(0, len(self), _BLOCK):
            text = self.text[self.starts[first] : self.starts[first : first + _BLOCK + 1][-1] - 1]
            local, found = pd.factorize(np.array(change(text).split("\n"), dtype=object))
            renumbered = [numbers.setdefault(each, len(numbers)) for each in found]
            codes[first : first + _BLOCK] = np.array(renumbered)[local]
        return codes, list(numbers)

    def map(self, function: Callable[[str], Any]) -> NDArray[Any]:
        """A function's value for each cell. It is called once for each different text."""
        codes, texts = self.distinct()
        return np.array([function(text) for text in texts])[codes]

    def matching(self, pattern: str) -> Mask:
        """The cells that begin with a match of a regular expression."""
        found = [match.start() for match in re.finditer(f"\n(?={pattern})", "\n" + self.text[:-1])]
        return np.bincount(self.starts.searchsorted(found), minlength=len(self)) > 0

    @cached_property
    def _shapes(self) -> tuple[Index, list[str]]:
        return self.distinct(lambda text: text.translate(_ZEROS))

    @property
    def blank(self) -> Mask:
        codes, shapes = self._shapes
        return np.array([is_blank(shape) for shape in shapes], dtype=bool)[codes]

    def groups(self) -> Iterator[tuple[str, Index, Characters]]:
        """Each shape that could be a value, its cells' positions, and their characters."""
        codes, shapes = self._shapes
        groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum())
        for shape, rows in zip(shapes, groups, strict=False):
            if "0" in shape and len(shape) <= LONGEST_VALUE:
                yield shape, rows, sliding_window_view(self._bytes, len(shape))[self.starts[rows]]


def digits(characters: Characters, span: tuple[int, int]) -> Array:
    """The whole number that each cell holds between two positions."""
    value = np.zeros(len(characters))
    for position in range(*span):
        value = 10 * value + (characters[:, position] - ord("0"))
    return value
