"""Read arrivals and service times from files as people save them."""

import datetime
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal

from .._checks import Array
from ..errors import DataWarning, InputError
from .arrival_data import ArrivalData, for_fitting
from .cells.reading import Reading
from .doubts import huge_services, whole_stays
from .layout.durations import duration_columns, service_times
from .layout.exported import read_exported
from .layout.layouts import arrivals_in
from .layout.outcomes import gave_up
from .layout.periods import in_weeks
from .layout.service import listed_durations
from .limits import NO_MEMORY
from .options import RATES_ONLY, Options
from .questions import Origin, bad_option, counted, listed, quoted
from .table.opening import read_table
from .units import clock_label


def read_arrivals(
    source: Any,
    *,
    date: str | Literal[False] | None = None,
    time: str | None = None,
    count: str | Iterable[str] | Literal[False] | None = None,
    duration: str | Literal[False] | None = None,
    duration_unit: str | None = None,
    start: str | Literal[False] | None = None,
    end: str | Literal[False] | None = None,
    whole_stays: bool | None = None,
    zero_durations: str | None = None,
    filler: str | None = None,
    wait: str | Literal[False] | None = None,
    wait_unit: str | None = None,
    abandoned: Mapping[str, Any] | str | Literal[False] | None = None,
    id: str | Literal[False] | None = None,
    session: str | Literal[False] | None = None,
    gaps: bool | None = None,
    time_unit: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    decimal: str | None = None,
    period: str = "day",
    weekdays: str | Iterable[int | str] | None = None,
    first_date: str | datetime.date | None = None,
    last_date: str | datetime.date | None = None,
    leave_out: str | datetime.date | Iterable[str | datetime.date] | None = None,
    opens: str | float | datetime.time | None = None,
    closes: str | float | datetime.time | None = None,
    where: Mapping[str, Any] | None = None,
    missing_days: str = "omit",
    missing_counts: str | None = None,
    partial_days: str = "keep",
    silences: str | None = None,
    skip_unreadable: bool = False,
    sheet: str | Iterable[str] | None = None,
    encoding: str | None = None,
    name: str | None = None,
) -> ArrivalData:
    """Read observed arrivals from a table of timestamps or of counts.

    Options left out are worked out from the table where it allows only one reading.

    Parameters
    ----------
    source
        A path, bytes, an open file or a DataFrame. Files are CSV, TSV, text, a web server's log,
        JSON, JSON Lines, xlsx, xls, ods or Parquet, and may be compressed or zipped.
    date, time, count, duration
        Column names. `count=False` makes each row one arrival, `duration=False` reads no
        durations, and `date=False` ignores any column of days. Several counts are added up. Beside
        counts, `duration` is each interval's mean service time.
    start, end
        The columns of times at which service started and ended, which give waits and durations.
    id
        A column that names each case, whose earliest row is its arrival and whose last is its
        departure. False counts every row.
    session
        A column that names each stretch of watching. Time outside them is not observed.
    gaps
        Whether plain numbers are the gaps between arrivals.
    duration_unit, time_unit
        The unit of durations, and of times that are plain numbers: "s", "min", "h", "d" or "ms".
        `time_unit` may also be "hhmm" or "hhmmss", for clock times without a colon.
    zero_durations
        "rounded" keeps zeros as short services, and "unserved" leaves them out.
    filler
        "omit" or "keep" the largest duration where several rows hold it.
    wait, wait_unit
        The column of times spent in the queue, and its unit if that is not the durations' own.
    abandoned
        Who gave up, as in `{"outcome": "HANG"}`, or a column of yes and no.
    whole_stays
        Whether the durations include the wait. If they do, any known waits are taken off them.
    dayfirst, yearfirst
        The order of dates such as 01/02/03.
    decimal
        The decimal mark, "." or ",".
    period
        "day", or "week" for periods that begin on Monday.
    weekdays, first_date, last_date
        The days to keep, as in "Mon-Fri" and "2024-03-31". Dates may be written as in the file.
    leave_out
        Dates, or labels such as "day 3", to leave out.
    opens, closes
        The opening hours, as "07:30" or 7.5. Plain numbers count from `opens`. Hours may run past
        midnight: 22 to 6 is the window (22, 30). Left out, such nights are found from the data.
    where
        Keep only the rows with these values, as in `{"site": "North"}`.
    missing_days
        "omit" leaves out days with no rows; "zero" counts them as days with no arrivals.
    missing_counts
        "omit" leaves out days with a blank or missing count; "zero" counts those as zero;
        "unobserved" keeps the rest of the day.
    partial_days
        "keep" or "omit" days whose timestamps cover only part of the usual hours.
    silences
        Whether sudden long silences are "unobserved", or "zero" because nobody came.
    skip_unreadable
        Leave out cells that cannot be read, with a warning, instead of stopping.
    sheet, encoding, name
        A workbook's sheet or an archive's file, or several to join; a text file's encoding; and
        what to call the source in the notes.

    Returns
    -------
    ArrivalData
        Times are clock hours since midnight (since Monday for weeks), and durations are hours.
        Its `notes` say what was read, and its `warnings` were also issued as `DataWarning`.

    Raises
    ------
    AmbiguityError
        If the table can be read in several ways. It names the option that settles it.
    InputError
        If the table cannot be read, or is over the limits.

    See Also
    --------
    read_rates : A table of rates, which are not observations.
    read_durations : Service times alone.

    Examples
    --------
    >>> log = b"arrived,talk (min)\\n2024-04-01 09:30,3\\n2024-04-01 14:15,6\\n2024-04-02 10:00,9"
    >>> data = iu.read_arrivals(log)
    >>> data.labels, data.times[0].tolist()
    (('2024-04-01', '2024-04-02'), [9.5, 14.25])
    >>> data.durations.tolist()
    [0.05, 0.1, 0.15]
    """
    data = read_quietly(**locals())
    warn(data.warnings)
    return data


def read_quietly(source: Any, **given: Any) -> ArrivalData:
    """`read_arrivals` without the warnings module, which is not safe to use across threads."""
    with reading(source, **given) as table:
        if stray := [name for name in RATES_ONLY if getattr(table.options, name) is not None]:
            raise bad_option(stray[0], "is for a table of rates, and not for observed arrivals.")
        data = read_exported(table) or arrivals_in(table)
        if table.options.period == "week" and data.cycle != 168:
            data = in_weeks(table, data)
    if data.total == 0:
        table.warn("Every count is zero. Check that this is the right column.")
    options = table.options
    chosen = options.end or options.duration or options.whole_stays
    (table.notes if chosen else table.warnings).extend(filter(None, [whole_stays(data)]))
    table.warnings += filter(None, [huge_services(data)])
    return replace(
        data,
        notes=(_summary(table, data), *table.notes),
        warnings=tuple(table.warnings),
        doubts=tuple(table.doubts),
        questions=tuple(table.questions),
        origin=origin_of(table),
    )


def read_durations(
    source: Any,
    *,
    duration: str | Iterable[str] | None = None,
    duration_unit: str | None = None,
    start: str | None = None,
    end: str | None = None,
    abandoned: Mapping[str, Any] | str | Literal[False] | None = None,
    zero_durations: str | None = None,
    filler: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    decimal: str | None = None,
    where: Mapping[str, Any] | None = None,
    skip_unreadable: bool = False,
    sheet: str | Iterable[str] | None = None,
    encoding: str | None = None,
    name: str | None = None,
) -> Array:
    """Read a list of service times, in hours to match `read_arrivals`.

    Blanks are left out, and so are zeros unless they look like short services that were rounded:
    those become a quarter of the rounding step.

    Parameters
    ----------
    source
        A path, bytes, an open file or a DataFrame. A list may have several values on a line.
    duration, duration_unit
        The column of service times, or several to join; and their unit, if no heading gives it.
    start, end
        The columns of times at which service started and ended, in place of `duration`.
    abandoned, zero_durations, filler, dayfirst, yearfirst, decimal, where, skip_unreadable
        As in `read_arrivals`.
    sheet, encoding, name
        As in `read_arrivals`.

    Returns
    -------
    numpy.ndarray
        The service times in hours, for `fit_distribution` or `study`.

    Examples
    --------
    >>> iu.read_durations(b"service (min)\\n3\\n4.5\\n12").tolist()
    [0.05, 0.075, 0.2]
    """
    durations, table = read_durations_quietly(**locals())
    warn(table.warnings)
    return durations


def read_durations_quietly(source: Any, **given: Any) -> tuple[Array, Reading]:
    """`read_durations`, with its notes and warnings returned instead of issued."""
    with reading(source, **given) as table:
        hours = listed_durations(table)
        hours = for_fitting(*service_times(table, hours, gave_up(table)))
        if not len(hours):
            column = table.used.get("duration") or table.used["end"]
            raise InputError(f"{quoted(column)} has no duration above zero. Choose another column.")
    return hours, table


@contextmanager
def reading(source: Any, *, name: str | None = None, **given: Any) -> Iterator[Reading]:
    """The table in a source. An error in making sense of it carries the table's `origin`."""
    options = Options.checked(**given)
    table = None
    try:
        table = Reading.of(read_table(source, name, options.sheet, options.encoding), options)
        for column, values in (options.where or {}).items():
            chosen, which = table.holding(table.find(column, "where"), values)
            table.note(
                f"Kept the {counted(chosen.sum(), 'row')} of {len(table):,} in which {which}."
            )
            table.keep(chosen)
        if alike := table.alike:
            choices = {alike: "Join them all", alike[0]: f"Only {alike[0]}"}
            question = f"Are {listed([quoted(each) for each in alike])} parts of one log?"
            table.ask("sheet", question, choices, assumed=f"Read only {quoted(alike[0])}.")
        yield table
    except MemoryError:
        raise InputError(NO_MEMORY) from None
    except InputError as error:
        if table is not None:
            vars(error)["origin"] = origin_of(table)
        raise


def origin_of(table: Reading) -> Origin:
    taken = [column for role, column in table.used.items() if role in ("date", "time")]
    roles = {column: role for role, column in reversed(table.used.items()) if column in table.texts}
    shown = zip(*(table[column].take(slice(4)) for column in table.columns[:120]), strict=True)
    return Origin(
        name=table.name,
        columns=table.columns,
        duration_columns=tuple(duration_columns(table, taken + table.summed)),
        used=table.used,
        sheets=table.sheets,
        roles=roles | dict.fromkeys(table.summed, "count"),
        first_rows=tuple(tuple(cell[:60] for cell in row) for row in shown),
    )


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(DataWarning(sentence), stacklevel=3)


def _summary(table: Reading, data: ArrivalData) -> str:
    assert data.labels is not None
    periods = counted(data.n_periods, {24: "day", 168: "week"}.get(round(data.cycle), "period"))
    span = " to ".join(dict.fromkeys([data.labels[0], data.labels[-1]]))
    opens, closes = (clock_label(3600 * hours) for hours in data.window)
    hours = "" if data.cycle != 24 or not data.unit else f", {opens} to {closes}"
    name = table.name if table.name.startswith("the ") else quoted(table.name)
    return f"Found {counted(data.total, 'arrival')} over {periods} ({span}){hours}, in {name}."
