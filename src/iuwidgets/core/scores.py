"""Every gradient from one experiment, by the score function (the likelihood ratio method).

A replication's output Y depends on θ only through the values X that it draws. Differentiating
η(θ) = ∫ Y(x) f(x; θ) dx under the integral gives ∂η/∂θ = Cov(Y, S), where the score
S = Σ ∂ log f(X)/∂θ adds over the draws and has mean zero. That holds when the number of draws is
random, needs no common random numbers, and serves every output and every parameter at once.
"""

import numpy as np

from .taylor import contributions, mean_gradient, slope_weights
from .types import Array


def score_slopes(outputs: Array, scores: list[Array]) -> Array:
    """Each replication's own estimate of ∂η/∂θ, parameters × replications. Their mean is g.

    `scores` holds replications × parameters for each input. One input's draws say nothing about
    another's, so the part of Y that the other inputs' scores explain is only noise, and is taken
    off first. That takes a regression, and is left out if there are too few replications for it.
    """
    centred, every = outputs - outputs.mean(), np.hstack(scores)
    slopes = np.zeros(every.shape[1])
    if len(outputs) >= 20 * len(slopes):
        slopes = slope_weights(every) @ centred
    own_slopes = np.split(slopes, np.cumsum([own.shape[1] for own in scores])[:-1])
    scores = [own - own.mean(axis=0) for own in scores]
    explained = [own @ b for own, b in zip(scores, own_slopes, strict=True)]
    residuals = centred - sum(explained)
    pairs = zip(scores, explained, strict=True)
    return np.vstack([own.T * (residuals + part) for own, part in pairs])


def variance_beyond_moments(
    outputs: Array, scores: Array, counts: Array, shares: Array, size: int
) -> float:
    """The input variance of an empirical sample that its mean and variance do not account for.

    Its values fall in groups with these `shares`, and `counts` are each replication's draws from
    each group. A share p has the score count/p − draws, and from `size` observations the shares
    have the multinomial covariance. What the moments' own `scores` explain is counted already.
    """
    centred = outputs - outputs.mean()
    residuals = centred - (scores - scores.mean(axis=0)) @ (slope_weights(scores) @ centred)
    group_scores = counts / shares - counts.sum(axis=1, keepdims=True)
    gradient, noise = mean_gradient(group_scores.T * residuals)
    covariance = (np.diag(shares) - np.outer(shares, shares)) / size
    return float(contributions(gradient, covariance, noise).sum())


def draws_per_observation(scores: Array, covariance: Array) -> float:
    """How many times as much a replication draws from an input as was observed of it.

    N draws give S the covariance NI, and m observations give θ̂ the covariance (mI)⁻¹. The noise in
    g′Ωg grows with N/m.
    """
    centred = scores - scores.mean(axis=0)
    total = ((centred @ covariance) * centred).sum() / len(scores)
    return float(total / max(np.linalg.matrix_rank(covariance, hermitian=True), 1))


def are_centred(scores: Array, covariance: Array) -> bool:
    """Whether the mean score is within seven standard errors of zero, as it is for fresh draws."""
    mean = scores.mean(axis=0)
    spread = (((scores - mean) @ covariance) * (scores - mean)).sum() / len(scores) ** 2
    return bool(mean @ covariance @ mean <= 7**2 * spread)
