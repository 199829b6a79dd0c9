"""The options of `read_arrivals`, checked."""

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .. import _checks
from .._checks import shown
from ..errors import InputError
from .cells.stamps import clock_seconds
from .table.kinds import weekday_number
from .units import DAY, iso_date, unit_named

CLOCK_DIGITS = {"hhmm": "clock time, 930 for 09:30", "hhmmss": "clock time, 93000 for 09:30:00"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """As documented in `read_arrivals`, with times in seconds and dates in days since 1970."""

    date: str | Literal[False] | None = None
    time: str | None = None
    count: str | Literal[False] | None = None
    duration: str | Literal[False] | None = None
    duration_unit: str | None = None
    zero_durations: str | None = None
    wait: str | Literal[False] | None = None
    wait_unit: str | None = None
    abandoned: Mapping[str, Any] | str | Literal[False] | None = None
    time_unit: str | None = None
    dayfirst: bool | None = None
    yearfirst: bool | None = None
    decimal: str | None = None
    period: str = "day"
    weekdays: frozenset[int] | None = None
    first_date: int | None = None
    last_date: int | None = None
    leave_out: tuple[str, ...] = ()
    opens: float | None = None
    closes: float | None = None
    missing_days: str = "omit"
    missing_counts: str | None = None
    partial_days: str = "keep"
    skip_unreadable: bool = False

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        options = cls(**{k: _CHECKS.get(k, _same)(v, k) for k, v in given.items() if v is not None})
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


def _same(value: Any, name: str) -> Any:
    return value


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {shown(value)}.")
    return bool(value)


def _one_of(*choices: str) -> Any:
    return lambda value, name: _checks.choice(value, name, choices)


def _time_unit(value: Any, name: str) -> str:
    return value if isinstance(value, str) and value in CLOCK_DIGITS else unit_named(value, name)


def _clock(value: Any, name: str) -> float:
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
    several = re.split("[,;]", value) if isinstance(value, str) else value
    texts = map(str, several if isinstance(several, Iterable) else [several])
    return tuple(iso_date(text) or text.strip() for text in texts if text.strip())


def _outcome(value: Any, name: str) -> Any:
    if isinstance(value, str) and "=" in value:
        column, _, values = value.partition("=")
        return {column: values.split(",")}
    if value is False or isinstance(value, str) or (isinstance(value, Mapping) and len(value) == 1):
        return value
    raise InputError(
        f"{name} must be like {{'outcome': 'HANG'}}, or a column of yes and no, not {shown(value)}."
    )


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


_CHECKS = {
    "duration_unit": unit_named,
    "wait_unit": unit_named,
    "abandoned": _outcome,
    "zero_durations": _one_of("rounded", "unserved"),
    "leave_out": _days,
    "time_unit": _time_unit,
    "dayfirst": _flag,
    "yearfirst": _flag,
    "skip_unreadable": _flag,
    "decimal": _one_of(".", ","),
    "period": _one_of("day", "week"),
    "missing_days": _one_of("omit", "zero"),
    "missing_counts": _one_of("omit", "zero"),
    "partial_days": _one_of("keep", "omit"),
    "weekdays": _weekdays,
    "first_date": _date,
    "last_date": _date,
    "opens": _clock,
    "closes": _clock,
}
