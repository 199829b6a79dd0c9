"""What every input model offers to the methods that measure its error."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..errors import InputError


class Input(ABC):
    """An arrival rate or a distribution, fitted or given.

    Attributes
    ----------
    theta, names
        The parameters and what they are called.
    covariance
        The sampling covariance of `theta`. It is zero for an input that is given.
    notes
        What the fit did and what it cannot repair, in sentences.
    """

    theta: Array
    covariance: Array
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    @abstractmethod
    def sample_size(self) -> int:
        """The periods or observations behind the fit; 0 for an input that is given."""

    @property
    def lower(self) -> Array:
        """The lower limit of each parameter."""
        return np.zeros(len(self.names))

    @property
    def estimator_bias(self) -> Array:
        """E θ̂ − θ, to order 1 / sample size."""
        return np.zeros(len(self.theta))

    @abstractmethod
    def at(self, theta: ArrayLike) -> "Input":
        """The same input with other parameters."""

    @abstractmethod
    def refit(self, observations: Any) -> "Input":
        """The same estimator on other observations."""

    def select(self, indices: ArrayLike) -> "Input | None":
        """The same estimator on some of its own `sample_size` observations, repeats allowed.

        None if it keeps none to choose from.
        """
        data = getattr(self, "data", None)
        return None if data is None else self.refit(data.select(indices))

    def _parameters(self, theta: ArrayLike) -> Array:
        """`theta`, checked to lie in this input's parameter space."""
        theta = _checks.array(theta, "theta")
        if len(theta) != len(self.names):
            raise InputError(f"theta needs {len(self.names)} values, not {len(theta)}.")
        lower = self.lower
        if (theta < lower).any():
            i = int(np.argmax(theta < lower))
            raise InputError(f"{self.names[i]} must be at least {lower[i]:g}, not {theta[i]:g}.")
        return theta


def probabilities(p: ArrayLike) -> Array:
    """The argument of a quantile function, checked."""
    p = _checks.array(p, "p", ndim=None, negative=False)
    if (p > 1).any():
        raise InputError(f"p must lie between 0 and 1, but holds {p.max():g}.")
    return p
