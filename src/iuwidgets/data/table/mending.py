"""Habits of people who keep a table by hand, put right before any cell is read."""

import re

import numpy as np

from ..questions import quoted
from .column import Mask, is_blank, joined
from .names import is_familiar, suggests, unit_in, words
from .table import Table

_DITTOS = {'"', '""', "''", "”", "“", "〃", "ditto", "same", "^"}
_DOTTED = re.compile(r"([01]?\d|2[0-3])\.([0-5]\d)(\.[0-5]\d)?")


def mend(table: Table) -> None:
    for position, column in enumerate(table.columns[:200]):
        early = position < 3 or table.of_kind("date", "stamp") in ([], [column])
        if early and _is_merged(table, column):
            _fill_down(table, column)
        if _is_dotted(table, column):
            table.rewrite({column: table.texts[position].replace(".", ":")})
            table.notes.append(f"Read {quoted(column)} as clock times written with dots.")


def _is_merged(table: Table, column: str) -> bool:
    """Whether a day or a session is written once, above blanks, as merged cells leave it."""
    is_day = table.kinds[column] == "date" or suggests(column, "date", "day")
    written = [cell for cell in table.samples[column] if cell.lower() not in _DITTOS]
    if not is_day or suggests(column, "end", "finish", "time") or len(written) > 150:
        return False
    blank = _as_above(table, column)
    codes, texts = table[column].distinct()
    once = np.diff(codes[~blank]).all()
    return bool(once and not blank[0] and blank.mean() >= 0.3 and max(map(len, texts)) <= 40)


def _as_above(table: Table, column: str) -> Mask:
    codes, texts = table[column].distinct()
    return np.array([text.lower() in _DITTOS or is_blank(text) for text in texts])[codes]


def _fill_down(table: Table, column: str) -> None:
    codes, texts = table[column].distinct()
    above = np.maximum.accumulate(np.where(_as_above(table, column), 0, np.arange(len(table))))
    lines = np.full(table.texts[0].count("\n"), "", dtype=object)
    lines[table.keep] = np.array(texts, dtype=object)[codes[above]]
    table.rewrite({column: joined(lines)})
    table.notes.append(f"Took each blank under {quoted(column)} as the same as the cell above.")


def _is_dotted(table: Table, column: str) -> bool:
    """Whether 09.01.09 is a time and not a date, or 9.30 a time and not a number."""
    cells = table.samples[column]
    found = [match for match in map(_DOTTED.fullmatch, cells) if match]
    if len(found) <= 0.9 * len(cells):
        return False
    clock = suggests(column, "time", "arrival", "start", "end") and not suggests(
        column, "date", "day"
    )
    if all(match[3] for match in found):
        dated = "time" in words(column) or len(table.of_kind("date")) > 1
        return any(not 1 <= int(match[2]) <= 31 for match in found) or (
            clock and dated and len(set(cells)) > len(cells) / 2
        )
    # Twenty decimal fractions would all fall below .60 once in 27,000 times.
    lengths = suggests(column, "duration", "wait", "gap") and not suggests(column, "start", "end")
    minutes = {match[2] for match in found}
    spread = len(found) == len(cells) >= 20 and len(minutes) > 10
    alone = table.of_kind("date") and not table.of_kind("clock", "stamp", "range")
    clock = clock or bool(alone and not is_familiar(column) and len({m[1] for m in found}) > 2)
    return clock and spread and not lengths and not unit_in(column)
