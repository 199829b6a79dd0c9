"""Checking a student's function, and drawing with it."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

from iuwidgets import InputError, exercises, true_rate
from iuwidgets.exercises import check, draw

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
    assert reply("4.A", lambda *given: print("here") or []).count("here") == 3


def thinner(*, gap=lambda highest: 1 / highest, stale=False, overshoot=False, stuck=False):
    """Thinning as students write it, and get it wrong."""

    def thin(rate, highest, end, rng):
        t, last, kept = 0, 0, []
        while t < end:
            t += 0 if stuck else rng.exponential(gap(highest))
            if rng.random() < rate(last if stale else t) / highest and (overshoot or t < end):
                kept.append(last := t)
        return kept

    return thin


def at_the_current_rate(rate, highest, end, rng):
    t, kept = 0, []
    while (t := t + rng.exponential(1 / rate(t))) < end:
        kept.append(t)
    return kept


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (thinner(), "Correct"),
        (thinner(stale=True), "classic mistake"),
        (at_the_current_rate, "classic mistake"),
        (thinner(gap=lambda highest: highest), "mean gap"),
        (thinner(overshoot=True), "after `end`"),
        (thinner(stuck=True), "never to end"),
        (lambda *given: thinner()(*given[:3], np.random.default_rng(1)), "Every day is the same"),
    ],
)
def test_thinning_is_judged_by_its_distribution(reply, function, words):
    assert words in reply("4.A", function)


@pytest.mark.parametrize("seed", range(10))
def test_right_thinning_passes_on_any_stream(reply, seed):
    rng = np.random.default_rng(seed)
    assert reply("4.A", lambda *given: thinner()(*given[:3], rng)).startswith("Correct")


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x, f, n, rng: [f(x[i]) for i in rng.integers(len(x), size=(n, len(x)))], "Correct"),
        (lambda x, f, n, rng: [f(rng.permutation(x)) for _ in range(n)], "with replacement"),
        (lambda x, f, n, rng: [f(rng.choice(x, n)) for _ in range(n)], "as many values"),
        (lambda x, f, n, rng: [f(rng.choice(len(x), len(x))) for _ in range(n)], "own values"),
        (lambda x, f, n, rng: f(rng.choice(x, len(x))), "one answer for each"),
    ],
)
def test_the_bootstrap_is_judged_by_its_resamples(reply, function, words):
    assert words in reply("5.B", function)
