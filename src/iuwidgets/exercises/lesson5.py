"""Lesson 5: input uncertainty."""

import math
from statistics import NormalDist
from typing import Annotated, Any

import numpy as np

from .._checks import Array
from ..charts.axis import Axis
from ..charts.marks import Chart, Line, Mark, bars, stair
from ._functions import STANDARD_ERRORS, Case, Function, Task, calls, shown
from ._numbers import TAKE_THE_ROOT, Key, Z
from ._pictures import Days, Picture
from ._verdict import Mistake

_RESAMPLES, _FEW = 2000, 25


def input_variance(slopes: Array, covariance: Array) -> float:
    return float(slopes @ covariance @ slopes)


def bootstrap(observations: Array, answer: Function, resamples: int, rng: Any) -> Array:
    return np.array([answer(rng.choice(observations, len(observations))) for _ in range(resamples)])


def _case(observations: list[float], resamples: int) -> Case:
    """Bootstrap the mean cube, whose mean and variance over the resamples are known."""
    data, cubes = np.array(observations), np.power(observations, 3)
    sd = math.sqrt(cubes.var() / len(data))

    def run(bootstrap: Function) -> list[float]:
        given: list[float] = []

        def answer(resample: Any) -> float:
            if np.shape(resample) != data.shape:
                raise Mistake(
                    "Give `answer` one resample at a time, with as many values as there are "
                    "observations."
                )
            if not set(resample) <= set(observations):
                raise Mistake("A resample should hold the observations' own values.")
            given.append(np.power(resample, 3).sum() / len(data))
            return given[-1]

        rng = np.random.default_rng(1)
        answers, again = (bootstrap(data, answer, n, rng) for n in (resamples, _FEW))
        if answers.shape != (resamples,) or again.shape != (_FEW,):
            raise Mistake("It should return a list with one answer for each resample.")
        if not np.isin(answers, given).all():
            raise Mistake("Call `answer` on each resample, and return just what it gives.")
        if np.allclose(answers, answers[0]):
            raise Mistake(
                "Every answer is the same. Draw with replacement, since a shuffle changes "
                "nothing, and draw afresh for each answer."
            )
        if np.array_equal(answers[:_FEW], again):
            raise Mistake("Every call gives the same. Draw from the `rng` that you are given.")
        # Among so many observations, chance does not draw the same ones twice.
        if len(data) > _FEW and len({*answers, answer(data)}) <= resamples:
            raise Mistake("Each answer needs a new resample, and the data themselves are not one.")
        return [answers.mean(), answers.std()]

    about = (
        f"With observations={shown(data, 9)}, resamples={resamples}, and the mean cube as the "
        "answer: the answers' mean and s.d."
    )
    return Case(about, run, [cubes.mean(), sd], STANDARD_ERRORS * sd / math.sqrt(resamples))


def _pile(title: str, errors: Array, *more: Mark) -> Chart:
    """A histogram of the errors of many studies, with more marks over it."""
    heights, edges = np.histogram(errors, 40, density=True)
    real = bars(
        edges[:-1], edges[1:], 0, heights, "data", "Many studies, each with new data", opacity=0.4
    )
    x, y = Axis.around("Error in the answer", errors), Axis("", 0, 1.5 * heights.max(), named=())
    return Chart(title, x, y, (real, *more), "")


def _bell(input_variance: Function | None, days: Days = 10) -> Picture:
    """The hall's four rates and its mean stay, in hours, with the response mean(λ) × τ."""
    rates, stay, rng = np.array([20, 30, 25, 20]), 5 / 60, np.random.default_rng(1)
    served = days * rates.sum()
    fitted = rng.poisson(days * rates, (4000, 4)) / days
    stays = rng.gamma(served, stay / served, 4000)
    errors = fitted.mean(axis=1) * stays - rates.mean() * stay
    title = "Can one study foresee the spread of many?"
    if input_variance is None:
        return [_pile(title, errors)], ""
    slopes = np.r_[[stays[0] / 4] * 4, fitted[0].mean()]
    covariance = np.diag(np.r_[fitted[0] / days, stays[0] ** 2 / served])
    sd = math.sqrt(input_variance(slopes, covariance).item())
    x = np.linspace(errors.min(), errors.max(), 200)
    bell = Line(
        x, [NormalDist(0, sd).pdf(each) for each in x], "input", "Your g′Ωg, from one study"
    )
    caption = f"Your s.d. from one study is {sd:.3f}. That of 4,000 studies is {errors.std():.3f}."
    return [_pile(title, errors, bell)], caption


def _resampled(bootstrap: Function | None, observations: Annotated[int, 20, 5000] = 100) -> Picture:
    """The mean wait at one server, by the Pollaczek–Khinchine formula, from its service times."""

    def wait(services: Any) -> Any:
        return 0.4 * np.mean(np.square(services), -1) / (2 * (1 - 0.4 * np.mean(services, -1)))

    rng = np.random.default_rng(1)
    studies = rng.gamma(4, 1 / 4, (2000, observations))
    errors = wait(studies) - 0.4 * 1.25 / (2 * 0.6)
    title = "Can resampling stand in for new data?"
    if bootstrap is None:
        return [_pile(title, errors)], ""
    shifts = bootstrap(studies[0], wait, _RESAMPLES, rng).reshape(_RESAMPLES) - wait(studies[0])
    heights, edges = np.histogram(shifts, 40, density=True)
    yours = Line(*stair(edges, heights), "input", "Your bootstrap, from one study")
    caption = (
        f"Your s.d. from one study is {shifts.std():.3f}. That of 2,000 studies is "
        f"{errors.std():.3f}."
    )
    return [_pile(title, errors, yours)], caption


TASKS = {
    "5.A": Task(
        input_variance,
        "one number",
        calls(
            input_variance,
            ([2.0, 3], [[4, 0], [0, 0.25]]),
            ([2.0, -3], [[4, 0.5], [0.5, 1]]),
            ([1.0, 1, 1], [[2.0] * 3] * 3),
            ([-0.03], [[0.7]]),
            ([0.3, -1.7, 2.2], [[2, -0.7, 0.3], [-0.7, 1, 0.1], [0.3, 0.1, 0.5]]),
        ),
        "Add up slope i × covariance i, j × slope j, over all i and j. `@` multiplies matrices.",
        {
            "That takes the estimates as independent. Use the covariances too.": (
                lambda g, c: g**2 @ np.diag(c)
            ),
            "That is the standard deviation. Return the variance.": (
                lambda g, c: math.sqrt(g @ c @ g)
            ),
            "The slopes come in twice, once on each side.": lambda g, c: np.sum(g @ c),
            "Each covariance takes two different slopes, i and j.": lambda g, c: np.sum(g * c * g),
            "`*` multiplies entry by entry. For matrices use `@`.": lambda g, c: g * c * g,
            "The matrix holds variances already: do not square it.": lambda g, c: g @ c**2 @ g,
        },
        _bell,
    ),
    "5.B": Task(
        bootstrap,
        "a list with one answer for each resample",
        [
            _case([1, 2, 3, 10], 1500),
            _case([9.5, -0.5, -0.5, 2.25, 2.25, 2.25, 4, 0, 1], 1000),
            _case(list(np.random.default_rng(1).uniform(-3, 3, 120)), 300),
        ],
        "Each resample draws len(observations) of them at random, with replacement.",
        {
            "The last observation is never drawn. rng.integers leaves out its upper end already.": (
                lambda x, answer, n, rng: [answer(rng.choice(x[:-1], len(x))) for _ in range(n)]
            ),
        },
        _resampled,
    ),
}


_ARRIVALS_SD, _SERVICE_SD = 0.2 * 2, 3 * 0.1
_INPUT_SD = math.hypot(_ARRIVALS_SD, _SERVICE_SD)
_NOISE = 2 / math.sqrt(100)


KEYS = {
    "5.1": Key(
        _INPUT_SD,
        "Each contribution is (slope × standard error)².",
        {
            _INPUT_SD**2: TAKE_THE_ROOT,
            _ARRIVALS_SD + _SERVICE_SD: "Variances add; standard deviations do not.",
            math.hypot(2, 0.1): "Multiply each standard error by its slope first.",
        },
    ),
    "5.2": Key(
        Z * math.hypot(_INPUT_SD, _NOISE),
        "Add S²/n to the input variance, take the root, and multiply by 1.96.",
        {
            Z * _NOISE: "That is the usual interval. Add the input variance.",
            Z * _INPUT_SD: "Add the simulation noise too.",
            Z * (_INPUT_SD + _NOISE): "Variances add; standard deviations do not.",
            Z * math.hypot(_INPUT_SD, 2): "The estimate is a mean: divide S² by n.",
        },
    ),
    "5.3": Key(
        math.hypot(_ARRIVALS_SD / 2, _SERVICE_SD),
        "Four times the data divides that input's contribution by four, and leaves the other.",
        {
            _INPUT_SD / 2: "That takes four times the data on both inputs.",
            math.hypot(_ARRIVALS_SD / 4, _SERVICE_SD): "It is the variance that falls fourfold.",
            math.hypot(_ARRIVALS_SD, _SERVICE_SD / 2): "The other input would gain you more.",
        },
    ),
}
