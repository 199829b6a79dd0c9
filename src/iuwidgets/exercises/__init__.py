"""Checks the answers to the lessons' exercises. Students: the files here give the answers away."""

from typing import Any

from .. import _checks
from . import (
    _functions,
    _numbers,
    _pictures,
    lesson1,
    lesson2,
    lesson3,
    lesson4,
    lesson5,
    lesson6,
    lesson7,
    lesson8,
    lesson9,
    lesson10,
)

__all__ = ["check", "draw"]

_LESSONS = lesson1, lesson2, lesson3, lesson4, lesson5, lesson6, lesson7, lesson8, lesson9, lesson10
_KEYS = {name: key for lesson in _LESSONS for name, key in lesson.KEYS.items()}
_TASKS = {name: task for lesson in _LESSONS for name, task in lesson.TASKS.items()}


def check(exercise: str, answer: Any = ...) -> None:
    """Print whether an answer is right, and a hint if it is not.

    The answer to an exercise such as "1.2" is one number, or text such as "75%" or "3/4". Three
    significant figures are enough, and a count must be exact. The answer to one such as "1.A" is a
    function, which is run on cases with known answers.
    """
    if _checks.choice(exercise, "exercise", {**_TASKS, **_KEYS}) in _TASKS:
        print(_functions.verdict(_TASKS[exercise], answer))
    elif answer is ... or answer is None:
        print("Not answered yet. Put your answer in place of the dots, and run this again.")
    else:
        print(_numbers.verdict(_KEYS[exercise](), answer))


def draw(exercise: str, function: Any = ..., **options: float) -> None:
    """Draw the picture of an exercise such as "1.A" with the function that you wrote for it.

    A function with a mistake draws its mistake. One that is unwritten, or cannot be run, leaves its
    part of the picture out. The lesson names the `options`.
    """
    _pictures.draw(_TASKS[_checks.choice(exercise, "exercise", _TASKS)], function, options)
