"""Arrivals and the time that they were watched for, as the arrays that the core takes."""

import numpy as np
from scipy import sparse

from .._checks import Array
from ..core.bsplines import Basis
from ..core.penalised_likelihood import Likelihood
from ..data.arrival_data import ArrivalData
from ..data.observed import time_within

_EXACT_ARRIVALS = 200_000


def tally(data: ArrivalData, edges: Array) -> tuple[Array, Array]:
    """The counts and the time watched between the edges, each periods × intervals."""
    return data.counts(edges).astype(float), data.exposure(edges)


def watchers(data: ArrivalData) -> tuple[Array, Array]:
    """The times at which watching starts or stops, and the periods that watched in between."""
    if data.observed is None:
        return np.array(data.window), np.array([float(data.n_periods)])
    starts, ends = np.sort(np.concatenate(data.observed), axis=0).T
    cuts = np.unique(np.concatenate([data.window, starts, ends]))
    number = np.searchsorted(starts, cuts[:-1], "right") - np.searchsorted(ends, cuts[:-1], "right")
    return cuts, number.astype(float)


def watchers_at(data: ArrivalData, t: Array) -> Array:
    """The number of periods that were watching at each time. A stretch holds both of its ends."""
    cuts, number = watchers(data)
    before, after = (number[np.searchsorted(cuts[1:-1], t, side)] for side in ("left", "right"))
    return np.maximum(before, after)


def time_watched(data: ArrivalData) -> tuple[Array, Array]:
    """The same times, and how long all the periods together had been watched by each."""
    cuts, number = watchers(data)
    return cuts, np.append(0, np.cumsum(number * np.diff(cuts)))


def unobserved(data: ArrivalData, window: tuple[float, float]) -> Array:
    """The stretches of the window that no period watched, as rows of start and end."""
    cuts, number = watchers(data)
    gaps = np.column_stack([cuts[:-1], cuts[1:]])[number == 0].clip(*window)
    return gaps[gaps[:, 1] - gaps[:, 0] > 1e-9 * (window[1] - window[0])]


def share_unobserved(data: ArrivalData, edges: Array) -> Array:
    """The share of each interval that no period watched."""
    return time_within(unobserved(data, data.window), edges) / np.diff(edges)


def likelihood(data: ArrivalData, basis: Basis, cells: int | None = None) -> Likelihood:
    """The likelihood of the arrivals between the basis's ends.

    With `cells`, the arrivals in each of that many equal cells stand together at their mean time,
    so the cost no longer grows with the data. Very large data always get 200,000 cells.
    """
    start, end = basis.breaks[[0, -1]]
    if data.edges is None:
        times, counts = _grouped(data, start, end, cells)
        cuts = np.unique(watchers(data)[0].clip(start, end))
        rows, integrals = basis.values(times), basis.integrals(cuts)
    else:
        slack = 1e-9 * (end - start)
        cuts = data.edges[(data.edges > start - slack) & (data.edges < end + slack)]
        counts, integrals = data.counts(cuts).astype(float), basis.integrals(cuts)
        used = np.flatnonzero(counts.any(axis=0))
        rows, counts = integrals[used], counts[:, used]
    if rows.shape[0] * basis.size**2 < 1e7:  # small tables are quicker dense
        rows = rows.toarray()
    return Likelihood(rows, counts, data.exposure(cuts) / np.diff(cuts) @ integrals)


def _grouped(
    data: ArrivalData, start: float, end: float, cells: int | None
) -> tuple[Array, sparse.csr_array]:
    """The rows' times, and a sparse table of the arrivals at them, periods × rows."""
    assert data.times is not None
    times = np.concatenate(data.times)
    period = np.arange(data.n_periods, dtype=np.int32).repeat(data.totals)
    if (start, end) != data.window:
        inside = (times >= start) & ((times < end) | (end >= data.window[1]))
        times, period = times[inside], period[inside]
    row = np.arange(len(times))
    if cells is not None or len(times) > _EXACT_ARRIVALS:
        cells = cells or _EXACT_ARRIVALS
        cell = np.minimum(((times - start) / (end - start) * cells + 1e-9).astype(int), cells - 1)
        sizes = np.bincount(cell)
        row = (np.cumsum(sizes > 0) - 1)[cell]
        times = np.bincount(cell, times)[sizes > 0] / sizes[sizes > 0]
    shape = data.n_periods, len(times)
    return times, sparse.csr_array((np.ones(len(row)), (period, row)), shape=shape)
