"""Days that are linked, as by a season or a trend, and what they say about the days to come.

A residual is a day's value less the mean of its weekday. The days are in order.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct
from scipy.signal import lfilter
from scipy.special import fdtrc, stdtrit

from .types import Array

# The weight of the latest day: from yesterday alone to a memory of about a month.
_WEIGHTS = (1, 0.3, 0.1, 0.03)


def weekday_means(values: Array, weekdays: NDArray[np.intp]) -> Array:
    """Row w is the mean of the values on weekday w, or 0 if there are none."""
    members = np.arange(7)[:, None] == weekdays
    return members / members.sum(axis=1, keepdims=True).clip(min=1) @ values


def long_run_variance(residuals: Array, fitted: int, noise: float) -> tuple[float, int, float]:
    """m × the variance of the mean of m linked days, its degrees of freedom, and a p-value.

    The mean is the slowest of a series' cosine waves, so it varies about as the next few do. If
    days are independent, those vary no more than the fast ones, which is an F test. `fitted` is
    the number of means that were taken out, and `noise` the least variance that a day can have.
    """
    squares = dct(residuals, norm="ortho")[1:] ** 2
    slow = round(0.7 * math.sqrt(len(residuals)))
    fast = len(residuals) - fitted - slow
    variance, rest = squares[:slow].mean(), squares[slow:].sum() / fast
    return float(variance), slow, float(fdtrc(slow, fast, variance / max(rest, noise)))


def trend_and_shift(residuals: Array) -> tuple[float, float, int]:
    """The sums of squares that a line and one step explain, and the first day after the step."""
    m, offsets = len(residuals), residuals - residuals.mean()
    time, before = np.arange(m) - (m - 1) / 2, np.arange(1, m)
    steps = offsets.cumsum()[:-1] ** 2 * m / (before * (m - before))
    steps[np.minimum(before, m - before) < min(7, m // 3)] = 0  # A few odd days are no shift.
    return float((time @ offsets) ** 2 / (time @ time)), float(steps.max()), int(steps.argmax()) + 1


def damped_forecast(residuals: Array, followed: Array, most: float = 1) -> tuple[Array, Array]:
    """What follows the last day, by exponential smoothing; and the errors at earlier days.

    `followed[t]` is what followed day t. The forecast is b × s, where s(t) = a × residual(t) +
    (1 − a) × s(t − 1). The weight a, and the damping b from 0 to `most`, are those that would have
    had the least squared error. With a = 1 this is an AR(1). Columns share one a and one b.
    """
    tried = []
    for weight in _WEIGHTS:
        smoothed = lfilter([weight], [1, weight - 1], residuals, axis=0)
        known = smoothed[: len(followed)]
        damping = np.clip(np.vdot(known, followed) / (np.vdot(known, known) or 1), 0, most)
        tried.append((damping * smoothed[-1], followed - damping * known))
    return min(tried, key=lambda each: np.sum(each[1] ** 2))


def monthly_cycle(residuals: Array, days_of_month: NDArray[np.intp]) -> Array:
    """What each day of the month, from 1 to 31, adds to its weekday, as paydays and bills do.

    It is two harmonics by least squares, shrunk by 1 − 1/F so that chance alone adds little.
    """
    turns = 2 * np.pi * np.outer(np.arange(31), [1, 2]) / 30.5
    waves = np.hstack([np.cos(turns), np.sin(turns)])
    known = waves[days_of_month - 1]
    cycle = waves @ np.linalg.lstsq(known, residuals, rcond=None)[0]
    fitted = cycle[days_of_month - 1]
    noise = np.var(residuals - fitted) * waves.shape[1]
    return cycle * max(1 - noise / (fitted @ fitted or 1), 0)


def independent_days(outputs: Array, horizon: int, level: float) -> tuple[float, float]:
    """Limits for the mean of the next h days if days are independent: Ȳ ± t S √(1/h + 1/m)."""
    m = len(outputs)
    half_width = (
        stdtrit(m - 1, (1 + level) / 2) * outputs.std(ddof=1) * (1 / horizon + 1 / m) ** 0.5
    )
    return float(outputs.mean() - half_width), float(outputs.mean() + half_width)


def coming_mean(
    outputs: Array, totals: Array, weekdays: NDArray[np.intp], coming: NDArray[np.intp]
) -> tuple[float, float, float]:
    """The cube root of the mean output on the `coming` weekdays, its standard error, and its
    degrees of freedom. Cube roots of skewed means are nearly normal, and allow zeros.

    The predictor is how busy the latest days were, since arrivals show a season with less noise
    than waits do. The error is that of the same forecast at every earlier day of the log. A log
    of under four times the horizon is tried on shorter stretches, and their error is scaled.
    """
    m, horizon, fitted = len(outputs), len(coming), len(np.unique(weekdays))
    stretch, usual = min(horizon, max(m // 4, 1)), weekday_means(outputs, weekdays)

    def following(values: Array) -> Array:
        return np.cbrt(np.convolve(values[1:], np.ones(stretch) / stretch, "valid"))

    residuals = np.cbrt(totals) - weekday_means(np.cbrt(totals), weekdays)[weekdays]
    followed = following(outputs) - following(usual[weekdays])
    offset, errors = damped_forecast(residuals, followed, math.inf)
    # The weekdays' means were fitted to the earlier days, and will miss the coming ones.
    optimism = (m + max(horizon, fitted)) / (m - max(stretch, fitted))
    error = math.sqrt(np.mean(errors**2) * optimism * stretch / horizon)
    centre = np.cbrt(usual[coming].mean()) + offset * stretch / horizon
    return max(float(centre), 0.0), error, m / stretch - 1
