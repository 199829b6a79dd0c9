"""Maximum-likelihood fits of distributions (Law 2015, ch. 6), and how wrong they are.

A score is ∂ log f(x)/∂θ. Its variance is the information I of one observation, and the estimate
from n has covariance I⁻¹/n and bias b/n (Cox and Snell 1968). The normal estimates are the
sample's mean and standard deviation, and a lognormal is a normal in log x.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from .types import Array

_EXACT = {"xtol": 1e-300, "rtol": 1e-13, "maxiter": 200}


def fit_exponential(x: Array) -> tuple[float]:
    """The log-likelihood −n log θ − Σx/θ is greatest at the mean θ = x̄. The rate is 1/x̄."""
    return (x.mean(),)


def fit_gamma(x: Array) -> tuple[float, float]:
    """The shape k solves log k − ψ(k) = log x̄ − mean(log x), and the scale is x̄/k."""
    spread = -np.log(x / x.mean()).mean()
    # 1/(2k) < log k − ψ(k) < 1/k brackets the root.
    shape = brentq(lambda k: np.log(k) - digamma(k) - spread, 0.4 / spread, 1 / spread, **_EXACT)
    return shape, x.mean() / shape


def gamma_score(x: Array, shape: float, scale: float) -> list[Array]:
    return [np.log(x / scale) - digamma(shape), (x / scale - shape) / scale]


def gamma_information(shape: float, scale: float) -> list[list[float]]:
    return [[polygamma(1, shape), 1 / scale], [1 / scale, shape / scale**2]]


def gamma_bias(shape: float, scale: float) -> Array:
    psi1, psi2 = polygamma([1, 2], shape)
    terms = [shape * (psi1 - shape * psi2) - 2, scale * (shape * psi2 + psi1)]
    return np.array(terms) / (2 * (shape * psi1 - 1) ** 2)


def fit_weibull(x: Array, seen: NDArray[np.bool_] | slice = slice(None)) -> tuple[float, float]:
    """The shape k solves Σ xᵏ log x / Σ xᵏ − 1/k = mean(log x), and scaleᵏ = Σ xᵏ / n.

    If only the values `seen` are exact and the rest are lower bounds, the mean and n are theirs.
    """
    logs = np.log(x / x.max())
    centre, n = logs[seen].mean(), len(logs[seen])

    def profile(k: float) -> float:
        return np.average(logs, weights=np.exp(k * logs)) - 1 / k - centre

    low = -0.5 / centre
    shape = brentq(profile, low, 1e6 * low, **_EXACT)
    return shape, x.max() * (np.exp(shape * logs).sum() / n) ** (1 / shape)


def weibull_score(x: Array, shape: float, scale: float) -> list[Array]:
    excess = (x / scale) ** shape - 1
    return [1 / shape - np.log(x / scale) * excess, shape * excess / scale]


def weibull_information(shape: float, scale: float) -> list[list[float]]:
    c = 1 - np.euler_gamma
    return [[(np.pi**2 / 6 + c**2) / shape**2, -c / scale], [-c / scale, (shape / scale) ** 2]]


def weibull_bias(shape: float, scale: float) -> Array:
    # log X is a location-scale family, so the coefficients are pure numbers.
    return np.array([1.3795 * shape, scale * (0.5543 - 0.3698 * shape) / shape**2])


def normal_score(x: Array, mean: float, sd: float) -> list[Array]:
    z = (x - mean) / sd
    return [z / sd, (z**2 - 1) / sd]


def fit_beta(x: Array) -> Array:
    """The shapes solve ψ(a) − ψ(a + b) = mean(log x), and the same for b and 1 − x."""
    shapes = beta_with_moments(x.mean(), x.std())
    for _ in range(200):  # Newton's method, with no step that takes off more than half a shape.
        step = np.linalg.solve(beta_information(*shapes), np.mean(beta_score(x, *shapes), axis=1))
        shapes = shapes + step / max(1, 2 * np.max(-step / shapes))
        if np.max(abs(step) / shapes) < 1e-10:
            break
    return shapes


def beta_with_moments(mean: float, sd: float) -> Array:
    return np.array([mean, 1 - mean]) * (mean * (1 - mean) / sd**2 - 1)


def beta_score(x: Array, a: float, b: float) -> list[Array]:
    return [np.log(x) - digamma(a) + digamma(a + b), np.log1p(-x) - digamma(b) + digamma(a + b)]


def beta_information(a: float, b: float) -> Array:
    return np.diag(polygamma(1, [a, b])) - polygamma(1, a + b)


def beta_bias(a: float, b: float) -> Array:
    """−½ I⁻¹ ∂ log det I/∂θ, as for any exponential family in its natural parameters."""
    inverse = np.linalg.inv(beta_information(a, b))
    slope = np.diag(inverse) * polygamma(2, [a, b]) - inverse.sum() * polygamma(2, a + b)
    return -inverse @ slope / 2


def tilt(weights: Array, features: Array) -> Array | None:
    """The weights wᵢ exp(λ′fᵢ), summing to 1, under which each column of features has mean 0.

    Of all weights with those means they are the nearest to w in relative entropy. λ minimises
    log Σ wᵢ exp(λ′fᵢ), by Newton's method. Returns None if no weights have those means.
    """
    for _ in range(200):
        weights = weights / weights.sum()
        gap = weights @ features
        if np.max(abs(gap)) < 1e-11:
            return weights
        centred = features - gap
        change = -centred @ np.linalg.lstsq((centred.T * weights) @ centred, gap, rcond=None)[0]
        weights = weights * np.exp(change / max(1, change.max()))  # None grows more than e-fold.
    return None
