"""A given rate, read from a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data.cells.reading import Reading
from ..data.layout.rate_rows import rates_in
from ..data.read import reading, warn
from ..errors import InputError
from .piecewise import PiecewiseRate

EXACT = (
    "The rates are treated as exact, so no interval allows for their error. Give the number of "
    "days behind them with days= to include it."
)
_MOST_UNCERTAIN = 1_000


def read_rates(
    source: Any,
    *,
    time: str | None = None,
    rate: str | None = None,
    per: str | None = None,
    days: float | None = None,
    gaps: bool | None = None,
    gap_unit: str | None = None,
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
    days
        The number of days of arrivals behind the table. Each rate then has the Poisson variance
        rate / (days × width), as if it had been fitted.
    gaps, gap_unit
        Whether the table gives mean gaps between arrivals in place of rates, and their unit.
    time_unit, decimal, where, sheet, encoding, name
        As in `read_arrivals`.

    Returns
    -------
    PiecewiseRate
        In hours and arrivals per hour, unless the times are plain numbers of no stated unit.
        Without `days` the rate is treated as exact, and has no input uncertainty.
    """
    result, table = read_rates_quietly(**locals())
    warn(table.warnings)
    return result


def read_rates_quietly(source: Any, **given: Any) -> tuple[PiecewiseRate, Reading]:
    """`read_rates`, with its notes and warnings returned instead of issued."""
    with reading(source, **given) as table:
        rows = rates_in(table)
    days, details = table.options.days, dict[str, Any]()
    if days is None:
        table.note(EXACT)
    elif len(rows.rates) > _MOST_UNCERTAIN:
        raise InputError(f"days needs at most {_MOST_UNCERTAIN:,} rates. Use wider intervals.")
    else:
        periods = days * 24 / rows.cycle if rows.unit else days
        variances = rows.rates / (periods * np.diff(rows.edges))
        details = {"covariance": np.diag(variances), "covariance_kind": "poisson"}
        table.note(
            f"The rates are taken as the means of {days:g} days of Poisson arrivals. Days that "
            "vary more than that would make them less certain."
        )
    notes = [*table.notes, *table.warnings]
    rate = PiecewiseRate(
        rows.edges, rows.rates, unit=rows.unit, cycle=rows.cycle, notes=notes, **details
    )
    return rate, table
