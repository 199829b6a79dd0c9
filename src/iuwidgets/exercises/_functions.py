"""Exercises whose answer is a function: run it on known cases, and name its mistake."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Array
from ._guard import Function as Function
from ._guard import Guarded
from ._verdict import Mistake, Verdict

# Of the largest number in the right answer. It lets 1.96 stand for the normal's 97.5% point.
_TOLERANCE = 1e-4
# How far a random figure may stray. A right function does so about once in a million.
STANDARD_ERRORS = 5


@dataclass(frozen=True)
class Case:
    """One trial of a function. `run` takes the function and gives figures, which must equal
    `right` to within `noise`. `about` tells the student what they are."""

    about: str
    run: Callable[[Function], Any]
    right: Any
    noise: Any = 0.0


@dataclass(frozen=True)
class Task:
    """`solution` names the function and its arguments. Each of the `slips` is a hint, with the
    function that earns it. `picture` takes a function, or None, and gives charts and a caption."""

    solution: Function
    returns: str
    cases: Sequence[Case]
    hint: str
    slips: Mapping[str, Any]
    picture: Function

    def mark(self, function: Any) -> Verdict:
        found: list[Array] = []
        wrong: list[tuple[Case, Array]] = []
        try:
            guarded = Guarded(function, self.solution, self.returns)
            for case in self.cases:
                found.append(np.asarray(case.run(guarded)))
                if not _same(found[-1], case.right, case.noise):
                    wrong.append((case, found[-1]))
        except Mistake as mistake:
            if not wrong:
                return mistake.verdict
        if not wrong:
            return Verdict(True, f"Correct on all {len(self.cases)} cases.")
        case, got = wrong[0]
        hint = self._slip(found) or self._hint(got.shape, np.shape(case.right))
        figures = f"yours gives {shown(got)}\n  it should be {shown(case.right)}"
        return Mistake(f"{hint}\n  {case.about}\n  {figures}").verdict

    def _slip(self, found: Sequence[Array]) -> str | None:
        """The hint of the known mistake that gives these figures on every case that ran."""
        # Both sides are noisy, and a slip's figure may be far larger than the right one, or than 0.
        noises = [
            1.5 * np.maximum(case.noise, np.median(case.noise)) + np.any(case.noise) * abs(got) / 20
            for case, got in zip(self.cases, found, strict=False)
        ]
        for hint, slip in self.slips.items():
            guarded = Guarded(slip, self.solution, self.returns, timed=False)
            theirs = (case.run(guarded) for case in self.cases)
            if all(map(_same, found, theirs, noises)):
                return hint
        return None

    def _hint(self, shape: tuple[int, ...], right: tuple[int, ...]) -> str:
        if shape == right:
            return f"Hint: {self.hint}"
        if len(shape) == 2 and shape[1:] == right[1:]:
            return f"It should return {right[0]} rows here, but gave {shape[0]}. {self.hint}"
        return f"It should return {self.returns}, but gave {_described(shape)}."


def calls(solution: Function, *given: tuple[Any, ...], tidy: Function = np.asarray) -> list[Case]:
    """A case for each tuple of arguments, in which a list stands for an array.

    `tidy` removes differences between answers that do not matter.
    """

    def case(values: tuple[Any, ...]) -> Case:
        arguments = [np.array(x) if isinstance(x, list) else x for x in values]
        named = zip(inspect.signature(solution).parameters, arguments, strict=True)
        about = "With " + ", ".join(f"{name}={shown(x)}" for name, x in named)
        return Case(about, lambda function: tidy(function(*arguments)), tidy(solution(*arguments)))

    return [case(values) for values in given]


def _same(got: Array, right: Any, noise: Any) -> bool:
    if got.shape != np.shape(right):
        return False
    allowed = _TOLERANCE * np.max(np.abs(right), initial=0) + 1e-12 + noise
    return bool((abs(got - right) <= allowed).all())


def _described(shape: tuple[int, ...]) -> str:
    if len(shape) < 2:
        return f"a list of {shape[0]}" if shape else "one number"
    return f"an array of shape {shape}"


def shown(value: Any, most: int = 25) -> str:
    if np.ndim(value):
        items = [shown(each) for each in value[:most]] + ["..."] * (len(value) > most)
        return f"[{', '.join(items)}]"
    return f"{float(value) + 0:.5g}"
