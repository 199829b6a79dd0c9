"""Exercises whose answer is one number."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

from ._verdict import Mistake, Verdict

NORMAL = NormalDist()
Z = NORMAL.inv_cdf(0.975)
TAKE_THE_ROOT = "That is the variance. Take its square root."
_UNANSWERED = "Not answered yet. Put your answer in place of the dots, and run this again."
_ONE_NUMBER = 'The answer should be one number, such as 2.5 or "75%".'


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

    def mark(self, answer: Any) -> Verdict:
        if answer is ... or answer is None:
            return Verdict(False, _UNANSWERED, attempted=False)
        try:
            given = _read(answer) if isinstance(answer, str) else float(np.asarray(answer).item())
        except (TypeError, ValueError, ArithmeticError):
            comma = " Use a decimal point, and no comma." if isinstance(answer, tuple | str) else ""
            return Verdict(False, f"{_ONE_NUMBER}{comma} Hint: {self.hint}")
        if (verdict := self._recognised(given)) is not None:
            return verdict
        if self.share and given > 1 and (verdict := self._recognised(given / 100)) is not None:
            return Verdict(verdict.correct, f"Taking that as {given:g}%: {verdict.message}")
        return Mistake(f"Hint: {self.hint}").verdict

    def _recognised(self, given: float) -> Verdict | None:
        """The verdict on a number that is the right value or a known slip."""

        def near(value: float) -> bool:
            return abs(given - value) <= (self.tolerance + 1e-9) * abs(value)

        def rounded(value: float) -> bool:
            shorter = [float(f"{value:.{figures}g}") for figures in (1, 2)]
            inexact = self.tolerance > 0 and not np.isclose(given, float(f"{value:.3g}"), atol=0)
            return inexact and bool(np.isclose(given, shorter, atol=0).any())

        if near(self.right) and not rounded(self.right):
            return Verdict(True, "Correct.")
        for value, hint in self.slips.items():
            if near(value):
                return Mistake(hint).verdict
        if not rounded(self.right):
            return None
        if abs(given / self.right - 1) > 0.1 or any(map(rounded, self.slips)):
            return Verdict(False, "That is too rounded to tell. Give three significant figures.")
        return Verdict(True, f"Correct, but rounded. To three figures it is {self.right:.3g}.")


def _read(text: str) -> float:
    """A decimal, a fraction or a percentage, as it would be written on paper."""
    text = re.sub(r"(?<![\d.])[1-9]\d{0,2}(,\d{3})+(?!\d)", lambda x: x[0].replace(",", ""), text)
    text = text.strip().replace("−", "-")
    top, divided, bottom = text.removesuffix("%").partition("/")
    return float(top) / (float(bottom) if divided else 1) / (100 if text.endswith("%") else 1)
