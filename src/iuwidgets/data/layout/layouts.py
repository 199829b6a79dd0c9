"""Recognise how a table is laid out, and hand it to the reader of times or of counts."""

from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..questions import HoldsRates, quoted
from ..table.column import Mask
from ..table.names import is_length, named, suggests
from ..units import DAY
from .count_column import count_columns, note_other_counts, warn_of_ignored_counts
from .counts import from_tallies
from .duration_column import like_columns
from .intervals import end_column, from_ends, interval_ends
from .moments import Moments, read_moments
from .time_column import time_column
from .times import from_arrival_rows
from .wide import day_headings, from_day_columns, from_wide, interval_headings


def arrivals_in(table: Reading) -> ArrivalData:
    if table.options.gaps and not table.options.time:
        table.stack(like_columns(table))
    if table.options.count is None and not table.options.gaps:
        if table.options.time is None and (intervals := interval_headings(table)):
            return from_wide(table, intervals)
        if (days := day_headings(table)) and table.of_kind("clock", "range", "number"):
            return from_day_columns(table, days)
        _refuse_rates(table)
        _refuse_roster(table)
    column = time_column(table)
    moments = read_moments(table, column)
    known = table.known(moments.days.number + moments.second)
    count = count_columns(table, moments, known)
    source = " and ".join(quoted(table.used[key]) for key in ("date", "time") if key in table.used)
    if count:
        table.used["count"] = " + ".join(count)
        table.note(f"Read counts from {' + '.join(map(quoted, count))}, at the times in {source}.")
        note_other_counts(table, count)
        counts = table.counts(list(dict.fromkeys(count))).sum(axis=0)
    elif column is None:
        raise InputError(
            f"{source} has dates but no times of day. Add the times or name their column with "
            f"time=, or name a column of daily counts with count=. The columns are "
            f"{table.listed_columns}."
        )
    elif moments.end is not None or (suggests(column, "hour") and _on_the_hour(moments, known)):
        table.note(f"Counted one arrival a row in the intervals in {source}.")
        table.options = replace(table.options, missing_counts="zero")
        counts = np.ones(len(table))
    else:
        table.note(f"Read one arrival a row, at the times in {source}.")
        warn_of_ignored_counts(table)
        return from_arrival_rows(table, moments, known)
    if not count and moments.end is None:
        ending = 3600 * (np.nanmax(moments.second) == DAY)
        moments = replace(
            moments, second=moments.second - ending, end=moments.second + 3600 - ending
        )
    return _from_count_rows(table, moments, known, counts)


def _refuse_rates(table: Reading) -> None:
    gaps = (
        named(table.of_kind("number", "elapsed", "clock"), "gap")
        if table.options.gaps is None
        else []
    )
    means = gaps if table.of_kind("range") else named(gaps, "mean")
    numbers = table.of_kind("number")
    if table.of_kind("range") and len(numbers) == 1 and is_length(numbers[0]):
        means = means or [column for column in numbers if not suggests(column, "duration", "queue")]
    rates = named(numbers, "rate") + means
    if rates and not table.of_kind("date", "stamp") and not named(list(table.columns), "date"):
        what = "mean gaps" if rates[0] in means else "rates"
        raise HoldsRates(
            f"{quoted(rates[0])} holds {what}, not observed arrivals. Read the table with "
            f"read_rates, or pass count={rates[0]!r} if these are one day's counts."
        )


def _refuse_roster(table: Reading) -> None:
    rest = [column for column in table.columns if table.kinds[column] not in ("clock", "range")]
    staff = [column for column in rest if column.lower() in ("servers", "staff", "agents")]
    times = named(rest, "start", "end", "hour", but=("duration",))
    timed = table.options.time or named(list(table.columns), "arrival") or table.of_kind("stamp")
    if staff and len(staff) + len(times) == len(rest) and len(table) <= 48 and not timed:
        raise InputError(
            f"The table has only times and {quoted(staff[0])}, so it seems to be a roster. Open "
            "it as one, or name its column of arrival times with time=."
        )


def _on_the_hour(moments: Moments, known: Mask) -> bool:
    return moments.from_clock and not (moments.second[known] % 3600).any()


def _from_count_rows(table: Reading, moments: Moments, known: Mask, counts: Array) -> ArrivalData:
    day, start = moments.days.number[known], np.round(moments.second[known])
    end = moments.end if moments.end is not None else end_column(table, moments)
    if end is not None:
        end = end[known]
    elif suggests(table.used["time"], "end") or (start.max() == DAY and start.min() > 0):
        midnight = start == 0
        day, start = day - midnight * moments.days.dated, start + DAY * midnight
        start, end = from_ends(table, start, day)
    else:
        later = start // DAY * (moments.days.names is None)
        day, start = day + later, start - DAY * later
        end = interval_ends(start, day)
    changes = np.empty(0)
    if moments.offset is not None and not np.isnan(offset := moments.offset[known]).any():
        order = np.argsort(day * DAY + start, kind="stable")
        changes = day[order][1:][np.diff(offset[order]) != 0]
    return from_tallies(
        table, replace(moments.days, number=day), start, end, counts[known], changes
    )
