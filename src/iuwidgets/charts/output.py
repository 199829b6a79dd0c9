"""How a model's output is named and written. Only labels convert between units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .axis import Axis, number

_SECONDS = {"h": 3600, "min": 60, "s": 1}
_TIE = 0.95


@dataclass(frozen=True)
class Output:
    """Values are multiplied by `scale` to be read in `unit`."""

    label: str = "Output"
    unit: str = ""
    scale: float = 1.0

    @classmethod
    def readable(cls, label: str, unit: str, typical: float) -> "Output":
        """In the largest time unit of which a typical value is at least one."""
        if unit not in _SECONDS or typical == 0:
            return cls(label, unit)
        seconds = abs(typical) * _SECONDS[unit]
        best = next((name for name, length in _SECONDS.items() if seconds >= length), "s")
        return cls(label, best, _SECONDS[unit] / _SECONDS[best])

    def text(self, value: float, digits: int = 3) -> str:
        return f"{number(value * self.scale, digits)} {self.unit}".rstrip()

    def span(self, limits: tuple[float, float]) -> str:
        """An interval, with digits enough to tell its ends apart."""
        low, high = limits
        closeness = max(abs(low), abs(high)) / (high - low) if high > low else 1
        digits = int(np.clip(np.ceil(np.log10(closeness)) + 1, 3, 8))
        return f"{number(low * self.scale, digits)} to {self.text(high, digits)}"

    def titled(self, label: str, power: str = "") -> str:
        return f"{label} ({self.unit}{power})" if self.unit else label

    def axis(self, *values: Any, label: str = "", zero: bool = False) -> Axis:
        scaled = [self.scale * np.asarray(each) for each in values if each is not None]
        return Axis.around(self.titled(label or self.label), *scaled, zero=zero)


def percent(share: float) -> str:
    return f"{round(100 * share)}%".replace("-", "−")


def signed(output: Output, value: float) -> str:
    return "+" * int(value > 0) + output.text(value, 2)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def leaders(shares: Mapping[str, float]) -> list[str]:
    """The name of the largest share, and of any too near it for the difference to matter."""
    return [name for name, share in shares.items() if share >= _TIE * max(shares.values())]


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def rows(*names: str) -> Axis:
    """A vertical axis with a named row at 0, −1, −2 and so on."""
    return Axis("", 0.4 - len(names), 0.6, named=tuple((-i, name) for i, name in enumerate(names)))
