"""The day and time of day on each row, from whichever columns hold them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.lengths import hours_in
from ..cells.reading import Reading
from ..cells.stamps import read_ranges
from ..options import CLOCK_DIGITS
from ..questions import AmbiguityError, quoted
from ..table.column import Cells
from ..table.names import suggests, unit_in, words
from ..units import DAY, SECONDS, UNIT_LABELS, clock_label
from .days import SPREADSHEET_EPOCH, Days, read_days
from .time_column import all_midnight, is_hour, numeric_stamp

_HALVES = {"am": 0, "pm": 1, "上午": 0, "下午": 1, "午前": 0, "午後": 1, "오전": 0, "오후": 1}


@dataclass(frozen=True)
class Moments:
    """Seconds since midnight on each row's day, NaN where there are none.

    `end` is set when the rows name intervals, and `offset` when they give a time zone.
    """

    days: Days
    second: Array
    end: Array | None = None
    offset: Array | None = None
    from_clock: bool = True


def read_moments(table: Reading, column: str | None) -> Moments:
    if column is None:
        days = read_days(table)
        if days is None:
            raise InputError("The table has dates but no times of day. Leave out date=False.")
        return Moments(days, np.zeros(len(table)), np.full(len(table), float(DAY)))
    table.used["time"] = column
    cells, kind = table[column], table.kinds[column]
    form = numeric_stamp(table, column) if kind == "number" else None
    if is_gaps(table, column) and kind in ("clock", "elapsed"):
        seconds, days = 3600 * hours_in(table, column, "time"), read_days(table)
        table.notes.pop()
        return _since_opening(table, column, _running_total(seconds, days), "s", days)
    if form in SECONDS:
        return _since_1970(table, column, str(form))
    if kind == "number" and not form:
        return _from_numbers(table, column)
    if kind == "range":
        second, end = read_ranges(cells)
        second = table.checked(column, second, "a range such as 07:00-07:30")
        return Moments(_days_or_one(table), second, end)
    stamps = table.stamps(column)
    stamps = replace(stamps, second=_settle_twelve_hours(table, cells, stamps.second))
    if kind == "date":
        raise InputError(f"{quoted(column)} has dates but no times. Pass it as date= instead.")
    dummy = (
        kind == "stamp"
        and table.options.date is None
        and _has_dummy_date(table, column, stamps.day)
    )
    if kind in ("clock", "text", "blank") or dummy or table.options.date not in (None, column):
        table.checked(column, stamps.second, "a time such as 09:15")
        return Moments(_days_or_one(table), stamps.second, offset=stamps.offset)
    table.checked(column, stamps.day, "a date and time")
    bare = np.flatnonzero(np.isnan(stamps.second) & ~np.isnan(stamps.day))
    if len(bare):
        table.warn(
            f"Took a date with no time as midnight on {table.rows(bare)}. Add the time if it is "
            "known, or delete the row."
        )
    if len(np.unique(stamps.offset[~np.isnan(stamps.offset)])) > 1:
        table.note("The offset from UTC varies. Clock times are kept as written.")
    return Moments(Days(stamps.day, dated=True), np.nan_to_num(stamps.second), None, stamps.offset)


def is_gaps(table: Reading, column: str) -> bool:
    return suggests(column, "gap") if table.options.gaps is None else table.options.gaps


def _has_dummy_date(table: Reading, column: str, day: Array) -> bool:
    """Spreadsheets and databases pad a bare time with a date: their epoch, or the day of export."""
    day = day[~np.isnan(day)]
    if not len(day) or np.ptp(day) > 0:
        return False
    others = [
        each
        for each in table.of_kind("date", "stamp")
        if each != column and (table.kinds[each] == "date" or all_midnight(table, each))
    ]
    if day[0] > 0 and (varied := [each for each in others if len(set(table.samples[each])) > 1]):
        choices = table.choices([*varied, column])
        raise AmbiguityError("date", "Which column holds the arrival date?", choices)
    return bool(day[0] <= 0)


def _settle_twelve_hours(table: Reading, cells: Cells, second: Array) -> Array:
    """Apply a column of AM and PM to times that need it, or warn if they seem to lack one."""
    hours = np.unique(second[~np.isnan(second)] // 3600)
    marked = any(re.search(r"(?i)0 ?[ap]\.? ?m?\b", shape) for shape in cells.shapes)
    if marked or not len(hours) or hours[-1] > 12:
        return second
    for column in table.of_kind("text"):
        if all(cell.lower().replace(".", "") in _HALVES for cell in table.samples[column]):
            codes, texts = table[column].distinct()
            halves = [_HALVES.get(text.lower().replace(".", ""), np.nan) for text in texts]
            table.note(f"Took AM and PM from {quoted(column)}.")
            return second % (DAY / 2) + np.array(halves)[codes] * DAY / 2
    if len(hours) > 2 and (hours[0], hours[-1]) == (1, 12):
        table.warn(
            f"The hours under {quoted(cells.name)} run only from 1 to 12, and were read as a "
            "24-hour clock. If some are in the afternoon, add PM to them."
        )
    return second


def _days_or_one(table: Reading) -> Days:
    if days := read_days(table):
        return days
    if table.options.date is None:
        table.warn(
            "There is no date, so every row counts as part of one day. If the rows cover several "
            "days, add a column that says which, and name it with date=."
        )
    return Days(np.ones(len(table)), dated=False)


def _since_1970(table: Reading, column: str, unit: str) -> Moments:
    seconds = table.numbers(column) * SECONDS[unit]
    if unit == "d":
        seconds = np.round(seconds + SPREADSHEET_EPOCH * DAY, 3)
        table.note(f"Read {quoted(column)} as spreadsheet day numbers.")
    else:
        table.warn(
            f"Read {quoted(column)} as Unix time, so days and hours are in UTC. Convert it to "
            "local clock times if the place keeps another time."
        )
    day, second = np.divmod(
        table.checked(column, seconds, "a date and time", abs(seconds) < 7e9), DAY
    )
    return Moments(Days(day, dated=True), second)


def _from_numbers(table: Reading, column: str) -> Moments:
    """Hour numbers, clock times without a colon, or plain numbers since opening."""
    values = table.numbers(column)
    values = table.checked(column, values, "a time of zero or more", values >= 0)
    good = ~np.isnan(values)
    days = read_days(table)
    gaps = is_gaps(table, column)
    says_hour = suggests(column, "hour") and "since" not in words(column)
    implies_hour = bool(days and days.dated and not unit_in(column))
    if (
        is_hour(table, column)
        and (says_hour or implies_hour)
        and not (table.options.time_unit or gaps)
    ):
        if not says_hour and table.options.time is None:
            table.warn(
                f"Took {quoted(column)} as the hour of the day. If it is not, pass time= and "
                "time_unit, or remove that column."
            )
        return Moments(days or _days_or_one(table), _hours_and_parts(table, column, values))
    shuffled = (np.diff(values[good]) < 0).mean() > 0.2 if good.sum() > 1 else False
    says_so = table.options.time or suggests(column, "arrival") or days or gaps
    if shuffled and not says_so:
        raise InputError(
            f"The numbers under {quoted(column)} are not in order, so they may be service times: "
            f"read those with read_durations. If they are gaps between arrivals, pass gaps=True; "
            f"if they are arrival times, time={column!r}."
        )
    # Times that are merely unsorted spread over their range. Gaps crowd towards zero.
    crowded = good.sum() >= 10 and np.nanmedian(values) < 0.35 * np.nanmax(values)
    if shuffled and crowded and not gaps and table.options.gaps is None:
        raise AmbiguityError(
            "gaps",
            f"The numbers under {quoted(column)} are not in order. What are they?",
            {True: "Gaps between arrivals", False: "Times since opening"},
        )
    unit = table.options.time_unit or unit_in(column)
    serial = days and days.dated and re.fullmatch(r"\d{5}(\.0*)?", table[table.used["date"]][0])
    if unit is None and serial and not gaps and np.nanmax(values) <= 1:
        unit = "d"
    if unit is None:
        raise AmbiguityError(
            "time_unit",
            f"In what unit is {quoted(column)}, which runs up to {np.nanmax(values):,g}?",
            UNIT_LABELS | CLOCK_DIGITS,
        )
    if unit in CLOCK_DIGITS:
        # 9.30 is a common way to write 09:30.
        scale = (100 if unit == "hhmm" else 1) * (100 if (values[good] % 1).any() else 1)
        hour, rest = np.divmod(np.round(values * scale), 10000)
        second = 3600 * hour + 60 * (rest // 100) + rest % 100
        valid = (rest < 6000) & (rest % 100 < 60) & (second <= DAY) | ~good
        second = table.checked(column, second, "a clock time", valid)
        return Moments(days or _days_or_one(table), second)
    if gaps:
        values = _running_total(values, days)
    return _since_opening(table, column, values * SECONDS[unit], unit, days)


def _running_total(gaps: Array, days: Days | None) -> Array:
    import pandas as pd

    each_day = pd.Series(gaps).groupby(days.number if days else np.ones(len(gaps)))
    return np.asarray(each_day.cumsum(), dtype=float)


def _since_opening(
    table: Reading, column: str, seconds: Array, unit: str, days: Days | None
) -> Moments:
    from_midnight = bool(re.search(r"midnight|of day", " ".join(words(column))))
    from_midnight |= unit == "d" and days is not None
    if table.options.opens is None and not from_midnight:
        raise AmbiguityError(
            "opens",
            f"{quoted(column)} counts {UNIT_LABELS[unit]} from an opening time. What time is that?",
            {clock_label(t): clock_label(t) for t in range(0, DAY, 1800)}
            | {"00:00": "00:00, or it does not matter"},
        )
    origin = 0.0 if from_midnight else table.options.hours[0]
    what = "gaps between arrivals, in " * is_gaps(table, column) + UNIT_LABELS[unit]
    table.note(f"Read {quoted(column)} as {what} from {clock_label(origin)}.")
    if (seconds > (DAY if days else 1e5 * DAY)).any():
        raise InputError(
            f"{quoted(column)} reaches {np.nanmax(seconds) / DAY:,.3g} days if it is in "
            f"{UNIT_LABELS[unit]}, which is too long. Check time_unit"
            + (", or pass date=False if it runs on from day to day." if days else ".")
        )
    days = days or Days(np.ones(len(seconds)), dated=False)
    return Moments(days, origin + seconds, from_clock=from_midnight)


def _hours_and_parts(table: Reading, column: str, hours: Array) -> Array:
    valid = np.isnan(hours) | ((hours <= 24) & (hours % 1 == 0))
    second = 3600 * table.checked(column, hours, "an hour from 0 to 24", valid)
    for other in table.of_kind("number"):
        if words(other) in (["minute"], ["min"], ["mm"], ["second"], ["sec"], ["ss"]):
            part = table.numbers(other)
            part = table.checked(other, part, "0 to 59", (part >= 0) & (part < 60))
            second += part * (60 if other.lower()[0] == "m" else 1)
    return second
