"""The day and time of day on each row, from whichever columns hold them."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.lengths import hours_in
from ..cells.reading import Reading
from ..cells.stamps import read_ranges, read_stamps
from ..options import CLOCK_DIGITS, OF_ARRIVALS
from ..questions import AmbiguityError, quoted, refusal
from ..table.names import named, suggests, unit_in, words
from ..units import DAY, SECONDS, UNIT_LABELS, clock_label
from .days import SPREADSHEET_EPOCH, Days, arrival_column, holds_dates, read_days
from .durations import duration_columns, mostly_minutes, named_durations

_HALVES = {"am": 0, "pm": 1, "上午": 0, "下午": 1, "午前": 0, "午後": 1, "오전": 0, "오후": 1}
_HOUR = r"([01]?\d|2[0-4])([.,]0+)?"


@dataclass(frozen=True)
class Moments:
    """Seconds since midnight on each row's day, NaN where there are none.

    `end` is set when the rows name intervals, and `offset` where they give a time zone.
    """

    days: Days
    second: Array
    end: Array | None = None
    offset: Any = np.nan
    from_clock: bool = True

    def since(self, other: "Moments") -> Array:
        """The seconds that really passed, even if the clocks were changed meanwhile."""
        on_the_clock = (self.days.number - other.days.number) * DAY + self.second - other.second
        return np.asarray(np.round(on_the_clock - np.nan_to_num(self.offset - other.offset), 3))


def time_column(table: Reading) -> str | None:
    """The column with the time of day, or None if there are only dates."""
    if time := table.given("time"):
        return time
    taken, date = table.all_given("count", *OF_ARRIVALS), table.given("date")
    if table.options.gaps:
        lengths = [c for c in duration_columns(table, taken) if not holds_dates(table, c)]
        plain = [c for c in lengths if not suggests(c, "duration", "queue", "day", "label")]
        return table.only(named(lengths, "gap") or plain, "time", "the gaps")
    timed = [column for column in timed_columns(table) if column not in taken]
    timed = [column for column in timed if column != date] or timed
    spans = named_durations(timed) + named(timed, "wait", but=("start", "arrival"))
    spans += named(timed, "gap") + [c for c in timed if len(timed) > 1 and mostly_minutes(table, c)]
    elapsed = [column for column in spans if table.kinds[column] == "clock"]
    numbers = [column for column in table.of_kind("number") if column not in (*taken, date)]
    timed = [column for column in timed if column not in elapsed]
    if timed := timed or [column for column in numbers if numeric_stamp(table, column)]:
        return arrival_column(table, timed, "time")
    numbers = [column for column in numbers if not holds_dates(table, column)]
    hours = [c for c in numbers if table.share(c, _HOUR) > 0.9 and not suggests(c, "count")]
    others = "label", "duration", "rate", "gap", "queue", "end"
    called = named(hours, "hour", but=others) or named(hours, "hour", but=others[:-1])
    times = named(numbers, "arrival", "time", "hour", but=(*others, "count"))
    if candidates := called or named(times, "arrival") or times or named(numbers + elapsed, "gap"):
        return table.only(candidates, "time", "the arrival time")
    if any(holds_dates(table, column) for column in table.columns):
        # A few small numbers are more likely to be sites than hours.
        hours = [c for c in hours if len(set(table.samples[c])) >= 6 and not suggests(c, "label")]
        return table.only(hours, "time", "the hour") if hours and len(numbers + taken) > 1 else None
    plain = [c for c in numbers if not suggests(c, "duration", "rate", "day", "label")]
    if not plain and named_durations([*numbers, *elapsed]):
        said = f"The table has durations but no arrival times. {table.listing}"
        raise refusal(said, "Read it with `read_durations`.", kind="holds_durations")
    uncounted = [column for column in plain if not suggests(column, "count")]
    return table.only(uncounted or plain, "time", "the arrival time")


def timed_columns(table: Reading) -> list[str]:
    """The columns with times of day. Timestamps that are all at midnight are only dates."""
    midnight = r".*[ T](0?0:00(:00)?([.,]0+)?|12:00(:00)? ?AM)(Z|[-+][\d:]+)?|[^:]*"
    return [
        column
        for column in table.of_kind("stamp", "clock", "range")
        if table.kinds[column] != "stamp"
        or table.share(column, midnight) < 1
        or (read_stamps(table[column], yearfirst=False, dayfirst=True).second > 0).any()
    ]


def numeric_stamp(table: Reading, column: str) -> str | None:
    """Whether numbers are stamps in "digits", Unix time ("s", "ms") or day numbers ("d")."""
    if table.share(column, r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?") > 0.9:
        return "digits"
    values = table.sampled(column)
    low, high = np.quantile(values, [0.05, 0.95]) if len(values) else (0, 0)
    timed = suggests(column, "date", "time", "arrival", "start", "end", "finish", "stamp")
    for unit in ("s", "ms") if timed and not suggests(column, "label") else ():
        if 1e9 <= low * SECONDS[unit] <= high * SECONDS[unit] < 2e9:
            return unit
    stated = table.options.time_unit or unit_in(column)
    # Seconds since midnight reach these sizes too, but spread much further.
    close = not stated and 35_000 < low <= high < min(low + 1500, 50_000)
    says_days = suggests(column, "date") or stated == "d"
    likely = says_days or (close and (timed or len(table.columns) == 1))
    return "d" if likely and (values % 1).any() and 20_000 <= low <= high < 70_000 else None


def is_gaps(table: Reading, column: str) -> bool:
    return suggests(column, "gap") if table.options.gaps is None else table.options.gaps


def read_moments(table: Reading, column: str) -> Moments:
    table.used["time"] = column
    kind = table.kinds[column]
    form = numeric_stamp(table, column) if kind == "number" else None
    if is_gaps(table, column) and kind in ("clock", "elapsed"):
        gaps = hours_in(table.aside(), column, "time")
        return _since_opening(table, column, gaps, "h", read_days(table))
    if form in SECONDS:
        return _since_1970(table, column, str(form))
    if kind == "number" and not form:
        return _from_numbers(table, column)
    if kind == "range":
        second, end = read_ranges(table[column])
        return _on_days(table, table.checked(column, second, "a range such as 07:00-07:30"), end)
    if kind == "date":
        raise InputError(f"{quoted(column)} has dates but no times. Choose another column.")
    stamps = table.stamps(column)
    second = _settle_twelve_hours(table, column, stamps.second)
    if kind not in ("stamp", "number") or _has_other_date(table, column, stamps.day):
        table.checked(column, second, "a time such as 09:15")
        return _on_days(table, second, offset=stamps.offset)
    table.checked(column, stamps.day, "a date and time")
    if (bare := np.isnan(second) & ~np.isnan(stamps.day)).any():
        said = f"Took a date with no time as midnight on {table.rows(bare)}."
        table.warn(said, "Add the time if it is known, or delete the row.")
    if np.fmax.reduce(stamps.offset) > np.fmin.reduce(stamps.offset):
        table.note("The offset from UTC varies. Clock times are kept as written.")
    return Moments(Days(stamps.day, dated=True), np.nan_to_num(second), None, stamps.offset)


def _has_other_date(table: Reading, column: str, day: Array) -> bool:
    """Spreadsheets and databases pad a bare time with a date: their epoch, or the day of export."""
    if table.options.date is not None:
        return table.given("date") != column
    if np.fmin.reduce(day) != (only := np.fmax.reduce(day)):
        return False
    others = [c for c in table.of_kind("date", "stamp") if c not in (column, *timed_columns(table))]
    if only > 0 and (varied := [each for each in others if len(set(table.samples[each])) > 1]):
        table.only([*varied, column], "date", "the arrival date")
    return bool(only <= 0)


def _settle_twelve_hours(table: Reading, column: str, second: Array) -> Array:
    """Apply a column of AM and PM to times that need it, or warn if they seem to lack one."""
    if not np.fmax.reduce(second) < 13 * 3600 or table.share(column, r"(?i).*\d ?[ap]\.? ?m?\b.*"):
        return second
    for other in table.of_kind("text"):
        if all(cell.lower().replace(".", "") in _HALVES for cell in table.samples[other]):
            half = table[other].map(lambda text: _HALVES.get(text.lower().replace(".", ""), np.nan))
            table.note(f"Took AM and PM from {quoted(other)}.")
            table.parts.append(other)
            return second % (DAY / 2) + half * DAY / 2
    hours = np.unique(second[~np.isnan(second)] // 3600)
    if len(hours) > 2 and (hours[0], hours[-1]) == (1, 12):
        said = f"The hours under {quoted(column)} run only from 1 to 12, and were read as a "
        table.doubt(said + "24-hour clock.", "If some are in the afternoon, add PM to them.")
    return second


def _on_days(
    table: Reading, second: Array, end: Array | None = None, offset: Any = np.nan
) -> Moments:
    """Times of day, on the days that another column gives, or else on one day."""
    days = read_days(table, second)
    if days is None and table.options.date is None:
        said = "There is no date, so every row counts as part of one day."
        few = [
            c for c in table.free("text")[:50] if 1 < len(set(table.samples[c])) < len(table) / 3
        ]
        remedy = (
            "If a column names the day, use `date=?`." if few else "Add dates if that is wrong."
        )
        table.doubt(said, remedy, *few[:1])
    return Moments(days or Days(np.ones(len(table))), second, end, offset)


def _since_1970(table: Reading, column: str, unit: str) -> Moments:
    seconds = table.numbers(column) * SECONDS[unit]
    if unit == "d":
        seconds = np.round(seconds + SPREADSHEET_EPOCH * DAY, 3)
        table.note(f"Read {quoted(column)} as spreadsheet day numbers.")
    else:
        said = f"Read {quoted(column)} as Unix time, so days and hours are in UTC."
        table.doubt(said, "Convert it to local clock times if the place keeps another time.")
    seconds = table.checked(column, seconds, "a date and time", abs(seconds) < 7e9)
    return Moments(Days(seconds // DAY, dated=True), seconds % DAY)


def _from_numbers(table: Reading, column: str) -> Moments:
    """Hour numbers, clock times without a colon, or plain numbers since opening."""
    values, options, gaps = table.numbers(column), table.options, is_gaps(table, column)
    values = table.checked(column, values, "a time of zero or more", values >= 0)
    good = values[~np.isnan(values)]
    if not len(good):
        raise InputError(f"{quoted(column)} holds no times. Choose another column.")
    days = read_days(table.aside(), None if gaps else values)
    unit, dated = options.time_unit or unit_in(column), bool(days and days.dated)
    says_hour = suggests(column, "hour") and "since" not in words(column)
    is_hour = table.share(column, _HOUR) > 0.9 and not (options.time_unit or gaps)
    if is_hour and (says_hour or (dated and not unit)):
        if not says_hour and options.time is None:
            table.doubt(f"Took {quoted(column)} as the hour of the day.", "If not, remove it.")
        return _on_days(table, _hours_and_parts(table, column, values))
    if not gaps and (np.diff(good) < 0).sum() > 0.2 * (len(good) - 1):
        said = f"The numbers under {quoted(column)} are not in order."
        if not (options.time or suggests(column, "arrival") or days or options.gaps is False):
            remedy = "Use `gaps=True` for gaps between arrivals, `time=?` for arrival times, and "
            remedy += "`read_durations` for service times."
            raise refusal(said, remedy, column, kind="durations_or_gaps")
        # Times that are merely unsorted spread over their range. Gaps crowd towards zero.
        if len(good) >= 10 and np.median(good) < 0.35 * good.max() and options.gaps is None:
            meanings = {True: "Gaps between arrivals", False: "Times since opening"}
            raise AmbiguityError("gaps", f"{said} What are they?", meanings)
    if not unit and dated and not gaps and good.max() <= 1:
        unit = "d"
    if not unit:
        # A day's times must stay within the day, and a clock time has at most 59 minutes.
        most = DAY if days else 1e5 * DAY
        choices = {u: text for u, text in UNIT_LABELS.items() if good.max() * SECONDS[u] <= most}
        choices |= {u: text for u, text in CLOCK_DIGITS.items() if (_clocks(good, u) >= 0).any()}
        question = f"In what unit is {quoted(column)}, which runs up to {good.max():,g}?"
        raise AmbiguityError("time_unit", question, choices or UNIT_LABELS)
    if unit in CLOCK_DIGITS:
        return _on_days(table, table.checked(column, _clocks(values, unit), "a clock time"))
    return _since_opening(table, column, values, unit, read_days(table, None if gaps else values))


def _clocks(values: Array, unit: str) -> Array:
    """The seconds in clock times with no colon, or NaN. 9.30 is a common way to write 930."""
    scale = (100 if unit == "hhmm" else 1) * (100 if (values % 1 > 0).any() else 1)
    hour, rest = np.divmod(np.round(values * scale), 10000)
    second = 3600 * hour + 60 * (rest // 100) + rest % 100
    return np.where((rest < 6000) & (rest % 100 < 60) & (second <= DAY), second, np.nan)


def _since_opening(
    table: Reading, column: str, values: Array, unit: str, days: Days | None
) -> Moments:
    import pandas as pd

    number, seconds = days.number if days else np.ones(len(values)), values * SECONDS[unit]
    if gaps := is_gaps(table, column):
        seconds = pd.Series(seconds).groupby(number).cumsum().to_numpy(float)
    if (longest := np.fmax.reduce(seconds) / DAY) > (1 if days else 1e5):
        said = f"{quoted(column)} reaches {longest:,.3g} days in {UNIT_LABELS[unit]}."
        remedy = "If it runs on from day to day, use `date=False`." if longest <= 1e5 else ""
        raise refusal(f"{said} Check the unit.", remedy)
    from_midnight = bool(re.search(r"midnight|of day", " ".join(words(column))))
    from_midnight |= unit == "d" and days is not None
    if table.options.opens is None and not from_midnight:
        question = f"{quoted(column)} counts from an opening time. What time is that?"
        choices = {clock_label(t): clock_label(t) for t in range(0, DAY, 1800)}
        raise AmbiguityError("opens", question, choices | {"00:00": "00:00, or it does not matter"})
    origin = 0.0 if from_midnight else table.options.hours[0]
    what = "gaps between arrivals" if gaps else UNIT_LABELS[unit]
    table.note(f"Read {quoted(column)} as {what} from {clock_label(origin)}.")
    return Moments(days or Days(number), origin + seconds, from_clock=from_midnight)


def _hours_and_parts(table: Reading, column: str, hours: Array) -> Array:
    valid = np.isnan(hours) | ((hours <= 24) & (hours % 1 == 0))
    second = 3600 * table.checked(column, hours, "an hour from 0 to 24", valid)
    for other in table.of_kind("number"):
        if words(other) in (["minute"], ["min"], ["mm"], ["second"], ["sec"], ["ss"]):
            table.parts.append(other)
            part = table.numbers(other)
            part = table.checked(other, part, "0 to 59", (part >= 0) & (part < 60))
            second += part * (60 if other.lower()[0] == "m" else 1)
    return second
