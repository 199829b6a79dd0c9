"""Name the columns that were not used but could change an answer, with the option for each."""

from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..questions import AmbiguityError, listed, quoted
from ..table.names import is_familiar, named, suggests
from .clocks import since_arrival
from .counts import numbers_rows
from .durations import duration_columns, mostly_minutes
from .moments import Moments, timed_columns


def name_unused(table: Reading, moments: Moments, data: ArrivalData) -> None:
    options, asked = table.options, {each.option.removesuffix("_unit") for each in table.questions}
    free = [column for column in table.free()[:50] if not numbers_rows(table, column)]
    sizes = {column: len(set(table.samples[column])) for column in free}
    numbers = [column for column in free if table.kinds[column] == "number"]

    def offer(role: str, columns: list[str], remedy: str, value: object = None) -> None:
        if columns and getattr(options, role) is None and role not in asked:
            names = listed([quoted(column) for column in columns])
            table.note(f"Did not use {names}.", remedy, value or columns[0])

    if data.times is None:
        whole = [c for c in numbers if not is_familiar(c) and table.share(c, r"\d+") == 1]
        offer("count", whole, "To add counts up, use `count=?`.", (*table.summed, *whole[:1]))
    elif options.count is None and (likely := named(numbers, "count", but=("label", "time"))):
        said = f"Each row counts as one arrival and {quoted(likely[0])} is not used, because the "
        table.doubt(said + "times are irregular.", "If that is right, use `count=False`.")
    spans = [
        column
        for column in duration_columns(table, [])
        if sizes.get(column, 0) > 2 and not table.share(column, "-.*")
        if not suggests(column, "label", "case", "count", "date", "hour", "gap", "rate", "day")
        if table.kinds[column] != "clock" or mostly_minutes(table, column)
    ]
    if data.durations is None and data.mean_durations is None:
        spans = [column for column in spans if not suggests(column, "queue")]
        spans.sort(key=lambda column: table.share(column, "[0:.,]+"))
        offer("duration", spans, "For service times, use `duration=?`.")
    elif data.times is not None and data.waits is None:
        offer("wait", spans, "For waits, use `wait=?`.")
    if data.times is not None and (data.durations is None or data.whole_stays) and not asked:
        times = [c for c in timed_columns(table) if c in free and not mostly_minutes(table, c)]
        _ask_about_times(table, moments, times[:8], "start" if "end" in table.used else "end")
    groups = [c for c in free if 1 < sizes[c] <= min(12, len(table) / 4) and c not in spans]
    groups = [c for c in groups if table.kinds[c] == "text" or suggests(c, "resource")]
    example = groups and f"{groups[0]}={table.samples[groups[0]][0]}"
    offer("where", groups, "To keep only some rows, use `where=?` or similar.", example)


def _ask_about_times(table: Reading, moments: Moments, columns: list[str], role: str) -> None:
    """Times that follow the arrivals may be the start or the end, whatever they are called."""

    def follows(column: str) -> bool:
        try:
            return since_arrival(table.aside(**{role: column}), role, moments) is not None
        except AmbiguityError:
            return True
        except InputError:
            return False

    if getattr(table.options, role) is None and (columns := list(filter(follows, columns))):
        choices = table.choices(columns) | {False: "None"}
        table.ask(role, f"Does a column say when service {role}ed?", choices)
