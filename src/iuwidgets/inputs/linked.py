"""Whether a log's busy days come in spells, and what that adds to the error of its mean."""

import math
from dataclasses import dataclass

import numpy as np

from .._checks import Array
from ..core.forecasting import long_run_variance, weekday_means
from ..data.arrival_data import ArrivalData
from .busyness import expected_totals, weekdays_of

_FEWEST_DAYS, _SIZE = 10, 0.05
FEWEST_WEEKS = 3


@dataclass(frozen=True)
class Link:
    """How a log's days are linked.

    Attributes
    ----------
    residuals
        Each day's level less that of its weekday, with the mean level as 1.
    slow_squares, waves
        The part of their sum of squares that lies in slow waves, and the number of those.
    inflation, sd
        What the link multiplies the variance of their mean by, and so adds to its error.
    days
        One more than the degrees of freedom of that error.
    """

    residuals: Array
    slow_squares: float
    waves: int
    inflation: float
    sd: float
    days: float


def find_link(data: ArrivalData) -> Link | None:
    """The link between days, or None unless an F test at 5% finds one."""
    expected = expected_totals(data)
    levels, weekdays = (data.totals / expected.clip(1e-300)), weekdays_of(data)
    levels, weekdays = levels[expected > 0], weekdays[expected > 0]
    if (m := len(levels)) < _FEWEST_DAYS:
        return None
    if m < FEWEST_WEEKS * len(np.unique(weekdays)):
        weekdays = np.zeros(m, np.intp)
    residuals = levels - weekday_means(levels, weekdays)[weekdays]
    fitted = len(np.unique(weekdays))
    poisson = 1 / expected.max()
    slow, dof, p_value = long_run_variance(residuals, fitted, poisson)
    if p_value >= _SIZE:
        return None
    within = max(float(residuals @ residuals) / (m - fitted), poisson)
    # Single days are resampled with their weekdays' differences, which are known far better.
    whole = slow + max(float(levels.var(ddof=1)) - within, 0)
    days = min(dof * (whole / slow) ** 2 + 1, m)
    return Link(residuals, dof * slow, dof, slow / within, math.sqrt((slow - within) / m), days)


def drift(data: ArrivalData) -> tuple[float, float]:
    """The relative error in the mean level that resampling single days misses, and `Link.days`."""
    link = find_link(data)
    return (0.0, data.n_periods) if link is None else (link.sd, link.days)
