"""Central composite designs, in coded units (Morgan et al. 2019, §3.1)."""

from collections.abc import Sequence

import numpy as np

from .types import Array


def composite_points(factorial: Array, n_centre: int) -> Array:
    """The factorial points at ±1, two axial points at ±ω for each factor, and the centre."""
    k = factorial.shape[1]
    axial = axial_distance(factorial, n_centre) * np.kron(np.eye(k), [[-1], [1]])
    return np.vstack([factorial, axial, np.zeros((n_centre, k))])


def axial_distance(factorial: Array, n_centre: int) -> float:
    """ω, with ω² = (√(n_F n) − n_F)/2 for n points in all, which makes the design orthogonal."""
    n_factorial, k = factorial.shape
    n = n_factorial + 2 * k + n_centre
    return float(np.sqrt((np.sqrt(n_factorial * n) - n_factorial) / 2))


def factorial_points(columns: Sequence[int]) -> Array:
    """These columns of a Hadamard matrix, whose entry (i, j) is −1 to the bits that i and j share.

    Columns 1, 2, 4, 8, … are the full two-level design.
    """
    bits = np.arange(max(columns).bit_length())
    row_bits = np.arange(2 ** len(bits))[:, None] >> bits & 1
    column_bits = np.array(columns)[:, None] >> bits & 1
    return 1.0 - 2 * (row_bits @ column_bits.T % 2)


def resolution_five(factors: int) -> list[int]:
    """The first columns of which no four or fewer XOR to zero (Sanchez and Sanchez 2005).

    The product of two columns is the column whose index is their XOR, so this keeps every main
    effect and two-factor interaction apart.
    """
    singles, pairs = np.zeros(1, dtype=int), np.zeros(1, dtype=int)
    taken = np.arange(2 ** min(factors, 16)) == 0
    for _ in range(factors):
        column = int(np.argmin(taken))
        taken[column ^ pairs] = True
        pairs = np.concatenate([pairs, column ^ singles])
        singles = np.append(singles, column)
    return singles[1:].tolist()


def resolution_four(factors: int) -> list[int]:
    """The odd columns. Interactions share columns, but tr(H) needs only the squares."""
    return list(range(1, 2 * factors, 2))
