"""A table found among rows of text, without their titles, totals and blank rows."""

import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

import numpy as np

from ...errors import InputError
from ..limits import check_shape, check_text
from ..questions import counted, quoted
from .column import joined, tidy
from .header import NoTable, find_header
from .kinds import kind_of
from .mending import mend
from .table import Table

_TOTAL = re.compile(
    r"\n(?=[^\d\n]|\d[^\n:]* [Tt]otal)[ ]*(?:[^\n]{0,24} )?(?:sub-?)?"
    r"(?:totals?|sum|summe|gesamt|totaal|totale|mean|average|avg|median)\b[^\n]{0,30}(?=\n)",
    re.IGNORECASE,
)
_REMARK = re.compile(r"#\s.*|\(.*\)|\[.*\]|\W+|\D+\s\D+|[^\W\d]+:\s.*")
_HEAD = 300


def table_of(
    rows: Iterator[list[str]], name: str, delimiter: str, has_header: bool = False
) -> Table:
    head = list(islice(rows, _HEAD))
    check_shape(columns=max(map(len, head), default=0))
    header, start = (0, 1) if has_header else find_header(head, name, delimiter == " ")
    headings = (
        [] if header is None else [" ".join(tidy(cell[:500]).split()) for cell in head[header]]
    )
    width = len(headings) or max(map(len, head[start:]), default=0)
    texts = _columns(chain(head[start:], rows), width, start + 1)
    if not texts or not texts[0]:
        raise NoTable(name)
    named = [
        (heading or f"column {i}", text)
        for i, (heading, text) in enumerate(zip_longest(headings, texts), start=1)
        if heading or text.strip()
    ]
    notes = []
    titles = [
        row for row in head[: start if header is None else header] if any(map(str.strip, row))
    ]
    if titles:
        first = quoted(" ".join(filter(None, titles[0])))
        notes.append(f"Skipped {counted(len(titles), 'title row')}, beginning {first}.")
    if header is None:
        notes.append("The table has no header, so its columns are numbered.")
    table = Table(
        name=name,
        columns=_unique([heading for heading, _ in named]),
        texts=tuple(text for _, text in named),
        keep=np.arange(texts[0].count("\n")),
        row=lambda line: f"{line + start + 1:,}",
        delimiter=delimiter,
        notes=notes,
    )
    table = _data_rows(table) if named else table
    if not named or not len(table):
        raise NoTable(name)
    mend(table)
    return table


def _columns(rows: Iterator[list[str]], width: int, first_row: int) -> list[str]:
    pieces: list[list[str]] = [[] for _ in range(width)]
    done = size = padding = 0
    while block := list(islice(rows, 500)):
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
        for piece, cells in zip(pieces, zip(*block, strict=True), strict=True):
            piece.append(joined(cells))
            size += sys.getsizeof(piece[-1])
            check_text(size, padding)
        done += len(block)
        check_shape(rows=done)
    return ["".join(piece) for piece in pieces]


def _unique(names: list[str]) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for i, name in enumerate(names, start=1):
        while name in seen:
            name = f"{name} ({i})"
        seen[name] = None
    return tuple(seen)


def _data_rows(table: Table) -> Table:
    """The table without its blank rows, totals, comments, repeated headers and footnotes."""
    filled = np.zeros(len(table), dtype=np.int32)
    suspects = {*range(max(len(table) - 10, 0), len(table)), 0}
    totals: set[int] = set()
    for j, cells in enumerate(map(table.__getitem__, table.columns)):
        filled += 1
        filled[cells.matching(re.compile(r"\n[ \t\0\x1a]*(?=\n)"))] -= 1
        if j < 3:
            totals.update(cells.matching(_TOTAL)[:20_000].tolist())
        if j == 0:
            repeated = re.compile(rf"\n *(#[^\d\n]|{re.escape(cells.name)} *(?=\n))")
            suspects.update(cells.matching(repeated)[:20_000].tolist())
    lines = sorted(i for i in suspects | totals if filled[i])
    rows = zip(*([table[column][i] for i in lines] for column in table.columns), strict=True)
    timed = {"stamp", "clock", "range"} & set(table.kinds.values())
    skipped = {}
    for i, row in zip(lines, rows, strict=True):
        kinds = set(map(kind_of, row)) - {"blank"}
        words_only = kinds == {"text"} and not any(cell[:1].isdigit() for cell in row)
        is_remark = words_only and (
            (i == 0 or not any(row[1:]) or row[0].startswith("# "))
            if len(row) > 1
            else bool(_REMARK.fullmatch(row[0][:500]))
        )
        is_header = [cell.lower() for cell in row] == [name.lower() for name in table.columns]
        # "Total" among other values may be a category, unless it stands where the time should.
        leads = _TOTAL.match(f"\n{next(filter(None, row), '')}\n")
        displaces = not kinds & timed if timed else bool(leads) or "date" in kinds
        is_total = i in totals and displaces and len(totals) < 0.6 * len(table)
        if is_remark or is_header or is_total or (i == 0 and "".join(row).strip("-") == ""):
            skipped[i] = " ".join(filter(None, row))
    keep = filled > 0
    keep[list(skipped)] = False
    if skipped:
        table.notes.append(
            f"Skipped {counted(len(skipped), 'row')} of totals, headings or remarks "
            f"({table.rows(np.array(list(skipped)))}), beginning "
            f"{quoted(next(iter(skipped.values())))}."
        )
    return table if keep.all() else replace(table, keep=np.flatnonzero(keep))
