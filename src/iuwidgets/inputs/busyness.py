"""Busy and quiet days, as an input."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import fdtrc, stdtr

from .. import _checks
from .._checks import Array, Seed
from ..core import day_factor, day_shapes
from ..core.forecasting import weekday_means
from ..core.piecewise import interval_rates, ratio
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import clock
from .base import Input, probabilities

MOST_SQUARED_CV = 1000
_MOST_LEVELS = 366
# Fewer arrivals than this in an interval are too far from normal to tell a surge from chance.
_FEWEST_ARRIVALS, _FEWEST_DAYS = 10, 5


@dataclass(frozen=True, eq=False)
class DayShapes:
    """Recorded days for simulated ones to copy.

    Attributes
    ----------
    edges, expected
        Intervals of the day, and each day's smoothed arrivals in them, days × intervals, in order.
    drawn
        The days to copy, with repeats. A copy's rate is the mean rate times its day's ratio to
        the mean of these.
    anchored
        Whether `drawn` are particular days, such as Mondays, which under carry-over come after
        the rows above them. Otherwise every day of a run is one of `drawn`.
    """

    edges: Array
    expected: Array
    drawn: NDArray[np.intp]
    anchored: bool = False

    def __post_init__(self) -> None:
        edges, drawn = _checks.edges(self.edges), np.asarray(self.drawn)
        expected = _checks.array(self.expected, "expected", ndim=2, negative=False)
        if expected.shape[1] != len(edges) - 1 or drawn.ndim != 1 or not len(drawn):
            raise InputError("Day shapes need a column for each interval, and some days to draw.")
        if drawn.dtype.kind not in "iu" or not 0 <= drawn.min() <= drawn.max() < len(expected):
            raise InputError("The days to draw must be row numbers of the day shapes.")
        vars(self).update(edges=edges, expected=expected, drawn=drawn)

    def drawing(self, drawn: NDArray[np.intp]) -> "DayShapes":
        """Other days from the same table, which resamples share to save memory."""
        other = replace(self, drawn=drawn)
        vars(other)["expected"] = self.expected
        return other

    @cached_property
    def usual(self) -> Array:
        return self.expected[self.drawn].mean(axis=0)

    @cached_property
    def levels(self) -> Array:
        """Each day's total, over the mean of those drawn."""
        return ratio(self.expected.sum(axis=1), self.usual.sum(), 1)


class Busyness(Input):
    """The factor that multiplies a whole period's arrival rate. Its mean is 1.

    It is gamma, times the level of a weekday drawn at random if weekdays differ. With `shapes`
    it is gamma times the curve of a recorded day, so it also varies within the day. A `Queue`
    reads it as the input "busyness". Use `fit_busyness` to estimate one from a log.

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
    shapes
        The recorded days that `fit_busyness` found worth copying. Their totals are the `levels`.

    Examples
    --------
    >>> busy = iu.Busyness(0.1**2)
    >>> busy.quantile([0.05, 0.95]).round(2).tolist()
    [0.84, 1.17]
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
        shapes: DayShapes | None = None,
    ) -> None:
        self.theta = self._parameters([_checks.number(squared_cv, "squared_cv")])
        self.shapes = shapes
        if shapes is not None:
            _checks.instance(shapes, "shapes", DayShapes, "those of a fitted Busyness")
            levels, shares = _grouped(shapes.levels[shapes.drawn])
        levels = _checks.array(levels, "levels", negative=False)
        shares = np.ones(len(levels)) if shares is None else shares
        shares = _checks.array(shares, "shares", negative=False)
        if not 0 < len(levels) == len(shares) <= _MOST_LEVELS or not shares @ levels > 0:
            raise InputError("levels and shares need a number for each kind of day, not all zero.")
        self.shares = shares / shares.sum()
        self.levels = levels / (self.shares @ levels)
        error = _checks.number(standard_error, "standard_error", at_least=0)
        self.covariance = np.array([[error**2]])
        self.data = data

    @property
    def sample_size(self) -> int:
        """The periods behind the fit; 0 if it is given."""
        return 0 if self.data is None else self.data.n_periods

    @property
    def squared_cv(self) -> float:
        """The variance of the gamma part."""
        return float(self.theta[0])

    @property
    def variance(self) -> float:
        """The variance of the whole factor, weekdays and recorded days included."""
        return float((1 + self.squared_cv) * (self.shares @ self.levels**2) - 1)

    def quantile(self, p: ArrayLike) -> Any:
        """The factor that the share `p` of periods stay under."""
        return day_factor.factor_quantile(
            probabilities(p), self.squared_cv, self.levels, self.shares
        )

    def sample(self, n: int, rng: Seed = None) -> Array:
        """The factors of n independent periods."""
        n = _checks.whole(n, "n", at_least=0, at_most=100_000_000)
        return self.quantile(_checks.generator(rng).random(n))

    def refit(self, observations: ArrivalData) -> "Busyness":
        """The same kind of factor, fitted to other arrivals."""
        shaped = self.shapes is not None
        weekdays = None if shaped else len(self.levels) > 1
        return fit_busyness(observations, weekdays=weekdays, shapes=shaped)

    def select(self, indices: ArrayLike) -> "Input | None":
        """The same estimator on some of its own periods, repeats allowed; None if it is given."""
        if self.shapes is None or self.data is None:
            return super().select(indices)
        other = copy.copy(self)
        other.shapes = shapes = self.shapes.drawing(self.shapes.drawn[np.asarray(indices)])
        other.levels, other.shares = _grouped(shapes.levels[shapes.drawn])
        if len(shapes.drawn) != self.sample_size:  # A resample keeps the log, to save memory.
            other.data = self.data.select(indices)
        return other

    def _parameters(self, theta: ArrayLike) -> Array:
        theta = super()._parameters(theta)
        if theta[0] > MOST_SQUARED_CV:
            raise InputError(f"squared CV must be at most {MOST_SQUARED_CV:,}, not {theta[0]:g}.")
        return theta

    def __repr__(self) -> str:
        source = f"from {self.sample_size:,} periods" if self.sample_size else "given"
        error = f" (s.e. {self.covariance[0, 0] ** 0.5:.2g})" if self.covariance.any() else ""
        kind = f"squared CV {self.squared_cv:.4g}{error}"
        if self.shapes is not None and not self.squared_cv:
            kind = "copies of recorded days"
        size = max(self.variance, 0) ** 0.5
        head = f"Day factor, {source}: {kind}, so periods differ by about {size:.0%}"
        return "\n".join([head, *(f"  {note}" for note in self.notes)])


def fit_busyness(
    data: ArrivalData, *, weekdays: bool | None = None, shapes: bool | None = False
) -> Busyness:
    """Estimate how much busier some periods are than others, beyond Poisson chance.

    By moments the squared CV is (S² − N̄) / N̄² for period totals N, and at least 0. A period that
    was watched only in part is compared with what that part would expect.

    Parameters
    ----------
    data
        Two or more observed periods.
    weekdays
        Whether to take out the differences between weekdays first, and keep them as the factor's
        `levels`. By default that is done if the periods have dates and an F test finds any.
    shapes
        Whether a simulated day copies the smoothed curve of a recorded one, in place of a gamma
        factor. That carries surges, weekday shapes and rare big days. With None it does so if the
        log shows any of those, as in `study`.

    Returns
    -------
    Busyness
        A random factor with mean 1, which `Queue` reads as the input "busyness".

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 8], [50]), 200, busyness_cv=0.2, rng=1)
    >>> round(iu.fit_busyness(data).squared_cv ** 0.5, 1)
    0.2
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    for name, switch in {"weekdays": weekdays, "shapes": shapes}.items():
        if switch is not None:
            _checks.instance(switch, name, bool, "True, False or None")
    if weekdays and data.dates is None:
        raise InputError("These periods have no dates, so their weekdays are not known.")
    totals, expected, days = data.totals.astype(float), expected_totals(data), weekdays_of(data)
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
    if shapes is not False:
        recorded, shown = recorded_days(data)
        if shapes or shown:
            fit = Busyness(0, standard_error=error, data=data, shapes=recorded)
            fit.notes = (shown,) if shown else ()
            return fit
    fit = Busyness(c, levels=levels, shares=shares, standard_error=error, data=data)
    if len(levels) > 1:
        fit.notes = (
            f"Weekdays run from {levels.min():.0%} to {levels.max():.0%} of the mean. They are "
            "kept as fixed levels, and the squared CV is what varies within a weekday.",
        )
    return fit


def recorded_days(data: ArrivalData) -> tuple[DayShapes, str]:
    """The smoothed days, and a sentence on what they show that a gamma factor cannot, or ""."""
    edges, weekdays = _well_filled(data), weekdays_of(data)
    counts, exposure = data.counts(edges).astype(float), data.exposure(edges)
    rates = interval_rates(counts, exposure)
    totals, expected = counts.sum(axis=1), exposure @ rates
    usual = ratio(weekday_means(totals, weekdays), weekday_means(expected, weekdays), 1)[weekdays]
    levels = day_shapes.day_levels(totals, expected, usual)
    surges = day_shapes.surges(counts, exposure * rates)
    smoothed = levels[:, None] * (1 + surges) * rates * np.diff(edges)
    shown = ""
    if surges.any():
        shown = "The recorded days differ in shape by more than chance, as with surges or weekends."
    elif _has_big_day(totals, expected * usual, len(np.unique(weekdays))):
        shown = "The busiest recorded day is far beyond the usual differences between days."
    shapes = DayShapes(edges, smoothed, np.arange(data.n_periods))
    return shapes, shown * (data.n_periods >= _FEWEST_DAYS)


def weekdays_of(data: ArrivalData) -> NDArray[np.intp]:
    """Each period's weekday, from 0 for Monday; all 0 if there are no dates."""
    return np.array([date.weekday() for date in data.dates or ()] or [0] * data.n_periods)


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


def _well_filled(data: ArrivalData) -> Array:
    """Edges of quarter-hours, joined until each interval expects enough arrivals."""
    edges = clock.grid(data, 96 * clock.days_spanned(data))
    arrived = np.append(0, data.counts(edges).mean(axis=0).cumsum())
    kept = [0]
    for k in range(1, len(edges)):
        if min(arrived[k] - arrived[kept[-1]], arrived[-1] - arrived[k]) >= _FEWEST_ARRIVALS:
            kept.append(k)
    return edges[[*kept, -1]]


def _has_big_day(totals: Array, expected: Array, fitted: int) -> bool:
    """Grubbs' test, at 0.5%, of the greatest log total against the others."""
    watched = expected > 0
    logs = np.log((totals[watched] + 0.5) / (expected[watched] + 0.5))
    m, top = len(logs), logs.max() - logs.mean()
    if (dof := m - fitted - 1) < 3:
        return False
    own = top**2 * m / (m - fitted)
    others = max((m * logs.var() - own) / dof, 1 / expected[watched].mean())
    return bool(m * stdtr(dof, -np.sqrt(own / others)) < 0.005)


def _grouped(levels: Array) -> tuple[Array, Array]:
    """The levels in order and their shares, with neighbours averaged if there are very many."""
    starts = np.unique(np.arange(_MOST_LEVELS) * len(levels) // _MOST_LEVELS)
    sizes = np.diff(starts, append=len(levels))
    return np.add.reduceat(np.sort(levels), starts) / sizes, sizes / len(levels)
