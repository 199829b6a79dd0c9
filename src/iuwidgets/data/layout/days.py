"""The day of each row, from a column of dates, of day numbers or of labels."""

import re
from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ..cells.reading import Reading
from ..cells.stamps import day_number
from ..questions import counted, listed, quoted
from ..table.column import Index
from ..table.kinds import is_flag, month_number, weekday_number
from ..table.names import named, suggests, words
from ..units import DAY, date_label

SPREADSHEET_EPOCH = -25569


@dataclass(frozen=True)
class Days:
    """The day of each row: days since 1970 if `dated`, else a number or a place among `names`."""

    number: Array
    dated: bool = False
    names: tuple[str, ...] | None = None

    def labels(self, numbers: Index) -> list[str]:
        if self.names is not None:
            return [self.names[number] for number in numbers]
        return [date_label(number) if self.dated else f"day {number}" for number in numbers]


def read_days(table: Reading, times: Array | None = None) -> Days | None:
    """The days in a column of their own, or in year, month and day columns.

    Failing dates, a column that changes when the `times` start again is the day, whatever its name.
    """
    if table.options.date is False:
        return None
    free = [c for c in table.free() if c not in table.all_given("start", "end", "count")]
    dates = table.all_given("date") or [column for column in free if holds_dates(table, column)]
    if dates and holds_dates(table, column := arrival_column(table, dates, "date")):
        return _dates_in(table, column)
    parts = {words(c)[-1]: c for c in reversed(free) if words(c) and "of" not in words(c)}
    if not dates and {"year", "month", "day"} <= set(parts):
        return _dates_in_parts(table, parts["year"], parts["month"], parts["day"])
    free = [c for c in free if table.kinds[c] in ("number", "text")][:50]
    labels = dates or [column for column in free if _says_day(table, column)]
    labels = [column for column in labels if not suggests(column, "session")] or labels
    runs = {} if times is None else _restarting(table, [*free, *dates], times)
    # A column that goes round within the named days, such as a till, is not the day.
    likely = [
        c for c, repeats in runs.items() if not ((labels and repeats) or suggests(c, "resource"))
    ]
    labels = dates or [column for column in labels if column in runs] or likely[:1] or labels
    if not labels:
        return None
    column = labels[0] if labels[0] in runs else table.only(labels, "date", "the day")
    if table.share(column, r"4\d{4}") == 1:
        return _dates_in(table, column)
    table.used["date"] = column
    if not (dates or _says_day(table, column) or suggests(column, "session")):
        said = f"Took {quoted(column)} as the day, since it changes when the clock starts again."
        table.doubt(said, "If all the rows are of one day, use `date=False`.")
    within = [parts[name] for name in ("month", "week") if parts.get(name, column) != column]
    table.parts += within
    if table.kinds[column] == "number" and not (within or runs.get(column)):
        day = table.numbers(column, whole=True)
        return Days(table.checked(column, day, "a day", (day % 1 == 0) & (abs(day) < 1e5)))
    return _days_named(table, [*within, column], in_runs=column in runs)


def _says_day(table: Reading, column: str) -> bool:
    cells = set(table.samples[column])
    if len(cells) > 1 and all(len(cell) > 2 and weekday_number(cell) is not None for cell in cells):
        return True
    called = named([column], "day", but=("time", "hour", "count", "rate", "duration"))
    return bool(called) and "of" not in words(column) and not is_flag(cells)


def _restarting(table: Reading, columns: list[str], times: Array) -> dict[str, bool]:
    """The columns that change just where the times fall back, and whether their values recur."""
    hours = np.unique(times[times >= 0] // 3600)
    opening = hours[np.diff(hours, prepend=hours[-1:] - 24).argmax()] if len(hours) else 0
    found = {}
    # The rows may run backwards, and a night starts again in the evening.
    for steps in np.diff(times), np.diff((times - 3600 * opening) % DAY):
        steps *= 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
        restarts = steps < np.fmin.reduce(steps, initial=0) / 10
        for column in columns if 0 < restarts.sum() < len(times) / 4 else ():
            changes = np.diff(codes := _loosely(table, column)) != 0
            if (changes & restarts).sum() >= 0.8 * (changes | restarts).sum():
                found[column] = changes.sum() > codes.max()
    return dict(sorted(found.items(), key=lambda pair: pair[1]))


def _loosely(table: Reading, column: str) -> Index:
    """A number for each different name, whatever its letter case, spaces and points."""
    return table[column].distinct(lambda text: re.sub("[ .]", "", text.lower()))[0]


def holds_dates(table: Reading, column: str) -> bool:
    if table.kinds[column] != "number":
        return table.kinds[column] in ("date", "stamp")
    pattern = r"((19|20)\d\d[01]\d[0-3]\d|[0-3]?\d[0-3]\d20[0-3]\d)(\.0)?"
    if suggests(column, "date") or words(column) == ["day"]:
        pattern = r"\d{6,8}(\.0)?|[2-6]\d{4}([.,]0*)?"
    return table.share(column, pattern) > 0.5


def _dates_in(table: Reading, column: str) -> Days:
    table.used["date"] = column
    if table.share(column, r"\d{5}([.,]\d*)?") == 1:
        day = np.floor(table.numbers(column)) + SPREADSHEET_EPOCH
        table.note(f"Read {quoted(column)} as spreadsheet day numbers.")
    else:
        day = table.stamps(column).day
    return Days(table.checked(column, day, "a date"), dated=True)


def _dates_in_parts(table: Reading, year: str, month: str, day: str) -> Days:
    y, m, d = (table.numbers(column, whole=True) for column in (year, month, day))
    m = np.fmax(m, table[month].map(lambda text: month_number(text) or np.nan))
    table.used["date"] = day
    table.parts += [year, month]
    return Days(table.checked(day, day_number(y, m, d), "a day of that month and year"), dated=True)


def _days_named(table: Reading, columns: list[str], *, in_runs: bool) -> Days:
    """Rows that agree in these columns are one day; or, `in_runs`, only neighbours that do."""
    known = np.all([table.codes(column) >= 0 for column in columns], axis=0)
    rows = table.frame(columns)[known]
    loose = [_loosely(table, column)[known] for column in columns]
    number = np.full(len(table), np.nan)
    keys = rows.groupby(loose, sort=False).ngroup().to_numpy()
    number[known] = np.cumsum(np.diff(keys, prepend=keys[:1]) != 0) if in_runs else keys
    firsts = rows.iloc[np.unique(number[known], return_index=True)[1]]
    turns = zip(firsts.to_numpy(), firsts.groupby(columns).cumcount() + 1, strict=True)
    names = tuple(" ".join(row) + f" ({turn})" * (turn > 1) for row, turn in turns)
    under = listed([quoted(column) for column in columns])
    said = f"There are no full dates, so the rows make {counted(len(names), 'day')} by {under}."
    certain = in_runs or re.fullmatch("sheet|heading", columns[-1])
    table.warn(said, "Give dates if that is wrong.", unless=certain)
    return Days(number, names=names)


def arrival_column(table: Reading, columns: list[str], option: str) -> str:
    """The column named for arrivals, or the only one that marks neither an end nor a service."""
    columns = [column for column in columns if not suggests(column, "end", "finish")] or columns
    later = named(named(columns, "start"), "duration")
    later += [column for column in columns if {"served", "answered"} & set(words(column))]
    columns = [column for column in columns if column not in later] or columns
    likely = named(columns, "arrival") or named(columns, "came") or columns
    return table.only(likely, option, f"the arrival {option}")
