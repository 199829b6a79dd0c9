"""Dates, clock times and ranges of clock times, kept as written whatever their time zone."""

import re
from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..questions import AmbiguityError
from ..table.column import Cells, digits, joined
from ..table.kinds import RANGE, form_of, kind_of
from ..units import DAY


@dataclass(frozen=True)
class Stamps:
    """Days since 1970, seconds since midnight and the zone's digits; NaN for a part not given."""

    day: Array
    second: Array
    offset: Array


def read_stamps(
    cells: Cells, *, dayfirst: bool | None = None, yearfirst: bool | None = None
) -> Stamps:
    """The dates and times in a column. A cell with an impossible part has neither."""
    day, second, offset = np.full((3, len(cells)), np.nan)
    impossible = np.zeros(len(cells), dtype=bool)
    unsettled: dict[str, list[tuple[np.ndarray, ...]]] = {"..y": [], "...": []}
    compact = False
    for shape, rows, characters in cells.groups():
        form = form_of(shape)
        if form is None:
            continue
        if form.clock:
            field = {
                name: digits(characters, form.clock.span(name))
                for name, text in form.clock.groupdict().items()
                if text and text.startswith("0")
            }
            second[rows] = _seconds(field, form.clock)
            impossible[rows] = np.isnan(second[rows])
            if form.clock.groupdict().get("offset"):
                start = form.clock.start("offset") + 1
                offset[rows] = digits(
                    characters, (start, start + 1 + (shape[start + 1 :][:1] == "0"))
                )
        if form.order:
            parts = [
                np.full(len(rows), part) if isinstance(part, int) else digits(characters, part)
                for part in form.date
            ]
            if form.order == "ymd":
                day[rows] = day_number(*parts)
                impossible[rows] |= np.isnan(day[rows])
            else:
                unsettled[form.order].append((rows, *parts))
                compact |= "0" * 6 in shape.split(":")[0]
    groups = unsettled["..y"] + unsettled["..."]
    if groups:
        where, *parts = map(np.concatenate, zip(*groups, strict=True))
        where = where.astype(np.int64)
        if unsettled["..y"]:
            yearfirst = False
        day[where] = _settle(cells, where, parts, dayfirst, yearfirst, compact)
        impossible[where] |= np.isnan(day[where])
    day[impossible] = second[impossible] = np.nan
    return Stamps(day, second, offset)


def _seconds(field: dict[str, Array], clock: re.Match[str]) -> Array:
    hour, minute, second = field["H"], field.get("M", 0), field.get("S", 0)
    half = clock.groupdict().get("half")
    valid = (minute < 60) & (second <= 60) & (hour <= (23 if half == "p" else 12 if half else 24))
    if half:
        hour = hour % 12 + 12 * (half == "p")
    total = 3600 * hour + 60 * minute + second
    if "F" in field:
        total = total + field["F"] / 10.0 ** len(clock["F"])
    return np.where(valid & (total <= DAY), total, np.nan)


def day_number(year: Array, month: Array, day: Array) -> Array:
    """Days since 1970, NaN for an impossible date. Two-digit years run from 1969 to 2068."""
    year = np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))
    valid = (year > 1800) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64)
    earliest = months.min(initial=0)
    starts = np.arange(earliest, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]")
    first, following = (starts.astype(np.int64)[months - earliest + i] for i in (0, 1))
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def _settle(
    cells: Cells,
    rows: np.ndarray,
    parts: list[Array],
    dayfirst: bool | None,
    yearfirst: bool | None,
    compact: bool,
) -> Array:
    """Dates such as 01/02/03, in the one order that the column or the options allow."""
    a, b, c = parts
    dmy, mdy = day_number(c, b, a), day_number(c, a, b)
    year_last = [dmy, mdy] if dayfirst is None else [dmy] if dayfirst else [mdy]
    if yearfirst or (yearfirst is None and dayfirst is None):
        ymd = day_number(a, b, c)
        if yearfirst or _year_is_first(cells.place(rows[0]), ymd, year_last, compact):
            return ymd
    if dayfirst is not None:
        return year_last[0]
    only_dmy, only_mdy = np.isnan(mdy) & ~np.isnan(dmy), np.isnan(dmy) & ~np.isnan(mdy)
    if only_dmy.any() and only_mdy.any():
        raise InputError(
            f"{cells.place(rows[only_dmy][0])}, with the day first. "
            f"{cells.place(rows[only_mdy][0])}, with the month first. Write every date one way."
        )
    if only_mdy.any():
        return mdy
    if only_dmy.any() or np.array_equal(dmy, mdy, equal_nan=True):
        return dmy
    i = np.flatnonzero((dmy != mdy) & ~np.isnan(dmy))[0]
    raise AmbiguityError(
        "dayfirst",
        f"{cells.place(rows[i])}. Does the day or the month come first?",
        {
            True: f"Day first: {np.datetime64(int(dmy[i]), 'D').item():%d %B %Y}",
            False: f"Month first: {np.datetime64(int(mdy[i]), 'D').item():%d %B %Y}",
        },
    )


def _year_is_first(place: str, ymd: Array, year_last: list[Array], compact: bool) -> bool:
    """Custom (240301, but 01/03/24) holds unless the other order puts the dates closer together."""

    def misfit(days: Array) -> tuple[int, float]:
        known = days[~np.isnan(days)]
        return len(days) - len(known), float(np.ptp(known)) if len(known) else 0.0

    first, last = misfit(ymd), min(map(misfit, year_last))
    customary, other = (first, last) if compact else (last, first)
    if customary <= other:
        return compact
    if other[0] == 0 and other[1] <= customary[1] and customary[0] > 0:
        return not compact
    raise AmbiguityError(
        "yearfirst",
        f"{place}. Does the year come first or last?",
        {True: "Year first", False: "Year last"},
    )


def read_ranges(cells: Cells) -> tuple[Array, Array]:
    """Starts and ends in seconds of labels such as "07:00-07:30", "6AM-7AM" and "11-1pm"."""
    codes, labels = cells.distinct()
    ends = np.array([_range(label) for label in labels]).reshape(-1, 2)
    return ends[codes, 0], ends[codes, 1]


def _range(label: str) -> tuple[float, float]:
    match = RANGE.fullmatch(label)
    if not match:
        return np.nan, np.nan
    first, first_half, last, last_half = match.groups(default="")
    start, end = (
        clock_seconds(re.sub("[.hH]", ":", text if len(text) > 2 else f"{text}:00") + half)
        for text, half in ((first, first_half or last_half), (last, last_half or first_half))
    )
    if last_half and not first_half and start >= end:
        start = (start + DAY / 2) % DAY
    if first_half and not last_half and start >= end:
        end = (end + DAY / 2) % DAY
    # 07:00-07:59 and 07:00:00-07:59:59 both end at eight.
    end += 1 if end % 60 == 59 else 60 if end % 300 == 240 and (end - start) % 300 == 240 else 0
    return (start, end if end > start else end + DAY) if end == end else (np.nan, np.nan)


def clock_seconds(text: str) -> float:
    if kind_of(text) != "clock":
        return np.nan
    return float(read_stamps(Cells("", joined([text]))).second[0])
