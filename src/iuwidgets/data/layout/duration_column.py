"""Which columns hold lengths of time."""

import re

import numpy as np

from ..cells.reading import Reading
from ..limits import check_cells
from ..questions import AmbiguityError
from ..table.column import shape_of
from ..table.kinds import is_elapsed, is_number
from ..table.names import named, suggests, unit_in, words


def like_columns(table: Reading) -> list[str]:
    """All the columns, if they only set out one list of numbers several to a line."""
    columns = list(table.columns)
    plain = all(re.fullmatch(r"column \d+", c) and table.kinds[c] == "number" for c in columns)
    if not plain or len(columns) < 3:
        return []
    check_cells(len(columns) * len(table))
    values = np.array([table.numbers(column) for column in columns])
    medians = np.array([np.median(each[each > 0]) if (each > 0).any() else 0 for each in values])
    counting = (
        len(table) > 4 and not np.isnan(values[-1, -1]) and (np.diff(values) >= 0).all(axis=1).any()
    )
    return (
        columns if not counting and (len(table) < 10 or medians.max() <= 4 * medians.min()) else []
    )


def mostly_minutes(table: Reading, column: str) -> bool:
    """Whether most cells are like 0:04:30, as lengths are and times of day are not."""
    cells = [cell for cell in table.samples[column] if cell.strip("0:.")]
    return sum(bool(re.match(r"00?:\d\d", cell)) for cell in cells) > 0.6 * len(cells) > 0


def duration_columns(table: Reading, taken: list[str]) -> list[str]:
    """Columns whose values could be durations, those named like one first."""

    def could_be(column: str) -> bool:
        shapes = [shape_of(cell) for cell in table.samples[column]]
        return sum(is_number(shape) or is_elapsed(shape) for shape in shapes) > len(shapes) / 2

    columns = [column for column in table.columns if column not in taken and could_be(column)]
    return list(dict.fromkeys(likely_durations(columns) + columns))


def likely_durations(columns: list[str]) -> list[str]:
    return named(
        columns,
        "duration",
        but=("label", "start", "end", "finish", "arrival", "rate", "date", "wait", "queue"),
    )


def maybe_durations(table: Reading, columns: list[str]) -> list[str]:
    """Columns such as "chargeTimeHrs", "repair (min)" and "call length", whatever the trade."""
    others = "label", "start", "end", "finish", "arrival", "rate", "date", "wait", "queue", "gap"

    def says_so(column: str) -> bool:
        if {"since", "of", "age", "travel", "idle", "late", "lead", "until"} & set(words(column)):
            return False
        if table.kinds[column] == "clock":
            return mostly_minutes(table, column)
        # Alone, "min" and "hour" may be a minimum and an hour of the day.
        plainly = re.search(r"(?i)[(\[]|(mins|minutes|secs?|seconds|hrs|hours|ms)$", column)
        has_unit = table.kinds[column] == "elapsed" or (unit_in(column) and plainly)
        return bool(has_unit or (suggests(column, "length") and len(words(column)) > 1))

    return [column for column in columns if not suggests(column, *others) and says_so(column)]


def duration_column(table: Reading, columns: list[str]) -> str:
    likely = likely_durations(columns) or maybe_durations(table, columns)
    plausible = [column for column in columns if not suggests(column, "label")]
    if "time" not in table.used and 1 < len(several := likely or plausible) <= 30:
        choices = table.choices(several) | {tuple(several): "All of them"}
        raise AmbiguityError("duration", "Which column holds the durations?", choices)
    return table.only(likely or plausible, "duration", "the durations")
