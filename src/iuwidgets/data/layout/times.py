"""Arrival data from rows that are one arrival each."""

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..observed import complement
from ..questions import counted, quoted
from ..table.column import Index, Mask
from ..units import DAY, clock_label
from .cases import first_rows
from .moments import Moments
from .periods import as_days, days_in_use
from .served import service_times
from .service import read_service
from .silences import between_sessions, unwatched_times


def from_arrival_rows(table: Reading, moments: Moments, known: Mask) -> ArrivalData:
    sessions = _sessions(table, known)
    service = read_service(table, moments)
    known = first_rows(table, moments, known)
    day, second = moments.days.number[known].astype(np.int64), moments.second[known]
    opens, closes = _hours(table, moments, second)
    # A day runs from one opening to the next if that keeps a night together, else from midnight.
    turn = (opens + closes - DAY) / 2 if closes > DAY else 0.0
    later = np.floor((second - turn) / DAY).astype(np.int64)
    if not moments.from_clock and second.max() <= closes:
        later[:] = 0
    day, second = day + later * (moments.days.names is None), second - DAY * later

    used = days_in_use(table, np.unique(day), moments.days)
    chosen = np.isin(day, used)
    inside = chosen & (second >= opens) & (second <= closes)
    hours = f"{clock_label(opens)} to {clock_label(closes)}"
    if not inside.any():
        raise InputError(f"No arrival falls in the hours {hours}. Check opens and closes.")
    if outside := int(chosen.sum() - inside.sum()):
        table.note(f"Left out {counted(outside, 'arrival')} outside the hours {hours}.")

    rows = np.flatnonzero(inside)
    rows = rows[np.argsort((day[rows] - day.min()) * (2.0 * DAY) + second[rows], kind="stable")]
    cuts = np.searchsorted(day[rows], used[1:])
    times, partial = np.split(second[rows], cuts), np.zeros(len(used), dtype=bool)
    if sessions is None:
        unwatched, partial = unwatched_times(table, times, (opens, closes), moments.days, used)
    else:
        runs = np.split(sessions[known][rows], cuts)
        unwatched = between_sessions(table, times, runs, (opens, closes))
    if partial.all():
        raise InputError("Every day is only partly observed. Keep them, or set opens and closes.")
    used, rows = used[~partial], rows[np.isin(day[rows], used[~partial])]
    _warn_of_repeats(table, day[rows], second[rows])

    cuts = np.searchsorted(day[rows], used[1:])
    durations, waits, abandoned = (
        None if values is None else values[known][rows] for values in vars(service).values()
    )
    step = None
    if durations is not None:
        durations, step = service_times(table, durations, abandoned)
    watched = (complement(unwatched[i], (opens, closes)) / 3600 for i in np.flatnonzero(~partial))
    data = ArrivalData.from_times(
        np.split(second[rows] / 3600, cuts),
        (opens / 3600, closes / 3600),
        durations=None if durations is None else np.split(durations, cuts),
        waits=waits,
        abandoned=abandoned,
        whole_stays=table.options.whole_stays or False,
        resolution=step,
        observed=watched if any(map(len, unwatched)) else None,
    )
    return as_days(data, moments.days, used)


def _sessions(table: Reading, known: Mask) -> Index | None:
    """The session of each row, if a column of them was named."""
    column = table.given("session")
    if column is None:
        return None
    table.used["session"] = column
    if (blank := table[column].blank & known).any():
        raise InputError(f"{quoted(column)} is blank on {table.rows(blank)}. Fill it in.")
    codes, names = table[column].distinct()
    if len(names) > known.sum() / 2:
        raise InputError(
            f"Most sessions under {quoted(column)} have a single row. A session is a stretch of "
            "watching; if the column names cases, pass it as id=."
        )
    return codes


def _hours(table: Reading, moments: Moments, second: Array) -> tuple[float, float]:
    opens, closes = table.options.hours
    if moments.from_clock or table.options.closes is not None:
        return opens, closes
    if second.max() > opens + DAY:
        return opens, opens + DAY
    closes = min(max(np.ceil(second.max() / 1800) * 1800, opens + 1800), opens + DAY)
    table.note(
        f"Took the closing time as {clock_label(closes)}, the next half hour after the last "
        "arrival. Set it with closes."
    )
    return opens, closes


def _warn_of_repeats(table: Reading, day: Index, second: Array) -> None:
    gaps = np.diff(second)[np.diff(day) == 0]
    repeats = int((gaps == 0).sum())
    if len(gaps) >= 10 and np.median(gaps) > 1 and (gaps == np.median(gaps)).mean() > 0.9:
        table.warn(
            f"The rows are evenly spaced, {np.median(gaps) / 60:g} minutes apart, but each counts "
            "as one arrival. If they are intervals, name their column of counts with count=."
        )
    if repeats > 2 and repeats > 0.1 * len(day):
        table.warn(
            f"{repeats:,} of {len(day):,} arrivals repeat another's timestamp. All were kept. "
            "Rounded times suit fits on wider intervals; if they are groups or duplicate rows, "
            "the arrivals are not Poisson."
        )
