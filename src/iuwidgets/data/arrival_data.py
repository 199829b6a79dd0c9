"""Observed arrivals over repeated periods, as times or as counts."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array
from ..errors import InputError
from .observed import Stretches, checked_stretches, time_within
from .questions import Origin, Question, counted, listed, several
from .units import SECONDS, clock_label, iso_date, rounding_step

_EACH_PERIOD = (
    "times",
    "recorded_counts",
    "period_durations",
    "mean_durations",
    "observed",
    "labels",
)
_EACH_ARRIVAL = "arrival_durations", "waits", "abandoned"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ArrivalData:
    """Arrivals in several independent periods (usually days) that share one window.

    Build it with `from_times`, `from_counts` or `read_arrivals`.

    Attributes
    ----------
    window
        The start and end of observation in each period.
    times
        One sorted array for each period, or None if only counts were recorded.
    edges, recorded_counts
        The recording intervals and their counts (periods × intervals), or None for times.
    observed
        For each period, the stretches that were watched, as rows of start and end. None if the
        whole window always was.
    durations
        Service times to fit to, in the unit of the arrivals, or None. One that was rounded down
        to zero stands here as a quarter of `resolution`, the middle of what it may have been.
    period_durations
        The same service times in one array for each period, or None if they have no periods.
    arrival_durations, waits, abandoned
        Each arrival's service time as recorded, its time in the queue, and whether it gave up, in
        the order of `np.concatenate(times)`; or None. NaN is unknown, or never served.
    whole_stays
        Whether the durations run from arrival to departure, and so include the wait.
    mean_durations
        With counts, the mean service time in each recording interval (periods × intervals, NaN
        where it is unknown), as in a call centre's interval report; or None.
    resolution
        The step that the durations were rounded to, or None.
    unit
        The time unit for labels: "h", "min", "s", or "" when it is not known.
    cycle
        The time from one period's start to the next: 24 for days in hours.
    labels
        A name for each period, such as its date, or None.
    notes, warnings
        What was read, and what to beware of, in sentences.
    doubts
        The warnings about something that the reader had to assume and that could change an
        answer. `select` keeps them, and `study` repeats them.
    questions
        What would let more be read, such as the unit of a column that looks like a duration.
    origin
        The file's `name`, `columns`, `duration_columns` and `sheets`, and the columns `used`; or
        None if the data were not read from a table.

    Examples
    --------
    >>> data = iu.ArrivalData.from_times([[9.5, 14.25], [8.0]])
    >>> data.n_periods, data.total
    (2, 3)
    >>> data.counts([0, 12, 24]).tolist()
    [[1, 1], [1, 0]]
    """

    window: tuple[float, float]
    cycle: float
    unit: str
    times: tuple[Array, ...] | None = None
    edges: Array | None = None
    recorded_counts: NDArray[np.int64] | None = None
    durations: Array | None = None
    period_durations: tuple[Array, ...] | None = None
    arrival_durations: Array | None = None
    waits: Array | None = None
    abandoned: NDArray[np.bool_] | None = None
    whole_stays: bool = False
    mean_durations: Array | None = None
    resolution: float | None = None
    observed: Stretches | None = None
    labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    origin: Origin | None = None

    @classmethod
    def from_times(
        cls,
        times: Iterable[ArrayLike],
        window: tuple[float, float] = (0, 24),
        *,
        durations: ArrayLike | Iterable[ArrayLike] | None = None,
        waits: ArrayLike | Iterable[ArrayLike] | None = None,
        abandoned: ArrayLike | Iterable[ArrayLike] | None = None,
        whole_stays: bool = False,
        resolution: float | None = None,
        observed: Iterable[ArrayLike] | None = None,
        unit: str | None = None,
        dates: Any = None,
    ) -> "ArrivalData":
        """Data from one array of arrival times for each observed period.

        Parameters
        ----------
        times
            One array for each period, in any order. For counts, use `from_counts`.
        window
            The start and end of observation in each period.
        durations
            A flat sample of service times, or one array for each period with a value for each
            arrival. Such values are sorted with their times, and NaN marks an unknown one.
        waits, abandoned
            Each arrival's time in the queue and whether it gave up, by period or end to end.
        whole_stays
            Whether the durations include the waits.
        resolution
            The step that the durations were rounded to.
        observed
            For each period, the (start, end) stretches that were watched, if not the whole window.
        unit
            "h", "min", "s" or "". Left out, it is hours for the window (0, 24) or (0, 168).
        dates
            The date of each period, or that of the first if they follow one another.

        Returns
        -------
        ArrivalData

        Examples
        --------
        >>> data = iu.ArrivalData.from_times([[9.5], [8.0]], (8, 17), dates="2024-04-01")
        >>> data.labels
        ('2024-04-01', '2024-04-02')
        """
        start, end = window = _checks.window(window)
        periods, orders = [], []
        for number, period in enumerate(several(times), start=1):
            if not isinstance(period, Iterable) or isinstance(period, str):
                raise InputError(
                    "times must hold one array for each period. For a single period, pass [times]."
                )
            given = _checks.array(period, f"The times of period {number}")
            orders.append(np.argsort(given, kind="stable"))
            ordered = _frozen(given[orders[-1]])
            if len(ordered) and (ordered[0] < start or ordered[-1] > end):
                stray = ordered[0] if ordered[0] < start else ordered[-1]
                raise InputError(
                    f"Period {number} has an arrival at {stray:g}, outside the window "
                    f"{start:g} to {end:g}. Pass a window that holds every arrival."
                )
            periods.append(ordered)
        if not periods:
            raise InputError("times holds no periods. Give at least one array of times.")
        step = None if resolution is None else _checks.number(resolution, "resolution", above=0)
        each, own = None, None
        if _is_nested(durations):
            each = _aligned(durations, "durations", orders)
            parts = np.split(each, np.cumsum([len(order) for order in orders])[:-1])
            own = tuple(for_fitting(part, step) for part in parts)
            durations = np.concatenate(own) if any(map(len, own)) else None
        left = None if abandoned is None else _aligned(abandoned, "abandoned", orders)
        if left is not None and not np.isin(left, (0, 1)).all():
            raise InputError("abandoned must be True or False for each arrival.")
        return cls(
            window=window,
            cycle=end - start,
            unit=time_unit(unit, window),
            times=tuple(periods),
            durations=_durations(durations),
            period_durations=None if durations is None else own,
            arrival_durations=each,
            waits=None if waits is None else _aligned(waits, "waits", orders),
            abandoned=None if left is None else _frozen(left > 0),
            whole_stays=bool(whole_stays),
            resolution=step,
            observed=checked_stretches(observed, window, periods),
        )._on(dates)

    @classmethod
    def from_counts(
        cls,
        counts: ArrayLike,
        edges: ArrayLike,
        *,
        durations: ArrayLike | None = None,
        mean_durations: ArrayLike | None = None,
        observed: Iterable[ArrayLike] | None = None,
        unit: str | None = None,
        dates: Any = None,
    ) -> "ArrivalData":
        """Data from a table of counts.

        Parameters
        ----------
        counts
            Whole numbers, periods × intervals. For arrival times, use `from_times`.
        edges
            Where the intervals begin and end.
        durations
            A flat sample of service times.
        mean_durations
            The mean service time behind each count, or NaN, as in an interval report.
        observed, unit, dates
            As in `from_times`.

        Returns
        -------
        ArrivalData

        Examples
        --------
        >>> iu.ArrivalData.from_counts([[3, 5], [4, 8]], [8, 12, 16]).totals.tolist()
        [8, 12]
        """
        edges = _checks.edges(edges)
        table = _checks.array(counts, "counts (periods × intervals)", ndim=2, negative=False)
        if len(table) == 0 or table.shape[1] != len(edges) - 1:
            raise InputError(
                f"counts is {table.shape[0]} × {table.shape[1]}, but needs at least one row, and "
                f"one column for each of the {len(edges) - 1} intervals between the edges."
            )
        if (table % 1).any():
            raise InputError(
                f"counts must be whole numbers, but holds {table[table % 1 > 0][0]:g}. "
                "For given rates use PiecewiseRate."
            )
        if table.sum() > 2**53:
            raise InputError(f"counts holds {table.max():g}, which is too large to be a count.")
        window = float(edges[0]), float(edges[-1])
        data = cls(
            window=window,
            cycle=window[1] - window[0],
            unit=time_unit(unit, window),
            edges=edges,
            recorded_counts=_frozen(table.astype(np.int64)),
            durations=_durations(durations),
            mean_durations=None if mean_durations is None else _means(mean_durations, table),
            observed=checked_stretches(observed, window, [np.empty(0)] * len(table)),
        )
        if len(odd := np.argwhere(table * (data.exposure(edges) == 0))):
            raise InputError(
                f"Period {odd[0, 0] + 1} has a count from {edges[odd[0, 1]]:g}, when it was not "
                "observed. Make that count 0, or correct observed."
            )
        return data._on(dates)

    def _on(self, dates: Any) -> "ArrivalData":
        """The data with these dates, or on the days or weeks that run on from one date."""
        if dates is None:
            return self
        labels, days = [iso_date(each) for each in several(dates)], 7 if self.cycle > 24 else 1
        if len(labels) == 1 and labels[0]:
            labels = list(map(str, np.datetime64(labels[0]) + days * np.arange(self.n_periods)))
        if len(labels) != self.n_periods or not all(labels) or self.unit not in ("h", ""):
            raise InputError(
                f"dates needs times in hours, and a first date such as '2024-03-31' or one for "
                f"each of the {self.n_periods:,} periods."
            )
        return replace(self, labels=tuple(map(str, labels)), unit="h", cycle=24.0 * days)

    @property
    def n_periods(self) -> int:
        """The number of periods."""
        return len(self.totals if self.times is None else self.times)

    @property
    def totals(self) -> NDArray[np.int64]:
        """The number of arrivals in each period."""
        if self.recorded_counts is not None:
            return self.recorded_counts.sum(axis=1)
        return np.array([len(period) for period in self.times or ()], dtype=np.int64)

    @property
    def total(self) -> int:
        """The number of arrivals in all the periods."""
        return int(self.totals.sum())

    @property
    def dates(self) -> tuple[datetime.date, ...] | None:
        """The date on which each period begins, or None if the periods have no dates."""
        if not self.labels or any(iso_date(label) != label for label in self.labels):
            return None
        return tuple(map(datetime.date.fromisoformat, self.labels))

    @property
    def time_resolution(self) -> float | None:
        """How finely the arrivals are timed, or None if they are exact.

        For counts it is the width of the recording interval of the median arrival, which is 24
        hours for daily totals. For times it is the step that they were rounded to.
        """
        if self.edges is not None:
            widths, counts = np.diff(self.edges), self.counts(self.edges).sum(axis=0)
            order = np.argsort(widths)
            return float(widths[order][counts[order].cumsum().searchsorted(counts.sum() / 2)])
        if not self.unit:
            return None
        hour = 3600 / SECONDS[self.unit]
        step = rounding_step(np.concatenate(self.times or ()) / hour)
        return step and step * hour

    def exposure(self, edges: ArrayLike) -> Array:
        """The time that was watched between the edges.

        Parameters
        ----------
        edges
            Where the intervals begin and end.

        Returns
        -------
        numpy.ndarray
            Periods × intervals. Dividing `counts` by it gives rates.
        """
        edges = _checks.edges(edges)
        if self.observed is None:
            return np.tile(np.diff(edges.clip(*self.window)), (self.n_periods, 1))
        return np.array([time_within(stretches, edges) for stretches in self.observed])

    def counts(self, edges: ArrayLike) -> NDArray[np.int64]:
        """The number of arrivals between the edges.

        Parameters
        ----------
        edges
            Where the intervals begin and end, within the window. An interval holds its start but
            not its end, unless the window or a watched stretch ends there too. Edges that would
            split a recorded count are refused.

        Returns
        -------
        numpy.ndarray
            Periods × intervals.
        """
        edges = _checks.edges(edges)
        start, end = self.window
        slack = 1e-9 * (end - start)
        if edges[0] < start - slack or edges[-1] > end + slack:
            raise InputError(
                f"The edges run from {edges[0]:g} to {edges[-1]:g}, but arrivals were observed "
                f"only from {start:g} to {end:g}. Keep the edges inside that window."
            )
        if self.times is not None:
            # The slack keeps an arrival at 0:20 on the right of an edge computed as 1/3.
            cuts = np.where(edges >= end - slack, np.inf, edges - slack / 1000)
            before = [period.searchsorted(cuts) for period in self.times]
            for i, stretches in enumerate(self.observed or ()):
                ends = stretches[:, 1]
                closing = ends.searchsorted(edges + slack) > ends.searchsorted(edges - slack)
                before[i][closing] = self.times[i].searchsorted(edges[closing] + slack)
            return np.diff(before).astype(np.int64)
        assert self.edges is not None
        assert self.recorded_counts is not None
        index = np.searchsorted(self.edges, edges - slack).clip(max=len(self.edges) - 1)
        split = np.abs(self.edges[index] - edges) > slack
        if split.any():
            after = index[split][0]
            raise InputError(
                f"An edge at {edges[split][0]:g} would split the count recorded from "
                f"{self.edges[after - 1]:g} to {self.edges[after]:g}. Move it to either end."
            )
        cumulative = np.pad(self.recorded_counts.cumsum(axis=1), ((0, 0), (1, 0)))
        return np.diff(cumulative[:, index], axis=1)

    def select(self, periods: ArrayLike, *, own_durations: bool = False) -> "ArrivalData":
        """Some of the periods, by their indices. To leave out dates, use `without`.

        Parameters
        ----------
        periods
            Indices from 0, in any order, and repeats allowed.
        own_durations
            Keep only these periods' service times in `durations`, and not all of them.

        Returns
        -------
        ArrivalData
            With the same `doubts`, but no `notes` or `warnings`.
        """
        try:
            index = np.atleast_1d(np.arange(self.n_periods)[np.asarray(periods)])
        except IndexError:
            index = np.empty(0, dtype=int)
        if index.ndim != 1 or len(index) == 0:
            raise InputError(
                f"periods must be one or more indices from 0 to {self.n_periods - 1}, "
                f"not {_checks.shown(periods)}."
            )
        chosen: dict[str, Any] = {"notes": (), "warnings": ()}
        cuts = np.append(0, self.totals.cumsum())
        for name, values in vars(self).items():
            if name in _EACH_PERIOD and values is not None:
                is_tuple = isinstance(values, tuple)
                chosen[name] = tuple(values[i] for i in index) if is_tuple else values[index]
            elif name in _EACH_ARRIVAL and values is not None:
                chosen[name] = _frozen(
                    np.concatenate([values[cuts[i] : cuts[i + 1]] for i in index])
                )
        if own_durations and self.durations is not None:
            if self.period_durations is None:
                raise InputError("These durations do not belong to periods. Omit own_durations.")
            chosen["durations"] = _durations(np.concatenate(chosen["period_durations"]))
        return replace(self, **chosen)

    def without(self, periods: Any) -> "ArrivalData":
        """The data without some periods, and without their durations.

        Parameters
        ----------
        periods
            A date or a label, or a list of them. To choose by index, use `select`.

        Returns
        -------
        ArrivalData
        """
        labels = self.labels or tuple(f"period {i + 1}" for i in range(self.n_periods))
        given = map(str, several(periods))
        unwanted = [text if text in labels else iso_date(text) or text for text in given]
        if unknown := [text for text in unwanted if text not in labels]:
            raise InputError(
                f"No period is {_checks.shown(unknown[0])}. They are {listed(labels)}."
            )
        kept = [i for i, label in enumerate(labels) if label not in unwanted]
        if not kept:
            raise InputError("That leaves out every period. Keep at least one.")
        data = self.select(kept, own_durations=self.period_durations is not None)
        return replace(data, notes=(f"Left out {listed(unwanted)}.",) if unwanted else ())

    def __repr__(self) -> str:
        periods = counted(self.n_periods, "period")
        window = f"{self.window[0]:g} to {self.window[1]:g} {self.unit}".rstrip()
        if self.cycle == 24 < self.window[1]:
            window = " to ".join(clock_label(3600 * hours) for hours in self.window)
        form = "times" if self.edges is None else f"counts in {len(self.edges) - 1} intervals"
        durations = "" if self.durations is None else f", with {len(self.durations):,} durations"
        head = f"{self.total:,} arrivals in {periods}, {window}, as {form}{durations}"
        return "\n".join([head, *(f"  {note}" for note in (*self.notes, *self.warnings))])


def time_unit(unit: str | None, window: tuple[float, float]) -> str:
    """The unit for labels. Left out, it is hours for a day or a week, and otherwise unnamed."""
    if unit is None:
        return "h" if window in ((0, 24), (0, 168)) else ""
    return _checks.choice(unit, "unit", ("h", "min", "s", ""))


def for_fitting(durations: Array, resolution: float | None) -> Array:
    """The known durations, with those rounded to zero at the middle of what they may have been."""
    known = durations[~np.isnan(durations)]
    return _frozen(np.where(known == 0, (resolution or 0) / 4, known))


def _means(values: Any, counts: Array) -> Array:
    try:
        means = np.array(values, dtype=float)
    except (TypeError, ValueError):
        means = np.empty(0)
    if means.shape != counts.shape or (means < 0).any() or np.isinf(means).any():
        raise InputError("mean_durations needs a time of 0 or more, or NaN, for each count.")
    return _frozen(np.where((counts > 0) & (means > 0), means, np.nan))


def _frozen(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values


def _is_nested(values: Any) -> bool:
    listlike = isinstance(values, list | tuple) or getattr(values, "ndim", 0) > 1
    return (
        listlike
        and len(values) > 0
        and all(hasattr(v, "__len__") and not isinstance(v, str) for v in values)
    )


def _aligned(values: Any, name: str, orders: list[NDArray[np.intp]]) -> Array:
    """One value for each arrival, end to end, in the order of the sorted times."""
    sizes = [len(order) for order in orders]
    try:
        if not _is_nested(values):
            values = np.split(np.asarray(values), np.cumsum(sizes)[:-1])
        parts = [np.asarray(part).astype(float, casting="same_kind") for part in values]
    except (TypeError, ValueError, IndexError):
        parts = []
    if [part.shape for part in parts] != [(size,) for size in sizes]:
        raise InputError(f"{name} needs one number for each of the {sum(sizes):,} arrivals.")
    flat = np.concatenate([part[order] for part, order in zip(parts, orders, strict=True)])
    _checks.array(flat[~np.isnan(flat)], name, negative=False)
    return _frozen(flat)


def _durations(durations: Any) -> Array | None:
    return None if durations is None else _checks.array(durations, "durations", negative=False)
