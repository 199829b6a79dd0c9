"""Maximum likelihood when a value is known only to lie between `low` and `high`.

An exact value (low = high) contributes its density, a rounded one the probability of its interval,
and a censored one (high = ∞) the probability of lasting that long (Lawless 2003, ch. 2).
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from .types import Array, Curve


def log_likelihoods(log_density: Curve, log_survival: Curve, low: Array, high: Array) -> Array:
    """log f(x), or log(S(low) − S(high)), for each observation."""
    exact = low == high
    terms = np.empty(len(low))
    terms[exact] = log_density(low[exact])
    first, last = log_survival(low[~exact]), log_survival(high[~exact])
    terms[~exact] = first + np.log(-np.expm1(last - first))
    return terms


def maximise(log_likelihood: Callable[[Array], float], start: Array) -> Array:
    """The maximum near `start`, for parameters on a scale where 0.1 is a modest step."""
    simplex = start + np.vstack([0 * start, 0.1 * np.eye(len(start))])
    options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": np.inf, "maxiter": 2000}
    return minimize(lambda z: -log_likelihood(z), start, method="Nelder-Mead", options=options).x


def observed_information(log_likelihood: Callable[[Array], float], theta: Array, h: Array) -> Array:
    """−∂² log L/∂θ∂θ′ by central differences of size h. Its inverse estimates the covariance."""

    def curvature(a: Array, b: Array) -> float:
        corners = [log_likelihood(theta + step) for step in (a + b, a - b, b - a, -a - b)]
        return (corners[0] - corners[1] - corners[2] + corners[3]) / 4

    return -np.array([[curvature(a, b) for a in np.diag(h)] for b in np.diag(h)]) / np.outer(h, h)
