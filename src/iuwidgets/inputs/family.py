"""What defines a family of distributions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from ..errors import InputError

Formula = Callable[..., Any]


def undefined(*_: Any) -> Any:
    raise InputError("This family has no formula for that.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Family:
    """All that is known of one family. A formula takes the parameters last, one by one.

    A continuous family has `moments`, `cdf` and `quantile`, and a discrete one has `masses`. One
    that can be fitted also has `estimate`, `log_density`, `score`, `covariance` and `bias`.
    """

    name: str
    names: tuple[str, ...] = ()  # of the parameters
    lower: tuple[float, ...] | float = 0.0
    upper: tuple[float, ...] | float = inf
    on_limits: bool = False  # whether a parameter may equal its limit
    check: Formula = lambda *theta: None  # refuses parameters for any other reason
    support: tuple[float, float] = (0, inf)
    open_support: bool = False  # whether an exact observation at either end is impossible
    whole: bool = False  # whether observations are whole numbers

    masses: Formula | None = None  # the values, and weights in proportion to their probabilities
    moments: Formula | None = None  # the mean and the variance
    cdf: Formula = undefined
    quantile: Formula = undefined
    draw: Formula | None = None  # (rng, n), where inversion is too slow
    from_moments: Formula = undefined  # (mean, sd) -> parameters
    scaled: Formula | None = None  # (factor) -> the parameters of factor × X, if it has any

    estimate: Formula = undefined  # (x) -> parameters
    estimate_censored: Formula | None = None  # (x, which are exact), if quicker than a search
    log_density: Formula = undefined
    log_survival: Formula = undefined  # needed for censored or rounded samples
    score: Formula = undefined
    covariance: Formula = undefined  # the inverse Fisher information of one observation
    bias: Formula = lambda n, *theta: np.zeros(len(theta))  # of the estimate from n observations
    caution: Formula = lambda n, *theta: ""  # a reason to doubt the covariance from n

    recipe: tuple[Any, ...]  # a function and its arguments that make this family again

    def __reduce__(self) -> tuple[Any, ...]:
        """Its lambdas cannot be pickled."""
        return self.recipe[0], self.recipe[1:]


def stretched(family: Family, factor: float) -> Family:
    """The family of factor × X, with the parameters of X, for a continuous X with no scale."""
    moments = family.moments or undefined
    return replace(
        family,
        support=(factor * family.support[0], factor * family.support[1]),
        moments=lambda *theta: np.multiply(moments(*theta), [factor, factor**2]),
        cdf=lambda x, *theta: family.cdf(x / factor, *theta),
        quantile=lambda p, *theta: factor * family.quantile(p, *theta),
        log_density=lambda x, *theta: family.log_density(x / factor, *theta) - np.log(factor),
        score=lambda x, *theta: family.score(x / factor, *theta),
        recipe=(stretched, family, factor),
    )
