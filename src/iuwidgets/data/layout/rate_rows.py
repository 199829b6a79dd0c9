"""The edges and rates in a rate table."""

import re

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.lengths import hours_in
from ..cells.reading import Reading
from ..limits import MAX_RATES
from ..questions import AmbiguityError, bad_option, counted, quoted, refusal
from ..table.names import is_length, named, suggests, unit_in, words
from ..units import DAY, SECONDS, UNIT_LABELS, UNITS
from .durations import duration_columns
from .intervals import end_column, in_one_day
from .moments import is_gaps, read_moments


def rates_in(table: Reading) -> tuple[Array, Array, str]:
    """The edges, the rates, and their unit: "h", or "" if the table does not say."""
    if len(table) > MAX_RATES or table.of_kind("date", "stamp"):
        said = f"A rate table has one row for each interval, at most {MAX_RATES:,}, and no dates."
        raise refusal(said, "Read observed arrivals or counts with `read_arrivals`.")
    # A rate table cannot do without a row, so every unreadable cell is refused below.
    table.assume(skip_unreadable=True, date=False)
    rate = table.given("rate")
    time = table.used["time"] = _time_column(table, rate)
    start, end, unit = _intervals(table, time)
    if rate is None:
        numbers = duration_columns(table, [time])
        numbers = [c for c in numbers if table.kinds[c] == "number" or is_gaps(table, c)]
        numbers = [column for column in numbers if not suggests(column, "end", "label")]
        likely = [named(numbers, "rate"), named(numbers, "gap")][:: -1 if table.options.gaps else 1]
        rate = table.only(likely[0] or likely[1] or numbers, "rate", "the rates")
    timed = is_length(rate) and not table.options.per
    doubtful = suggests(rate, "rate") if suggests(rate, "gap") else timed
    if table.options.gaps is None and doubtful:
        choices = {True: "Mean gaps between arrivals", False: "Rates"}
        raise AmbiguityError("gaps", f"What does {quoted(rate)} hold?", choices)
    table.require(time, ~np.isnan(start + end), "a time")
    read = _from_gaps if is_gaps(table, rate) else _from_rates
    rates, meaning = read(table, rate, end - start, unit)
    table.used["rate"] = rate
    which = f"{counted(len(rates), 'rate')} from {quoted(rate)}"
    table.note(f"Read {which} as {meaning}, at the times in {quoted(time)}.")
    return *_joined(table, time, start, end, rates), unit


def _which_unit(table: Reading) -> AmbiguityError:
    return AmbiguityError(
        "time_unit", f"In what unit is {quoted(table.used['time'])}?", UNIT_LABELS
    )


def _from_rates(table: Reading, column: str, widths: Array, unit: str) -> tuple[Array, str]:
    rates, per = table.numbers(column), table.options.per
    table.require(column, rates >= 0, "a rate of 0 or more")
    if not unit and per != "interval" and (per or "per" in words(column.replace("/", " per "))):
        raise _which_unit(table)
    if not (unit or per):
        return rates, "arrivals per unit of time"
    per = per or _per(column, widths)
    if per == "interval":
        return rates / np.where(widths > 0, widths, 1), "arrivals in each interval"
    return rates / (SECONDS[per] / 3600), f"arrivals per {UNIT_LABELS[per][:-1]}"


def _from_gaps(table: Reading, column: str, widths: Array, unit: str) -> tuple[Array, str]:
    """A rate is one over the mean gap. A gap with no unit has that of the numbered times."""
    time = table.used["time"]
    if unit:
        numbered = table.kinds[time] == "number" and not suggests(time, "hour")
        usual = (table.options.time_unit or unit_in(time)) if numbered else None
        gaps = hours_in(table, column, "gap", usual)
        del table.used["gap"]
    elif table.options.gap_unit or unit_in(column) or table.kinds[column] != "number":
        raise _which_unit(table)
    else:
        gaps = table.numbers(column)
    table.require(column, gaps > 1e-300, "a mean gap above 0")
    return 1 / gaps, "one over the mean gap between arrivals"


def _time_column(table: Reading, rate: str | None) -> str:
    if time := table.given("time"):
        return time
    timed = [c for c in table.of_kind("range", "clock") if c != rate and not suggests(c, "gap")]
    if not timed:
        numbers = [column for column in table.of_kind("number") if column != rate]
        numbers = [column for column in numbers if "per" not in words(column)]
        timed = named(numbers, "start", "time", "hour", but=("rate", "duration", "arrival", "gap"))
    if len(table.columns) == 1:
        said = "A rate table needs a column of intervals, such as 6AM-7AM, beside its rates."
        lengths = table.of_kind("number", "elapsed")
        raise refusal(said, "Read service times with `read_durations`." if lengths else "")
    starts = [column for column in timed if not suggests(column, "end")]
    return table.only(starts, "time", "the start of each interval")


def _intervals(table: Reading, time: str) -> tuple[Array, Array, str]:
    """Each row's start and end, in hours if the table says or implies its unit."""
    if table.kinds[time] != "number":
        moments = read_moments(table, time)
        start = moments.second
        end = moments.end if moments.end is not None else end_column(table, moments)
        if np.isnan(start).any():
            return start, start, "h"
        if len(np.unique(start)) < len(start) or (start % 60).any():
            said = f"{quoted(time)} does not name each interval once. Keep only one day's rates."
            raise refusal(said, "Read observed arrivals or counts with `read_arrivals`.")
        start, end = in_one_day(table, start, np.full(len(start), np.nan) if end is None else end)
        return start / 3600, end / 3600, "h"
    start = table.numbers(time)
    ends = named(table.of_kind("number"), "end")
    unit = table.options.time_unit or unit_in(time)
    if unit is not None and unit not in SECONDS:
        raise bad_option("time_unit", "must be 's', 'min', 'h' or 'd' for a rate table.")
    if len(ends) == 1:
        end = table.numbers(ends[0])
    else:
        starts = np.unique(start[~np.isnan(start)])
        if len(starts) < 2:
            raise InputError("The table has one start time and no end. Add a column named end.")
        if unit == "h" and np.array_equal(starts, np.arange(1, 25)):
            table.note("Took each time as the end of its interval.")
            return start - 1, start, "h"
        following = np.append(starts[1:], [2 * starts[-1] - starts[-2], np.nan])
        end = following[np.searchsorted(starts, start)]
        table.note("Took the last interval to be as long as the one before it.")
    hours = DAY / 24 / SECONDS[unit or "h"]
    return start / hours, end / hours, "h" if unit else ""


def _per(column: str, widths: Array) -> str:
    stated = re.search(r"\bper (\w+)", " ".join(words(column.replace("/", " per "))))
    if stated and (stated[1] in UNITS or stated[1] == "interval"):
        if not re.search(r"\d", column):
            return UNITS.get(stated[1], "interval")
    elif np.allclose(widths, 1) or "hourly" in words(column):
        return "h"
    choices = {"h": "per hour", "min": "per minute", "s": "per second", "interval": "per interval"}
    raise AmbiguityError("per", f"Is {quoted(column)} per hour, or something else?", choices)


def _joined(
    table: Reading, time: str, start: Array, end: Array, rates: Array
) -> tuple[Array, Array]:
    """One run of edges, with a rate of zero in any gap between the rows."""
    order = np.argsort(start, kind="stable")
    start, end = start[order], end[order]
    slack = 1e-9 * (end.max() - start[0])
    before = start - np.append(start[0], end[:-1])
    if (bad := (before < -slack) | (end <= start)).any():
        place = table[time].place(order[bad][0])
        raise InputError(f"{place}, whose interval is empty or overlaps another.")
    if len(gaps := np.flatnonzero(before > slack)):
        said = f"The rate is taken as zero in {counted(len(gaps), 'gap')} between the intervals."
        table.warn(said, "Add rows for them if that is wrong.")
    edges = np.append(start[0], np.insert(end, gaps, start[gaps]))
    return edges, np.insert(rates[order], gaps, 0)
