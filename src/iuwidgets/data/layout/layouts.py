"""Recognise how a table is laid out, and hand it to the reader of times or of counts."""

from dataclasses import replace

import numpy as np

from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..questions import HoldsRates, bad_option, quoted, refusal, told
from ..table.names import is_length, named, suggests
from ..units import DAY
from .counts import count_columns, from_count_rows, read_counts
from .days import read_days
from .durations import as_one_list
from .moments import Moments, read_moments, time_column
from .times import from_arrival_rows
from .unused import name_unused
from .wide import day_headings, from_day_columns, from_wide, interval_headings


def arrivals_in(table: Reading) -> ArrivalData:
    if table.options.gaps and not table.options.time:
        as_one_list(table, [])
    if table.options.count is None and not table.options.gaps:
        if table.options.time is None and (intervals := interval_headings(table)):
            return from_wide(table, intervals)
        if (days := day_headings(table)) and table.of_kind("clock", "range", "number"):
            return from_day_columns(table, days)
        _refuse_other_tables(table)
    column = time_column(table)
    moments = read_moments(table, column) if column else _whole_days(table)
    known = table.known(moments.days.number + moments.second)
    count = count_columns(table, moments, known)
    source = " and ".join(quoted(table.used[key]) for key in ("date", "time") if key in table.used)
    on_the_hour = moments.from_clock and not (moments.second[known] % 3600).any()
    if count:
        table.used["count"] = " + ".join(count)
        table.note(f"Read counts from {' + '.join(map(quoted, count))}, at the times in {source}.")
        data = from_count_rows(table, moments, known, read_counts(table, count).sum(axis=0))
    elif column is None:
        said = f"{source} has dates but no times of day. {table.listing}"
        totals = [each for each in table.free("number") if table.share(each, r"\d+") == 1]
        raise refusal(said, "For daily totals, use `count=?`." if totals else "", *totals[:1])
    elif moments.end is not None or (suggests(column, "hour") and on_the_hour):
        table.note(f"Counted one arrival a row in the intervals in {source}.")
        table.assume(missing_counts="zero")
        if moments.end is None:
            start = moments.second - 3600 * (np.nanmax(moments.second) == DAY)
            moments = replace(moments, second=start, end=start + 3600)
        data = from_count_rows(table, moments, known, np.ones(len(table)))
    else:
        table.note(f"Read one arrival a row, at the times in {source}.")
        data = from_arrival_rows(table, moments, known)
    name_unused(table, moments, data)
    return data


def _whole_days(table: Reading) -> Moments:
    if (days := read_days(table)) is None:
        raise bad_option("date", "cannot be left out, as the table has no times of day.")
    return Moments(days, np.zeros(len(table)), np.full(len(table), float(DAY)))


def _refuse_other_tables(table: Reading) -> None:
    """Rates and rosters name each interval once, and have neither dates nor counts."""
    numbers, ranges = table.of_kind("number"), table.of_kind("range")
    gaps = named(table.of_kind("number", "elapsed", "clock"), "gap")
    means = [] if table.options.gaps is False else gaps if ranges else named(gaps, "mean")
    if ranges and len(numbers) == 1 and is_length(numbers[0]):
        means = means or [column for column in numbers if not suggests(column, "duration", "queue")]
    rates = named(numbers, "rate", but=("label", "gave_up", "served")) + means
    counts = [c for c in named(numbers, "count", but=("rate", "gap")) if c not in rates]
    counts = [column for column in counts if table.share(column, r"\d+") == 1]
    once = all(map(table.is_unique, ranges or table.of_kind("clock")[:1]))
    dated = table.of_kind("date", "stamp") or named(table.columns, "date")
    if rates and once and not (dated or counts):
        what = "mean gaps" if rates[0] in means else "rates"
        remedy = "Read the table with `read_rates`."
        if what == "rates" and table.share(rates[0], r"\d+") == 1:
            remedy += " If these are one day's counts, use `count=?`."
        said = f"{quoted(rates[0])} holds {what}, not observed arrivals."
        raise HoldsRates(told(said, remedy, rates[0], kind="holds_rates"))
    staff = [column for column in numbers if column.lower() in ("servers", "staff", "agents")]
    times = named(numbers, "start", "end", "hour", but=("duration",))
    timed = table.options.time or named(table.columns, "arrival") or table.of_kind("stamp")
    if (
        staff
        and len(staff) + len(times) == len(numbers)
        and len(table) <= 48
        and not (timed or dated)
    ):
        said = f"The table has only times and {quoted(staff[0])}, so it seems to be a roster."
        raise refusal(said, "Read it with `read_roster`.", kind="holds_roster")
