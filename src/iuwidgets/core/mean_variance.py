"""Input variance from a mean-variance effects model (Morgan et al. 2016, §3.2 and §3.3).

The response is regressed, over bootstrap inputs, on each rate and on each distribution's mean and
variance, so a distribution needs no parameters of its own. The slopes then stand for g in g′Ωg.
"""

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
