"""One replication of a queue, customer by customer."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array, Seed
from ..core import queue as core
from ..inputs.inputs import Inputs
from ._demand import Demand
from ._jobs import draw_key, point_key
from ._layout import Shifts
from ._queue_job import warn
from .profiles import built_in
from .queue import Queue, _prepared
from .schedule import MOST_SERVERS


@dataclass(frozen=True, eq=False, repr=False)
class QueueTrace:
    """One period's customers in order of arrival, from `trace_queue`.

    Under carry-over they include any who are still there when the period opens.

    Attributes
    ----------
    model, window, unit
        The queue, the period's start and end, and its time unit.
    arrivals, waits, leaves
        When each one came, how long they waited, and when they finished or gave up.
    gave_up
        Whether they left without service.
    output
        The period's value of the model's measure.
    blocked
        The arrival times of those who found the system full. They are in no other array.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 8], [20]), service=iu.Distribution("constant", 0.25)
    ... )
    >>> trace = iu.trace_queue(iu.Queue(2, capacity=5), inputs, rng=1)
    >>> int(trace.in_service(4)), int(trace.waiting(trace.blocked[0]))
    (2, 3)
    """

    model: Queue
    window: tuple[float, float]
    unit: str
    arrivals: Array
    waits: Array
    leaves: Array
    gave_up: NDArray[np.bool_]
    output: float
    _shifts: Shifts
    blocked: Array = field(default_factory=lambda: np.empty(0))

    @property
    def starts(self) -> Array:
        """When each service began, or NaN for someone who gave up."""
        return np.where(self.gave_up, np.nan, self.arrivals + self.waits)

    def servers(self, t: ArrayLike) -> Any:
        """The number on duty at t."""
        ends, servers, cycle, _ = self._shifts
        t = _checks.array(t, "t", ndim=None)
        if cycle:
            t = t - cycle * np.floor((t - self.window[0]) / cycle)
        on_duty = servers[np.searchsorted(ends[:-1], t, side="right")]
        return np.where(on_duty > MOST_SERVERS, np.inf, on_duty)[()]

    def waiting(self, t: ArrayLike) -> Any:
        """The number in the line at t."""
        return _between(self.arrivals, self.arrivals + self.waits, t)

    def in_service(self, t: ArrayLike) -> Any:
        """The number being served at t."""
        return _between(self.starts[~self.gave_up], self.leaves[~self.gave_up], t)

    def __repr__(self) -> str:
        return (
            f"One period of a queue: {len(self.arrivals):,} customers, of whom "
            f"{np.count_nonzero(self.waits):,} waited and {self.gave_up.sum():,} gave up. "
            + f"Another {len(self.blocked):,} were turned away. " * bool(len(self.blocked))
            + f"{self.model.label}: {self.output:.4g}"
        )


def trace_queue(model: Queue, inputs: Inputs, *, rng: Seed = None) -> QueueTrace:
    """Simulate one period of a queue, and keep what happened to each customer.

    Parameters
    ----------
    model, inputs
        A `Queue` and its inputs.
    rng
        A seed or a Generator. The period is the first that `simulate` runs for the same seed.

    Returns
    -------
    QueueTrace
        `iu.plot` draws it.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 8], [20]), service=iu.Distribution("exponential", 0.1)
    ... )
    >>> trace = iu.trace_queue(iu.Queue(3), inputs, rng=1)
    >>> bool(np.isclose(trace.output, trace.waits.mean()))
    True
    """
    model, demand = built_in(model, "A trace"), Demand.of(inputs)
    job = replace(_prepared(model, demand), key=point_key(draw_key(rng), 0))
    warn(job.notes)
    # The compiled loop only draws the customers, all of them. The core's plain queue serves them.
    *drawn, kept = replace(job, shifts=job.shifts._replace(capacity=math.inf)).run(0, 1)[2]
    arrivals, services, patience = (each[kept] for each in drawn)
    shifts = core.repeating(*job.shifts[:3], first=-math.ceil(job.arrivals.warm_up))
    offered = core.offered_waits(arrivals, services, patience, shifts, model.capacity)
    waits, gave_up = np.minimum(offered, patience), offered > patience
    stays, window = waits + np.where(gave_up, 0, services), demand.rate.window
    (total,), (size,) = tally(model, arrivals, waits, gave_up, stays, np.array(window))
    seen = (arrivals + stays >= window[0]) & (waits != core.BLOCKED)
    blocked = arrivals[(arrivals >= window[0]) & (waits == core.BLOCKED)]
    customers = arrivals[seen], waits[seen], (arrivals + stays)[seen], gave_up[seen]
    output = float(total / (size or 1))
    return QueueTrace(model, window, demand.rate.unit, *customers, output, job.shifts, blocked)


def tally(
    model: Queue, arrivals: Array, waits: Array, gave_up: Any, stays: Array, edges: Array
) -> tuple[Array, Array]:
    """The measure's total in each interval, and its customers or its length. NaN is unknown."""
    admitted = waits != core.BLOCKED
    if model.measure == "blocked_fraction":
        return core.by_arrival(arrivals, 1.0 - admitted, edges), np.histogram(arrivals, edges)[0]
    arrivals, waits, gave_up, stays = (each[admitted] for each in (arrivals, waits, gave_up, stays))
    if model.unit_kind == "count":
        stays = stays if model.measure == "mean_in_system" else waits
        return core.time_spent(arrivals, np.nan_to_num(stays), edges), np.diff(edges)
    values = {"mean_wait": waits, "late_fraction": waits > model.threshold}.get(
        model.measure, gave_up
    )
    known = ~np.isnan(waits) | (model.measure == "abandon_fraction")
    totals = core.by_arrival(arrivals[known], values[known].astype(float), edges)
    return totals, core.by_arrival(arrivals, known.astype(float), edges)


def _between(entries: Array, exits: Array, t: ArrayLike) -> Any:
    t = _checks.array(t, "t", ndim=None)
    return np.sort(entries).searchsorted(t, "right") - np.sort(exits).searchsorted(t, "right")
