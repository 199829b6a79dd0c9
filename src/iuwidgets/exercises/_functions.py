"""Exercises whose answer is a function: run it on known cases, and name its mistake."""

import contextlib
import copy
import inspect
import io
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Array

Function = Callable[..., Any]
UNWRITTEN = "Not written yet. Put your code in place of the dots, and run its cell again."
_HEARD_CALLS = 3
_MOST_CALLS = 20_000


class Mistake(Exception):
    """What to tell the student."""


@dataclass(frozen=True)
class Case:
    """The arguments of one call, and its known answer.

    A random method has a `summary`, which makes the calls itself and gives figures for `right`.
    Those are described by `about`, and may be out by `noise`.
    """

    arguments: tuple[Any, ...]
    right: Any
    about: str = ""
    summary: Function | None = None
    noise: Any = 0.0


@dataclass(frozen=True)
class Task:
    """`solution` names the function and its arguments. Each of the `slips` is a hint, with the
    function that earns it. `picture` takes a function, or None, and gives charts and a caption.
    `tidy` removes differences between answers that do not matter."""

    solution: Function
    returns: str
    cases: Sequence[Case]
    hint: str
    slips: Mapping[str, Any]
    picture: Function
    tidy: Callable[[Array], Array] = np.asarray

    @property
    def arguments(self) -> list[str]:
        return list(inspect.signature(self.solution).parameters)


class Guarded:
    """A student's function, which gives an array of finite numbers or raises `Mistake`."""

    def __init__(self, task: Task, function: Any, heard: int = 0) -> None:
        if function is ... or function is None:
            raise Mistake(UNWRITTEN)
        name = task.solution.__name__
        if not callable(function):
            raise Mistake(f"Not yet. Give the function itself, {name}, with no brackets after it.")
        self._task, self._function, self._heard = task, function, heard

    def __call__(self, *arguments: Any) -> Array:
        # Prints help with debugging, but not hundreds of them.
        self._heard -= 1
        hush = contextlib.redirect_stdout(io.StringIO()) if self._heard < 0 else None
        own = [copy.deepcopy(x) if isinstance(x, list | np.ndarray) else x for x in arguments]
        try:
            with hush or contextlib.nullcontext(), np.errstate(all="ignore"):
                value = self._function(*own)
        except Mistake:
            raise
        except (Exception, SystemExit) as error:
            raise Mistake(self._raised(error)) from None
        return self._numbers(value)

    def _raised(self, error: BaseException) -> str:
        if "ellipsis" in str(error):
            return UNWRITTEN
        frames = traceback.extract_tb(error.__traceback__)[1:]
        if not frames and isinstance(error, TypeError):
            return f"Not yet. Your function must take ({', '.join(self._task.arguments)})."
        own = [frame.line for frame in frames if frame.filename == frames[0].filename]
        line = f"\n  in the line: {own[-1]}" if own and own[-1] else ""
        return f"Not yet. Your function raised {type(error).__name__}: {error}{line}"

    def _numbers(self, value: Any) -> Array:
        wanted = f"It should return {self._task.returns}."
        if value is ... or (isinstance(value, tuple | list) and any(x is ... for x in value)):
            raise Mistake(UNWRITTEN)
        if value is None:
            raise Mistake(f"Not yet. Your function has no `return`, or never reaches it. {wanted}")
        try:
            numbers = np.asarray(value).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            kind = type(value).__name__
            raise Mistake(
                f"Not yet. Your function's result, of type {kind}, is not plain numbers. {wanted}"
            ) from None
        if not np.isfinite(numbers).all():
            raise Mistake(
                "Not yet. Your function returned nan or infinity. Look for a division by zero, or "
                "the root or logarithm of a negative number."
            )
        return numbers


def verdict(task: Task, function: Any, heard: int = _HEARD_CALLS) -> str:
    try:
        guarded = Guarded(task, function, heard)
        found = [_outcome(task, case, guarded) for case in task.cases]
    except Mistake as mistake:
        return str(mistake)
    pairs = zip(task.cases, found, strict=True)
    wrong = [(case, got) for case, got in pairs if not _same(got, case.right, case.noise)]
    if not wrong:
        return f"Correct on all {len(task.cases)} cases."
    case, got = wrong[0]
    hint = next((hint for hint, slip in task.slips.items() if _acts_as(task, slip, found)), None)
    if hint is None and got.shape != np.shape(case.right):
        hint = f"It should return {task.returns}, but gave {_shape(got)}."
    named = zip(task.arguments, case.arguments, strict=False)
    given = case.about or "With " + ", ".join(f"{name}={_shown(x)}" for name, x in named)
    return (
        f"Not yet. {hint or f'Hint: {task.hint}'}\n  {given}\n"
        f"  yours gives {_shown(got)}\n  it should be {_shown(case.right)}"
    )


def limited(function: Function, message: str) -> Function:
    """A function to hand to the student's, which ends a loop that would call it for ever."""
    calls = iter(range(_MOST_CALLS))

    def call(*arguments: Any) -> Any:
        if next(calls, None) is None:
            raise Mistake(f"Not yet. {message}")
        return function(*arguments)

    return call


def _outcome(task: Task, case: Case, function: Guarded) -> Array:
    if case.summary is not None:
        return np.asarray(case.summary(function, *case.arguments))
    return task.tidy(function(*case.arguments))


def _acts_as(task: Task, slip: Function, found: Sequence[Array]) -> bool:
    guarded = Guarded(task, slip)
    pairs = zip(task.cases, found, strict=True)
    return all(_same(got, _outcome(task, case, guarded), case.noise) for case, got in pairs)


def _same(got: Array, right: Any, noise: Any) -> bool:
    if got.shape != np.shape(right):
        return False
    return bool((abs(got - right) <= 1e-3 * np.abs(right) + 1e-9 + np.asarray(noise)).all())


def _shape(value: Array) -> str:
    if value.ndim < 2:
        return f"a list of {len(value)}" if value.ndim else "one number"
    return f"an array of shape {value.shape}"


def _shown(value: Any, most: int = 14) -> str:
    if isinstance(value, list | tuple) or np.ndim(value):
        items = [_shown(each) for each in value[:most]] + ["..."] * (len(value) > most)
        return f"[{', '.join(items)}]"
    return f"{float(value) + 0:.4g}"
