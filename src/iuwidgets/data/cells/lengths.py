"""Lengths of time, as numbers in some unit or as H:MM:SS."""

import numpy as np

from ..._checks import Array
from ..questions import AmbiguityError, quoted
from ..table.column import Cells, digits
from ..table.kinds import COMPOUND, ELAPSED
from ..table.names import sixtieths_in, unit_in
from ..units import SECONDS, UNIT_LABELS
from .numbers import read_numbers
from .reading import Reading


def hours_in(table: Reading, column: str, role: str, usual: str | None = None) -> Array:
    """A column of durations or waits. `usual` is its unit if no option or heading gives one."""
    cells = table[column]
    point = table.point([column])
    plain = read_numbers(cells, point)
    seconds = read_numbers(cells, point, with_unit=True)
    two_part = _elapsed(cells, seconds)
    given = getattr(table.options, f"{role}_unit")
    unit = given or unit_in(column) or usual
    how = "as written"
    if not np.isnan(two_part).all():
        unit = given or sixtieths_in(column) or usual
        if unit is None and any(shape.count(":") == 2 for shape in cells.shapes):
            unit = "min"
        if unit not in ("h", "min", "s"):
            raise AmbiguityError(
                f"{role}_unit",
                f"{cells.place(np.flatnonzero(~np.isnan(two_part))[0])}. What does that mean?",
                {"min": "minutes:seconds", "h": "hours:minutes"},
            )
        how = "as hours:minutes" if unit == "h" else "as minutes:seconds"
        seconds = np.where(np.isnan(two_part), seconds, two_part * (60 if unit == "h" else 1))
    if (np.abs(plain) > 0).any():
        if unit is None:
            raise AmbiguityError(
                f"{role}_unit",
                f"In what unit is {quoted(column)}, whose median is {np.nanmedian(plain):,g}?",
                UNIT_LABELS,
            )
        how = f"in {UNIT_LABELS[unit]}"
        plain = _without_sixtieths(table, column, plain, unit)
    seconds = np.where(np.isnan(plain), seconds, plain * SECONDS[unit or "s"])
    seconds = table.checked(column, seconds, f"a {role} of zero or more", seconds >= 0)
    table.used[role] = column
    table.note(f"{role.title()}s come from {quoted(column)}, {how}, and are now in hours.")
    return seconds / 3600


def _without_sixtieths(table: Reading, column: str, values: Array, unit: str) -> Array:
    """4.30 as four and a half, if the heading says so or no value has a fraction over .59."""
    if unit not in ("min", "h") or (table.options.decimal and not sixtieths_in(column)):
        return values
    whole, part = np.divmod(np.round(100 * values, 6), 100)
    if (part >= 60).any() or (part % 1 > 0).any():
        return values
    if not sixtieths_in(column):
        # Twenty different decimal fractions would all fall below .60 once in 27,000 times.
        if len(np.unique(part[whole > 0])) < 20 or len(np.unique(whole[whole > 0])) < 3:
            return values
        form = "minutes.seconds" if unit == "min" else "hours.minutes"
        table.warn(
            f"Read {quoted(column)} as {form}, since no value has a fraction over .59. If they "
            f"are decimals, pass decimal={table.point([column])!r}."
        )
    return np.asarray(whole + part / 60)


def _elapsed(cells: Cells, seconds: Array) -> Array:
    """Put H:MM:SS and "4m 30s" cells into `seconds`, and return the A:BB cells as 60 A + BB."""
    two_part = np.full(len(cells), np.nan)
    for shape, rows, characters in cells.groups():
        if match := ELAPSED.fullmatch(shape):
            d, a, b, c, f = (digits(characters, match.span(name)) for name in "dabcf")
            total = 86400 * d + 3600 * a + 60 * b + c if match["c"] else 60 * a + b
            total = np.where((b < 60) & (c < 60), total + f / 10.0 ** len(match["f"] or ""), np.nan)
            (seconds if match["c"] else two_part)[rows] = total
        elif match := COMPOUND.fullmatch(shape):
            texts = {
                u: characters[:, slice(*match.span(u))] for u in COMPOUND.groupindex if match[u]
            }
            seconds[rows] = sum(
                SECONDS[u] * text.copy().view(f"S{text.shape[1]}").ravel().astype(float)
                for u, text in texts.items()
            )
    return two_part
