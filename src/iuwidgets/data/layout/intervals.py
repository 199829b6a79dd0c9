"""Where the intervals of counts or rates start and end, in seconds since midnight."""

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.reading import Reading
from ..cells.stamps import closed_end
from ..table.names import named
from ..units import DAY, clock_label
from .moments import Moments


def interval_ends(start: Array, day: Array) -> Array:
    """Where intervals end when only their starts are written."""
    slots, slot = np.unique(start, return_inverse=True)
    if len(slots) == 1:
        said = f"Every count is stamped {clock_label(slots[0])}, so its interval is not known."
        raise InputError(f"{said} Label the intervals as ranges, such as 09:00-10:00.")
    gaps = np.diff(slots)
    lengths, times_seen = np.unique(gaps, return_counts=True)
    step = lengths[times_seen.argmax()]
    if not (gaps % step).any():
        return start + step
    rare = (np.bincount(slot) < len(np.unique(day)) / 2) & ((slots - slots[0]) % step > 0)
    if rare.any() or (slots % 60).any():
        odd = slots[rare | (slots % 60 > 0)][0]
        said = f"A count at {clock_label(odd)}:{odd % 60:02.0f} does not begin a regular interval."
        raise InputError(f"{said} Correct its time.")
    return np.append(slots[1:], slots[-1] + gaps[-1])[slot]


def from_ends(table: Reading, end: Array, day: Array) -> tuple[Array, Array]:
    table.note("Took each time as the end of its interval.")
    return np.maximum(DAY - interval_ends(DAY - end, day), 0), end


def in_one_day(table: Reading, start: Array, end: Array) -> tuple[Array, Array]:
    """One day's intervals, with any that follow midnight placed after 24:00."""
    steps, noon = np.diff(start), DAY / 2
    after = np.append(0, np.cumsum(steps < 0))
    once = after[-1] == 1
    if once and start.min() >= 3600 and noon <= start[steps.argmin()] <= start.max() < noon + 3600:
        table.note("Took the times that follow 12:00 as afternoon.")
        start, end = start + noon * after, start + noon * after + (end - start) % noon
    # Rows out of order also step backwards, but not by nearly a whole day.
    elif once and start[-1] < start[0] and steps.min() + DAY <= max(*steps, start[0] - start[-1]):
        start, end = start + DAY * after, end + DAY * after
    elif np.isnan(end).all() and start.max() == DAY and start.min() > 0:
        return from_ends(table, start, np.zeros(1))
    return start, interval_ends(start, np.zeros(1)) if np.isnan(end).all() else end


def end_column(table: Reading, moments: Moments) -> Array | None:
    time = table.used["time"]
    ends = [c for c in named(table.of_kind(table.kinds[time]), "end") if c != time]
    if len(ends) != 1 or table.kinds[time] == "number":
        return None
    end = table.stamps(ends[0]).second
    if (np.isnan(end) & ~np.isnan(moments.second)).any():
        return None
    table.parts += ends
    return closed_end(moments.second, end)
