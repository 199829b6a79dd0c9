"""What became of each arrival: its wait, its service time, and whether it gave up."""

import re
from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.lengths import hours_in
from ..cells.reading import Reading
from ..questions import AmbiguityError, quoted, refusal
from ..table.column import Mask
from ..table.names import named, suggests, unit_in
from ..units import DAY
from .clocks import clock_columns, since_arrival
from .durations import (
    as_one_list,
    duration_columns,
    likely_durations,
    mostly_minutes,
    named_durations,
)
from .moments import Moments, read_moments
from .outcomes import gave_up


@dataclass
class Service:
    """A value for each row, with times in hours; or None where the table has no such column."""

    durations: Array | None = None
    waits: Array | None = None
    abandoned: Mask | None = None
    whole_stays: bool = False


def read_service(table: Reading, moments: Moments) -> Service:
    """Columns of lengths come first. What they leave unknown is worked out from the clock."""
    options, time = table.options, table.used["time"]
    taken = [*table.used.values(), *table.all_given("start", "end", "id")]
    served, waited = _likely_lengths(table, duration_columns(table, taken))
    durations = lengths(table, "duration", [] if options.end else served, moments)
    # A log keeps its waits in the unit of its service times, unless it says otherwise.
    usual = options.duration_unit or unit_in(table.used.get("duration", ""))
    waited = [] if options.start else [column for column in waited if column in table.free()]
    found = Service(durations, lengths(table, "wait", waited, moments, usual))
    wants_durations = durations is None and options.duration is not False
    wants_waits = found.waits is None and options.wait is not False
    start = since_arrival(table, "start", moments) if wants_waits or wants_durations else None
    wants_waits &= start is not None
    end = since_arrival(table, "end", moments) if wants_waits or wants_durations else None
    if start is not None and end is not None:
        # A log that has no blanks writes 0:00:00 twice for those who were never served.
        never = (start == end) & (np.round(moments.second + 3600 * start, 3) % DAY == 0)
        start, end = np.where(never, np.nan, [start, end])
    if start is not None and wants_waits:
        found.waits = start.clip(0)
        table.note(f"Waits run from {quoted(time)} to {quoted(table.used['start'])}.")
    if end is not None and wants_durations:
        _until(table, found, found.waits if start is None else start, end)
    elif durations is not None:
        _settle_stays(table, found, durations)
    timed = start if found.durations is None else np.where(found.durations, found.durations, np.nan)
    found.abandoned = gave_up(table, None if timed is None else np.isnan(timed))
    if wants_waits and not (end is None or found.abandoned is None or found.waits is None):
        found.waits = np.where(found.abandoned & np.isnan(found.waits), end, found.waits)
    return found


def _likely_lengths(table: Reading, columns: list[str]) -> tuple[list[str], list[str]]:
    """The columns that seem to hold service times, and those that seem to hold waits."""
    options, served = table.options, likely_durations(table, columns)
    waited = named(columns, "queue", but=("label", "start", "end", "count", "size"))
    if options.duration is None and options.duration_unit and not clock_columns(table, "end"):
        served = [_duration_column(table, columns)]
    # Some people do not wait at all, but nobody is served in no time.
    zeros = [column for column in served if table.share(column, "[0:.,]+([eE].*)?")]
    unnamed = not (waited or named_durations(served)) and options.wait is options.duration is None
    if unnamed and (len(served), len(zeros)) == (2, 1):
        served, waited = [column for column in served if column not in zeros], zeros
        said = f"Took {quoted(zeros[0])}, which has zeros, as waits, and {quoted(served[0])} as "
        table.warn(said + "service times.", "If not, use `duration=?`.", zeros[0])
    return served, waited


def _until(table: Reading, found: Service, before: Array | None, end: Array) -> None:
    """Durations that run to the `end`, from the arrival or from a time `before` service."""
    column, time = table.used["end"], table.used["time"]
    hours = end if before is None else np.round(3600 * (end - before), 3) / 3600
    wanted, skip = "after the start of service", not table.options.end
    found.durations = table.checked(column, hours, wanted, ~(hours < 0), skip)
    origin = quoted(table.used.get("start", time))
    origin += " plus the wait" * (before is not None and "start" not in table.used)
    table.note(f"Durations run from {origin} to {quoted(column)}, and are now in hours.")
    if before is None and re.search("(?i)start|begin", time):
        said = f"Arrivals are timed at {quoted(time)}."
        table.doubt(said, "If some had queued first, they arrived earlier.")
    else:
        found.whole_stays = before is None


def _settle_stays(table: Reading, found: Service, durations: Array) -> None:
    """Decide whether a column of durations holds whole stays, and take any known waits off it."""
    column, given, waits = table.used["duration"], table.options.whole_stays, found.waits
    may_be = not re.search("(?i)talk|handl|serv|svc|treat|consult|process|repair|charg", column)
    is_named = may_be and suggests(column, "whole")
    # A log with no waits that times visits of half an hour or more usually times all of them.
    long = waits is None and (durations >= 0.5).sum() > (durations < 0.5).sum()
    found.whole_stays = is_named or bool(may_be and long)
    if waits is None or given is False or (table.options.duration and not given):
        return
    rest = np.round(3600 * (durations - waits), 3) / 3600
    # A stay is never shorter than its own wait, though often shorter than someone else's.
    by_values = not (rest < 0).any() and (durations[::-1] < waits).sum() >= 10
    if given or by_values or (is_named and (rest < 0).mean() < 0.01):
        found.durations, found.whole_stays = np.where(rest >= 0, rest, np.nan), False
        said = f"Took {quoted(column)} as the whole stay, and the waits off it."
        table.warn(said, "If it is the service alone, use `whole_stays=False`.", unless=given)


def listed_durations(table: Reading) -> Array:
    """The durations in a table that need not have arrivals."""
    if not isinstance(table.options.duration, str):
        as_one_list(table, table.all_given("duration"))
        table.assume(duration=None)
    columns = duration_columns(table, table.all_given("start", "end"))
    ends = clock_columns(table, "end")
    if ends and not table.options.duration and (table.options.end or not named_durations(columns)):
        timed = [column for column in table.of_kind("stamp", "clock") if column not in ends]
        start = table.only(clock_columns(table, "start") or timed, "start", "the starts of service")
        table.assume(opens=0.0)
        moments, table.used["time"] = read_moments(table.aside(), start), start
        if (hours := since_arrival(table, "end", moments)) is not None:
            table.note(f"Durations run from {quoted(start)} to {quoted(table.used['end'])}.")
            return hours
    return _hours(table, table.given("duration") or _duration_column(table, columns), "duration")


def _duration_column(table: Reading, columns: list[str]) -> str:
    likely = likely_durations(table, columns) or [c for c in columns if not suggests(c, "label")]
    if "time" not in table.used and 1 < len(likely) <= 30:
        choices = table.choices(likely) | {tuple(likely): "All of them"}
        raise AmbiguityError("duration", "Which column holds the durations?", choices)
    return table.only(likely, "duration", "the durations")


def _hours(
    table: Reading, column: str, role: str, moments: Moments | None = None, usual: str | None = None
) -> Array:
    """A column of lengths. Times of day, which follow the arrivals or one another, are refused."""
    if table.kinds[column] == "clock" and not mostly_minutes(table, column):
        values = table.stamps(column).second
        before = np.roll(values, 1) if moments is None else moments.second
        known = (values > 0) & (before >= 0)
        values, before = values[known], before[known]
        if len(values) >= (8 if moments is None else 2) and np.median(values) >= 3 * 3600:
            follows = moments is None or np.std(values - before) <= np.std(values)
            if follows and (values >= before - 60).mean() > 0.8 and np.ptp(values) > 0:
                said = f"{table[column].place(known.argmax())}, and that column holds times of "
                remedy = "If service ended then, use `end=?` in place of `duration`."
                can_end = role == "duration" and len(table.of_kind("stamp", "clock")) > 1
                raise refusal(said + "day, not lengths of time.", remedy * can_end, column)
    return hours_in(table, column, role, usual)


def lengths(
    table: Reading, role: str, likely: list[str], moments: Moments, usual: str | None = None
) -> Array | None:
    """The durations or waits. Unless asked for, they are read only if nothing is left to guess."""
    option, unit = getattr(table.options, role), getattr(table.options, f"{role}_unit")
    if option is False or not (likely := table.all_given(role) or likely):
        return None
    try:
        return _hours(table, table.only(likely, role, f"the {role}s"), role, moments, usual)
    except InputError as error:
        if option or (unit and len(likely) == 1):
            raise
        table.unread[role] = likely[0], error.with_traceback(None)
        return None
