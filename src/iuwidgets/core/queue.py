"""The first-come, first-served queue with s(t) servers, one customer at a time."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

import numpy as np

from .types import Array

Shifts = Iterator[tuple[float, float]]
BLOCKED = -1.0  # stands for the wait of someone who is turned away


def offered_waits(
    arrivals: Array, services: Array, patience: Array, shifts: Shifts, capacity: float = np.inf
) -> Array:
    """How long each customer must wait for a server (after Kiefer and Wolfowitz 1955).

    A service starts once everyone earlier has left the line and fewer than s(t) services are in
    progress. `shifts` gives each shift's end and its servers. A customer who is offered a wait
    beyond their patience gives up, and takes no server. One who finds `capacity` people in the
    system, waiting or being served, is `BLOCKED`.
    """
    finishes: list[float] = []
    departures: list[float] = []
    waits = np.full(len(arrivals), BLOCKED)
    now = shift_end = -np.inf
    for i, arrival in enumerate(arrivals):
        while departures and departures[0] <= arrival:
            heappop(departures)
        if len(departures) >= capacity:
            continue
        now = max(now, arrival)
        while True:
            while shift_end <= now:
                shift_end, servers = next(shifts)
            while finishes and finishes[0] <= now:
                heappop(finishes)
            if len(finishes) < servers:
                break
            now = min(finishes[0], shift_end) if finishes else shift_end
        waits[i] = now - arrival
        if served := waits[i] <= patience[i]:
            heappush(finishes, now + services[i])
        if capacity < np.inf:
            heappush(departures, now + services[i] if served else arrival + patience[i])
    return waits


def repeating(ends: Array, servers: Array, cycle: float, first: int = 0) -> Shifts:
    """One period's shifts over and over, from period number `first`."""
    return (
        (k * cycle + end, s) for k in count(first) for end, s in zip(ends, servers, strict=True)
    )


def by_arrival(arrivals: Array, values: Array, edges: Array) -> Array:
    """The sum of the values of the customers who arrive in each interval."""
    return np.histogram(arrivals, edges, weights=values)[0]


def pooled_mean(totals: Array, sizes: Array) -> tuple[Array, Array]:
    """Σ totals / Σ sizes down each column of independent periods, and its standard error."""
    n, mean = len(totals), totals.sum(axis=0) / sizes.sum(axis=0)
    return mean, np.sqrt(((totals - mean * sizes) ** 2).sum(axis=0) * n / (n - 1)) / sizes.sum(
        axis=0
    )


def time_spent(arrivals: Array, stays: Array, edges: Array) -> Array:
    """∫ N(t) dt over each interval, where N(t) counts those who have come and not yet gone."""

    def since(times: Array) -> Array:
        """Σ (t − time)⁺ at each edge t."""
        passed = np.searchsorted(times := np.sort(times), edges)
        return passed * edges - np.append(0, np.cumsum(times))[passed]

    return np.diff(since(arrivals) - since(arrivals + stays)).clip(min=0)
