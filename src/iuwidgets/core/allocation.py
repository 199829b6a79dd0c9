"""How to share further data among inputs whose contributions v fall as 1/m."""

import numpy as np

from .types import Array


def cheapest_sizes(v: Array, m: Array, costs: Array, allowed: float) -> Array:
    """Sizes n ≥ m that minimise Σ cn with Σ vm/n ≤ allowed.

    By Lagrange n ∝ √(vm/c), as in Neyman allocation. An input that has more already stays at m.
    """
    ideal, growing = np.sqrt(v * m / costs), v > 0
    while growing.any() and v.sum() > allowed:
        n = ideal * (ideal * costs)[growing].sum() / (allowed - v[~growing].sum())
        if (n >= m)[growing].all():
            return np.where(growing, n, m)
        growing &= n >= m
    return m
