"""Arrival data from rows that are one arrival each."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..observed import complement
from ..questions import counted, quoted, refusal
from ..table.column import Index, Mask
from ..units import DAY, clock_label
from .cases import first_rows
from .durations import service_times
from .moments import Moments
from .periods import as_days, days_in_use, days_later, opening_hours
from .service import read_service
from .silences import between_sessions, unwatched_times


def from_arrival_rows(table: Reading, moments: Moments, known: Mask) -> ArrivalData:
    sessions = _sessions(table, known)
    service = read_service(table, moments)
    known = first_rows(table, moments, known, service)
    days, second = replace(moments.days, number=moments.days.number[known]), moments.second[known]
    opens, closes = hours = _hours(table, moments, second)
    day = days.number.astype(np.int64)
    if moments.from_clock or second.max() > closes:
        later, earlier = days_later(table, days, second, hours)
        day, second = day + later, second - earlier

    used = days_in_use(table, np.unique(day), days)
    chosen = np.isin(day, used)
    rows = np.flatnonzero(chosen & (second >= opens) & (second <= closes))
    when = f"the hours {clock_label(opens)} to {clock_label(closes)}"
    if not len(rows):
        raise InputError(f"No arrival falls in {when}. Check the opening hours.")
    if outside := chosen.sum() - len(rows):
        table.note(f"Left out {counted(outside, 'arrival')} outside {when}.")

    rows = rows[np.argsort((day[rows] - day.min()) * (2.0 * DAY) + second[rows], kind="stable")]
    cuts = np.searchsorted(day[rows], used[1:])
    times, partial = np.split(second[rows], cuts), np.zeros(len(used), dtype=bool)
    if sessions is None:
        unwatched, partial = unwatched_times(table, times, hours, days, used)
    else:
        unwatched = between_sessions(table, times, np.split(sessions[known][rows], cuts), hours)
    if partial.all():
        raise refusal("Every day is only partly observed.", "Use `partial_days='keep'`.")
    used, rows = used[~partial], rows[np.isin(day[rows], used[~partial])]
    day, second, rows = day[rows], second[rows], np.flatnonzero(known)[rows]
    _warn_of_repeats(table, day, second)

    own: list[Any] = [service.durations, service.waits, service.abandoned]
    durations, waits, abandoned = (None if values is None else values[rows] for values in own)
    step, stays, cuts = None, False, np.searchsorted(day, used[1:])
    if durations is not None:
        durations, step = service_times(table, durations, abandoned)
        given = table.options.whole_stays
        unsure = waits is None and given is not False
        stays = service.whole_stays and given is not False
        stays = stays or (unsure and (given or _include_waits(day * DAY + second, durations)))
    watched = (complement(unwatched[i], hours) / 3600 for i in np.flatnonzero(~partial))
    data = ArrivalData.from_times(
        np.split(second / 3600, cuts),
        (opens / 3600, closes / 3600),
        durations=None if durations is None else np.split(durations, cuts),
        waits=waits,
        abandoned=abandoned,
        whole_stays=stays,
        resolution=step,
        observed=watched if any(map(len, unwatched)) else None,
    )
    return as_days(data, days, used)


def _include_waits(times: Array, durations: Array) -> bool:
    """Whether durations behave as whole stays in a queue do.

    A stay is shorter than the one before by about the gap between the two arrivals. A service time
    has nothing to do with that gap, so the rank correlation is 0 with standard error 1/√n.
    """
    import pandas as pd

    steps = pd.DataFrame({"gap": times[:20_000], "change": durations[:20_000]}).diff().dropna()
    correlation = steps.corr("spearman").iloc[0, 1]
    return bool(correlation < -max(0.08, 4 / np.sqrt(len(steps) + 1)))


def _sessions(table: Reading, known: Mask) -> Index | None:
    """The session of each row, if a column of them was named."""
    if (column := table.given("session")) is None:
        return None
    table.used["session"], codes = column, table.codes(column)
    table.require(column, (codes >= 0) | ~known, "the name of a session")
    if codes.max() >= known.sum() / 2:
        said = f"Most sessions under {quoted(column)} have a single row."
        raise refusal(said, "If it names cases, use `id=?` in place of `session`.", column)
    return codes


def _hours(table: Reading, moments: Moments, second: Array) -> tuple[float, float]:
    if moments.from_clock or table.options.closes is not None:
        return opening_hours(table, second, second, np.ones(len(second)), step=1800)
    opens = table.options.hours[0]
    closes = min(max(np.ceil(second.max() / 1800) * 1800, opens + 1800), opens + DAY)
    if second.max() <= closes:
        said = f"Took the closing time as {clock_label(closes)}, after the last arrival."
        table.note(said, "Set it with `closes=`.")
    return opens, closes


def _warn_of_repeats(table: Reading, day: Index, second: Array) -> None:
    gaps = np.diff(second)[np.diff(day) == 0]
    if len(gaps) >= 10 and (usual := np.median(gaps)) > 1 and (gaps == usual).mean() > 0.9:
        said = f"The rows are evenly spaced, {usual / 60:g} minutes apart, but each is one arrival."
        table.doubt(said, "If they are intervals, they need a column of counts.")
    if (repeats := (gaps == 0).sum()) > max(2, 0.1 * len(day)):
        table.warn(
            f"{repeats:,} of {len(day):,} arrivals repeat another's timestamp. All were kept. "
            "Rounded times suit fits on wider intervals; if they are groups or duplicate rows, "
            "the arrivals are not Poisson."
        )
