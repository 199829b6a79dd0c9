"""A page with its explorer: the settings at each place in the story."""

import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from ... import widgets
from ...course.options import check_name, refuse
from ...course.page import Page, Step, Written, merged
from ...errors import InputError
from ..frame.panel import computing_once, making_parts
from ..frame.settings import Settings


class Story:
    """Opens a page's explorer. Any mistake is reported with the page's file and line."""

    def __init__(self, page: Page) -> None:
        self.page = page
        explorers = [name for name in dir(widgets) if name.endswith("Explorer")]
        check_name(page.path, page.explorer, "explorer", explorers)
        given = _own_arguments(page) if page.scenario else ()
        try:
            self.explorer = getattr(widgets, page.explorer)(*given, **page.settings)
        except Exception as error:
            named = (name for name in page.settings if name in str(error))
            refuse(page.path, next(named, page.scenario or page.explorer), explained(error, page))
        if given and page.has_story and self.explorer._origin.get("scenario") is given[0]:
            # "Show the code" then runs in the course's folder.
            file, _, name = page.scenario.partition(":")
            line = f"import runpy\nscenario = runpy.run_path({file!r})[{name or 'scenario'!r}]"
            self.explorer._origin.given("scenario", given[0], line)
        self.opening: Settings = getattr(self.explorer, "_settings", None)  # type: ignore[assignment]

    @property
    def sliders(self) -> list[str]:
        """The controls on show from the first step: by default, the first slider."""
        s = self.opening
        shown = [name for name, x in s.controls.items() if x.kind == "slider" and s.shown(name)]
        return list(self.page.sliders or shown[:1])

    def changed(self, settings: Settings, changes: Mapping[str, Any]) -> Settings:
        """As `Settings.changed`, for changes that were written in the page."""
        after = settings.keeping(changes)
        for name in changes:
            check_name(self.page.path, name, "setting", after.controls)
            if name in after.dropped:
                refuse(self.page.path, name, str(after.dropped[name]))
        return after

    def at(self, step: int, *, guessed: bool = False, solved: bool = False) -> Settings:
        """The settings at a step, counted from 1. At 0 they are the opening ones."""
        return self.changed(self.opening, self.page.changes(step, guessed=guessed, solved=solved))

    def encoded(self) -> dict[str, Any]:
        """What static/story.js needs."""
        steps = [self._encoded(number, step) for number, step in enumerate(self.page.steps, 1)]
        return {"summary": self.page.summary, "sliders": self.sliders, "steps": steps}

    def _encoded(self, number: int, step: Step) -> dict[str, Any]:
        start, told = self.at(number), asdict(step)
        parts = start.controls | start.buttons
        for name in (*self.sliders, *step.controls, *step.keep):
            check_name(self.page.path, name, "control", parts)
        told |= {"settings": dict(start), "stops": None}
        if step.guess:
            told["guess"]["settings"] = dict(self.at(number, guessed=True))
        if step.challenge:
            solved = self.at(number, solved=True)
            # A control may move another, as "Draw new data" does the seed.
            sets = merged(*(start.sets(parts[name]) for name in step.controls))
            led = [name for name, x in sets.items() if x not in (None, start.get(name))]
            free = [*step.controls, *led, *step.challenge.solution, *solved.differing(start)]
            held = {name: x.label for name, x in start.controls.items() if name not in free}
            solution = {name: solved.texts()[name] for name in step.challenge.solution}
            told["challenge"] |= {"held": held, "solution": solution}
        return told


@contextmanager
def idle_story(page: Page) -> Iterator[Story]:
    """A story whose explorer computes only the scenes that it is asked for."""
    with computing_once(), making_parts():
        story = Story(page)
        try:
            yield story
        finally:
            story.explorer.close()


def explained(error: BaseException, page: Page) -> str:
    """An error's words, with the last line of the course's own Python that it passed through."""
    cause = error.__cause__ or error
    frames = traceback.extract_tb(cause.__traceback__)
    own = [x for x in frames if Path(x.filename).parent == page.path.parent.resolve()]
    where = f"In {Path(own[-1].filename).name}, line {own[-1].lineno}: " if own else ""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{where}{kind}{error}"


def _own_arguments(page: Page) -> tuple[Any, ...]:
    """What `scenario: FILE.py:NAME` names. A tuple, such as (model, inputs), is spread out."""
    name, _, variable = page.scenario.partition(":")
    file = (page.path.parent / name).resolve()
    if not file.is_file():
        refuse(page.path, page.scenario, f"There is no file {name} in the course's folder.")
    try:
        names = _variables(file, file.read_bytes())
    except (Exception, SystemExit) as error:
        refuse(page.path, page.scenario, explained(error, page))
    wanted = Written.at(getattr(page.scenario, "line", 1), variable or "scenario")
    check_name(page.path, wanted, f"variable of {name} called", [x for x in names if x[0] != "_"])
    return names[wanted] if isinstance(names[wanted], tuple) else (names[wanted],)


@cache
def _variables(file: Path, source: bytes) -> dict[str, Any]:
    """Run a file once for each `source`. It can import its neighbours, which hide no library."""
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    return runpy.run_path(str(file))
