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
from ..data.layout.exported import headings, stretches_text, with_unit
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

    `edges` are a piecewise-constant rate's own by default. For a curve they make intervals of a
    quarter of an hour, or 96 equal ones, and each has the same area as the curve.
    """
    return write_text(path, [rates_csv(rate, edges=edges)])


def rates_csv(rate: Rate, *, edges: ArrayLike | None = None) -> str:
    """The text that `write_rates` writes."""
    if not isinstance(rate, Rate):
        raise InputError(
            f"rate must be a rate, such as fit_piecewise returns, not {type(rate).__name__}."
        )
    if edges is None and isinstance(rate, PiecewiseRate):
        cuts, means = rate.edges, rate.rates
    else:
        cuts = _default_edges(rate) if edges is None else _checks.edges(edges)
        means = np.diff(rate.integral(cuts)).clip(min=0) / np.diff(cuts)
    unit = rate.unit
    header = [with_unit("start", unit), with_unit("end", unit), f"rate_per_{unit}", "expected"]
    if not unit:
        header[2] = "rate"
    return ",".join(header) + "\n" + _lines("", [cuts[:-1], cuts[1:], means, means * np.diff(cuts)])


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
    clock since the previous arrival, or since 0. Durations, waits, who gave up and the stretches
    observed have columns if they are known. `read_arrivals` reads the file back.
    """
    return write_text(path, _arrival_lines(data))


def arrivals_csv(data: ArrivalData) -> str:
    """The text that `write_arrivals` writes."""
    return "".join(_arrival_lines(data))


def _arrival_lines(data: ArrivalData) -> Iterator[str]:
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as generate returns")
    if data.times is not None and data.total == 0:
        raise InputError("There are no arrivals to write. Generate more periods.")
    labels = data.labels or ("",) * data.n_periods
    leads = [f"{number},{_text(label)}," for number, label in enumerate(labels, start=1)]
    header = headings(data.unit, counts=data.times is None)
    tails = [""] * data.n_periods
    if data.observed is not None:
        header.append(with_unit("observed", data.unit))
        tails = [f",{_text(stretches_text(each))}" for each in data.observed]
    if data.times is None:
        assert data.edges is not None
        assert data.recorded_counts is not None
        yield ",".join(header) + "\n"
        for lead, counts, tail in zip(leads, data.recorded_counts, tails, strict=True):
            yield _lines(lead, [data.edges[:-1], data.edges[1:], counts], tail)
        return
    own = _of_each_arrival(data)
    header[5:5] = own
    yield ",".join(header) + "\n"
    shared = f",{float(data.window[0])!r},{float(data.window[1])!r},{data.n_periods}"
    previous, first = 0.0, 0
    for i, times in enumerate(data.times):
        clock = times + i * data.cycle
        gaps = np.diff(clock, prepend=min(previous, clock.min(initial=previous)))
        columns = [times, clock, gaps, *(each[first : first + len(times)] for each in own.values())]
        if len(times):
            previous, first = clock[-1], first + len(times)
        elif tails[i]:
            columns = [np.array([np.nan])] * len(columns)
        yield _lines(leads[i], columns, shared + tails[i])


def _of_each_arrival(data: ArrivalData) -> dict[str, np.ndarray]:
    durations, by_period = data.arrival_durations, data.period_durations
    if durations is None and by_period and list(map(len, by_period)) == data.totals.tolist():
        durations = np.concatenate(by_period)
    columns = {
        with_unit("duration", data.unit): durations,
        with_unit("wait", data.unit): data.waits,
        "abandoned": None if data.abandoned is None else data.abandoned.astype(int),
    }
    return {name: values for name, values in columns.items() if values is not None}


def _lines(lead: str, columns: list[np.ndarray], tail: str = "") -> str:
    rows = zip(*(map(repr, column.tolist()) for column in columns), strict=True)
    return "".join(f"{lead}{','.join(row).replace('nan', '')}{tail}\n" for row in rows)


def _text(label: str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula."""
    safe = _FORMULA.sub("'", " ".join(label.split()))
    return '"' + safe.replace('"', '""') + '"' if re.search('[",;|]', safe) else safe
