"""Input variance from a first-order Taylor series: Var η(θ̂) ≈ g′Ωg (Morgan et al. 2016, §3.1).

g is the response's gradient and Ω the covariance of θ̂. A simulated g has a covariance of its own,
its `noise` V.
"""

import numpy as np

from .types import Array


def contributions(gradient: Array, covariance: Array, noise: Array) -> Array:
    """gᵢ(Ωg)ᵢ − (ΩV)ᵢᵢ for each parameter. Their sum is the input variance.

    Squaring a noisy slope adds its variance, which would put a floor under parameters that do not
    matter. The second term takes that away.
    """
    return gradient * (covariance @ gradient) - np.diag(covariance @ noise)


def variance_error(gradient: Array, covariance: Array, noise: Array) -> float:
    """The standard error of that sum, from Var ĝ′Ωĝ = 4g′ΩVΩg + 2 tr(ΩVΩV)."""
    pulled, floor = covariance @ gradient, covariance @ noise
    second_order = 2 * (floor * floor.T).sum()
    # With ĝ in place of g, the first term is too large by twice the second.
    return float(np.sqrt(max(4 * pulled @ noise @ pulled - second_order, second_order, 0)))


def internal_gradient(outputs: Array, estimates: Array) -> tuple[Array, Array]:
    """g and V, by regressing each replication's output on θ re-estimated from its own draws.

    See Wieland and Schmeiser (2006). V is the sandwich estimate, as a busy replication is noisy.
    """
    n, k = estimates.shape
    weights, centred = slope_weights(estimates), outputs - outputs.mean()
    gradient = weights @ centred
    influence = weights * (centred - (estimates - estimates.mean(axis=0)) @ gradient)
    return gradient, influence @ influence.T * n / (n - k - 1)


def mean_gradient(slopes: Array) -> tuple[Array, Array]:
    """g and V from one estimate in each replication, parameters × replications."""
    n, centred = slopes.shape[1], slopes - slopes.mean(axis=1, keepdims=True)
    return slopes.mean(axis=1), centred @ centred.T / (n * (n - 1))


def slope_weights(x: Array) -> Array:
    """W = (X′X)⁻¹X′ for centred X, so the least-squares slopes are Wy. A constant column gets 0."""
    varies = np.ptp(x, axis=0) > 1e-12 * np.abs(x).max(axis=0)
    scale = np.where(varies, x.std(axis=0), np.inf)
    z = (x - x.mean(axis=0)) / scale
    return np.linalg.pinv(z.T @ z, 1e-12, hermitian=True) @ z.T / scale[:, None]
