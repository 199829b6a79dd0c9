"""Which days to use, and how they form daily or weekly periods."""

from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..limits import MAX_PERIODS
from ..observed import complement
from ..questions import counted, listed, quoted
from ..table.column import Index, Mask
from ..table.kinds import WEEKDAYS
from ..units import date_label, iso_date
from .days import Days


def weekday(day: Index) -> Index:
    """Monday is 0. Day 0, 1 January 1970, was a Thursday."""
    return (day + 3) % 7


def labels_of(days: Days, numbers: Index) -> list[str]:
    if days.names is not None:
        return [days.names[number] for number in numbers]
    return [date_label(number) if days.dated else f"day {number}" for number in numbers]


def _wanted(table: Reading, day: Index, days: Days) -> Mask:
    """Which days pass the filters."""
    options = table.options
    filters = (options.weekdays, options.first_date, options.last_date)
    if not days.dated and (options.period == "week" or any(f is not None for f in filters)):
        raise InputError(
            "weekdays, first_date, last_date and period='week' need dates, and the table has "
            "none. Leave them out, or add a date column."
        )
    keep = np.ones(len(day), dtype=bool)
    if options.weekdays is not None:
        keep &= np.isin(weekday(day), list(options.weekdays))
    if options.first_date is not None:
        keep &= day >= options.first_date
    if options.last_date is not None:
        keep &= day <= options.last_date
    if options.leave_out:
        keep &= ~np.isin(labels_of(days, day), options.leave_out)
    return keep


def days_in_use(table: Reading, present: Index, days: Days) -> Index:
    """The days with rows that pass the filters, and those without if they count as zero."""
    if len(present) > MAX_PERIODS:
        raise InputError(f"The table has over {MAX_PERIODS:,} days, which is the limit.")
    first, last = labels_of(days, present[[0, -1]])
    for label in set(table.options.leave_out) - set(
        labels_of(days, present) if table.options.leave_out else ()
    ):
        if not (days.dated and iso_date(label) and first < label < last):
            raise InputError(
                f"leave_out names {quoted(label)}, but the rows run from {first} to {last}."
            )
    chosen = present[_wanted(table, present, days)]
    if not len(chosen):
        raise InputError(
            f"No day is left after filtering. The rows run from {first} to {last}; check "
            "weekdays, first_date, last_date and leave_out."
        )
    if len(chosen) < len(present):
        without = f", without {listed(table.options.leave_out)}" * bool(table.options.leave_out)
        table.note(f"The filters keep {counted(len(chosen), 'day')} of {len(present):,}{without}.")
    if days.names is not None:
        return chosen
    if days.dated and len(chosen) > 1 and (gaps := np.diff(chosen)).max() > 365:
        before, after = labels_of(days, chosen[gaps.argmax() :][:2])
        table.warn(
            f"The dates jump from {before} to {after}. If one is a slip or a placeholder, correct "
            "it, or leave it out with first_date or last_date."
        )
    span = np.arange(present[0], present[-1] + 1)
    span = span[_wanted(table, span, days)]
    missing = np.setdiff1d(span, chosen)
    if len(missing) and table.options.missing_days == "zero":
        table.note(f"Counted {counted(len(missing), 'day')} with no rows as zero arrivals.")
        return span
    if len(missing):
        table.warn(
            f"Left out {counted(len(missing), 'day')} with no rows "
            f"({_describe(missing, chosen, days)}). If they were observed and nobody came, pass "
            "missing_days='zero'."
        )
    return chosen


def _describe(missing: Index, chosen: Index, days: Days) -> str:
    never = [
        day
        for day in range(7)
        if days.dated and day not in weekday(chosen) and (weekday(missing) == day).sum() > 1
    ]
    rest = missing[~np.isin(weekday(missing), never)]
    every = [f"every {WEEKDAYS[day].title()}" for day in never]
    return listed(every + labels_of(days, rest))


def as_days(data: ArrivalData, days: Days, used: Index) -> ArrivalData:
    return replace(data, unit="h", cycle=24.0, labels=tuple(labels_of(days, used)))


def in_weeks(table: Reading, data: ArrivalData) -> ArrivalData:
    """Days joined into weeks. A week is kept if it has all the weekdays that any week has."""
    if data.window[1] > 24 or not data.dates:
        raise InputError("Weeks are made of dated days that end by midnight. Use period='day'.")
    day = np.array(data.dates, dtype="M8[D]").astype(np.int64)
    open_days = np.unique(weekday(day))
    mondays, week, sizes = np.unique(day - weekday(day), return_inverse=True, return_counts=True)
    complete = sizes == len(open_days)
    if not complete.any() or (np.ptp(day) < 4 and table.options.weekdays is None):
        raise InputError(
            "The rows cover no whole week from Monday to Sunday. Use period='day', or pass "
            "missing_days='zero' if nobody came on the days with no rows."
        )
    if not complete.all():
        table.warn(
            f"Left out {counted(int((~complete).sum()), 'incomplete week')}, beginning "
            f"{listed([date_label(x) for x in mondays[~complete]])}. Use period='day' to keep "
            "their days."
        )
    if closed := [name.title() for i, name in enumerate(WEEKDAYS) if i not in open_days]:
        say = table.warn if table.options.weekdays is None else table.note
        say(f"Every week counts as having no arrivals on {listed(closed, limit=6)}.")
    order = np.argsort(day)
    data = data.select(order[complete[week][order]], own_durations=bool(data.period_durations))
    shift = 24 * open_days

    def joined(days: tuple[Array, ...] | None, shift: Index) -> tuple[Array, ...] | None:
        firsts = range(0, len(days or ()), len(shift))
        return days and tuple(
            np.concatenate([days[i + j] + x for j, x in enumerate(shift)]) for i in firsts
        )

    if data.edges is not None:
        edges = np.union1d([0, 168], data.edges + shift[:, None])
        counts = np.zeros((complete.sum(), len(edges) - 1), dtype=np.int64)
        columns = np.searchsorted(edges, data.edges[:-1] + shift[:, None]).ravel()
        counts[:, columns] = data.counts(data.edges).reshape(len(counts), -1)
        data = replace(data, edges=edges, recorded_counts=counts)
    # Closed hours and days count as watched, so it is the unwatched time that is joined.
    unwatched = data.observed and tuple(complement(each, data.window) for each in data.observed)
    unwatched = joined(unwatched, shift)
    return replace(
        data,
        observed=unwatched and tuple(complement(each, (0, 168)) for each in unwatched),
        window=(0.0, 168.0),
        cycle=168.0,
        times=joined(data.times, shift),
        period_durations=joined(data.period_durations, 0 * shift),
        labels=tuple(map(date_label, mondays[complete])),
    )
