"""How large a file may be at each stage. Each is checked before memory is spent on it."""

from ..errors import InputError

MAX_BYTES = 200_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_COUNT_CELLS = 20_000_000
MAX_PERIODS = 1_000_000
MAX_RATES = 5_000


_FEWER = "Keep fewer days or columns, or save counts for each interval instead of single arrivals."


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"The file is over the limit of {MAX_BYTES / 1e6:g} MB. {_FEWER}")


def check_shape(rows: int = 0, columns: int = 0) -> None:
    for number, limit, what in (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"):
        if number > limit:
            raise InputError(f"The table has over {limit:,} {what}, which is the limit. {_FEWER}")
