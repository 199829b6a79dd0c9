"""Checking a student's function, and drawing with it."""

import itertools
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pytest

from iuwidgets import InputError, exercises, true_rate
from iuwidgets.exercises import _guard, check, draw, mark

each_task = pytest.mark.parametrize("name", exercises._TASKS)


@pytest.fixture
def reply(capsys):
    def ask(name, function, using=check, **options):
        assert using(name, function, **options) is None
        return capsys.readouterr().out

    yield ask
    plt.close("all")


def marks():
    return sum(len(ax.lines) + len(ax.patches) for ax in plt.gcf().axes)


@each_task
def test_each_slip_is_told_apart(name, reply):
    task = exercises._TASKS[name]
    assert reply(name, task.solution).startswith("Correct")
    for hint, slip in task.slips.items():
        assert reply(name, slip).startswith(f"Not yet. {hint}\n")


def fails(*arguments):
    return 1 / 0


BROKEN = [
    (..., "Not written yet"),
    (lambda *given: ..., "Not written yet"),
    (lambda *given: 2 * ..., "Not written yet"),
    (lambda *given: None, "no `return`"),
    (fails, "ZeroDivisionError: division by zero\n  in the line: return 1 / 0"),
    (lambda *given: sys.exit(), "Your function raised"),
    (lambda: 1, "must take ("),
    (3.5, "no brackets"),
    (lambda *given: "3", "not plain numbers"),
    (lambda *given: [1, [2, 3]], "not plain numbers"),
    (lambda *given: 1j, "not plain numbers"),
    (lambda *given: (x for x in given), "not plain numbers"),
    (lambda *given: np.log(-1.0), "nan"),
    (lambda *given: np.ones((2, 3, 4)), "It should return"),
]


@each_task
def test_a_broken_function_is_explained(name, reply):
    for function, words in BROKEN:
        assert words in reply(name, function)
    for shape in ((), 0, (0, 0), (5, 1)):
        assert reply(name, lambda *given, shape=shape: np.zeros(shape)).startswith("Not yet.")


@each_task
def test_a_picture_is_drawn_whatever_the_function_does(name, reply):
    solution = exercises._TASKS[name].solution
    assert f"Write {solution.__name__}()" in reply(name, lambda *given: ..., draw)
    bare = marks()
    assert "Not yet" in reply(name, lambda *given: np.ones((2, 3, 4)), draw)
    assert marks() == bare
    assert "Not yet" not in reply(name, solution, draw)
    assert marks() > bare


def test_the_picture_comes_from_the_students_function(reply):
    def doubled(times, days, edges):
        return 2 * np.histogram(times, edges)[0] / days / np.diff(edges)

    assert "its mistake" in reply("2.A", doubled, draw, pieces=1, days=100)
    area = true_rate("peak").integral(24)
    heights = plt.gca().lines[-1].get_ydata()
    assert heights == pytest.approx(2 * area / 24, rel=4 / np.sqrt(100 * area))


@pytest.mark.parametrize("options", [{"pieces": 0}, {"pieces": 2.5}, {"days": 1e9}, {"peices": 3}])
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        draw("2.A", ..., **options)


def test_a_wrong_answer_shows_the_case(reply):
    assert reply("5.A", lambda slopes, covariance: 7).endswith(
        "With slopes=[2, 3], covariance=[[4, 0], [0, 0.25]]\n"
        "  yours gives 7\n  it should be 18.25\n"
    )


def test_a_function_cannot_spoil_the_cases_or_flood_the_page(reply):
    def spoils(counts):
        counts[:] = 1
        return counts[0]

    reply("8.A", spoils)
    assert reply("8.A", lambda x: x.var(axis=0, ddof=1) / x.mean(axis=0)).startswith("Correct")
    assert reply("4.A", lambda *given: print("here") or []).count("here") == 20


def spins(*given):
    while True: pass  # noqa: E701  # fmt: skip


def swallows(*given):
    while True:
        try:  # noqa: SIM105
            abs(1)
        except:  # noqa: E722
            pass


def hoards(*given):
    return [x for x in itertools.count() if print(x)]


def sleeps(*given):
    while True:
        time.sleep(0.01)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(_guard, "_FIRST_CALL", 0.02)


@pytest.mark.parametrize(
    "function", [spins, swallows, hoards, sleeps, lambda *given: sum(x for x in itertools.count())]
)
def test_an_endless_loop_is_stopped_with_a_hint(function, reply, impatient):
    tracer = sys.gettrace()
    lines = reply("4.A", function).splitlines()
    assert "never to end" in lines[-1]
    assert len(lines) <= 21
    assert "never to end" in reply("2.A", function, draw)
    with ThreadPoolExecutor() as pool:
        assert "never to end" in pool.submit(mark, "1.A", function).result().message
    assert sys.gettrace() is tracer


def test_slow_work_before_a_loop_is_not_taken_for_an_endless_one(impatient):
    def imports_first(slopes, covariance):
        time.sleep(0.25)
        return sum(slopes[i] * covariance[i] @ slopes for i in range(len(slopes)))

    assert mark("5.A", imports_first)


def test_mark_gives_what_check_prints_and_prints_nothing(reply, capsys):
    def talks(covariance, hessian):
        print("here")
        print("a warning", file=sys.stderr)
        return np.sum(covariance * hessian) / 2

    for name, answer, correct in [("6.A", talks, True), ("6.A", max, False), ("1.1", 0.05, True)]:
        verdict = mark(name, answer)
        assert capsys.readouterr() == ("", "")
        assert verdict.correct is bool(verdict) is correct
        assert reply(name, answer).endswith(f"{verdict.message}\n")
    assert not any(mark(name).attempted for name in ("1.1", "1.A"))


def test_a_design_with_too_few_rows_is_told_how_many(reply):
    def no_corners(k, reach):
        return np.vstack([reach * np.eye(k), -reach * np.eye(k), np.zeros(k)])

    assert "should return 9 rows here, but gave 5" in reply("6.B", no_corners)
