"""The one interface of every arrival rate."""

import copy
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly
from scipy.special import ndtri, stdtrit

from .. import _checks
from .._checks import Array
from ..data.arrival_data import ArrivalData, time_unit
from ..errors import InputError
from . import watching
from .base import Input, checked_covariance


class Rate(Input):
    """An arrival rate λ(t) over a window. Call it with times to get the rate at them.

    Beyond the window the rate repeats every `cycle`, and is zero between one window's end and the
    next one's start. ``factor * rate`` scales it, and it stays scaled when it is refitted.

    Every rate's constructor takes `covariance`, `unit`, `cycle`, `data`, `covariance_kind`,
    `notes` and `settings` as keywords. `type(rate)(**rate.arguments)` rebuilds a fit without
    fitting it again.

    Attributes
    ----------
    theta, names, covariance
        The parameters, what they are called, and their sampling covariance.
    window, cycle, unit
        As in `ArrivalData`.
    data
        The arrivals that it was fitted to, or None for a rate that is given.
    unobserved
        The stretches of the window that no period watched, as rows of start and end. The rate
        there is a guess, bridged from the rates beside it.
    covariance_kind
        "poisson", "robust", or "given" when nothing was estimated.
    method
        The kind of rate: "piecewise", "linear", "quadratic", "cumulative", "spline" or "function".
    settings
        The estimator's keyword options, as plain values, that `refit` uses.

    Examples
    --------
    >>> rate = iu.PiecewiseRate([0, 4, 8], [10, 30])
    >>> float(rate(5)), float(rate.integral(8)), float((1.5 * rate)(5))
    (30.0, 160.0, 45.0)
    """

    method: str = "custom"
    window: tuple[float, float]
    cycle: float
    unit: str
    data: ArrivalData | None = None
    covariance_kind: str = "given"
    settings: dict[str, Any]
    _covariance: Array | None = None
    _shape: tuple[str, ...] = ()  # the constructor's own arguments, each also an attribute

    def __init__(
        self,
        window: tuple[float, float],
        theta: Array,
        *,
        covariance: ArrayLike | None = None,
        unit: str | None = None,
        cycle: float | None = None,
        data: ArrivalData | None = None,
        covariance_kind: str | None = None,
        notes: Iterable[str] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.window = start, end = _checks.window(window)
        self.theta = theta
        if covariance is not None:
            self.covariance = checked_covariance(covariance, len(theta))
        if data is not None:
            self.data = _checks.instance(data, "data", ArrivalData, "an ArrivalData")
            unit = data.unit if unit is None else unit
            cycle = data.cycle if cycle is None else cycle
        self.unit = time_unit(unit, self.window)
        self.cycle = end - start
        if cycle is not None:
            self.cycle = _checks.number(cycle, "cycle", at_least=(end - start) * (1 - 1e-8))
        if covariance_kind is not None:
            kinds = "poisson", "robust", "given"
            self.covariance_kind = _checks.choice(covariance_kind, "covariance_kind", kinds)
        self.notes = tuple(notes)
        self.settings = dict(settings or {})

    @property
    @abstractmethod
    def polynomial(self) -> PPoly:
        """The rate over its window as a piecewise polynomial of degree 3 or less."""

    @property
    def covariance(self) -> Array:
        """The sampling covariance of `theta`. It is zero for a rate that is given."""
        if self._covariance is None:
            # A view of one zero, so that a given rate with thousands of pieces stays small.
            return np.broadcast_to(0.0, (len(self.theta), len(self.theta)))
        return self._covariance

    @covariance.setter
    def covariance(self, matrix: Array) -> None:
        self._covariance = matrix

    def basis(self, t: ArrayLike) -> Array:
        """∂λ(t)/∂θ for times in the window, times × parameters."""
        t = np.atleast_1d(_checks.array(t, "t", ndim=None))
        here = self._inside(t)
        step = 1e-6 * max(self.theta.max(initial=0), 1e-12)
        moved = [self.at(self.theta + step * unit)._inside(t) for unit in np.eye(len(self.theta))]
        return (np.reshape(moved, (len(moved), len(t))) - here).T / step

    def __call__(self, t: ArrayLike) -> Any:
        """The rate λ(t), at one time or an array of them."""
        _, within, is_open = self._fold(t)
        return np.where(is_open, self._inside(within), 0.0)[()]

    def integral(self, t: ArrayLike) -> Any:
        """Λ(t), the expected number of arrivals from the window's start to t."""
        cycles, within, _ = self._fold(t)
        return (cycles * self._cumulative(self.window[1]) + self._cumulative(within))[()]

    def band(self, t: ArrayLike, *, level: float = 0.95) -> tuple[Any, Any]:
        """Pointwise confidence limits (lower, upper) for λ(t).

        They are normal limits, or Student's t if the covariance comes from comparing periods.
        Both are NaN where nobody watched.
        """
        p = (1 + _checks.probability(level, "level")) / 2
        _, within, is_open = self._fold(t)
        z = ndtri(p)
        if self.data is not None:
            watching_then = watching.watchers_at(self.data, within)
            if self.covariance_kind == "robust":
                z = np.where(watching_then > 1, stdtrit(np.maximum(watching_then - 1, 1), p), z)
            z = np.where(watching_then > 0, z, np.nan)
        basis = self.basis(within.ravel())
        variance = ((basis @ self._band_covariance()) * basis).sum(axis=1).reshape(within.shape)
        half_width = np.where(is_open, z * np.sqrt(variance.clip(min=0)), 0)
        return np.maximum(self(t) - half_width, 0), self(t) + half_width

    @property
    def unobserved(self) -> Array:
        """The stretches that no period watched, as rows of start and end."""
        if self.data is None:
            return np.empty((0, 2))
        return watching.unobserved(self.data, self.window)

    @property
    def sample_size(self) -> int:
        return 0 if self.data is None else self.data.n_periods

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments with which this rate's class builds it again."""
        shared = "covariance", "unit", "cycle", "data", "covariance_kind", "notes", "settings"
        return {name: getattr(self, name) for name in (*self._shape, *shared)}

    def refit(self, observations: ArrivalData) -> "Rate":
        if self.data is None:
            raise InputError(
                "This rate is given, not fitted, so there is no estimator to run again."
            )
        return self.factor * self._estimate(observations)

    def __repr__(self) -> str:
        start, end = self.window
        head = f"{self._title()}, {start:g} to {end:g} {self.unit}".rstrip()
        head += f", {self.integral(end):,.1f} arrivals a period"
        if self.data is not None:
            periods = f"{self.sample_size:,} period{'s' * (self.sample_size != 1)}"
            head += f", fitted to {periods} ({self.covariance_kind} covariance)"
        return "\n".join([head + self._changes(), *(f"  {note}" for note in self.notes)])

    def _scale(self, factor: float) -> None:
        t = np.linspace(*self.window, 17)
        wanted = factor * copy.copy(self).integral(t)
        self.theta = self._parameters(factor * self.theta)
        if self._covariance is not None:
            self.covariance = factor**2 * self.covariance
        if not np.allclose(self.integral(t), wanted, rtol=1e-6, atol=1e-9 * wanted[-1]):
            raise InputError("This rate is not in proportion to its parameters. Move it with at.")

    def _band_covariance(self) -> Array:
        return self.covariance

    def _title(self) -> str:
        return f"{self.method.capitalize()} rate"

    def _estimate(self, data: ArrivalData) -> "Rate":
        raise InputError(f"A {self.method} rate has no estimator to run again.")

    def _inside(self, t: Array) -> Array:
        # Rounding can leave a polynomial that touches zero just below it.
        return np.maximum(self.polynomial(t), 0)

    @cached_property
    def _cumulative(self) -> PPoly:
        return self.polynomial.antiderivative()

    def _fold(self, t: ArrayLike) -> tuple[Array, Array, Any]:
        """The whole cycles before t, its time in the window, and whether the window is open."""
        t = _checks.array(t, "t", ndim=None)
        start, end = self.window
        slack = 1e-12 * self.cycle
        in_first = (start - slack <= t) & (t <= end + slack)
        cycles = np.where(in_first, 0.0, np.floor((t - start) / self.cycle))
        within = t - cycles * self.cycle
        return cycles, np.asarray(np.clip(within, start, end)), within <= end + slack


def checked_rate(rate: object, name: str) -> Rate:
    return _checks.instance(rate, name, Rate, "a rate, such as fit_spline returns")  # type: ignore[type-abstract]
