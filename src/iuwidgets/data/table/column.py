"""A column of text, parsed one shape at a time.

The shape of a cell is its text with every digit replaced by 0. A million timestamps have only a
few shapes, so each shape is understood once and its cells' digits are then read as one array.
"""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..questions import quoted

Index: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Characters: TypeAlias = NDArray[np.uint8]

LONGEST_VALUE = 100
_BLOCK = 100_000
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


class Cells:
    """The tidy `texts` of a column, and the `rows` in the file that they came from."""

    def __init__(self, name: str, texts: Iterable[str], rows: Any = None) -> None:
        self.name, self.texts = name, np.asarray(texts, dtype=object)
        self.rows = np.ones(len(self.texts), dtype=int) if rows is None else rows

    def __len__(self) -> int:
        return len(self.texts)

    def place(self, i: int | np.integer) -> str:
        """Where a cell is and what it holds, to begin a message."""
        row, text = row_label(self.rows[i]), quoted(self.texts[i])
        return f"Row {row} has {text} under {quoted(self.name)}"

    def distinct(self) -> tuple[Index, list[str]]:
        """Which of the different texts each cell holds, and those texts."""
        import pandas as pd

        codes, texts = pd.factorize(self.texts)
        return codes, texts.tolist()

    def map(self, function: Callable[[str], Any]) -> NDArray[Any]:
        """A function's value for each cell. It is called once for each different text."""
        codes, texts = self.distinct()
        return np.array([function(text) for text in texts])[codes]

    @property
    def blank(self) -> Mask:
        return np.fromiter(map(_BLANKS.__contains__, self.texts), bool, len(self))

    def groups(self) -> Iterator[tuple[str, Index, Characters]]:
        """Each shape that could be a value, some of its cells' positions, and their characters."""
        for first in range(0, len(self), _BLOCK):
            texts = self.texts[first : first + _BLOCK]
            codes, shapes = Cells("", "\n".join(texts).translate(_ZEROS).split("\n")).distinct()
            groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum())
            for shape, rows in zip(shapes, groups, strict=False):
                if "0" in shape and len(shape) <= LONGEST_VALUE:
                    plain = np.frombuffer("".join(texts[rows]).encode("ascii", "replace"), np.uint8)
                    yield shape, first + rows, plain.reshape(len(rows), -1)


def digits(characters: Characters, span: tuple[int, int]) -> Array:
    """The whole number that each cell holds between two positions."""
    figures = characters[:, slice(*span)] - ord("0")
    return figures @ 10.0 ** np.arange(figures.shape[1])[::-1]
