"""The cumulative rate that is interpolated through every arrival."""

import numpy as np

from .types import Array


def pooled_cumulative(arrivals: Array, end: float, t: Array) -> Array:
    """The arrivals expected by times t in [0, end], all periods together.

    It rises by N / (N + 1) from each of the N arrivals to the next (Nelson and Pei 2021, (6.20)).
    Arrivals at the same time share one knot, half-way up their rise.
    """
    n = len(arrivals)
    knots = np.sort(np.append(arrivals, [0, end]))
    first = np.flatnonzero(np.diff(knots, prepend=-np.inf) > 1e-12 * end)
    ranks = (first + np.append(first[1:], n + 2) - 1) / 2
    knots = knots[first]
    ranks[0], ranks[-1], knots[-1] = 0, n + 1, end
    return np.maximum.accumulate(np.interp(t, knots, ranks * n / (n + 1)))
