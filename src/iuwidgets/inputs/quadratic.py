"""The piecewise-quadratic rate: a smooth curve that keeps each interval's mean."""

from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .. import _checks
from ..core.quadratic_rate import quadratic_rate
from ..data.arrival_data import ArrivalData
from . import clock, fitting
from .rate import Rate


class QuadraticRate(Rate):
    """A continuous, piecewise-quadratic rate. Its parameters are the intervals' mean rates.

    It is the smoothest curve with these means, but for a corner wherever it would be negative.

    Parameters
    ----------
    edges, means
        Increasing times, and the mean rate between each and the next.
    cyclic
        The two ends have the same value and slope. Otherwise the rate is level at both.
    **details
        `covariance`, `unit` and the other keywords of `Rate`.

    Examples
    --------
    >>> rate = iu.QuadraticRate([0, 1, 2], [10, 20])
    >>> round(float(rate(1)), 2), round(float(rate.integral(1)), 2)
    (15.0, 10.0)
    """

    method = "quadratic"
    _shape = "edges", "means", "cyclic"

    def __init__(
        self, edges: ArrayLike, means: ArrayLike, *, cyclic: bool = False, **details: Any
    ) -> None:
        self.edges = _checks.edges(edges)
        self.cyclic = fitting.flag(cyclic, "cyclic")
        means = fitting.per_interval(means, "means", self.edges)
        super().__init__((self.edges[0], self.edges[-1]), means, **details)
        self.names = clock.interval_names(self.edges, self.unit, self.cycle)

    @property
    def means(self) -> _checks.Array:
        """The mean rate between each edge and the next."""
        return self.theta

    @cached_property
    def polynomial(self) -> PPoly:
        """The rate over its window, as a `scipy.interpolate.PPoly`."""
        return quadratic_rate(self.edges, self.theta, self.cyclic)

    def _title(self) -> str:
        return f"Piecewise-quadratic rate in {len(self.theta)} piece{'s' * (len(self.theta) != 1)}"

    def _estimate(self, data: ArrivalData) -> "QuadraticRate":
        return fit_quadratic(data, **{"edges": self.edges, "cyclic": self.cyclic, **self.settings})


def fit_quadratic(
    data: ArrivalData,
    edges: ArrayLike | None = None,
    *,
    pieces: int | None = None,
    cyclic: bool = False,
    covariance: str = "auto",
) -> QuadraticRate:
    """Smooth a piecewise-constant fit into a `QuadraticRate` with the same interval means.

    Parameters
    ----------
    data, edges, pieces, cyclic, covariance
        As in `fit_linear`.

    Returns
    -------
    QuadraticRate
        It keeps each interval's count exactly. `fit_spline` instead smooths the counts too.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 50, rng=1)
    >>> iu.fit_quadratic(data, pieces=2).means.round().tolist()
    [10.0, 30.0]
    """
    fit, cyclic = fitting.Fitting(data, covariance), fitting.flag(cyclic, "cyclic")
    edges = fit.given_or_equal_edges(edges, pieces)
    means, matrix = fit.interval_rates(edges)
    details = fit.details(edges, matrix, edges=edges.tolist(), cyclic=cyclic)
    return QuadraticRate(edges, means, cyclic=cyclic, **details)
