"""The piecewise-linear rate."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from ..core.bsplines import linear_basis
from ..core.penalised_likelihood import maximise, sensitivity
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import _blas, clock, fitting, watching
from .rate import Rate


class LinearRate(Rate):
    """A rate that runs straight from knot to knot. Its parameters are the rates at the knots.

    Parameters
    ----------
    knots, rates
        Increasing times, and the rate at each.
    cyclic
        The last rate equals the first, and is not a parameter of its own.
    **details
        `covariance`, `unit` and the other keywords of `Rate`.

    Examples
    --------
    >>> float(iu.LinearRate([0, 10], [0, 20])(2.5))
    5.0
    """

    method = "linear"
    _shape = "knots", "rates", "cyclic"

    def __init__(
        self, knots: ArrayLike, rates: ArrayLike, *, cyclic: bool = False, **details: Any
    ) -> None:
        self.knots = _checks.edges(knots, "knots")
        self.cyclic = fitting.flag(cyclic, "cyclic")
        rates = _checks.array(rates, "rates", negative=False)
        if len(rates) != len(self.knots):
            raise InputError(
                f"rates needs one value for each of the {len(self.knots)} knots, not {len(rates)}."
            )
        if cyclic and rates[0] != rates[-1]:
            raise InputError(f"A cyclic rate must end at {rates[0]:g}, not at {rates[-1]:g}.")
        self._basis = linear_basis(self.knots, self.cyclic)
        super().__init__((self.knots[0], self.knots[-1]), rates[: self._basis.size], **details)
        self.names = tuple(clock.time_names(self.knots, self.unit, self.cycle)[: len(self.theta)])

    @property
    def rates(self) -> Array:
        """The rate at each knot."""
        return self.theta[self._basis.owners]

    @cached_property
    def polynomial(self) -> PPoly:
        """The rate over its window, as a `scipy.interpolate.PPoly`."""
        slopes = np.diff(self.rates) / np.diff(self.knots)
        return PPoly.construct_fast(np.array([slopes, self.rates[:-1]]), self.knots.copy())

    def basis(self, t: ArrayLike) -> Array:
        return self._basis.values(np.ravel(_checks.array(t, "t", ndim=None))).toarray()

    def _title(self) -> str:
        return f"Piecewise-linear rate with {len(self.knots)} knots"

    def _estimate(self, data: ArrivalData) -> "LinearRate":
        return fit_linear(data, **{"edges": self.knots, "cyclic": self.cyclic, **self.settings})


@_blas.one_thread()
def fit_linear(
    data: ArrivalData,
    edges: ArrayLike | None = None,
    *,
    pieces: int | None = None,
    cyclic: bool = False,
    covariance: str = "auto",
) -> LinearRate:
    """Fit a continuous piecewise-linear rate by maximum likelihood (Zheng and Glynn 2017).

    The ends are free unless `cyclic`. Where counts leave several rates equally likely, as they do
    with a knot at every recorded edge, the fit is the one that changes least.

    Parameters
    ----------
    data
        Times or counts.
    edges, pieces
        The knots, or a number of equal intervals. By default the best number of equal intervals
        for a piecewise-constant rate, as in Morgan (2018, §5.5.1).
    cyclic
        Make the rate end where it starts.
    covariance
        As in `fit_piecewise`.

    Returns
    -------
    LinearRate
        For steps use `fit_piecewise`, and for a smooth curve `fit_spline`.

    Examples
    --------
    >>> data = iu.generate(iu.LinearRate([0, 8], [10, 50]), 50, rng=1)
    >>> iu.fit_linear(data, pieces=1).rates.round(-1).tolist()
    [10.0, 50.0]
    """
    fit, cyclic = fitting.Fitting(data, covariance), fitting.flag(cyclic, "cyclic")
    knots = fit.given_or_equal_edges(edges, pieces, at_most=700)
    basis = linear_basis(knots, cyclic)
    likelihood = watching.likelihood(data, basis)
    # A slight cost on change settles what counts, or time that nobody watched, leave open.
    cost = np.full(len(knots) - 1, 0 if data.edges is None else 1e-6 * likelihood.scale)
    if likelihood.total:
        cost = cost + (2 * watching.share_unobserved(data, knots) / likelihood.flat[0]) ** 2
    root = np.sqrt(cost)[:, None] * basis.differences(1)
    rates = likelihood.rescaled(maximise(likelihood, root))
    inverse = sensitivity(rates, likelihood.information(rates), root, likelihood.scale)
    matrix = fit.sandwich(likelihood, rates, inverse)[0]
    details = fit.details(knots, matrix, edges=knots.tolist(), cyclic=cyclic)
    return LinearRate(knots, rates[basis.owners], cyclic=cyclic, **details)
