"""The piecewise-constant rate."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from .._notes import Note, Option
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import breakpoints, clock, fitting
from .rate import Rate


class PiecewiseRate(Rate):
    """A rate that is constant between edges. Its parameters are the rates.

    Parameters
    ----------
    edges, rates
        Increasing times, and the rate between each and the next.
    **details
        `covariance`, `unit` and the other keywords of `Rate`.

    Examples
    --------
    >>> iu.PiecewiseRate([8, 12, 17], [20, 12])([9, 13]).tolist()
    [20.0, 12.0]
    """

    method = "piecewise"
    _shape = "edges", "rates"

    def __init__(self, edges: ArrayLike, rates: ArrayLike, **details: Any) -> None:
        self.edges = _checks.edges(edges)
        rates = fitting.per_interval(rates, "rates", self.edges)
        super().__init__((self.edges[0], self.edges[-1]), rates, **details)
        self.names = clock.interval_names(self.edges, self.unit, self.cycle)

    @property
    def rates(self) -> Array:
        """The rate between each edge and the next."""
        return self.theta

    @cached_property
    def polynomial(self) -> PPoly:
        """The rate over its window, as a `scipy.interpolate.PPoly`."""
        return PPoly.construct_fast(self.theta[None].copy(), self.edges.copy())

    def basis(self, t: ArrayLike) -> Array:
        t = np.ravel(_checks.array(t, "t", ndim=None))
        piece = np.searchsorted(self.edges[1:-1], t, side="right")
        return (piece[:, None] == np.arange(len(self.theta))).astype(float)

    def _title(self) -> str:
        return f"Piecewise-constant rate in {len(self.theta)} piece{'s' * (len(self.theta) != 1)}"

    def _estimate(self, data: ArrivalData) -> "PiecewiseRate":
        return fit_piecewise(data, **{"edges": self.edges, **self.settings})


def fit_piecewise(
    data: ArrivalData,
    edges: ArrayLike | None = None,
    *,
    covariance: str = "auto",
    pieces: int | None = None,
    equal: bool = False,
    max_pieces: int | None = None,
) -> PiecewiseRate:
    """Fit a piecewise-constant rate by maximum likelihood.

    Each rate is count / time watched. The covariance, and `refit`, take the edges as fixed.

    Parameters
    ----------
    data
        Times or counts.
    edges
        Where the rate may change. Left out, they are change points found from the data.
    covariance
        "poisson"; "robust", from the differences between periods; or "auto", which is robust when
        `check_poisson` rejects.
    pieces
        The number of pieces. Left out, it is chosen from the data.
    equal
        Use equal intervals in place of change points; for counts, as equal as the recording allows.
    max_pieces
        The most pieces to choose. By default 12 for a day and 48 for a week, which keeps a bias
        test small; for equal intervals, 96 a day.

    Returns
    -------
    PiecewiseRate
        Steps suit a rate that jumps, and keep a bias test small. For a smooth rate use
        `fit_spline`; `score_held_out` compares the two on your data.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 50, rng=1)
    >>> rate = iu.fit_piecewise(data, pieces=2)
    >>> rate.edges.tolist(), rate.rates.round().tolist()
    ([0.0, 4.0, 8.0], [10.0, 30.0])
    """
    fit = fitting.Fitting(data, covariance)
    if edges is None:
        edges = _choose_edges(data, pieces, fitting.flag(equal, "equal"), max_pieces, fit.notes)
    elif pieces is not None or equal or max_pieces is not None:
        raise InputError("edges already fixes the pieces. Leave out pieces, equal and max_pieces.")
    edges = fit.given_edges(edges)
    rates, matrix = fit.interval_rates(edges)
    if data.total and not rates.all():
        fit.notes.append(
            f"No arrivals fell in {(rates == 0).sum()} of the {len(rates)} intervals. Their rate "
            "and variance are zero, so they add nothing to the estimated uncertainty."
        )
    return PiecewiseRate(edges, rates, **fit.details(edges, matrix, edges=edges.tolist()))


def _choose_edges(
    data: ArrivalData, pieces: int | None, equal: bool, max_pieces: int | None, notes: list[str]
) -> Array:
    limit = fitting.MAX_PARAMETERS if equal else 200
    if pieces is not None:
        pieces = _checks.whole(pieces, "pieces", at_most=limit)
    if max_pieces is None:
        days = clock.days_spanned(data)
        max_pieces = 96 * days if equal else 6 + 6 * days
    max_pieces = _checks.whole(max_pieces, "max_pieces", at_most=limit)
    choose = breakpoints.equal_intervals if equal else breakpoints.change_points
    edges = choose(data, pieces, max_pieces)
    if pieces is None and len(edges) - 1 == max_pieces:
        reached = "The limit of {most} pieces was reached. For more, raise {option}."
        notes.append(Note("most pieces", reached, most=max_pieces, option=Option("max_pieces")))
    return edges
