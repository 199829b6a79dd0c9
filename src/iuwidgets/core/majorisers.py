"""Majorisers: steps or lines that touch a rate and never fall below it.

One is its edges, and the heights at which each piece starts and ends.
"""

import numpy as np
from scipy.interpolate import PPoly

from . import cubics
from .types import Array


def steps(rate: PPoly, edges: Array) -> Array:
    """The rate's maximum on each piece (Lewis and Shedler 1979)."""
    return _lift(rate, edges, *np.zeros((2, len(edges) - 1)))


def lines(rate: PPoly, edges: Array) -> tuple[Array, Array]:
    """Each piece's chord, raised until it clears the rate (after Lee, Wilson and Crawford 1991).

    The chords are joined up, unless the rate jumps or is so spiky that steps would do better.
    """
    heights, flat = rate(edges).clip(min=0), steps(rate, edges)
    lift = _lift(rate, edges, heights[:-1], heights[1:])
    starts, ends = heights[:-1] + lift, heights[1:] + lift
    joined = np.maximum(np.append(starts, 0), np.append(0, ends))
    if rate.c[:-1].any() and (joined[:-1] + joined[1:] - 2 * flat) @ np.diff(edges) <= 0:
        return joined[:-1], joined[1:]
    lower = starts + ends < 2 * flat
    return np.where(lower, starts, flat), np.where(lower, ends, flat)


def as_cubics(edges: Array, starts: Array, ends: Array, fine: Array) -> Array:
    """The table of cubics on finer pieces."""
    j = np.searchsorted(edges[1:-1], fine[:-1], side="right")
    slopes = ((ends - starts) / np.diff(edges))[j]
    return np.column_stack([starts[j] + slopes * (fine[:-1] - edges[j]), slopes, 0 * j, 0 * j])


def excess(rate: PPoly, edges: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
    """Fine edges, and the most by which the rate exceeds the lines between each pair."""
    fine = np.union1d(rate.x.clip(edges[0], edges[-1]), edges)
    gap = cubics.table(rate, fine) - as_cubics(edges, starts, ends, fine)
    # Two edges that differ only by rounding bound a sliver on the wrong side of a jump.
    sliver = np.diff(fine) <= 4 * np.spacing(np.abs(fine).max())
    return fine, np.where(sliver, -np.inf, cubics.maximum(gap, np.diff(fine)))


def _lift(rate: PPoly, edges: Array, starts: Array, ends: Array) -> Array:
    fine, above = excess(rate, edges, starts, ends)
    return np.maximum.reduceat(above, np.searchsorted(fine, edges[:-1])).clip(min=0)
