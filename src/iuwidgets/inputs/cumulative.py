"""The rate whose integral interpolates the observed cumulative arrivals."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from ..core.cumulative_rate import pooled_cumulative
from ..core.piecewise import ratio
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import clock, fitting, watching
from .rate import Rate


class CumulativeRate(Rate):
    """A rate given by its integral Λ(t), which runs straight from knot to knot.

    There may be a knot for every arrival, too many to be parameters. The parameters are the mean
    rates between `edges`, and each scales the detail inside its interval.

    Parameters
    ----------
    knots, cumulative
        Increasing times, and Λ at each, starting from 0.
    edges
        Some of the knots, among them the first and the last. By default only those two.
    **details
        `covariance`, `unit` and the other keywords of `Rate`.

    Examples
    --------
    >>> iu.CumulativeRate([0, 2, 3], [0, 10, 30])([1, 2.5]).tolist()
    [5.0, 20.0]
    """

    method = "cumulative"
    _shape = "knots", "cumulative", "edges"

    def __init__(
        self,
        knots: ArrayLike,
        cumulative: ArrayLike,
        *,
        edges: ArrayLike | None = None,
        **details: Any,
    ) -> None:
        self.knots = knots = _checks.edges(knots, "knots")
        cumulative = _checks.array(cumulative, "cumulative")
        if len(cumulative) != len(knots) or cumulative[0] != 0 or (np.diff(cumulative) < 0).any():
            raise InputError("cumulative needs a value for each knot, from 0 and never falling.")
        self.edges = edges = _checks.edges(knots[[0, -1]] if edges is None else edges)
        if not np.isin(edges, knots).all() or (edges[[0, -1]] != knots[[0, -1]]).any():
            raise InputError("edges must be some of the knots, among them the first and the last.")
        means = np.diff(cumulative[np.searchsorted(knots, edges)]) / np.diff(edges)
        super().__init__((knots[0], knots[-1]), _checks.array(means, "The rate"), **details)
        self.names = clock.interval_names(edges, self.unit, self.cycle)
        self._interval = np.searchsorted(edges[1:-1], knots[:-1], side="right")
        rates, mean = np.diff(cumulative) / np.diff(knots), means[self._interval]
        self._detail = ratio(rates, mean, otherwise=1)

    @property
    def cumulative(self) -> Array:
        """Λ at each knot."""
        return np.concatenate([[0], np.cumsum(self.polynomial.c[0] * np.diff(self.knots))])

    @cached_property
    def polynomial(self) -> PPoly:
        """The rate over its window, as a `scipy.interpolate.PPoly`."""
        rates = self.theta[self._interval] * self._detail
        return PPoly.construct_fast(rates[None], self.knots.copy())

    def basis(self, t: ArrayLike) -> Array:
        t = np.ravel(_checks.array(t, "t", ndim=None))
        piece = np.searchsorted(self.knots[1:-1], t, side="right")[:, None]
        return (self._interval[piece] == np.arange(len(self.theta))) * self._detail[piece]

    def _title(self) -> str:
        return f"Interpolated cumulative rate with {len(self.knots):,} knots"

    def _estimate(self, data: ArrivalData) -> "CumulativeRate":
        return fit_cumulative(data, **self.settings)


def fit_cumulative(data: ArrivalData, *, covariance: str = "auto") -> CumulativeRate:
    """Interpolate the mean cumulative number of arrivals (Nelson and Pei 2021, (6.20)).

    It has a knot at each arrival, or for counts at each recorded edge. Λ converges as data grow,
    but its slope stays rough: use it to generate by inversion.

    Parameters
    ----------
    data
        Times or counts.
    covariance
        As in `fit_piecewise`.

    Returns
    -------
    CumulativeRate
        To look at the rate itself, use `fit_spline` or `fit_piecewise`.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 50, rng=1)
    >>> round(float(iu.fit_cumulative(data).integral(8)), -1)
    160.0
    """
    fit = fitting.Fitting(data, covariance)
    edges = clock.hours(data)
    means, matrix = fit.interval_rates(edges)
    if data.edges is None:
        knots, arrived, watched = _through_arrivals(data, edges)
        fit.notes.append(
            f"The covariance and the band describe the mean rate in each of {len(edges) - 1} "
            "intervals, not the rough detail inside them."
        )
    else:
        knots = data.edges
        arrived, watched = (table.sum(axis=0) for table in watching.tally(data, knots))
    guesses = means[np.searchsorted(edges[1:-1], knots[:-1], side="right")]
    rates = np.where(watched > 0, ratio(arrived, watched), guesses)
    cumulative = np.append(0, np.cumsum(rates * np.diff(knots)))
    return CumulativeRate(knots, cumulative, edges=edges, **fit.details(edges, matrix))


def _through_arrivals(data: ArrivalData, edges: Array) -> tuple[Array, Array, Array]:
    """Knots, with the arrivals expected and the time watched between them.

    On a clock that runs at the number of periods watching, all the arrivals are one process.
    """
    cuts, so_far = watching.time_watched(data)
    times = np.sort(np.concatenate(data.times or ()))
    distinct = np.diff(times, prepend=cuts[0]) > 1e-12 * (cuts[-1] - cuts[0])
    knots = np.unique(np.concatenate([times[distinct], edges, cuts]))
    watched = np.interp(knots, cuts, so_far)
    arrived = pooled_cumulative(np.interp(times, cuts, so_far), so_far[-1], watched)
    return knots, np.diff(arrived), np.diff(watched)
