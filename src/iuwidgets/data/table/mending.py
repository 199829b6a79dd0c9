"""Habits of people who keep a table by hand, put right before any cell is read."""

import re

import numpy as np

from ..limits import check_cells
from ..questions import quoted
from .column import Mask, is_blank
from .names import is_familiar, named, suggests, unit_in, words
from .table import Table

# What stands between the two parts of a heading that was written in two rows.
GROUP = " \x1f "
_DITTOS = {'"', '""', "''", "”", "“", "〃", "ditto", "same", "^"}
_DOTTED = re.compile(r"([01]?\d|2[0-3])\.([0-5]\d)(\.[0-5]\d)?")


def mend(table: Table) -> None:
    _stack_groups(table)
    for position, column in enumerate(table.columns[:200]):
        early = position < 3 or table.of_kind("date", "stamp") in ([], [column])
        if early and (merged := _merged(table, column)) is not None:
            above = np.maximum.accumulate(np.where(merged, 0, np.arange(len(table))))
            table.become(table.texts | {column: table[column].take(above)})
            table.note(f"Took each blank under {quoted(column)} as the same as the cell above.")
        if _is_dotted(table, column):
            table.become(table.texts | {column: table.texts[column].replace(".", ":")})
            table.note(f"Read {quoted(column)} as clock times written with dots.")


def _stack_groups(table: Table) -> None:
    """Put groups of columns one below another, with each group's name in a column "heading"."""
    import pandas as pd

    groups: dict[str, dict[str, str]] = {}
    for column in table.columns:
        if GROUP in column:
            group, _, name = column.partition(GROUP)
            groups.setdefault(group, {})[column] = name
    shared, blocks = [column for column in table.columns if GROUP not in column], []
    inner = {name for names in groups.values() for name in names.values()}
    check_cells(len(table) * len(groups) * (len(shared) + len(inner)))
    for group, names in groups.items():
        block = table.frame([*shared, *names]).rename(columns=names).assign(heading=group)
        blocks.append(block[(table.frame(names) != "").any(axis=1).to_numpy()])
    if blocks:
        table.become(pd.concat(blocks).fillna(""))
        table.note(f"Read the {len(groups)} groups of columns one after another.")


def _merged(table: Table, column: str) -> Mask | None:
    """The blanks and ditto marks under a day or a session that is written only once."""
    leads = column == table.columns[0] and table.of_kind("clock") and not table.of_kind("date")
    is_day = table.kinds[column] == "date" or suggests(column, "date", "day")
    is_day = is_day or bool(leads and table.kinds[column] == "text" and not is_familiar(column))
    written = [cell for cell in table.samples[column] if cell.lower() not in _DITTOS]
    if not is_day or suggests(column, "end", "finish", "time") or len(written) > 150:
        return None
    blank = table[column].map(lambda text: text.lower() in _DITTOS or is_blank(text))
    codes, texts = table[column].distinct()
    once = np.diff(codes[~blank]).all() and max(map(len, texts)) <= 40
    return blank if once and not blank[0] and blank.mean() >= 0.3 else None


def _is_dotted(table: Table, column: str) -> bool:
    """Whether 09.01.09 is a time and not a date, or 9.30 a time and not a number."""
    cells = table.samples[column]
    found = [match for match in map(_DOTTED.fullmatch, cells) if match]
    if len(found) <= 0.9 * len(cells):
        return False
    clock = bool(named([column], "time", "arrival", "start", "end", but=("date", "day")))
    if all(match[3] for match in found):
        dated = "time" in words(column) or len(table.of_kind("date")) > 1
        no_date = any(not 1 <= int(match[2]) <= 31 for match in found)
        return no_date or (clock and dated and len(set(cells)) > len(cells) / 2)
    # Twenty decimal fractions would all fall below .60 once in 27,000 times.
    lengths = suggests(column, "duration", "wait", "gap") and not suggests(column, "start", "end")
    minutes = {match[2] for match in found}
    spread = len(found) == len(cells) >= 20 and len(minutes) > 10
    alone = table.of_kind("date") and not table.of_kind("clock", "stamp", "range")
    clock = clock or bool(alone and not is_familiar(column) and len({m[1] for m in found}) > 2)
    return clock and spread and not lengths and not unit_in(column)
