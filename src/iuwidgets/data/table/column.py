"""A column of text, parsed one shape at a time.

The shape of a cell is its text with every digit replaced by 0. A million timestamps have only a
few shapes, so each shape is understood once and its cells' digits are then read as one array.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TypeAlias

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
_BLANK = re.compile(r"|--?|[.?]|#?n/a|na[nt]?|null|none|<na>|\\n")


def tidy(text: str) -> str:
    """Text with typographic spaces, dashes and digits made plain."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def shape_of(cell: str) -> str:
    return tidy(cell).translate(_ZEROS)


def is_blank(cell: str) -> bool:
    return bool(_BLANK.fullmatch(cell.strip().lower()))


def joined(cells: Iterable[str]) -> str:
    """Cells as one string, each ended by a newline."""
    cells = list(cells)
    text = "\n".join([*cells, ""])
    if text.count("\n") != len(cells):
        text = "".join(cell.replace("\n", " ") + "\n" for cell in cells)
    return tidy(text)


class Cells:
    """Some of the lines of a `joined` text, and the `row` in the file that a line came from."""

    def __init__(
        self, name: str, text: str, keep: Index | None = None, row: Callable[[int], str] = str
    ) -> None:
        self.name = name
        self._text = text
        self._bytes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
        ends = np.flatnonzero(self._bytes == ord("\n"))
        self._keep = np.arange(len(ends)) if keep is None else keep
        self._starts = np.append(0, ends + 1)
        self._row = row

    def __len__(self) -> int:
        return len(self._keep)

    def __getitem__(self, i: int | np.integer) -> str:
        line = self._keep[i]
        return self._text[self._starts[line] : self._starts[line + 1]].strip()

    def place(self, i: int | np.integer) -> str:
        """Where a cell is and what it holds, to begin a message."""
        return f"Row {self._row(self._keep[i])} has {quoted(self[i])} under {quoted(self.name)}"

    def sample(self, size: int = 200) -> list[str]:
        """Cells from all along the column, at strides that no daily pattern shares."""
        if len(self) <= size:
            return [self[i] for i in range(len(self))]
        golden = (np.arange(size) * 0.6180339887498949) % 1
        return [self[i] for i in np.sort(golden * len(self)).astype(int)]

    def distinct(self) -> tuple[Index, list[str]]:
        """The different texts, and which of them each cell holds."""
        return self._factorised(lambda text: map(str.strip, text.split("\n")))

    def matching(self, pattern: re.Pattern[str]) -> Index:
        """The lines, kept or not, on which a pattern that begins with a newline is found."""
        found = [match.start() for match in pattern.finditer("\n" + self._text)]
        return np.searchsorted(self._starts, found).astype(np.int64)

    @cached_property
    def _shapes(self) -> tuple[Index, list[str]]:
        return self._factorised(lambda text: text.translate(_ZEROS).split("\n"))

    @property
    def shapes(self) -> list[str]:
        return self._shapes[1]

    @property
    def blank(self) -> Mask:
        codes, shapes = self._shapes
        return np.array([is_blank(shape) for shape in shapes], dtype=bool)[codes]

    def groups(self) -> Iterator[tuple[str, Index, Characters]]:
        """Each shape that could be a value, its cells' positions, and their characters."""
        codes, shapes = self._shapes
        order = np.argsort(codes, kind="stable")
        ends = np.cumsum(np.bincount(codes, minlength=len(shapes)))
        for shape, start, end in zip(shapes, [0, *ends], ends, strict=False):
            if "0" in shape and len(shape) <= LONGEST_VALUE:
                windows = sliding_window_view(self._bytes, len(shape))
                rows = order[start:end]
                yield shape, rows, windows[self._starts[self._keep[rows]]]

    def _factorised(self, split: Callable[[str], Iterable[str]]) -> tuple[Index, list[str]]:
        import pandas as pd

        numbers: dict[str, int] = {}
        lines = len(self._starts) - 1
        codes = np.empty(lines, dtype=np.int64)
        for first in range(0, lines, _BLOCK):
            last = min(first + _BLOCK, lines)
            text = self._text[self._starts[first] : self._starts[last] - 1]
            local, found = pd.factorize(np.array(list(split(text)), dtype=object))
            renumbered = [numbers.setdefault(each, len(numbers)) for each in found]
            codes[first:last] = np.array(renumbered)[local]
        codes, kept = pd.factorize(codes[self._keep])
        texts = list(numbers)
        return codes.astype(np.int64), [texts[i] for i in kept]


def digits(characters: Characters, span: tuple[int, int]) -> Array:
    """The whole number that each cell holds between two positions."""
    value = np.zeros(len(characters))
    for position in range(*span):
        value = 10 * value + (characters[:, position] - ord("0"))
    return value
