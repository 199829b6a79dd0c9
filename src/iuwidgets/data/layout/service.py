"""What became of each arrival: its wait, its service time, and whether it gave up."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ..._checks import Array
from ...errors import InputError
from ..cells.cells import Mask
from ..cells.names import named, suggests
from ..cells.numbers import unit_in
from ..options import Options
from ..questions import AmbiguityError, Log, Question, counted, quoted
from ..table.table import Table
from .columns import column_choices
from .durations import chosen_durations, duration_columns, hours_in, likely_durations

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


def read_service(table: Table, options: Options, log: Log) -> Service:
    abandoned = _abandoned(table, options, log)
    columns = duration_columns(table, list(log.used.values()))
    durations = waits = None
    if options.duration or (options.duration is None and options.duration_unit):
        durations = chosen_durations(table, columns, options, log)
    elif options.duration is None:
        read = lambda column: hours_in(table, column, "duration", options, log)  # noqa: E731
        durations = _if_plain(table, likely_durations(columns), "duration", read, log)

    def read_waits(column: str) -> Array:
        # A log keeps its waits in the unit of its service times, unless it says otherwise.
        unit = options.wait_unit or unit_in(column) or options.duration_unit
        unit = unit or unit_in(log.used.get("duration", ""))
        return hours_in(table, column, "wait", replace(options, wait_unit=unit), log)

    if options.wait:
        waits = read_waits(table.find(options.wait, "wait"))
    elif options.wait is None:
        likely = named(columns, "queue", but=("label", "start", "end", "count", "size"))
        likely = [column for column in likely if column not in log.used.values()]
        waits = _if_plain(table, likely, "wait", read_waits, log)
    return Service(durations, waits, abandoned)


def _if_plain(
    table: Table, likely: list[str], role: str, read: Callable[[str], Array], log: Log
) -> Array | None:
    """A column that was not asked for is read only if it leaves nothing to guess."""
    if len(likely) > 1:
        question = f"Several columns look like {role}s, so none was read. Which holds them?"
        log.ask(Question(role, question, column_choices(table, likely)))
    elif likely:
        try:
            return read(likely[0])
        except AmbiguityError as error:
            unread = f"{quoted(likely[0])} looks like a {role} but was not read."
            log.ask(Question(error.option, f"{unread} {error.question}", error.choices))
        except InputError as error:
            log.notes.append(f"No {role}s were read. {error}")
    return None


def _abandoned(table: Table, options: Options, log: Log) -> Mask | None:
    """Who gave up: the rows with given values, or as a column of outcomes or of yes and no says."""
    given = options.abandoned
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
    log.used["abandoned"] = column
    log.notes.append(
        f"Took the {counted(int(gave_up.sum()), 'row')} in which {which} as giving up."
    )
    return gave_up


def _gave_up(table: Table, column: str, asked: bool) -> list[str]:
    _, texts = table[column].distinct()
    if {text.lower() for text in texts} <= _YES | _NO | {""}:
        meaning = _NO if suggests(column, "served") else _YES
        if not asked and not suggests(column, "gave_up", "served"):
            return []
        return [text for text in texts if text.lower() in meaning]
    return [text for text in texts[:100] if _GAVE_UP.match(text)]
