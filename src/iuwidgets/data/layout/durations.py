"""Which columns hold lengths of time, and which of their values are service times."""

import re

import numpy as np

from ..._checks import Array
from ...errors import InputError
from ..cells.reading import Reading
from ..limits import check_cells, check_shape
from ..questions import counted, quoted
from ..table.column import Mask, shape_of
from ..table.kinds import is_elapsed, is_number
from ..table.names import named, suggests, unit_in, words
from ..units import rounding_step, span_label

_NOT_SERVICE = "label", "start", "end", "finish", "arrival", "rate", "date", "wait", "queue"
_NINES = [unit * nines for unit in (1, 60) for nines in (99, 999, 9999, 99999)]


def duration_columns(table: Reading, taken: list[str]) -> list[str]:
    """Columns whose values could be durations, those named like one first."""

    def could_be(column: str) -> bool:
        shapes = [shape_of(cell) for cell in table.samples[column]]
        return sum(is_number(shape) or is_elapsed(shape) for shape in shapes) > len(shapes) / 2

    columns = [column for column in table.columns if column not in taken and could_be(column)]
    return list(dict.fromkeys(named_durations(columns) + columns))


def named_durations(columns: list[str]) -> list[str]:
    return named(columns, "duration", but=_NOT_SERVICE)


def likely_durations(table: Reading, columns: list[str]) -> list[str]:
    """Those named so; or else such as "chargeTimeHrs" and "call length", whatever the trade."""

    def says_so(column: str) -> bool:
        if {"since", "of", "age", "travel", "idle", "late", "lead", "until"} & set(words(column)):
            return False
        if table.kinds[column] == "clock":
            return mostly_minutes(table, column)
        # Alone, "min" and "hour" may be a minimum and an hour of the day.
        plainly = re.search(r"[(\[]", column) or not {"min", "hour", "hr", "h"} & set(words(column))
        has_unit = table.kinds[column] == "elapsed" or (unit_in(column) and plainly)
        return bool(has_unit or (suggests(column, "length") and len(words(column)) > 1))

    others = [column for column in columns if not suggests(column, *_NOT_SERVICE, "gap")]
    return named_durations(columns) or list(filter(says_so, others))


def mostly_minutes(table: Reading, column: str) -> bool:
    """Whether most cells are like 0:04:30, as lengths are and times of day are not."""
    zeros = table.share(column, "[0:.]+")
    return table.share(column, r"00?:\d\d.*") - zeros > 0.6 * (1 - zeros) > 0


def as_one_list(table: Reading, columns: list[str]) -> None:
    """Make one column of these; or of all, if they only set out one list, several to a line."""
    if not (columns := columns or _like_columns(table)):
        return
    check_shape(rows=len(table) * len(columns))
    units = {unit_in(column) for column in columns}
    unit = f" ({units.pop()})" if len(units) == 1 and None not in units else ""
    name = columns[0] if len(columns) == 1 else f"the list{unit}"
    table.become(table.frame(columns).stack(future_stack=True).droplevel(-1).to_frame(name))
    table.keep(~table[name].blank)
    if not len(table):
        raise InputError(f"{quoted(name)} is empty. Choose another column.")
    table.note(f"Read the {len(columns)} columns as one list, row after row.")


def _like_columns(table: Reading) -> list[str]:
    columns = [c for c in table.of_kind("number") if re.fullmatch(r"column \d+", c)]
    if len(columns) < max(3, len(table.columns)):
        return []
    check_cells(len(columns) * len(table))
    values = np.array([table.numbers(column) for column in columns])
    medians = [np.median(each[each > 0]) if (each > 0).any() else 0 for each in values]
    rising = (np.diff(values) >= 0).all(axis=1).any()
    counting = rising and len(table) > 4 and not np.isnan(values[-1, -1])
    alike = len(table) < 10 or max(medians) <= 4 * min(medians)
    return columns if alike and not counting else []


def service_times(
    table: Reading, hours: Array, abandoned: Mask | None
) -> tuple[Array, float | None]:
    """The durations, with NaN for those who were not served, and the step they were rounded to."""
    stayed = np.ones(len(hours), dtype=bool) if abandoned is None else ~abandoned
    if timed := (hours[~stayed] > 0).sum():
        said = f"Left out the durations on {counted(timed, 'row')} of customers who gave up."
        table.warn(said, "If they are service times, use `abandoned=False`.")
    if blanks := np.isnan(hours[stayed]).sum():
        table.warn(f"Found no duration on {counted(blanks, 'row')} of {len(hours):,}.")
    hours = np.where(stayed, hours, np.nan)
    if (filler := fillers(table, hours, hours)).any():
        which = f"{counted(filler.sum(), 'duration')} of exactly {span_label(hours[filler][0])}"
        hours[filler] = np.nan
        said = f"Left out {which} as a filler: the others average {span_label(np.nanmean(hours))}."
        table.warn(said, "If they are real, use `filler='keep'`.", unless=table.options.filler)
    step = rounding_step(hours[hours > 0])
    return _without_unserved(table, hours, step), step


def fillers(table: Reading, hours: Array, written: Array) -> Mask:
    """The rows on which one value is `written` that stands for "unknown" or "never".

    It is on several rows, and its `hours` are far above a spread of others or are all nines.
    """
    values, rows = np.unique(hours[hours > 0], return_counts=True)
    if len(values) < 6 or table.options.filler == "keep":
        return np.zeros(len(hours), dtype=bool)
    top = (written == written[np.nanargmax(hours)]) & (hours > 0)
    rest = hours[(hours > 0) & ~top]
    apart = len(rest) and np.median(hours[top]) > 3 * np.quantile(rest, 0.99)
    if top.sum() >= 3 and apart and top.sum() >= 3 * np.median(rows[-6:-1]):
        return np.asarray(top)
    for i in np.flatnonzero(np.isin(np.round(3600 * values, 3), _NINES))[::-1]:
        # Among real values, a heap has to be too large for chance.
        least = 5 * np.median(rows[max(i - 5, 0) : i + 6]) + 5 * (i < len(values) - 1)
        if written is hours and rows[i] >= least:
            return np.asarray(hours == values[i])
    return np.asarray(top & bool(table.options.filler and top.sum() >= 3))


def _without_unserved(table: Reading, hours: Array, step: float | None) -> Array:
    """Zeros are short services if the step is coarse and the counts at 1 and 2 steps suit them."""
    zeros, positive, given = (hours == 0).sum(), hours[hours > 0], table.options.zero_durations
    if not zeros:
        return hours
    which = f"{counted(zeros, 'zero duration')} of {len(hours):,}"
    if step:
        one, two = (np.isclose(positive, k * step).sum() for k in (1, 2))
        likely = 1.5 * one * max(1, one / max(two, 1)) + 2 * np.sqrt(one)
        if given == "rounded" or (not given and zeros <= likely and positive.mean() <= 20 * step):
            said = f"Kept {which}, as short services rounded to steps of {span_label(step)}. "
            said += f"The mean is {span_label(np.nanmean(hours))} with them, and "
            said += f"{span_label(positive.mean())} without."
            remedy = "If those customers were not served, use `zero_durations='unserved'`."
            table.warn(said, remedy, unless=given)
            return hours
    said = f"Left {which} out of the durations, as customers who were not served."
    remedy = "If they are short services, use `zero_durations='rounded'`." if step else ""
    table.warn(said, remedy, unless=given == "unserved")
    return np.where(hours == 0, np.nan, hours)
