"""Which column holds the time of day."""

import re

from ...errors import InputError
from ..cells.reading import Reading
from ..cells.stamps import read_stamps
from ..options import OF_ARRIVALS
from ..table.names import named, suggests, unit_in
from .days import arrival_column, holds_dates
from .duration_column import duration_columns, likely_durations, mostly_minutes


def time_column(table: Reading) -> str | None:
    """The column with the time of day, or None if there are only dates."""
    if time := table.given("time"):
        return time
    taken = table.all_given("count", *OF_ARRIVALS)
    free = [column for column in table.columns if column not in taken]
    if table.options.gaps:
        lengths = [c for c in duration_columns(table, taken) if not holds_dates(table, c)]
        plain = [c for c in lengths if not suggests(c, "duration", "queue", "day", "label")]
        return table.only(named(lengths, "gap") or plain, "time", "the gaps")
    timed = [
        column
        for column in table.of_kind("stamp", "clock", "range")
        if column in free and not all_midnight(table, column)
    ]
    if (date := table.given("date")) and date in free:
        free.remove(date)
        timed = [date] if date in timed and len(timed) == 1 else [c for c in timed if c != date]
    spans = likely_durations(timed) + named(timed, "wait", but=("start", "arrival"))
    spans += named(timed, "gap") + [c for c in timed if len(timed) > 1 and mostly_minutes(table, c)]
    elapsed = [column for column in spans if table.kinds[column] == "clock"]
    if timed := [column for column in timed if column not in elapsed]:
        return arrival_column(table, timed, "time")
    numbers = [column for column in table.of_kind("number") if column in free]
    if stamps := [column for column in numbers if numeric_stamp(table, column)]:
        return arrival_column(table, stamps, "time")
    numbers = [column for column in numbers if not holds_dates(table, column)]
    others = ("label", "duration", "rate", "gap", "queue", "end")
    hours = named(numbers, "hour", but=others) or named(numbers, "hour", but=others[:-1])
    hours = [column for column in hours if is_hour(table, column)]
    hours = [column for column in hours if not suggests(column, "count")]
    times = named(numbers, "arrival", "time", "hour", but=(*others, "count"))
    if candidates := hours or named(times, "arrival") or times or named(numbers + elapsed, "gap"):
        return table.only(candidates, "time", "the arrival time")
    if any(holds_dates(table, column) for column in table.columns):
        rest = [column for column in numbers if not suggests(column, "count", "label")]
        hours = [column for column in rest if is_hour(table, column)]
        # A few small numbers are more likely to be sites than hours.
        hours = [column for column in hours if len(set(table.samples[column])) >= 6]
        if hours and len(numbers) + len(taken) > 1:
            return table.only(hours, "time", "the hour")
        return None
    plain = [c for c in numbers if not suggests(c, "duration", "rate", "day", "label")]
    if not plain and likely_durations([*numbers, *elapsed]):
        raise InputError(
            f"The table has durations ({table.listed_columns}) but no arrival times. Read it with "
            "read_durations, or name the column of arrival times with time=."
        )
    uncounted = [column for column in plain if not suggests(column, "count")]
    return table.only(uncounted or plain, "time", "the arrival time")


def all_midnight(table: Reading, column: str) -> bool:
    midnight = r".*[ T](0?0:00(:00)?([.,]0+)?|12:00(:00)? ?AM)(Z|[-+][\d:]+)?|[^:]*"
    if table.kinds[column] != "stamp" or not all(
        re.fullmatch(midnight, cell) for cell in table.samples[column]
    ):
        return False
    return not (read_stamps(table[column], yearfirst=False, dayfirst=True).second > 0).any()


def is_hour(table: Reading, column: str) -> bool:
    cells = table.samples[column]
    hours = [bool(re.fullmatch(r"([01]?\d|2[0-4])([.,]0+)?", cell)) for cell in cells]
    return sum(hours) > 0.9 * len(hours)


def numeric_stamp(table: Reading, column: str) -> str | None:
    patterns = {"digits": r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?"}
    timed = suggests(column, "date", "time", "arrival", "start", "end", "finish", "stamp")
    if timed and not suggests(column, "label"):
        patterns |= {"s": r"1\d{9}([.,]\d*)?", "ms": r"1\d{12}"}
    cells = [_written_out(cell) for cell in table.samples[column]]
    if any(re.search(r"[.,]0*[1-9]", cell) for cell in cells):
        unit = table.options.time_unit or unit_in(column)
        # Seconds since midnight reach these sizes too, but spread much further.
        whole = [int(cell[:5]) for cell in cells if re.match(r"[34][0-9]{4}", cell)] or [0]
        close = unit is None and min(whole) > 35_000 and max(whole) - min(whole) < 1500
        if (
            suggests(column, "date")
            or unit == "d"
            or (close and (timed or len(table.columns) == 1))
        ):
            patterns["d"] = r"[2-6]\d{4}([.,]\d+)?"
    for form, pattern in patterns.items():
        if sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > 0.9 * len(cells):
            return form
    return None


def _written_out(cell: str) -> str:
    """A number without its exponent, or its thousands separator if it has a decimal mark too."""
    if re.fullmatch(r"[0-9]\.[0-9]{8,}[eE]\+?[0-9]{1,2}", cell):
        return repr(float(cell)).removesuffix(".0")
    return re.sub(r"^([0-9]{2})[,. ']([0-9]{3}[.,][0-9]+)$", r"\1\2", cell)
