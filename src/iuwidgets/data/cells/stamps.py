"""Dates, clock times and ranges of clock times, kept as written whatever their time zone."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..questions import AmbiguityError
from .cells import LONGEST_VALUE, Cells, digits, is_blank, joined, shape_of
from .numbers import is_elapsed, is_number

DAY = 86400
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_FILLERS = {"t", "st", "nd", "rd", "th", "at", "of", "de", "um", "年", "月", "日"}
_HALF = r"\s*(?P<half>[ap])\.?\s?m\b\.?"
_ZONE = (
    r"\s*(?:(?:z|utc|msk|uhr|hrs|h|[a-z]{1,3}t)\b)?\s*(?P<offset>[-+]00?(?::?00)?(?!0))?"
    r"\s*(?:\[[\w/]+\]|\([\w ]+\)|[a-z]{2,3}t$)?"
)
_SHORT_HALF = r"\s*(?P<half>[ap])(?:\.?\s?m)?\b\.?"
_SECONDS = r"(?P<S>00?)(?:[.,:](?P<F>0+))?"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        rf"(?<!0)(?<!0{{3}}-0{{2}}:)(?P<H>00?)[:h](?P<M>00?)(?::{_SECONDS})?(?!0)"
        rf"(?:{_SHORT_HALF})?{_ZONE}",
        rf"(?<![0.])(?P<H>00?)(?:\.(?P<M>00)(?:\.{_SECONDS})?)?{_HALF}{_ZONE}",
        rf"(?<=00[ t])(?P<H>00?)\.(?P<M>00)(?:\.{_SECONDS})?{_ZONE}$",
        rf"(?<=0{{6}}[ t_])(?P<H>00)(?P<M>00)(?:{_SECONDS})?{_ZONE}$",
        r"(?<=^0{8})(?P<H>00)(?P<M>00)(?P<S>00)?$",
    )
]
_RANGE = re.compile(
    r"\s*\[?(\d\d?(?:[:.h]\d\d){0,2})\s*([ap]\.?m\.?)?\s*(?:-|to)\s*"
    r"(\d\d?(?:[:.h]\d\d){0,2})\s*([ap]\.?m\.?)?\)?\s*",
    re.IGNORECASE,
)
_Span = tuple[int, int]


@dataclass(frozen=True)
class _Form:
    """Where the parts of one shape of timestamp lie.

    `order` is "ymd" when `date` holds year, month and day in that order, "..y" when only the
    year's place is known, "..." when nothing is, and "" when there is no date.
    """

    clock: re.Match[str] | None
    order: str
    date: tuple[_Span | int, ...]


def month_number(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


def weekday_number(word: str) -> int | None:
    word = word.strip().lower()
    found = [i for i, name in enumerate(WEEKDAYS) if len(word) >= 2 and name.startswith(word)]
    return found[0] if found else None


@lru_cache(maxsize=1024)
def _form(shape: str) -> _Form | None:
    text = re.sub(r"^(\s*0{6}(00)?)\.0$", r"\1", shape.lower().rstrip())
    clock = next(filter(None, (pattern.search(text) for pattern in _CLOCKS)), None)
    if clock:
        text = text[: clock.start()] + " " * len(clock[0]) + text[clock.end() :]
    if re.search(r"[^\w\s,./:'\[\]-]", text):
        return None
    spans, months = [], []
    for token in re.finditer(r"0+|[^\W\d_]+", text):
        if token[0][0] == "0":
            spans.append(token.span())
        elif month := month_number(token[0]):
            months.append(month)
        elif token[0] not in _FILLERS and weekday_number(token[0]) is None:
            return None
    widths = "".join("s" if b - a <= 2 else str(b - a) for a, b in spans)
    if clock and not text.strip(" t'"):
        return _Form(clock, "", ())
    if len(months) == 1 and widths in ("s4", "ss", "4s"):
        day, year = spans[::-1] if widths == "4s" else spans
        return _Form(clock, "ymd", (year, months[0], day))
    if months:
        return None
    if widths in ("8", "6"):
        start, end = spans[0]
        parts = (start, end - 4), (end - 4, end - 2), (end - 2, end)
        return _Form(clock, "ymd" if widths == "8" else "...", parts)
    order = {"4ss": "ymd", "ss4": "..y", "sss": "..."}.get(widths)
    return _Form(clock, order, tuple(spans)) if order else None


def kind_of(cell: str) -> str:
    """Blank, number, range, clock, date, stamp (date and time), elapsed ("5 min") or text."""
    if is_blank(cell):
        return "blank"
    return "text" if len(cell) > LONGEST_VALUE else _kind_of_shape(shape_of(cell))


@lru_cache(maxsize=1024)
def _kind_of_shape(shape: str) -> str:
    if is_number(shape):
        return "number"
    if _RANGE.fullmatch(shape):
        return "range"
    form = _form(shape)
    if form is None:
        return "elapsed" if is_elapsed(shape) else "text"
    return "clock" if not form.order else "stamp" if form.clock else "date"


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
        form = _form(shape)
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
    match = _RANGE.fullmatch(label)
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


def clock_label(seconds: float) -> str:
    minutes = round(seconds / 60)
    return f"{minutes // 60 if minutes <= 1440 else minutes // 60 % 24:02}:{minutes % 60:02}"


def date_label(day: float) -> str:
    return str(np.datetime64(int(day), "D"))
