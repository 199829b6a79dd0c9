"""The tables that `write_arrivals` writes, which state their own window and periods."""

from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..limits import MAX_COUNT_CELLS, MAX_PERIODS
from ..table.column import Index
from ..units import SECONDS, rounding_step
from .days import Days
from .periods import days_in_use, labels_of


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


def read_exported(table: Reading) -> ArrivalData | None:
    """The arrivals, or None if this is some other table."""
    forms = [
        (unit, counts)
        for unit in ("h", "min", "s", "")
        for counts in (False, True)
        if set(headings(unit, counts=counts)) <= set(table.columns)
    ]
    if not forms or table.options.time is not None:
        return None
    (unit, counts), options = forms[0], table.options
    table.note("Read a table written by write_arrivals.")

    def hours(name: str, *, blanks: bool = False) -> Array:
        return _numbers(table, with_unit(name, unit), blanks=blanks) / (3600 / SECONDS[unit or "h"])

    start, end = map(hours, ("start", "end") if counts else ("window_start", "window_end"))
    window = float(start.min()), float(end.max())
    daily = bool(unit) and window[1] - window[0] <= 24
    filtered = any(x is not None for x in (options.weekdays, options.first_date, options.last_date))
    if not daily and (filtered or (options.opens, options.closes) != (None, None)):
        raise InputError("Filters and opening hours need periods that are days. Leave them out.")
    opens = window[0] if options.opens is None else options.hours[0] / 3600
    closes = window[1] if options.closes is None else options.hours[1] / 3600
    period, labels = _periods(table, counts, filtered or (daily and options.period == "week"))
    table.used["time"] = with_unit("start" if counts else "time", unit)
    if counts:
        table.used["count"] = "count"
        data = _counts(period, len(labels), start, end, _numbers(table, "count"))
        edges = np.unique(np.union1d(start, end).clip(opens, closes))
        observed = _observed(table, unit, period, len(labels), (edges[0], edges[-1]))
        data = ArrivalData.from_counts(data.counts(edges), edges, observed=observed)
    else:
        # A period with no arrivals has a row without a time, if it has stretches to record.
        time = hours("time", blanks=with_unit("observed", unit) in table.columns)
        rows = np.lexsort((time, period))
        rows = rows[((period >= 0) & (time >= opens) & (time <= closes))[rows]]
        if not len(rows):
            raise InputError("No arrival falls in the opening hours. Check opens and closes.")
        cuts = np.searchsorted(period[rows], np.arange(1, len(labels)))
        names = {
            "duration": with_unit("duration", unit),
            "wait": with_unit("wait", unit),
            "abandoned": "abandoned",
        }
        own = {}
        for role, name in names.items():
            if name in table.columns and getattr(options, role) is not False:
                table.used[role] = name
                values = table.numbers(name) if role == "abandoned" else hours(role, blanks=True)
                own[role] = values[rows]
        durations = own.get("duration")
        data = ArrivalData.from_times(
            np.split(time[rows], cuts),
            (opens, closes),
            durations=None if durations is None else np.split(durations, cuts),
            waits=own.get("wait"),
            abandoned=own.get("abandoned"),
            resolution=None
            if durations is None or not unit
            else rounding_step(durations[durations > 0]),
            observed=_observed(table, unit, period, len(labels), (opens, closes)),
        )
    cycle = 24.0 if daily else window[1] - window[0]
    data = replace(data, unit="h" if unit else "", cycle=cycle, labels=tuple(labels))
    return data.without(options.leave_out) if options.leave_out and not filtered else data


def _numbers(table: Reading, column: str, *, blanks: bool = False) -> Array:
    values = table.numbers(column)
    if (bad := np.isnan(values) & ~(table[column].blank & blanks)).any():
        raise InputError(f"{table[column].place(bad.argmax())}, which is no number.")
    return values


def stretches_text(stretches: Array) -> str:
    return " and ".join(f"{start!r} to {end!r}" for start, end in stretches.tolist()) or "never"


def _observed(
    table: Reading, unit: str, period: Index, size: int, window: tuple[float, float]
) -> list[Array] | None:
    if (column := with_unit("observed", unit)) not in table.columns:
        return None
    observed = [np.array([window])] * size
    for number, row in zip(*np.unique(period, return_index=True), strict=True):
        pairs = table[column][row].removeprefix("'").replace("never", "").split(" and ")
        try:
            ends = np.array([pair.split(" to ") for pair in pairs if pair], dtype=float).reshape(
                -1, 2
            )
        except ValueError:
            raise InputError(f"{table[column].place(row)}, which is not like 8.0 to 9.5.") from None
        ends = (ends / (3600 / SECONDS[unit or "h"])).clip(*window)
        if number >= 0:
            observed[number] = ends[ends[:, 0] != ends[:, 1]]
    return observed


def _periods(table: Reading, counts: bool, by_date: bool) -> tuple[Index, list[str]]:
    """Each row's period, or -1 if it is filtered out, and the periods' labels."""
    number = _numbers(table, "period")
    size = number.max() if counts else _numbers(table, "periods").max()
    if (number % 1).any() or not 1 <= number.min() <= number.max() <= size <= MAX_PERIODS:
        raise InputError(f"Periods must be numbered from 1 to at most {MAX_PERIODS:,}.")
    if by_date:
        dates = table.stamps("label").day
        days = Days(number, dated=False) if np.isnan(dates).any() else Days(dates, dated=True)
        number, kept = days.number, days_in_use(table, np.unique(days.number).astype(int), days)
        labels = labels_of(days, kept)
    else:
        kept = np.unique(number).astype(int) if counts else np.arange(1, int(size) + 1)
        codes, texts = table["label"].distinct()
        written = {n: texts[codes[i]] for n, i in zip(*np.unique(number, True), strict=True)}
        labels = [written.get(n, "").removeprefix("'") or f"period {n}" for n in kept]
    return np.where(np.isin(number, kept), np.searchsorted(kept, number), -1), labels


def _counts(period: Index, size: int, start: Array, end: Array, count: Array) -> ArrivalData:
    edges, kept = np.append(np.unique(start), end.max()), period >= 0
    width = len(edges) - 1
    cell = period[kept] * width + np.searchsorted(edges, start[kept])
    whole = len(np.unique(cell)) == len(cell) == len(np.unique(period[kept])) * width
    if not whole or size * width > MAX_COUNT_CELLS:
        raise InputError("Every period needs one row for each interval. Restore the missing rows.")
    grid = np.bincount(cell, count[kept], size * width).reshape(size, width)
    return ArrivalData.from_counts(grid, edges)
