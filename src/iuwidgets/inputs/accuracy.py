"""How far fitted rates lie from a known truth."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._checks import Array
from ..errors import InputError
from .function import FunctionRate
from .rate import Rate, checked_rate


class FitError(NamedTuple):
    """How far a fitted rate lies from the true one, from `fit_error`.

    Attributes
    ----------
    delta
        The absolute error integrated over the window, in arrivals a period.
    zeta
        The largest absolute error, which is a rate.

    Examples
    --------
    >>> round(iu.fit_error(iu.PiecewiseRate([0, 4], [10]), lambda t: 8 + t).delta, 3)
    4.0
    """

    delta: float
    zeta: float

    def __repr__(self) -> str:
        return f"delta = {self.delta:.3g} (integrated error), zeta = {self.zeta:.3g} (largest)"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitBundle:
    """One estimator's fits to independent data sets, beside the truth.

    Attributes
    ----------
    t, curves, truth
        Times across the window, each fit at them (fits × times), and the true rate.
    mean, sd
        The fits' mean and standard deviation at each time.
    squared_bias, variance, mse
        Integrals over the window. The noise in `mean`, variance / fits, is taken out of
        `squared_bias`, and `mse` is the sum of the two.
    deltas, zetas
        Each fit's `fit_error`.

    Examples
    --------
    >>> truth = iu.PiecewiseRate([0, 4, 8], [10, 30])
    >>> fits = [iu.fit_piecewise(iu.generate(truth, 5, rng=k), [0, 8]) for k in range(10)]
    >>> iu.fit_bundle(fits, truth).curves.shape
    (10, 480)
    """

    t: Array
    unit: str
    curves: Array
    truth: Array
    mean: Array
    sd: Array
    squared_bias: float
    variance: float
    deltas: Array
    zetas: Array

    @property
    def mse(self) -> float:
        """The integrated mean squared error."""
        return self.squared_bias + self.variance

    def __repr__(self) -> str:
        return (
            f"{len(self.curves):,} fits: integrated bias² {self.squared_bias:.3g} + variance "
            f"{self.variance:.3g} = {self.mse:.3g}; mean delta {self.deltas.mean():.3g}, "
            f"mean zeta {self.zetas.mean():.3g}"
        )


def fit_error(rate: Rate, truth: Rate | Callable[[Any], Any]) -> FitError:
    """The integrated and the largest absolute error of a rate (Morgan 2018, §5.5.1).

    Parameters
    ----------
    rate
        A fitted rate. The errors are taken over its window.
    truth
        A rate with the same window, or a function of time.

    Returns
    -------
    FitError
        It needs a known truth. For real data use `score_held_out`; for many fits, `fit_bundle`.

    Examples
    --------
    >>> iu.fit_error(iu.PiecewiseRate([0, 4], [10]), lambda t: 8 + t)
    delta = 4 (integrated error), zeta = 2 (largest)
    """
    truth = _truth_for(rate, truth)
    start, end = rate.window
    cuts = np.concatenate([np.linspace(start, end, 1001), rate.polynomial.x, truth.polynomial.x])
    cuts = np.unique(cuts.clip(start, end))
    widths = np.diff(cuts)
    # Simpson's rule, from just inside each cell, so that both sides of a jump are seen.
    t = cuts[:-1, None] + widths[:, None] * [1e-6, 0.5, 1 - 1e-6]
    gaps = np.abs(rate.polynomial(t) - truth.polynomial(t))
    real = widths > 1e-9 * (end - start)  # not the sliver between two roundings of one jump
    return FitError(float(widths @ gaps @ [1, 4, 1] / 6), float(gaps[real].max()))


def fit_bundle(
    fits: Iterable[Rate], truth: Rate | Callable[[Any], Any], *, points: int = 480
) -> FitBundle:
    """Split the error of an estimator into bias and variance.

    Parameters
    ----------
    fits
        Two or more rates, each fitted to its own data set drawn from the truth.
    truth
        A rate with the same window, or a function of time.
    points
        The number of equal cells at whose middles the curves are taken.

    Returns
    -------
    FitBundle
        The curves, with their integrated squared bias and variance.

    Examples
    --------
    >>> truth = iu.PiecewiseRate([0, 4, 8], [10, 30])
    >>> fits = [iu.fit_piecewise(iu.generate(truth, 5, rng=k), [0, 8]) for k in range(10)]
    >>> round(iu.fit_bundle(fits, truth).squared_bias, -2)  # One step is 10 out for 8 hours.
    800.0
    """
    fits = list(fits) if isinstance(fits, Iterable) else []
    if len(fits) < 2:
        raise InputError("fits must be a list of two or more rates, to show how they vary.")
    points = _checks.whole(points, "points", at_least=2, at_most=100_000)
    truth = _truth_for(fits[0], truth)
    deltas, zetas = np.array([fit_error(fit, truth) for fit in fits]).T
    t, width = np.linspace(*truth.window, points, endpoint=False, retstep=True)
    t = t + width / 2
    curves = np.array([fit(t) for fit in fits])
    mean, sd = curves.mean(axis=0), curves.std(axis=0, ddof=1)
    variance = float(width * np.sum(sd**2))
    squared_bias = float(width * np.sum((mean - truth(t)) ** 2)) - variance / len(fits)
    return FitBundle(
        t=t,
        unit=fits[0].unit,
        curves=curves,
        truth=truth(t),
        mean=mean,
        sd=sd,
        squared_bias=max(squared_bias, 0.0),
        variance=variance,
        deltas=deltas,
        zetas=zetas,
    )


def _truth_for(rate: Rate, truth: Rate | Callable[[Any], Any]) -> Rate:
    start, end = checked_rate(rate, "A fit").window
    if not callable(truth):
        raise InputError(f"truth must be a rate or a function, not {type(truth).__name__}.")
    if not isinstance(truth, Rate):
        return FunctionRate(truth, rate.window)
    if not np.allclose(truth.window, rate.window, rtol=0, atol=1e-9 * (end - start)):
        raise InputError(
            f"The fit runs from {start:g} to {end:g} and the truth from {truth.window[0]:g} to "
            f"{truth.window[1]:g}. They need the same window."
        )
    return truth
