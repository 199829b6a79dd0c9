"""The tables that `write_arrivals` writes, which state their own window and periods."""

from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.cells import Index
from ..cells.numbers import SECONDS
from ..cells.stamps import read_stamps
from ..files.source import MAX_COUNT_CELLS, MAX_PERIODS
from ..options import Options
from ..questions import Log
from ..table.table import Table
from .columns import numbers_in
from .counts import Tallies, from_tallies
from .days import Days
from .moments import Moments
from .service import Service
from .times import from_arrival_rows


def with_unit(name: str, unit: str) -> str:
    return f"{name}_{unit}" if unit else name


def headings(unit: str, *, counts: bool) -> list[str]:
    times = ("start", "end") if counts else ("time", "clock", "gap", "window_start", "window_end")
    return [
        "period",
        "label",
        *(with_unit(n, unit) for n in times),
        "count" if counts else "periods",
    ]


def read_exported(table: Table, options: Options, log: Log) -> ArrivalData | None:
    """The arrivals, or None if this is some other table."""
    forms = [
        (unit, counts)
        for unit in ("h", "min", "s", "")
        for counts in (False, True)
        if set(headings(unit, counts=counts)) <= set(table.columns)
    ]
    if not forms or options.time is not None:
        return None
    unit, counts = forms[0]

    def column(name: str) -> Array:
        values = numbers_in(table, table[name], options)
        if np.isnan(values).any():
            raise InputError(f"{table[name].place(np.isnan(values).argmax())}, which is no number.")
        return values

    def hours(name: str) -> Array:
        return column(with_unit(name, unit)) / (3600 / SECONDS[unit or "h"])

    number = column("period")
    size = number.max() if counts else column("periods").max()
    if (number % 1).any() or not 1 <= number.min() <= number.max() <= size <= MAX_PERIODS:
        raise InputError(f"Periods must be numbered from 1 to at most {MAX_PERIODS:,}.")
    period = number.astype(np.int64) - 1
    log.used["time"] = with_unit("start" if counts else "time", unit)
    log.notes.append("Read a table written by write_arrivals.")
    if counts:
        log.used["count"] = "count"
        data = _counts(period, hours("start"), hours("end"), column("count"))
    else:
        window = hours("window_start")[0], hours("window_end")[0]
        name = with_unit("duration", unit)
        wanted = name in table.columns and options.duration is not False
        durations = hours("duration") if wanted else None
        log.used |= {"duration": name} if wanted else {}
        data = _times(period, int(size), hours("time"), window, durations)

    span = data.window[1] - data.window[0]
    codes, texts = table["label"].distinct()
    labels = [f"period {i}" for i in range(1, int(size) + 1)]
    for i, row in zip(*np.unique(period, return_index=True), strict=True):
        labels[i] = texts[codes[row]].removeprefix("'") or labels[i]
    data = replace(
        data,
        unit="h" if unit else "",
        cycle=24.0 if unit and span <= 24 else span,
        labels=tuple(labels[i] for i in (np.unique(period) if counts else range(int(size)))),
    )
    choices = ("weekdays", "first_date", "last_date", "opens", "closes")
    regroup = options.period == "week" and data.cycle != 168
    if not regroup and all(getattr(options, name) is None for name in choices):
        return data.without(options.leave_out) if options.leave_out else data
    if data.cycle != 24 or not unit:
        raise InputError("Filters and opening hours need periods that are days. Leave them out.")
    dates = read_stamps(table["label"], dayfirst=options.dayfirst).day
    days = Days(number, dated=False) if np.isnan(dates).any() else Days(dates, dated=True)
    if counts:
        start, end = (np.round(3600 * hours(name), 6) for name in ("start", "end"))
        return from_tallies(Tallies(days, start, end, column("count")), options, log)
    opens, closes = (round(3600 * end, 6) for end in data.window)
    options = replace(
        options,
        opens=opens if options.opens is None else options.opens,
        closes=closes if options.closes is None else options.closes,
    )
    moments = Moments(days, 3600 * hours("time"), from_clock=False)
    return from_arrival_rows(
        moments, np.ones(len(table), dtype=bool), Service(durations), options, log
    )


def _times(
    period: Index, size: int, times: Array, window: tuple[float, float], durations: Array | None
) -> ArrivalData:
    order = np.lexsort((times, period))
    cuts = np.searchsorted(period[order], np.arange(1, size))
    own = None if durations is None else np.split(durations[order], cuts)
    return ArrivalData.from_times(np.split(times[order], cuts), window, durations=own)


def _counts(period: Index, start: Array, end: Array, count: Array) -> ArrivalData:
    edges = np.append(np.unique(start), end.max())
    periods, row = np.unique(period, return_inverse=True)
    cell = row * (len(edges) - 1) + np.searchsorted(edges, start)
    size = len(periods) * (len(edges) - 1)
    if size > MAX_COUNT_CELLS or not np.array_equal(np.sort(cell), np.arange(size)):
        raise InputError("Every period needs one row for each interval. Restore the missing rows.")
    return ArrivalData.from_counts(count[np.argsort(cell)].reshape(len(periods), -1), edges)
