"""The time from each arrival to the start or the end of its service."""

import re

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.reading import Reading
from ..questions import quoted
from ..table.column import Mask
from ..table.names import named, unit_in
from ..units import DAY
from .days import Days
from .durations import fillers
from .moments import Moments, numeric_stamp, read_moments

# Two clocks in one log may differ by a few seconds, so that service seems to start too early.
_SKEW = 5
_WORDS = {"start": ("start", "taken"), "end": ("end", "finish")}


def clock_columns(table: Reading, role: str) -> list[str]:
    """The columns that may say when service had its "start" or its "end"."""
    if getattr(table.options, role) is not None:
        return table.all_given(role)
    numbered = table.kinds.get(table.used.get("time", "")) == "number"
    others = "label", "arrival", "queue", "count", "size", "gap", *_WORDS["end"] * (role == "start")
    columns = named(table.free("stamp", "clock", *["number"] * numbered), *_WORDS[role], but=others)
    # "Time to answer" is a length.
    length = re.compile(r"(?i)(time|minutes|hours|days|seconds)[ _]?(to|until|taken)")
    columns = [column for column in columns if not length.search(column)]
    return named(columns, "duration") or columns


def since_arrival(table: Reading, role: str, moments: Moments) -> Array | None:
    """Hours from each arrival to its start or end. A column not asked for has to make sense."""
    columns, asked = clock_columns(table, role), bool(getattr(table.options, role))
    if len(columns) != 1:
        return None
    column, wanted = columns[0], f"a time at or after {quoted(table.used['time'])}"
    try:
        seconds, blank = _seconds(table, column, role, moments)
    except InputError:
        if asked:
            raise
        return None
    blank |= np.isnan(moments.second + moments.days.number) | table[column].blank
    at = np.round(moments.days.number * DAY + moments.second + seconds, 3)
    written = at % DAY if table.kinds[column] == "clock" else at
    if (filler := fillers(table, np.where(blank, np.nan, seconds), written)).any():
        text = table[column][filler.argmax()]
        said = f"Took {quoted(text)} under {quoted(column)} as no time, on {table.rows(filler)}."
        sure = table.options.filler or not text.strip("0:")
        table.warn(said, "If it is real, use `filler='keep'`.", unless=sure)
    blank |= filler
    good = seconds >= (-_SKEW if role == "start" else 0)
    if not asked and (not good.any() or (~good & ~blank).sum() > 0.1 * good.sum()):
        table.note(f"{quoted(column)} was not read, as it is often not {wanted}.")
        return None
    table.used[role] = column
    seconds = np.where(blank, np.nan, seconds)
    return table.checked(column, seconds, wanted, good | blank, skip=not asked) / 3600


def _seconds(table: Reading, column: str, role: str, moments: Moments) -> tuple[Array, Mask]:
    """Seconds after the arrival, and which cells only stand in for a blank."""
    if table.kinds[column] == "number":
        unit = table.options.time_unit or unit_in(column) or unit_in(table.used["time"])
        aside = table.aside(time=column, time_unit=unit, gaps=False)
        aside.assume(date=table.used.get("date", False))
        other = read_moments(aside, column)
        if not other.from_clock or numeric_stamp(table, column):
            return other.since(moments), np.zeros(len(table), dtype=bool)
    else:
        stamps = table.stamps(column)
        day, second = stamps.day, stamps.second
        if table.kinds[column] == "stamp":
            second = np.nan_to_num(second)
        elif len(dates := named(table.free("date"), *_WORDS[role])) == 1:
            day = table.stamps(dates[0]).day
        if moments.days.dated and (day > 0).any():
            return Moments(Days(day), second, None, stamps.offset).since(moments), day <= 0
        other = Moments(moments.days, second, None, stamps.offset)
    # The clock goes round, but a wrapped length far beyond the others is a slip.
    second, seconds = other.second, other.since(moments)
    turn = DAY / 2 if 3600 <= np.fmin.reduce(second) <= np.fmax.reduce(second) < 13 * 3600 else DAY
    plain = seconds[seconds >= 0]
    most = min(max(3 * np.quantile(plain, 0.99), turn / 4), turn - 300) if len(plain) else turn
    seconds = np.where((seconds < 0) & (seconds % turn <= most), seconds % turn, seconds)
    return seconds, (second == 0) & (seconds < 0)
