"""The options for reading a file: how each is checked, and how it is offered."""

# ruff: noqa: RUF009
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

import numpy as np

from .._checks import shown
from ..errors import InputError
from .cells.stamps import clock_seconds
from .questions import bad_option, listed, several
from .table.kinds import weekday_number
from .units import DAY, UNIT_LABELS, UNITS

Column: TypeAlias = str | Literal[False] | None
CLOCK_DIGITS = {"hhmm": "clock time, 930 for 09:30", "hhmmss": "clock time, 93000 for 09:30:00"}

# Each of these functions returns an option's value in its plain form, or None if it is not valid.


def _names(value: Any) -> Any:
    return value if isinstance(value, str | bool) else tuple(several(value)) or None


def _clock(value: Any) -> float | None:
    # Typed hours count as the number does, but 7.30 and 7.45 are more likely meant as clock times.
    dotted = isinstance(value, str) and re.fullmatch(r"\s*\d+\.([1-5]0|[014]5)\s*", value)
    seconds = clock_seconds(str(value).replace(".", ":") if dotted else str(value))
    return seconds if 0 <= seconds <= DAY else None


def _days(value: Any) -> tuple[str, ...]:
    # The comma in "May 14, 2025" parts nothing.
    texts = re.split(r";|,(?!\s*\d{4}\s*(?:[,;]|$))", ";".join(map(str, several(value))))
    return tuple(filter(None, map(str.strip, texts)))


def _outcome(value: Any) -> Any:
    one = isinstance(value, Mapping) and len(value) == 1
    return value if value is False or isinstance(value, str) or one else None


def _conditions(value: Any) -> Any:
    if isinstance(value, str) and "=" in value:
        return conditions(filter(str.strip, value.split(";")))
    return value if isinstance(value, Mapping) else None


def _positive(value: Any) -> float | None:
    return float(value) if isinstance(value, numbers.Real) and 0 < float(value) < np.inf else None


def weekdays_in(value: Any) -> frozenset[int] | None:
    """The weekdays in text such as "Mon-Fri, Sun", or in a list of names or numbers."""
    days: set[int] = set()
    for item in several(value):
        if isinstance(item, int | np.integer) and not isinstance(item, bool) and 0 <= item < 7:
            days.add(int(item))
            continue
        text = re.sub(r"\s*(-|–|\bto\b)\s*", "-", str(item).lower().strip(" ,"))
        text = re.sub("weekends?", "sat-sun", re.sub("weekdays?", "mon-fri", text))
        for span in re.split(r"[,;\s]+", text):
            ends = [weekday_number(word) for word in span.split("-")]
            if len(ends) > 2 or ends[0] is None or ends[-1] is None:
                return None
            days.update((ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(days) or None


def _option(label: str, hint: str = "", check: Callable[[Any], Any] | None = None) -> Any:
    """A field that also says how to offer it as a flag and as a control."""
    about = {"label": label, "hint": hint, "check": check, "choices": None}
    return field(default=None, metadata=about)


def _choice(label: str, choices: Mapping[Any, str], default: Any = None) -> Any:
    """The same for a value from a menu. A unit of time may have any of its spellings."""

    def check(value: Any) -> Any:
        if isinstance(value, str) and value not in choices:
            value = UNITS.get(value.strip().lower())
        known = isinstance(value, str | bool | np.bool_) and value in choices
        return (value if isinstance(value, str) else bool(value)) if known else None

    about = {"label": label, "hint": "", "check": check, "choices": choices}
    return field(default=default, metadata=about)


def _yes_or_no(label: str, yes: str, no: str, default: bool | None = None) -> Any:
    return _choice(label, {True: yes, False: no}, default)


@dataclass(frozen=True, kw_only=True)
class Options:
    """As documented in `read_arrivals` and `read_rates`, with clock times in seconds."""

    date: Column = _option("Column of dates")
    time: str | None = _option("Column of arrival times")
    count: Column | tuple[str, ...] = _option("Column of counts", "several are added up", _names)
    duration: Column | tuple[str, ...] = _option("Column of service times", check=_names)
    start: Column = _option("Column of times when service started")
    end: Column = _option("Column of times when service ended")
    wait: Column = _option("Column of waits")
    abandoned: Column | Mapping[str, Any] = _option(
        "Who gave up", "such as outcome=HANG, or a column of yes and no", _outcome
    )
    id: Column = _option("Column that names each case", "its rows are one arrival")
    session: Column = _option("Column that names each session of watching")
    duration_unit: str | None = _choice("Unit of service times", UNIT_LABELS)
    wait_unit: str | None = _choice("Unit of waits", UNIT_LABELS)
    time_unit: str | None = _choice(
        "Unit of times that are plain numbers", UNIT_LABELS | CLOCK_DIGITS
    )
    gaps: bool | None = _yes_or_no("The numbers are", "Gaps between arrivals", "Not gaps")
    dayfirst: bool | None = _yes_or_no("01/02 is", "1 February", "2 January")
    yearfirst: bool | None = _yes_or_no("The year comes", "First", "Last")
    decimal: str | None = _choice("Decimal mark", {".": "A point", ",": "A comma"})
    period: str = _choice("The pattern repeats", {"day": "Daily", "week": "Weekly"}, "day")
    weekdays: frozenset[int] | None = _option("Weekdays", "all, or such as Mon-Fri", weekdays_in)
    first_date: str | None = _option("First date", "such as 2025-03-10", str)
    last_date: str | None = _option("Last date", "such as 2025-03-21", str)
    leave_out: tuple[str, ...] | None = _option(
        "Dates to leave out", "such as 2025-03-12, 2025-03-17", _days
    )
    opens: float | None = _option("Opens at", "such as 07:30", _clock)
    closes: float | None = _option("Closes at", "such as 21:00", _clock)
    where: Mapping[str, Any] | None = _option(
        "Keep only rows with", "such as site=North", _conditions
    )
    missing_days: str = _choice(
        "Days with no rows", {"omit": "Leave out", "zero": "Count as zero"}, "omit"
    )
    missing_counts: str | None = _choice(
        "Blank or missing counts",
        {"omit": "Leave the day out", "zero": "Nobody came", "unobserved": "Not observed"},
    )
    partial_days: str = _choice(
        "Partly observed days", {"keep": "Keep", "omit": "Leave out"}, "keep"
    )
    silences: str | None = _choice(
        "Sudden long silences", {"unobserved": "Not observed", "zero": "Nobody came"}
    )
    whole_stays: bool | None = _yes_or_no("The durations are", "Whole stays", "Service alone")
    zero_durations: str | None = _choice(
        "Service times of zero", {"rounded": "Short, and rounded", "unserved": "Not served"}
    )
    filler: str | None = _choice(
        "One huge service time on many rows", {"omit": "Leave out", "keep": "Keep"}
    )
    skip_unreadable: bool = _yes_or_no("Cells that cannot be read", "Leave out", "Stop", False)
    sheet: str | tuple[str, ...] | None = _option("Sheet", "several are joined", _names)
    encoding: str | None = _option("Encoding", "such as cp1252")
    rate: str | None = _option("Column of rates")
    per: str | None = _choice(
        "The rates are per",
        {"h": "hour", "min": "minute", "s": "second", "d": "day", "interval": "interval"},
    )
    gap_unit: str | None = _choice("Unit of mean gaps", UNIT_LABELS)
    days: float | None = _option(
        "Days behind the rates", "left out, they count as exact", _positive
    )

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        if unknown := sorted(set(given) - set(ABOUT)):
            raise InputError(f"There is no option {shown(unknown[0])} for reading a file.")
        plain = {name: value for name, value in given.items() if value is not None}
        for name, value in plain.items():
            about = ABOUT[name]
            plain[name] = about["check"](value) if about["check"] else value
            if plain[name] is None:
                menu = listed([repr(each) for each in about["choices"] or ()], "or", limit=9)
                wanted = menu or _WANTED.get(name) or re.sub(".*?such as", "like", about["hint"])
                raise bad_option(name, f"must be {wanted}, not {shown(value)}.")
        return cls(**plain)

    @property
    def hours(self) -> tuple[float, float]:
        """The opening hours in seconds. Hours that run past midnight end after 24:00."""
        opens = (self.opens or 0.0) % DAY
        closes = DAY if self.closes is None else self.closes
        return opens, closes if closes > opens else closes + DAY


ABOUT = {each.name: each.metadata for each in fields(Options)}
OF_ARRIVALS = "duration", "start", "end", "wait", "id", "session"
ROLES = "date", "time", "count", *OF_ARRIVALS[:4], "abandoned", *OF_ARRIVALS[4:], "rate"
RATES_ONLY = "rate", "per", "gap_unit", "days"
_WANTED = {"days": "above 0"} | dict.fromkeys(("count", "duration", "sheet"), "one or more names")


def conditions(pairs: Iterable[str]) -> dict[str, Any]:
    """`where`, from texts such as "site=North". A column may be named more than once."""
    found: dict[str, list[str]] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals:
            raise bad_option("where", f"takes COLUMN=VALUE, not {shown(pair)}.")
        found.setdefault(column.strip(), []).append(value.strip())
    return {column: values if len(values) > 1 else values[0] for column, values in found.items()}
