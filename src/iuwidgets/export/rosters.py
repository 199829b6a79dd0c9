"""Rosters to and from files and typed text. They are read as tables, as logs are."""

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
from ..data.limits import check_count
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
_DATE = r".*(\d{4}-\d\d-|\d[./]\d+[./]\d|\d [A-Za-z]{3}\w* \d{4}).*"
_DAY = r"(?i)(week)?(day|tag|jour|d[ií]a|sheet)\W*(no|number)?$"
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


def roster_text(schedule: Schedule, window: tuple[float, float], *, timed: bool = False) -> str:
    """One line that `roster_from_text` reads back as this schedule, in clock times if it can.

    Equal shifts across the window are written with no times, unless `timed`.
    """
    edges, servers = schedule.edges, [f"{n:.0f}" for n in schedule.servers]
    if not timed and np.allclose(edges, np.linspace(*window, len(edges))):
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
    # A spreadsheet's "#N/A" is no comment.
    lines = list(filter(None, map(tidy, re.sub("#(?![A-Z/]{3}).*", "", text).splitlines())))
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
        if len(lines) == 1 and not re.search(rf"{_TO}|\d:|\d ?[ap]\.?m|noon|night", lines[0]):
            return [["servers"], *([cell] for cell in _cells(lines[0]))]
    rows: list[list[str]] = []
    for line in [line for line in lines if not re.match(TOTAL, line)]:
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
    line = re.sub("(?i)midnight", "12am", re.sub(r"(?i)\bnoon", "12pm", line))
    line = re.sub(r"(?i)(?<=\d) ?([ap])\.?m\b\.?", r"\1m", line.replace('"', ""))
    line = re.sub(r"(?i)(?<=\d) (servers?|staff|agents?|people)$", "", re.sub(_TO, "-", line))
    line = re.sub(r"(?<=\d),(?=\d)", ".", line) if re.search("[;\t]", line) else line
    return list(filter(None, re.split(r":\s|[\s,;=|]", line)))


def _schedule(table: Table, window: tuple[float, float], day: str | bool | None) -> Schedule:
    check_count(len(table), _MOST_SHIFTS, "shifts")
    values = [c for c in table.columns if table.share(c, _VALUE) >= 0.5 > table.share(c, _DATE)]
    # A column that is headed as servers may name them instead, but it is not empty or alone.
    alone = table.of_kind("blank") if len(table.columns) > 1 else table.columns
    values += [column for column in alone if suggests(column, "staff") and column not in values]
    times, staff = _columns(table, values)
    hours, servers = _hours(times, window), _servers(table, staff)
    days = {} if day is False else _days(table, staff, values, servers)
    if window == (0, 168) and times and days and set(days) <= set(WEEKDAYS):
        hours = np.hstack([hours + 24 * WEEKDAYS.index(name) for name in days])
        return _built(hours, np.hstack(list(days.values())), window)
    if isinstance(day, str):
        wanted = day, *(WEEKDAYS[i] for i in weekdays_in(day) or ())
        if not (days := {name: each for name, each in days.items() if name in wanted}):
            raise bad_option("day", f"names no day of the roster: {quoted(day)}.")
    days = {name: each for name, each in days.items() if (each > 0).any()} or {"": servers.sum(0)}
    first, *others = (_built(hours, each, window) for each in days.values())
    surely_days = all(name in WEEKDAYS or re.fullmatch(_DATE, name) for name in days)
    if any(roster_csv(each) != roster_csv(first) or not surely_days for each in others):
        question = f"The roster has shifts for {listed(list(days))}. Keep only one day's rows, or "
        choices: dict[Any, str] = {**dict(zip(days, days, strict=True)), False: "Add them all up"}
        raise AmbiguityError("day", f"{question}say which day it is.", choices)
    return first


def _columns(table: Table, values: list[str]) -> tuple[list[list[str]], list[str]]:
    """The texts of the starts and of any ends, and the columns of servers.

    Headings decide where they can. Other columns are taken in the order start, end and servers.
    """
    staff = [column for column in values if len(column) > 2 and weekdays_in(column)]
    staff = staff or named(values, "staff", but=("start", "end"))
    free = [c for c in values if c not in staff and not suggests(c, "label")]
    free = [column for column in free if not re.match(_DAY, column)]
    spans = [c for c in free if any(re.search(_TO, cell) for cell in table.samples[c])]
    clocks = [column for column in free if table.share(column, r"(?i).*\d(:\d\d| ?[ap]m).*")]
    ends = [] if spans else named(free, "end", "finish", but=())[:1]
    likely = spans + named(free, "start") + named(free, "time", "hour") + clocks
    likely = likely + free if staff or len(free) > 1 else spans
    starts = [column for column in likely if column not in ends][:1]
    rest = [c for c in free if c not in starts + ends]
    rest = [column for column in rest if not (starts and suggests(column, "hour", "duration"))]
    if rest and not (ends or spans):
        is_end = bool(staff) or len(rest) > 1 or rest[0] in clocks
        # Under a heading that says nothing, the numbers have to bear out their place.
        if starts and rest[0] not in clocks and not rest[0].startswith("column "):
            start, other = table.frame([starts[0], rest[0]]).map(_number).to_numpy().T
            if is_end != ((start < other) & (other <= 24)).all():
                said = f"The roster does not show what {quoted(rest[0])} holds."
                raise InputError(f"{said} Head its columns start, end and servers.")
        ends = [rest.pop(0)] if is_end else []
    times = table.frame(starts + ends).to_numpy().T.tolist()
    if spans:
        pairs = [[*re.split(_TO, text, maxsplit=1), ""] for text in times[0]]
        times = [[pair[0] for pair in pairs], [pair[1] for pair in pairs]]
    staff = staff or rest[-1:]
    if (not staff and len(times) < 2) or (not times and len(table.columns) > len(staff)):
        raise InputError(f"The roster does not give both times and a number of servers. {_FORMS}")
    return times, staff


def _days(table: Table, staff: list[str], values: list[str], servers: Array) -> dict[str, Array]:
    """For each day that the roster names, the servers on each row, or -1 on other days' rows."""
    if staff and all(weeks := list(map(weekdays_in, staff))):
        return {WEEKDAYS[i]: n for week, n in zip(weeks, servers, strict=True) for i in week or ()}
    labels = [column for column in table.columns if column not in values]
    for column in labels:
        if all(weeks := list(table[column].map(weekdays_in))):
            rows = {name: [i in (week or ()) for week in weeks] for i, name in enumerate(WEEKDAYS)}
            return {name: np.where(each, servers.sum(0), -1) for name, each in rows.items()}
    # Other names may be days too, if the same shift of several servers comes under two of them.
    times = [column for column in values if column not in staff]
    again = table.frame(times).duplicated().any() and servers.max() > 1
    called = [c for c in table.columns if table.share(c, _DATE) or re.match(_DAY, c)]
    for column in called or (labels if again else []):
        codes, names = table[column].distinct()
        return {name: np.where(codes == i, servers.sum(0), -1) for i, name in enumerate(names)}
    return {}


def _built(hours: Array, servers: Array, window: tuple[float, float]) -> Schedule:
    """From the rows that apply, with no times, with starts, or with starts and ends."""
    rows = servers >= 0
    if not len(hours):
        return Schedule(np.linspace(*window, rows.sum() + 1), servers[rows])
    if len(hours) == 1:
        return from_starts(hours[0, rows], servers[rows], window)
    return from_shifts(hours[0, rows], hours[1, rows], servers[rows], window)


def _hours(times: list[list[str]], window: tuple[float, float]) -> Array:
    """The times as numbers. How a roster writes its clock times is judged from all of them."""
    if not times:
        return np.empty((0, 0))
    texts = [text.replace(",", ".") for text in times[0] + times[-1]]
    is_clock = on_the_clock(window) or window == (0, 168)
    fractions = {text.partition(".")[2] for text in texts if "." in text}
    if is_clock and fractions - {"00", "25", "50"} and all(map(_MINUTES.fullmatch, fractions)):
        texts = [text.replace(".", ":") for text in texts]
    if is_clock and "3" in fractions and fractions <= {"3", "15", "45"}:
        raise InputError("In the roster, does .3 mean half past? Write such times as 9:30 or 9:18.")
    if on_the_clock(window) and all(re.fullmatch(r"[012]?\d[0-5]\d|0", text) for text in texts):
        texts = [f"{text[:-2] or 0}:{text[-2:]:0>2}" for text in texts]
    clocks = np.array(list(map(clock_span, texts, texts[len(times[0]) :]))).T / 3600
    hours = np.array(list(map(_number, texts))).reshape(2, -1)
    hours = np.where(np.isnan(hours).any(axis=0), clocks, hours)
    if not np.isfinite(hours).all():
        bad = quoted(texts[np.isfinite(hours).argmin()])
        raise InputError(f"{bad} in the roster is not a time. {_FORMS}")
    if window[1] > 6 and is_clock and hours.max() <= 1 and max(map(len, fractions), default=0) > 2:
        hours *= 24  # A spreadsheet holds a time as a fraction of a day.
    plain = all(re.fullmatch(r"([1-9]|1[0-2])(:\d\d|\.\d+)?", text) for text in texts)
    return (_afternoons(hours[0], hours[1], window) if plain and is_clock else hours)[: len(times)]


def _afternoons(starts: Array, ends: Array, window: tuple[float, float]) -> Array:
    """Times from 1 to 12 are on a twelve-hour clock if they go backwards, as in "9-1" and "1-5"."""
    backwards = ((np.diff(starts) < 0) & (starts[1:] < 7)).any() or (ends < starts).any()
    if not backwards and ends.max() >= window[0]:
        return np.array([starts, ends])
    # A start that falls back to before 7 is in the afternoon, and so is one that follows on.
    later = (starts < 7) & (starts < starts[0])
    for i in range(1, len(starts)):
        later[i] |= later[i - 1] and starts[i - 1] < starts[i] <= max(ends[i - 1], 7)
    evening = starts[0] < 5 or window[0] > starts[0] + 6
    return np.array([starts, ends + 12 * (ends <= starts)]) + 12 * later + 12 * evening


def _servers(table: Table, staff: list[str]) -> Array:
    """Columns × rows. With no column a row is one server, and among several a blank is none."""
    texts = table.frame(staff).to_numpy().T if staff else np.full((1, len(table)), "1")
    servers = np.array([_number(text or "0" * (len(staff) > 1)) for text in texts.ravel()])
    if not (good := (servers >= 0) & (servers == np.floor(servers))).all():
        bad = quoted(texts.ravel()[good.argmin()])
        raise InputError(f"{bad} in the roster is not a number of servers. {_FORMS}")
    return servers.reshape(texts.shape)


def _number(text: str) -> float:
    try:
        return float(re.sub("(?i)∞|unlimited", "inf", text).replace(",", "."))
    except ValueError:
        return np.nan
