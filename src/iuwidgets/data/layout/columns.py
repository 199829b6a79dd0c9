"""Choosing a column, and the checks that every chosen column gets."""

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.cells import Cells, Mask
from ..cells.numbers import decimal_mark, read_numbers
from ..options import Options
from ..questions import AmbiguityError, Log, counted, quoted
from ..table.table import Table


def column_choices(table: Table, columns: list[str]) -> dict[object, str]:
    return {
        column: f"{column} (such as {''.join(table.samples[column][:1])[:30]})"
        for column in columns
    }


def only(table: Table, columns: list[str], option: str, holds: str) -> str:
    """The one candidate, or the question of which it is."""
    if len(columns) > 1:
        raise AmbiguityError(option, f"Which column holds {holds}?", column_choices(table, columns))
    if not columns:
        raise InputError(
            f"No column seems to hold {holds}. The columns are {table.listed_columns}. "
            f"Name one with {option}=."
        )
    return columns[0]


def numbers_in(table: Table, cells: Cells, options: Options, *, whole: bool = False) -> Array:
    return read_numbers(cells, point_in(table, [cells], options, whole=whole))


def point_in(table: Table, columns: list[Cells], options: Options, *, whole: bool = False) -> str:
    """The decimal mark: as given, as these columns show, or as the table's other numbers show."""
    if options.decimal:
        return options.decimal
    try:
        return decimal_mark(columns, table.delimiter, whole=whole)
    except AmbiguityError:
        others = [table[column] for column in table.of_kind("number")]
        return decimal_mark([*columns, *others], table.delimiter, whole=whole)


def readable(
    table: Table, cells: Cells, good: Mask, wanted: str, options: Options, log: Log
) -> Mask:
    """`good`, once any cell that is neither good nor blank has been refused or owned up to."""
    bad = np.flatnonzero(~good & ~cells.blank)
    if not len(bad):
        return good
    problem = f"{cells.place(bad[0])}, which is not {wanted}."
    if not good.any():
        raise InputError(f"{problem} Nor is any other cell there. Choose another column.")
    if not options.skip_unreadable:
        more = f" {len(bad):,} rows have this fault." * (len(bad) > 1)
        raise AmbiguityError(
            "skip_unreadable",
            f"{problem}{more} Correct the file, or go on without such cells?",
            {True: f"Leave out {counted(len(bad), 'cell')}"},
        )
    log.warnings.append(
        f"Left out {counted(len(bad), 'unreadable cell')} under {quoted(cells.name)} "
        f"({table.rows(bad)}). Correct the file to use them."
    )
    return good


def refuse_durations(options: Options) -> None:
    for option in ("duration", "wait", "abandoned"):
        if getattr(options, option):
            raise InputError(
                f"{option} needs one row for each arrival with its time, but this table gives "
                "counts. Read any durations separately with read_durations."
            )


def known_rows(table: Table, values: Array, log: Log) -> Mask:
    known = ~np.isnan(values)
    if not known.any():
        raise InputError("No row has both a date and a time. Check the date and time columns.")
    if not known.all():
        log.warnings.append(
            f"Left out {counted(int((~known).sum()), 'row')} with no date or time "
            f"({table.rows(~known)}). Fill them in to use them."
        )
    return known


def counts_in(table: Table, columns: list[str], options: Options, log: Log) -> Array:
    """Columns × rows, NaN where a count is blank."""
    cells = [table[column] for column in columns]
    point = point_in(table, cells, options, whole=True)
    counts = np.array([read_numbers(each, point) for each in cells])
    good = (counts >= 0) & (counts % 1 == 0) & (counts < 1e12)
    fractions = (counts % 1 > 0).sum(axis=1)
    if fractions.sum() > 0.3 * (counts > 0).sum():
        i = fractions.argmax()
        raise InputError(
            f"{cells[i].place((counts[i] % 1 > 0).argmax())}, but counts are whole numbers. Read "
            "rates or averages with read_rates, or name the counts with count= (False for none)."
        )
    for each, fine in zip(cells, good, strict=True):
        readable(table, each, fine, "a whole number of arrivals", options, log)
    return np.where(good, counts, np.nan)
