"""The table in a source, whatever its format."""

import re
from bisect import bisect_right
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import PurePosixPath
from typing import Any, TypeAlias

import numpy as np

from ..._checks import shown
from ...errors import InputError
from ..files.archives import Archive, decompressed
from ..files.source import load
from ..files.text import encoding_of
from ..limits import MAX_LAYERS, MAX_MEMBERS, check_shape, check_text
from ..questions import listed, quoted
from .column import joined
from .delimited import text_rows
from .frames import frame_rows, parquet_rows
from .header import NoTable
from .kinds import month_number, weekday_number
from .names import named, words
from .records import record_rows
from .rows import table_of
from .table import Table
from .workbook import Workbook, is_workbook

SHEET = "sheet"
_Sheet: TypeAlias = str | tuple[str, ...] | None


def read_table(source: Any, name: str | None, sheet: _Sheet, encoding: str | None) -> Table:
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}.")
    if hasattr(source, "iloc"):
        return table_of(frame_rows(source), name or "the DataFrame", "", has_header=True)
    return _opened(*load(source, name), sheet, encoding, 0)


def _opened(content: bytes, name: str, sheet: _Sheet, encoding: str | None, layers: int) -> Table:
    if layers > MAX_LAYERS:
        raise InputError(
            f"The file is packed over {MAX_LAYERS} times, which is the limit. Unpack it."
        )
    if (inner := decompressed(content)) is not None:
        return _opened(inner, name, sheet, encoding, layers + 1)
    if is_workbook(content):
        with closing(Workbook(content)) as book:

            def table_in(each: str, most: int | None) -> Table:
                return table_of(book.rows(each, most), name, "")

            return _among(book.sheets, book.visible, table_in, name, sheet)
    if content.startswith(b"PK\x03\x04"):
        names = (archive := Archive(content)).names
        if len(names) == 1 and sheet not in names:
            return _opened(archive.read(names[0]), name, sheet, encoding, layers + 1)
        return _among(names, names, partial(_member, archive, name, encoding), name, sheet)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return table_of(parquet_rows(content), name, "", has_header=True)
    return _text_table(content, name, encoding)


def _text_table(content: bytes, name: str, encoding: str | None) -> Table:
    encoding = encoding_of(content, encoding)
    if (records := record_rows(content, encoding)) is not None:
        return table_of(records, name, "", has_header=True)
    rows, delimiter = text_rows(content, encoding)
    return table_of(rows, name, delimiter)


def _member(
    archive: Archive, name: str, encoding: str | None, each: str, most: int | None
) -> Table:
    """One of several files. If they could be packed themselves, each could fill the limit."""
    content = archive.read(each)
    if content.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b", b"PAR1")):
        raise InputError(
            f"The archive has several files, and {quoted(each)} is not text. Unpack it."
        )
    return _text_table(content, name, encoding)


def _among(
    names: tuple[str, ...],
    visible: tuple[str, ...],
    table_in: Callable[[str, int | None], Table],
    name: str,
    sheet: _Sheet,
) -> Table:
    """The sheets asked for; or else the first with a table, and those that continue it."""
    all_names = listed([quoted(each) for each in names], limit=20)
    chosen = sheet if isinstance(sheet, tuple) else () if sheet is None else (sheet,)
    alike: tuple[str, ...] = ()
    if unknown := [each for each in chosen if each not in names]:
        raise InputError(f"sheet={shown(unknown[0])} names no sheet. The sheets are {all_names}.")
    if not chosen and len(names) > 1:
        heads = {}
        for each in names[:MAX_MEMBERS]:
            with suppress(InputError):
                heads[each] = table_in(each, 300)
        # A cover sheet may hold a date or two, so look further for something longer.
        first = max(heads, key=lambda each: min(len(heads[each]), 6), default=names[0])
        alike = tuple(
            each
            for each in heads
            if each in visible
            and (
                _heading(heads[each]).keys() == _heading(heads[first]).keys()
                or (_names_a_time(each) and _names_a_time(first))
            )
        )
        joins = len(alike) > 1 and all(
            _names_a_time(each) and _joinable(heads[first], heads[each]) for each in alike
        )
        chosen = alike if joins else (first,)
        alike = (
            () if joins or len(alike) < 2 else (first, *(each for each in alike if each != first))
        )
    chosen = tuple(dict.fromkeys(chosen or names))
    if not chosen:
        raise NoTable(name)
    table = _joined({each: table_in(each, None) for each in chosen})
    if len(names) > 1:
        read = f"sheet{'s' * (len(chosen) > 1)} {listed([quoted(each) for each in chosen])}"
        table.notes.insert(0, f"Read the {read}. The file has {all_names}; choose with sheet.")
    return replace(table, sheets=names, alike=alike)


def _heading(table: Table) -> dict[str, int]:
    """Where each column is, by its name in any letter case."""
    lower = [column.lower() for column in table.columns]
    names = lower if len(set(lower)) == len(lower) else table.columns
    return {name: i for i, name in enumerate(names)}


def _joinable(one: Table, other: Table) -> bool:
    """Whether two sheets differ only in their columns' order, and in extra ones such as remarks."""
    ours, theirs = _heading(one), _heading(other)
    shared = ours.keys() & theirs.keys()
    extra = [
        (table.columns[i], table.kinds[table.columns[i]])
        for table, heading in ((one, ours), (other, theirs))
        for name, i in heading.items()
        if name not in shared
    ]
    nested = len(shared) == min(len(ours), len(theirs))
    return bool(shared) and all(
        kind in ("text", "blank")
        or (nested and kind == "number" and not re.fullmatch(r"column \d+", column))
        for column, kind in extra
    )


def _label(name: str) -> str:
    return re.sub(r"(?i)\.(csv|tsv|txt|log|jsonl?)$", "", PurePosixPath(name).name)


def _names_a_time(name: str) -> bool:
    """Whether a sheet is named for a day, a week or a month, and not for a place or a version."""
    parts = words(_label(name))
    dated = any(len(w) > 2 and (weekday_number(w) is not None or month_number(w)) for w in parts)
    numbered = re.search(
        r"(?i)(^|day|week|session|run|rep|tag|jour|dia)[ _-]?\d+$|\d{6}|\d+[-._]\d+", _label(name)
    )
    return dated or bool(numbered)


def _joined(tables: dict[str, Table]) -> Table:
    """Sheets end to end. If they have no dates, a column of their names stands for the days."""
    (first, table), *rest = tables.items()
    if not rest:
        return table
    for each, other in rest:
        if not _joinable(table, other):
            raise InputError(
                f"The sheets {quoted(first)} and {quoted(each)} have different columns, so they "
                "cannot be joined. Give them the same headings."
            )
    sizes = [other.texts[0].count("\n") for other in tables.values()]
    headings = [_heading(other) for other in tables.values()]
    columns: dict[str, str] = {}
    for other, heading in zip(tables.values(), headings, strict=True):
        columns |= {name: other.columns[i] for name, i in heading.items() if name not in columns}
    check_shape(rows=sum(sizes), columns=len(columns))
    blanks = sum(n * (len(columns) - len(each)) for n, each in zip(sizes, headings, strict=True))
    check_text(sum(len(text) for other in tables.values() for text in other.texts), blanks)
    starts, rows = [0, *accumulate(sizes)], [(each, other.row) for each, other in tables.items()]

    def row(line: int) -> str:
        i = bisect_right(starts, line) - 1
        return f"{rows[i][1](line - starts[i])} of {quoted(rows[i][0])}"

    texts = {
        column: "".join(
            other.texts[heading[name]] if name in heading else "\n" * n
            for other, heading, n in zip(tables.values(), headings, sizes, strict=True)
        )
        for name, column in columns.items()
    }
    days = table.of_kind("date", "stamp") or named(list(table.columns), "day", but=("time", "hour"))
    if not days:
        labels = (joined([_label(each)[:40]]) * n for each, n in zip(tables, sizes, strict=True))
        texts[SHEET] = "".join(labels)
    keep = np.concatenate(
        [t.keep + start for t, start in zip(tables.values(), starts, strict=False)]
    )
    table.rewrite(texts, keep=keep, row=row)
    return table
