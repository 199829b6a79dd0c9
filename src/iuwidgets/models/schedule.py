"""How many servers are on duty through the period."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..data.units import clock_label
from ..errors import InputError
from ._layout import Shifts

MOST_SERVERS = 1_000_000_000
_UNLIMITED = 2**40


class Schedule:
    """The number of servers on duty in each shift of the period.

    Call it with a time to get the servers then. `staffing`, `staff_to_load` and `staff_for` work
    one out, and `read_roster` and `roster_from_text` read one.

    Parameters
    ----------
    edges
        The times at which shifts begin and end, in the study's unit. In a night, 01:00 is 25.
    servers
        The servers from `edges[j]` to `edges[j + 1]`: a whole number from 0, or `math.inf`.

    Examples
    --------
    >>> roster = iu.Schedule([8, 12, 18], [3, 5])
    >>> int(roster(13)), roster.server_hours
    (5, 42.0)
    """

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
            f"{shifts} shift{'s' * (shifts != 1)} from {_span(self.edges)}"
        )


def on_the_clock(window: ArrayLike) -> bool:
    """Whether times from the first to the last could be the hours of one day or one night."""
    start, end = np.asarray(window)[[0, -1]]
    return bool(0 <= start <= 24 and end - start <= 24)


def clock_names(edges: ArrayLike) -> list[str] | None:
    """Edges as clock times, if they lie within 24 hours and on whole minutes."""
    minutes = 60 * np.asarray(edges)
    whole = on_the_clock(edges) and np.allclose(minutes, minutes.round(), rtol=0)
    return [clock_label(60 * each) for each in minutes] if whole else None


def _span(edges: Any) -> str:
    """From the first edge to the last, in clock times if that is past midnight."""
    ends = np.unique([edges[0], edges[-1]])
    night = 24 < ends[-1] <= 48 and clock_names(ends - 24 * (len(ends) == 1))
    return " to ".join(night or [f"{end:g}" for end in ends])


def _turn(window: tuple[float, float]) -> float:
    """When the roster's day begins: at midnight, or midway between one night and the next."""
    return (sum(window) - 24) / 2 if window[1] > 24 and on_the_clock(window) else 0.0


def from_shifts(
    starts: Array, ends: Array, servers: Array, window: tuple[float, float]
) -> Schedule:
    """Shifts added up. In a day or a week they go round the clock, into the window's own hours."""
    turn, cycle = _turn(window), 168 if window == (0, 168) else 24 * on_the_clock(window)
    ends = ends + 24 * ((ends <= starts) & bool(cycle))
    if (ends <= starts).any():
        raise InputError("A shift of the roster ends before it starts. Give its start first.")
    if (
        cycle
        and starts.max() <= max(cycle, window[1], turn + cycle)
        and (ends - starts).max() <= cycle
    ):
        # Each shift is laid down a cycle earlier and later too, and all are cut to one cycle.
        copies = cycle * np.array([[-1], [0], [1]])
        starts, ends = ((each + copies).clip(turn, turn + cycle).ravel() for each in (starts, ends))
        servers = np.tile(servers, 3)
    staffed = (servers > 0) & (starts < ends)
    if not (staffed & (starts < window[1]) & (ends > window[0])).any():
        raise InputError(f"The roster has no servers from {_span(window)}. Staff those hours.")
    limits = min(starts[staffed].min(), window[0]), max(ends[staffed].max(), window[1])
    edges = np.unique(np.r_[starts, ends, window].clip(*limits))
    on_duty = (starts[:, None] <= edges[:-1]) & (edges[:-1] < ends[:, None])
    return Schedule(edges, np.broadcast_to(servers[:, None], on_duty.shape).sum(0, where=on_duty))


def from_starts(starts: Array, servers: Array, window: tuple[float, float]) -> Schedule:
    """Servers that hold from each start to the next. In a whole day the last goes round."""
    starts = starts + 24 * ((starts >= 0) & (starts < _turn(window)))
    order = np.argsort(starts)
    starts, servers, length = starts[order], servers[order], window[1] - window[0]
    whole = length == 24 or window == (0, 168)
    if not np.diff(starts).all():
        raise InputError("The roster gives the same start twice. Give each shift its end too.")
    if (starts[0] > window[0] and not whole) or starts[-1] > max(window[1], _turn(window) + 24):
        said = f"The roster starts at {_span(starts[:1])} and runs to {_span(starts[-1:])}"
        raise InputError(f"{said}, but the period is {_span(window)}.")
    ends = np.append(starts[1:], starts[0] + length if whole else window[1])
    kept = ends > starts
    return from_shifts(starts[kept], ends[kept], servers[kept], window)


def in_window(schedule: Schedule, window: tuple[float, float]) -> Schedule:
    """A calendar day's roster turned round to a night's window, or the reverse. Others stay."""
    edges, window = schedule.edges, (window[0], window[1])
    if not (on_the_clock(edges) and on_the_clock(window)) or (edges[-1] > 24) == (window[1] > 24):
        return schedule
    return from_shifts(edges[:-1], edges[1:], schedule.servers, window)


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
            f"The shifts run from {_span(edges)}, but arrivals from {_span(window)}. Cover the "
            "whole window, in the same time unit."
        )
