"""Service times, as numbers in some unit or as H:MM:SS."""

import numpy as np

from ..._checks import Array
from ..cells.cells import Cells, digits, shape_of
from ..cells.names import named, suggests
from ..cells.numbers import (
    ELAPSED,
    SECONDS,
    UNIT_LABELS,
    is_elapsed,
    is_number,
    read_numbers,
    unit_in,
)
from ..options import Options
from ..questions import AmbiguityError, Log, quoted
from ..table.table import Table
from .columns import only, point_in, readable


def duration_columns(table: Table, taken: list[str]) -> list[str]:
    """Columns whose values could be durations, those named like one first."""

    def could_be(column: str) -> bool:
        shapes = [shape_of(cell) for cell in table.samples[column]]
        fits = [is_number(s) or is_elapsed(s) for s in shapes]
        return sum(map(bool, fits)) > len(fits) / 2

    columns = [column for column in table.columns if column not in taken and could_be(column)]
    likely = likely_durations(columns)
    return likely + [column for column in columns if column not in likely]


def likely_durations(columns: list[str]) -> list[str]:
    return named(
        columns, "duration", but=("label", "start", "end", "arrival", "rate", "date", "wait")
    )


def chosen_durations(table: Table, columns: list[str], options: Options, log: Log) -> Array:
    if options.duration is not None:
        return hours_in(table, table.find(options.duration, "duration"), "duration", options, log)
    plausible = [column for column in columns if not suggests(column, "label")]
    column = only(table, likely_durations(columns) or plausible, "duration", "the durations")
    return hours_in(table, column, "duration", options, log)


def hours_in(table: Table, column: str, role: str, options: Options, log: Log) -> Array:
    cells = table[column]
    point = point_in(table, [cells], options)
    plain = read_numbers(cells, point)
    seconds = read_numbers(cells, point, with_unit=True)
    two_part = _elapsed(cells, seconds)
    given = getattr(options, f"{role}_unit")
    unit = given or unit_in(column)
    how = "as written"
    if not np.isnan(two_part).all():
        unit = given
        if unit is None and any(shape.count(":") == 2 for shape in cells.shapes):
            unit = "min"
        if unit not in ("h", "min", "s"):
            raise AmbiguityError(
                f"{role}_unit",
                f"{cells.place(np.flatnonzero(~np.isnan(two_part))[0])}. What does that mean?",
                {"min": "minutes:seconds", "h": "hours:minutes"},
            )
        how = "as hours:minutes" if unit == "h" else "as minutes:seconds"
        seconds = np.where(np.isnan(two_part), seconds, two_part * (60 if unit == "h" else 1))
    if (np.abs(plain) > 0).any():
        if unit is None:
            raise AmbiguityError(
                f"{role}_unit",
                f"In what unit is {quoted(column)}, whose median is {np.nanmedian(plain):,g}?",
                UNIT_LABELS,
            )
        how = f"in {UNIT_LABELS[unit]}"
    seconds = np.where(np.isnan(plain), seconds, plain * SECONDS[unit or "s"])
    good = readable(table, cells, seconds >= 0, f"a {role} of zero or more", options, log)
    log.used[role] = column
    log.notes.append(f"{role.title()}s come from {quoted(column)}, {how}, and are now in hours.")
    return np.where(good, seconds / 3600, np.nan)


def _elapsed(cells: Cells, seconds: Array) -> Array:
    """Put H:MM:SS cells into `seconds`, and return the A:BB cells as 60 A + BB."""
    two_part = np.full(len(cells), np.nan)
    for shape, rows, characters in cells.groups():
        if match := ELAPSED.fullmatch(shape):
            d, a, b, c, f = (digits(characters, match.span(name)) for name in "dabcf")
            total = 86400 * d + 3600 * a + 60 * b + c if match["c"] else 60 * a + b
            total = np.where((b < 60) & (c < 60), total + f / 10.0 ** len(match["f"] or ""), np.nan)
            (seconds if match["c"] else two_part)[rows] = total
    return two_part
