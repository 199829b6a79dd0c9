"""A given rate, read from a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data.cells.reading import Reading
from ..data.layout.rate_rows import rates_in
from ..data.questions import bad_option, told
from ..data.read import reading, warn
from .piecewise import PiecewiseRate

EXACT = told(
    "The rates are treated as exact, so no interval allows for their error.",
    "To include it, give the number of days behind them with `days=`.",
    kind="exact rates",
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
        Without `days` the rate is treated as exact, and has no input uncertainty. Observed
        counts or times are for `read_arrivals`.

    Examples
    --------
    >>> rate = iu.read_rates(b"period,rate\\n6AM-7AM,2.5\\n7AM-8AM,4")
    >>> rate.edges.tolist(), rate.rates.tolist()
    ([6.0, 7.0, 8.0], [2.5, 4.0])
    """
    result, table = read_rates_quietly(**locals())
    warn(table.warnings)
    return result


def read_rates_quietly(source: Any, **given: Any) -> tuple[PiecewiseRate, Reading]:
    """`read_rates`, with its notes and warnings returned instead of issued."""
    with reading(source, **given) as table:
        edges, rates, unit = rates_in(table)
    days, span, details = table.options.days, float(edges[-1] - edges[0]), dict[str, Any]()
    cycle = 24.0 if unit and span <= 24 else 168.0 if unit and 120 <= span <= 168 else span
    if days is None:
        table.notes.append(EXACT)
    elif len(rates) > _MOST_UNCERTAIN:
        raise bad_option("days", f"needs at most {_MOST_UNCERTAIN:,} rates. Use wider intervals.")
    else:
        variances = rates / ((days * 24 / cycle if unit else days) * np.diff(edges))
        details = {"covariance": np.diag(variances), "covariance_kind": "poisson"}
        said = f"The rates are taken as the means of {days:g} days of Poisson arrivals."
        table.note(said, "Days that vary more than that would make them less certain.")
    notes = [*table.notes, *table.warnings]
    return PiecewiseRate(edges, rates, unit=unit, cycle=cycle, notes=notes, **details), table
