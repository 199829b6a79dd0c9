"""The M(t)/G/s(t) queue."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from .._notes import Note, Option
from ..errors import InputError
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from . import _carry_over
from ._demand import Demand
from ._jobs import MOST_OUTPUTS, draw_key
from ._layout import Shifts, Tally
from ._queue_job import QueueJob, coupled, warn
from .schedule import MOST_SERVERS, Schedule, check_served, repeating, until_served

STARTS = ("empty", "carry_over")
MEASURES = {
    "mean_wait": ("Mean wait", "time"),
    "late_fraction": ("Late fraction", "fraction"),
    "mean_in_system": ("Mean number in system", "count"),
    "mean_in_queue": ("Mean number in queue", "count"),
    "abandon_fraction": ("Fraction who give up", "fraction"),
}
ALL_MEASURES = MEASURES | {
    "blocked_fraction": ("Fraction turned away", "fraction")
}  # with capacity


@dataclass(frozen=True, eq=False, repr=False)
class Queue:
    """One period of a first-come, first-served queue with Poisson arrivals.

    It reads the inputs `arrivals` (a rate) and `service` (a distribution, or one for each time of
    arrival). If they are there, it also reads `busyness`, a factor on each period's rate, and
    `patience`, the longest that a customer will wait. A service starts once fewer than s(t) are
    in progress, so when staffing drops a busy server first finishes the call.

    Parameters
    ----------
    servers
        A number, `math.inf`, or a `Schedule`.
    measure
        "mean_wait", "late_fraction" or "abandon_fraction", over the period's customers (0 if
        there are none); or "mean_in_system" or "mean_in_queue", time averages over the window.
        Someone who gives up has waited for as long as they stayed. With a `capacity` there is also
        "blocked_fraction", the share of all arrivals who are turned away. Those do not count as
        customers in any other measure.
    threshold
        For "late_fraction", the wait beyond which a customer is late, in the study's time unit.
        The default of 0 counts everyone who has to wait.
    start
        "empty" opens with nobody there, and keeps the last staffed shift until all are served.
        "carry_over" gives a typical period in an unbroken run of them, with the shifts repeating.
        Each replication has a warm-up of its own, so replications are independent.
    capacity
        The most people in the system, waiting or being served. Anyone who finds it full is lost.
        Equal to `servers`, it leaves no waiting room, as in Erlang's loss system.

    Notes
    -----
    - Any input with another name gets a `DataWarning`. Day factors are independent.
    - Someone who gives up is late only if the time that they stayed passed the threshold.
    - In a shift with no servers, customers wait for the next staffed one. With an empty start,
      arrivals after the last staffed shift are refused. Under carry-over the rate and shifts
      repeat every `rate.cycle`, and the last shift stays until the first is back.
    - The whole waits of those who remain at closing count, but time averages stop there.
    - Under carry-over, more work than the servers can do is an `InputError` unless people give up
      or are turned away. If only some resamples or design points are so, it is a `DataWarning`,
      and their outputs are too low.
    - A period with no arrivals gives 0, with a warning if that is over 1% of periods. A negative
      draw is taken as 0, with a warning if that is over 0.1% of draws.
    - These are refused before anything runs: over 2 million customers in a replication with its
      warm-up, or 10 million on the busiest possible day; over 10,000 periods of warm-up; over
      200,000 million customers in a run.
    - The loop is compiled on first use, in about ten seconds, and then cached on disk.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 100], [2]), service=iu.Distribution("exponential", 1)
    ... )
    >>> lines = iu.Queue(2, "blocked_fraction", capacity=2)
    >>> round(float(iu.simulate(lines, inputs, 1000, rng=1).mean()), 1)  # Erlang B
    0.4
    """

    servers: float | Schedule
    measure: str = "mean_wait"
    _: KW_ONLY
    threshold: float = 0.0
    start: str = "empty"
    capacity: float = math.inf

    def __post_init__(self) -> None:
        if not isinstance(self.servers, numbers.Real | Schedule):
            raise InputError(
                "servers must be a number, math.inf or Schedule(edges, servers), "
                f"not {_checks.shown(self.servers)}."
            )
        if not isinstance(self.servers, Schedule) and self.servers != math.inf:
            _checks.whole(self.servers, "servers", at_most=MOST_SERVERS)
        _checks.choice(self.measure, "measure", ALL_MEASURES)
        _checks.choice(self.start, "start", STARTS)
        if self.capacity is None or self.capacity == math.inf:
            object.__setattr__(self, "capacity", math.inf)
            if self.measure not in MEASURES:
                message = "Nobody is turned away unless the system has a limit. Use {option}."
                raise InputError(Note("no_capacity", message, option=Option("capacity")))
        else:
            _checks.whole(self.capacity, "capacity")
        threshold = _checks.number(self.threshold, "threshold", at_least=0)
        if threshold and self.measure != "late_fraction":
            options = {"threshold": Option("threshold"), "late": Option("measure", "late_fraction")}
            raise InputError(Note("threshold", "{threshold} is only for {late}.", **options))

    @property
    def label(self) -> str:
        """The output's name, for a chart."""
        if self.measure == "late_fraction" and not self.threshold:
            return "Fraction who wait"
        return ALL_MEASURES[self.measure][0]

    @property
    def unit_kind(self) -> str:
        """What the output is: a "time" in the study's unit, a "fraction" or a "count"."""
        return ALL_MEASURES[self.measure][1]

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the most that the output can be."""
        return 0.0, 1.0 if self.unit_kind == "fraction" else math.inf

    def __call__(self, inputs: Inputs, rng: Seed = None) -> float:
        """The output of one replication."""
        return float(self.batch(inputs, 1, rng)[0])

    def batch(self, inputs: Inputs, replications: int, rng: Seed = None) -> Array:
        """The outputs of independent replications, in this thread."""
        replications = _checks.whole(replications, "replications", at_most=MOST_OUTPUTS)
        job = replace(_prepared(self, Demand.of(inputs)), key=draw_key(rng))
        job.check_work(replications)
        warn(job.notes)
        starts = range(0, replications, job.step)
        return np.concatenate([job(r, min(job.step, replications - r))[0] for r in starts])

    def load(self, inputs: Inputs) -> float:
        """The work that arrives in a period, as a share of the servers' time on duty.

        Under carry-over, a queue that nobody leaves has a typical period if this is below 1.
        """
        demand = Demand.of(inputs)
        start, end = demand.rate.window
        edges = np.array([start, start + demand.rate.cycle if self._carries else end])
        shifts = self._shifts([demand.rate])
        if shifts.servers.max() > MOST_SERVERS:
            return 0.0
        capacity = float(_carry_over.server_time(shifts, edges)[0])
        return float(demand.customers @ demand.means) / capacity if capacity else math.inf

    def notes(self, inputs: Inputs) -> tuple[str, ...]:
        """The conventions that shape the output for these inputs, in sentences."""
        demand = Demand.of(inputs)
        notes = demand.cautions(self.measure)
        if self._carries:
            shifts = self._shifts([demand.rate])
            if _carry_over.is_overloaded(demand, shifts):
                notes.append(_carry_over.OVERLOADED)
            elif not _carry_over.warm_up(demand, shifts)[1]:
                notes.append(_carry_over.UNSETTLED)
            return tuple(notes)
        length = demand.rate.window[1] - demand.rate.window[0]
        if demand.means.max() > length / 20:
            quieter = (
                "The queue starts each period empty. Stays are long, so it is quieter at first "
                "than a system that carries its customers over, as {option} does."
            )
            notes.append(Note("empty start", quieter, option=Option("start", "carry_over")))
        servers = self.servers.mean if isinstance(self.servers, Schedule) else self.servers
        nobody_leaves = not demand.patience and self.capacity == math.inf
        if nobody_leaves and demand.customers @ (demand.means / length).clip(max=1) > servers:
            overload = (
                "More work arrives than the servers can do in a period, and the last shift stays "
                "until it is done. Check that the rate and the service share one time unit."
            )
            notes.append(Note("overload", overload))
        return tuple(notes)

    @property
    def _carries(self) -> bool:
        return self.start == "carry_over"

    def _shifts(self, rates: Sequence[Rate]) -> Shifts:
        if self._carries:
            shifts = repeating(self.servers, rates[0].window, rates[0].cycle)
        else:
            for rate in rates if isinstance(self.servers, Schedule) else ():
                check_served(self.servers, rate.window, rate.integral)  # type: ignore[arg-type]
            shifts = until_served(self.servers)
        return shifts._replace(capacity=float(self.capacity))

    def _tally(self, window: tuple[float, float]) -> Tally:
        measure, edges = list(ALL_MEASURES).index(self.measure), np.array(window, dtype=float)
        return Tally(measure, float(self.threshold), edges, False, np.empty((0, 0)))

    def _check_capacity(self, points: Iterable[Demand]) -> None:
        """Refuse a run in which no point has a typical period. If only some have none, it warns."""
        if self._carries and all(
            _carry_over.is_overloaded(point, self._shifts([point.rate])) for point in points
        ):
            remedy = (
                f"{_carry_over.OVERLOADED} Add servers, let people give up with 'patience', or use "
                "{option}; and check that the rate and the service share one time unit."
            )
            raise InputError(Note("no typical period", remedy, option=Option("start", "empty")))

    def __repr__(self) -> str:
        if isinstance(self.servers, Schedule):
            servers = Schedule.__repr__(self.servers).removeprefix("Schedule: ")
        elif self.servers == math.inf:
            servers = "infinitely many servers"
        else:
            servers = f"{int(self.servers):,} server{'s' * int(self.servers != 1)}"
        late = f" (waits over {self.threshold:.4g})" if self.threshold else ""
        carried = ", carrying customers over" * self._carries
        room = f" and room for {self.capacity:,.0f}" * (self.capacity < math.inf)
        return f"Queue with {servers}{room}{carried}, measuring {self.label.lower()}{late}"


def is_plain(queue: Queue) -> bool:
    """Whether it runs as a `Queue` does, which a subclass may not."""
    return type(queue).__call__ is Queue.__call__ and type(queue).batch is Queue.batch


@lru_cache(maxsize=2)
def _prepared(queue: Queue, demand: Demand) -> QueueJob:
    """Kept for a model that wraps a `Queue`, and so calls it once for each replication."""
    queue._check_capacity([demand])
    return coupled(queue, [demand], 0)[0]


def warm_up() -> None:
    """Compile the queue's loops, or load them from the cache, so that no later run has to."""
    from . import _kernel  # noqa: F401
