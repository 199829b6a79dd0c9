"""Units of time, and times in words."""

import datetime
import re
from typing import Any

import numpy as np

from .._checks import Array

DAY = 86400
SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
UNIT_LABELS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "ms": "milliseconds"}
_SPELLINGS = {
    "ms": "ms msec millis millisecond milliseconds",
    "s": "s sec secs second seconds sek seg sekunden sekunder segundos secondes secondi detik 秒",
    "min": "min mins minute minutes minuten minuter minutos minuti minuty menit dakika мин 分 分钟",
    "h": "h hr hrs hour hours std stunden horas heures uren",
    "d": "d day days",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# Whole days, hours, minutes and seconds, and their usual fractions, in seconds.
_STEPS = 86400, 3600, 1800, 900, 600, 360, 300, 60, 36, 30, 15, 10, 6, 5, 1, 0.6, 0.1


def rounding_step(hours: Array) -> float | None:
    """The largest usual step, in hours, of which all these times are multiples."""
    seconds = 3600 * np.unique(hours)
    # A few values can share a large divisor by chance.
    for step in _STEPS if len(hours) >= 10 and len(seconds) > 2 else (3600, 60, 1):
        if len(seconds) and abs(seconds - step * np.round(seconds / step)).max() < 0.004:
            return step / 3600
    return None


def clock_label(seconds: float) -> str:
    """HH:MM. The end of the day is 24:00, and an hour later is 01:00."""
    minutes = round(seconds / 60)
    return f"{minutes // 60 if minutes <= 1440 else minutes // 60 % 24:02}:{minutes % 60:02}"


def span_of(start: float, end: float) -> str:
    return f"{clock_label(start)}-{clock_label(end)}"


def date_label(day: float) -> str:
    return str(np.datetime64(int(day), "D"))


def span_label(hours: Any) -> str:
    size, unit = (1, "h") if hours >= 1 else (60, "min") if hours >= 1 / 60 else (3600, "s")
    return f"{hours * size:,.3g} {unit}"


def iso_date(value: object) -> str | None:
    """A date written year first, as YYYY-MM-DD, on every version of Python."""
    found = re.match(r"\s*(\d{4})(?:(\d\d)(\d\d)|[-/.](\d\d?)[-/.](\d\d?))(?:[ T]|$)", str(value))
    try:
        return str(datetime.date(*map(int, filter(None, found.groups())))) if found else None
    except ValueError:
        return None
