"""Finds the mistakes in a page that show only when its pictures are computed."""

import math
import operator
import re
from typing import Any

from ...course.options import check_name, refuse
from ...course.page import Challenge, Page, Step, Written
from ...course.prose import quoted
from ..frame.scene import Scene
from .story import Story, explained

_OPERATORS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_SECONDS = {"s": 1, "min": 60, "h": 3600}
_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",< ")


def check_story(story: Story) -> None:
    """Compute every step. A challenge must be lost at its start, and won by its solution."""
    page = story.page
    story.encoded()
    for number, step in enumerate(page.steps, start=1):
        for guessed in (False, True) if step.guess else (False,):
            scene = scene_of(story, story.at(number, guessed=guessed), step.title)
            check_scene(page, number, guessed, scene)
        if step.challenge:
            if not unmet(step.challenge, scene):
                refuse(page.path, step.title, "This challenge is already won when it opens.")
            solved = scene_of(story, story.at(number, solved=True), step.title)
            _check_quotes(page, step.challenge.moral, solved)
            for name in unmet(step.challenge, solved):
                cause = f"The solution does not meet this goal: {name} is {_values(solved)[name]}."
                refuse(page.path, name, cause)


def scene_of(story: Story, settings: Any, blamed: str) -> Scene:
    """The settled scene of some settings. A failure is reported at the line of `blamed`."""
    try:
        return story.explorer._final_scene(settings, story.explorer._memory)
    except Exception as error:
        cause = explained(error, story.page)
        refuse(story.page.path, blamed, f"This picture cannot be computed. {cause}")


def check_scene(page: Page, number: int, guessed: bool, scene: Scene) -> None:
    """Refuse a step that names a figure or a mark which its picture lacks."""
    step: Step = page.steps[number - 1]
    guess, asking = step.guess, bool(step.guess) and not guessed
    words = [] if guess and guessed else [step.text]
    if guess:
        words += [guess.question, *guess.choices] if asking else [guess.question, guess.answer]
    for goal in step.challenge.goals if step.challenge else ():
        words.append(goal.words)
        for name, _, _ in goal.conditions:
            check_name(page.path, name, "figure or setting", _values(scene))
    for each in words:
        _check_quotes(page, each, scene)
    if guess and asking:
        labels = {mark.label for chart in filter(None, scene.charts) for mark in chart.marks}
        for name in guess.hide:
            check_name(page.path, name, "mark", sorted(labels - {""}))
    else:
        for name in step.figures:
            check_name(page.path, name, "figure", dict(scene.figures))


def unmet(challenge: Challenge, scene: Scene) -> list[str]:
    """The names in the conditions that fail. static/story.js judges by the same rules."""
    values = _values(scene)
    conditions = (condition for goal in challenge.goals for condition in goal.conditions)
    return [name for name, sign, limit in conditions if not _holds(values[name], sign, limit)]


def _holds(value: Any, sign: str, limit: str) -> bool:
    (amount, seconds), (bound, wanted) = _amount(value), _amount(limit)
    if seconds and wanted:
        amount, bound = amount * seconds, bound * wanted
    if sign == "=":
        return amount == bound or str(value).lower() == limit.lower()
    return _OPERATORS[sign](amount, bound)


def _amount(value: Any) -> tuple[float, int]:
    """The number in a figure such as "−1,200 s" or "< 0.001", and the seconds in its unit."""
    text = str(value).translate(_PLAIN).replace("×10", "e")
    found = re.match(r"([-+]?\d*\.?\d+(?:e[-+]?\d+)?)(.*)", text)
    return (float(found[1]), _SECONDS.get(found[2], 0)) if found else (math.nan, 0)


def _values(scene: Scene) -> dict[str, Any]:
    return {**dict(scene.figures), **scene.quotes, **scene.settings}


def _check_quotes(page: Page, words: str, scene: Scene) -> None:
    for name in quoted(words):
        lines = page.path.read_text(encoding="utf-8-sig").splitlines()
        first = getattr(words, "line", 1)
        line = next((i for i, x in enumerate(lines, 1) if i >= first and "{{" + name in x), first)
        check_name(page.path, Written.at(line, name), "figure or setting", _values(scene))
