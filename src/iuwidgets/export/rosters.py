"""Rosters to and from files and typed text. They are read as tables, as logs are."""

import math
import os
import re
from itertools import dropwhile, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from ..data.cells.stamps import clock_span
from ..data.files.source import load
from ..data.files.text import encoding_of
from ..data.options import weekdays_in
from ..data.questions import AmbiguityError, bad_option, listed, quoted
from ..data.table.column import tidy
from ..data.table.kinds import WEEKDAYS
from ..data.table.names import named, suggests
from ..data.table.opening import read_table
from ..data.table.rows import TOTAL, table_of
from ..data.table.table import Table
from ..data.table.workbook import is_workbook
from ..errors import InputError
from ..models import Schedule
from ..models.schedule import clock_names, from_shifts, from_starts, on_the_clock
from .files import write_text

_MOST_CHARACTERS, _MOST_SHIFTS = 500_000, 5000
_FORMS = (
    'Give a start and the servers on each line, as in "08:00 5"; or a start, an end and the '
    'servers, as in "08:00-12:00 5"; or just the servers of equal shifts, as in "3 4 6 6".'
)
_VALUE = r"(?i)[-.]?\d.*|inf|∞|unlimited"
_TO = r"(?i)(?<=[\dmh])(?: *(?:to|bis|à|a) +| *to *| +- +|- *)(?<!\de-)(?=\d)"
_MINUTES = re.compile("[0-5][05]")
_HEADINGS = "start", "end", "finish", "time", "hour", "staff"


def write_roster(schedule: Schedule, path: "str | os.PathLike[str]") -> Path:
    """Write each shift's start, end and servers as CSV, which `read_roster` reads back.

    Times are numbers, except in a roster that runs past midnight, where they are clock times.

    Parameters
    ----------
    schedule
        The roster, such as `staff_for` returns.
    path
        The file to write, whole or not at all. `roster_csv` gives the text instead.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> path = iu.write_roster(iu.Schedule([0, 8, 24], [2, 5]), "roster.csv")
    >>> iu.read_roster(path).servers.tolist()
    [2, 5]
    """
    return write_text(path, [roster_csv(schedule)])


def roster_csv(schedule: Schedule) -> str:
    """The text that `write_roster` writes, with the columns start, end and servers.

    Examples
    --------
    >>> print(iu.roster_csv(iu.Schedule([22, 25, 28], [3, 6])))
    start,end,servers
    22:00,01:00,3
    01:00,04:00,6
    """
    _checks.instance(schedule, "schedule", Schedule, "a Schedule, such as staff_for returns")
    edges = schedule.edges.tolist()
    times = (edges[-1] > 24 and clock_names(schedule.edges)) or map(repr, edges)
    rows = zip(pairwise(times), schedule.servers, strict=True)
    return "start,end,servers\n" + "".join(f"{a},{b},{n:.0f}\n" for (a, b), n in rows)


def roster_text(schedule: Schedule, window: tuple[float, float]) -> str:
    """One line that `roster_from_text` reads back as this schedule, in clock times if it can."""
    edges, servers = schedule.edges, [f"{n:.0f}" for n in schedule.servers]
    if np.allclose(edges, np.linspace(*window, len(edges))):
        return " ".join(servers)
    times = (on_the_clock(window) and clock_names(edges)) or [f"{t:.10g}" for t in edges]
    return "; ".join(f"{a}-{b} {n}" for (a, b), n in zip(pairwise(times), servers, strict=True))


def read_roster(
    source: Any, *, window: tuple[float, float] = (0, 24), day: str | bool | None = None
) -> Schedule:
    """Read a roster from a file. For text that was typed, use `roster_from_text`.

    Parameters
    ----------
    source
        A path, bytes, an open file or a DataFrame, with at most 5,000 shifts. Its rows are as in
        `roster_from_text`. Titles, totals and remarks are passed over, as in a log.
    window, day
        As in `roster_from_text`.

    Returns
    -------
    Schedule
        The servers on duty through the period.

    Examples
    --------
    >>> table = b"shift,start,end,servers\\nEarly,08:00,12:30,3\\nLate,12:30,17:00,5"
    >>> iu.read_roster(table, window=(8, 17)).servers.tolist()
    [3, 5]
    """
    if not hasattr(source, "iloc") and not is_workbook(source := load(source)[0]):
        text = source.decode(encoding_of(source, None), "replace")
        return roster_from_text(text, window=window, day=day)
    return _schedule(read_table(source, "the roster", None, None), _checks.window(window), day)


def roster_from_text(
    text: str, *, window: tuple[float, float] = (0, 24), day: str | bool | None = None
) -> Schedule:
    """Read a roster from text. For a file, use `read_roster`.

    Parameters
    ----------
    text
        "3 4 6 6" gives equal shifts. Lines such as "08:00 5" give the servers from each time on,
        and in a whole day the last runs on past midnight. Lines such as "08:00-16:00 5" give
        shifts, which add up where they overlap and leave nobody where there is none. A shift with
        no number is one server. Lines may begin with a name or with weekdays, and headings may name
        the columns. A time is a number in the window's unit, or a clock time: 09:30, 9.30, 0930 or
        9:30am. "9-5" ends in the afternoon, and "22-6" the next morning.
    window
        The period, in hours. Pass the data's own, so that 01:00 is 25 in the night (22, 28).
    day
        Which day's shifts to take, if the days differ and the window is not a week. False adds
        them all up.

    Returns
    -------
    Schedule
        The servers on duty through the period.

    Examples
    --------
    >>> night = iu.roster_from_text("22:00 3; 01:00 6", window=(22, 28))
    >>> night.edges.tolist(), night.servers.tolist()
    ([22.0, 25.0, 28.0], [3, 6])
    """
    if len(_checks.instance(text, "text", str, "text")) > _MOST_CHARACTERS:
        raise InputError(f"That is too long for a roster. {_FORMS}")
    lines = list(filter(None, (tidy(line.partition("#")[0]) for line in text.splitlines())))
    if len(lines) > 1 and any(map(_is_header, lines)):
        table = read_table("\n".join(lines).encode(errors="replace"), "the roster", None, None)
    else:
        table = table_of(iter(_typed_rows(lines)), "the roster", has_header=True)
    return _schedule(table, _checks.window(window), day)


def _is_header(line: str) -> bool:
    cells = re.split(r"[\s,;|]+", line)
    known = re.search(r"[,;|\t]", line) or all(suggests(cell, *_HEADINGS) for cell in cells)
    return bool(known) and not any(re.fullmatch(_VALUE, cell) for cell in cells)


def _typed_rows(lines: list[str]) -> list[list[str]]:
    """A header and rows: any name that begins a line, and then its values."""
    if len(lines) == 1:
        parts = re.split("[,;]", lines[0])
        if all(len(_cells(part)) > 1 or re.search(_TO, part) for part in parts):
            lines = parts
        if len(lines) == 1 and not re.search(rf"{_TO}|\d:|\d ?[ap]m", lines[0]):
            return [["servers"], *([cell] for cell in _cells(lines[0]))]
    rows: list[list[str]] = []
    for line in [line for line in lines if not TOTAL.match(line)]:
        cells = _cells(line)
        values = list(dropwhile(lambda cell: not re.fullmatch(_VALUE, cell), cells))
        if len(values) > 3 or (rows and len(values) != len(rows[0]) - 1):
            raise InputError(f"The roster's line {quoted(line)} does not fit. {_FORMS}")
        if values:
            rows.append([" ".join(cells[: -len(values)]), *values])
    if not rows:
        raise InputError(f"A roster needs from 1 to {_MOST_SHIFTS:,} shifts. {_FORMS}")
    return [[""] * len(rows[0]), *rows]


def _cells(line: str) -> list[str]:
    line = re.sub(r"(?i)(?<=\d) ?([ap])\.?m\b\.?", r"\1m", line.replace('"', ""))
    line = re.sub(r"(?i)(?<=\d) (servers?|staff|agents?|people)$", "", re.sub(_TO, "-", line))
    line = re.sub(r"(?<=\d),(?=\d)", ".", line) if re.search("[;\t]", line) else line
    return list(filter(None, re.split(r":\s|[\s,;=|]", line)))


def _schedule(table: Table, window: tuple[float, float], day: str | bool | None) -> Schedule:
    if len(table) > _MOST_SHIFTS:
        raise InputError(f"A roster needs from 1 to {_MOST_SHIFTS:,} shifts. {_FORMS}")
    times, staff = _columns(table)
    days = _days(table, staff) if day is not False else {}
    hours = _hours(times, window)
    if window == (0, 168) and times and days and set(days) <= set(WEEKDAYS):
        shifts = [(hours + 24 * WEEKDAYS.index(name), each) for name, each in days.items()]
        return _built(np.hstack([h for h, _ in shifts]), np.hstack([n for _, n in shifts]), window)
    if isinstance(day, str):
        wanted = [WEEKDAYS[i] for i in weekdays_in(day) or ()]
        if not (days := {name: n for name, n in days.items() if name in (day, *wanted)}):
            raise bad_option("day", f"names no day of the roster: {quoted(day)}.")
    days = days or {"": sum(_servers(table, column) for column in staff or [None])}
    found = {name: _built(hours, each, window) for name, each in days.items() if (each > 0).any()}
    if len(set(map(roster_csv, found.values()))) > 1 or (len(found) > 1 and not _are_days(found)):
        question = f"The roster has shifts for {listed(list(found))}, and can be only one day's. "
        question += "Keep one day's rows, or say which day it is."
        choices: dict[Any, str] = {name: name for name in found}
        raise AmbiguityError("day", question, choices | {False: "Add them all up"})
    if not found:
        raise InputError("The roster has no servers at any time. Staff at least one shift.")
    return found.popitem()[1]


def _columns(table: Table) -> tuple[list[list[str]], list[str]]:
    """The texts of the starts and of any ends, and the columns of servers."""
    free = [c for c in table.columns if c not in table.of_kind("date")]
    free = [c for c in free if table.share(c, _VALUE) >= 0.5 or suggests(c, "staff")]
    staff = [c for c in free if weekdays_in(c)] or named(free, "staff", but=("start", "end"))
    staff = [column for column in staff if table.share(column, _VALUE)] or staff[: len(free) == 1]
    free = [c for c in free if c not in staff and not suggests(c, "label", "day", "staff")]
    ends = named(free, "end", "finish", but=())[:1]
    starts = named(free, "start") or [c for c in named(free, "time", "hour") if c not in ends]
    timed = [c for c in free if table.share(c, r"(?i).*(\d:\d\d|\d ?[ap]m).*") or _spans(table, c)]
    first = (starts or timed or free[: len(free) > 1 or len(staff)])[:1]
    rest = [c for c in free if c not in first + ends and not suggests(c, "hour", "duration")]
    if not ends and rest and not _spans(table, (first or rest)[0]):
        ends = rest[:1] if rest[0] in timed or len(rest) > 1 - bool(staff) else []
    staff = staff or [column for column in rest if column not in ends][-1:]
    if not (first or staff):
        raise InputError(f"The roster has neither times nor servers. {_FORMS}")
    times = [table[column].texts.tolist() for column in first + ends]
    if first and _spans(table, first[0]):
        pairs = [[*re.split(_TO, text, maxsplit=1), ""][:2] for text in times[0]]
        times = [list(each) for each in zip(*pairs, strict=True)]
    if not staff and len(times) < 2:
        raise InputError(f"The roster gives neither ends nor servers. {_FORMS}")
    return times, staff


def _spans(table: Table, column: str) -> bool:
    return any(re.search(_TO, cell) for cell in table.samples[column])


def _days(table: Table, staff: list[str]) -> dict[str, Array]:
    """For each day that the roster names, the servers on each row, or -1 on other days' rows."""
    if staff and weekdays_in(staff[0]):
        return {
            WEEKDAYS[i]: _servers(table, c) for c in staff for i in sorted(weekdays_in(c) or ())
        }
    servers = sum(_servers(table, column) for column in staff or [None])
    for column in table.columns:
        texts = table[column].texts
        if all(week := [weekdays_in(text) or frozenset() for text in texts]):
            rows = {WEEKDAYS[i]: [i in each for each in week] for i in sorted(set().union(*week))}
            return {name: np.where(chosen, servers, -1) for name, chosen in rows.items()}
    # Other names may be days too, if the same shift of several servers comes under two of them.
    labels = [c for c in table.of_kind("text") if table.share(c, _VALUE) < 0.5]
    labels += table.of_kind("date")
    again = table.frame.drop(columns=labels + staff).duplicated().any() and np.max(servers) > 1
    days = table.of_kind("date") or [c for c in table.columns if named([c], "day", but=("staff",))]
    for column in days or labels * int(again):
        codes, names = table[column].distinct()
        return {name: np.where(codes == i, servers, -1) for i, name in enumerate(names)}
    return {}


def _are_days(names: Any) -> bool:
    return all(name in WEEKDAYS or name[:1].isdigit() for name in names)


def _built(hours: Array, servers: Array, window: tuple[float, float]) -> Schedule:
    """From the rows that apply, with no times, with starts, or with starts and ends."""
    rows = servers >= 0
    if not len(hours):
        return Schedule(np.linspace(*window, rows.sum() + 1), servers[rows])
    build = from_starts if len(hours) == 1 else from_shifts
    return build(*hours[:, rows], servers[rows], window)


def _hours(times: list[list[str]], window: tuple[float, float]) -> Array:
    """The times as numbers. How a roster writes its clock times is judged from all of them."""
    texts = [text.replace(",", ".") for column in times for text in column]
    is_clock = on_the_clock(window) or window == (0, 168)
    fractions = {text.partition(".")[2] for text in texts if "." in text}
    if is_clock and fractions - {"00", "25", "50"} and all(map(_MINUTES.fullmatch, fractions)):
        texts = [text.replace(".", ":") for text in texts]
    if on_the_clock(window) and all(re.fullmatch(r"[012]?\d[0-5]\d|0", text) for text in texts):
        texts = [f"{text[:-2] or 0}:{text[-2:]:0>2}" for text in texts]
    starts, ends = texts[: len(times[0]) if times else 0], texts[-len(times[0]) :] if times else []
    clocks = np.array(list(map(clock_span, starts, ends))).T.ravel()[: len(texts)] / 3600
    hours = np.array([_number(text, clock) for text, clock in zip(texts, clocks, strict=True)])
    if not np.isfinite(hours).all():
        bad = quoted(texts[np.isfinite(hours).argmin()])
        raise InputError(f"{bad} in the roster is not a time. {_FORMS}")
    hours = hours.reshape(len(times), len(starts))
    plain = all(re.fullmatch(r"([1-9]|1[0-2])(:\d\d|\.\d+)?", text) for text in texts)
    return _afternoons(hours, window) if times and plain and is_clock else hours


def _afternoons(hours: Array, window: tuple[float, float]) -> Array:
    """Times from 1 to 12 that go backwards are on a twelve-hour clock, as in "9-1" and "1-5"."""
    starts, ends = hours[0], hours[-1]
    if not ((np.diff(starts) < 0) & (starts[1:] < 7)).any() and not (ends < starts).any():
        return hours
    # A time that falls back to before 7 is in the afternoon, and so is what continues it.
    later = np.zeros(len(starts))
    for i in range(1, len(starts)):
        continues = later[i - 1] and starts[i] >= starts[i - 1] % 12 and starts[i] <= ends[i - 1]
        later[i] = 12 * bool((starts[i] < 7 and starts[i] < starts[0]) or continues)
    later += 12 * bool(starts[0] < 5 or (on_the_clock(window) and window[0] > starts[0] + 6))
    return np.array([starts + later, ends + later + 12 * (ends <= starts)])[: len(hours)]


def _servers(table: Table, column: str | None) -> Array:
    """The servers on each row. With no column, a row is one server."""
    texts = ["1"] * len(table) if column is None else table[column].texts
    unlimited = ("∞", "unlimited")
    servers = np.array([_number(t.replace(",", "."), math.nan) for t in texts])
    servers[[text.lower() in unlimited for text in texts]] = math.inf
    servers[[not text and bool(weekdays_in(column)) for text in texts]] = 0
    if not (good := (servers >= 0) & (servers == np.floor(servers))).all():
        bad = quoted(texts[good.argmin()])
        raise InputError(f"{bad} in the roster is not a number of servers. {_FORMS}")
    return servers


def _number(text: str, otherwise: float) -> float:
    try:
        return float(text)
    except ValueError:
        return otherwise
