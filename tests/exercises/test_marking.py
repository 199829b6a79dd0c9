"""Every write-it checker passes right functions, however written, and no wrong one."""

import ast
import copy
import re

import nbformat
import numpy as np
import pytest
from scipy.stats import poisson
from student_answers import RIGHT, WRONG, written

from iuwidgets import course, exercises
from iuwidgets.exercises import _guard, mark

each_task = pytest.mark.parametrize("name", exercises._TASKS)


@each_task
def test_right_functions_pass(name):
    assert len(RIGHT[name]) >= 4
    for body in RIGHT[name]:
        verdict = mark(name, written(name, body))
        assert verdict.correct, f"{body}\n{verdict.message}"


@each_task
def test_wrong_functions_fail_with_a_hint_that_fits(name):
    assert len(WRONG[name]) >= 8
    said = {body: mark(name, written(name, body)) for body in WRONG[name]}
    assert [body for body, verdict in said.items() if verdict.correct] == []
    for body, words in WRONG[name].items():
        assert words in said[body].message, body
        # A misprint in the test would fail too, for the wrong reason.
        assert not re.search("NameError|AttributeError|TypeError", said[body].message), body


SWAPS = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
}


def changes(node, arguments):
    """What a slip of the hand might put in a node's place."""
    if isinstance(node, ast.operator | ast.cmpop):
        yield from (swap() for swap in SWAPS.get(type(node), ()))
    elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        yield from (ast.Constant(node.value + step) for step in (1, -1))
    elif isinstance(node, ast.Name) and node.id in arguments:
        yield from (ast.Name(other, node.ctx) for other in arguments if other != node.id)
    elif isinstance(node, ast.BinOp):
        yield from (node.left, node.right)
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Call):
        yield from node.args[:1]
        if node.keywords:
            yield ast.Call(node.func, node.args, [])
    elif isinstance(node, ast.Return):
        for wrapper in ("np.abs({})", "np.round({})", "1.3 * np.array({})"):
            yield ast.Return(ast.parse(wrapper.format(ast.unparse(node.value))).body[0].value)
    elif isinstance(node, ast.AugAssign | ast.Expr):
        yield ast.Pass()


def mutants(function):
    """The source of each function that differs from this one in one place."""
    arguments = [each.arg for each in function.args.args]
    function = copy.deepcopy(function)
    for parent in [function, *(x for line in function.body for x in ast.walk(line))]:
        for field, value in ast.iter_fields(parent):
            for i, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
                for new in changes(node, arguments):
                    setattr(parent, field, new if i is None else [*value[:i], new, *value[i + 1 :]])
                    yield ast.unparse(function)
                setattr(parent, field, value)


def solution_in_lesson(name):
    notebook = nbformat.read(course.lessons()[int(name.split(".")[0]) - 1], 4)
    [cell] = [x for x in notebook.cells if f'check("{name}"' in x.source and "```" in x.source]
    return ast.parse(re.search(r"(?s)```python\n(.*)```", cell.source)[1]).body[0]


# Changes that leave a function right.
HARMLESS = {
    "2.A": ["np.abs"],
    "4.A": ["np.abs", "<= end", "<= rate"],
    "5.A": ["np.abs"],
    "7.A": ["np.abs"],
    "8.A": ["np.abs"],
    "9.A": ["np.abs", "np.round"],
    "10.A": ["np.abs", "np.round"],
}


@each_task
def test_no_mutant_of_the_lessons_solution_passes(name, monkeypatch):
    monkeypatch.setattr(_guard, "_FIRST_CALL", 0.1)
    monkeypatch.setattr(exercises._functions.Task, "_slip", lambda *given: None)
    solution, passed = solution_in_lesson(name), []
    sources = set(mutants(solution)) - {ast.unparse(solution)}
    assert len(sources) >= 8
    for source in sources:
        if not any(words in source for words in HARMLESS.get(name, ())):
            exec(source, names := {"np": np})
            passed += [source] * mark(name, names[solution.name]).correct
    assert passed == []


@pytest.mark.parametrize("name", ["4.A", "5.B"])
def test_a_random_check_passes_a_right_function_on_any_stream(name):
    right = written(name, RIGHT[name][0])
    for rng in np.random.default_rng(7).spawn(5):
        assert mark(name, lambda *given, rng=rng: right(*given[:-1], rng))


def test_right_thinning_strays_past_its_limits_under_once_in_100_000():
    chance = 0
    for case, days in zip(exercises._TASKS["4.A"].cases, (1000, 3000, 300, 1), strict=True):
        mean, reach = days * case.right[:3], days * case.noise[:3]
        chance += np.sum(poisson.sf(mean + reach, mean) + poisson.cdf(mean - reach - 1e-6, mean))
    assert chance < 1e-5
