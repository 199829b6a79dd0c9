"""Rosters to and from files and typed text."""

import math
import os
import re
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks
from ..data.files.source import load
from ..data.files.text import encoding_of
from ..data.table.workbook import Workbook, is_workbook
from ..errors import InputError
from ..models import Schedule
from .files import write_text

_MOST_CHARACTERS, _MOST_SHIFTS = 500_000, 5000
_FORMS = (
    'Give a start and the servers on each line, as in "08:00 5"; or a start, an end and the '
    'servers, as in "08:00-12:00 5"; or just the servers of equal shifts, as in "3 4 6 6".'
)
_TIME = re.compile(r"(\d{1,3})(?::([0-5]\d)(?::([0-5]\d))?)?(am|pm)?")
_RANGE = re.compile(r"(?<=[\dm]) *(?:[–—]|to\b|-(?= *\d\S* *[\s,;:=] *\S)) *")
_HEADINGS = (
    r"server|agent|staff|bed|position|on.duty",
    r"^(end|to|until|finish)",
    r"start|^from|begin|^time|^hour",
)


def roster_csv(schedule: Schedule) -> str:
    """The text that `write_roster` writes."""
    _checks.instance(schedule, "schedule", Schedule, "a Schedule, such as staff_for returns")
    edges = schedule.edges.tolist()
    rows = zip(edges, edges[1:], schedule.servers, strict=False)
    return "start,end,servers\n" + "".join(f"{a!r},{b!r},{n:.0f}\n" for a, b, n in rows)


def write_roster(schedule: Schedule, path: "str | os.PathLike[str]") -> Path:
    """Write each shift's start, end and servers as CSV. `read_roster` reads it back."""
    return write_text(path, [roster_csv(schedule)])


def read_roster(source: Any, *, window: tuple[float, float] = (0, 24)) -> Schedule:
    """The roster in a path, bytes or an open file: text, CSV, or a workbook's first sheet.

    Its rows are as in `roster_from_text`.
    """
    content, _ = load(source)
    if is_workbook(content):
        with closing(Workbook(content)) as book:
            rows = [
                [cell for cell in row if cell]
                for row in book.rows(book.sheets[0], 2 * _MOST_SHIFTS)
            ]
        return _schedule(rows, window)
    return roster_from_text(content.decode(encoding_of(content, None), "replace"), window=window)


def roster_from_text(text: str, *, window: tuple[float, float] = (0, 24)) -> Schedule:
    """A roster for the period `window`, from text in one of three forms.

    "3 4 6 6" gives equal shifts. Lines such as "08:00 5" give the servers from each time on, and
    in a whole day the last runs on past midnight. Lines such as "08:00-16:00 5" give shifts, which
    add up where they overlap and leave nobody where there is none. A time is a number in the
    window's unit, or a clock time in hours. A first line of headings may name the columns.
    """
    if len(_checks.instance(text, "text", str, "text")) > _MOST_CHARACTERS:
        raise InputError(f"That is too long for a roster. {_FORMS}")
    lines = [line.partition("#")[0].strip(" \ufeff") for line in text.lower().splitlines()]
    lines = [line for line in lines if line]
    if len(lines) == 1 and all(len(_cells(part)) > 1 for part in re.split("[,;]", lines[0])):
        lines = re.split("[,;]", lines[0])
    rows = [_cells(line) for line in lines]
    if len(rows) == 1 and not re.search(r":|\d-|- |[–—]|to|[ap]m", lines[0]):
        rows = [[cell] for cell in rows[0]]
    return _schedule(rows, window)


def _cells(line: str) -> list[str]:
    line = re.sub(r"(?<=\d) (?=[ap]m\b)", "", line.replace('"', ""))
    if len(line) < 100 and not re.search(r"\de-| -\d", line):
        line = _RANGE.sub(" ", line, count=1)
    if re.search("[;\t]", line):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    # Headings may hold spaces, and numbers do not.
    marks = (
        r"[,;\t]" if re.search("[,;\t]", line) and not re.search(r"\d", line) else r":\s|[\s,;=]"
    )
    return [cell.strip() for cell in re.split(marks, line) if cell.strip()]


def _schedule(rows: list[list[str]], window: tuple[float, float]) -> Schedule:
    start, end = _checks.window(window)
    rows = _without_headings([[cell.lower() for cell in row] for row in rows if row])
    if not 0 < len(rows) <= _MOST_SHIFTS:
        raise InputError(f"A roster needs from 1 to {_MOST_SHIFTS:,} shifts. {_FORMS}")
    if all(len(row) == 1 for row in rows):
        return Schedule(np.linspace(start, end, len(rows) + 1), [_servers(row[0]) for row in rows])
    for row in rows:
        if len(row) != len(rows[0]) or len(row) > 3:
            raise InputError(
                f"The roster's line {_checks.shown(' '.join(row))} does not fit. {_FORMS}"
            )
    times = np.array([[_time(cell) for cell in row[:-1]] for row in rows])
    servers, whole_day = np.array([_servers(row[-1]) for row in rows]), (start, end) == (0, 24)
    if len(rows[0]) == 2:
        if len(np.unique(times)) < len(times):
            raise InputError("The roster gives the same start twice. Give each shift its end too.")
        order = np.argsort(times[:, 0])
        starts, servers = times[order, 0], servers[order]
        if starts[0] > start and not whole_day:
            raise InputError(f"The roster starts at {starts[0]:g}, but the period at {start:g}.")
        if starts[-1] > max(end, 24):
            raise InputError(f"The roster runs to {starts[-1]:g}, but the period only to {end:g}.")
        edges = np.union1d(starts, [start, end])
        return Schedule(edges, servers[np.searchsorted(starts, edges[:-1], side="right") - 1])
    overnight = times[:, 1] <= times[:, 0]
    if overnight.any() and not 0 <= start < end <= 24 >= times.max():
        raise InputError("A shift of the roster ends before it starts. Give its start first.")
    edges = np.union1d(times, [0, 24] if overnight.any() else [start, end])
    after, before = edges[:-1] >= times[:, :1], edges[:-1] < times[:, 1:]
    on_duty = np.where(overnight[:, None], after | before, after & before)
    return Schedule(
        edges, np.sum(np.broadcast_to(servers[:, None], on_duty.shape), 0, where=on_duty)
    )


def _without_headings(rows: list[list[str]]) -> list[list[str]]:
    """The rows under any headings, with the columns that those name as start, end and servers."""
    if len(rows) < 2 or any(re.match(r"[-\d.]|inf$", cell) for cell in rows[0]):
        return rows
    left = dict(enumerate(rows[0]))
    columns: list[int] = []
    for pattern in _HEADINGS:
        if named := [k for k, heading in left.items() if re.search(pattern, heading)]:
            columns.insert(0, named[0])
            del left[named[0]]
    found = columns and re.search(_HEADINGS[0], rows[0][columns[-1]])
    if found and (len(columns) > 1 or not left) and all(len(row) == len(rows[0]) for row in rows):
        return [[row[k] for k in columns] for row in rows[1:]]
    return rows[1:]


def _time(cell: str) -> float:
    if clock := _TIME.fullmatch(cell.replace(" ", "")):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[4] is None or 1 <= hour <= 12:
            hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
            return hour + minute / 60 + second / 3600
    if not math.isfinite(time := _number(cell)):
        raise InputError(f"{_checks.shown(cell)} in the roster is not a time. {_FORMS}")
    return time


def _servers(cell: str) -> float:
    servers = math.inf if cell in ("∞", "unlimited") else _number(cell)
    if not (servers == math.inf or (servers >= 0 and servers.is_integer())):
        raise InputError(
            f"{_checks.shown(cell)} in the roster is not a number of servers. {_FORMS}"
        )
    return servers


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
