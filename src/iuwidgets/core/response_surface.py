"""Least squares for a quadratic on a composite design x, and tests of its fit.

The design is orthogonal, so each term's coefficient is Σ(term × y) / Σ term², and the model matrix
is never built.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from .types import Array


class Surface(NamedTuple):
    """η(x) = intercept + gradient′x + ½ x′ hessian x."""

    intercept: float
    gradient: Array
    hessian: Array

    def __call__(self, x: Array) -> Array:
        return self.intercept + x @ self.gradient + ((x @ self.hessian) * x).sum(axis=-1) / 2


def fit_surface(x: Array, y: Array) -> Surface:
    """The quadratic nearest to the responses y. Interactions that share a column split it."""
    centred = y - y.mean()
    hessian = (x.T * centred) @ x / _interaction_squares(x)
    squares = centred @ term_weights(x**2)
    np.fill_diagonal(hessian, 2 * squares)
    intercept = float(y.mean() - squares @ (x**2).mean(axis=0))
    return Surface(intercept, centred @ term_weights(x), hessian)


def term_weights(terms: Array) -> Array:
    """W, points × terms, such that the terms' coefficients are W′y."""
    centred = terms - terms.mean(axis=0)
    return centred / (centred**2).sum(axis=0)


def _interaction_squares(x: Array) -> Array:
    """Σ(xᵢxⱼ)², which is the number of corners, times the interactions that share xᵢxⱼ's column."""
    all_interactions = (x.sum(axis=1) ** 2 - (x**2).sum(axis=1)) / 2
    return np.maximum((x.T * all_interactions) @ x, 1)


def lack_of_fit(x: Array, y: Array, rounding: float = 0) -> float:
    """The p-value of the F test, with pure error from the centre (Morgan et al. 2019, §3.3)."""
    (n, k), centre = x.shape, y[~x.any(axis=1)]
    pure, pure_dof = ((centre - centre.mean()) ** 2).sum(), len(centre) - 1
    misfit = ((y - fit_surface(x, y)(x)) ** 2).sum() - pure
    if misfit <= n * rounding**2 or pure <= pure_dof * rounding**2:
        return float(misfit <= n * rounding**2)
    interactions = np.triu(x.all(axis=1).sum() / _interaction_squares(x), 1).sum()
    dof = n - pure_dof - (1 + 2 * k + round(interactions))
    return float(fdtrc(dof, pure_dof, (misfit / dof) / (pure / pure_dof)))


def paired_lack_of_fit(x: Array, outputs: Array, rounding: float = 0) -> float:
    """The same under common random numbers, from outputs of points × replications.

    Each batch of replications has its own residuals, independent and with mean zero if the
    quadratic is right. The squared length of their mean, over its value by chance alone, is about
    F with ν = tr(Σ)²/tr(Σ²) degrees of freedom a batch (Box's approximation).
    """
    batches = [part.mean(axis=1) for part in np.array_split(outputs, min(outputs.shape[1], 50), 1)]
    distinct = x[: x.any(axis=1).sum() + 1]
    residuals = np.array([y[: len(distinct)] - fit_surface(x, y)(distinct) for y in batches])
    mean, spare = residuals.mean(axis=0), len(batches) - 1
    if np.abs(mean).max() <= rounding or np.abs(residuals - mean).max() <= rounding:
        return float(np.abs(mean).max() <= rounding)
    gram = (residuals - mean) @ (residuals - mean).T / spare
    trace = np.trace(gram)
    # tr(S²) overstates tr(Σ²) when there are more points than batches.
    squared = ((gram**2).sum() - trace**2 / spare) * spare**2 / max((spare - 1) * (spare + 2), 1)
    dof = np.clip(trace**2 / max(squared, 1e-9 * trace**2), 1, len(mean)) if spare > 1 else 1
    return float(fdtrc(dof, dof * spare, len(batches) * (mean @ mean) / trace))
