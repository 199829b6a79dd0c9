"""Checks the answers to the lessons' exercises. Students: this file gives the answers away."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist, mean, pvariance, variance
from typing import Any

import numpy as np

import iuwidgets as iu

from .. import _checks

_NORMAL = NormalDist()
_Z = _NORMAL.inv_cdf(0.975)


@dataclass(frozen=True)
class _Key:
    """The right value, a hint, and a better hint for each value that a likely slip gives."""

    right: float
    hint: str
    slips: Mapping[float, str] = field(default_factory=dict)
    tolerance: float = 0.01


def check(exercise: str, answer: Any = ...) -> None:
    """Print whether the answer to an exercise such as "1.2" is right, and a hint if it is not.

    An answer is one number. Three significant figures are enough, and a count must be exact.
    """
    work_out = _KEYS[_checks.choice(exercise, "exercise", _KEYS)]
    if answer is ... or answer is None:
        print("Not answered yet. Put your answer in place of the dots, and run this again.")
    else:
        print(_verdict(work_out(), answer))


def _verdict(key: _Key, answer: Any) -> str:
    try:
        given = float(np.asarray(answer).item())
    except (TypeError, ValueError, OverflowError):
        return f"The answer should be one number, such as 2.5. Hint: {key.hint}"

    def near(value: float) -> bool:
        return abs(given - value) <= (key.tolerance + 1e-9) * abs(value)

    if near(key.right):
        return "Correct."
    for value, hint in key.slips.items():
        if near(value):
            return f"Not yet. {hint}"
    if 0 < key.right < 1 and near(100 * key.right):
        return "Not yet. That looks like a percentage: divide it by 100."
    return f"Not yet. Hint: {key.hint}"


_KEYS: dict[str, Callable[[], _Key]] = {}
_TAKE_THE_ROOT = "That is the variance. Take its square root."


def _exercise(name: str) -> Callable[[Callable[[], _Key]], None]:
    return lambda work_out: _KEYS.__setitem__(name, work_out)


@_exercise("1.1")
def _noise() -> _Key:
    return _Key(
        math.sqrt(5 / 2000),
        "One count has variance λτ, and a mean of n counts has variance λτ/n.",
        {
            5 / 2000: _TAKE_THE_ROOT,
            math.sqrt(5): "That is for one replication. The answer is a mean of 2,000.",
            5 / math.sqrt(2000): "A Poisson count's mean is its variance, not its s.d.",
        },
    )


@_exercise("1.2")
def _break_even() -> _Key:
    return _Key(
        5 / (2 * 5**2 / 1000),
        "Set λτ/n equal to 2(λτ)²/m, and solve for n.",
        {
            5 / (5**2 / 1000): "Two inputs are estimated, so the input variance has a factor 2.",
            5 / (2 * 5 / 1000): "The input variance has (λτ)², not λτ.",
        },
    )


@_exercise("1.3")
def _coverage() -> _Key:
    reach = _Z * math.sqrt(5 / 500) / math.sqrt(5 / 500 + 2 * 5**2 / 100)
    return _Key(
        2 * _NORMAL.cdf(reach) - 1,
        "Measure the usual half-width in standard deviations of the whole error.",
        {
            0.95: "That is what the interval promises. It leaves out the input variance.",
            _NORMAL.cdf(reach): "The error can be too large on either side: take off both tails.",
            2 - 2 * _NORMAL.cdf(reach): "That is the chance of missing the truth.",
        },
        tolerance=0.02,
    )


_SHOP_COUNTS = 12, 9, 14, 11, 16


@_exercise("2.1")
def _piece_rate() -> _Key:
    return _Key(
        mean(_SHOP_COUNTS) / 2.5,
        "Divide all the arrivals by all the hours for which the piece was watched.",
        {
            mean(_SHOP_COUNTS): "That is the count a day. Divide by the piece's width too.",
            sum(_SHOP_COUNTS) / 2.5: "The piece was watched on five days. Divide by those too.",
            mean(_SHOP_COUNTS) / 2.3: "Two hours and 30 minutes is 2.5 hours.",
        },
    )


@_exercise("2.2")
def _piece_error() -> _Key:
    rate = mean(_SHOP_COUNTS) / 2.5
    return _Key(
        math.sqrt(rate / (5 * 2.5)),
        "The variance is the rate divided by (days × width).",
        {
            rate / (5 * 2.5): _TAKE_THE_ROOT,
            math.sqrt(rate / 5): "Divide by the piece's width as well as by the days.",
            math.sqrt(variance(_SHOP_COUNTS) / 5) / 2.5: "That uses the counts' sample variance. "
            "Use the Poisson formula.",
        },
    )


@_exercise("2.3")
def _equal_pieces() -> _Key:
    data = iu.generate(iu.true_rate("humps"), 30, rng=2)
    best = len(iu.fit_piecewise(data, equal=True, max_pieces=48).rates)
    return _Key(
        best,
        "data.counts(edges) has a row for each day. Add the days up before you square.",
        {best - 1: "Python counts positions from 0, but k starts at 1."},
        tolerance=0,
    )


@_exercise("3.1")
def _at_a_knot() -> _Key:
    return _Key(
        (3 + 4 * 9 + 6) / 6,
        "Multiply each coefficient by its B-spline's height at the knot, and add.",
        {
            9: "The two neighbouring B-splines are above zero there too.",
            (3 + 9 + 6) / 3: "The middle B-spline counts four times as much as each neighbour.",
            3 + 9 + 6: "Multiply each coefficient by its B-spline's height first.",
        },
    )


@_exercise("3.2")
def _roughness() -> _Key:
    return _Key(
        24 * (2 / 8) ** 2,
        "Differentiate twice, square, and integrate from 0 to 24.",
        {
            24 * 2 / 8: "Square the second derivative before you integrate.",
            (2 / 8) ** 2: "Now integrate that constant over the 24 hours.",
            24 / 8**2: "The second derivative of t² is 2, not 1.",
        },
    )


@_exercise("3.3")
def _spline_against_bins() -> _Key:
    truth = iu.true_rate("humps")
    data = iu.generate(truth, 10, rng=3)
    spline = iu.fit_error(iu.fit_spline(data), truth).delta
    hourly = iu.fit_error(iu.fit_piecewise(data, range(25)), truth).delta
    return _Key(
        spline / hourly,
        "Hourly pieces have edges=range(25), and iu.fit_error(fit, truth).delta is δ.",
        {
            hourly / spline: "That is upside down: the spline's error goes on top.",
            spline: "That is the spline's δ. Divide it by that of the hourly pieces.",
        },
        tolerance=0.02,
    )


@_exercise("4.1")
def _keeping() -> _Key:
    return _Key(
        (2 + 4) / 8,
        "Divide the rate by the majoriser. At which time?",
        {
            (2 + 1) / 8: "That is the classic mistake. Use the rate at the candidate's own time.",
            1 - (2 + 4) / 8: "That is the chance that it is thinned.",
        },
    )


@_exercise("4.2")
def _efficiency() -> _Key:
    area = 2 * 6 + 6**2 / 2
    return _Key(
        area / (3 * 5 + 3 * 8),
        "Each step is as high as the rate gets within it. Compare the two areas.",
        {
            area / (6 * 8): "That is for the constant majoriser. The first step can be lower.",
            area / (3 * 2 + 3 * 5): "A step must clear the rate at its highest, not at its start.",
            (3 * 5 + 3 * 8) / area: "That is upside down: an efficiency is at most 1.",
        },
    )


@_exercise("4.3")
def _inverting() -> _Key:
    return _Key(
        math.sqrt(4 + 2 * 10.5) - 2,
        "Integrate the rate to get Λ(t), then solve Λ(t) = 10.5.",
        {
            10.5 - 2: "That solves λ(t) = 10.5. Invert the cumulative rate, Λ.",
            2 * 10.5 + 10.5**2 / 2: "That is Λ(10.5). Go the other way, from a level to a time.",
            math.sqrt(1 + 10.5) - 1: "The integral of t is t²/2.",
        },
    )


_ARRIVALS_SD, _SERVICE_SD = 0.2 * 2, 3 * 0.1
_INPUT_SD = math.hypot(_ARRIVALS_SD, _SERVICE_SD)


@_exercise("5.1")
def _taylor() -> _Key:
    return _Key(
        _INPUT_SD,
        "Each contribution is (slope × standard error)².",
        {
            _INPUT_SD**2: _TAKE_THE_ROOT,
            _ARRIVALS_SD + _SERVICE_SD: "Variances add; standard deviations do not.",
            math.hypot(2, 0.1): "Multiply each standard error by its slope first.",
        },
    )


@_exercise("5.2")
def _honest_interval() -> _Key:
    noise = 2 / math.sqrt(100)
    return _Key(
        _Z * math.hypot(_INPUT_SD, noise),
        "Add S²/n to the input variance, take the root, and multiply by 1.96.",
        {
            _Z * noise: "That is the usual interval. Add the input variance.",
            _Z * _INPUT_SD: "Add the simulation noise too.",
            _Z * (_INPUT_SD + noise): "Variances add; standard deviations do not.",
            _Z * math.hypot(_INPUT_SD, 2): "The estimate is a mean: divide S² by n.",
        },
    )


@_exercise("5.3")
def _more_of_one() -> _Key:
    return _Key(
        math.hypot(_ARRIVALS_SD / 2, _SERVICE_SD),
        "Four times the data divides that input's contribution by four, and leaves the other.",
        {
            _INPUT_SD / 2: "That takes four times the data on both inputs.",
            math.hypot(_ARRIVALS_SD / 4, _SERVICE_SD): "It is the variance that falls fourfold.",
            math.hypot(_ARRIVALS_SD, _SERVICE_SD / 2): "The other input would gain you more.",
        },
    )


@_exercise("6.1")
def _delta_bias() -> _Key:
    curvature, spread = 6 * 2, 2**2 / 20
    return _Key(
        curvature * spread / 2,
        "Take half of η″(θ) × the variance of a mean of 20 observations.",
        {
            curvature * spread: "The Taylor series has a ½ in front of this term.",
            curvature * 2**2 / 2: "That is for one observation. The estimate is a mean of 20.",
            curvature * (2 / 20) / 2: "An exponential's variance is the square of its mean.",
        },
    )


@_exercise("6.2")
def _narrower() -> _Key:
    return _Key(
        50 * 2**4,
        "Keep a²√r the same.",
        {
            50 * 2: "The standard error goes as 1/a², and only as 1/√r.",
            50 * 2**2: "The standard error is four times as large, and it falls only as 1/√r.",
        },
    )


@_exercise("6.3")
def _powerful_enough() -> _Key:
    relevant, t = math.sqrt(0.3 * 2**2), _Z + _NORMAL.inv_cdf(0.8)
    return _Key(
        relevant / t,
        "Work out γ from the input variance. It must be 1.96 + 0.84 standard errors from zero.",
        {
            relevant: "That is γ. Now find the standard error that would detect it.",
            relevant / _Z: "That gives a power of only 50%.",
            0.3 * 2 / t: "The 0.3 is inside the square root.",
            math.sqrt(0.3 * 2) / t: "2 is the standard deviation, so the variance is 4.",
        },
    )


@_exercise("7.1")
def _peak_utilisation() -> _Key:
    load = 160 * 8 / 60
    return _Key(
        load / 19,
        "The load is rate × mean service time, in one time unit.",
        {
            load: "That is the load. Share it among the agents.",
            60 * load / 19: "The rate is for an hour, but the call time is in minutes.",
            19 / load: "That is upside down: divide the load by the agents.",
        },
    )


@_exercise("7.2")
def _larger_study() -> _Key:
    squared = 0.2**2 + 0.6**2 / 4 + (0.3 / 4) ** 2
    return _Key(
        math.sqrt(squared),
        "Noise stays, the input variance falls as 1/m, and so does the bias before it is squared.",
        {
            squared: "That is the mean squared error. Take its square root.",
            math.hypot(0.2, 0.6, 0.3) / 2: "More data leave the simulation noise as it was.",
            math.hypot(0.2, 0.6 / 2, 0.3 / 2): "The bias falls as 1/m, so its square as 1/m².",
        },
    )


@_exercise("7.3")
def _further_days() -> _Key:
    return _Key(
        10 * 3**2 - 10,
        "The variance falls as 1/m, so the standard deviation falls as 1/√m.",
        {
            10 * 3**2: "That is the total. You have 10 of those days already.",
            **dict.fromkeys(
                (10 * 3, 10 * 3 - 10), "A third of the s.d. is a ninth of the variance."
            ),
        },
    )


@_exercise("7.4")
def _fewest_agents() -> _Key:
    inputs = iu.scenarios.get("call_centre").fit(10, rng=1)

    def late(agents: int) -> float:
        model = iu.Queue(agents, "late_fraction", threshold=1 / 60)
        return float(iu.simulate(model, inputs, 500, rng=1).mean())

    fewest = next(agents for agents in range(19, 60) if late(agents) <= 0.05)
    return _Key(
        fewest,
        "Try each number of agents in turn, with a threshold of 1/60 of an hour.",
        {
            fewest - 1: "With that many, more than 5% of the callers still wait over a minute.",
            fewest + 1: "That meets the target, but so would fewer. Is the threshold 1/60?",
        },
        tolerance=0,
    )


@_exercise("8.1")
def _dispersion() -> _Key:
    counts = 31, 45, 28, 52, 39, 45
    return _Key(
        variance(counts) / mean(counts),
        "Divide the counts' sample variance by their mean.",
        {
            pvariance(counts) / mean(counts): "A sample variance divides by m − 1: use ddof=1.",
            math.sqrt(variance(counts)) / mean(counts): "Use the variance, not the s.d.",
        },
    )


@_exercise("8.2")
def _understated() -> _Key:
    ratio = 1 + 0.1**2 * 400
    return _Key(
        math.sqrt(ratio),
        "Work out variance ÷ mean for a day's total. A standard error goes as its square root.",
        {
            ratio: "That is the ratio of the variances. Take its square root.",
            math.sqrt(ratio - 1): "The Poisson variance is still there: add the 1.",
            math.sqrt(1 + 0.1 * 400): "The formula has c², not c.",
        },
    )


@_exercise("8.3")
def _weekends() -> _Key:
    weekends, all_days = (
        iu.check_poisson(iu.read_arrivals(iu.sample_csv(), weekdays=days))
        for days in ("Sat-Sun", None)
    )
    return _Key(
        weekends.total_dispersion,
        'Read iu.sample_csv() with weekdays="Sat-Sun", and pass it to iu.check_poisson.',
        {
            all_days.total_dispersion: "That is for all seven days. Keep only the weekends.",
            weekends.overall_dispersion: "That is within intervals. Use total_dispersion.",
        },
        tolerance=0.02,
    )
