"""Read a workbook's sheets as text, in a process of its own. Run by `workbook.py`.

It imports nothing from the package, so that it starts quickly. Messages are marshalled both ways.
"""

import datetime
import io
import marshal
import sys
from itertools import islice
from typing import Any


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


def serve() -> None:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    def send(message: Any) -> None:
        data = marshal.dumps(message)
        sys.stdout.buffer.write(len(data).to_bytes(8, "big") + data)
        sys.stdout.buffer.flush()

    book = CalamineWorkbook.from_filelike(io.BytesIO(marshal.load(sys.stdin.buffer)))
    send([(each.name, each.visible == SheetVisibleEnum.Visible) for each in book.sheets_metadata])
    while True:
        name, most = marshal.load(sys.stdin.buffer)
        sheet = book.get_sheet_by_name(name)
        height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
        send((height, width))
        rows = islice(sheet.iter_rows() if height else (), most)
        size = 1 + 20_000 // (width + 1)
        while block := [[as_text(cell)[:500] for cell in row] for row in islice(rows, size)]:
            send(block)
        send(None)
        del sheet, rows


if __name__ == "__main__":
    try:
        serve()
    except Exception as error:
        sys.exit(2 if isinstance(error, MemoryError) or "limit" in str(error) else 1)
