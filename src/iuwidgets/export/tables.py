"""Rates and arrivals as CSV, for another simulator or a spreadsheet."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..data.arrival_data import ArrivalData
from ..data.layout.exported import BETWEEN_DOUBTS, headings, stretches_text, with_unit
from ..data.questions import cause_of
from ..errors import InputError
from ..inputs import PiecewiseRate, Rate
from .files import write_text

_HOURS = {"h": 1, "min": 1 / 60, "s": 1 / 3600}
# A spreadsheet set to another list separator starts a new cell after a semicolon or a tab.
_FORMULA = re.compile(r"""^(?=')|(?:^|(?<=[;,]))(?=[\s"]*[-=+@＝＋－＠])""")


def write_rates(
    rate: Rate, path: "str | os.PathLike[str]", *, edges: ArrayLike | None = None
) -> Path:
    """Write a rate table: each interval's start, end, mean rate and expected arrivals.

    Parameters
    ----------
    rate
        A fitted or given rate.
    path
        The CSV file to write, whole or not at all. `rates_csv` gives the text instead.
    edges
        By default a piecewise-constant rate's own. For a curve they make intervals of a quarter of
        an hour, or 96 equal ones, and each has the same area as the curve.

    Returns
    -------
    pathlib.Path
        The file, which `read_rates` reads back.

    Examples
    --------
    >>> path = iu.write_rates(iu.PiecewiseRate([0, 8, 24], [2, 5]), "rates.csv")
    >>> iu.read_rates(path).rates.tolist()
    [2.0, 5.0]
    """
    return write_text(path, [rates_csv(rate, edges=edges)])


def rates_csv(rate: Rate, *, edges: ArrayLike | None = None) -> str:
    """The text that `write_rates` writes, for the same `rate` and `edges`.

    Examples
    --------
    >>> print(iu.rates_csv(iu.PiecewiseRate([0, 8, 24], [2, 5])))
    start_h,end_h,rate_per_h,expected
    0.0,8.0,2.0,16.0
    8.0,24.0,5.0,80.0
    """
    _checks.instance(rate, "rate", Rate, "a rate, such as fit_piecewise returns")
    if edges is None and isinstance(rate, PiecewiseRate):
        cuts, means = rate.edges, rate.rates
    else:
        cuts = _default_edges(rate) if edges is None else _checks.edges(edges)
        means = np.diff(rate.integral(cuts)).clip(min=0) / np.diff(cuts)
    unit = rate.unit
    header = f"start_{unit},end_{unit},rate_per_{unit}" if unit else "start,end,rate"
    return f"{header},expected\n" + _lines("", [cuts[:-1], cuts[1:], means, means * np.diff(cuts)])


def _default_edges(rate: Rate) -> Array:
    start, end = rate.window
    if rate.unit not in _HOURS or not 4 <= (end - start) * _HOURS[rate.unit] <= 168:
        return np.linspace(start, end, 97)
    step = 0.25 / _HOURS[rate.unit]
    inner = step * np.arange(np.floor(start / step + 1e-6) + 1, np.ceil(end / step - 1e-6))
    return np.concatenate([[start], inner, [end]])


def write_arrivals(data: ArrivalData, path: "str | os.PathLike[str]") -> Path:
    """Write arrivals with a row for each, or counts with a row for each interval.

    `time` is within the period, `clock` runs on through the periods, and `gap` is the time on that
    clock since the previous arrival, or since 0. Durations (headed `stay` if they include the
    wait), mean durations, waits, who gave up, the stretches observed and the reader's doubts have
    columns if there are any.

    Parameters
    ----------
    data
        Observed or generated arrivals.
    path
        The CSV file to write, whole or not at all. `arrivals_csv` gives the text instead.

    Returns
    -------
    pathlib.Path
        The file, which `read_arrivals` reads back.

    Examples
    --------
    >>> path = iu.write_arrivals(iu.ArrivalData.from_times([[9.5, 14.0], [8.0]]), "arrivals.csv")
    >>> iu.read_arrivals(path).totals.tolist()
    [2, 1]
    """
    return write_text(path, _arrival_lines(data))


def arrivals_csv(data: ArrivalData) -> str:
    """The text that `write_arrivals` writes, for the same `data`.

    Examples
    --------
    >>> print(iu.arrivals_csv(iu.ArrivalData.from_counts([[3, 5]], [0, 12, 24])))
    period,label,start_h,end_h,count
    1,,0.0,12.0,3
    1,,12.0,24.0,5
    """
    return "".join(_arrival_lines(data))


def _arrival_lines(data: ArrivalData) -> Iterator[str]:
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as generate returns")
    if data.times is not None and data.total == 0:
        raise InputError("There are no arrivals to write. Generate more periods.")
    labels = data.labels or ("",) * data.n_periods
    leads = [f"{number},{_text(label)}," for number, label in enumerate(labels, start=1)]
    header, tails = headings(data.unit, counts=data.times is None), [""] * data.n_periods
    own = _of_each_row(data)
    header[5:5] = own
    if data.observed is not None:
        header.append(with_unit("observed", data.unit))
        tails = [f",{_text(stretches_text(each))}" for each in data.observed]
    # Only the first row holds the doubts, without their advice on reading the original file.
    doubts = BETWEEN_DOUBTS.join(map(cause_of, data.doubts))
    last = f",{_text(doubts)}\n" if doubts else "\n"
    yield ",".join(header + ["doubts"] * bool(doubts)) + "\n"
    first = 0
    for lead, columns, tail in zip(leads, _columns(data), tails, strict=True):
        size = len(columns[0])
        columns += [each[first : first + size] for each in own.values()]
        if not size and tail:
            columns = [np.array([np.nan])] * len(columns)
        if data.times is not None:
            tail = f",{float(data.window[0])!r},{float(data.window[1])!r},{data.n_periods}{tail}"
        lines = _lines(lead, columns, tail + "," * bool(doubts))
        if doubts and lines:
            lines, last = lines.replace(",\n", last, 1), ",\n"
        first += size
        yield lines


def _columns(data: ArrivalData) -> Iterator[list[np.ndarray]]:
    """For each period, the start, end and count of its intervals, or its times, clock and gaps."""
    if data.edges is not None:
        yield from ([data.edges[:-1], data.edges[1:], row] for row in data.counts(data.edges))
    previous = 0.0
    for i, times in enumerate(data.times or ()):
        clock = times + i * data.cycle
        yield [times, clock, np.diff(clock, prepend=clock.min(initial=previous))]
        previous = clock[-1] if len(times) else previous


def _of_each_row(data: ArrivalData) -> dict[str, np.ndarray]:
    durations, by_period = data.arrival_durations, data.period_durations
    if durations is None and by_period and list(map(len, by_period)) == data.totals.tolist():
        durations = np.concatenate(by_period)
    columns = {
        with_unit("stay" if data.whole_stays else "duration", data.unit): durations,
        with_unit("mean_duration", data.unit): data.mean_durations,
        with_unit("wait", data.unit): data.waits,
        "abandoned": None if data.abandoned is None else data.abandoned.astype(int),
    }
    return {name: values.ravel() for name, values in columns.items() if values is not None}


def _lines(lead: str, columns: list[np.ndarray], tail: str = "") -> str:
    rows = zip(*(map(repr, column.tolist()) for column in columns), strict=True)
    return "".join(f"{lead}{','.join(row).replace('nan', '')}{tail}\n" for row in rows)


def _text(label: str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula."""
    safe = _FORMULA.sub("'", " ".join(label.split()))
    return '"' + safe.replace('"', '""') + '"' if re.search('[",;|]', safe) else safe
