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

    def distances(self) -> Array:
        """The gaps between equally spaced B-splines, in windows. If cyclic they are chords."""
        places = np.arange(self.size) / (len(self.breaks) - 1)
        gaps = np.abs(places[:, None] - places)
        return np.sin(np.pi * gaps) / np.pi if self.cyclic else gaps

    def values(self, t: Array) -> Any:
        """Bₖ(t) as a sparse table, times × coefficients."""
        return self._sums(t, np.ones(len(t)), np.arange(len(t) + 1))

    def integrals(self, edges: Array) -> Any:
        """∫Bₖ as a sparse table, intervals × coefficients. Two-point Gauss rules are exact."""
        cuts = np.union1d(edges, self.breaks.clip(edges[0], edges[-1]))
        half = np.diff(cuts) / 2
        points = ((cuts[:-1] + half)[:, None] + half[:, None] * [-(3**-0.5), 3**-0.5]).ravel()
        return self._sums(points, half.repeat(2), 2 * np.searchsorted(cuts, edges))

    def _sums(self, t: Array, weights: Array, first: NDArray[np.intp]) -> Any:
        """Σ weight × Bₖ(t), where row r adds up the times from `first[r]` to `first[r + 1]`."""
        if len(t) == 0:
            return sparse.csr_array((0, self.size))
        t, nonzero = np.clip(t, self.breaks[0], self.breaks[-1]), self.degree + 1
        # The times are in range, and SciPy's check of that is slow.
        table = BSpline.design_matrix(t, self.knots.copy(), self.degree, extrapolate=True)
        parts = table.data * weights.repeat(nonzero), table.indices % self.size, table.indptr[first]
        return sparse.csr_array(parts, shape=(len(first) - 1, self.size))


def cubic_basis(window: tuple[float, float], n_basis: int, cyclic: bool) -> Basis:
    """Cubic B-splines on equally spaced knots, three of which lie beyond each end."""
    breaks, spacing = np.linspace(*window, n_basis - 2, retstep=True)
    beyond = spacing * np.arange(1, 4)
    return Basis(np.concatenate([window[0] - beyond[::-1], breaks, window[1] + beyond]), 3, cyclic)


def linear_basis(knots: Array, cyclic: bool) -> Basis:
    """Triangles, each of height 1 at its own knot."""
    return Basis(np.pad(knots, 1, mode="edge"), 1, cyclic)
