"""A table found among rows of text, without their titles, totals and blank rows."""

import re
from collections.abc import Iterator
from itertools import accumulate, chain, islice

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..limits import check_shape, check_text
from ..questions import counted, listed, quoted
from .column import tidy
from .header import find_header, no_table
from .kinds import kind_of
from .mending import GROUP, mend
from .table import Table

TOTAL = re.compile(
    r"(?i)(?=\D|\d[^:]* total)(?:.{0,24} )?(?:sub-?)?"
    r"(?:totals?|sum|summe|gesamt|totaal|totale|mean|average|avg|median)\b.{0,30}$"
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
    cells = _cells(chain(head[start:], rows), len(headings), start + 1)
    numbers = pd.RangeIndex(start + 1, start + 1 + len(cells))
    table = Table(name, pd.DataFrame(cells, numbers, _unique(headings), object), delimiter)
    if titles:
        first = quoted(" ".join(filter(None, titles[0])))
        table.note(f"Skipped {counted(len(titles), 'title row')}, beginning {first}.")
    if header is None:
        table.note("The table has no header, so its columns are numbered.")
    _drop_strays(table, headings)
    if not table.frame.empty:
        _drop_remarks(table)
    if table.frame.empty:
        raise no_table(name)
    mend(table)
    return table


def _under_groups(headings: list[str], titles: list[list[str]]) -> list[str]:
    """Repeated headings joined to the group that the row above names, which is then no title."""
    above = [tidy(cell[:200]) for cell in titles[-1]] + [""] * len(headings) if titles else []
    repeated = {each for each in headings if each and headings.count(each) > 1} if above else ()
    if not repeated or sum(map(bool, above)) < 2:
        return headings
    titles.pop()
    groups: Iterator[str] = accumulate(above, lambda last, cell: cell or last)
    pairs = zip(groups, headings, strict=False)
    return [f"{group}{GROUP}{each}" if each in repeated else each for group, each in pairs]


def _cells(rows: Iterator[list[str]], width: int, first_row: int) -> NDArray[np.object_]:
    """Tidy text, rows × columns. Equal cells in a block of rows share one string."""
    blocks = []
    done = size = padding = 0
    while block := list(islice(rows, 1 + 5000 // width)):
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
        cells = list(chain.from_iterable(block))
        done, size = done + len(block), size + sum(map(len, cells))
        check_text(size, padding)
        check_shape(rows=done)
        tidied = {cell: tidy(cell) for cell in set(cells)}
        blocks.append(np.fromiter(map(tidied.get, cells), object, len(cells)))
    return np.concatenate(blocks).reshape(-1, width)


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
    filled = {column: np.count_nonzero(table[column].texts) for column in unnamed}
    few = min(2, len(table) // 4) * any(headings)
    if strays := [quoted(column) for column in unnamed if 0 < filled[column] <= few]:
        table.note(f"Skipped the stray cells in {listed(strays)}.")
    table.become(table.frame.drop(columns=[each for each in unnamed if filled[each] <= few]))


def _drop_remarks(table: Table) -> None:
    """Drop blank rows, totals, comments, repeated headers and footnotes."""
    cells, lead = table.frame.to_numpy(), table.columns[0]
    keep = cells.astype(bool).any(axis=1)
    totals = np.any([np.fromiter(map(TOTAL.match, texts), bool) for texts in cells.T[:3]], axis=0)
    repeated = re.compile(rf"#\D|{re.escape(lead)}$")
    suspects = totals | np.fromiter(map(repeated.match, cells[:, 0]), bool, len(table))
    suspects[0] = suspects[-10:] = True
    timed = {"stamp", "clock", "range"} & set(table.kinds.values())
    skipped, mostly_totals = np.zeros(len(table), dtype=bool), totals.mean() >= 0.6
    for i in np.flatnonzero(suspects & keep)[-60_000:]:
        row = cells[i].tolist()
        kinds = set(map(kind_of, row)) - {"blank"}
        words_only = kinds == {"text"} and not any(cell[:1].isdigit() for cell in row)
        apart = i == 0 or not any(row[1:]) or row[0].startswith("# ")
        is_remark = words_only and (apart if len(row) > 1 else _REMARK.fullmatch(row[0][:500]))
        is_header = [cell.lower() for cell in row] == [name.lower() for name in table.columns]
        # "Total" among other values may be a category, unless it stands where the time should.
        leads = TOTAL.match(next(filter(None, row)))
        displaces = not kinds & timed if timed else leads or "date" in kinds
        is_total = totals[i] and displaces and not mostly_totals
        skipped[i] = bool(is_remark or is_header or is_total or (i == 0 and not kinds))
    if skipped.any():
        first = quoted(" ".join(filter(None, cells[skipped.argmax()])))
        which = f"{counted(skipped.sum(), 'row')} of totals, headings or remarks"
        table.note(f"Skipped {which} ({table.rows(skipped)}), beginning {first}.")
    table.become(table.frame[keep & ~skipped])
