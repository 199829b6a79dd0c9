"""Axis limits, ticks, and how numbers and times are written."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
UNIT_NAMES = {"h": "hour", "min": "minute", "s": "second", "": "unit of time"}


@dataclass(frozen=True)
class Axis:
    """`style` is "number", "log", "clock" (hours of a day) or "week" (hours from Monday).
    `named` replaces the ticks with (position, text) pairs."""

    label: str
    low: float
    high: float
    style: str = "number"
    named: tuple[tuple[float, str], ...] | None = None

    @classmethod
    def around(
        cls, label: str, *values: ArrayLike, zero: bool = False, log: bool = False
    ) -> "Axis":
        """An axis that holds all the finite values, with a margin."""
        pooled = np.concatenate([np.ravel(each) for each in values]).astype(float)
        pooled = pooled[np.isfinite(pooled)]
        if log:
            pooled = pooled[pooled > 0] if (pooled > 0).any() else np.ones(1)
            return cls(label, pooled.min() / 1.5, pooled.max() * 1.5, "log")
        if zero or len(pooled) == 0:
            pooled = np.r_[pooled, 0.0]
        low, high = float(pooled.min()), float(pooled.max())
        margin = 0.08 * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1)
        return cls(label, low if zero and low == 0 else low - margin, high + margin)

    @classmethod
    def of_time(cls, window: tuple[float, float], unit: str) -> "Axis":
        start, end = window
        if unit == "h" and start >= 0 and end - start <= 24 and end <= 48:
            return cls("Time of day", start, end, "clock")
        if unit == "h" and start >= 0 and end <= 168 and end - start > 96:
            return cls("Time of week", start, end, "week")
        return cls(f"Time ({UNIT_NAMES[unit]}s)" if unit else "Time", start, end)

    def fraction(self, values: ArrayLike) -> Array:
        """How far along the axis each value lies. An infinity goes to its end."""
        values = np.asarray(values, dtype=float)
        values = np.where(np.isinf(values), np.where(values > 0, self.high, self.low), values)
        if self.style == "log":
            ratio = np.maximum(values / self.low, 1e-30)
            return np.log(ratio) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)

    def value(self, fraction: Any) -> Any:
        if self.style == "log":
            return self.low * (self.high / self.low) ** fraction
        return self.low + fraction * (self.high - self.low)

    def ticks(self) -> list[tuple[float, str]]:
        if self.named is not None:
            return list(self.named)
        span = self.high - self.low
        if self.style == "log" and self.high / self.low >= 8:
            return self._log_ticks()
        if self.style == "week":
            return [(t, _WEEKDAYS[int(t // 24) % 7]) for t in self._multiples(24) if t < 168]
        if self.style == "clock":
            steps = (1 / 60, 1 / 12, 1 / 6, 0.25, 0.5, 1, 2, 3)
            step = next((each for each in steps if span <= 8 * each), 6)
            return [(t, self.text(t)) for t in self._multiples(step)]
        step = round_step(span / 6)
        places = max(0, -math.floor(math.log10(step) + 1e-9))
        if places > 5 or step >= 1e7:
            digits = math.ceil(math.log10(max(abs(self.low), abs(self.high)) / step)) + 1
            return [(t, number(t, digits)) for t in self._multiples(step)]
        return [(t, f"{t + 0.0:,.{places}f}".replace("-", "−")) for t in self._multiples(step)]

    def text(self, value: float) -> str:
        """One value, written in this axis's style."""
        if self.style not in ("clock", "week"):
            return number(value)
        hours, minutes = divmod(round(value * 60), 60)
        if self.style == "week":
            return f"{_WEEKDAYS[hours // 24 % 7]} {hours % 24:02}:{minutes:02}"
        return f"{hours if hours <= 24 else hours - 24:02}:{minutes:02}"

    def _multiples(self, step: float) -> list[float]:
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [i * step for i in range(first, last + 1)]

    def _log_ticks(self) -> list[tuple[float, str]]:
        first, last = math.floor(math.log10(self.low)), math.ceil(math.log10(self.high))
        leads = (1, 2, 5) if last - first <= 3 else (1,)
        powers = range(first, last + 1, max(1, math.ceil((last - first) / 8)))
        values = [(lead * 10.0**power, lead, power) for power in powers for lead in leads]
        plain = len(leads) > 1 or (first >= -4 and last <= 5)
        return [
            (value, number(value) if plain else "10" + str(power).translate(_SUPERSCRIPT))
            for value, _, power in values
            if self.low <= value <= self.high
        ]


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(lead * power for lead in (1, 2, 5, 10) if lead * power >= least * (1 - 1e-9))


def number(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, without an exponent unless it is extreme."""
    if not math.isfinite(value):
        return {math.inf: "∞", -math.inf: "−∞"}.get(value, "unknown")
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e9:
        lead, power = f"{value:.{digits - 1}e}".split("e")
        lead = lead.rstrip("0").rstrip(".") if "." in lead else lead
        return f"{lead}×10{str(int(power)).translate(_SUPERSCRIPT)}".replace("-", "−")
    places = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{places}f}"
    return (text.rstrip("0").rstrip(".") if places else text).replace("-", "−")
