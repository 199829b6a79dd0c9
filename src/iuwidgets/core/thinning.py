"""Thinning: scatter candidates under a majoriser, and keep those that fall under the rate."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .types import Array, Curve


def thin(times: Array, uniforms: Array, majoriser: Curve, rate: Curve) -> tuple[Array, Array]:
    """Each candidate's height, and the rate that it must fall below (Lewis and Shedler 1979).

    The candidates are arrivals at the majoriser's rate λ̃, so one is kept with probability λ / λ̃.
    """
    return uniforms * majoriser(times), rate(times)


def is_kept(times: Array, uniforms: Array, majoriser: Curve, rate: Curve) -> NDArray[np.bool_]:
    """The candidates that fall under the rate are the arrivals."""
    heights, rates = thin(times, uniforms, majoriser, rate)
    return heights < rates


def superpose(
    levels: Array, uniforms: Array, areas: Array, parts: Iterable[tuple[Curve, Curve, Curve]]
) -> tuple[Array, Array, Array, NDArray[np.intp]]:
    """Thin each term of a sum of rates on its own (Morgan et al. 2019, §4).

    A part is a majoriser's Λ⁻¹, that majoriser, and its term. Each takes its own stretch of the
    rate-1 `levels`, which makes them independent. Returns times, heights, thresholds and parts.
    """
    stretches = np.append(0, np.cumsum(areas))
    owner = np.searchsorted(stretches, levels.clip(max=np.nextafter(stretches[-1], 0)), "right") - 1
    times, heights, thresholds = np.empty((3, len(levels)))
    for k, (inverse, majoriser, term) in enumerate(parts):
        own = np.flatnonzero(owner == k)
        times[own] = inverse(levels[own] - stretches[k])
        heights[own], thresholds[own] = thin(times[own], uniforms[own], majoriser, term)
    return times, heights, thresholds, owner
