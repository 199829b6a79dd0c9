"""The options for reading a file: how each is checked, and how it is offered."""

# ruff: noqa: RUF009
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _checks
from .._checks import shown
from ..errors import InputError
from .cells.stamps import clock_seconds
from .table.kinds import weekday_number
from .units import DAY, UNIT_LABELS, iso_date, unit_named

Column: TypeAlias = str | Literal[False] | None
CLOCK_DIGITS = {"hhmm": "clock time, 930 for 09:30", "hhmmss": "clock time, 93000 for 09:30:00"}


def _same(value: Any, name: str) -> Any:
    return value


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {shown(value)}.")
    return bool(value)


def _time_unit(value: Any, name: str) -> str:
    return value if isinstance(value, str) and value in CLOCK_DIGITS else unit_named(value, name)


def _clock(value: Any, name: str) -> float:
    # Typed hours count as the number does, but 7.30 and 7.45 are more likely meant as clock times.
    if isinstance(value, str) and re.fullmatch(
        r"\s*[0-9]+(\.(?!([1-5]0|[014]5)\s*$)[0-9]+)?\s*", value
    ):
        value = float(value)
    is_hours = isinstance(value, numbers.Real) and not isinstance(value, bool)
    seconds = round(3600 * float(value), 6) if is_hours else clock_seconds(str(value))
    if not 0 <= seconds <= DAY:
        raise InputError(
            f"{name} must be a clock time like '07:30', or hours like 7.5, not {shown(value)}."
        )
    return seconds


def _date(value: Any, name: str) -> int:
    if not (day := iso_date(value)):
        raise InputError(f"{name} must be a date like '2024-03-31', not {shown(value)}.")
    return int(np.datetime64(day, "D").astype(int))


def _days(value: Any, name: str) -> tuple[str, ...]:
    several = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    texts = [text for each in several for text in re.split("[,;]", str(each))]
    return tuple(iso_date(text) or text.strip() for text in texts if text.strip())


def _outcome(value: Any, name: str) -> Any:
    if value is False or isinstance(value, str) or (isinstance(value, Mapping) and len(value) == 1):
        return value
    raise InputError(
        f"{name} must be like {{'outcome': 'HANG'}}, or a column of yes and no, not {shown(value)}."
    )


def _names(value: Any, name: str) -> Any:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return value
    if not (names := tuple(value)):
        raise InputError(f"{name} is an empty list. Give a name, or leave it out.")
    return names


def _conditions(value: Any, name: str) -> Any:
    if isinstance(value, str) and "=" in value:
        return conditions(filter(str.strip, value.split(";")))
    if not isinstance(value, Mapping):
        raise InputError(f"where must be like {{'site': 'North'}}, not {shown(value)}.")
    return value


def _per(value: Any, name: str) -> str:
    return "interval" if value == "interval" else unit_named(value, name)


def _positive(value: Any, name: str) -> float:
    return _checks.number(value, name, above=0)


def _weekdays(value: Any, name: str) -> frozenset[int]:
    problem = InputError(
        f"{name} must be like 'Mon-Fri', 'Sat, Sun' or [0, 1] (Monday is 0), not {shown(value)}."
    )
    items = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
    days: set[int] = set()
    for item in items:
        if isinstance(item, int | np.integer) and not isinstance(item, bool) and 0 <= item < 7:
            days.add(int(item))
            continue
        text = re.sub(r"\s*(-|–|\bto\b)\s*", "-", str(item).lower().strip(" ,"))
        text = re.sub("weekends?", "sat-sun", re.sub("weekdays?", "mon-fri", text))
        for span in re.split(r"[,;\s]+", text):
            ends = [weekday_number(word) for word in span.split("-")]
            if len(ends) > 2 or ends[0] is None or ends[-1] is None:
                raise problem
            days.update((ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise problem
    return frozenset(days)


def _option(
    label: str,
    hint: str = "",
    check: Callable[[Any, str], Any] = _same,
    *,
    choices: Mapping[Any, str] | None = None,
    default: Any = None,
) -> Any:
    """A field that also says how to offer it as a flag and as a control."""
    if choices and check is _same:
        check = partial(_checks.choice, options=choices)
    about = {"label": label, "hint": hint, "check": check, "choices": choices}
    return field(default=default, metadata=about)


def _yes_or_no(label: str, yes: str, no: str, default: bool | None = None) -> Any:
    return _option(label, check=_flag, choices={True: yes, False: no}, default=default)


@dataclass(frozen=True, kw_only=True)
class Options:
    """As documented in `read_arrivals` and `read_rates`, in seconds and in days since 1970."""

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
    duration_unit: str | None = _option(
        "Unit of service times", "", unit_named, choices=UNIT_LABELS
    )
    wait_unit: str | None = _option("Unit of waits", "", unit_named, choices=UNIT_LABELS)
    time_unit: str | None = _option(
        "Unit of times that are plain numbers", "", _time_unit, choices=UNIT_LABELS | CLOCK_DIGITS
    )
    gaps: bool | None = _yes_or_no("The numbers are", "Gaps between arrivals", "Not gaps")
    dayfirst: bool | None = _yes_or_no("01/02 is", "1 February", "2 January")
    yearfirst: bool | None = _yes_or_no("The year comes", "First", "Last")
    decimal: str | None = _option("Decimal mark", choices={".": "A point", ",": "A comma"})
    period: str = _option(
        "The pattern repeats", choices={"day": "Daily", "week": "Weekly"}, default="day"
    )
    weekdays: frozenset[int] | None = _option("Weekdays", "all, or such as Mon-Fri", _weekdays)
    first_date: int | None = _option("First date", "such as 2025-03-10", _date)
    last_date: int | None = _option("Last date", "such as 2025-03-21", _date)
    leave_out: tuple[str, ...] = _option(
        "Dates to leave out", "such as 2025-03-12, 2025-03-17", _days, default=()
    )
    opens: float | None = _option("Opens at", "such as 07:30", _clock)
    closes: float | None = _option("Closes at", "such as 21:00", _clock)
    where: Mapping[str, Any] | None = _option(
        "Keep only rows with", "such as site=North", _conditions
    )
    missing_days: str = _option(
        "Days with no rows", choices={"omit": "Leave out", "zero": "Count as zero"}, default="omit"
    )
    missing_counts: str | None = _option(
        "Blank or missing counts",
        choices={"omit": "Leave the day out", "zero": "Nobody came", "unobserved": "Not observed"},
    )
    partial_days: str = _option(
        "Partly observed days", choices={"keep": "Keep", "omit": "Leave out"}, default="keep"
    )
    silences: str | None = _option(
        "Sudden long silences", choices={"unobserved": "Not observed", "zero": "Nobody came"}
    )
    zero_durations: str | None = _option(
        "Service times of zero", choices={"rounded": "Short, and rounded", "unserved": "Not served"}
    )
    whole_stays: bool | None = _yes_or_no(
        "The durations are", "Whole stays, waits included", "Service alone"
    )
    filler: str | None = _option(
        "One huge service time on many rows", choices={"omit": "Leave out", "keep": "Keep"}
    )
    skip_unreadable: bool = _yes_or_no("Cells that cannot be read", "Leave out", "Stop", False)
    sheet: str | tuple[str, ...] | None = _option("Sheet", "several are joined", _names)
    encoding: str | None = _option("Encoding", "such as cp1252")
    rate: str | None = _option("Column of rates")
    per: str | None = _option(
        "The rates are per",
        check=_per,
        choices={"h": "hour", "min": "minute", "s": "second", "d": "day", "interval": "interval"},
    )
    gap_unit: str | None = _option("Unit of mean gaps", "", unit_named, choices=UNIT_LABELS)
    days: float | None = _option(
        "Days behind the rates", "left out, they count as exact", _positive
    )

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        if unknown := sorted(set(given) - set(ABOUT)):
            raise InputError(f"There is no option {shown(unknown[0])} for reading a file.")
        options = cls(**{k: ABOUT[k]["check"](v, k) for k, v in given.items() if v is not None})
        first, last = options.first_date, options.last_date
        if first is not None and last is not None and first > last:
            raise InputError("first_date is after last_date. Swap them.")
        return options

    @property
    def hours(self) -> tuple[float, float]:
        """The opening hours in seconds. Hours that run past midnight end after 24:00."""
        opens = (self.opens or 0.0) % DAY
        closes = DAY if self.closes is None else self.closes
        return opens, closes if closes > opens else closes + DAY


ABOUT = {each.name: each.metadata for each in fields(Options)}
ROLES = (
    "date",
    "time",
    "count",
    "duration",
    "start",
    "end",
    "wait",
    "abandoned",
    "id",
    "session",
    "rate",
)
OF_ARRIVALS = "duration", "start", "end", "wait", "id", "session"
RATES_ONLY = "rate", "per", "gap_unit", "days"


def conditions(pairs: Iterable[str]) -> dict[str, Any]:
    """`where`, from texts such as "site=North". A column may be named more than once."""
    found: dict[str, list[str]] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"where= takes COLUMN=VALUE, not {shown(pair)}.")
        found.setdefault(column.strip(), []).append(value.strip())
    return {column: values if len(values) > 1 else values[0] for column, values in found.items()}
