"""Round times to cut a period at, and their names."""

import math
from itertools import pairwise

import numpy as np

from .._checks import Array
from ..data.arrival_data import ArrivalData
from ..data.table.kinds import WEEKDAYS
from ..data.units import clock_label

_HOUR = {"h": 1, "min": 60, "s": 3600}
_ROUND_SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


def days_spanned(data: ArrivalData) -> int:
    """The days in one period, from 1 to 7; 1 when the unit is not known."""
    if data.unit not in _HOUR:
        return 1
    days = (data.window[1] - data.window[0]) / _HOUR[data.unit] / 24
    return min(max(round(days), 1), 7)


def grid(data: ArrivalData, cells: int) -> Array:
    """Edges of about `cells` intervals at most, on round clock times, that split no count."""
    start, end = data.window
    edges = np.linspace(start, end, cells + 1)
    if data.unit in _HOUR:
        steps = np.array(_ROUND_SECONDS) * _HOUR[data.unit] / 3600
        wanted = (end - start) / cells * (1 - 1e-9)
        if steps[0] <= wanted <= steps[-1]:
            step = steps[np.searchsorted(steps, wanted)]
            inner = np.arange(math.ceil(start / step + 0.25), math.floor(end / step - 0.25) + 1)
            edges = np.concatenate([[start], inner * step, [end]])
    if data.edges is None:
        return edges
    return data.edges if len(data.edges) <= cells + 1 else snap(edges, data.edges)


def hours(data: ArrivalData) -> Array:
    """Edges of about 24 intervals a day."""
    return grid(data, 24 * days_spanned(data))


def snap(edges: Array, allowed: Array) -> Array:
    """The allowed edges nearest to the given ones, without repeats."""
    position = np.interp(edges, allowed, np.arange(len(allowed)))
    return allowed[np.unique(np.floor(position + 0.5 + 1e-6).astype(int))]


def time_names(times: Array, unit: str, cycle: float) -> list[str]:
    """Names for increasing times: "07:30" in a day or night, "Tue 07:30" in a week, or numbers."""
    weekly = math.isclose(cycle, 168)
    if unit == "h" and times[0] >= 0 and times[-1] <= (168 if weekly else 48):
        minutes = [round(t * 60) for t in times.tolist()]
        if len(set(minutes)) == len(minutes):
            return [_in_week(each) if weekly else clock_label(60 * each) for each in minutes]
    for digits in (4, 6, 9, 17):
        names = [np.format_float_positional(t, digits, fractional=False, trim="-") for t in times]
        if len(set(names)) == len(names):
            break
    return names


def interval_names(edges: Array, unit: str, cycle: float) -> tuple[str, ...]:
    names = time_names(edges, unit, cycle)
    return tuple(f"{start}–{end}" for start, end in pairwise(names))


def _in_week(minutes: int) -> str:
    day = min(minutes // 1440, 6)
    return f"{WEEKDAYS[day][:3]} {clock_label(60 * (minutes - 1440 * day))}"
