"""`iuwidgets homework`, through the real nbgrader: from its source to a table of marks."""

import ast
import csv
import os
import re
import subprocess
import sys

import nbformat
import pytest

from iuwidgets import course, exercises
from iuwidgets.cli import main

STUB = re.compile(r" *# YOUR CODE HERE\n *raise NotImplementedError\(\)")
SOLUTION = re.compile(r"(?s)### BEGIN SOLUTION\n(.*) *### END SOLUTION")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert main(["homework", str(folder)]) == 0
    return folder


def notebook(folder, *place):
    [path] = folder.joinpath(*place).glob("*.ipynb")
    return path.name, nbformat.read(path, 4)


def roles(notebook):
    return {x.metadata.nbgrader.grade_id: x for x in notebook.cells if "nbgrader" in x.metadata}


def test_every_exercise_has_a_solution_that_passes_its_test(folder, capsys):
    tested = []
    for number in range(1, len(course.lessons()) + 1):
        _, source = notebook(folder, "source", f"lesson-{number}")
        assert "<summary>Solution" not in nbformat.writes(source)
        code, names = [cell for cell in source.cells if cell.cell_type == "code"], {}
        for cell in code:
            if cell is code[1] or "nbgrader" in cell.metadata or "setup" in str(cell.metadata):
                exec(cell.source, names)
        tested += [x.removeprefix("exercise-") for x in roles(source) if x.startswith("exercise")]
    assert set(tested) == {x.replace(".", "-") for x in [*exercises._TASKS, *exercises._KEYS]}


def test_a_lecturers_changes_are_kept(folder, capsys):
    path = next((folder / "source" / "lesson-2").iterdir())
    path.write_bytes(mine := path.read_bytes() + b"\n")
    assert main(["homework", str(folder)]) == 0
    assert path.read_bytes() == mine
    assert "lesson-2: already there" in capsys.readouterr().out
    assert main(["homework", str(path)]) == 2


def test_a_name_gives_its_own_records_however_it_is_typed(folder):
    exec(roles(notebook(folder, "source", "help-desk")[1])["records"].source, names := {})
    first, again, other = (names["records"](x)[1] for x in ("one é", " One  E\u0301", "one e"))
    assert list(first) == list(again) != list(other)


def hand_in(folder, assignment, student, changes):
    """The released notebook, with the lecturer's solutions as `changes` alters them."""
    (name, released), (_, source) = (notebook(folder, x, assignment) for x in ("release", "source"))
    for key, cell in roles(released).items() if changes else ():
        if cell.metadata.nbgrader.solution:
            solution = SOLUTION.search(roles(source)[key].source)[1]
            for old, new in changes.items():
                solution = solution.replace(old, new)
            cell.source = STUB.sub(solution, cell.source)
            ast.parse(cell.source)
    (place := folder / "submitted" / student / assignment).mkdir(parents=True)
    nbformat.write(released, place / name)


@pytest.mark.slow
def test_right_wrong_and_empty_work_gets_its_marks(folder, tmp_path):
    def nbgrader(*arguments):
        own = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA")}
        command = [sys.executable, "-m", "nbgrader", *arguments]
        done = subprocess.run(command, cwd=folder, env=os.environ | own, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()

    work = {
        "lesson-4": {
            "right": {"arrivals": "kept"},
            "wrong": {"rate(t) / highest": "rate(t) / (highest + 1)", "(2 + 4)": "(2 + 1)"},
            "empty": {},
        },
        "help-desk": {
            "right": {"an example": "the first", "rng=1": "rng=2", "_rng(1)": "_rng(2)"},
            # Question 1 is right, and 6 follows from a wrong 5.
            "wrong": {
                "an example": "the second",
                "rate / (12 * 3)": "rate / 12",
                "0.9, axis": "0.5, axis",
                '"gamma"': '"exponential"',
            },
            "empty": {},
        },
    }
    for assignment, students in work.items():
        nbgrader("generate_assignment", assignment)
        released = nbformat.writes(notebook(folder, "release", assignment)[1])
        assert not re.search(r"SOLUTION|HIDDEN|<= 5 \* noise|arrivals\.append", released)
        for student, changes in students.items():
            hand_in(folder, assignment, student, changes)
        nbgrader("autograde", assignment, "--Execute.timeout=300")
    nbgrader("export")

    with (folder / "grades.csv").open(encoding="utf-8") as table:
        marks = {
            (row["assignment"], row["student_id"]): (float(row["score"]), float(row["max_score"]))
            for row in csv.DictReader(table)
        }
    assert marks == {
        ("lesson-4", "right"): (5, 5),
        ("lesson-4", "wrong"): (2, 5),
        ("lesson-4", "empty"): (0, 5),
        ("help-desk", "right"): (9, 9),
        ("help-desk", "wrong"): (2, 9),
        ("help-desk", "empty"): (0, 9),
    }
