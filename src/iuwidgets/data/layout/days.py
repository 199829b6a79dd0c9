"""The day of each row, from a column of dates, of day numbers or of labels."""

import re
from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ..cells.cells import shape_of
from ..cells.names import named, suggests
from ..cells.numbers import words
from ..cells.stamps import day_number, month_number, read_stamps
from ..options import Options
from ..questions import Log, counted, listed, quoted
from ..table.table import Table
from .columns import numbers_in, only, readable

SPREADSHEET_EPOCH = -25569


@dataclass(frozen=True)
class Days:
    """The day of each row: days since 1970 if `dated`, else a number or a place among `names`."""

    number: Array
    dated: bool
    names: tuple[str, ...] | None = None


def read_days(table: Table, options: Options, log: Log) -> Days | None:
    """The days in a column of their own, or in year, month and day columns."""
    if options.date is False:
        return None
    if options.date is not None:
        return _days_in(table, table.find(options.date, "date"), options, log)
    free = [column for column in table.columns if column not in log.used.values()]
    dates = [column for column in free if holds_dates(table, column)]
    if dates:
        return _days_in(table, arrival_column(table, dates, "date"), options, log)
    parts = {words(c)[-1]: c for c in reversed(free) if words(c) and "of" not in words(c)}
    if {"year", "month", "day"} <= set(parts):
        return _days_in_parts(table, parts, options, log)
    labels = [
        column
        for column in named(free, "day", but=("time", "hour", "count", "rate", "duration"))
        if table.kinds[column] in ("number", "text") and "of" not in words(column)
    ]
    if not labels:
        return None
    column = only(table, labels, "date", "the day")
    if within := [parts[name] for name in ("month", "week") if parts.get(name, column) != column]:
        return _days_named(table, [*within, column], log)
    return _days_in(table, column, options, log)


def holds_dates(table: Table, column: str) -> bool:
    cells = table.samples[column]
    if table.kinds[column] != "number":
        return table.kinds[column] in ("date", "stamp")
    pattern = r"(19|20)\d\d[01]\d[0-3]\d(\.0)?"
    if suggests(column, "date") or words(column) == ["day"]:
        pattern = r"(\d{6}|\d{8})(\.0)?|[2-6]\d{4}([.,]0*)?"
    return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells) / 2


def _days_in(table: Table, column: str, options: Options, log: Log) -> Days:
    log.used["date"] = column
    cells = table[column]
    if holds_dates(table, column):
        if all(re.fullmatch(r"0{5}([.,]0*)?", shape_of(cell)) for cell in table.samples[column]):
            day = np.floor(numbers_in(table, cells, options)) + SPREADSHEET_EPOCH
            log.notes.append(f"Read {quoted(column)} as spreadsheet day numbers.")
        else:
            day = read_stamps(cells, dayfirst=options.dayfirst, yearfirst=options.yearfirst).day
        readable(table, cells, ~np.isnan(day), "a date", options, log)
        return Days(day, dated=True)
    if table.kinds[column] == "number":
        day = numbers_in(table, cells, options, whole=True)
        good = readable(table, cells, (day % 1 == 0) & (abs(day) < 1e5), "a day", options, log)
        return Days(np.where(good, day, np.nan), dated=False)
    return _days_named(table, [column], log)


def _days_named(table: Table, columns: list[str], log: Log) -> Days:
    log.used["date"] = columns[-1]
    codes, texts = zip(*(table[column].distinct() for column in columns), strict=True)
    known = ~np.any([table[column].blank for column in columns], axis=0)
    keys, code = np.unique(np.array(codes).T[known], axis=0, return_inverse=True)
    names = tuple(" ".join(text[i] for text, i in zip(texts, key, strict=True)) for key in keys)
    log.warnings.append(
        f"There are no full dates, so rows that agree under {listed(list(map(quoted, columns)))} "
        f"count as one day, which makes {counted(len(names), 'day')}. Give dates if that is wrong."
    )
    number = np.full(len(table), np.nan)
    number[known] = code.ravel()
    return Days(number, dated=False, names=names)


def _days_in_parts(table: Table, parts: dict[str, str], options: Options, log: Log) -> Days:
    year, month, day = (table[parts[name]] for name in ("year", "month", "day"))
    codes, texts = month.distinct()
    months = np.array([month_number(text.lower()) or np.nan for text in texts])[codes]
    y, m, d = (numbers_in(table, cells, options, whole=True) for cells in (year, month, day))
    number = day_number(y, np.fmax(m, months), d)
    readable(table, day, ~np.isnan(number), "a day of that month and year", options, log)
    log.used["date"] = day.name
    return Days(number, dated=True)


def arrival_column(table: Table, columns: list[str], option: str) -> str:
    """The column named for arrivals, or the only one that does not mark an end."""
    columns = [column for column in columns if not suggests(column, "end")] or columns
    return only(table, named(columns, "arrival") or columns, option, f"the arrival {option}")
