"""Numbers as people write them."""

from collections.abc import Iterable

import numpy as np

from ..._checks import Array
from ..questions import AmbiguityError
from ..table.column import Cells
from ..table.kinds import NUMBER


def read_numbers(cells: Cells, point: str) -> Array:
    """The numbers in a column, NaN where there is none.

    numpy converts them, since `pandas.to_numeric` can be wrong in the last digit.
    """
    values = np.full(len(cells), np.nan)
    for shape, rows, characters in cells.groups():
        if (match := NUMBER[point].fullmatch(shape)) and not match["unit"]:
            keep = [i for i in range(*match.span("number")) if shape[i] in "0+-eE" + point]
            plain = np.ascontiguousarray(characters[:, keep])
            plain[plain == ord(",")] = ord(".")
            with np.errstate(over="ignore"):
                values[rows] = plain.view(f"S{len(keep)}").ravel().astype(float)
    return np.where(np.isinf(values), np.nan, values)


def decimal_mark(columns: Iterable[Cells], delimiter: str, *, whole: bool) -> str:
    """Whether 1,234 and 1.234 in these columns have a decimal point or a decimal comma."""
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    for cells in (cells for cells in columns if "." in cells.text or "," in cells.text):
        for shape, rows, characters in cells.groups():
            fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(shape)]
            mark = "," if "," in shape else "." if "." in shape else ""
            if len(fits) == 1:
                votes[fits[0]] += len(rows)
            elif fits and mark and (characters[:, shape.index("0")] == ord("0")).any():
                votes[mark] += len(rows)
            elif fits and mark:
                doubtful.setdefault(mark, cells.place(rows[0]))
    if any(votes.values()) or not doubtful:
        return max(votes, key=lambda mark: votes[mark])
    if "," not in doubtful and (delimiter in (",", "") or (delimiter != ";" and not whole)):
        return "."
    if "." not in doubtful and delimiter == "," and whole:
        return "."
    choices, (mark, place) = {".": "A point: 1,234.5", ",": "A comma: 1.234,5"}, doubtful.popitem()
    if whole and "000' under" not in place:
        del choices[mark]  # It would make a count a fraction.
    raise AmbiguityError("decimal", f"{place}. Which mark does the file use for decimals?", choices)
