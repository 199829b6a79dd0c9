"""Which column holds counts, if any does."""

import re

import numpy as np

from ..cells.reading import Reading
from ..options import OF_ARRIVALS
from ..questions import AmbiguityError, listed, quoted
from ..table.column import Mask
from ..table.names import is_familiar, named, suggests, words
from ..units import DAY
from .moments import Moments

_FRACTION = re.compile(r"[.,](?!\d{3}\b)0*[1-9]")


def _is_row_number(table: Reading, column: str) -> bool:
    if suggests(column, "count") or len(table) < 4:
        return False
    cells = table[column]
    first = [cells[i] for i in range(min(len(cells), 20))]
    # Counts can begin 0, 1, 2 too, but they do not end as high as the rows go.
    high = cells[len(cells) - 1].isdecimal() and float(cells[len(cells) - 1]) >= len(cells) - 1
    return high and any(first == [str(i + start) for i in range(len(first))] for start in (0, 1))


def count_columns(table: Reading, moments: Moments, known: Mask) -> list[str]:
    """The columns of counts to add up, or none if each row is one arrival."""
    if table.options.count is not None:
        return table.all_given("count")
    if any(getattr(table.options, role) for role in ("id", "session", "start", "end", "gaps")):
        return []
    second = np.round(moments.second[known])
    others = ("label", "duration", "date", "day", "time", "gap")
    numbers = [
        column
        for column in table.free("number")
        if column not in table.all_given(*OF_ARRIVALS)
        and not _is_row_number(table, column)
        and words(column) not in (["minute"], ["min"], ["mm"])
        and (
            not suggests(column, *others)
            or named([column], "count", but=("duration",))
            or re.fullmatch(r"(?i)(lane|line|server|agent|type|level|priority)\W?_?\d+", column)
        )
    ]
    likely = named(numbers, "count", but=("duration", "date"))
    likely = [column for column in likely if not suggests(column, "label")] or likely
    if not numbers or ((table.options.duration or table.options.duration_unit) and not likely):
        return []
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
        return []
    coarse = step >= 300 or moments.end is not None or regular
    if (likely and coarse and (even or regular)) or (numbers and regular and even):
        candidates = likely or numbers
        if len(candidates) == 1 and (likely or repeats.max() <= 2):
            return candidates
    elif not ((likely and coarse) or (numbers and even and step >= 300)):
        return []
    choices = table.choices(likely + [column for column in numbers if column not in likely])
    if 1 < len(several := likely or numbers) <= 30:
        choices[tuple(several)] = f"The sum of {listed(several)}"
    choices[False] = "None: each row is one arrival"
    raise AmbiguityError(
        "count", "Which column holds the number of arrivals in each interval?", choices
    )


def note_other_counts(table: Reading, counted: list[str]) -> None:
    others = [
        quoted(column)
        for column in table.free("number")[:30]
        if column not in counted
        and not is_familiar(column)
        and not _is_row_number(table, column)
        and all(cell.isdecimal() for cell in table.samples[column])
    ]
    if others and table.options.count is None:
        table.note(f"Did not count {listed(others)}. To add columns up, name them all in count=.")


def warn_of_ignored_counts(table: Reading) -> None:
    likely = named(table.free("number"), "count", but=("label", "duration", "time"))
    if likely and table.options.count is None:
        table.warn(
            f"Each row counts as one arrival and {quoted(likely[0])} is not used, because the "
            "times are not at regular intervals. Pass count=False if that is right."
        )
