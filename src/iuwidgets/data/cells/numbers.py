"""Numbers as people write them, and units of time."""

import re

import numpy as np

from ..._checks import Array, shown
from ...errors import InputError
from ..questions import AmbiguityError
from .cells import Cells

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
UNIT_LABELS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "ms": "milliseconds"}
_SPELLINGS = {
    "ms": "ms msec millis millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

ELAPSED = re.compile(
    r"\s*(?:(?P<d>0+) days?,? )?(?P<a>0+):(?P<b>00)(?::(?P<c>00))?(?:[.,](?P<f>0+))?\s*"
)
_NUMBER = {
    point: re.compile(
        rf"\s*'?(?P<number>[-+]?(?=[{point}]?0)(0*|0{{1,3}}([{group} ']000)+)([{point}]0*)?"
        r"([eE][-+]?0+)?)\s*(?P<unit>[A-Za-z]+)?\s*"
    )
    for point, group in (".,", ",.")
}


def is_number(shape: str, *, with_unit: bool = False) -> bool:
    matches = (pattern.fullmatch(shape) for pattern in _NUMBER.values())
    return any(
        match and ((match["unit"] or "").lower() in UNITS if with_unit else not match["unit"])
        for match in matches
    )


def is_elapsed(shape: str) -> bool:
    return bool(ELAPSED.fullmatch(shape)) or is_number(shape, with_unit=True)


def read_numbers(cells: Cells, point: str, *, with_unit: bool = False) -> Array:
    """The numbers in a column, NaN where there is none. `with_unit` reads "5 min" as seconds."""
    values = np.full(len(cells), np.nan)
    for shape, rows, characters in cells.groups():
        match = _NUMBER[point].fullmatch(shape)
        if not match or bool(match["unit"]) != with_unit:
            continue
        scale = SECONDS.get(UNITS.get(match["unit"].lower(), ""), np.nan) if with_unit else 1.0
        keep = [i for i in range(*match.span("number")) if shape[i] in "0+-eE" + point]
        plain = np.ascontiguousarray(characters[:, keep])
        plain[plain == ord(",")] = ord(".")
        with np.errstate(over="ignore"):
            values[rows] = plain.view(f"S{len(keep)}").ravel().astype(float) * scale
    values[np.isinf(values)] = np.nan
    return values


def decimal_mark(columns: list[Cells], delimiter: str, *, whole: bool) -> str:
    """Whether 1,234 and 1.234 in these columns have a decimal point or a decimal comma."""
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    for cells in columns:
        if not any("." in shape or "," in shape for shape in cells.shapes):
            continue
        for shape, rows, characters in cells.groups():
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(shape)]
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
    raise AmbiguityError(
        "decimal",
        f"{next(iter(doubtful.values()))}. Which mark does this file use for decimals?",
        {".": "A point: 1,234.5", ",": "A comma: 1.234,5"},
    )


def words(name: str) -> list[str]:
    """The words of a column name: "arrivalTime_s" has arrival, time and s."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def unit_in(name: str) -> str | None:
    """The unit that a column name states, as in "talk (s)" or "minutes since opening"."""
    parts = words(re.sub(r"(?i)(?<=\w)(\(s\)|'s)|\b(of|per)[ _]day|_(of|per)_day", "", name))
    if re.search(r"(?i)(time|dur|duration|service|talk)\(s\)", name):
        return "s"
    found = {
        UNITS[word]
        for i, word in enumerate(parts)
        if word in UNITS
        and word != "day"
        and (len(word) > 4 or (i == len(parts) - 1 and len(name) > 2))
    }
    return found.pop() if len(found) == 1 else None


def unit_named(value: object, option: str) -> str:
    if not isinstance(value, str) or value.strip().lower() not in UNITS:
        raise InputError(f"{option} must be 's', 'min', 'h', 'd' or 'ms', not {shown(value)}.")
    return UNITS[value.strip().lower()]
