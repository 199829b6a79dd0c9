"""The rows of a workbook, written as text that has only one reading."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers import expat

from ...errors import InputError
from ..limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from .column import as_text

_DAMAGED = "The workbook is damaged, protected by a password, or not a workbook. Save it again."


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """An xlsx, xls or ods file."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        with _guarded():
            if content.startswith(b"PK"):
                _check_archive(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        visible_first = sorted(sheets, key=lambda each: each.visible != SheetVisibleEnum.Visible)
        self.sheets = tuple(each.name for each in visible_first)

    def rows(self, name: str) -> Iterator[list[str]]:
        with _guarded():
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end is not None:
                _check_cells(sheet.end[0] + 1, sheet.end[1] + 1)
            rows = sheet.to_python(skip_empty_area=False)
        return ([as_text(cell) for cell in row] for row in rows)


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in the Rust reader arrives as a BaseException.
        failed = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if failed and not isinstance(error, InputError):
            raise InputError(_DAMAGED) from None
        raise


def _check_archive(content: bytes) -> None:
    """Refuse a small file that unpacks to a huge one, before the reader allocates for it."""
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
