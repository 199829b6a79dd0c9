"""Time that nobody watched: between sessions, and in silences too sudden to be chance."""

from statistics import median

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.reading import Reading
from ..observed import complement
from ..questions import Question, counted, listed, quoted
from ..table.column import Index, Mask
from ..units import DAY, clock_label
from .days import Days
from .periods import labels_of

# A silence lasts this long, and this many arrivals were due in it at the pace on either side.
_SHORTEST = 1200
_DUE = 15
_NEIGHBOURS = 15
_REMEDY = "If nobody came at those times, pass silences='zero'."


def unwatched_times(
    table: Reading, times: list[Array], hours: tuple[float, float], days: Days, used: Index
) -> tuple[list[Array], Mask]:
    """For each day's arrivals, the stretches not watched; and which days seem partly observed."""
    choice, labels = table.options.silences, labels_of(days, used)
    found = [_silences(each, hours) for each in times]
    odd = [
        np.array(
            [_unusual(times, i, a, b, used if days.dated else None) for a, b in gaps], np.bool_
        )
        for i, gaps in enumerate(found)
    ]
    partial = np.array([each.any() for each in odd])
    active = np.median([hours[1] - hours[0] - np.diff(gaps).sum() for gaps in found])
    # Where short watches fall at different hours, the time that they all miss is unknown too.
    in_sessions = partial.any() and (active <= 4 * 3600 or partial.mean() > 0.5)
    if in_sessions or choice == "unobserved":
        found = [_silences(each, hours, ends=bool(in_sessions)) for each in times]
    else:
        _warn_of_shared(table, times, found, hours)
        found = [gaps[chosen] for gaps, chosen in zip(found, odd, strict=True)]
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
        if choice is None:
            choices = {"unobserved": "Nobody was watching", "zero": "Nobody came"}
            question = "Arrivals stop or start suddenly on some days. Why?"
            table.questions += [Question("silences", question, choices)] * bool(in_sessions)
        (table.note if choice else table.warn)(f"{said} {_REMEDY}")
    if suspect.any() and choice != "zero":
        table.warn(
            f"Kept {which(suspect)}. Their other hours count as having no arrivals. If they were "
            "not watched, pass silences='unobserved' or partial_days='omit'."
        )
    return found, np.zeros(len(times), dtype=bool)


def between_sessions(
    table: Reading, times: list[Array], sessions: list[Index], hours: tuple[float, float]
) -> list[Array]:
    """The stretches outside every session, which runs from about its first arrival to its last."""
    runs = [
        [t[codes == code] for code in np.unique(codes)]
        for t, codes in zip(times, sessions, strict=True)
    ]
    paces = [np.ptp(run) / (len(run) - 1) for day in runs for run in day if np.ptp(run) > 0]
    if not paces:
        raise InputError("No session has arrivals at two different times. Check session.")
    usual, found = float(np.median(paces)), []
    for day in runs:
        watched = np.empty((len(day), 2))
        for i, run in enumerate(day):
            pace = np.ptp(run) / max(len(run) - 1, 1) or usual
            watched[i] = _before(run[0], pace), _beyond(run[-1], pace)
        found.append(complement(watched.clip(*hours), hours) if day else watched)
    table.note(
        f"Only the {counted(sum(map(len, runs)), 'session')} under {quoted(table.used['session'])} "
        "count as observed, each from about its first arrival to its last."
    )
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
        alike = [
            j for j in range(len(grid)) if days.dated and j != i and (used[j] - used[i]) % 7 == 0
        ]
        if not alike or np.median(grid[alike, a:b].sum(axis=1)) >= _DUE:
            silent[i, a:b] = True
            spans.append(
                f"{labels_of(days, used[[i]])[0]} {clock_label(edges[a])}-{clock_label(edges[b])}"
            )
    if spans and table.options.silences:
        table.note(f"Took the zeros on {listed(spans)} as not observed.")
    elif spans:
        table.warn(
            f"The counts are zero on {listed(spans)}, when other days are busy. If nothing was "
            "recording then, pass silences='unobserved'."
        )
    return silent & bool(table.options.silences)


def _silences(times: Array, hours: tuple[float, float], *, ends: bool = False) -> Array:
    """One day's long gaps beside which arrivals come thick. `ends` adds the first and last gap."""
    if len(times) < (2 if ends else 9):
        return np.empty((0, 2))
    marks, last, found = np.r_[hours[0], times, hours[1]], len(times), []
    gaps = np.flatnonzero(np.diff(marks) >= _SHORTEST)
    paces = []
    for near, far in (
        (gaps, np.maximum(gaps - _NEIGHBOURS, 1)),
        (gaps + 1, np.minimum(gaps + 1 + _NEIGHBOURS, last)),
    ):
        pace = abs(marks[far] - marks[near]) / np.maximum(abs(far - near), 1)
        pace[(abs(far - near) < 8) & ~(ends & np.isin(gaps, (0, last)))] = np.inf
        paces.append(np.where(np.isin(near, (0, last + 1)), 0, np.maximum(pace, 1)))
    sudden = np.diff(marks)[gaps] >= _DUE * np.maximum(*paces)
    for gap, before, after in np.array([gaps, *paces]).T[
        sudden | (ends & np.isin(gaps, (0, last)))
    ]:
        start, end = marks[int(gap) :][:2]
        found.append((_beyond(start, before), _before(end, after)))
    return np.array([(start, end) for start, end in found if start < end]).reshape(-1, 2)


def _beyond(last: float, pace: float) -> float:
    """When watching stopped: a mean gap after the last arrival, or at the next five minutes."""
    return float(min(np.floor(last / 300 + 1) * 300, last + pace))


def _before(first: float, pace: float) -> float:
    return float(max(np.floor(first / 300) * 300, first - pace))


def _unusual(times: list[Array], i: int, start: float, end: float, dates: Index | None) -> bool:
    """Whether other days are busy in day i's silence, and so are those of its own weekday."""
    near = [j for j in range(max(i - 21, 0), min(i + 22, len(times))) if j != i]
    counts = {
        j: int(times[j].searchsorted(end) - times[j].searchsorted(start, "right")) for j in near
    }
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
    return np.asarray(
        (beyond > share * (len(pooled) - sizes)) & (beyond >= _DUE * max(len(times) - 1, 1))
    )


def _warn_of_shared(
    table: Reading, times: list[Array], found: list[Array], hours: tuple[float, float]
) -> None:
    """Silences that all days share may be closed hours, so they count as empty."""
    pooled = np.sort(np.concatenate(times))
    if table.options.silences or np.median([len(each) for each in times]) < _DUE:
        return
    night = pooled[0] + DAY - pooled[-1]
    inner = [
        f"{clock_label(start)}-{clock_label(end)}"
        for start, end in _silences(pooled, hours)
        if hours[0] < start and end < hours[1] and end - start < night
        if any(((gaps[:, 0] < end) & (gaps[:, 1] > start)).any() for gaps in found)
    ]
    if inner:
        table.warn(
            f"No day has arrivals in {listed(inner)}, between busy hours, which counts as being "
            "closed. If nobody was watching then, pass silences='unobserved'."
        )
    elif np.ptp(pooled) < (hours[1] - hours[0]) / 4:
        table.warn(
            f"Every arrival falls between {clock_label(pooled[0])} and {clock_label(pooled[-1])}. "
            "If the days were only partly observed, set opens and closes to those hours."
        )


def _spans(times: Array, gaps: Array) -> str:
    """The runs of arrivals between a day's silences."""
    runs = [run for run in np.split(times, times.searchsorted(gaps[:, 1])) if len(run)]
    return " + ".join(f"{clock_label(run[0])}-{clock_label(run[-1])}" for run in runs[:4])
