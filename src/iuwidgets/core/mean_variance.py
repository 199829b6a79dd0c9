"""Input variance from a mean-variance effects model (Morgan et al. 2016, §3.2 and §3.3).

The response is regressed, over bootstrap inputs, on each rate and on each distribution's mean and
variance, so a distribution needs no parameters of its own. The slopes then stand for g in g′Ωg.
"""

import numpy as np

from .taylor import mean_gradient, slope_weights
from .types import Array


def effect_slopes(effects: Array, outputs: Array, spare: int) -> tuple[Array, Array]:
    """The slopes of outputs (samples × replications) on effects, and the slopes' covariance.

    That has two sources: the replications, and a response that is not linear, which the residuals
    measure on their `spare` degrees of freedom.
    """
    weights, centred = slope_weights(effects), outputs - outputs.mean(axis=0)
    each = weights @ centred
    residuals = centred - (effects - effects.mean(axis=0)) @ each
    by_chance = residuals.var(axis=1, ddof=1).sum() / outputs.shape[1]
    misfit = max((residuals.mean(axis=1) ** 2).sum() - by_chance, 0) / spare
    slopes, noise = mean_gradient(each)
    return slopes, noise + misfit * weights @ weights.T


def moment_covariance(samples: Array) -> Array:
    """The covariance of a sample's mean and variance: [[μ₂, μ₃], [μ₃, μ₄ − μ₂²]] / m."""
    m2, m3, m4 = (np.mean((samples - samples.mean()) ** power) for power in (2, 3, 4))
    return np.array([[m2, m3], [m3, m4 - m2**2]]) / len(samples)


def with_moments(samples: Array, mean: float, variance: float) -> Array:
    """c × samplesᵖ with this mean and variance: the same shape, and still never negative."""
    x, p = samples / samples.max(), 1.0
    logs = np.log(x, out=np.zeros(len(x)), where=x > 0)
    for _ in range(30):  # Newton's method on log(E y² / (E y)²) = log(1 + CV²), for y = xᵖ.
        y = x**p
        gap = np.log((y @ y) * len(y) / y.sum() ** 2) - np.log1p(variance / mean**2)
        if abs(gap) < 1e-13:
            break
        slope = 2 * (y**2 @ logs / (y @ y) - y @ logs / y.sum())
        p = np.clip(p - gap / max(slope, 1e-12), p / 2, min(2 * p, 50))
    return y * (mean / y.mean())
