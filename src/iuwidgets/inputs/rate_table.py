"""A given rate, read from a table."""

from collections.abc import Mapping
from typing import Any

from ..data.layout.rate_rows import rates_in
from ..data.read import prepare, warn
from .piecewise import PiecewiseRate


def read_rates(
    source: Any,
    *,
    time: str | None = None,
    rate: str | None = None,
    per: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
) -> PiecewiseRate:
    """Read a table with an arrival rate for each interval, such as "6AM-7AM, 2.4".

    Parameters
    ----------
    source
        A path, bytes, an open file or a DataFrame.
    time, rate
        Column names. Intervals are ranges, or start times with or without a column of ends.
    per
        What the rates are per: "h", "min", "s", "d", or "interval" for each interval's expected
        arrivals. Not needed if the heading says, or if every interval is one hour.
    time_unit, decimal, where, sheet, encoding, name
        As in `read_arrivals`.

    Returns
    -------
    PiecewiseRate
        In hours and arrivals per hour, unless the times are plain numbers of no stated unit. The
        table does not say how much data lay behind it, so the rate has no input uncertainty.
    """
    result, warnings = read_rates_quietly(**locals())
    warn(warnings)
    return result


def read_rates_quietly(
    source: Any, *, rate: str | None = None, per: str | None = None, **given: Any
) -> tuple[PiecewiseRate, list[str]]:
    """`read_rates`, with its warnings returned instead of issued."""
    table = prepare(source, **given)
    rows = rates_in(table, rate, per)
    notes = [*table.notes, *table.warnings]
    result = PiecewiseRate(rows.edges, rows.rates, unit=rows.unit, cycle=rows.cycle, notes=notes)
    return result, table.warnings
