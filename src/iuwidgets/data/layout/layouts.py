"""Recognise how a table is laid out, and hand it to the reader of times or of counts."""

import re
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.cells import Mask
from ..cells.names import named, suggests
from ..cells.numbers import words
from ..cells.stamps import DAY, read_stamps
from ..options import Options
from ..questions import AmbiguityError, Log, quoted
from ..table.table import Table
from .columns import (
    column_choices,
    counts_in,
    known_rows,
    refuse_durations,
)
from .counts import Tallies, from_ends, from_tallies, interval_ends
from .moments import Moments, read_moments
from .service import read_service
from .time_column import time_column
from .times import from_arrival_rows
from .wide import day_headings, from_day_columns, from_wide, interval_headings

_FRACTION = re.compile(r"[.,](?!\d{3}\b)0*[1-9]")


def arrivals_in(table: Table, options: Options, log: Log) -> ArrivalData:
    if options.count is None:
        if options.time is None and (intervals := interval_headings(table, log)):
            return from_wide(table, intervals, options, log)
        if (days := day_headings(table)) and table.of_kind("clock", "range", "number"):
            return from_day_columns(table, days, options, log)
        _refuse_rates(table)
    column = time_column(table, options)
    moments = read_moments(table, column, options, log)
    known = known_rows(table, moments.days.number + moments.second, log)
    count = _count_column(table, moments, known, options, log)
    source = " and ".join(quoted(log.used[key]) for key in ("date", "time") if key in log.used)
    if count is not None:
        log.used["count"] = count
        log.notes.append(f"Read counts from {quoted(count)}, at the times in {source}.")
        counts = counts_in(table, [count], options, log)[0]
    elif column is None:
        raise InputError(
            f"{source} has dates but no times of day. Add the times or name their column with "
            f"time=, or name a column of daily counts with count=. The columns are "
            f"{table.listed_columns}."
        )
    elif moments.end is not None or (suggests(column, "hour") and _on_the_hour(moments, known)):
        log.notes.append(f"Counted one arrival a row in the intervals in {source}.")
        options = replace(options, missing_counts="zero")
        counts = np.ones(len(table))
    else:
        log.notes.append(f"Read one arrival a row, at the times in {source}.")
        _warn_of_ignored_counts(table, options, log)
        return from_arrival_rows(moments, known, read_service(table, options, log), options, log)
    refuse_durations(options)
    if count is None and moments.end is None:
        ending = 3600 * (np.nanmax(moments.second) == DAY)
        moments = replace(
            moments, second=moments.second - ending, end=moments.second + 3600 - ending
        )
    return from_tallies(_tallies(table, moments, known, counts, options, log), options, log)


def _refuse_rates(table: Table) -> None:
    rates = named(table.of_kind("number"), "rate")
    if rates and not table.of_kind("date", "stamp") and not named(list(table.columns), "date"):
        raise InputError(
            f"{quoted(rates[0])} holds rates, not observed arrivals. Read the table with "
            f"read_rates, or pass count={rates[0]!r} if these are one day's counts."
        )


def _on_the_hour(moments: Moments, known: Mask) -> bool:
    return moments.from_clock and not (moments.second[known] % 3600).any()


def _is_row_number(table: Table, column: str) -> bool:
    if suggests(column, "count") or len(table) < 4:
        return False
    cells = table[column]
    first = [cells[i] for i in range(min(len(cells), 20))]
    return any(first == [str(i + start) for i in range(len(first))] for start in (0, 1))


def _count_column(
    table: Table, moments: Moments, known: Mask, options: Options, log: Log
) -> str | None:
    """The column of counts, or None if each row is one arrival."""
    if options.count is not None:
        return table.find(options.count, "count") if options.count is not False else None
    second = np.round(moments.second[known])
    others = ("label", "duration", "date", "day", "time")
    numbers = [
        column
        for column in table.of_kind("number")
        if column not in (*log.used.values(), options.duration, options.wait)
        and not _is_row_number(table, column)
        and words(column) not in (["minute"], ["min"], ["mm"])
        and (not suggests(column, *others) or named([column], "count", but=("duration",)))
    ]
    likely = named(numbers, "count", but=("duration", "date"))
    likely = [column for column in likely if not suggests(column, "label")] or likely
    if not numbers or ((options.duration or options.duration_unit) and not likely):
        return None
    stamps, repeats = np.unique(moments.days.number[known] * DAY + second, return_counts=True)
    gaps = np.diff(stamps)
    step = np.gcd.reduce(gaps.astype(np.int64)) if len(gaps) else 0
    # Counts come at a fixed step with the same number of rows at each; rounded arrivals do not.
    regular = len(gaps) > 1 and (gaps == step).mean() >= 0.6
    even = (repeats == np.median(repeats)).mean() >= 0.9
    whole = [c for c in numbers if not any(map(_FRACTION.search, table.samples[c]))]
    if not likely and (whole or not (regular and even)):
        numbers = whole
    if (second % 60).any() and not (likely and regular and even):
        return None
    coarse = step >= 300 or moments.end is not None or regular
    if (likely and coarse and (even or regular)) or (numbers and regular and even):
        candidates = likely or numbers
        if len(candidates) == 1 and (likely or repeats.max() <= 2):
            return candidates[0]
    elif not ((likely and coarse) or (numbers and even and step >= 300)):
        return None
    raise AmbiguityError(
        "count",
        "Which column holds the number of arrivals in each interval?",
        column_choices(table, likely + [column for column in numbers if column not in likely])
        | {False: "None: each row is one arrival"},
    )


def _warn_of_ignored_counts(table: Table, options: Options, log: Log) -> None:
    numbers = [column for column in table.of_kind("number") if column not in log.used.values()]
    likely = named(numbers, "count", but=("label", "duration", "time"))
    if likely and options.count is None:
        log.warnings.append(
            f"Each row counts as one arrival and {quoted(likely[0])} is not used, because the "
            "times are not at regular intervals. Pass count=False if that is right."
        )


def _tallies(
    table: Table, moments: Moments, known: Mask, counts: Array, options: Options, log: Log
) -> Tallies:
    day, start = moments.days.number[known], np.round(moments.second[known])
    end = moments.end if moments.end is not None else end_column(table, moments, options, log)
    if end is not None:
        end = end[known]
    elif suggests(log.used["time"], "end") or (start.max() == DAY and start.min() > 0):
        midnight = start == 0
        day, start = day - midnight * moments.days.dated, start + DAY * midnight
        start, end = from_ends(start, day, log)
    else:
        later = start // DAY * (moments.days.names is None)
        day, start = day + later, start - DAY * later
        end = interval_ends(start, day)
    changes = None
    if moments.offset is not None and not np.isnan(offset := moments.offset[known]).any():
        order = np.argsort(day * DAY + start, kind="stable")
        changes = day[order][1:][np.diff(offset[order]) != 0].astype(np.int64)
    return Tallies(replace(moments.days, number=day), start, end, counts[known], changes)


def end_column(table: Table, moments: Moments, options: Options, log: Log) -> Array | None:
    time = log.used["time"]
    ends = [c for c in named(table.of_kind(table.kinds[time]), "end") if c != time]
    if len(ends) != 1 or table.kinds[time] == "number":
        return None
    end = read_stamps(table[ends[0]], dayfirst=options.dayfirst, yearfirst=options.yearfirst).second
    if (np.isnan(end) & ~np.isnan(moments.second)).any():
        return None
    end += np.where(end % 60 == 59, 1, 60 * ((end - moments.second) % 300 == 240))
    return np.where(end > moments.second, end, end + DAY)
