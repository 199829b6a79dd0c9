"""The stretches of each period that were watched."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..errors import InputError

Stretches: TypeAlias = tuple[Array, ...]


def checked_stretches(
    observed: Iterable[ArrayLike] | None, window: tuple[float, float], times: Sequence[Array]
) -> Stretches | None:
    """Each period's stretches, sorted and merged, or None if they all cover the window."""
    if observed is None:
        return None
    given = list(observed) if isinstance(observed, Iterable) else []
    if len(given) != len(times):
        raise InputError(
            f"observed needs a list of (start, end) stretches for each of the {len(times)} periods."
        )
    result = []
    for number, (pairs, arrivals) in enumerate(zip(given, times, strict=True), start=1):
        ends = _checks.array(pairs, f"The stretches of period {number}", ndim=None)
        ends = ends.reshape(-1, 2) if ends.size in (0, 2) else ends
        if (
            ends.shape[1:] != (2,)
            or not (
                (window[0] <= ends[:, 0]) & (ends[:, 0] < ends[:, 1]) & (ends[:, 1] <= window[1])
            ).all()
        ):
            raise InputError(
                f"The stretches of period {number} must be (start, end) pairs within the window "
                f"{window[0]:g} to {window[1]:g}, not {_checks.shown(pairs)}."
            )
        ends = merged(ends)
        outside = np.searchsorted(ends[:, 0], arrivals, "right") <= np.searchsorted(
            ends[:, 1], arrivals
        )
        if outside.any():
            raise InputError(
                f"Period {number} has an arrival at {arrivals[outside][0]:g}, when it was not "
                "observed. Pass stretches that hold every arrival."
            )
        ends.flags.writeable = False
        result.append(ends)
    if not any(map(len, result)):
        raise InputError("observed holds no stretches. Leave it out if all the time was watched.")
    return None if all(ends.tolist() == [list(window)] for ends in result) else tuple(result)


def merged(stretches: Array) -> Array:
    """The same time as sorted stretches that neither touch nor overlap."""
    start, end = stretches[np.argsort(stretches[:, 0])].T
    end = np.maximum.accumulate(end)
    first = start > np.append(-np.inf, end[:-1])
    return np.column_stack([start[first], end[np.roll(first, -1)]])


def complement(stretches: Array, window: tuple[float, float]) -> Array:
    """The rest of the window."""
    rest = np.r_[window[0], merged(stretches).ravel(), window[1]].reshape(-1, 2)
    return np.asarray(rest[rest[:, 0] < rest[:, 1]])


def time_within(stretches: Array, edges: Array) -> Array:
    """How much of each interval the stretches cover."""
    if not len(stretches):
        return np.zeros(len(edges) - 1)
    so_far = np.append(0, np.diff(stretches).cumsum()).repeat(2)[1:-1]
    within = np.diff(np.interp(edges, stretches.ravel(), so_far))
    # An edge computed as 1/3 must not leave a sliver of watched time beside a stretch.
    return np.where(within > 1e-9 * np.diff(edges), within, 0.0)
