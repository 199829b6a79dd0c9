"""Arrival data from counts for each interval, which are never expanded into arrivals."""

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..limits import MAX_COUNT_CELLS
from ..observed import merged
from ..options import OF_ARRIVALS
from ..questions import AmbiguityError, counted, listed
from ..table.column import Index, Mask
from ..units import DAY, clock_label
from .days import Days
from .periods import as_days, days_in_use, labels_of
from .silences import silent_counts


def from_tallies(
    table: Reading, days: Days, start: Array, end: Array, count: Array, changes: ArrayLike = ()
) -> ArrivalData:
    """From counts (NaN if blank) with their days and intervals. The clocks moved on `changes`."""
    for option in (*OF_ARRIVALS, "abandoned"):
        if getattr(table.options, option):
            raise InputError(
                f"{option} needs one row for each arrival with its time, but this table gives "
                "counts. Read any durations separately with read_durations."
            )
    day = days.number.astype(np.int64)
    opens, closes = table.options.hours
    if closes > DAY:
        night = start < opens
        day = day - night * (days.dated)
        start, end = start + DAY * night, end + DAY * night
    elif table.options.closes is None:
        closes = max(closes, end.max())
    inside = (end > opens) & (start < closes)
    if not inside.any():
        raise InputError("No count falls in the opening hours. Check opens and closes.")
    if not inside.all():
        outside = int(np.nansum(count[~inside]))
        table.note(f"Left out {counted(outside, 'arrival')} outside the opening hours.")
    day, start, end, count = day[inside], start[inside], end[inside], count[inside]
    edges, slot = _grid(start, end, opens, closes)

    present = np.unique(day)
    used = days_in_use(table, present, days)
    shape = len(used), len(edges) - 1
    if shape[0] * shape[1] > MAX_COUNT_CELLS:
        raise InputError(
            f"{shape[0]:,} days of {shape[1]:,} intervals is over the limit of "
            f"{MAX_COUNT_CELLS:,} counts. Keep fewer days with first_date and last_date."
        )
    chosen = np.isin(day, used)
    cell = np.searchsorted(used, day[chosen]) * shape[1] + slot[chosen]
    count = count[chosen]
    grid: np.ndarray
    grid, rows, blanks = (
        np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape)
        for weights in (np.nan_to_num(count), None, np.isnan(count))
    )
    recorded = np.isin(np.arange(shape[1]), slot[chosen][~np.isnan(count)])
    if not recorded.any():
        raise InputError("Every count on the chosen days is blank. Choose another column.")
    first, last = np.flatnonzero(recorded)[[0, -1]]
    never = ~recorded & (table.options.missing_counts != "zero")
    _tell_of_gaps(table, edges[first : last + 2], recorded[first : last + 1])

    changed = np.isin(used, changes)
    _warn_of_sums(table, rows[~changed])
    absent = (rows == 0) & recorded & np.isin(used, present)[:, None]
    # The hour that the clocks skip in spring had no arrivals.
    absent[changed & (absent @ np.diff(edges) <= 3600)] = False
    whole = _whole_days(table, absent, (blanks > 0) & recorded, used, days)
    if not whole.any():
        raise InputError("Every day lacks a count. Pass missing_counts='unobserved' or 'zero'.")
    lacking = absent | (blanks > 0) & recorded
    unwatched = never & np.isin(used, present)[:, None]
    unwatched |= lacking & (table.options.missing_counts == "unobserved")
    grid, unwatched = grid[whole, first : last + 1], unwatched[whole, first : last + 1]
    edges = edges[first : last + 2]
    if not lacking[whole].any() or table.options.silences:
        unwatched |= silent_counts(table, grid, edges, days, used[whole])
    intervals = np.column_stack([edges[:-1], edges[1:]]) / 3600
    observed = [intervals[~row] for row in unwatched] if unwatched.any() else None
    data = ArrivalData.from_counts(grid * ~unwatched, edges / 3600, observed=observed)
    return as_days(data, days, used[whole])


def _grid(start: Array, end: Array, opens: float, closes: float) -> tuple[Array, Index]:
    edges = np.union1d(start, end)
    slot = np.searchsorted(edges, start)
    split = (edges[slot + 1] != end) | (start < opens) | (end > closes)
    if split.any() or edges[-1] - edges[0] > DAY:
        i = split.argmax()
        cut = start[i] < opens or end[i] > closes
        raise InputError(
            f"The count from {clock_label(start[i])} to {clock_label(end[i])} "
            + (
                "would be split by the opening hours. Move opens or closes to either end."
                if cut
                else "overlaps another. Use the same intervals on every day."
            )
        )
    return edges, slot


def _tell_of_gaps(table: Reading, edges: Array, recorded: Mask) -> None:
    stretches = merged(np.column_stack([edges[:-1], edges[1:]])[~recorded])
    gaps = [f"{clock_label(start)}-{clock_label(end)}" for start, end in stretches]
    if gaps and table.options.missing_counts == "zero":
        table.note(f"No day has a count for {listed(gaps)}, which is taken as having no arrivals.")
    elif gaps:
        table.warn(
            f"No day has a count for {listed(gaps)}, which is taken as not observed. If nobody "
            "came, pass missing_counts='zero'. If the count before covers that time, label the "
            "intervals as ranges, such as 00:00-06:00."
        )


def _warn_of_sums(table: Reading, rows: np.ndarray) -> None:
    if repeated := int((rows > 1).sum()):
        table.warn(
            f"Added up the counts in {counted(repeated, 'interval')} with more than one row. If "
            "the rows are duplicates, delete them; to keep one site or kind, pass where."
        )


def _whole_days(table: Reading, absent: Mask, blank: Mask, used: Index, days: Days) -> Mask:
    """The days to keep, given that some lack counts."""
    incomplete = np.asarray((absent | blank).any(axis=1))
    if not incomplete.any():
        return ~incomplete
    lacks = [(int(blank.sum()), "blank count"), (int(absent.sum()), "missing interval")]
    what = listed([counted(number, noun) for number, noun in lacks if number])
    which = listed(labels_of(days, used[incomplete]))
    how_many = counted(int(incomplete.sum()), "partly observed day")
    if table.options.missing_counts is None and incomplete.mean() > 0.5:
        choices = {"zero": "Nobody came: count zero", "unobserved": "Not observed: use the rest"}
        if not incomplete.all():
            choices["omit"] = "Not observed: leave those days out"
        raise AmbiguityError(
            "missing_counts",
            f"Found {what}, on {incomplete.sum():,} of {counted(len(used), 'day')}. "
            "Did nobody come at those times, or were they not observed?",
            choices,
        )
    if table.options.missing_counts in ("zero", "unobserved"):
        meaning = "zero arrivals" if table.options.missing_counts == "zero" else "not observed"
        table.note(f"Counted {what} as {meaning} ({which}).")
        return np.ones(len(used), dtype=bool)
    table.warn(
        f"Left out {how_many} with {what} ({which}). If nobody came at those times, pass "
        "missing_counts='zero'; to use the rest of those days, 'unobserved'."
    )
    return ~incomplete
