"""Choose the edges of a piecewise rate from the data."""

import numpy as np

from .._checks import Array
from ..core import change_points as core
from ..core.dispersion import shape_dispersion
from ..core.piecewise import squared_error_risk
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import clock, watching


def change_points(data: ArrivalData, pieces: int | None, max_pieces: int) -> Array:
    """The likeliest edges on a grid of round times.

    Unless `pieces` is given, each costs φ log n: BIC for a rate and an edge among n watched cells,
    at dispersion φ. A change while nobody watched is put in the middle of that time.
    """
    cells = min(96 * clock.days_spanned(data), 336)
    grid = clock.grid(data, cells if pieces is None or 2 * pieces <= cells else 4 * pieces)
    if pieces is not None and pieces >= len(grid):
        _require_recorded(data, pieces)
        grid = _equal_edges(data, 4 * pieces)
    counts, exposure = (table.sum(axis=0) for table in watching.tally(data, grid))
    seen = np.flatnonzero(exposure)
    if pieces is not None and pieces > len(seen):
        raise InputError(
            f"Too little time was watched to place {pieces} pieces. Ask for at most {len(seen)}, "
            "or give edges."
        )
    cost = None if pieces else dispersion(data) * np.log(len(seen))
    inner = core.change_points(counts[seen], exposure[seen], pieces or max_pieces, cost)[1:-1]
    return grid[[0, *((seen[i - 1] + 1 + seen[i]) // 2 for i in inner), -1]]


def equal_intervals(data: ArrivalData, pieces: int | None, max_pieces: int) -> Array:
    """Equal intervals: `pieces` of them, or the number with the least estimated squared error."""
    if pieces is not None:
        _require_recorded(data, pieces)
        return _equal_edges(data, pieces)
    if data.edges is None:
        pooled = ArrivalData.from_times([np.concatenate(data.times or ())], data.window)
    else:
        pooled = ArrivalData.from_counts([data.counts(data.edges).sum(axis=0)], data.edges)
    cuts, watched = watching.time_watched(data)

    def risk(edges: Array) -> float:
        exposure = np.diff(np.interp(edges, cuts, watched))
        return squared_error_risk(pooled.counts(edges)[0].astype(float), exposure)

    return min((_equal_edges(data, k) for k in range(1, max_pieces + 1)), key=risk)


def dispersion(data: ArrivalData) -> float:
    """The φ by which a likelihood is divided, so that extra noise is not fitted as shape."""
    return shape_dispersion(*watching.tally(data, clock.hours(data)))


def _equal_edges(data: ArrivalData, pieces: int) -> Array:
    edges = np.linspace(*data.window, pieces + 1)
    if data.edges is None:
        return edges
    return data.edges if pieces >= len(data.edges) - 1 else clock.snap(edges, data.edges)


def _require_recorded(data: ArrivalData, pieces: int) -> None:
    if data.edges is not None and pieces >= len(data.edges):
        most = len(data.edges) - 1
        raise InputError(
            f"The counts were recorded in {most} intervals, so pieces must be at most {most}."
        )
