"""Call a student's function, and turn whatever goes wrong into a hint."""

import copy
import inspect
import sys
import time
import traceback
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np

from .._checks import Array
from ._verdict import Mistake

Function = Callable[..., Any]
_UNWRITTEN = "Not written yet. Put your code in place of the dots, and run its cell again."
_ENDLESS = (
    "Your loop seems never to end, or is far too slow. Check that every turn of it, whichever "
    "way its `if` goes, brings it nearer to stopping."
)
# Seconds of processor time, so that a busy machine fails nobody. A loop that sleeps uses none, so
# a tenth of the time on the clock counts too.
_FIRST_CALL, _ALL_CALLS, _CLOCK_SHARE = 1, 20, 0.1
# Before Python 3.12, `while True: pass` on one line never reports a new line.
_STEP = "line" if sys.version_info >= (3, 12) else "opcode"


class Guarded:
    """A student's function, which gives an array of finite numbers or raises `Mistake`.

    It takes the arguments of `solution`. With `timed`, its loops have a time limit.
    """

    def __init__(self, function: Any, solution: Function, returns: str, timed: bool = True) -> None:
        if function is ... or function is None:
            raise Mistake(_UNWRITTEN, attempted=False)
        if not callable(function):
            raise Mistake(
                f"Give the function itself, {solution.__name__}, with no brackets after it."
            )
        self._function, self._solution, self._timed = function, solution, timed
        self._wanted, self._spent = f"It should return {returns}.", 0.0

    def __call__(self, *arguments: Any) -> Array:
        own = [copy.copy(x) if isinstance(x, np.ndarray) else x for x in arguments]
        # A slow function that has finished many calls is allowed longer for the next.
        limit = _LoopLimit(min(_FIRST_CALL + self._spent, _ALL_CALLS - self._spent))
        debugger, start = sys.gettrace(), time.thread_time()
        try:
            with np.errstate(all="ignore"):
                try:
                    sys.settrace(limit.enter if self._timed else debugger)
                    value = self._function(*own)
                finally:
                    sys.settrace(debugger)
        except (Exception, SystemExit) as error:
            raise self._explained(error) from None
        self._spent += time.thread_time() - start
        return self._numbers(value)

    def _explained(self, error: BaseException) -> Mistake:
        # nbgrader leaves `raise NotImplementedError()` where a lesson has dots.
        if "ellipsis" in str(error) or isinstance(error, NotImplementedError):
            return Mistake(_UNWRITTEN, attempted=False)
        frames = traceback.extract_tb(error.__traceback__)[1:]
        if not frames and isinstance(error, TypeError):
            names = ", ".join(inspect.signature(self._solution).parameters)
            return Mistake(f"Your function must take ({names}).")
        own = [frame.line for frame in frames if frame.filename == frames[0].filename]
        line = f"\n  in the line: {own[-1]}" if own and own[-1] else ""
        return Mistake(f"Your function raised {type(error).__name__}: {error}{line}")

    def _numbers(self, value: Any) -> Array:
        if value is ... or (isinstance(value, tuple | list) and any(x is ... for x in value)):
            raise Mistake(_UNWRITTEN, attempted=False)
        if value is None:
            raise Mistake(f"Your function has no `return`, or never reaches it. {self._wanted}")
        try:
            numbers = np.asarray(value).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            kind = type(value).__name__
            raise Mistake(
                f"Your function's result, of type {kind}, is not plain numbers. {self._wanted}"
            ) from None
        if not np.isfinite(numbers).all():
            raise Mistake(
                "Your function returned nan or infinity. Look for a division by zero, or the root "
                "or logarithm of a negative number."
            )
        return numbers


class _LoopLimit:
    """A trace function that stops the student's loops, `seconds` after their first turn.

    Tracing works on every system and in any thread, which an alarm signal does not.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._start: float | None = None
        self._names: dict[str, Any] | None = None

    def enter(self, frame: FrameType, event: str, _: Any) -> Function | None:
        # The first frame is the student's. Only code of the same notebook is followed.
        if self._names is None:
            self._names = frame.f_globals
        if frame.f_globals is not self._names:
            return None
        if frame.f_code.co_flags & inspect.CO_GENERATOR:
            self._turn()
        frame.f_trace_lines, frame.f_trace_opcodes = _STEP == "line", _STEP == "opcode"
        last = frame.f_lasti

        def step(frame: FrameType, event: str, _: Any) -> Function:
            nonlocal last
            # Only at the top of a loop, where a bare `except` in its body cannot catch the hint.
            if event == _STEP and frame.f_lasti <= last:
                self._turn()
            last = frame.f_lasti
            return step

        return step

    def _turn(self) -> None:
        now = time.thread_time() + _CLOCK_SHARE * time.monotonic()
        self._start = self._start or now
        if now - self._start > self._seconds:
            raise Mistake(_ENDLESS)
