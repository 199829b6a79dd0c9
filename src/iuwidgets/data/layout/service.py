"""What became of each arrival: its wait, its service time, and whether it gave up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..._checks import Array
from ...errors import InputError
from ..cells.lengths import hours_in
from ..cells.reading import Reading
from ..questions import AmbiguityError, Question, counted, quoted
from ..table.column import Mask, shape_of
from ..table.kinds import is_elapsed, is_number
from ..table.names import named, suggests, unit_in

_YES = {"1", "y", "yes", "true", "t", "x", "ja", "oui", "si", "sí"}
_NO = {"0", "n", "no", "false", "f", "nein", "non"}
_GAVE_UP = re.compile(
    r"(?i)\W*(aband|hang|hung|reneg|balk|lwbs|gave.?up|walk\w*.?(out|away)|left.(without|before)"
    r"|did.not.wait|unanswered|no.?answer|missed|dropped)"
)


@dataclass(frozen=True)
class Service:
    """A value for each row, with times in hours; or None where the table has no such column."""

    durations: Array | None = None
    waits: Array | None = None
    abandoned: Mask | None = None


def read_service(table: Reading) -> Service:
    abandoned = _abandoned(table)
    options, columns = table.options, duration_columns(table, list(table.used.values()))
    if options.duration is None and options.duration_unit:
        durations: Array | None = chosen_durations(table)
    else:
        durations = _lengths(table, "duration", likely_durations(columns))
    likely = named(columns, "queue", but=("label", "start", "end", "count", "size"))
    # A log keeps its waits in the unit of its service times, unless it says otherwise.
    usual = options.duration_unit or unit_in(table.used.get("duration", ""))
    waits = _lengths(table, "wait", [column for column in likely if column in table.free()], usual)
    return Service(durations, waits, abandoned)


def duration_columns(table: Reading, taken: list[str]) -> list[str]:
    """Columns whose values could be durations, those named like one first."""

    def could_be(column: str) -> bool:
        shapes = [shape_of(cell) for cell in table.samples[column]]
        return sum(is_number(shape) or is_elapsed(shape) for shape in shapes) > len(shapes) / 2

    columns = [column for column in table.columns if column not in taken and could_be(column)]
    return list(dict.fromkeys(likely_durations(columns) + columns))


def likely_durations(columns: list[str]) -> list[str]:
    return named(
        columns, "duration", but=("label", "start", "end", "arrival", "rate", "date", "wait")
    )


def chosen_durations(table: Reading) -> Array:
    columns = duration_columns(table, list(table.used.values()))
    likely = likely_durations(columns) or [c for c in columns if not suggests(c, "label")]
    column = table.given("duration") or table.only(likely, "duration", "the durations")
    return hours_in(table, column, "duration")


def _lengths(
    table: Reading, role: str, likely: list[str], usual: str | None = None
) -> Array | None:
    """A column that was not asked for is read only if it leaves nothing to guess."""
    if column := table.given(role):
        return hours_in(table, column, role, usual)
    if getattr(table.options, role) is False or not likely:
        return None
    try:
        return hours_in(table, table.only(likely, role, f"the {role}s"), role, usual)
    except AmbiguityError as error:
        unread = f"{quoted(likely[0])} looks like a {role} but was not read."
        table.ask(Question(error.option, f"{unread} {error.question}", error.choices))
    except InputError as error:
        table.note(f"No {role}s were read. {error}")
    return None


def _abandoned(table: Reading) -> Mask | None:
    """Who gave up: the rows with given values, or as a column of outcomes or of yes and no says."""
    given = table.options.abandoned
    if isinstance(given, Mapping):
        ((name, values),) = given.items()
        column = table.find(name, "abandoned")
    elif given is False:
        return None
    else:
        likely = named(
            list(table.columns), "outcome", "gave_up", "served", but=("duration", "time")
        )
        columns = [table.find(given, "abandoned")] if given else likely
        found = [
            (column, values)
            for column in columns
            if (values := _gave_up(table, column, bool(given)))
        ]
        if not found and given:
            raise InputError(
                f"Nothing under {quoted(given)} plainly says who gave up. Give the value that "
                f"does, as in abandoned={{{given!r}: 'left'}}."
            )
        if not found:
            return None
        column, values = found[0]
    gave_up, which = table.holding(column, values, "abandoned")
    table.used["abandoned"] = column
    table.note(f"Took the {counted(int(gave_up.sum()), 'row')} in which {which} as giving up.")
    return gave_up


def _gave_up(table: Reading, column: str, asked: bool) -> list[str]:
    _, texts = table[column].distinct()
    if {text.lower() for text in texts} <= _YES | _NO | {""}:
        meaning = _NO if suggests(column, "served") else _YES
        if not asked and not suggests(column, "gave_up", "served"):
            return []
        return [text for text in texts if text.lower() in meaning]
    return [text for text in texts[:100] if _GAVE_UP.match(text)]
