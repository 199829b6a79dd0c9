"""Arrival data from rows that are one arrival each."""

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..arrival_data import ArrivalData
from ..cells.reading import Reading
from ..questions import counted, listed
from ..table.column import Index, Mask
from ..units import DAY, clock_label
from .moments import Moments
from .periods import as_days, days_in_use, labels_of
from .served import service_times
from .service import Service


def from_arrival_rows(
    table: Reading, moments: Moments, known: Mask, service: Service
) -> ArrivalData:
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
    partial = _partly_observed(table, day[rows], second[rows], closes - opens, moments)
    used = np.setdiff1d(used, partial)
    if not len(used):
        raise InputError(
            "Every day is only partly observed. Set opens and closes to the hours that were."
        )
    rows = rows[np.isin(day[rows], used)]
    _warn_of_repeats(table, day[rows], second[rows])

    cuts = np.searchsorted(day[rows], used[1:])
    durations, waits, abandoned = (
        None if values is None else values[known][rows] for values in vars(service).values()
    )
    step = None
    if durations is not None:
        durations, step = service_times(table, durations, abandoned)
    data = ArrivalData.from_times(
        np.split(second[rows] / 3600, cuts),
        (opens / 3600, closes / 3600),
        durations=None if durations is None else np.split(durations, cuts),
        waits=waits,
        abandoned=abandoned,
        resolution=step,
    )
    return as_days(data, moments.days, used)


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


def _partly_observed(
    table: Reading, day: Index, second: Array, length: float, moments: Moments
) -> Index:
    """Warn of days watched for only part of the window, and return any that are to be left out.

    Such a day lacks a stretch, before its first arrival or after its last, in which the other days
    have a fifth of their arrivals (a tenth, on the first and last day) and 15 each on average.
    """
    days, starts, sizes = np.unique(day, return_index=True, return_counts=True)
    first, last = second[starts], second[starts + sizes - 1]
    pooled = np.sort(second)
    beyond = np.searchsorted(pooled, first) + len(pooled) - np.searchsorted(pooled, last, "right")
    share = np.full(len(days), 0.2)
    share[[0, -1]] = 0.1
    partial = (beyond > share * (len(pooled) - sizes)) & (beyond >= 15 * max(len(days) - 1, 1))
    spans = [
        f"{label} {clock_label(a)}-{clock_label(b)}"
        for label, a, b in zip(
            labels_of(moments.days, days[partial]), first[partial], last[partial], strict=True
        )
    ]
    which = f"{counted(len(spans), 'day')} that may be only partly observed ({listed(spans)})"
    if spans and table.options.partial_days == "omit":
        table.note(f"Left out {which}.")
        return days[partial]
    if spans:
        table.warn(
            f"Kept {which}. Unobserved hours count as having no arrivals, which makes the rate too "
            "low. Set opens and closes to the hours observed, or pass partial_days='omit'."
        )
    elif np.median(sizes) >= 15 and pooled[-1] - pooled[0] < length / 4:
        table.warn(
            f"Every arrival falls between {clock_label(pooled[0])} and {clock_label(pooled[-1])}. "
            "If the days were only partly observed, set opens and closes to those hours."
        )
    return days[:0]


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
