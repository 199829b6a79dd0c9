"""How many servers are on duty through the period."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..errors import InputError
from ._layout import Shifts

MOST_SERVERS = 1_000_000_000
_UNLIMITED = 2**40


class Schedule:
    """`servers[j]` servers are on duty from `edges[j]` to `edges[j + 1]`. It may be `math.inf`."""

    def __init__(self, edges: ArrayLike, servers: ArrayLike) -> None:
        self.edges = _checks.edges(edges)
        unlimited = np.array(servers, dtype=object) == math.inf
        if np.any(unlimited):
            servers = np.where(unlimited, 1, np.array(servers, dtype=object))
        given = _checks.array(servers, "servers", negative=False)
        if len(given) != len(self.edges) - 1:
            raise InputError(
                f"servers needs one number for each of the {len(self.edges) - 1} shifts between "
                f"the edges, not {len(given)}."
            )
        self.servers = np.array(
            [_checks.whole(each, "servers", at_least=0, at_most=MOST_SERVERS) for each in given]
        )
        if np.any(unlimited):
            self.servers = np.where(unlimited, math.inf, self.servers)
        self.servers.flags.writeable = False
        if not self.servers.any():
            raise InputError("The schedule has no servers at any time. Staff at least one shift.")

    def __call__(self, t: ArrayLike) -> Any:
        """The servers on duty at t. The first and last shifts reach beyond the edges."""
        t = _checks.array(t, "t", ndim=None)
        return self.servers[np.searchsorted(self.edges[1:-1], t, side="right")]

    @property
    def mean(self) -> float:
        """The time average of the number of servers."""
        return float(np.average(self.servers, weights=np.diff(self.edges)))

    @property
    def server_hours(self) -> float:
        """The time on duty of all the servers together, in the study's time unit."""
        return float(self.servers @ np.diff(self.edges))

    def __repr__(self) -> str:
        least, most, shifts = self.servers.min(), self.servers.max(), len(self.servers)
        size = f"{most:,.0f}" if least == most else f"{least:,.0f} to {most:,.0f}"
        size = size.replace("inf", "infinitely many")
        return (
            f"Schedule: {size} server{'s' * int(most != 1)} (mean {self.mean:.4g}) in "
            f"{shifts} shift{'s' * (shifts != 1)} from {self.edges[0]:g} to {self.edges[-1]:g}"
        )


def until_served(servers: float | Schedule) -> Shifts:
    """The shifts of one period on its own: the last staffed one never ends."""
    if not isinstance(servers, Schedule):
        return _shifts([np.inf], [servers], 0)
    staffed = int(np.flatnonzero(servers.servers)[-1]) + 1
    return _shifts([*servers.edges[1:staffed], np.inf], servers.servers[:staffed], 0)


def repeating(servers: float | Schedule, window: tuple[float, float], cycle: float) -> Shifts:
    """The shifts of one cycle from the window's start. The last stays until the first is back."""
    if not isinstance(servers, Schedule):
        return until_served(servers)
    check_covers(servers.edges, window)
    start, again = window[0], max(servers.edges[-1], servers.edges[0] + cycle)
    changes = np.concatenate([servers.edges, servers.edges + cycle, [start, start + cycle]])
    edges = np.unique(changes.clip(start, start + cycle))
    middles = (edges[:-1] + edges[1:]) / 2
    on_duty = servers(np.where(middles < again, middles, middles - cycle))
    if not on_duty.any():
        raise InputError("The schedule has no servers within the period. Staff at least one shift.")
    return _shifts(edges[1:], on_duty, cycle)


def _shifts(ends: ArrayLike, servers: ArrayLike, cycle: float) -> Shifts:
    on_duty = np.minimum(np.array(servers, dtype=float), _UNLIMITED).astype(np.int64)
    return Shifts(np.array(ends, dtype=float), on_duty, float(cycle))


def check_served(
    schedule: Schedule, window: tuple[float, float], arrived_by: Callable[[Array], Array]
) -> None:
    """Refuse arrivals after the last staffed shift, given the number arrived by each time."""
    check_covers(schedule.edges, window)
    if schedule.servers[-1]:
        return
    closing = schedule.edges[np.flatnonzero(schedule.servers)[-1] + 1]
    before, total = arrived_by(np.clip([closing, np.inf], *window))
    if total - before > 1e-9 * total:
        raise InputError(
            f"The schedule has no servers after {closing:g}, but about {total - before:.3g} "
            "customers arrive after that and would never be served. Staff the last shift, "
            "or end the rate's window there."
        )


def check_covers(edges: Array, window: tuple[float, float]) -> None:
    start, end = window
    slack = 1e-9 * (end - start)
    if edges[0] > start + slack or edges[-1] < end - slack:
        raise InputError(
            f"The shifts run from {edges[0]:g} to {edges[-1]:g}, but arrivals from {start:g} to "
            f"{end:g}. Cover the whole window, in the same time unit."
        )
