"""Arrival data from counts for each interval, which are never expanded into arrivals."""

from dataclasses import dataclass, replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.cells import Index, Mask
from ..cells.stamps import DAY, clock_label
from ..files.source import MAX_COUNT_CELLS
from ..options import Options
from ..questions import AmbiguityError, Log, counted, listed
from .days import Days
from .periods import Periods, days_in_use, form_periods, labels_of


@dataclass(frozen=True)
class Tallies:
    """Counts (NaN if blank), each with its day and its interval in seconds since midnight."""

    days: Days
    start: Array
    end: Array
    count: Array
    clock_changes: Index | None = None


def interval_ends(start: Array, day: Array) -> Array:
    """Where intervals end when only their starts are written."""
    slots, slot = np.unique(start, return_inverse=True)
    if len(slots) == 1:
        raise InputError(
            f"Every count is stamped {clock_label(slots[0])}, so the length of its interval is "
            "not known. Label the intervals as ranges, such as 09:00-10:00."
        )
    gaps = np.diff(slots)
    lengths, times_seen = np.unique(gaps, return_counts=True)
    step = lengths[times_seen.argmax()]
    if not (gaps % step).any():
        return start + step
    rare = (np.bincount(slot) < len(np.unique(day)) / 2) & ((slots - slots[0]) % step > 0)
    if rare.any() or (slots % 60).any():
        odd = slots[rare | (slots % 60 > 0)][0]
        raise InputError(
            f"A count at {clock_label(odd)}:{odd % 60:02.0f} does not begin a regular interval. "
            "Correct its time, or pass count=False if each row is one arrival."
        )
    return np.append(slots[1:], slots[-1] + gaps[-1])[slot]


def from_ends(end: Array, day: Array, log: Log) -> tuple[Array, Array]:
    log.notes.append("Took each time as the end of its interval.")
    return np.maximum(DAY - interval_ends(DAY - end, day), 0), end


def from_tallies(tallies: Tallies, options: Options, log: Log) -> ArrivalData:
    day, start, end = tallies.days.number.astype(np.int64), tallies.start, tallies.end
    opens, closes = options.hours
    if closes > DAY:
        night = start < opens
        day = day - night * (tallies.days.dated)
        start, end = start + DAY * night, end + DAY * night
    elif options.closes is None:
        closes = max(closes, end.max())
    inside = (end > opens) & (start < closes)
    if not inside.any():
        raise InputError("No count falls in the opening hours. Check opens and closes.")
    if not inside.all():
        outside = int(np.nansum(tallies.count[~inside]))
        log.notes.append(f"Left out {counted(outside, 'arrival')} outside the opening hours.")
    day, start, end, count = day[inside], start[inside], end[inside], tallies.count[inside]
    edges, slot = _grid(start, end, opens, closes)

    present = np.unique(day)
    used = days_in_use(present, tallies.days, options, log)
    shape = len(used), len(edges) - 1
    if shape[0] * shape[1] > MAX_COUNT_CELLS:
        raise InputError(
            f"{shape[0]:,} days of {shape[1]:,} intervals is over the limit of "
            f"{MAX_COUNT_CELLS:,} counts. Keep fewer days with first_date and last_date."
        )
    chosen = np.isin(day, used)
    cell = np.searchsorted(used, day[chosen]) * shape[1] + slot[chosen]
    count = count[chosen]
    table: np.ndarray
    table, rows, blanks = (
        np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape)
        for weights in (np.nan_to_num(count), None, np.isnan(count))
    )
    recorded = np.isin(np.arange(shape[1]), slot[chosen][~np.isnan(count)])
    if not recorded.any():
        raise InputError("Every count on the chosen days is blank. Choose another column.")
    first, last = np.flatnonzero(recorded)[[0, -1]]
    _warn_of_gaps(edges[first : last + 2], recorded[first : last + 1], log)

    changes = np.isin(used, [] if tallies.clock_changes is None else tallies.clock_changes)
    _warn_of_sums(rows[~changes], log)
    absent = (rows == 0) & recorded & np.isin(used, present)[:, None]
    # The hour that the clocks skip in spring had no arrivals.
    absent[changes & (absent @ np.diff(edges) <= 3600)] = False
    whole = _whole_days(absent, (blanks > 0) & recorded, used, tallies.days, options, log)
    periods = form_periods(used[whole], present, tallies.days, options, log)
    table = table[np.isin(used, periods.days), first : last + 1]
    edges = edges[first : last + 2] / 3600
    weekly = options.period == "week"
    if weekly:
        table, edges = _weeks(table, edges, periods)
    data = ArrivalData.from_counts(table, edges, unit="h")
    return replace(data, cycle=168.0 if weekly else 24.0, labels=periods.labels)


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


def _warn_of_gaps(edges: Array, recorded: Mask, log: Log) -> None:
    gaps = [f"{clock_label(edges[i])}-{clock_label(edges[i + 1])}" for i in np.where(~recorded)[0]]
    if gaps:
        log.warnings.append(
            f"No day has a count for {listed(gaps)}, which is taken as having no arrivals. If the "
            "count before covers that time, label the intervals as ranges, such as 00:00-06:00."
        )


def _warn_of_sums(rows: np.ndarray, log: Log) -> None:
    if repeated := int((rows > 1).sum()):
        log.warnings.append(
            f"Added up the counts in {counted(repeated, 'interval')} with more than one row. If "
            "the rows are duplicates, delete them; to keep one site or kind, pass where."
        )


def _whole_days(
    absent: Mask, blank: Mask, used: Index, days: Days, options: Options, log: Log
) -> Mask:
    """The days to keep, given that some lack counts."""
    incomplete = np.asarray((absent | blank).any(axis=1))
    if not incomplete.any():
        return ~incomplete
    lacks = [(int(blank.sum()), "blank count"), (int(absent.sum()), "missing interval")]
    what = listed([counted(number, noun) for number, noun in lacks if number])
    which = listed(labels_of(days, used[incomplete]))
    how_many = counted(int(incomplete.sum()), "partly observed day")
    if options.missing_counts is None and incomplete.mean() > 0.5:
        choices = {"zero": "Nobody came: count zero"}
        if not incomplete.all():
            choices["omit"] = "Not observed: leave those days out"
        raise AmbiguityError(
            "missing_counts",
            f"Found {what}, on {incomplete.sum():,} of {counted(len(used), 'day')}. "
            "Did nobody come at those times, or were they not observed?",
            choices,
        )
    if options.missing_counts == "zero":
        log.notes.append(f"Counted {what} as zero arrivals ({which}).")
        return np.ones(len(used), dtype=bool)
    log.warnings.append(
        f"Left out {how_many} with {what} ({which}). If nobody came at those times, pass "
        "missing_counts='zero'."
    )
    return ~incomplete


def _weeks(table: np.ndarray, edges: Array, periods: Periods) -> tuple[Array, Array]:
    """Days' counts side by side, with a count of zero for each closed stretch between."""
    if edges[-1] > 24:
        raise InputError("Hours that run past midnight need period='day'.")
    week = np.union1d([0, 168], edges + np.unique(periods.shift)[:, None])
    counts = np.zeros((len(periods.labels), len(week) - 1))
    columns = np.searchsorted(week, edges[:-1] + periods.shift[:, None])
    counts[periods.period[:, None], columns] = table
    return counts, week
