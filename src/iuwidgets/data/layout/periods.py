"""Which days and hours to use, and how they form daily or weekly periods."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..cells.stamps import read_stamps
from ..limits import MAX_PERIODS, check_count
from ..observed import complement
from ..questions import bad_option, counted, listed, quoted, refusal
from ..table.column import Cells, Index, Mask, tidy
from ..table.kinds import WEEKDAYS
from ..units import DAY, clock_label, date_label, iso_date
from .days import Days

# A place is shut if nobody comes for this long, though this many would at the average pace.
_SHUT, _DUE = 4 * 3600, 15
_DAY_FIRST = {"dmy": True, "mdy": False}


def opening_hours(
    table: Reading, start: Array, end: Array, count: Array, step: float = 1
) -> tuple[float, float]:
    """The hours given; or those of a place that is open at midnight and shut at another time.

    `count` people came from each `start` to its `end`. The hours are multiples of `step` seconds.
    """
    options, came = table.options, count > 0
    if options.opens is not None or options.closes is not None or options.period == "week":
        return options.hours
    quarters = np.flatnonzero(np.bincount((start[came] // 900).astype(int))) * 900
    if len(quarters) < 2 or quarters[-1] >= DAY:
        return options.hours
    early = start < quarters[np.diff(quarters).argmax() + 1]
    opens, closes = start[came & ~early].min(), end[came & early].max()
    shut, at_midnight = opens - closes, start[came].min() + DAY - end[came].max()
    total = count[came].sum()
    sure = shut >= _SHUT and total * shut / DAY >= _DUE and at_midnight <= 3600
    if not (sure and 0.02 < count[came & early].sum() / total < 0.98):
        return options.hours
    opens, closes = np.floor(opens / step) * step, np.ceil(closes / step) * step + DAY
    said = f"Nobody comes while the place is shut, so each day runs from {clock_label(opens)} to "
    table.warn(f"{said}{clock_label(closes)}.", "For calendar days, use `opens='00:00'`.")
    return float(opens), float(closes)


def days_later(table: Reading, days: Days, second: Array, hours: tuple[float, float]) -> Any:
    """The days to add and the seconds to take off, where a time is not in its row's own day.

    A day ends halfway through the hours when the place is shut, or else at midnight. A log may
    keep the evening's date after midnight, and then no date changes.
    """
    turn = (hours[0] + hours[1] - DAY) / 2 if hours[1] > DAY else 0.0
    later = np.floor((second - turn) / DAY).astype(np.int64)
    midnights = (np.diff(later) < 0) & (np.diff(second) % DAY < (hours[1] - hours[0]) / 2)
    kept = (np.diff(days.number)[midnights] == 0).sum() > midnights.sum() / 2
    own_column = "date" in table.used or not days.dated
    return later * (days.names is None and not (kept and own_column)), DAY * later


def weekday(day: Index) -> Index:
    """Monday is 0. Day 0, 1 January 1970, was a Thursday."""
    return (day + 3) % 7


def _date(table: Reading, option: str, text: str) -> int:
    """The day of a date in an option. It is written year first, or as the file writes its own."""
    cells, dayfirst = Cells("", [iso_date(text) or tidy(text)]), _DAY_FIRST.get(table.order)
    try:
        day = read_stamps(cells, dayfirst=dayfirst, yearfirst=table.order == "ymd").day[0]
    except InputError:
        day = np.nan
    if np.isnan(day):
        raise bad_option(option, f"must be a date like 2024-03-31, not {quoted(text)}.")
    return int(day)


def _wanted(table: Reading, day: Index, days: Days) -> Mask:
    """Which days pass the filters."""
    options, keep = table.options, np.ones(len(day), dtype=bool)
    for name in () if days.dated else ("weekdays", "first_date", "last_date", "period"):
        if getattr(options, name) not in (None, "day"):
            raise bad_option(name, "would need dates, and the table has none.")
    if options.weekdays is not None:
        keep &= np.isin(weekday(day), list(options.weekdays))
    if options.first_date is not None:
        keep &= day >= _date(table, "first_date", options.first_date)
    if options.last_date is not None:
        keep &= day <= _date(table, "last_date", options.last_date)
    labels = np.array(days.labels(day) if options.leave_out and not days.dated else [], object)
    for text in options.leave_out or ():
        unwanted = day == _date(table, "leave_out", text) if days.dated else labels == text
        if not unwanted.any():
            span = " to ".join(days.labels(day[[0, -1]]))
            raise bad_option("leave_out", f"names {quoted(text)}, but the rows run from {span}.")
        keep &= ~unwanted
    return keep


def days_in_use(table: Reading, present: Index, days: Days) -> Index:
    """The days with rows that pass the filters, and those without if they count as zero."""
    check_count(present[-1] - present[0], MAX_PERIODS, "days")
    span = present if days.names else np.arange(present[0], present[-1] + 1)
    span = span[_wanted(table, span, days)]
    chosen, missing = np.intersect1d(span, present), np.setdiff1d(span, present)
    if not len(chosen):
        first, last = days.labels(present[[0, -1]])
        raise InputError(f"No day is left after filtering. The rows run from {first} to {last}.")
    if len(chosen) < len(present):
        without = listed(table.options.leave_out or ())
        kept = f"{counted(len(chosen), 'day')} of {len(present):,}"
        table.note(f"The filters keep {kept}{without and ', without '}{without}.")
    if days.dated and (gaps := np.diff(chosen)).max(initial=0) > 365:
        before, after = days.labels(chosen[gaps.argmax() :][:2])
        remedy = "If one is a slip or a placeholder, correct it, or use `leave_out=?`."
        odd = before if gaps.argmax() < len(gaps) / 2 else after
        table.doubt(f"The dates jump from {before} to {after}.", remedy, odd)
    if len(missing) and table.options.missing_days == "zero":
        table.note(f"Counted {counted(len(missing), 'day')} with no rows as zero arrivals.")
        return span
    if len(missing):
        often = np.flatnonzero((np.bincount(weekday(missing)) > 1) & days.dated)
        never = np.setdiff1d(often, weekday(chosen))
        names = [f"every {WEEKDAYS[day]}" for day in never]
        names += days.labels(missing[~np.isin(weekday(missing), never)])
        said = f"Left out {counted(len(missing), 'day')} with no rows ({listed(names)})."
        table.warn(said, "If they were observed and nobody came, use `missing_days='zero'`.")
    return chosen


def as_days(data: ArrivalData, days: Days, used: Index) -> ArrivalData:
    return replace(data, unit="h", cycle=24.0, labels=tuple(days.labels(used)))


def in_weeks(table: Reading, data: ArrivalData) -> ArrivalData:
    """Days joined into weeks. A week is kept if it has all the weekdays that any week has."""
    if data.window[1] > 24 or not data.dates:
        raise refusal("Weeks are made of dated days that end by midnight.", "Use `period='day'`.")
    day = np.array(data.dates, dtype="M8[D]").astype(np.int64)
    open_days = np.unique(weekday(day))
    mondays, week, sizes = np.unique(day - weekday(day), return_inverse=True, return_counts=True)
    complete = sizes == len(open_days)
    if not complete.any() or (np.ptp(day) < 4 and table.options.weekdays is None):
        raise refusal("The rows cover no whole week from Monday to Sunday.", "Use `period='day'`.")
    if short := [date_label(monday) for monday in mondays[~complete]]:
        said = f"Left out {counted(len(short), 'incomplete week')}, beginning {listed(short)}."
        table.warn(said, "To keep their days, use `period='day'`.")
    if closed := [name for i, name in enumerate(WEEKDAYS) if i not in open_days]:
        said = f"Every week counts as having no arrivals on {listed(closed, limit=6)}."
        table.warn(said, unless=table.options.weekdays)
    order = np.argsort(day)
    data = data.select(order[complete[week][order]], own_durations=bool(data.period_durations))
    shift = 24 * open_days

    def joined(days: tuple[Array, ...] | None, shift: Index) -> tuple[Array, ...] | None:
        moved = [each + shift[i % len(shift)] for i, each in enumerate(days or ())]
        firsts = range(0, len(moved), len(shift))
        return days and tuple(np.concatenate(moved[i : i + len(shift)]) for i in firsts)

    def spread(grid: Any, edges: Array, fill: float) -> Any:
        weeks = np.full((complete.sum(), len(edges) - 1), fill)
        starts = np.asarray(data.edges)[:-1] + shift[:, None]
        weeks[:, edges.searchsorted(starts.ravel())] = grid.reshape(len(weeks), -1)
        return weeks

    if data.edges is not None:
        edges = np.union1d([0, 168], data.edges + shift[:, None])
        means = None if data.mean_durations is None else spread(data.mean_durations, edges, np.nan)
        counts = spread(data.recorded_counts, edges, 0)
        data = replace(data, edges=edges, recorded_counts=counts, mean_durations=means)
    # Closed hours and days count as watched, so it is the unwatched time that is joined.
    unwatched = data.observed and tuple(complement(each, data.window) for each in data.observed)
    unwatched = joined(unwatched, shift)
    return replace(
        data,
        observed=unwatched and tuple(complement(each, (0, 168)) for each in unwatched),
        window=(0.0, 168.0),
        cycle=168.0,
        times=joined(data.times, shift),
        period_durations=joined(data.period_durations, 0 * shift),
        labels=tuple(map(date_label, mondays[complete])),
    )
