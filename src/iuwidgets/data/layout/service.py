"""What became of each arrival: its wait, its service time, and whether it gave up."""

from dataclasses import dataclass, replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.lengths import hours_in
from ..cells.reading import Reading
from ..questions import AmbiguityError, Question, quoted
from ..table.column import Mask
from ..table.names import named, suggests, unit_in
from .clocks import clock_columns, from_clocks
from .duration_column import (
    duration_column,
    duration_columns,
    like_columns,
    likely_durations,
    maybe_durations,
    mostly_minutes,
)
from .moments import Moments, read_moments
from .outcomes import gave_up


@dataclass(frozen=True)
class Service:
    """A value for each row, with times in hours; or None where the table has no such column."""

    durations: Array | None = None
    waits: Array | None = None
    abandoned: Mask | None = None


def read_service(table: Reading, moments: Moments) -> Service:
    """Columns of lengths come first. What they leave unknown is worked out from the clock."""
    abandoned, options = gave_up(table), table.options
    taken = [*table.used.values(), *table.all_given("start", "end", "id")]
    columns = duration_columns(table, taken)
    likely = likely_durations(columns) or maybe_durations(table, columns)
    if options.duration is None and options.duration_unit and not clock_columns(table, "end"):
        likely = [duration_column(table, columns)]
    durations = (
        None
        if options.end and not options.duration
        else _lengths(table, "duration", likely, moments)
    )
    likely = named(columns, "queue", but=("label", "start", "end", "count", "size"))
    likely = [] if options.start else [column for column in likely if column in table.free()]
    # A log keeps its waits in the unit of its service times, unless it says otherwise.
    usual = options.duration_unit or unit_in(table.used.get("duration", ""))
    waits = _lengths(table, "wait", likely, moments, usual)
    durations, waits = from_clocks(table, moments, durations, waits, abandoned)
    column = table.used.get("duration", "")
    if durations is not None and waits is not None and options.duration is None:
        rest = np.round(3600 * (durations - waits), 3) / 3600
        if suggests(column, "whole") and (rest < 0).mean() < 0.01:
            durations = np.where(rest >= 0, rest, np.nan)
            table.warn(
                f"Took {quoted(column)} as the whole stay, and the waits off it. If it is the "
                f"service alone, pass duration={column!r}."
            )
    settled = {"duration": durations is not None, "wait": waits is not None and abandoned is None}
    for question in [
        each for each in table.questions if settled.get(each.option.removesuffix("_unit"))
    ]:
        table.questions.remove(question)
        table.notes.remove(str(question))
    return Service(durations, waits, abandoned)


def listed_durations(table: Reading) -> Array:
    """The durations in a table that need not have arrivals."""
    options = table.options
    if isinstance(options.duration, tuple) or options.duration is None:
        table.stack(table.all_given("duration") or like_columns(table))
        table.options = options = replace(options, duration=None)
    columns = duration_columns(table, table.all_given("start", "end"))
    by_clock = options.end or (not likely_durations(columns) and clock_columns(table, "end"))
    if by_clock and not options.duration:
        timed = [c for c in table.of_kind("stamp", "clock") if c not in clock_columns(table, "end")]
        start = table.only(clock_columns(table, "start") or timed, "start", "the starts of service")
        table.options = replace(options, start=False, wait=False, opens=0.0)
        moments = read_moments(table.aside(), start)
        table.used["time"] = start
        durations = from_clocks(table, moments, None, None, None, listing=True)[0]
        if durations is not None:
            return durations
    column = table.given("duration") or duration_column(table, columns)
    _refuse_clock_times(table, column, None)
    return hours_in(table, column, "duration")


def _refuse_clock_times(table: Reading, column: str, moments: Moments | None) -> None:
    """Times of day follow the arrivals, or one another, round the clock. Lengths do not."""
    if table.kinds[column] != "clock" or mostly_minutes(table, column):
        return
    values = table.stamps(column).second
    before = np.roll(values, 1) if moments is None else moments.second
    known = (values > 0) & (before >= 0)
    values, before = values[known], before[known]
    if len(values) < (8 if moments is None else 2) or np.median(values) < 3 * 3600:
        return
    follows = np.std(values - before) <= np.std(values) or moments is None
    if follows and (values >= before - 60).mean() > 0.8 and np.ptp(values) > 0:
        raise InputError(
            f"{table[column].place(known.argmax())}, and that column holds times of day, not "
            "lengths of time. Name the columns in which service started and ended with start= "
            "and end=."
        )


def _lengths(
    table: Reading, role: str, likely: list[str], moments: Moments, usual: str | None = None
) -> Array | None:
    """A column that was not asked for is read only if it leaves nothing to guess."""

    def read(column: str) -> Array:
        _refuse_clock_times(table, column, moments)
        return hours_in(table, column, role, usual)

    told = getattr(table.options, role) is None and getattr(table.options, f"{role}_unit")
    if column := table.given(role) or (told and len(likely) == 1 and likely[0]):
        return read(column)
    if getattr(table.options, role) is False or not likely:
        return None
    try:
        return read(table.only(likely, role, f"the {role}s"))
    except AmbiguityError as error:
        unread = f"{quoted(likely[0])} looks like a {role} but was not read."
        table.ask(Question(error.option, f"{unread} {error.question}", error.choices))
    except InputError as error:
        table.note(f"No {role}s were read. {error}")
    return None
