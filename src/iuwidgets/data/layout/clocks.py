"""Waits and service times from the moments at which service started and ended."""

import re
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.reading import Reading
from ..questions import Question, quoted
from ..table.column import Mask
from ..table.names import named, unit_in
from ..units import DAY
from .duration_column import mostly_minutes
from .moments import Moments, read_moments
from .time_column import all_midnight, numeric_stamp

# Two clocks in one log may differ by a few seconds, so that service seems to start too early.
_SKEW = 5


def clock_columns(table: Reading, role: str) -> list[str]:
    """The columns that may say when service had its "start" or its "end"."""
    if getattr(table.options, role) is not None:
        return table.all_given(role)
    numbered = table.kinds.get(table.used.get("time", "")) == "number"
    columns = table.free("stamp", "clock", *["number"] * numbered)
    words = ("start", "taken") if role == "start" else ("end", "finish")
    others = (
        "label",
        "arrival",
        "queue",
        "count",
        "size",
        "gap",
        *["end", "finish"] * (role == "start"),
    )
    columns = [
        column
        for column in named(columns, *words, but=others)
        # "Time to answer" is a length.
        if not re.search(r"(?i)(time|minutes|hours|days|seconds)[ _]?(to|until|taken)", column)
    ]
    return named(columns, "duration") or columns


def from_clocks(
    table: Reading,
    moments: Moments,
    durations: Array | None,
    waits: Array | None,
    abandoned: Mask | None,
    *,
    listing: bool = False,
) -> tuple[Array | None, Array | None]:
    """The durations and waits, with whichever is still unknown worked out if it can be."""
    options, time = table.options, quoted(table.used["time"])
    wants_durations = durations is None and options.duration is not False
    wants_waits = waits is None and options.wait is not False
    start = _since_arrival(table, "start", moments) if wants_waits or wants_durations else None
    lost = abandoned is not None and start is not None and wants_waits
    end = _since_arrival(table, "end", moments) if wants_durations or lost else None
    if start is not None and end is not None:
        # A log that has no blanks writes 0:00:00 twice for those who were never served.
        never = (start == end) & (np.round(moments.second + 3600 * start, 3) % DAY == 0)
        start, end = np.where(never, np.nan, [start, end])
    if start is not None and wants_waits:
        waits = (
            start
            if end is None or abandoned is None
            else np.where(abandoned & np.isnan(start), end, start)
        ).clip(0)
        table.note(f"Waits run from {time} to {quoted(table.used['start'])}.")
    if wants_durations and not listing and (end is None or (start is None and waits is None)):
        _offer_other_times(table, "end" if end is None else "start")
    if end is None or not wants_durations:
        return durations, waits
    column = table.used["end"]
    before = start if start is not None else waits
    durations = np.round(3600 * (end if before is None else end - before), 3) / 3600
    if (durations < 0).any():
        usual = table.options
        table.options = replace(usual, skip_unreadable=usual.skip_unreadable or not usual.end)
        durations = table.checked(column, durations, "after the start of service", ~(durations < 0))
        table.options = usual
    origin = (
        quoted(table.used["start"])
        if start is not None
        else time + " plus the wait" * (waits is not None)
    )
    table.note(f"Durations run from {origin} to {quoted(column)}, and are now in hours.")
    if before is None and not listing:
        if re.search("(?i)start|begin", table.used["time"]):
            said = f"Arrivals are timed at {time}. If some had queued first, they arrived earlier."
        else:
            said = "The durations are whole stays, so they include any wait for service."
            table.options = replace(options, whole_stays=options.whole_stays is not False)
        (table.note if options.end else table.warn)(said)
    return durations, waits


def _offer_other_times(table: Reading, role: str) -> None:
    """Times that have no use yet may be the ones, whatever they are called."""
    others = [c for c in table.free("stamp", "clock") if not mostly_minutes(table, c)]
    others = [column for column in others if not all_midnight(table, column)]
    if others and getattr(table.options, role) is None and not table.questions:
        choices = table.choices(others) | {False: "None"}
        table.ask(Question(role, f"Does a column say when service {role}ed?", choices))


def _since_arrival(table: Reading, role: str, moments: Moments) -> Array | None:
    """Hours from each arrival to its start or end. A column not asked for has to make sense."""
    columns, asked = clock_columns(table, role), bool(getattr(table.options, role))
    if len(columns) > 1:
        question = f"Several columns could say when service {role}ed, so none was read. Which does?"
        table.ask(Question(role, question, table.choices(columns)))
    if len(columns) != 1:
        return None
    column, wanted = columns[0], f"a time at or after {quoted(table.used['time'])}"
    try:
        seconds, is_blank = _seconds(table, column, role, moments)
    except InputError:
        if asked:
            raise
        return None
    is_blank |= np.isnan(moments.second + moments.days.number) | table[column].blank
    is_blank |= _placeholders(table, column, np.where(is_blank, np.nan, seconds))
    good = seconds >= (-_SKEW if role == "start" else 0)
    if not asked and (not good.any() or (~good & ~is_blank).sum() > 0.1 * good.sum()):
        table.note(f"{quoted(column)} was not read, as it is often not {wanted}.")
        return None
    checking = table if asked else table.aside(skip_unreadable=True)
    seconds = checking.checked(column, np.where(is_blank, np.nan, seconds), wanted, good | is_blank)
    table.warnings += [] if asked else checking.warnings
    table.used[role] = column
    return np.round(seconds, 3) / 3600


def _placeholders(table: Reading, column: str, seconds: Array) -> Mask:
    """Rows that share one far-off moment, such as 23:59:59 or the year 2099, for "never"."""
    known, none = seconds >= 0, np.zeros(len(table), dtype=bool)
    if not known.any() or table.options.filler == "keep":
        return none
    farthest = table[column][np.nanargmax(seconds)]
    lines = table[column].matching(re.compile(rf"\n *{re.escape(farthest)} *(?=\n)"))
    chosen = np.isin(table.keep, lines)
    rest, own = seconds[known & ~chosen], seconds[known & chosen]
    if len(rest) < 5 or len(own) < 3 or np.median(own) <= 3 * np.quantile(rest, 0.99):
        return none
    (table.note if table.options.filler or not farthest.strip("0:") else table.warn)(
        f"Took {quoted(farthest)} under {quoted(column)} as a filler for no time, on "
        f"{table.rows(chosen)}. If it is real, pass filler='keep'."
    )
    return chosen


def _seconds(table: Reading, column: str, role: str, moments: Moments) -> tuple[Array, Mask]:
    """Seconds after the arrival, and which cells only stand in for a blank."""
    time, none = table.used["time"], np.zeros(len(table), dtype=bool)
    if table.kinds[column] == "number":
        unit = table.options.time_unit or unit_in(column) or unit_in(time)
        date = table.used.get("date", False)
        other = read_moments(
            table.aside(time=column, time_unit=unit, gaps=False, date=date), column
        )
        days, second = other.days.number - moments.days.number, other.second
        if not other.from_clock or numeric_stamp(table, column):
            return np.round(days * DAY + second - moments.second, 3), none
    else:
        stamps = table.stamps(column)
        day, second = stamps.day, stamps.second
        dates = named(table.free("date"), *(("start",) if role == "start" else ("end", "finish")))
        if table.kinds[column] == "stamp":
            second = np.nan_to_num(second)
        elif len(dates) == 1:
            day = table.stamps(dates[0]).day
        if moments.days.dated and (day > 0).any():
            return (day - moments.days.number) * DAY + second - moments.second, day <= 0
    # The clock goes round, but a wrapped length far beyond the others is a slip.
    seconds = np.round(second - moments.second, 3)
    turn = DAY / 2 if 3600 <= np.fmin.reduce(second) <= np.fmax.reduce(second) < 13 * 3600 else DAY
    plain = seconds[seconds >= 0]
    most = min(max(3 * np.quantile(plain, 0.99), turn / 4), turn - 300) if len(plain) else turn
    seconds = np.where((seconds < 0) & (seconds % turn <= most), seconds % turn, seconds)
    return seconds, (second == 0) & (seconds < 0)
