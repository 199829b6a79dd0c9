"""Time that nobody watched: between sessions, and in silences too sudden to be chance."""

from bisect import bisect_left, bisect_right
from statistics import median
from typing import Any

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.reading import Reading
from ..observed import complement
from ..questions import Question, counted, listed, quoted
from ..table.column import Index, Mask
from ..units import DAY, span_of
from .days import Days

# A silence lasts this long, and this many arrivals were due in it at the pace on either side.
_SHORTEST = 1200
_DUE = 15
_NEIGHBOURS = 15


def unwatched_times(
    table: Reading, times: list[Array], hours: tuple[float, float], days: Days, used: Index
) -> tuple[list[Array], Mask]:
    """For each day's arrivals, the stretches not watched; and which days seem partly observed."""
    choice, labels = table.options.silences, days.labels(used)
    found = [_silences(each, hours) for each in times]
    dates = used if days.dated else None
    odd = [gaps[[_unusual(times, i, a, b, dates) for a, b in gaps]] for i, gaps in enumerate(found)]
    partial = np.array([len(gaps) > 0 for gaps in odd])
    active = np.median([hours[1] - hours[0] - np.diff(gaps).sum() for gaps in found])
    # Where short watches fall at different hours, the time that they all miss is unknown too.
    in_sessions = partial.any() and (active <= 4 * 3600 or partial.mean() > 0.5)
    if in_sessions or choice == "unobserved":
        found = [_silences(each, hours, ends=bool(in_sessions)) for each in times]
    else:
        _warn_of_shared(table, times, found, hours)
        found = odd
    masked = np.array([len(gaps) > 0 for gaps in found])
    suspect = _short_days(times) & ~masked

    def which(chosen: Mask) -> str:
        spans = [f"{labels[i]} {_spans(times[i], found[i])}" for i in np.flatnonzero(chosen)]
        return f"{counted(len(spans), 'day')} that may be only partly observed ({listed(spans)})"

    if choice == "zero":
        found = [gaps[:0] for gaps in found]
    if table.options.partial_days == "omit":
        if (partial | suspect).any():
            table.note(f"Left out {which(partial | suspect)}.")
        return found, partial | suspect
    if masked.any() and choice != "zero":
        said = f"Kept {which(masked)}. Their other hours count as unknown, not as empty."
        if choice is None and in_sessions:
            choices = {"unobserved": "Nobody was watching", "zero": "Nobody came"}
            question = "Arrivals stop or start suddenly on some days. Why?"
            table.questions.append(Question("silences", question, choices))
        table.warn(said, "If nobody came at those times, use `silences='zero'`.", unless=choice)
    if suspect.any() and choice != "zero":
        said = f"Kept {which(suspect)}. Their other hours count as having no arrivals."
        remedy = "If they were not watched, use `partial_days='omit'`."
        table.doubt(said, "" if (partial | suspect).all() else remedy)
    return found, np.zeros(len(times), dtype=bool)


def between_sessions(
    table: Reading, times: list[Array], sessions: list[Index], hours: tuple[float, float]
) -> list[Array]:
    """The stretches outside every session, which runs from about its first arrival to its last."""
    pairs = zip(times, sessions, strict=True)
    runs = [[day[codes == code] for code in np.unique(codes)] for day, codes in pairs]
    paces = [np.ptp(run) / (len(run) - 1) for day in runs for run in day if np.ptp(run) > 0]
    if not paces:
        raise InputError("No session has arrivals at two different times. Choose another column.")
    usual, found = float(np.median(paces)), []
    for day in runs:
        watched = np.empty((len(day), 2))
        for i, run in enumerate(day):
            pace = np.ptp(run) / max(len(run) - 1, 1) or usual
            watched[i] = _before(run[0], pace), _beyond(run[-1], pace)
        found.append(complement(watched.clip(*hours), hours) if day else watched)
    which = f"{counted(sum(map(len, runs)), 'session')} under {quoted(table.used['session'])}"
    table.note(f"Only the {which} count as observed, from about their first arrival to their last.")
    return found


def silent_counts(table: Reading, grid: np.ndarray, edges: Array, days: Days, used: Index) -> Mask:
    """Runs of zeros, among days × intervals, where other days have many arrivals."""
    silent = np.zeros(grid.shape, dtype=bool)
    if len(grid) < 3 or table.options.silences == "zero":
        return silent
    usual = np.append(0, np.median(grid, axis=0).cumsum())
    steps = np.diff(grid == 0, prepend=False, append=False)
    (day, _), (start, end) = (each.reshape(-1, 2).T for each in np.nonzero(steps))
    due = usual[end] - usual[start]
    level = grid.sum(axis=1)[day] / np.maximum(usual[-1] - due, 1)
    spans = []
    for i, a, b in np.array([day, start, end]).T[due * np.minimum(level, 1) >= 2 * _DUE]:
        alike = days.dated & (used != used[i]) & ((used - used[i]) % 7 == 0)
        if not alike.any() or np.median(grid[alike, a:b].sum(axis=1)) >= _DUE:
            silent[i, a:b] = True
            spans.append(f"{days.labels(used[[i]])[0]} {span_of(edges[a], edges[b])}")
    if spans and table.options.silences:
        table.note(f"Took the zeros on {listed(spans)} as not observed.")
    elif spans:
        said = f"The counts are zero on {listed(spans)}, when other days are busy."
        table.doubt(said, "If nothing was recording then, use `silences='unobserved'`.")
    return silent & bool(table.options.silences)


def _silences(times: Array, hours: tuple[float, float], *, ends: bool = False) -> Array:
    """One day's long gaps beside which arrivals come thick. `ends` adds the first and last gap."""
    if len(times) < (2 if ends else 9):
        return np.empty((0, 2))
    marks, last = np.r_[hours[0], times, hours[1]], len(times)
    gaps = np.flatnonzero(np.diff(marks) >= _SHORTEST)
    outer, paces = ends & np.isin(gaps, (0, last)), []
    for near, step in (gaps, -_NEIGHBOURS), (gaps + 1, _NEIGHBOURS):
        far = np.clip(near + step, 1, last)
        pace = abs(marks[far] - marks[near]) / np.maximum(abs(far - near), 1)
        pace[(abs(far - near) < 8) & ~outer] = np.inf
        paces.append(np.where(np.isin(near, (0, last + 1)), 0, np.maximum(pace, 1)))
    sudden = np.diff(marks)[gaps] >= _DUE * np.maximum(*paces)
    start, end = _beyond(marks[gaps], paces[0]), _before(marks[gaps + 1], paces[1])
    return np.column_stack([start, end])[(sudden | outer) & (start < end)]


def _beyond(last: Any, pace: Any) -> Any:
    """When watching stopped: a mean gap after the last arrival, or at the next five minutes."""
    return np.minimum(np.floor(last / 300 + 1) * 300, last + pace)


def _before(first: Any, pace: Any) -> Any:
    return np.maximum(np.floor(first / 300) * 300, first - pace)


def _unusual(times: list[Array], i: int, start: float, end: float, dates: Index | None) -> bool:
    """Whether other days are busy in day i's silence, and so are those of its own weekday."""
    near = [j for j in range(max(i - 21, 0), min(i + 22, len(times))) if j != i]
    counts = {j: bisect_left(times[j], end) - bisect_right(times[j], start) for j in near}
    alike = [n for j, n in counts.items() if dates is not None and (dates[j] - dates[i]) % 7 == 0]
    if not near:
        return False
    # A quiet day is expected to miss more.
    level = len(times[i]) / max(median(len(times[j]) - n for j, n in counts.items()), len(times[i]))
    return level * median(counts.values()) >= 0.8 * _DUE and median(alike or [_DUE]) >= _DUE / 3


def _short_days(times: list[Array]) -> Mask:
    """Days whose arrivals begin so late, or end so early, that they miss a fifth of the others'.

    A tenth is enough on the first and the last day, and it must be 15 a day on average.
    """
    pooled, sizes = np.sort(np.concatenate(times)), np.array([len(each) for each in times])
    first, last = np.array([each[[0, -1]] if len(each) else (-np.inf, np.inf) for each in times]).T
    beyond = np.searchsorted(pooled, first) + len(pooled) - np.searchsorted(pooled, last, "right")
    share = np.full(len(times), 0.2)
    share[[0, -1]] = 0.1
    many = beyond >= _DUE * max(len(times) - 1, 1)
    return np.asarray(many & (beyond > share * (len(pooled) - sizes)))


def _warn_of_shared(
    table: Reading, times: list[Array], found: list[Array], hours: tuple[float, float]
) -> None:
    """Silences that all days share may be closed hours, so they count as empty."""
    pooled = np.sort(np.concatenate(times))
    if table.options.silences or np.median([len(each) for each in times]) < _DUE:
        return
    night = pooled[0] + DAY - pooled[-1]
    inner = [
        span_of(start, end)
        for start, end in _silences(pooled, hours)
        if hours[0] < start and end < hours[1] and end - start < night
        if any(((gaps[:, 0] < end) & (gaps[:, 1] > start)).any() for gaps in found)
    ]
    if inner:
        said = f"No day has arrivals in {listed(inner)}, which counts as being closed."
        table.warn(said, "If nobody was watching then, use `silences='unobserved'`.")
    elif np.ptp(pooled) < (hours[1] - hours[0]) / 4:
        remedy = (
            "If the days were only partly observed, give the hours with `opens=` and `closes=`."
        )
        table.warn(f"Every arrival falls in {span_of(pooled[0], pooled[-1])}.", remedy)


def _spans(times: Array, gaps: Array) -> str:
    """The runs of arrivals between a day's silences."""
    runs = [run for run in np.split(times, times.searchsorted(gaps[:, 1])) if len(run)]
    return " + ".join(span_of(run[0], run[-1]) for run in runs[:4])
