"""B-splines: the bumps that linear and spline rates are sums of, λ(t) = Σ cₖ Bₖ(t)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import BSpline

from .types import Array


@dataclass(frozen=True)
class Basis:
    """B-splines on these knots. If cyclic, the last `degree` share the first ones' coefficients."""

    knots: Array
    degree: int
    cyclic: bool

    @property
    def breaks(self) -> Array:
        """The knots from the window's start to its end."""
        return self.knots[self.degree : -self.degree]

    @property
    def size(self) -> int:
        return len(self.breaks) - 1 + (0 if self.cyclic else self.degree)

    @property
    def owners(self) -> NDArray[np.intp]:
        """For each B-spline, the index of its coefficient."""
        return np.arange(len(self.knots) - self.degree - 1) % self.size

    def differences(self, order: int) -> Array:
        """The matrix that takes differences of neighbouring B-splines' coefficients."""
        return np.diff(np.eye(self.size)[self.owners], order, axis=0)

    def values(self, t: Array) -> Any:
        """Bₖ(t) as a sparse table, times × coefficients."""
        if len(t) == 0:
            return sparse.csr_array((0, self.size))
        t = np.clip(t, self.breaks[0], self.breaks[-1])
        # The times are in range, and SciPy's check of that is slow.
        table = BSpline.design_matrix(t, self.knots.copy(), self.degree, extrapolate=True)
        parts = table.data, table.indices % self.size, table.indptr
        return sparse.csr_array(parts, shape=(len(t), self.size))

    def integrals(self, edges: Array) -> Any:
        """∫Bₖ as a sparse table, intervals × coefficients. Two-point Gauss rules are exact."""
        cuts = np.union1d(edges, self.breaks.clip(edges[0], edges[-1]))
        half = np.diff(cuts) / 2
        points = ((cuts[:-1] + half)[:, None] + half[:, None] * [-(3**-0.5), 3**-0.5]).ravel()
        first = 2 * np.searchsorted(cuts, edges)
        rule = sparse.csr_array((half.repeat(2), np.arange(len(points)), first))
        return rule @ self.values(points)


def cubic_basis(window: tuple[float, float], n_basis: int, cyclic: bool) -> Basis:
    """Cubic B-splines on equally spaced knots, three of which lie beyond each end."""
    breaks, spacing = np.linspace(*window, n_basis - 2, retstep=True)
    beyond = spacing * np.arange(1, 4)
    return Basis(np.concatenate([window[0] - beyond[::-1], breaks, window[1] + beyond]), 3, cyclic)


def linear_basis(knots: Array, cyclic: bool) -> Basis:
    """Triangles, each of height 1 at its own knot."""
    return Basis(np.pad(knots, 1, mode="edge"), 1, cyclic)
