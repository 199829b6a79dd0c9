"""Checks the answers to the lessons' exercises. Students: the files here give the answers away."""

import contextlib
import io
from importlib import import_module
from pathlib import Path
from typing import Any

from .. import _checks
from . import _pictures
from ._functions import Task
from ._numbers import Key
from ._verdict import Verdict

__all__ = ["Verdict", "check", "draw", "mark"]

_FILES = Path(__file__).parent.glob("lesson*.py")
_LESSONS = [import_module(f"{__name__}.lesson{n}") for n, _ in enumerate(_FILES, start=1)]
_KEYS = {name: key for lesson in _LESSONS for name, key in lesson.KEYS.items()}
_TASKS = {name: task for lesson in _LESSONS for name, task in lesson.TASKS.items()}
# A function's own prints help with debugging, but not thousands of them.
_HEARD_LINES = 20


def check(exercise: str, answer: Any = ...) -> None:
    """Print whether an answer to a lesson's exercise is right, and a hint if it is not.

    Use `mark` to get the same verdict as a value.

    Parameters
    ----------
    exercise
        Its name in the lesson, such as "1.2" or "1.A".
    answer
        For "1.2", one number, or text such as "75%" or "3/4". Three significant figures are
        enough, and a count must be exact. For "1.A", a function, which is run on cases with known
        answers. The first lines that it prints are shown, and an endless loop is stopped.

    Examples
    --------
    >>> from iuwidgets.exercises import check
    >>> check("1.1", 5 / 2000)
    Not yet. That is the variance. Take its square root.
    """
    verdict, printed = _marked(exercise, answer)
    print(*printed[:_HEARD_LINES], verdict.message, sep="\n")


def mark(exercise: str, answer: Any = ...) -> Verdict:
    """Judge an answer to a lesson's exercise, and print nothing.

    This is `check` for a program, such as a test cell of nbgrader.

    Parameters
    ----------
    exercise
        Its name in the lesson, such as "1.2" or "1.A".
    answer
        A number or a function, as for `check`.

    Returns
    -------
    Verdict
        Has `correct`, and the `message` that `check` prints.

    Examples
    --------
    >>> from iuwidgets.exercises import mark
    >>> verdict = mark("5.A", lambda slopes, covariance: slopes @ covariance @ slopes)
    >>> verdict.correct, verdict.message
    (True, 'Correct on all 5 cases.')
    """
    return _marked(exercise, answer)[0]


def draw(exercise: str, function: Any = ..., **options: float) -> None:
    """Draw an exercise's picture with the function that you wrote for it, and print a caption.

    Parameters
    ----------
    exercise
        Its name in the lesson, such as "1.A".
    function
        Your function. One with a mistake draws its mistake. One that is unwritten, or cannot be
        run, leaves its part of the picture out.
    **options
        The picture's settings, which the lesson names.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from iuwidgets.exercises import draw
    >>> def piece_rates(times, days, edges):
    ...     return np.histogram(times, edges)[0] / (days * np.diff(edges))
    >>> draw("2.A", piece_rates, pieces=12)
    Your fit's error δ is ... arrivals a day.
    >>> plt.close()
    """
    _pictures.draw(_TASKS[_checks.choice(exercise, "exercise", _TASKS)], function, options)


def _checker(exercise: str) -> Task | Key:
    """A key that needs a fit or a simulation is listed as a function, and is worked out here."""
    known = _TASKS | _KEYS
    found = known[_checks.choice(exercise, "exercise", known)]
    return found() if callable(found) else found


def _marked(exercise: str, answer: Any) -> tuple[Verdict, list[str]]:
    """The verdict, and the lines that were printed on the way to it."""
    # Warnings are caught too: nbgrader gives no marks to a cell that writes to stderr.
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(printed):
        verdict = _checker(exercise).mark(answer)
    return verdict, printed.getvalue().splitlines()
