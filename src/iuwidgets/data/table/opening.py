"""The table in a source, whatever its format."""

import re
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import PurePosixPath
from typing import Any, TypeAlias

from ..._checks import shown
from ...errors import InputError
from ..files.archives import Archive, decompressed
from ..files.source import load
from ..files.text import encoding_of
from ..limits import MAX_LAYERS, MAX_MEMBERS, check_cells, check_shape
from ..questions import bad_option, listed, quoted
from .column import tidy
from .delimited import text_rows
from .frames import frame_rows, parquet_rows
from .header import no_table
from .kinds import month_number, weekday_number
from .names import named, words
from .records import record_rows
from .rows import table_of
from .table import Table
from .workbook import Workbook, is_workbook

_Sheet: TypeAlias = str | tuple[str, ...] | None


def read_table(source: Any, name: str | None, sheet: _Sheet, encoding: str | None) -> Table:
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}.")
    if hasattr(source, "iloc"):
        return table_of(frame_rows(source), name or "the DataFrame", has_header=True)
    return _opened(*load(source, name), sheet, encoding, 0)


def _opened(content: bytes, name: str, sheet: _Sheet, encoding: str | None, layers: int) -> Table:
    if layers > MAX_LAYERS:
        raise InputError(f"The file is packed over {MAX_LAYERS} times, which is the limit.")
    if (inner := decompressed(content)) is not None:
        return _opened(inner, name, sheet, encoding, layers + 1)
    if is_workbook(content):
        with closing(Workbook(content)) as book:

            def table_in(each: str, most: int | None) -> Table:
                return table_of(book.rows(each, most), name)

            return _among(book.sheets, book.visible, table_in, name, sheet)
    if content.startswith(b"PK\x03\x04"):
        names = (archive := Archive(content)).names
        if len(names) == 1 and sheet not in names:
            return _opened(archive.read(names[0]), name, sheet, encoding, layers + 1)
        return _among(names, names, partial(_member, archive, name, encoding), name, sheet)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return table_of(parquet_rows(content), name, has_header=True)
    return _text_table(content, name, encoding)


def _text_table(content: bytes, name: str, encoding: str | None) -> Table:
    encoding = encoding_of(content, encoding)
    if (records := record_rows(content, encoding)) is not None:
        return table_of(records, name, has_header=True)
    rows, delimiter = text_rows(content, encoding)
    return table_of(rows, name, delimiter)


def _member(archive: Archive, name: str, encoding: str | None, each: str, _: int | None) -> Table:
    """One of several files. If they could be packed themselves, each could fill the limit."""
    content = archive.read(each)
    if content.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b", b"PAR1")):
        raise InputError(f"{quoted(each)} is one of several files, and is not text. Unpack it.")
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
    chosen = sheet if isinstance(sheet, tuple) else names[:1] if sheet is None else (sheet,)
    alike: tuple[str, ...] = ()
    if unknown := [each for each in chosen if each not in names]:
        raise bad_option("sheet", f"names no sheet: {shown(unknown[0])}. They are {all_names}.")
    if not chosen:
        raise no_table(name)
    if sheet is None and len(names) > 1:
        heads = {}
        for each in names[:MAX_MEMBERS]:
            with suppress(InputError):
                heads[each] = table_in(each, 300)
        # A cover sheet may hold a date or two, so look further for something longer.
        first = max(heads, key=lambda each: min(len(heads[each]), 6), default=names[0])
        others = [each for each in heads if each in visible and each != first]
        timed = [each for each in others if _names_a_time(each) and _names_a_time(first)]
        same = [e for e in others if _heading(heads[e]).keys() == _heading(heads[first]).keys()]
        joinable = [each for each in timed + same if _joinable(heads[first], heads[each])]
        if set(timed) == set(joinable):
            chosen = tuple(each for each in heads if each in (first, *timed)) or chosen
        else:
            chosen, alike = (first,), (first, *dict.fromkeys(joinable))
    table = _joined({each: table_in(each, None) for each in dict.fromkeys(chosen)})
    if len(names) > 1:
        read = f"sheet{'s' * (len(chosen) > 1)} {listed([quoted(each) for each in chosen])}"
        table.note(f"Read the {read}. The file has {all_names}.", "Choose with `sheet=`.")
    table.sheets, table.alike = names, alike
    return table


def _heading(table: Table) -> dict[str, str]:
    """Each column, by its name in any letter case."""
    lower = {column.lower(): column for column in table.columns}
    return lower if len(lower) == len(table.columns) else {each: each for each in table.columns}


def _joinable(one: Table, other: Table) -> bool:
    """Whether two sheets differ only in their columns' order, and in extra ones such as remarks."""
    shared = _heading(one).keys() & _heading(other).keys()
    nested = len(shared) == min(len(one.columns), len(other.columns))
    return bool(shared) and all(
        table.kinds[column] in ("text", "blank")
        or (nested and table.kinds[column] == "number" and not re.fullmatch(r"column \d+", column))
        for table in (one, other)
        for name, column in _heading(table).items()
        if name not in shared
    )


def _label(name: str) -> str:
    return tidy(re.sub(r"(?i)\.(csv|tsv|txt|log|jsonl?)$", "", PurePosixPath(name).name))


def _names_a_time(name: str) -> bool:
    """Whether a sheet is named for a day, a week or a month, and not for a place or a version."""
    parts = words(_label(name))
    dated = any(len(w) > 2 and (weekday_number(w) is not None or month_number(w)) for w in parts)
    numbered = r"(?i)(^|day|week|session|run|rep|tag|jour|dia)[ _-]?\d+$|\d{6}|\d+[-._]\d+"
    return dated or bool(re.search(numbered, _label(name)))


def _joined(tables: dict[str, Table]) -> Table:
    """Sheets end to end. If they have no dates, a column of their names stands for the days."""
    import pandas as pd

    (first, table), *rest = tables.items()
    if not rest:
        return table
    columns: dict[str, str] = {}
    frames = {}
    for each, other in tables.items():
        if not _joinable(table, other):
            pair = f"The sheets {quoted(first)} and {quoted(each)}"
            raise InputError(f"{pair} have different columns. To join them, make them the same.")
        spelt = {own: columns.setdefault(name, own) for name, own in _heading(other).items()}
        frames[each] = other.frame(spelt).rename(columns=spelt)
    rows = sum(map(len, frames.values()))
    check_shape(rows, len(columns))
    check_cells(rows * len(columns) - sum(frame.size for frame in frames.values()))
    days = table.of_kind("date", "stamp") or named(table.columns, "day", but=("time", "hour"))
    if not days:
        frames = {each: frame.assign(sheet=_label(each)[:40]) for each, frame in frames.items()}
    table.become(pd.concat(frames).fillna(""))
    return table
