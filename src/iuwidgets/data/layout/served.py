"""Which of a table's durations are service times, and how they were rounded."""

import numpy as np

from ..._checks import Array
from ..cells.reading import Reading
from ..questions import counted
from ..table.column import Mask
from ..units import rounding_step, span_label

_NINES = [unit * nines for unit in (1, 60) for nines in (99, 999, 9999, 99999)]


def service_times(
    table: Reading, hours: Array, abandoned: Mask | None
) -> tuple[Array, float | None]:
    """The durations, with NaN for those who were not served, and the step they were rounded to."""
    stayed = np.ones(len(hours), dtype=bool) if abandoned is None else ~abandoned
    if timed := int((hours[~stayed] > 0).sum()):
        table.warn(
            f"Left out the durations on {counted(timed, 'row')} of customers who gave up, as they "
            "are not service times. Pass abandoned=False to keep them."
        )
    if blanks := int(np.isnan(hours[stayed]).sum()):
        table.warn(f"Found no duration on {counted(blanks, 'row')} of {len(hours):,}.")
    hours = _without_filler(table, np.where(stayed, hours, np.nan))
    step = rounding_step(hours[hours > 0])
    return _without_unserved(table, hours, step), step


def _without_filler(table: Reading, hours: Array) -> Array:
    """A filler is on several rows, and is far above a spread of others or is all nines."""
    values, rows = np.unique(hours[hours > 0], return_counts=True)
    if len(values) < 6 or table.options.filler == "keep":
        return hours
    rest = hours[(hours > 0) & (hours < values[-1])]
    apart = values[-1] > 3 * np.quantile(rest, 0.99) and rows[-1] >= 3 * np.median(rows[-6:-1])
    apart = apart and rows[-1] >= 3
    nines = [
        i
        for i in np.flatnonzero(np.isin(np.round(3600 * values, 3), _NINES))
        if rows[i] >= 5 * np.median(rows[max(i - 5, 0) : i + 6])
    ]
    if not (apart or nines or (table.options.filler and rows[-1] >= 3)):
        return hours
    i = nines[-1] if nines and not apart else -1
    rest = hours[(hours > 0) & (hours != values[i])]
    (table.note if table.options.filler else table.warn)(
        f"Left out {counted(int(rows[i]), 'duration')} of exactly {span_label(values[i])} as a "
        f"filler, since the others average {span_label(rest.mean())}. If they are real, pass "
        "filler='keep'."
    )
    return np.where(hours == values[i], np.nan, hours)


def _without_unserved(table: Reading, hours: Array, step: float | None) -> Array:
    """Zeros are short services if the step is coarse and the counts at 1 and 2 steps suit them."""
    zeros, positive = int((hours == 0).sum()), hours[hours > 0]
    if not zeros:
        return hours
    rounded = False
    if step:
        one, two = (int(np.isclose(positive, k * step).sum()) for k in (1, 2))
        likely = 1.5 * one * max(1, one / max(two, 1)) + 2 * np.sqrt(one)
        rounded = bool(zeros <= likely and positive.mean() <= 20 * step)
        rounded = (
            table.options.zero_durations == "rounded" if table.options.zero_durations else rounded
        )
    which = f"{counted(zeros, 'zero duration')} of {len(hours):,}"
    if rounded and step:
        said = (
            f"Kept {which}, as short services rounded to steps of {span_label(step)}. If those "
            "customers were not served, pass zero_durations='unserved', which takes the mean from "
            f"{span_label(float(np.nanmean(hours)))} to {span_label(positive.mean())}."
        )
    else:
        said = f"Left {which} out of the durations, as customers who were not served."
        said += " If they are short services, pass zero_durations='rounded'." * bool(step)
    (
        table.notes
        if table.options.zero_durations == ("rounded" if rounded else "unserved")
        else table.warnings
    ).append(said)
    return hours if rounded else np.where(hours == 0, np.nan, hours)
