"""Tables with a row for each interval: which columns hold the counts, and what else they hold."""

import re
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.numbers import read_numbers
from ..cells.reading import Reading
from ..limits import MAX_COUNT_CELLS, check_cells
from ..options import OF_ARRIVALS
from ..questions import AmbiguityError, HoldsRates, listed, quoted, told
from ..table.column import Mask
from ..table.names import is_length, named, suggests
from ..units import DAY
from .cases import key_column
from .durations import duration_columns, likely_durations
from .intervals import end_column, from_ends, interval_ends
from .moments import Moments
from .service import lengths
from .tallies import from_tallies

_FRACTIONAL = r".*[.,](?!\d{3}\b)0*[1-9].*"


def numbers_rows(table: Reading, column: str) -> bool:
    """Whether a column only numbers the rows. Counts can begin 0, 1, 2, but do not end as high."""
    first, last = table[column].take(slice(20)), table[column][len(table) - 1]
    high = len(table) >= 4 and last.isdecimal() and float(last) >= len(table) - 1
    rising = any(all(cell == str(i) for i, cell in enumerate(first, n)) for n in (0, 1))
    return high and rising and not suggests(column, "count")


def count_columns(table: Reading, moments: Moments, known: Mask) -> list[str]:
    """The columns of counts to add up, or none if each row is one arrival."""
    options = table.options
    if options.count is not None:
        return list(dict.fromkeys(table.all_given("count")))
    if options.id or options.session or options.start or options.end or options.gaps:
        return []
    numbers = [
        column
        for column in table.free("number")
        if column not in table.all_given(*OF_ARRIVALS) and not numbers_rows(table, column)
        if not is_length(column)
        if not suggests(column, "label", "duration", "date", "day", "time", "gap")
        or named([column], "count", but=("duration",))
        or re.fullmatch(r"(?i)(lane|line|server|agent|type|level|priority)\W?_?\d+", column)
    ]
    likely = named(numbers, "count", but=("duration", "date", "rate"))
    likely = [column for column in likely if not suggests(column, "label")] or likely
    if not numbers:
        return []
    second = np.round(moments.second[known])
    stamps, repeats = np.unique(moments.days.number[known] * DAY + second, return_counts=True)
    gaps = np.diff(stamps)
    step = np.gcd.reduce(gaps.astype(np.int64))
    # Counts come at a fixed step with the same number of rows at each; rounded arrivals do not.
    regular = len(gaps) > 1 and (gaps == step).mean() >= 0.6
    even = (repeats == np.median(repeats)).mean() >= 0.9
    whole = [column for column in numbers if not table.share(column, _FRACTIONAL)]
    if not likely and (whole or not (regular and even)):
        numbers = whole
    coarse = step >= 300 or moments.end is not None or regular
    sure = (likely and coarse and (even or regular)) or (numbers and regular and even)
    possible = (likely and coarse) or (numbers and even and step >= 300)
    if not (sure or possible) or ((second % 60).any() and not (likely and regular and even)):
        return []
    timed = (options.duration or options.duration_unit) and not (regular and even)
    if not likely and (timed or key_column(table)):
        return []
    if sure and len(several := likely or numbers) == 1 and (likely or repeats.max() <= 2):
        return several
    choices = table.choices(likely + [c for c in whole if c not in likely])
    if 1 < len(several := likely or whole) <= 30:
        choices[tuple(several)] = f"The sum of {listed(several)}"
    choices[False] = "None: each row is one arrival"
    raise AmbiguityError("count", "Which column holds the arrivals in each interval?", choices)


def read_counts(table: Reading, columns: list[str]) -> Array:
    """Columns × rows, NaN where a count is blank."""
    check_cells(len(columns) * len(table), MAX_COUNT_CELLS)
    table.summed += columns
    point = table.point(columns, whole=True)
    counts = np.array([read_numbers(table[column], point) for column in columns])
    fractions = counts % 1 > 0
    if fractions.sum() > 0.3 * (counts > 0).sum():
        i = fractions.sum(axis=1).argmax()
        said = f"{table[columns[i]].place(fractions[i].argmax())}, but counts are whole numbers."
        if len(columns) == 1 and "date" not in table.used and not table.of_kind("stamp"):
            raise HoldsRates(told(said, "Read rates with `read_rates`.", kind="holds_rates"))
        raise InputError(f"{said} Choose another column, or round them.")
    good = (counts >= 0) & ~fractions & (counts < 1e12)
    rows = zip(columns, counts, good, strict=True)
    return np.array([table.checked(c, n, "a whole number of arrivals", ok) for c, n, ok in rows])


def from_count_rows(table: Reading, moments: Moments, known: Mask, counts: Array) -> ArrivalData:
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
    order = np.argsort(day * DAY + start, kind="stable")
    offset = np.broadcast_to(moments.offset, known.shape)[known][order]
    changes = day[order][1:][abs(np.diff(offset)) > 0]
    means, days = _mean_service(table, moments, counts), replace(moments.days, number=day)
    means = None if means is None else means[known]
    return from_tallies(table, days, start, end, counts[known], means, changes)


def _mean_service(table: Reading, moments: Moments, counts: Array) -> Array | None:
    """The mean service time on each row of an interval report. Totals rise with the counts."""
    columns = duration_columns(table, [*table.used.values(), *table.summed])
    likely = likely_durations(table, columns)
    # The time that a call holds an agent includes the work after the talk.
    likely = [column for column in likely if re.search("(?i)aht|handl", column)] or likely
    if (hours := lengths(table, "duration", likely, moments)) is None:
        return None
    column, both = table.used["duration"], (hours > 0) & (counts > 0)
    if not both.any():
        return None
    each = hours / np.where(both, counts, np.nan)
    steadier = both.sum() >= 8 and np.log(each[both]).std() < np.log(hours[both]).std() / 2
    total = not suggests(column, "mean") and (steadier or re.search("(?i)total|sum", column))
    said = f"Took {quoted(column)} as each interval's {'total' if total else 'mean'} service time."
    sure = table.options.duration or suggests(column, "duration")
    (table.note if sure else table.doubt)(said, "If it is not, use `duration=False`.")
    return each if total else hours
