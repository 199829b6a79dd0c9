"""A typical period in an unbroken run: the repeating shifts, and the warm-up before the period."""

import math
from collections.abc import Sequence

import numpy as np

from .._checks import Array
from .._notes import Note
from ..core.warm_up import memory
from . import _quantiles
from ._demand import Demand
from ._layout import Shifts
from .schedule import MOST_SERVERS

OVERLOADED = Note(
    "overload",
    "More work arrives than the servers can do, so the line grows from one period to the next "
    "and no period is typical.",
)
UNSETTLED = (
    "At some of the inputs simulated, the work is close to or beyond what the servers can do. "
    "The line then takes longer to settle than the warm-up, or never does, so those outputs "
    "understate it."
)
_STEPS = 96
_Z = 3.5
_LONGEST = 1 - 1e-5
_BACKLOG_PERIODS, _BACKLOG_CUSTOMERS = 30, 50_000
MOST_PERIODS = 10_000


def server_time(shifts: Shifts, edges: Array) -> Array:
    """The time on duty of all the servers together, between each pair of edges."""
    bounds = np.append(edges[0], shifts.ends).clip(edges[0], edges[-1])
    on_duty = np.append(0, np.cumsum(np.diff(bounds) * shifts.servers.clip(max=MOST_SERVERS)))
    return np.diff(np.interp(edges, bounds, on_duty))


def is_overloaded(demand: Demand, shifts: Shifts) -> bool:
    """Whether the work exceeds the capacity, counting those who finish a service after hours."""
    if demand.patience or shifts.capacity < np.inf or shifts.servers.max() > MOST_SERVERS:
        return False
    cycle = demand.rate.cycle
    capacity = server_time(shifts, demand.rate.window[0] + np.array([0, cycle]))[0]
    leaving = (shifts.servers - np.roll(shifts.servers, -1)).clip(min=0).sum()
    capacity = min(capacity + leaving * demand.means.max(), cycle * shifts.servers.max())
    work = demand.earlier_days[0] * demand.customers @ demand.means
    return bool(work >= capacity * (1 - 1e-9))


def warm_up(demand: Demand, shifts: Shifts) -> tuple[float, bool]:
    """The periods to simulate first, and whether they are enough for the line to settle.

    They cover the longest stays, and the longest backlog that is at all likely.
    """
    cycle = demand.rate.cycle
    edges = demand.rate.window[0] + np.linspace(0, cycle, _STEPS + 1)
    level, day_variance = demand.earlier_days
    arrivals = level * demand.arrivals(edges)
    stays = max(float(_quantiles.quantiles(each, _LONGEST)) for each in demand.blocks) / cycle
    if stays > MOST_PERIODS:
        return stays, False
    squares = demand.means**2 + [block.variance for block in demand.blocks]
    work, variance = demand.means @ arrivals, squares @ arrivals
    backlog = memory(work, variance, server_time(shifts, edges), day_variance, _Z)
    if demand.patience is not None:
        # Nobody is in the line for longer than their patience, but it takes a while to fill.
        usual, longest = _quantiles.quantiles(demand.patience, [0.5, _LONGEST])
        backlog = min(backlog, (longest + 15 * usual) / cycle)
    if shifts.capacity < np.inf:
        # A line with k places forgets its start within about k² services, and any closed hours.
        places = max(shifts.capacity - shifts.servers.min(), 0)
        service = demand.means.max() / server_time(shifts, edges).sum()
        backlog = min(backlog, stays + places**2 * service + (shifts.servers.min() == 0))
    most = min(max(_BACKLOG_PERIODS, _BACKLOG_CUSTOMERS / (arrivals.sum() + 1)), MOST_PERIODS / 2)
    # The rule is cautious: a third of it leaves a bias of about 1% in a mean wait.
    return _rounded(stays + min(backlog, most)), backlog <= 3 * most


def shared(lengths: Sequence[float]) -> list[float]:
    """One warm-up for all but the slowest points, so that they share every customer."""
    middle = float(np.median(lengths))
    usual = max(length for length in lengths if length <= max(2 * middle, 0.25))
    return [max(length, usual) for length in lengths]


def _rounded(periods: float) -> float:
    """Up to one of a few lengths, so that similar queues get the same."""
    step = 2.0 ** math.floor(math.log2(max(periods, 1 / 32)) - (periods > 1))
    return math.ceil(periods / step) * step
