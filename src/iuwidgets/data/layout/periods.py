"""Which days to use, and how they form daily or weekly periods."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ..arrival_data import iso_date
from ..cells.cells import Index, Mask
from ..cells.stamps import WEEKDAYS, date_label
from ..options import Options
from ..questions import Log, counted, listed, quoted
from .days import Days


@dataclass(frozen=True)
class Periods:
    """The days in use, each one's period and hours from that period's start, and the labels."""

    days: Index
    period: Index
    shift: Index
    labels: tuple[str, ...]


def weekday(day: Index) -> Index:
    """Monday is 0. Day 0, 1 January 1970, was a Thursday."""
    return (day + 3) % 7


def labels_of(days: Days, numbers: Index) -> list[str]:
    if days.names is not None:
        return [days.names[number] for number in numbers]
    return [date_label(number) if days.dated else f"day {number}" for number in numbers]


def wanted(day: Index, days: Days, options: Options) -> Mask:
    """Which days pass the filters."""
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


def days_in_use(present: Index, days: Days, options: Options, log: Log) -> Index:
    """The days with rows that pass the filters, and those without if they count as zero."""
    first, last = labels_of(days, present[[0, -1]])
    for label in set(options.leave_out) - set(
        labels_of(days, present) if options.leave_out else ()
    ):
        if not (days.dated and iso_date(label) and first < label < last):
            raise InputError(
                f"leave_out names {quoted(label)}, but the rows run from {first} to {last}."
            )
    chosen = present[wanted(present, days, options)]
    if not len(chosen):
        raise InputError(
            f"No day is left after filtering. The rows run from {first} to {last}; check "
            "weekdays, first_date, last_date and leave_out."
        )
    if len(chosen) < len(present):
        without = f", without {listed(options.leave_out)}" * bool(options.leave_out)
        log.notes.append(
            f"The filters keep {counted(len(chosen), 'day')} of {len(present):,}{without}."
        )
    if days.names is not None:
        return chosen
    if days.dated and len(chosen) > 1 and (gaps := np.diff(chosen)).max() > 365:
        before, after = labels_of(days, chosen[gaps.argmax() :][:2])
        log.warnings.append(
            f"The dates jump from {before} to {after}. If one is a slip or a placeholder, correct "
            "it, or leave it out with first_date or last_date."
        )
    span = np.arange(present[0], present[-1] + 1)
    span = span[wanted(span, days, options)]
    missing = np.setdiff1d(span, chosen)
    if len(missing) and options.missing_days == "zero":
        log.notes.append(f"Counted {counted(len(missing), 'day')} with no rows as zero arrivals.")
        return span
    if len(missing):
        log.warnings.append(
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


def form_periods(used: Index, present: Index, days: Days, options: Options, log: Log) -> Periods:
    """One period for each day, or for each week that has all the weekdays that any week has."""
    if not len(used):
        raise InputError(
            "Every day is only partly observed. Set opens and closes to the hours that were."
        )
    if options.period == "day":
        labels = tuple(labels_of(days, used))
        return Periods(used, np.arange(len(used)), np.zeros_like(used), labels)
    open_days = np.unique(weekday(used))
    mondays, week, sizes = np.unique(used - weekday(used), return_inverse=True, return_counts=True)
    complete = sizes == len(open_days)
    if not complete.any() or (present[-1] - present[0] < 4 and options.weekdays is None):
        raise InputError(
            "The rows cover no whole week from Monday to Sunday. Use period='day', or pass "
            "missing_days='zero' if nobody came on the days with no rows."
        )
    if not complete.all():
        log.warnings.append(
            f"Left out {counted(int((~complete).sum()), 'incomplete week')}, beginning "
            f"{listed(labels_of(days, mondays[~complete]))}. Use period='day' to keep their days."
        )
    if closed := [name.title() for i, name in enumerate(WEEKDAYS) if i not in open_days]:
        sentences = log.warnings if options.weekdays is None else log.notes
        sentences.append(f"Every week counts as having no arrivals on {listed(closed, limit=6)}.")
    used = used[complete[week]]
    mondays = mondays[complete]
    period = np.searchsorted(mondays, used - weekday(used))
    return Periods(used, period, 24 * weekday(used), tuple(labels_of(days, mondays)))
