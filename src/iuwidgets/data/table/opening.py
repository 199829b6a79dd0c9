"""The table in a source, whatever its format."""

from dataclasses import replace
from typing import Any

from ..._checks import shown
from ...errors import InputError
from ..files.source import load
from ..files.text import encoding_of
from ..questions import listed, quoted
from .delimited import text_rows
from .frames import frame_rows
from .header import NoTable
from .rows import table_of
from .table import Table
from .workbook import Workbook, is_workbook


def read_table(
    source: Any, *, name: str | None = None, sheet: str | None = None, encoding: str | None = None
) -> Table:
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}.")
    if hasattr(source, "iloc"):
        return table_of(frame_rows(source), name or "the DataFrame", "", has_header=True)
    content, name = load(source, name)
    if is_workbook(content):
        return _sheet(Workbook(content), name, sheet)
    rows, delimiter = text_rows(content, encoding_of(content, encoding))
    return table_of(rows, name, delimiter)


def _sheet(book: Workbook, name: str, sheet: str | None) -> Table:
    names = listed([quoted(each) for each in book.sheets], limit=20)
    if sheet is not None and sheet not in book.sheets:
        raise InputError(f"sheet={shown(sheet)} names no sheet. The sheets are {names}.")
    tables = []
    for each in book.sheets if sheet is None else [sheet]:
        try:
            tables.append((table_of(book.rows(each), name, ""), each))
        except NoTable:
            continue
        # A cover sheet may hold a date or two, so look further for something longer.
        if len(tables[-1][0]) > 5:
            break
    if not tables:
        raise NoTable(name)
    table, each = max(tables, key=lambda pair: len(pair[0]))
    if len(book.sheets) == 1:
        return replace(table, sheets=book.sheets)
    note = f"Read the sheet {quoted(each)}. The workbook has {names}; choose with sheet."
    return replace(table, sheets=book.sheets, notes=[note, *table.notes])
