"""The `progress` argument of long runs."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

from . import _checks
from .errors import InputError

Report: TypeAlias = Callable[[int, int], None]
Progress: TypeAlias = Report | bool | None

QUIET_SECONDS = 2.0  # before a bar that nobody asked for appears


@contextmanager
def reporting(progress: Progress, unit: str = "replications") -> Iterator[Report]:
    """A `progress` argument as a function of (done, total).

    True shows a bar with the time left, and False nothing. None shows the bar once the work has
    proved long, if there is a notebook or a terminal to show it in.
    """
    if callable(progress):
        yield progress
    elif progress is False or (progress is None and not watched()):
        yield lambda done, total: None
    elif progress is True or progress is None:
        bar: Any = None
        due = time.monotonic() + (0 if progress else QUIET_SECONDS)

        def report(done: int, total: int) -> None:
            nonlocal bar
            if bar is not None:
                bar.total = total
                bar.update(done - bar.n)
            elif time.monotonic() >= due:
                from tqdm.auto import tqdm

                made = tqdm(total=total, initial=done, unit=f" {unit}", leave=False, smoothing=0)
                bar = stack.enter_context(made)

        with ExitStack() as stack:
            yield report
    else:
        raise InputError(
            f"progress must be True or a function of (done, total), not {_checks.shown(progress)}."
        )


def watched() -> bool:
    """Whether someone is waiting at a notebook's cell or a terminal.

    Explorers work in other threads, and show their own progress. Voila, nbconvert and nbgrader run
    cells that cannot ask for input.
    """
    if threading.current_thread() is not threading.main_thread():
        return False
    if type(sys.stderr).__module__.startswith("ipykernel."):
        kernel = getattr(sys.modules["IPython"].get_ipython(), "kernel", None)
        return bool(getattr(kernel, "_allow_stdin", False))
    return bool(sys.stderr and sys.stderr.isatty())
