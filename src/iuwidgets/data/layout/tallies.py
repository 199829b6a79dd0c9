"""Arrival data from counts for each interval, which are never expanded into arrivals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..limits import MAX_COUNT_CELLS, check_count
from ..observed import merged
from ..options import OF_ARRIVALS
from ..questions import AmbiguityError, bad_option, counted, listed, refusal
from ..table.column import Index, Mask
from ..units import DAY, span_of
from .days import Days
from .periods import as_days, days_in_use, days_later, opening_hours
from .silences import silent_counts


def from_tallies(
    table: Reading,
    days: Days,
    start: Array,
    end: Array,
    count: Array,
    means: Array | None = None,
    changes: ArrayLike = (),
) -> ArrivalData:
    """From counts (NaN if blank) with their days, intervals and any mean service times.

    The clocks were changed on the days in `changes`.
    """
    options, day = table.options, days.number.astype(np.int64)
    for option in (*OF_ARRIVALS, "abandoned"):
        if getattr(options, option) and option not in table.used:
            raise bad_option(option, "needs a row for each arrival, but this table gives counts.")
    opens, closes = hours = opening_hours(table, start, end, count)
    if closes > DAY:
        later, earlier = days_later(table, days, start, hours)
        day, start, end = day + later, start - earlier, end - earlier
    elif options.closes is None:
        closes = max(closes, end.max())
    inside = (end > opens) & (start < closes)
    if not inside.any():
        raise InputError("No count falls in the opening hours. Check them.")
    if outside := int(np.nansum(count[~inside])):
        table.note(f"Left out {counted(outside, 'arrival')} outside the opening hours.")
    present = np.unique(day[inside])
    used = days_in_use(table, present, days)
    chosen = inside & np.isin(day, used)
    timed = chosen & ~np.isnan(count)
    if not timed.any():
        raise InputError("Every count on the chosen days is blank. Choose another column.")
    chosen &= (start >= start[timed].min()) & (start <= start[timed].max())
    edges, slot = _grid(start[chosen], end[chosen], opens, closes)
    check_count(len(used) * (len(edges) - 1), MAX_COUNT_CELLS, "days × intervals")
    cell = np.searchsorted(used, day[chosen]) * (len(edges) - 1) + slot

    def summed(values: Any) -> Any:
        sums = np.bincount(cell, np.nan_to_num(values[chosen]), len(used) * (len(edges) - 1))
        return sums.reshape(len(used), -1)

    grid, rows, filled = summed(count), summed(chosen), summed(timed)
    recorded, has_rows, changed = filled.any(axis=0), np.isin(used, present), np.isin(used, changes)
    _tell_of_gaps(table, edges, recorded)
    if repeated := (rows[~changed] > 1).sum():
        said = f"Added up the counts in {counted(repeated, 'interval')} with more than one row."
        table.doubt(said, "If the rows are duplicates, delete them.")
    absent, blank = (rows == 0) & recorded & has_rows[:, None], (filled < rows) & recorded
    # The hour that the clocks skip in spring had no arrivals.
    absent[changed & (absent @ np.diff(edges) <= 3600)] = False
    whole = _whole_days(table, absent, blank, used, days)
    unwatched = ~recorded & has_rows[:, None] & (options.missing_counts != "zero")
    unwatched = (unwatched | (absent | blank) & (options.missing_counts == "unobserved"))[whole]
    if not (absent | blank)[whole].any() or options.silences:
        unwatched |= silent_counts(table, grid[whole], edges, days, used[whole])
    if means is not None:
        weights = summed(count * (means > 0))[whole]
        means = summed(count * means)[whole] / np.where(weights > 0, weights, np.nan)
    intervals = np.column_stack([edges[:-1], edges[1:]]) / 3600
    observed = [intervals[~row] for row in unwatched] if unwatched.any() else None
    grid = grid[whole] * ~unwatched
    data = ArrivalData.from_counts(grid, edges / 3600, mean_durations=means, observed=observed)
    return as_days(data, days, used[whole])


def _grid(start: Array, end: Array, opens: float, closes: float) -> tuple[Array, Index]:
    edges = np.union1d(start, end)
    slot, cut = np.searchsorted(edges, start), (start < opens) | (end > closes)
    if (split := cut | (edges[slot + 1] != end)).any() or edges[-1] - edges[0] > DAY:
        i = split.argmax()
        said = f"The count for {span_of(start[i], end[i])}"
        if cut[i]:
            raise InputError(
                f"{said} would be split by the opening hours. Move them to either end."
            )
        raise InputError(f"{said} overlaps another. Use the same intervals on every day.")
    return edges, slot


def _tell_of_gaps(table: Reading, edges: Array, recorded: Mask) -> None:
    stretches = merged(np.column_stack([edges[:-1], edges[1:]])[~recorded])
    gaps = listed([span_of(start, end) for start, end in stretches])
    if gaps and table.options.missing_counts == "zero":
        table.note(f"No day has a count for {gaps}, which is taken as having no arrivals.")
    elif gaps:
        remedy = "If nobody came, use `missing_counts='zero'`. If the count before covers that "
        remedy += "time, label the intervals as ranges, such as 00:00-06:00."
        table.warn(f"No day has a count for {gaps}, which is taken as not observed.", remedy)


def _whole_days(table: Reading, absent: Mask, blank: Mask, used: Index, days: Days) -> Mask:
    """The days to keep, given that some lack counts."""
    lacking, given = np.asarray((absent | blank).any(axis=1)), table.options.missing_counts
    if not lacking.any():
        return ~lacking
    lacks = [(blank.sum(), "blank count"), (absent.sum(), "missing interval")]
    what = listed([counted(number, noun) for number, noun in lacks if number])
    which = listed(days.labels(used[lacking]))
    if given in ("zero", "unobserved"):
        meaning = "zero arrivals" if given == "zero" else "not observed"
        table.note(f"Counted {what} as {meaning} ({which}).")
        return np.ones(len(used), dtype=bool)
    if given is None and lacking.mean() > 0.5:
        choices = {"zero": "Nobody came: count zero", "unobserved": "Not observed: use the rest"}
        choices |= {} if lacking.all() else {"omit": "Not observed: leave those days out"}
        question = f"Found {what}, on {lacking.sum():,} of {counted(len(used), 'day')}. "
        question += "Did nobody come at those times, or were they not observed?"
        raise AmbiguityError("missing_counts", question, choices)
    remedy = "If nobody came at those times, use `missing_counts='zero'`. To keep the rest of "
    remedy += "those days, use `missing_counts='unobserved'`."
    if lacking.all():
        raise refusal("Every day lacks a count.", remedy)
    said = f"Left out {counted(lacking.sum(), 'partly observed day')} with {what} ({which})."
    table.warn(said, remedy)
    return ~lacking
