"""Lengths of time: numbers in some unit, H:MM:SS, or words such as "4 min 30 s"."""

import re

import numpy as np

from ..._checks import Array
from ..questions import AmbiguityError, quoted
from ..table.column import Cells, shape_of
from ..table.kinds import is_elapsed
from ..table.names import sixtieths_in, unit_in
from ..units import SECONDS, UNIT_LABELS, UNITS
from .numbers import read_numbers
from .reading import Reading

_TWO_PARTS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")


def hours_in(table: Reading, column: str, role: str, usual: str | None = None) -> Array:
    """A column of durations or waits. `usual` is its unit if no option or heading gives one."""
    cells, point = table[column], table.point([column])
    seconds, given = read_numbers(cells, point), getattr(table.options, f"{role}_unit")
    others, how = np.isnan(seconds), "as written"
    if (np.abs(seconds) > 0).any():
        if not (unit := given or unit_in(column) or usual):
            median = f"{np.nanmedian(seconds):,g}"
            question = f"In what unit is {quoted(column)}, whose median is {median}?"
            raise AmbiguityError(f"{role}_unit", question, UNIT_LABELS)
        seconds = _without_sixtieths(table, column, seconds, unit) * SECONDS[unit]
        how = f"in {UNIT_LABELS[unit]}"
    codes, texts = Cells(column, cells.take(others)).distinct()
    larger = given or sixtieths_in(column) or usual
    if pairs := list(filter(_TWO_PARTS.fullmatch, texts)):
        larger = larger or ("min" if any(text.count(":") == 2 for text in texts) else None)
        if larger not in ("h", "min", "s"):
            question = f"{cells.place(cells.map(pairs[0].__eq__).argmax())}. What does that mean?"
            choices = {"min": "minutes:seconds", "h": "hours:minutes"}
            raise AmbiguityError(f"{role}_unit", question, choices)
        how = "as hours:minutes" if larger == "h" else "as minutes:seconds"
    seconds[others] = _elapsed(texts, point, larger)[codes]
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
        said = f"Read {quoted(column)} as {form}, since no value has a fraction over .59."
        table.warn(said, "If they are decimals, use `decimal=?`.", table.point([column]))
    return np.asarray(whole + part / 60)


def _elapsed(texts: list[str], point: str, larger: str | None) -> Array:
    """Seconds, by pandas, from lengths that are not plain numbers. `larger` is A's unit in A:BB."""
    import pandas as pd

    def in_english(text: str) -> str:
        if not is_elapsed(shape_of(text[:100])) or re.search(r":[6-9]\d", text):
            return ""
        if pair := _TWO_PARTS.fullmatch(text):
            text = f"{pair[1]} h {pair[2]} min" if larger == "h" else f"{pair[1]} min {pair[2]} s"
        if ":" in text:
            return re.sub(r",(?=\d)", ".", text)
        text = text.replace("." if point == "," else ",", "").replace(",", ".").lower()
        parts = re.findall(r"([\d.]+) ?([a-z]+?)t?(?![a-z])", text + " ")
        return " ".join(f"{n} {UNIT_LABELS[UNITS.get(unit, 'min')]}" for n, unit in parts)

    lengths = pd.to_timedelta([in_english(text) for text in texts], errors="coerce")
    return np.asarray(lengths.total_seconds(), dtype=float)
