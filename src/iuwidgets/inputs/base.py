"""What every input model offers to the methods that measure its error."""

import copy
import numbers
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..errors import InputError

Same = TypeVar("Same", bound="Input")


class Input(ABC):
    """An arrival rate or a distribution, fitted or given.

    `1.3 * rate` is the same input with 30% more arrivals, and `0.9 * service` one with times that
    are 10% shorter. It stays scaled through `at`, `refit`, resampling and saving.

    Attributes
    ----------
    theta, names
        The parameters and what they are called.
    covariance
        The sampling covariance of `theta`. It is zero for an input that is given.
    notes
        What the fit did and what it cannot repair, in sentences.
    factor
        What it has been multiplied by since it was fitted or given.
    """

    theta: Array
    covariance: Array
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()
    factor: float = 1.0
    _origin: Any = None
    __array_ufunc__ = None  # So that a numpy number times an input comes to `__rmul__`.

    @property
    @abstractmethod
    def sample_size(self) -> int:
        """The periods or observations behind the fit; 0 for an input that is given."""

    @property
    def lower(self) -> Array:
        """The lower limit of each parameter."""
        return np.zeros(len(self.names))

    @property
    def upper(self) -> Array:
        """The upper limit of each parameter, which for most is infinite."""
        return np.full(len(self.names), np.inf)

    @property
    def estimator_bias(self) -> Array:
        """E θ̂ − θ, to order 1 / sample size."""
        return np.zeros(len(self.theta))

    @property
    def cautions(self) -> tuple[str, ...]:
        """Reasons to doubt `covariance`, such as a rare outcome, that results pass on as notes."""
        return ()

    @property
    def origin(self: Same) -> Same:
        """The input as it was fitted or given, before any scaling or `at`."""
        return self if self._origin is None else self._origin

    def at(self: Same, theta: ArrayLike) -> Same:
        """Return a copy with other parameters, and the same covariance and observations.

        Resampling methods then resample it about `theta`. To scale an input and its standard
        errors together, multiply it by a number instead.
        """
        other = self._derived()
        other.theta = self._parameters(theta)
        return other

    @abstractmethod
    def refit(self, observations: Any) -> "Input":
        """Fit the same estimator to other observations, and multiply the fit by `factor`."""

    def select(self, indices: ArrayLike) -> "Input | None":
        """Refit to some of its own `sample_size` observations, with repeats allowed.

        The result is scaled and moved as this input is. It is None if no observations are kept.
        """
        data = getattr(self, "data", None)
        return None if data is None else self.like(self.origin.refit(data.select(indices)))

    def like(self, fit: Same) -> Same:
        """Scale and move another fit as this input was scaled and moved from its `origin`.

        A positive parameter moves by the same ratio, a probability by the same odds ratio, and
        any other, or one within a standard error of a limit, by the same amount.
        """
        fit = self.factor * fit
        if not self._is_moved:
            return fit
        start, fit = self.factor * self.origin, fit.parametrised()
        if len(fit.theta) != len(self.theta):
            raise InputError("It was moved with at, and its refit has other parameters to move.")
        low, high, errors = self.lower, self.upper, np.sqrt(np.diag(start.covariance).clip(min=0))
        with np.errstate(all="ignore"):
            above = (fit.theta - low) * (self.theta - low) / (start.theta - low)
            below = (high - fit.theta) * (high - self.theta) / (high - start.theta)
            ratio = low + np.where(np.isinf(high), above, (high - low) * above / (above + below))
        clear = np.isfinite(ratio) & (np.minimum(start.theta - low, high - start.theta) > errors)
        return fit.at(np.where(clear, ratio, fit.theta + self.theta - start.theta).clip(low, high))

    def parametrised(self: Same) -> Same:
        """Return the same input with parameters that `at` can move.

        Only an empirical distribution changes. Its parameters become its mean and variance, and
        `at` gives it those by weighting its observations, so it draws no other values.
        """
        return self

    def __mul__(self: Same, factor: float) -> Same:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        if (factor := _checks.number(factor, "The factor on an input", above=0)) == 1:
            return self
        other = self._derived()
        other.factor = self.factor * factor
        other._scale(factor)
        return other

    __rmul__ = __mul__

    def _scale(self, factor: float) -> None:
        """Multiply this new copy's arrivals or values by the factor, in place."""
        raise InputError(f"A {type(self).__name__} cannot be scaled. Scale a rate or times.")

    def _derived(self: Same) -> Same:
        """A copy to scale or move, which remembers its origin and has no cached values."""
        other = copy.copy(self)
        other._origin = self.origin
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(other, name)
        return other

    @property
    def _is_moved(self) -> bool:
        if self._origin is None or not len(self.theta):
            return False
        return not np.allclose(self.theta, (self.factor * self.origin).theta, rtol=1e-12, atol=0)

    def _changes(self) -> str:
        """How it differs from its origin, for a repr."""
        scaled = f", scaled by {self.factor:.4g}" * (self.factor != 1)
        return scaled + ", moved" * (self.sample_size > 0 and self._is_moved)

    def _parameters(self, theta: ArrayLike) -> Array:
        """`theta`, checked to lie in this input's parameter space."""
        theta = _checks.array(theta, "theta")
        if len(theta) != len(self.names):
            raise InputError(f"theta needs {len(self.names)} values, not {len(theta)}.")
        nearest = theta.clip(self.lower, self.upper)
        for i in np.flatnonzero(nearest != theta):
            limit = f"at {'least' if theta[i] < nearest[i] else 'most'} {nearest[i]:g}"
            raise InputError(f"{self.names[i]} must be {limit}, not {theta[i]:g}.")
        return theta


def probabilities(p: ArrayLike) -> Array:
    """The argument of a quantile function, checked."""
    p = _checks.array(p, "p", ndim=None, negative=False)
    if (p > 1).any():
        raise InputError(f"p must lie between 0 and 1, but holds {p.max():g}.")
    return p


def checked_covariance(covariance: ArrayLike, size: int) -> Array:
    matrix = _checks.array(covariance, "covariance", ndim=2)
    if matrix.shape != (size, size):
        raise InputError(
            f"covariance must be {size} × {size}, a row and a column for each parameter, "
            f"not {matrix.shape[0]} × {matrix.shape[1]}."
        )
    slack = 1e-8 * np.abs(matrix).max(initial=0)
    if slack > 0 and (
        np.abs(matrix - matrix.T).max() > slack or not _is_positive(matrix + slack * np.eye(size))
    ):
        raise InputError("covariance must be symmetric and positive semi-definite.")
    return matrix


def _is_positive(matrix: Array) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True
