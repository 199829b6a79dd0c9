"""The compiled loops of `Queue`. Importing this module compiles them, or loads them from disk.

`core.queue` is the plain form of the queue. Everything that they call is in this file, because
numba's cache notices changes to no other.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import register_jitable

from .._checks import Array
from ._compiling import compiled
from ._layout import Arrivals, Customers, Shifts, Tables, Tally

# The parts allocate nothing, so they need not count references to their arrays.
_compiled = register_jitable(error_model="numpy", fastmath={"contract"}, _nrt=False)

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_BRANCH = 2**40  # A stream's outputs from here on seed other streams.
_ONE = np.float64(1).view(np.uint64)
_ROOT_HALF = int(np.sqrt(0.5).view(np.int64))
_MEAN_WAIT, _LATE, _IN_SYSTEM, _IN_QUEUE, _GAVE_UP, _TURNED_AWAY = range(6)
_BLOCKED = -1.0
# The rows of `marks`, with a column for each candidate, and of `days`, with one for each period.
# A drawn quantity takes three: its uniform, that one's place in a table, and its value.
_TIME, _HEIGHT, _SERVICE, _PATIENCE = 0, 1, 2, 5
_TOP, _DAY = 0, 1
_EQUAL, _WEIGHTED = 1, 2


@_compiled
def _bits(stream: Any, n: int) -> Any:
    """The nth output of SplitMix64 (Steele, Lea and Flood 2014), which needs no earlier one."""
    z = stream + np.uint64(n + 1) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@_compiled
def _uniform(stream: Any, n: int) -> Any:
    """Strictly between 0 and 1. The bits become the fraction of a number from 1 to 2."""
    return np.uint64(_bits(stream, n) >> np.uint64(12) | _ONE).view(np.float64) - (1 - 2.0**-53)


@_compiled
def _uniforms(stream: Any, first: int, u: Array) -> None:
    """Every third number of the stream. Short loops such as this work on several at once."""
    for i in range(len(u)):
        u[i] = _uniform(stream, 3 * i + first)


@_compiled
def _log(x: float) -> Any:
    """log x = e log 2 + 2 artanh s, where x = 2ᵉ (1 + s) / (1 − s) and |s| < 0.172.

    Unlike a call to `math.log`, this lets the compiler work on several numbers at once.
    """
    bits = np.float64(x).view(np.int64)
    e = (bits - _ROOT_HALF) >> 52
    m = np.int64(bits - (e << 52)).view(np.float64)
    s = (m - 1) / (m + 1)
    z = s * s
    tail = 1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17 + z * (1 / 19))))
    series = 1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * tail))))
    return np.int32(e) * math.log(2) + 2 * s * series


@_compiled
def _position(u: float, tables: Tables) -> Any:
    """Where the quantile u lies in a table."""
    return (
        min(max(_log(u / (1 - u)), -tables.reach), tables.reach) + tables.reach
    ) * tables.density


@_compiled
def _interpolate(table: Array, position: float) -> float:
    """The cubic through the four entries around position + 1."""
    k = np.uint16(position)
    x = position - k
    a, b, c, d = table[k], table[k + 1], table[k + 2], table[k + 3]
    return b + x * (
        c - b + (x - 1) * ((a - 2 * b + c) / 2 + (x + 1) * (d - a + 3 * (b - c)) * (1 / 6))
    )


@_compiled
def _invert(tables: Tables, span: Any, u: Array, positions: Array, draws: Array) -> None:
    table = tables.values[span[0] : span[1]]
    if span[2] == _EQUAL:
        for i in range(len(draws)):
            draws[i] = max(table[np.uint64(u[i] * len(table))], 0.0)
    elif span[2] == _WEIGHTED:
        size = len(table) // 3
        for i in range(len(draws)):
            j = int(table[2 * size + int(u[i] * size)])
            while table[size + j] < u[i]:
                j += 1
            draws[i] = max(table[j], 0.0)
    else:
        for i in range(len(draws)):
            draws[i] = max(_interpolate(table, positions[i]), 0.0)


@_compiled
def _places(stream: Any, first: int, tables: Tables, u: Array, positions: Array) -> None:
    """Uniforms, and their places in a table."""
    _uniforms(stream, first, u)
    for i in range(len(u)):
        positions[i] = _position(u[i], tables)


@_compiled
def _period_stream(key: Any, replication: int, back: int) -> Any:
    """Each period has its own stream, so that it is the same after any warm-up."""
    stream = _bits(key, replication)
    return _bits(stream, _BRANCH + back) if back else stream


@_compiled
def _bounds(stream: Any, arrivals: Arrivals, busyness: Tables, r: int, back: int) -> Any:
    """A day factor that no point exceeds, and a count that its candidates never do.

    A Poisson count is beyond that with a probability below 1e-30.
    """
    position = _position(_uniform(_bits(stream, _BRANCH), 0), busyness)
    top, area = arrivals.busiest[int(position) + 2], 0.0
    if len(arrivals.shapes):
        top *= arrivals.peaks[r, back]
    edges, ceiling, start = arrivals.edges, arrivals.ceiling, _opening(arrivals, back)
    for piece in range(len(ceiling)):
        area += ceiling[piece] * max(edges[piece + 1] - max(edges[piece], start), 0.0)
    return top, int(top * area + 12 * math.sqrt(top * area) + 50)


@_compiled
def _opening(arrivals: Arrivals, back: int) -> float:
    """The time of day from which a period is simulated, which is late in the first of a warm-up."""
    return arrivals.edges[0] + max(back - arrivals.warm_up, 0.0) * arrivals.cycle


@_compiled
def _candidates(
    stream: Any, arrivals: Arrivals, top: float, back: int, firsts: Any, times: Array
) -> int:
    """Poisson arrivals at `top` times the steps. Each piece's are from `firsts[piece]` on."""
    edges, ceiling = arrivals.edges, arrivals.ceiling
    opening, offset = _opening(arrivals, back), back * arrivals.cycle
    _uniforms(stream, 0, times)
    for i in range(len(times)):
        times[i] = -_log(times[i])  # Rate-1 gaps, each replaced by its time below.
    n, level = 0, times[0]
    for piece in range(len(ceiling)):
        firsts[piece] = n
        start, rate = max(edges[piece], opening), top * ceiling[piece]
        area = rate * max(edges[piece + 1] - start, 0.0)
        start, spacing = start - offset, 1 / rate
        while level < area and n + 1 < len(times):
            times[np.uint64(n)] = start + level * spacing
            n += 1
            level += times[np.uint64(n)]
        level -= area
    firsts[len(ceiling)] = n
    return n


@_compiled
def _thin(
    arrivals: Arrivals, r: int, p: int, back: int, days: Array, firsts: Any, marks: Array, kept: Any
) -> int:
    """List a period's candidates that fall under point p's rate for that day."""
    share = days[_DAY + 2, back] / days[_TOP, back]
    n, cubics, times, heights = 0, arrivals.cubics[p], marks[_TIME], marks[_HEIGHT]
    for piece in range(len(cubics)):
        a, b, c, d = cubics[piece, 0], cubics[piece, 1], cubics[piece, 2], cubics[piece, 3]
        start, top = arrivals.edges[piece] - back * arrivals.cycle, arrivals.ceiling[piece] / share
        if len(arrivals.shapes):
            top /= arrivals.shapes[arrivals.kinds[r, p, back], piece]
        for i in range(np.uint64(firsts[piece]), np.uint64(firsts[piece + 1])):
            x = times[i] - start
            kept[np.uint64(n)] = i
            n += top * heights[i] < a + x * (b + x * (c + x * d))
    return n


@_compiled
def _draw(tables: Tables, p: int, cycle: float, firsts: Any, marks: Array, row: int) -> None:
    """Turn the uniforms in `marks[row]` into draws from point p's table for each time of day."""
    same = p > 0
    for block in range(len(tables.ends)):
        same = same and tables.spans[p, block, 0] == tables.spans[p - 1, block, 0]
    if same:  # The point before has left its draws in place.
        return
    for back in range(len(firsts)):
        a, last = firsts[back, 0], firsts[back, -1]
        for block in range(len(tables.ends)):
            b, end = last, tables.ends[block] - back * cycle
            if end < np.inf:
                b = a
                while b < last and marks[_TIME, b] < end:
                    b += 1
            u, positions, draws = marks[row, a:b], marks[row + 1, a:b], marks[row + 2, a:b]
            _invert(tables, tables.spans[p, block], u, positions, draws)
            a = b


@_compiled
def _sift(heap: Array, size: int, parent: int, value: float) -> None:
    """Put `value` in place of heap[parent] and restore the order. Two infinities must follow.

    It always goes to the bottom, because a branch that cannot be predicted costs more.
    """
    reached = parent + 1
    while 2 * reached <= size:
        child = min(2 * parent + 1, size)
        left, right = heap[np.uint64(child)], heap[np.uint64(child + 1)]
        least = min(left, right)
        heap[np.uint64(parent)], value = min(value, least), max(value, least)
        parent, reached = child + (right < left), 2 * reached
    heap[np.uint64(parent)] = value


@_compiled
def _serve(
    customers: Customers, shifts: Shifts, period: int, finishes: Array, waits: Array, places: Any
) -> None:
    """`core.queue.offered_waits`, with the shifts from period number `period` on.

    `finishes[:busy]` holds when the services started so far end. While there is room, a new one
    is just appended. When there is none, one sweep drops all those that have ended; if that
    frees few, the system is congested, and the list is kept as a heap until several customers in
    a row have found a server idle.

    `places` is a heap of when each place in the system comes free. With None there is no limit,
    and the loop is compiled without it.
    """
    times, services, patience, kept = customers
    ends, servers, cycle, _ = shifts
    now, shift, busy, calm = -np.inf, 0, 0, 0
    is_heap = False
    shift_end, on_duty = period * cycle + ends[0], servers[0]
    for i in range(len(kept)):
        k = kept[i]
        arrival = times[k]
        if places is not None:  # noqa: SIM102  The compiler drops only a test that stands alone.
            if places[0] > arrival:
                waits[i] = _BLOCKED
                continue
        now = max(now, arrival)
        while True:
            while now >= shift_end:
                shift += 1
                if shift == len(ends):
                    period, shift = period + 1, 0
                shift_end, on_duty = period * cycle + ends[shift], servers[shift]
            if busy < on_duty:
                if now > arrival and now - arrival > patience[k]:
                    break
                finishes[np.uint64(busy)] = now + services[k]
                busy += 1
                is_heap = False
                break
            if not is_heap:
                still = 0
                for j in range(busy):
                    finish = finishes[j]
                    finishes[np.uint64(still)] = finish
                    still += finish > now
                busy = still
                if busy < on_duty - (on_duty >> 6):
                    continue
                while busy < on_duty:
                    finishes[busy] = -np.inf
                    busy += 1
                finishes[busy] = finishes[busy + 1] = np.inf
                for parent in range(busy // 2 - 1, -1, -1):
                    _sift(finishes, busy, parent, finishes[parent])
                is_heap, calm = True, 0
            if finishes[0] >= shift_end:
                now = shift_end
            elif busy > on_duty:
                now = max(now, finishes[0])
                busy -= 1
                last, finishes[busy] = finishes[busy], np.inf
                if busy:
                    _sift(finishes, busy, 0, last)
            else:
                calm = calm + 1 if finishes[0] < now else 0
                now = max(now, finishes[0])
                if now - arrival <= patience[k]:
                    _sift(finishes, busy, 0, now + services[k])
                is_heap = calm < 4 + (busy >> 4)
                break
        waits[i] = now - arrival
        if places is not None:
            leaves = now + services[k] if waits[i] <= patience[k] else arrival + patience[k]
            _sift(places, len(places) - 2, 0, leaves)


@_compiled
def _admit(
    customers: Customers, shifts: Shifts, period: int, finishes: Array, waits: Array, places: Array
) -> None:
    """`_serve`, with the limit on the number in the system if it could be reached."""
    if shifts.capacity >= len(customers.kept):
        _serve(customers, shifts, period, finishes, waits, None)
        return
    size = int(shifts.capacity)
    for j in range(size + 2):
        places[j] = -np.inf if j < size else np.inf
    _serve(customers, shifts, period, finishes, waits, places[: size + 2])


@_compiled
def _drop_blocked(kept: Any, waits: Array) -> int:
    """Move those who got in to the front of both lists, and count them."""
    n = 0
    for i in range(len(kept)):
        kept[n], waits[n] = kept[i], waits[i]
        n += waits[i] != _BLOCKED
    return n


@_compiled
def _arrived_before(customers: Customers, t: float) -> int:
    low, high = 0, len(customers.kept)
    while low < high:
        middle = (low + high) >> 1
        if customers.times[customers.kept[middle]] < t:
            low = middle + 1
        else:
            high = middle
    return low


@_compiled
def _spill(leaves: float, j: int, edges: Array, totals: Array) -> None:
    """Add the rest of a stay to the intervals from j on."""
    while j < len(totals) and leaves > edges[j]:
        totals[j] += min(leaves, edges[j + 1]) - edges[j]
        j += 1


@_compiled
def _measure(customers: Customers, waits: Array, tally: Tally, totals: Array, sizes: Array) -> None:
    """Each interval's total, and its customers or its length, which divide it to give a mean."""
    times, services, patience, kept = customers
    measure, threshold, edges = tally.measure, tally.threshold, tally.edges
    first = 0
    for j in range(-1, len(totals)):  # Those who came before the first edge may still be there.
        end, total = edges[j + 1], 0.0
        last = _arrived_before(customers, end)
        if measure == _MEAN_WAIT:
            for i in range(np.uint64(first), np.uint64(last)):
                total += min(waits[i], patience[kept[i]])
        elif measure == _LATE:
            for i in range(np.uint64(first), np.uint64(last)):
                total += min(waits[i], patience[kept[i]]) > threshold
        elif measure == _GAVE_UP:
            for i in range(np.uint64(first), np.uint64(last)):
                total += waits[i] > patience[kept[i]]
        elif measure == _TURNED_AWAY:
            for i in range(np.uint64(first), np.uint64(last)):
                total += waits[i] == _BLOCKED
        else:
            for i in range(np.uint64(first), np.uint64(last)):
                k = kept[i]
                stay = waits[i] + services[k] * (measure == _IN_SYSTEM)
                leaves = times[k] + (stay if waits[i] <= patience[k] else patience[k])
                total += min(leaves, end) - times[k]
                if leaves > end:
                    _spill(leaves, j + 1, edges, totals)
        if j >= 0:
            totals[j] += total
            sizes[j] = end - edges[j] if measure in (_IN_SYSTEM, _IN_QUEUE) else last - first
        first = last


@_compiled
def _observe(kept: Any, firsts: Any, positions: Array, scores: Array, observed: Array) -> None:
    """The arrivals in each piece, and then the sums of their services' scores."""
    i, pieces = 0, len(firsts) - 1
    for piece in range(pieces):
        before = i
        while i < len(kept) and kept[i] < firsts[piece + 1]:
            i += 1
        observed[piece] = i - before
    for j in range(len(scores)):
        total, table = 0.0, scores[j]
        for i in range(len(kept)):
            total += _interpolate(table, positions[kept[i]])
        observed[pieces + j] = total


@_compiled
def _scatter(
    key: Any,
    first: int,
    r: int,
    arrivals: Arrivals,
    inputs: Any,
    firsts: Any,
    days: Array,
    marks: Array,
) -> None:
    """What all the points share: the candidates, and the uniforms of each one and of each day."""
    busyness, service, patience = inputs
    a = 0
    for back in range(len(firsts) - 1, -1, -1):
        stream = _period_stream(key, first + r, back)
        branch = _bits(stream, _BRANCH)
        days[_TOP, back], room = _bounds(stream, arrivals, busyness, r, back)
        days[_DAY, back] = _uniform(branch, 0)
        days[_DAY + 1, back] = _position(days[_DAY, back], busyness)
        times = marks[_TIME, a : a + room]
        b = a + _candidates(stream, arrivals, days[_TOP, back], back, firsts[back], times)
        for piece in range(firsts.shape[1]):
            firsts[back, piece] += a
        _uniforms(stream, 1, marks[_HEIGHT, a:b])
        _places(stream, 2, service, marks[_SERVICE, a:b], marks[_SERVICE + 1, a:b])
        if len(patience.ends):
            _places(branch, 1, patience, marks[_PATIENCE, a:b], marks[_PATIENCE + 1, a:b])
        a = b


def _replicate(
    key: Any, first: int, count: int, arrivals: Arrivals, inputs: Any, shifts: Shifts, tally: Tally
) -> tuple[Array, Array, Any]:
    """Replications from number `first` on, with all the points on the same candidates.

    `inputs` holds the `Tables` of busyness, service and patience. Returns `_measure`'s sums
    (replications × points × 2 × intervals), `_observe`'s, and the last customers simulated.
    """
    busyness, service, patience = inputs
    points, periods, room = len(arrivals.cubics), math.ceil(arrivals.warm_up) + 1, 0
    days_differ = arrivals.busiest[0] < arrivals.busiest[-1] or len(arrivals.shapes) > 0
    for r in range(count if days_differ else 1):
        needed = 0
        for back in range(periods):
            needed += _bounds(_period_stream(key, first + r, back), arrivals, busyness, r, back)[1]
        room = max(room, needed)
    marks, days = np.empty((8, room)), np.empty((4, periods))
    waits, finishes, places = np.empty(room), np.empty(room + 2), np.empty(room + 2)
    kept, firsts = np.empty(room, np.uint32), np.empty((periods, len(arrivals.edges)), np.int64)
    sums = np.zeros((count, points, 2, len(tally.edges) - 1))
    observed = np.empty((count, (len(arrivals.ceiling) + len(tally.scores)) * tally.observing))
    for i in range(room):
        marks[_PATIENCE + 2, i] = np.inf
    customers = Customers(marks[_TIME], marks[_SERVICE + 2], marks[_PATIENCE + 2], kept)
    for r in range(count):
        _scatter(key, first, r, arrivals, inputs, firsts, days, marks)
        for p in range(points):
            _invert(busyness, busyness.spans[p, 0], days[_DAY], days[_DAY + 1], days[_DAY + 2])
            _draw(service, p, arrivals.cycle, firsts, marks, _SERVICE)
            _draw(patience, p, arrivals.cycle, firsts, marks, _PATIENCE)
            n = 0
            for back in range(periods - 1, -1, -1):
                n += _thin(arrivals, r, p, back, days, firsts[back], marks, kept[n:])
            customers = Customers(customers.times, customers.services, customers.patience, kept[:n])
            if tally.observing:
                _observe(customers.kept, firsts[0], marks[_SERVICE + 1], tally.scores, observed[r])
            _admit(customers, shifts, 1 - periods, finishes, waits, places)
            if shifts.capacity < n and tally.measure != _TURNED_AWAY:
                admitted = kept[: _drop_blocked(customers.kept, waits)]
                customers = Customers(*customers[:3], admitted)
            _measure(customers, waits, tally, sums[r, p, 0], sums[r, p, 1])
    return sums, observed, customers[:]


def _offered_waits(customers: Customers, shifts: Shifts) -> Array:
    waits = np.empty(len(customers.kept))
    _admit(customers, shifts, 0, np.empty(len(waits) + 2), waits, np.empty(len(waits) + 2))
    return waits


def _given(dimensions: int, kind: Any = types.float64) -> Any:
    return types.Array(kind, dimensions, "C", readonly=True)


def _entry(function: Any, *arguments: Any) -> Any:
    return compiled(function, arguments, nogil=True, error_model="numpy")


_INT, _FLOAT, _LIST, _group = types.int64, types.float64, _given(1), types.NamedTuple
_SHAPES = _given(2), _given(3, _INT), _given(2)
_ARRIVALS = _group((_LIST, _LIST, _given(3), _LIST, _FLOAT, _FLOAT, *_SHAPES), Arrivals)
_TABLES = _group((_LIST, _given(3, _INT), _LIST, _FLOAT, _FLOAT), Tables)
_SHIFTS = _group((_LIST, _given(1, _INT), _FLOAT, _FLOAT), Shifts)
_TALLY = _group((_INT, _FLOAT, _LIST, types.boolean, _given(2)), Tally)
_CUSTOMERS = _group((*[_FLOAT[::1]] * 3, types.uint32[::1]), Customers)

replicate = _entry(
    _replicate, types.uint64, _INT, _INT, _ARRIVALS, types.UniTuple(_TABLES, 3), _SHIFTS, _TALLY
)
offered_waits = _entry(_offered_waits, _CUSTOMERS, _SHIFTS)
