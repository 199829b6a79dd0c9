"""The tables that `write_arrivals` writes, which state their own window and periods."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..limits import MAX_COUNT_CELLS, MAX_PERIODS
from ..table.column import Index
from ..units import SECONDS, rounding_step
from .days import Days
from .periods import days_in_use

# What parts one doubt from the next in their column.
BETWEEN_DOUBTS = " // "


def with_unit(name: str, unit: str) -> str:
    return f"{name}_{unit}" if unit else name


def headings(unit: str, *, counts: bool) -> list[str]:
    times = ("start", "end") if counts else ("time", "clock", "gap", "window_start", "window_end")
    last = "count" if counts else "periods"
    return ["period", "label", *(with_unit(name, unit) for name in times), last]


def read_exported(table: Reading) -> ArrivalData | None:
    """The arrivals, or None if this is some other table."""
    forms = [(unit, counts) for unit in ("h", "min", "s", "") for counts in (False, True)]
    forms = [
        (u, counts) for u, counts in forms if {*headings(u, counts=counts)} <= {*table.columns}
    ]
    if not forms or table.options.time is not None:
        return None
    (unit, counts), options = forms[0], table.options
    table.note("Read a table of arrivals that iuwidgets wrote.")

    def read(name: str, role: str = "") -> Any:
        """A column, in hours if it has a unit. One with a role may be absent, or have blanks."""
        column = name if name in table.columns else with_unit(name, unit)
        if role and (column not in table.columns or getattr(options, role) is False):
            return None
        values = table.numbers(column)
        table.require(column, ~np.isnan(values) | (table[column].blank & bool(role)), "a number")
        table.used |= {role: column} if role else {}
        return values if column == name else values / (3600 / SECONDS[unit])

    start, end = map(read, ("start", "end") if counts else ("window_start", "window_end"))
    daily = bool(unit) and end.max() - start.min() <= 24
    if not daily and (options.weekdays, options.opens, options.closes) != (None, None, None):
        raise InputError("Weekdays and opening hours need periods that are days. Leave them out.")
    opens = start.min() if options.opens is None else options.hours[0] / 3600
    closes = end.max() if options.closes is None else options.hours[1] / 3600
    period, labels = _periods(table, read("period"), None if counts else read("periods").max())
    if counts:
        table.used |= {"time": with_unit("start", unit), "count": "count"}
        rows, edges = np.lexsort((start, period)), np.union1d(start, end)
        whole = np.array_equal(start[rows], np.tile(edges[:-1], len(labels[: len(rows)])))
        if not whole or len(rows) > MAX_COUNT_CELLS or np.ptp(np.bincount(period)):
            raise InputError("Every period needs one row for each interval. Restore those missing.")
        rows, edges = rows[(start[rows] >= opens) & (end[rows] <= closes)], edges[edges >= opens]
    else:
        time = read("time", "time")
        rows = np.lexsort((time, period))
        rows = rows[((time >= opens) & (time <= closes))[rows]]
    if not len(rows):
        raise InputError("No arrival falls in the opening hours. Check them.")

    def by_period(values: Any) -> Any:
        cuts = np.searchsorted(period[rows], np.arange(1, len(labels)))
        return None if values is None else np.split(values[rows], cuts)

    if counts:
        edges, means = edges[edges <= closes], by_period(read("mean_duration", "duration"))
        observed = _observed(table, unit, period, len(labels), (edges[0], edges[-1]))
        grid = by_period(read("count"))
        data = ArrivalData.from_counts(grid, edges, mean_durations=means, observed=observed)
    else:
        stays = with_unit("stay", unit) in table.columns
        durations = read("stay" if stays else "duration", "duration")
        timed = durations is not None and unit
        data = ArrivalData.from_times(
            by_period(time),
            (opens, closes),
            durations=by_period(durations),
            waits=by_period(read("wait", "wait")),
            abandoned=by_period(read("abandoned", "abandoned")),
            whole_stays=stays if options.whole_stays is None else options.whole_stays,
            resolution=rounding_step(durations[durations > 0]) if timed else None,
            observed=_observed(table, unit, period, len(labels), (opens, closes)),
        )
    for text in filter(None, table.texts.get("doubts", "").split("\n")):
        for doubt in text.removeprefix("'").split(BETWEEN_DOUBTS):
            table.doubt(doubt)
    cycle = 24.0 if daily else float(end.max() - start.min())
    return _filtered(table, replace(data, unit="h" if unit else "", cycle=cycle, labels=labels))


def _filtered(table: Reading, data: ArrivalData) -> ArrivalData:
    options, days = table.options, Days(np.arange(float(data.n_periods)), names=data.labels)
    if not (options.weekdays or options.first_date or options.last_date or options.leave_out):
        return data
    if data.dates:
        days = Days(np.array(data.dates, dtype="M8[D]").astype(int), dated=True)
    kept = np.isin(
        days.number, days_in_use(table.aside(), np.unique(days.number).astype(int), days)
    )
    table.note(f"The filters keep {kept.sum():,} of the {data.n_periods:,} periods.")
    return data.select(np.flatnonzero(kept), own_durations=data.period_durations is not None)


def stretches_text(stretches: Array) -> str:
    return " and ".join(f"{start!r} to {end!r}" for start, end in stretches.tolist()) or "never"


def _observed(
    table: Reading, unit: str, period: Index, size: int, window: tuple[float, float]
) -> list[Array] | None:
    if (column := with_unit("observed", unit)) not in table.columns:
        return None
    observed, cells = [np.array([window])] * size, table[column]
    for number, row in zip(*np.unique(period, return_index=True), strict=True):
        pairs = cells[row].removeprefix("'").replace("never", "").split(" and ")
        try:
            ends = np.array([pair.split(" to ") for pair in pairs if pair], float).reshape(-1, 2)
        except ValueError:
            raise InputError(f"{cells.place(row)}, which is not like 8.0 to 9.5.") from None
        ends = (ends / (3600 / SECONDS[unit or "h"])).clip(*window)
        observed[number] = ends[ends[:, 0] != ends[:, 1]]
    return observed


def _periods(table: Reading, number: Array, size: float | None) -> tuple[Index, tuple[str, ...]]:
    """Each row's period, and the labels. With a `size`, periods that have no rows count too."""
    most = number.max() if size is None else size
    if (number % 1).any() or not 1 <= number.min() <= number.max() <= most <= MAX_PERIODS:
        raise InputError(f"Periods must be numbered from 1 to at most {MAX_PERIODS:,}.")
    numbers, firsts = np.unique(number, return_index=True)
    written = dict(zip(numbers, table["label"].take(firsts), strict=True))
    kept = numbers if size is None else np.arange(1, size + 1)
    labels = tuple(written.get(n, "").removeprefix("'") or f"period {n:.0f}" for n in kept)
    return np.searchsorted(kept, number), labels
