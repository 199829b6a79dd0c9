"""The rows of a workbook or a DataFrame, written as text that has only one reading."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

import numpy as np

from ...errors import InputError
from ..files.source import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, check_columns, check_rows

_DAMAGED = "The workbook is damaged, protected by a password, or not a workbook. Save it again."


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """An xlsx, xls or ods file."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        if content.startswith(b"PK"):
            _check_archive(content)
        self._book = _guarded(CalamineWorkbook.from_filelike, io.BytesIO(content))
        sheets = self._book.sheets_metadata
        visible_first = sorted(sheets, key=lambda each: each.visible != SheetVisibleEnum.Visible)
        self.sheets = tuple(each.name for each in visible_first)

    def rows(self, name: str) -> Iterator[list[str]]:
        sheet = _guarded(self._book.get_sheet_by_name, name)
        if sheet.end is not None:
            _check_cells(sheet.end[0] + 1, sheet.end[1] + 1)
        for row in _guarded(lambda: sheet.to_python(skip_empty_area=False)):
            yield [as_text(cell) for cell in row]


def _guarded(function: Any, *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except BaseException as error:
        # A panic in the Rust reader arrives as a BaseException.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise InputError(_DAMAGED) from None
        raise


def _check_archive(content: bytes) -> None:
    """Refuse a small file that unpacks to a huge one, before the reader allocates for it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"The workbook unpacks to over {MAX_UNPACKED_BYTES / 1e6:g} MB, which is the "
                    "limit. Save the sheet as CSV."
                )
            if not any(member.filename.startswith(("xl/", "content.xml")) for member in members):
                raise InputError("The file is a zip archive, not a workbook. Unpack it first.")
            for member in members:
                # Reading stops at the declared size, so a false one fails its checksum.
                with archive.open(member) as stream:
                    if member.filename.lower().endswith(".xml"):
                        _Extent().parser.ParseFile(stream)
                    while stream.read(1 << 22):
                        pass
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        EOFError,
        RuntimeError,
        OSError,
        ValueError,
        LookupError,
    ):
        raise InputError(_DAMAGED) from None


class _Extent:
    """Follows a sheet's XML and refuses it once its filled cells span too large a rectangle.

    The reader allocates the whole rectangle, so one stray or repeated cell could exhaust memory.
    """

    def __init__(self) -> None:
        self.row = self.column = self.rows = self.columns = 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._element

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if name == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self.column = _column_number(letters) or self.column + 1
            self.row = int(attributes.get("r", "")[len(letters) :] or self.row)
        elif name in ("table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
        elif name in ("row", "table-row"):
            step = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = int(attributes.get("r", self.row + step)), 0
        elif name == "table":
            self.row = self.rows = self.columns = 0
        filled = name in ("v", "is") or "office:value-type" in attributes
        if filled and (self.row > self.rows or self.column > self.columns):
            self.rows, self.columns = max(self.rows, self.row), max(self.columns, self.column)
            _check_cells(self.rows, self.columns)


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_SHEET_CELLS:,} cells. Delete any stray cells, or save the sheet as CSV."
        )


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(float(cell))
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        sign = "-" * (cell.total_seconds() < 0)
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else str(cell)


def frame_rows(frame: Any) -> Iterator[list[str]]:
    """The header and rows of a DataFrame or Series, with its index if that says anything."""
    import pandas as pd

    frame = pd.DataFrame(frame)
    check_rows(len(frame))
    check_columns(frame.shape[1])
    numbered = list(frame.columns) == list(range(frame.shape[1])) and frame.shape[1] < 6
    names = [""] * frame.shape[1] if numbered else [as_text(name) for name in frame.columns]
    columns = [frame.iloc[:, i] for i in range(frame.shape[1])]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if index.name is not None or index.dtype.kind not in "iu":
            names.insert(0, as_text(index.name))
            columns.insert(0, pd.Series(index))
    yield names
    for start in range(0, len(frame), 50_000):
        block = [_column_text(column.iloc[start : start + 50_000]) for column in columns]
        yield from map(list, zip(*block, strict=True))


def _column_text(column: Any) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        return list(np.datetime_as_string(column.to_numpy(), unit="us").tolist())
    return [as_text(cell) for cell in column.astype(object).where(column.notna(), None)]
