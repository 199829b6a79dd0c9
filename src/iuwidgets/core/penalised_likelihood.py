"""The Poisson likelihood of a rate that is a sum of B-splines, and its penalised maximum.

A penalty is given by its `root` R: it is ½‖Rc‖², for coefficients c.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from .piecewise import ratio, robust_covariance
from .types import Array

_MOST_STEPS = 200  # of Newton's method, which usually needs fewer than ten
_STEP_LENGTHS = 0.5 ** np.arange(40)  # a step is halved until it gains enough
_ENOUGH_GAIN = 0.1  # as a share of the gain that the gradient promises (Armijo's rule)
_ROUNDING = 1e-14  # the relative error of a computed log-likelihood


class Likelihood:
    """l(c) = Σᵣ nᵣ log(xᵣ·c) − Σₖ cₖ ∫Bₖ, integrated over the time watched (Morgan 2018, (5.3.4)).

    A row xᵣ of `rows` holds the B-splines' values at an arrival, or their integrals over an
    interval. `counts` gives its arrivals nᵣ, periods × rows. Both tables may be sparse.
    `exposure` gives ∫Bₖ, periods × coefficients.
    """

    def __init__(self, rows: Any, counts: Any, exposure: Array) -> None:
        self.rows, self.counts, self.exposure = rows, counts, exposure
        self.pooled, self.areas = counts.sum(axis=0), exposure.sum(axis=0)
        self.total = float(self.pooled.sum())
        self.flat = np.full(len(self.areas), self.total / self.areas.sum())
        # The information about one coefficient at a flat rate: the yardstick for penalties.
        self.scale = float(self.areas.mean() * self.areas.sum() / max(self.total, 1))

    def __call__(self, c: Array) -> float:
        means = self.rows @ c
        if (means <= 0).any():
            return -np.inf
        return float(self.pooled @ np.log(means) - self.areas @ c)

    def score(self, c: Array) -> Array:
        """l′(c)."""
        return self.rows.T @ (self.pooled / (self.rows @ c)) - self.areas

    def information(self, c: Array) -> Array:
        """I = −l″(c), which is also the score's covariance if arrivals are Poisson."""
        scaled = self.rows * (np.sqrt(self.pooled) / (self.rows @ c))[:, None]
        return _dense(scaled.T @ scaled)

    def robust_information(self, c: Array, information: Array) -> Array:
        """The score's covariance, from the differences between the periods' own scores."""
        weighted = _dense(self.counts @ (self.rows * (1 / (self.rows @ c))[:, None]))
        areas = np.outer(self.areas, self.areas)
        return areas * robust_covariance(weighted, self.exposure, ratio(information, areas))

    def rescaled(self, c: Array) -> Array:
        """The multiple of c that expects as many arrivals as were seen."""
        return c * self.total / (self.areas @ c) if self.total else self.flat


def maximise(
    likelihood: Likelihood, root: Array, start: Array | None = None, tolerance: float = 1e-9
) -> Array:
    """The c ≥ 0 that maximises l(c) − ½‖Rc‖², by Newton's method with bounds.

    The problem is concave, so this is the optimum that the trust region of Morgan (2018) reaches.
    """
    if likelihood.total == 0:
        return likelihood.flat
    c = likelihood.flat if start is None else start
    value = likelihood(c) - np.sum((root @ c) ** 2) / 2
    if value == -np.inf:
        return maximise(likelihood, root, (c + likelihood.flat) / 2, tolerance)
    penalty = root.T @ root
    for _ in range(_MOST_STEPS):
        gradient = likelihood.score(c) - root.T @ (root @ c)
        hessian = _hessian(likelihood.information(c), penalty, likelihood.scale)
        step = bounded_step(hessian, gradient, c)
        gain = gradient @ step
        for length in _STEP_LENGTHS:
            trial = np.maximum(c + length * step, 0)
            reached = likelihood(trial) - np.sum((root @ trial) ** 2) / 2
            if reached >= value + _ENOUGH_GAIN * length * gain - _ROUNDING * abs(value):
                c, value = trial, reached
                break
        if length * gain < tolerance + _ROUNDING * abs(value):
            break
    return c


def bounded_step(hessian: Array, gradient: Array, c: Array) -> Array:
    """The step s ≥ −c that maximises gradient·s − ½ s·hessian·s.

    It is Newton's step if the same coefficients stay at zero, and else a non-negative regression.
    """
    free, step = c > 0, np.zeros(len(c))
    _, step[free], failed = lapack.dposv(hessian[free][:, free], gradient[free])
    if not failed and (c + step >= 0).all() and (gradient <= hessian @ step)[~free].all():
        return step
    from scipy.optimize import nnls  # slow to import, and many fits never need it

    size = np.sqrt(hessian.diagonal())
    factor = np.linalg.cholesky(hessian / np.outer(size, size)).T
    target = factor @ (c * size) + solve_triangular(factor, gradient / size, trans="T")
    return nnls(factor, target, maxiter=30 * len(c))[0] / size - c


def sensitivity(c: Array, information: Array, root: Array, scale: float) -> Array:
    """J⁻¹, for the penalised information J = I + R′R. A coefficient held at zero does not move."""
    free, result = np.ix_(c > 0, c > 0), np.zeros_like(information)
    result[free] = np.linalg.inv(_hessian(information, root.T @ root, scale)[free])
    return result


def sandwich(bread: Array, filling: Array) -> Array:
    """Cov ĉ = J⁻¹ I J⁻¹ (Gray 1992), formed as a square so that no variance rounds below zero."""
    factor, order, rank, _ = lapack.dpstrf(filling)  # Cholesky's factor, though I may be singular
    half = bread[:, order - 1] @ np.triu(factor)[:rank].T
    return half @ half.T


def _hessian(information: Array, penalty: Array, scale: float) -> Array:
    """J, with its diagonal raised just enough that it can be inverted."""
    for_empty_stretches = 1e-9 * scale
    for_rounding = 1e-12 * information.diagonal() + 4e-15 * penalty.diagonal()
    return information + penalty + np.diag(for_empty_stretches + for_rounding)


def _dense(table: Any) -> Array:
    return table.toarray() if sparse.issparse(table) else table
