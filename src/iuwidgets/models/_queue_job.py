"""A queue and its inputs, laid out as the arrays that the compiled loops read."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from .._checks import Array
from ..arrivals.base_process import check_size
from ..arrivals.majorisers import Majoriser, tight
from ..core.cubics import area, maximum
from ..errors import DataWarning, InputError
from ..inputs.piecewise import PiecewiseRate
from ..inputs.rate import Rate
from . import _carry_over, _quantiles
from ._demand import Demand
from ._jobs import Job, caller_level
from ._layout import Arrivals, Shifts, Tables, Tally
from ._shaped_days import ShapedDays

MOST_IN_A_PERIOD = 2_000_000
MOST_IN_A_RUN = 200_000_000_000
_CUSTOMERS_A_TASK = 1_000_000

Group = TypeVar("Group", bound=tuple[Any, ...])


class Servers(Protocol):
    """What a job needs of a `Queue`."""

    @property
    def start(self) -> str: ...
    @property
    def measure(self) -> str: ...
    def _shifts(self, rates: Sequence[Rate]) -> Shifts: ...
    def _tally(self, window: tuple[float, float]) -> Tally: ...


@dataclass(eq=False, repr=False, kw_only=True)
class QueueJob(Job):
    """Points that thin the same candidates. It gives a row of outputs for each.

    With `by_interval`, a point's rows are instead its intervals' totals and then their sizes.
    """

    arrivals: Arrivals
    inputs: tuple[Tables, Tables, Tables]
    shifts: Shifts
    tally: Tally
    candidates: float
    notes: tuple[str, ...]
    by_interval: bool = False
    days: ShapedDays | None = None
    places: Sequence[int] = ()  # This job's points among those of `days`.
    strata: int = 1

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy sent to another process may have become writeable."""
        vars(self).update(state)
        self.lock()

    def lock(self) -> "QueueJob":
        for group in (self.arrivals, *self.inputs, self.shifts, self.tally):
            read_only(group)
        return self

    def run(self, first: int, count: int) -> tuple[Array, Array, tuple[Any, ...]]:
        from ._kernel import replicate

        key, arrivals = np.uint64(self.key), self.arrivals
        if self.days is not None:
            periods = math.ceil(arrivals.warm_up) + 1
            kinds = self.days.kinds(self.key, first, count, periods, self.strata)
            # The candidates cover every job's points, so that all the jobs have the same ones.
            own, peaks = kinds.take(self.places, axis=1), self.days.peaks[kinds].max(axis=1)
            arrivals = read_only(arrivals._replace(shapes=self.days.table, kinds=own, peaks=peaks))
        return replicate(key, first, count, arrivals, self.inputs, self.shifts, self.tally)

    def __call__(self, first: int, count: int) -> Array:
        sums, observed, _ = self.run(first, count)
        if self.by_interval:
            return sums.reshape(count, -1).T
        means = sums[:, :, 0, 0] / np.maximum(sums[:, :, 1, 0], 1e-300)  # 0 with no customers.
        return (np.hstack([means, observed]) if self.tally.observing else means).T

    def observing(self, scores: Array) -> "QueueJob":
        """This one point's job, also reporting its counts by piece and its sums of scores."""
        rows = list(range(1 + len(self.arrivals.ceiling) + len(scores)))
        tally = self.tally._replace(observing=True, scores=np.ascontiguousarray(scores))
        return replace(self, rows=rows, tally=tally).lock()

    def split_at(self, edges: Array) -> "QueueJob":
        """The same job, reporting each interval between the edges."""
        size = 2 * (len(edges) - 1)
        rows = [point * size + k for point in self.rows for k in range(size)]
        step = min(self.step, max(_CUSTOMERS_A_TASK // len(rows), 1))
        tally = self.tally._replace(edges=np.array(edges, dtype=float))
        return replace(self, rows=rows, step=step, tally=tally, by_interval=True).lock()

    def check_work(self, runs: int) -> None:
        check_size(runs * self.candidates, "customers in all", MOST_IN_A_RUN)


def coupled(
    queue: Servers, points: Sequence[Demand], key: int, pulse: Callable[[], None] = lambda: None
) -> list[QueueJob]:
    """Jobs that share one majoriser and one key, and so one stream of candidates.

    `pulse` is called often while they are laid out, so that it can stop a long preparation.
    """
    rate, carried = points[0].rate, queue.start == "carry_over"
    if len({(point.rate.window, carried and point.rate.cycle) for point in points}) > 1:
        raise InputError("Common random numbers need the same window and cycle at every point.")
    majoriser, cubics, days = _majorised(points)
    check_size(majoriser.area, "customers in each replication", MOST_IN_A_PERIOD)
    shifts, tally = queue._shifts([point.rate for point in points]), queue._tally(rate.window)
    kinds: dict[Demand, list[int]] = {}  # The points that differ only in their rates.
    for p, point in enumerate(points):
        kinds.setdefault(replace(point, rate=rate), []).append(p)
    ends = np.unique(np.concatenate([kind.block_ends for kind in kinds]))
    areas = area(cubics.reshape(-1, 4), np.tile(np.diff(majoriser.edges), len(points)))
    totals = areas.reshape(len(points), -1).sum(axis=1)
    busiest, notes, warm_ups = np.zeros(len(_quantiles.PROBABILITIES)), [], []
    for kind, alike in kinds.items():
        pulse()
        factors = _quantiles.quantiles(kind.random_factor, _quantiles.PROBABILITIES)
        np.maximum(busiest, factors, out=busiest)
        notes += kind.cautions(queue.measure, totals[alike].min())
    for point in points:
        pulse()
        length, settled = _carry_over.warm_up(point, shifts) if carried else (0.0, True)
        notes += [_carry_over.UNSETTLED] * (not settled)
        warm_ups.append(length)
    lengths = _carry_over.shared(warm_ups)
    groups: dict[float, list[int]] = {}
    for p in _by_service(kinds):
        groups.setdefault(lengths[p], []).append(p)
    if max(warm_ups) > _carry_over.MOST_PERIODS:
        raise InputError(
            f"Stays are so long that a warm-up needs {max(warm_ups):.3g} periods, and the limit is "
            f"{_carry_over.MOST_PERIODS:,}. Check the time unit of the service times."
        )
    peaks = np.ones(1) if days is None else days.peaks
    most = majoriser.area * busiest[-1] * peaks.max()
    check_size(most, "customers on the busiest day", 5 * MOST_IN_A_PERIOD)
    jobs = []
    for warm_up, alike in groups.items():
        candidates = majoriser.area * (1 + warm_up) * busiest[len(busiest) // 2] * peaks.mean()
        check_size(candidates, "customers in each replication", MOST_IN_A_PERIOD)
        size = max(int(_CUSTOMERS_A_TASK / (candidates + (1 + warm_up) * len(cubics[0]) + 11)), 1)
        for rows in (alike[at : at + size] for at in range(0, len(alike), size)):
            steps = majoriser.edges, majoriser.starts, cubics[rows]
            job = QueueJob(
                rows=rows,
                key=key,
                step=max(size // len(rows), 1),
                arrivals=Arrivals(*steps, busiest, float(rate.cycle), warm_up),
                inputs=_tables([points[p] for p in rows], ends, pulse),
                shifts=shifts,
                tally=tally,
                candidates=candidates,
                notes=tuple(dict.fromkeys(notes)),
                days=days,
                places=rows,
            )
            jobs.append(job.lock())
    return jobs


def _majorised(points: Sequence[Demand]) -> tuple[Majoriser, Array, ShapedDays | None]:
    """Steps above every point's rate, those rates' cubics on them, and any shapes of their days."""
    rates, shapes = [point.rate for point in points], [point.shapes for point in points]
    if not any(shapes):
        return *tight(*rates), None
    cuts = np.concatenate([rates[0].window, *(each.edges for each in shapes if each)])
    cuts = np.unique(cuts.clip(*rates[0].window))
    steps, cubics = tight(*rates, PiecewiseRate(cuts, np.zeros(len(cuts) - 1)))
    days = ShapedDays(shapes, steps.edges)
    cubics = cubics[:-1] * days.scales[:, :, None]
    heights = maximum(cubics.reshape(-1, 4), np.tile(np.diff(steps.edges), len(points)))
    return (
        Majoriser(steps.edges, heights.reshape(len(points), -1).max(axis=0).clip(0)),
        cubics,
        days,
    )


def _by_service(kinds: dict[Demand, list[int]]) -> list[int]:
    """The points, in an order in which neighbours with the same service tables share the draws."""
    sharing: dict[object, list[int]] = {}
    for kind, alike in kinds.items():
        sharing.setdefault(tuple(map(_quantiles.identity, kind.blocks)), []).extend(alike)
    return [p for alike in sharing.values() for p in alike]


def _tables(
    points: Sequence[Demand], ends: Array, pulse: Callable[[], None]
) -> tuple[Tables, Tables, Tables]:
    blocks = [each.blocks_until(ends) for each in points]
    impatient = any(each.patience for each in points)
    patience = [[each.patience or np.inf] * impatient for each in points]
    return (
        _quantiles.pooled([[each.random_factor] for each in points], [np.inf], pulse),
        _quantiles.pooled(blocks, ends, pulse),
        _quantiles.pooled(patience, [np.inf] * impatient, pulse),
    )


def read_only(group: Group) -> Group:
    """Lock a group's arrays, as the compiled loops' signatures ask."""
    for each in group:
        if isinstance(each, np.ndarray):
            each.flags.writeable = False
    return group


def warn(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(note, DataWarning, stacklevel=caller_level())
