"""A table found among rows of text, without their titles, totals and blank rows."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, chain, islice

import numpy as np

from ...errors import InputError
from ..limits import check_cells, check_shape, check_unpacked
from ..questions import counted, listed, quoted
from .column import joined, tidy
from .header import find_header, no_table
from .kinds import kind_of
from .mending import GROUP, mend
from .table import Table

TOTAL = (
    r"(?i:(?=[^\d\n]|\d[^\n:]* total)(?:.{0,24} )?(?:sub-?)?"
    r"(?:totals?|sum|summe|gesamt|totaal|totale|mean|average|avg|median)\b.{0,30}(?:\n|$))"
)
_REMARK = re.compile(r"#\s.*|\(.*\)|\[.*\]|\W+|\D+\s\D+|[^\W\d]+:\s.*")
_HEAD = 300


def table_of(
    rows: Iterator[list[str]], name: str, delimiter: str = "", has_header: bool = False
) -> Table:
    import pandas as pd

    head = list(islice(rows, _HEAD))
    check_shape(columns=max(map(len, head), default=0))
    header, start = (0, 1) if has_header else find_header(head, name, delimiter == " ")
    titles = [row for row in head[: start if header is None else header] if "".join(row).strip()]
    headings = [""] * max(map(len, head[start:]), default=0) if header is None else head[header]
    headings = _under_groups([" ".join(tidy(cell[:500]).split()) for cell in headings], titles)
    if not headings or len(head) <= start:
        raise no_table(name)
    texts = _columns(chain(head[start:], rows), len(headings), start + 1)
    numbers = pd.RangeIndex(texts[0].count("\n")) + start + 1
    table = Table(name, dict(zip(_unique(headings), texts, strict=True)), numbers, delimiter)
    if titles:
        first = quoted(" ".join(filter(None, titles[0])))
        table.note(f"Skipped {counted(len(titles), 'title row')}, beginning {first}.")
    if header is None:
        table.note("The table has no header, so its columns are numbered.")
    _drop_strays(table, headings)
    if table.columns:
        _drop_remarks(table)
    if not (table.columns and len(table)):
        raise no_table(name)
    mend(table)
    return table


def _under_groups(headings: list[str], titles: list[list[str]]) -> list[str]:
    """Repeated headings joined to the group that the row above names, which is then no title."""
    above = [tidy(cell[:200]) for row in titles[-1:] for cell in row] + [""] * len(headings)
    groups: Iterator[str] = accumulate(above, lambda last, cell: cell or last)
    pairs, times = list(zip(groups, headings, strict=False)), Counter(filter(None, headings))
    repeated = [pair for pair in pairs if times[pair[1]] > 1]
    if not repeated or len(set(repeated)) < len(repeated) or not repeated[0][0]:
        return headings
    titles.pop()
    return [f"{group}{GROUP}{each}" if times[each] > 1 else each for group, each in pairs]


def _columns(rows: Iterator[list[str]], width: int, first_row: int) -> list[str]:
    blocks = []
    done = size = padding = 0
    while block := list(islice(rows, min(500, 500_000 // width))):
        if set(map(len, block)) != {width}:
            for number, row in enumerate(block, start=first_row + done):
                if any(map(str.strip, row[width:])) and not row[0].startswith("#"):
                    raise InputError(
                        f"Row {number:,} has {len(row)} cells, but the table has "
                        f"{counted(width, 'column')}. Give every column a heading, and put "
                        "quotation marks around any cell that holds the separator."
                    )
                padding += abs(width - len(row))
                row[:] = (row + [""] * width)[:width]
        blocks.append([joined(cells) for cells in zip(*block, strict=True)])
        done, size = done + len(block), size + sum(map(sys.getsizeof, blocks[-1]))
        check_unpacked(size)
        check_cells(padding)
        check_shape(rows=done)
    return ["".join(pieces) for pieces in zip(*blocks, strict=True)]


def _unique(headings: list[str]) -> list[str]:
    seen: dict[str, None] = {}
    for i, name in enumerate(headings, start=1):
        name = name or f"column {i}"
        while name in seen:
            name = f"{name} ({i})"
        seen[name] = None
    return list(seen)


def _drop_strays(table: Table, headings: list[str]) -> None:
    """Drop the columns with no heading that are empty, or that hold only a stray cell or two."""
    unnamed = [column for column, each in zip(table.columns, headings, strict=True) if not each]
    filled = {column: np.sum(np.diff(table[column].starts) > 1) for column in unnamed}
    few = min(2, len(table) // 4) * any(headings)
    if strays := [quoted(column) for column in unnamed if 0 < filled[column] <= few]:
        table.note(f"Skipped the stray cells in {listed(strays)}.")
    table.become({c: text for c, text in table.texts.items() if filled.get(c, 3) > few})


def _drop_remarks(table: Table) -> None:
    """Drop blank rows, totals, comments, repeated headers and footnotes."""
    lead = table.columns[0]
    suspects = table[lead].matching(rf"#[^\d\n]|{re.escape(lead)}(?:\n|$)")
    suspects[0] = suspects[-10:] = True
    filled, totals, skipped = np.zeros((3, len(table)), dtype=bool)
    for j, column in enumerate(table.columns):
        filled |= np.diff(table[column].starts) > 1
        # Every word for a total has one of these letters, and most columns of times have none.
        if j < 3 and any(letter in table.texts[column] for letter in "aAuU"):
            totals |= table[column].matching(TOTAL)
    timed = {"stamp", "clock", "range"} & set(table.kinds.values())
    chosen, mostly_totals = (
        np.flatnonzero((suspects | totals) & filled)[-60_000:],
        totals.mean() >= 0.6,
    )
    for i, *row in zip(chosen, *(table[c].take(chosen) for c in table.columns), strict=True):
        kinds = set(map(kind_of, row)) - {"blank"}
        words_only = kinds == {"text"} and not any(cell[:1].isdigit() for cell in row)
        apart = i == 0 or not any(row[1:]) or row[0].startswith("# ")
        is_remark = words_only and (apart if len(row) > 1 else _REMARK.fullmatch(row[0][:500]))
        is_header = [cell.lower() for cell in row] == [name.lower() for name in table.columns]
        # "Total" among other values may be a category, unless it stands where the time should.
        leads = re.match(TOTAL, next(filter(None, row)))
        displaces = not kinds & timed if timed else leads or "date" in kinds
        is_total = totals[i] and displaces and not mostly_totals
        skipped[i] = bool(is_remark or is_header or is_total or (i == 0 and not kinds))
    if skipped.any():
        first = quoted(" ".join(filter(None, (table[c][skipped.argmax()] for c in table.columns))))
        which = f"{counted(skipped.sum(), 'row')} of totals, headings or remarks"
        table.note(f"Skipped {which} ({table.rows(skipped)}), beginning {first}.")
    table.keep(filled & ~skipped)
