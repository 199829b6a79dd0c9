"""Counts in a grid: a row for each day and a column for each interval, or the other way round."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..cells.stamps import read_ranges, read_stamps
from ..questions import quoted
from ..table.column import Cells
from ..table.kinds import kind_of, weekday_number
from ..table.names import suggests
from ..units import DAY, clock_label
from .counts import read_counts
from .days import Days, read_days
from .intervals import in_one_day
from .moments import read_moments, timed_columns
from .tallies import from_tallies

_DAY = "day|rep|replication|run"
_NUMBERED = re.compile(r"([a-z]*)[ _]?([0-9]{1,4}(?:\.[0-9]+)?) ?h?")


def interval_headings(table: Reading) -> dict[str, str]:
    """The columns of a wide table, each with its heading as a clock time or a range."""
    columns = table.of_kind("number", "blank")
    clocks = {column: column for column in columns if kind_of(column) in ("clock", "range")}
    if len(clocks) >= 2:
        return clocks
    series: dict[str, dict[str, str]] = {}
    for column in columns:
        if match := _NUMBERED.fullmatch(column.lower()):
            series.setdefault(match[1], {})[column] = match[2]
    prefix, numbered = max(series.items(), key=lambda pair: len(pair[1]), default=("", {}))
    # Headings such as x1 to x4 beside a column of times are not hours.
    if len(numbered) < 4 or re.fullmatch(f"{_DAY}|column", prefix) or timed_columns(table):
        return {}
    texts = list(numbered.values())
    if all(re.fullmatch(r"\d\d?\.?[0-5]\d", text) for text in texts):
        return {column: f"{text[:-2].rstrip('.')}:{text[-2:]}" for column, text in numbered.items()}
    numbers = np.array(texts, dtype=float)
    in_turn = numbers[0] <= 1 and (np.diff(numbers) == 1).all()
    if in_turn and len(numbers) in (24, 48, 96, 144, 288):
        table.note(f"Took the {len(numbers)} numbered columns as equal parts of the day.")
        return {column: clock_label(i * DAY / len(numbers)) for i, column in enumerate(numbered)}
    if prefix not in ("", "h", "hr", "hour", "x"):
        return {}
    which = f"columns {texts[0]} to {texts[-1]}"
    advice = "Head each interval with its start, such as 07:30."
    if numbers.max() > 24 or (numbers % 1).any():
        raise InputError(f"The {which} are not hours of the day. {advice}")
    if numbers[0] == 1 and prefix in ("", "x"):
        table.doubt(f"Took the {which} as hours of the day, but they may not be. {advice}")
    return {column: f"{number:.0f}:00" for column, number in zip(numbered, numbers, strict=True)}


def from_wide(table: Reading, headings: dict[str, str]) -> ArrivalData:
    columns, labels = list(headings), Cells("the header", list(headings.values()))
    start, end = read_ranges(labels)
    if np.isnan(start).all():
        start = read_stamps(labels).second
    between = table.columns[table.columns.index(columns[0]) : table.columns.index(columns[-1])]
    odd = [
        c for c in between if c not in headings and table.kinds[c] == "number" and "otal" not in c
    ]
    if odd := odd or list(compress(columns, np.isnan(start))):
        said = f"The heading {quoted(odd[0])} lies among the intervals but is not a new time like"
        raise InputError(f"{said} the others. Write them all as 07:00, or all as 07:00-07:30.")
    table.summed += columns
    days = read_days(table.aside())
    if days is None or len(days.names or table) < len(table):
        table.note("The rows have no dates, so each is one day.")
        table.assume(date=False)
    days = read_days(table) or Days(np.arange(1.0, len(table) + 1))
    known = table.known(days.number)
    which = f"{len(columns)} columns {quoted(columns[0])} to {quoted(columns[-1])}"
    table.note(f"Read a row of counts for each day, from the {which}.")
    counts = read_counts(table, columns).T[known]
    return _from_grid(table, replace(days, number=days.number[known]), start, end, counts)


def day_headings(table: Reading) -> list[str]:
    def is_day(column: str) -> bool:
        name = re.sub(r" \(\d+\)$", "", column)
        is_weekday = len(name) > 2 and weekday_number(name) is not None
        numbered = re.fullmatch(rf"(?i)({_DAY})[ _]?\d+", column)
        return bool(numbered) or is_weekday or kind_of(column) in ("date", "stamp")

    columns = [column for column in table.of_kind("number") if is_day(column)]
    return columns if len(columns) >= 2 and not table.of_kind("date", "stamp") else []


def from_day_columns(table: Reading, columns: list[str]) -> ArrivalData:
    rest = [c for c in table.of_kind("clock", "range", "number") if c not in columns]
    rest = [column for column in rest if not suggests(column, "end", "count")]
    time = table.given("time") or table.only(rest, "time", "the time")
    table.assume(date=False)
    moments = read_moments(table, time)
    known = table.known(moments.second)
    end = np.full(len(table), np.nan) if moments.end is None else moments.end
    days = Days(table.stamps(Cells("the header", columns)).day, dated=True)
    if np.isnan(days.number).any():
        days = Days(np.arange(float(len(columns))), names=tuple(columns))
    table.note(f"Read a column of counts for each day, at the times in {quoted(time)}.")
    counts = read_counts(table, columns)[:, known]
    return _from_grid(table, days, moments.second[known], end[known], counts)


def _from_grid(table: Reading, days: Days, start: Array, end: Array, counts: Array) -> ArrivalData:
    days = replace(days, number=np.repeat(days.number, len(start)))
    start, end = (np.tile(each, len(counts)) for each in in_one_day(table, start, end))
    return from_tallies(table, days, start, end, counts.ravel())
