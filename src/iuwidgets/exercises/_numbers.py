"""Exercises whose answer is one number."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

NORMAL = NormalDist()
Z = NORMAL.inv_cdf(0.975)
TAKE_THE_ROOT = "That is the variance. Take its square root."


@dataclass(frozen=True)
class Key:
    """The right value, a hint, and a better hint for each value that a likely slip gives.

    A count has no `tolerance`. A `share` may be given as a percentage.
    """

    right: float
    hint: str
    slips: Mapping[float, str] = field(default_factory=dict)
    tolerance: float = 0.01
    share: bool = False


class Keys(dict[str, Callable[[], Key]]):
    """A lesson's keys, each worked out only when it is asked for."""

    def add(self, name: str) -> Callable[[Callable[[], Key]], None]:
        return lambda work_out: self.__setitem__(name, work_out)


def verdict(key: Key, answer: Any) -> str:
    try:
        given = _read(answer) if isinstance(answer, str) else float(np.asarray(answer).item())
    except (TypeError, ValueError, ArithmeticError):
        comma = " Use a decimal point, and no comma." if isinstance(answer, tuple | str) else ""
        return f'The answer should be one number, such as 2.5 or "75%".{comma} Hint: {key.hint}'

    def near(value: float) -> bool:
        return abs(given - value) <= (key.tolerance + 1e-9) * abs(value)

    def rounded(value: float) -> bool:
        shorter = [float(f"{value:.{figures}g}") for figures in (1, 2)]
        inexact = key.tolerance > 0 and not np.isclose(given, float(f"{value:.3g}"), atol=0)
        return inexact and bool(np.isclose(given, shorter, atol=0).any())

    if near(key.right) and not rounded(key.right):
        return "Correct."
    for value, hint in key.slips.items():
        if near(value):
            return f"Not yet. {hint}"
    if rounded(key.right):
        if abs(given / key.right - 1) > 0.1 or any(map(rounded, key.slips)):
            return "That is too rounded to tell. Give three significant figures."
        return f"Correct, but rounded. To three figures it is {key.right:.3g}."
    if key.share and given > 1 and (percent := verdict(key, given / 100)).startswith("Correct"):
        return f"Taking that as {given:g}%: {percent}"
    return f"Not yet. Hint: {key.hint}"


def _read(text: str) -> float:
    """A decimal, a fraction or a percentage, as it would be written on paper."""
    text = re.sub(r"(?<![\d.])[1-9]\d{0,2}(,\d{3})+(?!\d)", lambda x: x[0].replace(",", ""), text)
    text = text.strip().replace("−", "-")
    top, divided, bottom = text.removesuffix("%").partition("/")
    return float(top) / (float(bottom) if divided else 1) / (100 if text.endswith("%") else 1)
