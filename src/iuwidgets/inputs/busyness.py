"""Busy and quiet days, as an input."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import fdtrc

from .. import _checks
from .._checks import Array, Seed
from ..core import day_factor
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import clock
from .base import Input, probabilities

MOST_SQUARED_CV = 1000


class Busyness(Input):
    """The factor that multiplies a whole period's arrival rate. Its mean is 1.

    It is gamma, times the level of a weekday drawn at random if weekdays differ.

    Parameters
    ----------
    squared_cv
        The gamma's variance, and the one parameter: 0.01 makes days differ by about 10%.
    levels, shares
        How busy each kind of day is, and how often it comes. Both are rescaled to make the mean 1.
    standard_error
        That of `squared_cv`. With 0 it is exact.
    data
        The arrivals that it was fitted to.
    """

    names = ("squared CV",)
    mean = 1.0

    def __init__(
        self,
        squared_cv: float,
        *,
        levels: ArrayLike = (1,),
        shares: ArrayLike | None = None,
        standard_error: float = 0.0,
        data: ArrivalData | None = None,
    ) -> None:
        self.theta = self._parameters([_checks.number(squared_cv, "squared_cv")])
        levels = _checks.array(levels, "levels", negative=False)
        shares = np.ones(len(levels)) if shares is None else shares
        shares = _checks.array(shares, "shares", negative=False)
        if not 0 < len(levels) == len(shares) <= 366 or not shares @ levels > 0:
            raise InputError("levels and shares need a number for each kind of day, not all zero.")
        self.shares = shares / shares.sum()
        self.levels = levels / (self.shares @ levels)
        error = _checks.number(standard_error, "standard_error", at_least=0)
        self.covariance = np.array([[error**2]])
        self.data = data

    @property
    def sample_size(self) -> int:
        return 0 if self.data is None else self.data.n_periods

    @property
    def squared_cv(self) -> float:
        return float(self.theta[0])

    @property
    def variance(self) -> float:
        """That of the whole factor, weekdays included."""
        return float((1 + self.squared_cv) * (self.shares @ self.levels**2) - 1)

    def quantile(self, p: ArrayLike) -> Any:
        return day_factor.factor_quantile(
            probabilities(p), self.squared_cv, self.levels, self.shares
        )

    def sample(self, n: int, rng: Seed = None) -> Array:
        """The factors of n independent periods."""
        n = _checks.whole(n, "n", at_least=0, at_most=100_000_000)
        return self.quantile(_checks.generator(rng).random(n))

    def at(self, theta: ArrayLike) -> "Busyness":
        other = copy.copy(self)
        other.theta = self._parameters(theta)
        return other

    def refit(self, observations: ArrivalData) -> "Busyness":
        return fit_busyness(observations, weekdays=len(self.levels) > 1)

    def _parameters(self, theta: ArrayLike) -> Array:
        theta = super()._parameters(theta)
        if theta[0] > MOST_SQUARED_CV:
            raise InputError(f"squared CV must be at most {MOST_SQUARED_CV:,}, not {theta[0]:g}.")
        return theta

    def __repr__(self) -> str:
        source = f"from {self.sample_size:,} periods" if self.sample_size else "given"
        error = f" (s.e. {self.covariance[0, 0] ** 0.5:.2g})" if self.covariance.any() else ""
        head = (
            f"Day factor, {source}: squared CV {self.squared_cv:.4g}{error}, so periods differ "
            f"by about {max(self.variance, 0) ** 0.5:.0%}"
        )
        return "\n".join([head, *(f"  {note}" for note in self.notes)])


def fit_busyness(data: ArrivalData, *, weekdays: bool | None = None) -> Busyness:
    """Estimate how much busier some periods are than others, beyond Poisson chance.

    By moments the squared CV is (S² − N̄) / N̄² for period totals N, and at least 0. A period that
    was watched only in part is compared with what that part would expect.

    Parameters
    ----------
    weekdays
        Whether to take out the differences between weekdays first, and keep them as the factor's
        `levels`. By default that is done if the periods have dates and an F test finds any.
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    if weekdays is not None:
        _checks.instance(weekdays, "weekdays", bool, "True, False or None")
    if weekdays and data.dates is None:
        raise InputError("These periods have no dates, so their weekdays are not known.")
    totals, expected = data.totals.astype(float), expected_totals(data)
    days = np.array([date.weekday() for date in data.dates or ()] or [0] * len(totals))
    totals, days, expected = totals[expected > 0], days[expected > 0], expected[expected > 0]
    if len(totals) < 2:
        raise InputError(
            "A day factor compares periods, so it needs at least two, and some arrivals. To "
            "assume one, pass Busyness(0.01) for days that differ by about 10%."
        )
    _, kinds, sizes = np.unique(days, return_inverse=True, return_counts=True)
    if weekdays is None:
        weekdays = _differ(totals / expected, kinds)
    c = total = day_factor.squared_cv(totals, expected)
    levels, shares = np.ones(1), np.ones(1)
    if weekdays and 1 < len(sizes) < len(totals):
        means, shares = np.bincount(kinds, totals) / np.bincount(kinds, expected), sizes / len(days)
        expected = expected * means[kinds]
        c = day_factor.squared_cv(totals, expected, len(means))
        levels = day_factor.shrink_levels(means, shares, c, total)
    error = day_factor.squared_cv_variance(c, expected, len(levels)) ** 0.5
    fit = Busyness(c, levels=levels, shares=shares, standard_error=error, data=data)
    if len(levels) > 1:
        fit.notes = (
            f"Weekdays run from {levels.min():.0%} to {levels.max():.0%} of the mean. They are "
            "kept as fixed levels, and the squared CV is what varies within a weekday.",
        )
    return fit


def expected_totals(data: ArrivalData) -> Array:
    """The arrivals that each period would have on average, in the time that it was watched."""
    if data.observed is None:
        return np.full(data.n_periods, data.total / data.n_periods)
    edges = clock.grid(data, 24 * clock.days_spanned(data))
    watched = data.exposure(edges)
    return watched @ (data.counts(edges).sum(axis=0) / watched.sum(axis=0).clip(1e-300))


def _differ(ratios: Array, kinds: NDArray[np.intp]) -> bool:
    """The F test of equal means, at 5%."""
    sizes = np.bincount(kinds)
    between, within = len(sizes) - 1, len(ratios) - len(sizes)
    if between < 1 or within < 3:
        return False
    means = (np.bincount(kinds, ratios) / sizes)[kinds]
    noise = max(np.sum((ratios - means) ** 2) / within, 1e-24)
    return bool(fdtrc(between, within, means.var() * len(means) / between / noise) < 0.05)
