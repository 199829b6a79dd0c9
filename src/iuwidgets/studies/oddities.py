"""Days and intervals that stand far apart from the rest of a log."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..core.outliers import surprise, usual_counts
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import clock
from ..inputs.busyness import expected_totals, weekdays_of
from ._wording import amount, period_word

_FEWEST_DAYS, _SURPRISE = 4, 6
_INTERVAL_RATIO, _DAY_RATIO = 2, 1.5


@dataclass(frozen=True, kw_only=True)
class Oddity:
    """A period, or an `interval` of it, with `count` arrivals where `expected` would be usual.

    `label` is what `leave_out` takes, `period` its index, and `estimate_without` the study's
    answer with that period left out. `sentence` says all that in words.

    A half-hour is odd if its count is over twice, or under half, what its day and time would
    usually bring, and is six robust standard deviations from that. For a day's total the ratio is
    1.5. What is usual for its weekday is not odd. This needs four periods.
    """

    label: str
    period: int
    interval: tuple[float, float] | None
    count: int
    expected: float
    sentence: str
    estimate_without: float = math.nan


def find_oddities(data: ArrivalData) -> list[Oddity]:
    """At most one for each period that was watched throughout, the furthest from usual first."""
    days = whole_periods(data)
    if len(days) < _FEWEST_DAYS:
        return []
    edges = clock.grid(data, 48 * clock.days_spanned(data))
    counts = data.counts(edges)[days].astype(float)
    usual, odd = _judge(counts)
    if data.dates is not None:
        # What happens every Saturday is not odd.
        weekdays = weekdays_of(data)[days]
        for alike in weekdays == np.unique(weekdays)[:, None]:
            if 3 <= alike.sum() < len(days):
                usual[alike], also = _judge(counts[alike])
                odd[alike] &= also
    counts = np.column_stack([counts, counts.sum(axis=1)])
    sizes = abs(np.sqrt(counts) - np.sqrt(usual)) * odd
    found = []
    for row in np.argsort(-sizes.max(axis=1))[: odd.any(axis=1).sum()]:
        first = last = int(sizes[row].argmax())
        whole = first == len(edges) - 1
        alike = odd[row, :-1] & ((counts > usual)[row, :-1] == (counts > usual)[row, first])
        while not whole and first > 0 and alike[first - 1]:
            first -= 1
        while last + 1 < len(alike) and alike[last + 1]:
            last += 1
        count, expected = (table[row, first : last + 1].sum() for table in (counts, usual))
        interval = None if whole else (float(edges[first]), float(edges[last + 1]))
        found.append(_oddity(data, int(days[row]), interval, int(count), float(expected)))
    return found


def whole_periods(data: ArrivalData) -> NDArray[np.intp]:
    """Those that were watched for nearly all of a period's arrivals."""
    if data.observed is None:
        return np.arange(data.n_periods)
    edges = clock.grid(data, 24 * clock.days_spanned(data))
    rates = data.counts(edges).sum(axis=0) / data.exposure(edges).sum(axis=0).clip(1e-300)
    return np.flatnonzero(expected_totals(data) >= 0.97 * rates @ np.diff(edges))


def whole_days(data: ArrivalData) -> ArrivalData:
    """The data of those periods alone."""
    if data.observed is None:
        return data
    if not len(whole := whole_periods(data)):
        raise InputError("No period was watched throughout, so there is none to replay.")
    return replace(data.select(whole), observed=None)


def _judge(counts: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The usual counts and which are odd, with the periods' totals as a last column."""
    totals = counts.sum(axis=1)
    usual = np.column_stack([usual_counts(counts), np.full(len(totals), np.median(totals))])
    counts = np.column_stack([counts, totals])
    ratio = np.append(np.full(counts.shape[1] - 1, _INTERVAL_RATIO), _DAY_RATIO)
    far = (counts > ratio * usual) | (ratio * counts < usual)
    return usual, far & (abs(surprise(counts, usual)) > _SURPRISE)


def _oddity(
    data: ArrivalData, period: int, interval: tuple[float, float] | None, count: int, usual: float
) -> Oddity:
    label = data.labels[period] if data.labels else f"period {period + 1}"
    when = f"in the whole {period_word(data)}"
    if interval is not None:
        when = "from " + " to ".join(clock.time_names(np.array(interval), data.unit, data.cycle))
    return Oddity(
        label=label,
        period=period,
        interval=interval,
        count=count,
        expected=usual,
        sentence=f"On {label} there were {count:,} arrivals {when}, where about "
        f"{amount(round(usual))} would be usual.",
    )
