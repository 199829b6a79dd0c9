"""Dates, clock times and ranges of clock times, kept as written whatever their time zone."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..questions import AmbiguityError
from ..table.column import Cells, Characters, digits, tidy
from ..table.kinds import RANGE, form_of, kind_of
from ..units import DAY

_ORDERS = "ymd", "..y", "...", "6", "8"
_SUMMER_TIME = re.compile(r"bst|mesz|[cemw]est|[a-z]+dt")


@dataclass(frozen=True)
class Stamps:
    """Days since 1970, seconds since midnight and seconds ahead of UTC; NaN for a part not given.

    A zone's name gives an offset of 0, or of an hour in summer time. `order` is "dmy", "mdy" or
    "ymd" if that had to be settled.
    """

    day: Array
    second: Array
    offset: Array
    order: str


def read_stamps(
    cells: Cells, *, dayfirst: bool | None = None, yearfirst: bool | None = None
) -> Stamps:
    """The dates and times in a column. A cell with an impossible part has neither."""
    date, second, offset = (np.full(len(cells), np.nan) for _ in range(3))
    for shape, rows, characters in cells.groups():
        form = form_of(shape)
        if form and form.clock:
            second[rows], offset[rows] = _clock(characters, form.clock)
        if form and form.order:
            a, b, c = (p if isinstance(p, int) else digits(characters, p) for p in form.date)
            date[rows] = 1e10 * _ORDERS.index(form.order) + 1e6 * a + 1e4 * b + c
    day, order = _days(cells, date, dayfirst, yearfirst)
    impossible = (second < 0) | (np.isnan(day) & ~np.isnan(date))
    day[impossible] = second[impossible] = np.nan
    return Stamps(day, second, offset, order)


def _clock(characters: Characters, clock: re.Match[str]) -> tuple[Array, Any]:
    """The seconds since midnight, or -1 for an impossible time, and the offset from UTC."""
    texts = clock.groupdict()
    hour, minute, second, fraction, zone_hour, zone_minute = (
        digits(characters, clock.span(name) if texts.get(name) else (0, 0))
        for name in ("H", "M", "S", "F", "OH", "OM")
    )
    half = texts.get("half")
    valid = (minute < 60) & (second <= 60) & (hour <= (23 if half == "p" else 12 if half else 24))
    if half:
        hour = hour % 12 + 12 * (half == "p")
    total = 3600 * hour + 60 * minute + second + fraction / 10.0 ** len(texts.get("F") or "")
    offset: Any = np.nan
    if texts.get("sign"):
        offset = int(f"{texts['sign']}60") * (60 * zone_hour + zone_minute)
    elif texts.get("zone"):
        offset = 3600 * bool(_SUMMER_TIME.fullmatch(texts["zone"]))
    return np.where(valid & (total <= DAY), total, -1), offset


def day_number(year: Array, month: Array, day: Array) -> Array:
    """Days since 1970, NaN for an impossible date. Two-digit years run from 1969 to 2068."""
    import pandas as pd

    year = np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))
    possible = (year > 1800) & (year < 2200) & (month < 13) & (day < 32) & (np.fmin(month, day) > 0)
    codes, dates = pd.factorize(np.where(possible, 1e4 * year + 100 * month + day, 0))
    parsed = pd.to_datetime(dates.astype(int).astype(str), format="%Y%m%d", errors="coerce")
    return np.array((parsed - pd.Timestamp(0)).days, dtype=float)[codes]


def _days(
    cells: Cells, date: Array, dayfirst: bool | None, yearfirst: bool | None
) -> tuple[Array, str]:
    """The days for dates that are packed as order, a, b and c; and the order that was settled."""
    import pandas as pd

    codes, packed = pd.factorize(date)
    if not len(packed):
        return date, ""
    form, a, b, c = packed // 1e10, packed // 1e6 % 1e4, packed // 1e4 % 100, packed % 1e4
    # Eight digits whose month would be 19 or 20 have the year last, as in 17032025.
    last = (form == 4) & np.isin(b, (19, 20))
    form, a, b, c = np.where(last, [form - 3, a // 100, a % 100, 100 * b + c], [form % 4, a, b, c])
    days, order = day_number(a, b, c), ""
    if (unsettled := form > 0).any():
        readings = {"ymd": days, "dmy": day_number(c, b, a), "mdy": day_number(c, a, b)}
        readings = {name: np.where(unsettled, each, np.nan) for name, each in readings.items()}
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        dates = Cells(cells.name, cells.take(firsts), cells.rows[firsts])
        if yearfirst is None and dayfirst is None and not (form == 1).any():
            yearfirst = _year_is_first(dates, readings, compact=(form == 3).any())
        order = "ymd" if yearfirst and not (form == 1).any() else _order(dates, readings, dayfirst)
        days = np.where(unsettled, readings[order], days)
    return np.append(days, np.nan)[codes], order


def _order(dates: Cells, readings: dict[str, Array], dayfirst: bool | None) -> str:
    """Whether dates such as 01/02/2003 are "dmy" or "mdy", if the column allows only one."""
    if dayfirst is not None:
        return "dmy" if dayfirst else "mdy"
    dmy, mdy = readings["dmy"], readings["mdy"]
    only_dmy, only_mdy = np.isnan(mdy) & ~np.isnan(dmy), np.isnan(dmy) & ~np.isnan(mdy)
    if only_dmy.any() and only_mdy.any():
        raise InputError(
            f"{dates.place(only_dmy.argmax())}, with the day first. "
            f"{dates.place(only_mdy.argmax())}, with the month first. Write every date one way."
        )
    if only_mdy.any() or only_dmy.any() or np.array_equal(dmy, mdy, equal_nan=True):
        return "mdy" if only_mdy.any() else "dmy"
    i = (abs(dmy - mdy) > 0).argmax()
    one, other = (f"{np.datetime64(int(each[i]), 'D').item():%d %B %Y}" for each in (dmy, mdy))
    choices = {True: f"Day first: {one}", False: f"Month first: {other}"}
    raise AmbiguityError("dayfirst", f"{dates.place(i)}. Is the day or the month first?", choices)


def _year_is_first(dates: Cells, readings: dict[str, Array], compact: bool) -> bool:
    """Custom (240301, but 01/03/24) holds unless the other order puts the dates closer together."""

    def misfit(order: str) -> tuple[int, float]:
        known = readings[order][~np.isnan(readings[order])]
        return len(dates) - len(known), float(np.ptp(known)) if len(known) else 0.0

    first, last = misfit("ymd"), min(misfit("dmy"), misfit("mdy"))
    customary, other = (first, last) if compact else (last, first)
    if customary <= other:
        return compact
    if other[0] == 0 and other[1] <= customary[1] and customary[0] > 0:
        return not compact
    question = f"{dates.place(0)}. Does the year come first or last?"
    raise AmbiguityError("yearfirst", question, {True: "Year first", False: "Year last"})


def read_ranges(cells: Cells) -> tuple[Array, Array]:
    """Starts and ends in seconds of labels such as "07:00-07:30", "6AM-7AM" and "11-1pm"."""
    start, end = cells.map(_range).T
    return start, closed_end(start, end)


def closed_end(start: Array, end: Array) -> Array:
    """An end that follows its start. 07:00-07:59 and 07:00:00-07:59:59 both end at eight."""
    end = end + np.where(
        end % 60 == 59, 1, 60 * ((end % 300 == 240) & ((end - start) % 300 == 240))
    )
    return np.where(end > start, end, end + DAY)


def _range(label: str) -> tuple[float, float]:
    if not (match := RANGE.fullmatch(label)):
        return np.nan, np.nan
    first, first_half, last, last_half = match.groups(default="")
    first, last = (re.sub("[.hH]", ":", text) for text in (first, last))
    start, end = clock_span(first + first_half, last + last_half)
    return (start, end) if start + end >= 0 else (np.nan, np.nan)


def clock_span(first: str, last: str) -> tuple[float, float]:
    """Two clock times in seconds. Where only one has AM or PM, the other is within 12 hours."""
    start, end = clock_seconds(first), clock_seconds(last)
    marked = [bool(re.search(r"(?i)[ap]\.?m?\.?$", text)) for text in (first, last)]
    length = (end - start) % (DAY / 2) or DAY / 2
    if marked == [False, True] and start < 13 * 3600:
        start = (end - length) % DAY
    if marked == [True, False] and end < 13 * 3600:
        end = (start + length) % DAY
    return start, end


def clock_seconds(text: str) -> float:
    """The seconds in a clock time, or in a number of hours such as 7.5. NaN if it is neither."""
    text = re.sub(r"^(\d\d?)h$", r"\1", tidy(text))
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return round(3600 * float(text), 6)
    if late := re.fullmatch(r"(2[4-9]|[3-9]\d|\d{3})(:.*)", text):
        return 3600 * int(late[1]) + clock_seconds(f"0{late[2]}")
    return float(read_stamps(Cells("", [text])).second[0]) if kind_of(text) == "clock" else np.nan
