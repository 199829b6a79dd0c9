"""Inversion: a point at level s of a rate-1 process becomes the arrival t with Λ(t) = s."""

from functools import partial

import numpy as np

from .cubics import area, value
from .types import Array, Curve


def inverse(edges: Array, cubics: Array) -> Curve:
    """Λ⁻¹ (Nelson and Pei 2021, §6.3.1.1). A stretch of zero rate holds no level."""
    areas = area(cubics, np.diff(edges))
    used = areas > 0
    starts, ends, reached = edges[:-1][used], edges[1:][used], np.append(0, np.cumsum(areas[used]))
    if cubics[:, 1:].any() or not used.any():
        return partial(_solve, starts, ends, reached, cubics[used])
    corners, first = np.unique(np.column_stack([starts, ends]), return_index=True)
    return partial(np.interp, xp=reached[(first + 1) // 2], fp=corners)  # type: ignore[return-value]


def _solve(starts: Array, ends: Array, reached: Array, cubics: Array, levels: Array) -> Array:
    """In closed form for a line (Klein and Roberts 1984); or by Newton's method in a bracket."""
    j = np.searchsorted(reached[1:-1], levels, side="right")
    cubics, whole, high = cubics.T.take(j, axis=1).T, np.diff(reached)[j], (ends - starts)[j]
    target, low, left = np.minimum(levels - reached[j], whole), np.zeros(len(j)), np.arange(len(j))
    if not cubics[:, 2:].any():
        a, b = cubics[:, 0], cubics[:, 1]
        mean_rate = (a + np.sqrt(np.maximum(a * a + 2 * b * target, 0))) / 2
        return np.minimum(starts[j] + target / np.maximum(mean_rate, 1e-300), ends[j])
    x = found = high * target / np.maximum(whole, 1e-300)
    for _ in range(100):
        error = area(cubics, x) - target
        if not (far := np.abs(error) > 1e-13 * whole).any():
            break
        if far.mean() < 0.5:
            left, cubics, target, whole = left[far], cubics[far], target[far], whole[far]
            x, low, high, error, far = x[far], low[far], high[far], error[far], far[far]
        low, high = np.where(error < 0, x, low), np.where(error > 0, x, high)
        step = x - error / np.maximum(value(cubics, x), 1e-300)
        step = np.where((low < step) & (step < high), step, (low + high) / 2)
        found[left] = x = np.where(far, step, x)
    return np.minimum(starts[j] + found, ends[j])
