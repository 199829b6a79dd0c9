"""How well a normal prior explains the data: how the default spline chooses its smoothing.

Near a pilot fit the log-likelihood of coefficients c is b′c − ½c′Hc, with `score` b and
`information` H. Averaged over a prior c ~ N(0, K), it gives the log marginal likelihood
½b′(H + K⁻¹)⁻¹b − ½ log|I + HK| (Rasmussen and Williams 2006, §5.4).
"""

import numpy as np

from .types import Array

_JITTER = 1e-14  # of a matrix's trace, added to its diagonal so that rounding leaves it invertible
_NEGLIGIBLE = -200  # a lower log chance is raised to this, since numbers near underflow are slow


def marginal_likelihood(
    information: Array, score: Array, factor: Array, scales: Array
) -> tuple[Array, Array, Array]:
    """Its logarithm for K = τ × factor factor′, at each τ in `scales`, and the posterior.

    The posterior is independent along the same axes for every τ. Returns the logarithms, the axes
    as columns, and the posterior variances, scales × axes.
    """
    precisions, rotation = np.linalg.eigh(factor.T @ information @ factor)
    axes, gains = factor @ rotation, 1 + np.outer(scales, precisions.clip(min=0))
    variances = scales[:, None] / gains
    return (variances @ (score @ axes) ** 2 - np.log(gains).sum(axis=1)) / 2, axes, variances


def integrate_out(information: Array, score: Array, prior: Array) -> tuple[Array, Array]:
    """H and b for the rest of c, once a part of it with this prior covariance is averaged over."""
    gain = information @ prior
    identity = (1 + _JITTER * gain.trace()) * np.eye(len(score))
    both = np.linalg.solve(identity + gain, np.column_stack([information, score]))
    return both[:, :-1], both[:, -1]


def chances(logs: Array) -> Array:
    """Probabilities in proportion to exp(logs)."""
    weights = np.exp(np.maximum(logs - logs.max(), _NEGLIGIBLE))
    return weights / weights.sum()
