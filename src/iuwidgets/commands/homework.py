"""`iuwidgets homework`: the lessons and the homework, as the source of an nbgrader course."""

import re
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from ..course import copy_missing, lessons, notebook_folder

_POINTS = {"exercise": 1, "write-it": 2}
_NOTE = (
    "**This copy is marked**, so it has no solutions. Where the text says to replace the dots, "
    "also replace the line `raise NotImplementedError()`."
)
_TEST = """from iuwidgets.exercises import mark

verdict = mark("{}", {})
assert verdict.correct, verdict.message"""


def write_assignments(course: Path) -> None:
    """Put each assignment in a folder of its own under `source`, unless it is there already."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = [Path(scratch, f"lesson-{path.name}") for path in lessons()]
        for lesson, source in zip(lessons(), sources, strict=True):
            nbformat.write(_assignment(nbformat.read(lesson, 4)), source, ensure_ascii=True)
        for source in [*sources, *notebook_folder().glob("homework/*.ipynb")]:
            name = re.sub(r"(?<=\d)-.*", "", source.stem)
            copied, _ = copy_missing([source], course / "source" / name, "The assignments")
            print(f"{name}: {'written' if copied else 'already there, and left as it is'}")


def _assignment(lesson: Any) -> Any:
    """Move each folded solution into its exercise's cell, and put a test in its place."""
    cells = lesson.cells
    for i, cell in enumerate(cells):
        for kind in _POINTS.keys() & cell.metadata.get("tags", ()):
            [(name, answer)] = re.findall(r'check\("(.*)", (\w+)\)', cell.source)
            cell.source = _solved(cell.source, cells[i + 1].source)
            cell.metadata.nbgrader = _role(f"answer-{name}", solution=True)
            role = _role(f"exercise-{name}", grade=True, locked=True, points=_POINTS[kind])
            cells[i + 1] = new_code_cell(_TEST.format(name, answer), metadata={"nbgrader": role})
    cells.insert(1, new_markdown_cell(_NOTE))
    return lesson


def _solved(exercise: str, folded: str) -> str:
    """The exercise's code, with its solution between nbgrader's markers."""
    [code] = re.findall(r"(?s)```python\n(.*)```", folded)
    given = set(exercise.splitlines()) - {""}
    new = "\n".join(line for line in code.splitlines() if line not in given).strip("\n")
    region = "{0}### BEGIN SOLUTION\n{1}\n{0}### END SOLUTION"
    exercise = exercise.replace("    return ...", region.format("    ", new))
    # The dots stay, so that an exercise left blank is not marked on the last one's answer.
    return exercise.replace("answer = ...", f"answer = ...\n{region.format('', new)}")


def _role(name: str, **role: Any) -> dict[str, Any]:
    plain = {"grade": False, "solution": False, "locked": False, "task": False}
    return {**plain, **role, "grade_id": name.replace(".", "-"), "schema_version": 3}
