"""The penalised cubic-spline rate."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from .._notes import Note, Option
from ..core.averaged_spline import AveragedSpline
from ..core.bsplines import Basis, cubic_basis
from ..core.penalised_likelihood import Likelihood, maximise, sensitivity
from ..core.piecewise import bridge
from ..core.ric import RicPenalty
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import _blas, breakpoints, clock, fitting, watching
from .base import checked_covariance
from .rate import Rate

_CRITERIA = "adaptive", "ric"
_MAX_BASIS = 400

# The four cardinal B-splines that cover a knot span, as columns of powers from the third down.
_CARDINAL = np.array([[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 0, 3, 0], [1, 4, 1, 0]]) / 6


class SplineRate(Rate):
    """λ(t) = Σ cₖ Bₖ(t): cubic B-splines on equally spaced knots, with coefficients c ≥ 0.

    Parameters
    ----------
    coefficients
        One for each B-spline, at least four. They are the parameters, `theta`.
    window
        The start and end of the period.
    cyclic
        The last three coefficients repeat the first three, and are left out of `theta`, so the
        two ends have the same value, slope and curvature.
    penalty, effective_df
        The θ of a fit and its effective degrees of freedom, or None.
    bias_covariance
        What `band` adds to `covariance` to allow for the bias of smoothing, or None.
    **details
        `covariance`, `unit` and the other keywords of `Rate`.

    Attributes
    ----------
    knots, spacing
        All the knots, three of them beyond each end of the window, and the gap between them.
        B-spline k is positive from `knots[k]` to `knots[k + 4]`.

    Examples
    --------
    >>> rate = iu.SplineRate([0, 6, 0, 0], (0, 1))
    >>> rate([0, 1]).round(2).tolist()
    [4.0, 1.0]
    """

    method = "spline"
    _shape = "coefficients", "window", "cyclic", "penalty", "effective_df", "bias_covariance"

    def __init__(
        self,
        coefficients: ArrayLike,
        window: tuple[float, float] = (0, 24),
        *,
        cyclic: bool = False,
        penalty: float | None = None,
        effective_df: float | None = None,
        bias_covariance: ArrayLike | None = None,
        **details: Any,
    ) -> None:
        c = _checks.array(coefficients, "coefficients", negative=False)
        self.cyclic = fitting.flag(cyclic, "cyclic")
        if len(c) < 4:
            raise InputError(f"A cubic spline needs at least 4 coefficients, not {len(c)}.")
        if cyclic and (c[:3] != c[-3:]).any():
            raise InputError(
                "A cyclic spline's last three coefficients must equal its first three."
            )
        self._basis = cubic_basis(_checks.window(window), len(c), self.cyclic)
        super().__init__(window, c[: self._basis.size], **details)
        self.knots = self._basis.knots
        self.spacing = (self.window[1] - self.window[0]) / (len(c) - 3)
        self.names = tuple(f"B-spline {k + 1}" for k in range(len(self.theta)))
        self.penalty = _optional(penalty, "penalty")
        self.effective_df = _optional(effective_df, "effective_df")
        self.bias_covariance = (
            None
            if bias_covariance is None
            else checked_covariance(bias_covariance, len(self.theta))
        )

    @property
    def coefficients(self) -> Array:
        """The coefficient of each B-spline."""
        return self.theta[self._basis.owners]

    @property
    def n_basis(self) -> int:
        """The number of B-splines."""
        return len(self.knots) - 4

    @property
    def criterion(self) -> str | None:
        """How a fit's penalty was shaped: "adaptive" or "ric"."""
        return self.settings.get("criterion")

    @cached_property
    @_blas.one_thread()
    def criterion_curve(self) -> tuple[Array, Array]:
        """Increasing penalties, and the criterion at each above its least. Lower is better.

        The criterion is RIC, or for the adaptive penalty −2 log marginal likelihood.
        """
        if self.data is None:
            raise InputError("This spline is given, not fitted, so it has no criterion.")
        if _checks.choice(self.criterion, "criterion", _CRITERIA) == "ric":
            penalties, values = _ric(self.data, self._basis).curve(per_decade=6)
        else:
            penalties, values = _averaged(self.data, self._basis)[0].penalty.curve(per_decade=6)
        return penalties, values - values.min()

    @cached_property
    def polynomial(self) -> PPoly:
        """The rate over its window, as a `scipy.interpolate.PPoly`."""
        c = self.coefficients
        powers = _CARDINAL @ [c[:-3], c[1:-2], c[2:-1], c[3:]]
        scale = self.spacing ** np.arange(3, -1, -1)
        return PPoly.construct_fast(powers / scale[:, None], self._basis.breaks.copy())

    def basis(self, t: ArrayLike) -> Array:
        return self._basis.values(np.ravel(_checks.array(t, "t", ndim=None))).toarray()

    def components(self, t: ArrayLike) -> Array:
        """Each scaled B-spline cₖBₖ(t), times × `n_basis`. A row adds up to the rate."""
        _, within, is_open = self._fold(t)
        values = Basis(self.knots, 3, cyclic=False).values(within.ravel()).toarray()
        return values * self.coefficients * np.ravel(is_open)[:, None]

    def _scale(self, factor: float) -> None:
        super()._scale(factor)
        if self.bias_covariance is not None:
            self.bias_covariance = factor**2 * self.bias_covariance

    def _band_covariance(self) -> Array:
        if self.bias_covariance is None:
            return self.covariance
        return self.covariance + self.bias_covariance

    def _title(self) -> str:
        title = f"{'Cyclic spline' if self.cyclic else 'Spline'} rate with {self.n_basis} B-splines"
        if self.effective_df is None:
            return title
        return f"{title} ({self.effective_df:.1f} effective)"

    def _estimate(self, data: ArrivalData) -> "SplineRate":
        return fit_spline(data, **{"n_basis": self.n_basis, "cyclic": self.cyclic, **self.settings})


def usual_basis(data: ArrivalData) -> int:
    """The default number of B-splines for a day, and a knot an hour for anything longer."""
    days = clock.days_spanned(data)
    return 46 if days == 1 else 24 * days + 3


@_blas.one_thread()
def fit_spline(
    data: ArrivalData,
    *,
    n_basis: int = 46,
    penalty: float | None = None,
    cyclic: bool = False,
    criterion: str = "adaptive",
    covariance: str = "auto",
) -> SplineRate:
    """Fit a cubic spline by penalised maximum likelihood (Morgan et al. 2019).

    It maximises l(c) − ½θ × roughness over coefficients c ≥ 0. As θ grows the fit becomes a
    straight line, or a constant if it is cyclic.

    Parameters
    ----------
    data
        Times or counts.
    n_basis
        The number of B-splines, from 4 to 400. It limits the finest detail.
    penalty
        θ, or None to choose it by the criterion. Each criterion has its own scale for θ.
    cyclic
        Give the two ends the same value, slope and curvature.
    criterion
        "ric" is the published method: the roughness is ∫λ″², and θ minimises the regularisation
        information criterion. "adaptive" learns from the data where and how the rate bends,
        chooses θ by marginal likelihood, averages that fit with one whose logarithm is smooth,
        keeps the observed mean number of arrivals, and widens the band to allow for bias.
    covariance
        As in `fit_piecewise`. It is the sandwich of Morgan (2018, (5.3.7)), at a fixed penalty.

    Returns
    -------
    SplineRate
        The usual choice for a smooth rate. For one that jumps use `fit_piecewise`.

    Examples
    --------
    >>> data = iu.generate(iu.LinearRate([0, 8], [10, 50]), 50, rng=1)
    >>> rate = iu.fit_spline(data, n_basis=8)
    >>> low, high = rate.band(4)
    >>> bool(low < 30 < high)
    True
    """
    fit, cyclic = fitting.Fitting(data, covariance), fitting.flag(cyclic, "cyclic")
    n_basis = _checks.whole(n_basis, "n_basis", at_least=4, at_most=_MAX_BASIS)
    given, basis = _optional(penalty, "penalty"), cubic_basis(data.window, n_basis, cyclic)
    bias = None
    if _checks.choice(criterion, "criterion", _CRITERIA) == "ric":
        search, likelihood = _ric(data, basis), watching.likelihood(data, basis)
        root = search.root(penalty := search.best() if given is None else given)
        c = maximise(likelihood, root, maximise(search.likelihood, root, search.latest, 1e-2))
        inverse = sensitivity(c, likelihood.information(c), root, likelihood.scale)
    else:
        average, likelihood = _averaged(data, basis)
        penalty = average.penalty.best if given is None else given
        c, inverse, bias = average.fit(likelihood, penalty)
    matrix, effective_df = fit.sandwich(likelihood, c, inverse)
    if (days := clock.days_spanned(data)) > 1 and n_basis < 12 * days:
        few = "{n} B-splines are few for {days} days. A knot an hour, {option}, may show more."
        hourly = Option("n_basis", usual_basis(data))
        fit.notes.append(Note("few splines", few, n=n_basis, days=days, option=hourly))
    elif given is None and effective_df > 0.75 * len(c) and 4 < len(c) < _MAX_BASIS:
        full = "The fit uses most of its B-splines. A larger {option} may show more detail."
        fit.notes.append(Note("few splines", full, option=Option("n_basis")))
    settings = {"n_basis": n_basis, "penalty": given, "cyclic": cyclic, "criterion": criterion}
    watched = likelihood.areas > 0, np.arange(len(c), dtype=float)
    return SplineRate(
        bridge(c, *watched)[basis.owners],
        data.window,
        cyclic=cyclic,
        penalty=penalty,
        effective_df=effective_df,
        bias_covariance=bridge(bias, *watched) if bias is not None and data.total else None,
        **fit.details(basis.breaks, bridge(matrix, *watched), **settings),
    )


def _ric(data: ArrivalData, basis: Basis) -> RicPenalty:
    """The search takes the arrivals in groups, to be quick. The final fit takes each one."""
    return RicPenalty(watching.likelihood(data, basis, 32 * (len(basis.breaks) - 1)), basis)


def _averaged(data: ArrivalData, basis: Basis) -> tuple[AveragedSpline, Likelihood]:
    """The default fit, and its likelihood. Four counts a knot span say all that times would."""
    edges = np.linspace(*data.window, 4 * (len(basis.breaks) - 1) + 1)
    if data.edges is not None:
        edges = data.edges if len(data.edges) < 2 * len(edges) else clock.snap(edges, data.edges)
    counts, exposure = watching.tally(data, edges)
    rows, shares, pooled = (
        basis.integrals(edges).toarray(),
        exposure / np.diff(edges),
        counts.sum(0),
    )
    design, seen = shares.sum(axis=0)[:, None] * rows, exposure.any(axis=0)
    average = AveragedSpline(basis, design[seen], pooled[seen], breakpoints.dispersion(data))
    return average, Likelihood(rows[pooled > 0], counts[:, pooled > 0], shares @ rows)


def _optional(value: float | None, name: str) -> float | None:
    return None if value is None else _checks.number(value, name, at_least=0)
