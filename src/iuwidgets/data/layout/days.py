"""The day of each row, from a column of dates, of day numbers or of labels."""

import re
from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ..cells.reading import Reading
from ..cells.stamps import day_number
from ..questions import counted, listed, quoted
from ..table.column import shape_of
from ..table.kinds import month_number
from ..table.names import named, suggests, words
from ..table.opening import SHEET

SPREADSHEET_EPOCH = -25569


@dataclass(frozen=True)
class Days:
    """The day of each row: days since 1970 if `dated`, else a number or a place among `names`."""

    number: Array
    dated: bool
    names: tuple[str, ...] | None = None


def read_days(table: Reading) -> Days | None:
    """The days in a column of their own, or in year, month and day columns."""
    if table.options.date is False:
        return None
    if date := table.given("date"):
        return _days_in(table, date)
    free = [column for column in table.free() if column not in table.all_given("start", "end")]
    dates = [column for column in free if holds_dates(table, column)]
    if dates:
        return _days_in(table, arrival_column(table, dates, "date"))
    parts = {words(c)[-1]: c for c in reversed(free) if words(c) and "of" not in words(c)}
    if {"year", "month", "day"} <= set(parts):
        return _days_in_parts(table, parts)
    labels = [
        column
        for column in named(free, "day", but=("time", "hour", "count", "rate", "duration"))
        if table.kinds[column] in ("number", "text") and "of" not in words(column)
    ]
    if not labels:
        return None
    labels = [column for column in labels if not suggests(column, "session")] or labels
    column = table.only(labels, "date", "the day")
    if within := [parts[name] for name in ("month", "week") if parts.get(name, column) != column]:
        return _days_named(table, [*within, column])
    return _days_in(table, column)


def holds_dates(table: Reading, column: str) -> bool:
    cells = table.samples[column]
    if table.kinds[column] != "number":
        return table.kinds[column] in ("date", "stamp")
    pattern = r"(19|20)\d\d[01]\d[0-3]\d(\.0)?"
    if suggests(column, "date") or words(column) == ["day"]:
        pattern = r"(\d{6}|\d{8})(\.0)?|[2-6]\d{4}([.,]0*)?"
    return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells) / 2


def _days_in(table: Reading, column: str) -> Days:
    table.used["date"] = column
    if holds_dates(table, column):
        if all(re.fullmatch(r"0{5}([.,]0*)?", shape_of(cell)) for cell in table.samples[column]):
            day = np.floor(table.numbers(column)) + SPREADSHEET_EPOCH
            table.note(f"Read {quoted(column)} as spreadsheet day numbers.")
        else:
            day = table.stamps(column).day
        return Days(table.checked(column, day, "a date"), dated=True)
    if table.kinds[column] == "number":
        day = table.numbers(column, whole=True)
        return Days(table.checked(column, day, "a day", (day % 1 == 0) & (abs(day) < 1e5)), False)
    return _days_named(table, [column])


def _days_named(table: Reading, columns: list[str]) -> Days:
    table.used["date"] = columns[-1]
    codes, texts = zip(*(table[column].distinct() for column in columns), strict=True)
    known = ~np.any([table[column].blank for column in columns], axis=0)
    keys, code = np.unique(np.array(codes).T[known], axis=0, return_inverse=True)
    names = tuple(" ".join(text[i] for text, i in zip(texts, key, strict=True)) for key in keys)
    (table.note if columns == [SHEET] else table.warn)(
        f"There are no full dates, so rows that agree under {listed(list(map(quoted, columns)))} "
        f"count as one day, which makes {counted(len(names), 'day')}. Give dates if that is wrong."
    )
    number = np.full(len(table), np.nan)
    number[known] = code.ravel()
    return Days(number, dated=False, names=names)


def _days_in_parts(table: Reading, parts: dict[str, str]) -> Days:
    codes, texts = table[parts["month"]].distinct()
    months = np.array([month_number(text.lower()) or np.nan for text in texts])[codes]
    y, m, d = (table.numbers(parts[name], whole=True) for name in ("year", "month", "day"))
    day = day_number(y, np.fmax(m, months), d)
    table.used["date"] = parts["day"]
    return Days(table.checked(parts["day"], day, "a day of that month and year"), dated=True)


def arrival_column(table: Reading, columns: list[str], option: str) -> str:
    """The column named for arrivals, or the only one that marks neither an end nor a service."""
    columns = [column for column in columns if not suggests(column, "end", "finish")] or columns
    later = named(named(columns, "start"), "duration") + [
        c for c in columns if {"served", "answered"} & set(words(c))
    ]
    columns = [column for column in columns if column not in later] or columns
    return table.only(
        named(columns, "arrival") or named(columns, "came") or columns,
        option,
        f"the arrival {option}",
    )
