"""How large a file may be at each stage. Each is checked before memory is spent on it."""

import os

from ..errors import InputError

MAX_BYTES = 200_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000
MAX_WORKBOOK_MEMORY = 1_600_000_000
MAX_JSON_VALUES = 10_000_000
MAX_DEPTH = 32
MAX_LAYERS = 2
MAX_MEMBERS = 1_000
MAX_COUNT_CELLS = 20_000_000
MAX_PERIODS = 1_000_000
MAX_RATES = 5_000


_FEWER = "Keep fewer days or columns, or save counts for each interval instead of single arrivals."
NO_MEMORY = f"There is not enough memory to read the file. {_FEWER}"


def scaled(limit: int) -> int:
    """A limit, or less where JupyterHub or Binder says that there is under 4 GB of memory."""
    memory = os.environ.get("MEM_LIMIT", "")
    share = limit * int(memory) // 4_000_000_000 if memory.isdecimal() else limit
    return min(limit, share or limit)


def check_count(number: float, limit: int, what: str, advice: str = "Keep fewer.") -> None:
    if number > limit:
        raise InputError(f"The file has over {limit:,} {what}, which is the limit. {advice}")


def check_shape(rows: int = 0, columns: int = 0) -> None:
    check_count(rows, scaled(MAX_ROWS), "rows", _FEWER)
    check_count(columns, MAX_COLUMNS, "columns")


def check_cells(number: int, limit: int = MAX_CELLS) -> None:
    advice = "Delete any stray cells, or save the columns that are needed as CSV."
    check_count(number, scaled(limit), "cells", advice)


def check_bytes(size: int) -> None:
    check_count(size / 1e6, MAX_BYTES // 10**6, "MB", _FEWER)


def check_unpacked(size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    if size > (most := scaled(limit)):
        raise InputError(
            f"The file unpacks to over {most / 1e6:g} MB, which is the limit. {_FEWER}"
        )
