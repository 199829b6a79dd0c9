"""All the inputs of a model, as one parameter vector."""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from .. import _checks
from .._checks import Array
from ..errors import InputError
from .base import Input
from .distributions import Distribution


class Inputs(Mapping[str, Any]):
    """The named inputs of a model: a mapping of rates and distributions.

    They are taken to be estimated independently of each other. `theta`, `covariance` and `names`
    run through the inputs in the order given.

    Parameters
    ----------
    **fitted
        Rates and distributions, fitted or given. A frozen `scipy.stats` distribution is taken as
        a given `Distribution`. For a name with a space, write ``Inputs(**{"front desk": x})``.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 8], [5]),
    ...     service=iu.fit_distribution([0.1, 0.2, 0.6], "exponential"),
    ... )
    >>> inputs.theta.round(2).tolist(), round(inputs["service"].mean, 2)
    ([5.0, 0.3], 0.3)
    """

    def __init__(self, **fitted: Any) -> None:
        if not fitted:
            raise InputError("Inputs needs at least one input, as in Inputs(arrivals=rate).")
        for name, value in fitted.items():
            if isinstance(value, Input):
                continue
            if not hasattr(value, "ppf"):
                raise InputError(
                    f"The input {name!r} must be a rate or a distribution, such as fit_piecewise "
                    f"or fit_distribution returns, not {type(value).__name__}."
                )
            fitted[name] = Distribution(value)
        self._inputs = fitted

    def __getitem__(self, name: str) -> Any:
        if name not in self._inputs:
            raise _MissingInput(
                f"There is no input called {name!r}. The inputs are: {', '.join(self._inputs)}."
            )
        return self._inputs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._inputs)

    def __len__(self) -> int:
        return len(self._inputs)

    @property
    def theta(self) -> Array:
        """All the parameters, end to end."""
        return np.concatenate([each.theta for each in self.values()])

    @property
    def covariance(self) -> Array:
        """The sampling covariance of `theta`, with a block for each input."""
        return block_diag(*(each.covariance for each in self.values()))

    @property
    def names(self) -> tuple[str, ...]:
        """Each parameter's name, after its input's."""
        return tuple(f"{key} {name}" for key, each in self.items() for name in each.names)

    @property
    def slices(self) -> dict[str, slice]:
        """Where each input's parameters lie in `theta`."""
        ends = list(accumulate(len(each.theta) for each in self._inputs.values()))
        return {key: slice(a, b) for key, a, b in zip(self, [0, *ends], ends, strict=False)}

    @property
    def cautions(self) -> tuple[str, ...]:
        """Each input's reasons to doubt its covariance, after its name."""
        return tuple(f"{key}: {text}" for key, each in self.items() for text in each.cautions)

    def parametrised(self) -> "Inputs":
        """Return the same inputs, with a mean and a variance for each empirical distribution."""
        return Inputs(**{key: each.parametrised() for key, each in self.items()})

    def at(self, theta: ArrayLike) -> "Inputs":
        """Return a copy in which each input has its part of `theta` as its parameters."""
        theta = _checks.array(theta, "theta")
        if len(theta) != sum(len(each.theta) for each in self._inputs.values()):
            raise InputError(f"theta needs {len(self.theta)} values, not {len(theta)}.")
        return Inputs(**{key: self[key].at(theta[part]) for key, part in self.slices.items()})

    def __repr__(self) -> str:
        return "\n".join(f"{key}: {each!r}" for key, each in self.items())


class _MissingInput(InputError, KeyError):
    """Also a KeyError, so that `in` and `get` work as they do for any mapping."""

    __str__ = InputError.__str__
