"""The bias that fitted inputs cause, and the power of its test (Morgan et al. 2019, §3).

Simulate at θ̂ + a × (standard errors) × x for the points x of a composite design of width a. The
estimate is then b̂ = w′Ȳ/a², a weighted sum of the points' mean outputs.
"""

import math
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from .intervals import satterthwaite
from .response_surface import term_weights
from .types import Array


def delta_bias(hessian: Array, covariance: Array) -> float:
    """½ tr(ΩH): how far curvature moves the mean output."""
    return float(np.trace(covariance @ hessian) / 2)


def bias_weights(x: Array, covariance: Array) -> Array:
    """w such that w′y is the `delta_bias` of the quadratic fitted to y on the design x."""
    variances = np.diag(covariance)
    crossed = ((x @ (covariance - np.diag(variances))) * x).sum(axis=1)
    return term_weights(x**2) @ variances + crossed / (2 * x.all(axis=1).sum())


def contrast(weights: Array, outputs: Array, common: bool) -> tuple[float, float, float]:
    """w′Ȳ for weights that add up to zero, its standard error and their degrees of freedom.

    The outputs are points × replications. Independent points each bring their own variance. Under
    common random numbers only the replications are independent, so w′Y is taken within each.
    """
    n, each = outputs.shape[1], weights @ (outputs - outputs.mean())
    parts = np.array([each.var(ddof=1)]) if common else weights**2 * outputs.var(axis=1, ddof=1)
    value, error = float(each.mean()), math.sqrt(parts.sum() / n)
    least = rounding(outputs) * np.abs(weights).sum()
    if error <= least:
        return (value if abs(value) > least else 0.0), 0.0, math.inf
    return value, error, satterthwaite(parts.sum(), parts, np.array(n - 1))


def rounding(outputs: Array) -> float:
    """The size of a difference between outputs that may be only floating-point error."""
    return 1e-13 * float(np.abs(outputs).max())


def power_at(bias: Any, error: float, size: float, dof: float = math.inf) -> Any:
    """The chance that the two-sided t test of this size rejects, when the truth is `bias`."""
    if error == 0:
        return np.where(np.equal(bias, 0), size, 1.0)[()]
    critical = stdtrit(dof, 1 - size / 2)
    return stdtr(dof, bias / error - critical) + stdtr(dof, -bias / error - critical)


def allowed_variance(bias: float, size: float, power: float, dof: float = math.inf) -> float:
    """(γ/t)², t = z(power) + z(1 − size/2): the Var b̂ that detects the bias γ with this power.

    With r independent replications of variance σ², Var b̂ = σ² w′w/(r a⁴), which settles r or a.
    """
    t = stdtrit(dof, power) + stdtrit(dof, 1 - size / 2)
    return float(np.clip(bias / t, 1e-150, 1e150)) ** 2
