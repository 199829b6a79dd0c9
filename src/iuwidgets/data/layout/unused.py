"""Name the columns that were not used but could change an answer, with the option for each."""

from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..questions import AmbiguityError, cause_of, listed, quoted
from ..table.names import is_familiar, named, suggests
from .clocks import since_arrival
from .counts import numbers_rows
from .durations import duration_columns, mostly_minutes
from .moments import Moments, timed_columns


def name_unused(table: Reading, moments: Moments, data: ArrivalData) -> None:
    free = [column for column in table.free()[:50] if not numbers_rows(table, column)]
    sizes = {column: len(set(table.samples[column])) for column in free}
    numbers = [column for column in free if table.kinds[column] == "number"]
    untimed = data.durations is None and data.mean_durations is None
    # The clock may have given what a column did not, but it seldom times those who gave up.
    wanted = {"duration": untimed, "wait": data.waits is None or data.abandoned is not None}
    for role, (column, error) in table.unread.items():
        said = f"{quoted(column)} looks like a {role} but was not read."
        if wanted[role] and isinstance(error, AmbiguityError):
            table.ask(error.option, f"{said} {error.question}", error.choices)
        elif wanted[role]:
            table.note(f"{said} {cause_of(error.args[0])}")

    def offer(role: str, columns: list[str], remedy: str, value: object = None) -> None:
        if columns and getattr(table.options, role) is None and role not in table.unread:
            names = listed([quoted(column) for column in columns])
            table.note(f"Did not use {names}.", remedy, value or columns[0])

    spans = [
        column
        for column in duration_columns(table, [])
        if sizes.get(column, 0) > 2 and not table.share(column, "-.*")
        if not suggests(column, "label", "case", "count", "date", "hour", "gap", "rate", "day")
        if table.kinds[column] != "clock" or mostly_minutes(table, column)
    ]
    if untimed:
        services = [column for column in spans if not suggests(column, "queue")]
        services.sort(key=lambda column: table.share(column, "[0:.,]+"))
        offer("duration", services, "For service times, use `duration=?`.")
    groups = [c for c in free if 1 < sizes[c] <= min(12, len(table) / 4) and c not in spans]
    groups = [c for c in groups if table.kinds[c] == "text" or suggests(c, "resource")]
    example = groups and f"{groups[0]}={table.samples[groups[0]][0]}"
    offer("where", groups, "To keep only some rows, use `where=?` or similar.", example)
    if data.times is None:
        whole = [c for c in numbers if not is_familiar(c) and table.share(c, r"\d+") == 1]
        return offer(
            "count", whole, "To add counts up, use `count=?`.", (*table.summed, *whole[:1])
        )
    if table.options.count is None and (likely := named(numbers, "count", but=("label", "time"))):
        said = f"Each row counts as one arrival and {quoted(likely[0])} is not used, because the "
        table.doubt(said + "times are irregular.", "If that is right, use `count=False`.")
    times = [c for c in timed_columns(table) if c in free and not mostly_minutes(table, c)][:8]
    role = "end" if untimed and "end" not in table.used else "start"
    if (untimed or data.waits is None) and getattr(table.options, role) is None:
        times = [c for c in times if role == "end" or not suggests(c, "end", "finish")]
        if times := [column for column in times if _follows(table, moments, column, role)]:
            choices = table.choices(times) | {False: "None"}
            table.ask(role, f"Does a column say when service {role}ed?", choices)
    if not untimed and data.waits is None:
        offer("wait", spans, "For waits, use `wait=?`.")


def _follows(table: Reading, moments: Moments, column: str, role: str) -> bool:
    """Whether a column could be read as the start or the end, whatever it is called."""
    try:
        return since_arrival(table.aside(**{role: column}), role, moments) is not None
    except InputError as error:
        return isinstance(error, AmbiguityError)
