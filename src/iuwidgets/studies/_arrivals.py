"""The opening hours and the arrival rate that a study takes from its data."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from .._notes import Note
from ..core.piecewise import squared_error_risk
from ..data.arrival_data import ArrivalData
from ..data.observed import merged
from ..errors import InputError
from ..inputs import (
    PiecewiseRate,
    clock,
    fit_cumulative,
    fit_linear,
    fit_piecewise,
    fit_quadratic,
    fit_spline,
)
from ..models import Schedule, schedule
from ._wording import hours_in

ESTIMATORS: dict[str, Any] = {
    "piecewise": fit_piecewise,
    "linear": fit_linear,
    "quadratic": fit_quadratic,
    "cumulative": fit_cumulative,
    "spline": fit_spline,
}
_PIECES_A_DAY = (24, 48, 96, 144, 288)
_MOST_PIECES = 672
_STRAYS = 0.02
_KEPT = "cycle", "labels", "origin", "whole_stays", "doubts"


def closed_where_unwatched(data: ArrivalData) -> tuple[ArrivalData, Array]:
    """The data with the times that nobody ever watched taken as closed, and those stretches."""
    if data.observed is None:
        return data, np.empty((0, 2))
    if data.edges is None:
        watched = merged(np.concatenate(data.observed))
    else:
        cells = np.column_stack([data.edges[:-1], data.edges[1:]])
        watched = merged(cells[data.exposure(data.edges).any(axis=0)])
    gaps = np.concatenate([data.window[:1], watched.ravel(), data.window[1:]]).reshape(-1, 2)
    gaps = gaps[gaps[:, 1] > gaps[:, 0]]
    observed = tuple(
        merged(np.concatenate([own, gaps])) if len(gaps) else own for own in data.observed
    )
    return replace(data, observed=observed), gaps


def opening_hours(data: ArrivalData) -> tuple[float, float]:
    """The window, less a stretch at either end that is too long to be empty by chance."""
    start, end = data.window
    if data.times is None:
        assert data.edges is not None
        used = np.flatnonzero(data.counts(data.edges).any(axis=0))
        first, last = data.edges[used[0]], data.edges[used[-1] + 1]
    else:
        times = np.sort(np.concatenate(data.times))
        first, last = _door(data, times, -1), _door(data, times[::-1], 1)
    least = (end - start) * max(20 / data.total, 1 / 96 / clock.days_spanned(data))
    if not 0 < last - first < end - start - least:
        return start, end
    return max(float(first), start), min(float(last), end)


def _door(data: ArrivalData, times: Array, outwards: int) -> float:
    """The roundest time on the clock that is within a few gaps of the outermost arrival."""
    near = times[:21]
    gap = abs(near[-1] - near[0]) / max(len(near) - 1, 1)
    minute = (data.window[1] - data.window[0]) / hours_in(data) / 60
    for step in np.array([60, 30, 15, 5, 1]) * minute if np.isfinite(minute) else ():
        # The nudge keeps an arrival stamped on the closing time inside the hours.
        rounded = (np.floor(times[0] / step + 1e-9) + (outwards > 0)) * step
        if abs(rounded - times[0]) <= 5 * gap:
            return float(rounded)
    return float(times[0] + outwards * gap)


def within_roster(
    data: ArrivalData, roster: Schedule
) -> tuple[ArrivalData, Schedule, tuple[float, float], str]:
    """Fit the data and a roster together, if hardly anyone came outside its shifts.

    Returns the data without those who came after the last shift, the roster for the whole window,
    the hours in which people can come, and a note of anyone left out.
    """
    roster = schedule.in_window(roster, data.window)
    staffed = np.flatnonzero(roster.servers)
    first, last = roster.edges[[staffed[0], staffed[-1] + 1]].clip(*data.window)
    if data.edges is not None:
        first, last = clock.snap(np.array([first, last]), data.edges)[[0, -1]]
    inside = int(data.counts([first, last]).sum()) if first < last else 0
    if not inside or data.total - inside > max(_STRAYS * data.total, 1):
        return data, roster, data.window, ""
    before, after = int(roster.edges[0] > data.window[0]), int(roster.edges[-1] < data.window[1])
    if before or after:
        edges = [*data.window[:before], *roster.edges, *data.window[2 - after :]]
        roster = Schedule(edges, np.pad(roster.servers, (before, after)))
    served, note = within_hours(data, (data.window[0], last))[0], ""
    if late := data.total - served.total:
        note = Note(
            "after_closing",
            "Left out {late:,} arrival{s} after the last shift ends at {end}, whom nobody would "
            "serve.",
            late=late,
            s="s" * (late != 1),
            end=clock.time_names(np.array([last]), data.unit, data.cycle)[0],
        )
    opens = data.window[0] if served.total > inside else float(first)
    return served, roster, (opens, float(last)), note


def within_hours(data: ArrivalData, hours: Any) -> tuple[ArrivalData, tuple[float, float]]:
    """The data without the arrivals outside the user's hours, and those hours."""
    limits = _checks.array(hours, "hours")
    start, end = data.window
    if len(limits) != 2 or not start <= limits[0] < limits[1] <= end:
        raise InputError(
            f"hours must be (opening, closing) within the window {start:g} to {end:g}, "
            f"not {_checks.shown(hours)}."
        )
    first, last = map(float, limits)
    if (inside := data.counts(limits).sum()) == data.total:
        return data, (first, last)
    if not inside:
        raise InputError(f"Nobody arrived from {first:g} to {last:g}. Check hours and its unit.")
    if data.times is None:
        assert data.edges is not None
        middles = (data.edges[:-1] + data.edges[1:]) / 2
        counts = data.counts(data.edges) * ((first < middles) & (middles < last))
        return replace(data, recorded_counts=counts), (first, last)
    kept = [(first <= t) & ((t < last) | (last == end)) for t in data.times]
    flat, cuts = np.concatenate(kept), np.cumsum([each.sum() for each in kept])[:-1]
    own = data.arrival_durations
    cropped = ArrivalData.from_times(
        [t[each] for t, each in zip(data.times, kept, strict=True)],
        data.window,
        durations=data.durations if own is None else np.split(own[flat], cuts),
        waits=None if data.waits is None else data.waits[flat],
        abandoned=None if data.abandoned is None else data.abandoned[flat],
        resolution=data.resolution,
        observed=data.observed,
        unit=data.unit,
    )
    same = {name: getattr(data, name) for name in _KEPT}
    return replace(cropped, **same), (first, last)


def in_window(data: ArrivalData, window: tuple[float, float]) -> ArrivalData:
    """The data in the window of a ready rate, which may be narrower than their own."""
    if np.allclose(window, data.window):
        return data
    if window[0] < data.window[0] or window[1] > data.window[1]:
        raise InputError(
            f"The rate runs from {window[0]:g} to {window[1]:g}, but the data only from "
            f"{data.window[0]:g} to {data.window[1]:g}. Give them one window."
        )
    data = within_hours(data, window)[0]
    if data.edges is not None:
        edges = clock.snap(data.edges.clip(*window), data.edges)
        means, kept = data.mean_durations, np.isin(data.edges[:-1], edges[:-1])
        means = None if means is None else means[:, kept]
        data = replace(data, edges=edges, recorded_counts=data.counts(edges), mean_durations=means)
    if data.observed is not None:
        clipped = (own.clip(*window) for own in data.observed)
        data = replace(data, observed=tuple(own[own[:, 0] < own[:, 1]] for own in clipped))
    return replace(data, window=window)


def equal_pieces(data: ArrivalData, hours: tuple[float, float], gaps: Array) -> PiecewiseRate:
    """Pieces of the width with the least estimated squared error, an hour at most.

    Wider pieces hide peaks and narrower ones add noise. The first lowers a queue's waits and the
    second raises them, and near the best width they roughly cancel. A steady rate gets one piece.
    """
    doors = np.unique([*data.window, *hours, *gaps.ravel()])
    sizes = dict.fromkeys(min(n * clock.days_spanned(data), _MOST_PIECES) for n in _PIECES_A_DAY)
    candidates = [doors]
    for size in sizes:
        grid = clock.grid(data, size)
        room = abs(grid[:, None] - doors).min(axis=1) > np.diff(grid).min() / 4
        candidates.append(np.union1d(doors, grid[room & (hours[0] < grid) & (grid < hours[1])]))
    risks = [
        squared_error_risk(data.counts(edges).sum(axis=0), data.exposure(edges).sum(axis=0))
        for edges in candidates
    ]
    return fit_piecewise(data, candidates[int(np.argmin(risks))])
