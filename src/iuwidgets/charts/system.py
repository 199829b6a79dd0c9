"""One replication of a queue, animated: the people or cars, and the output building up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array
from ..errors import InputError
from ..models import QueueTrace
from . import marks as m
from .axis import Axis
from .marks import Chart, Line, Mark, Points, Text
from .output import Output, percent

_MOST_ARRIVALS, _MOST_PRESENT = 140, 600
_LANE, _QUITTERS = 12, 36
_LANE_Y, _HEAD, _PITCH = 0.58, 0.44, 0.036
_OUTSIDE, _PLACES = 0.1, 9
_LEAVE, _QUIT, _ARRIVE, _START = range(4)

Stop = tuple[int, float, float, str]


@dataclass(frozen=True)
class Cast:
    """What the customers look like, and the words for them."""

    title: str = "One replication"
    shape: str = "person"
    one: str = "A customer"
    served: str = "being served"
    servers: str = "Servers"


CAR_PARK = Cast("A day in the car park", "car", "A car", "parked", "")
CALL_CENTRE = Cast("The call centre", "person", "A caller", "being served", "Agents")


class _Event(NamedTuple):
    time: float
    kind: int
    who: int


class _Show:
    """The stretch of a trace that is shown. Each instant at which anything happens is a frame."""

    def __init__(self, trace: QueueTrace) -> None:
        # One service starts as another ends, and rounding errors must not put it first.
        self.trace = trace
        moments = trace.arrivals, trace.starts, trace.leaves
        self.arrivals, self.starts, self.leaves = np.round(moments, _PLACES)
        self.start, self.end = start, end = np.round(_stretch(trace), _PLACES).tolist()
        self.cast = np.flatnonzero((self.arrivals <= end) & (self.leaves > start))
        if len(self.cast) > _MOST_ARRIVALS + _MOST_PRESENT:
            raise InputError(f"{len(self.cast):,} customers are too many to draw one by one.")
        self.events = sorted(event for who in self.cast.tolist() for event in self._events(who))
        inside = [event.time for event in self.events if start < event.time < end]
        self.times = np.r_[start, np.unique(inside), end]
        just_after = self.times + 10.0**-_PLACES
        self.served, self.waiting = trace.in_service(just_after), trace.waiting(just_after)
        self.on_duty = np.broadcast_to(trace.servers(just_after), self.times.shape)
        self.queues = bool(np.isfinite(self.on_duty).any())
        axis = Axis.of_time((start, end), trace.unit)
        self.axis = axis if axis.style == "number" else replace(axis, label="")

    def frame(self, time: Array | float) -> Any:
        return np.searchsorted(self.times, time)

    def _events(self, who: int) -> Iterator[_Event]:
        arrival, start, leave = self.arrivals[who], self.starts[who], self.leaves[who]
        # One who stays for no time at all must still come before they go.
        leave = max(leave, np.nextafter(np.fmax(arrival, start), np.inf))
        going = _QUIT if self.trace.gave_up[who] else _LEAVE
        for time, kind in ((arrival, _ARRIVE), (start, _START), (leave, going)):
            if time <= self.end:
                yield _Event(float(time), kind, who)


def _stretch(trace: QueueTrace) -> tuple[float, float]:
    """The whole window or, with too many arrivals to follow, where the worst queue builds."""
    own = trace.arrivals >= trace.window[0]
    times, count = trace.arrivals[own], _MOST_ARRIVALS
    if len(times) <= count:
        return trace.window
    waited = np.cumsum(np.nan_to_num(trace.waits[own], posinf=0))
    waited, took = waited[count:] - waited[:-count], times[count:] - times[:-count]
    unqueued = trace.waits[own][:-count] == 0
    waited = waited * unqueued if unqueued.any() else waited
    first = int(waited.argmax() if waited.any() else took.argmin())
    return float(times[first]), float(times[first + count])


def system_charts(trace: QueueTrace, cast: Cast | None = None) -> tuple[Chart, Chart]:
    """The system, and under it the output, which shares its frames."""
    show, cast = _Show(trace), cast or Cast()
    waits = show.queues and not trace.model.measure.startswith("mean_in")
    output = _waits_chart(show) if waits else _count_chart(show, cast)
    return replace(_floor_chart(show, cast), place="wide"), replace(output, place="strip")


def system_chart(trace: QueueTrace) -> Chart:
    return system_charts(trace)[0]


def output_chart(trace: QueueTrace) -> Chart:
    return system_charts(trace)[1]


def _floor_chart(show: _Show, cast: Cast) -> Chart:
    finite = show.on_duty[np.isfinite(show.on_duty)]
    count = int(max(show.served.max(), finite.max(initial=0), 1))
    if count > _MOST_PRESENT:
        raise InputError(f"{count:,} servers are too many to draw one by one.")
    x, y, (dx, dy) = (_bays if cast.shape == "car" else _desks)(count, show.queues)
    marks: list[Mark] = []
    changes = np.flatnonzero(np.r_[True, show.on_duty[1:] != show.on_duty[:-1]]).tolist()
    for first, after in zip(changes, [*changes[1:], len(show.times)], strict=True):
        open_now = slice(int(min(show.on_duty[first], len(x))))
        sides = (x - 0.46 * dx, x + 0.46 * dx, y - 0.46 * dy, y + 0.46 * dy)
        left, right, bottom, top = (side[open_now] for side in sides)
        marks.append(
            m.bars(left, right, bottom, top, "data", opacity=0.18, during=(first, after - 1))
        )
    if cast.shape == "car":
        marks.append(m.bars(0, 1, 0.36, 0.64, "data", opacity=0.3))
        marks.append(m.rule("truth", y=0.5, width=1.2, opacity=0.4))
    room = (0.85 * dx, 0.8 * dy)
    if show.queues:
        marks += _lane(show, cast)
        room = (min(room[0], _PITCH), min(room[1], 0.2))
    routes = _routes(show, x, y, road=cast.shape == "car")
    marks.append(
        m.movers(routes, shape=cast.shape, size=30 if cast.shape == "car" else 15, room=room)
    )
    pauses = np.diff(show.times, append=show.end)
    seconds = (0.35 * pauses / pauses.mean()).clip(0.08, 1.2)
    bare = Axis("", 0, 1, named=())
    about = f"At most {show.served.max():,} are {cast.served}, and {show.waiting.max():,} wait."
    captions = tuple(_captions(show, cast))
    return Chart(cast.title, bare, bare, (*marks,), about, captions, seconds=seconds, autoplay=True)


def _desks(count: int, queues: bool) -> tuple[Array, Array, tuple[float, float]]:
    """The middle of each server's place in a grid, and the size of a place."""
    left, top = (0.52, 0.86) if queues else (0.03, 0.95)
    rows = max(round(math.sqrt(count / (1.6 if queues else 3))), 1)
    columns = math.ceil(count / rows)
    dx, dy = min((0.98 - left) / columns, 0.1), min((top - 0.02) / rows, 0.28)
    column, row = np.divmod(np.arange(count), rows)
    middle = (top + 0.02) / 2 if rows > 2 or not queues else _LANE_Y
    return left + (column + 0.5) * dx, middle + ((rows - 1) / 2 - row) * dy, (dx, dy)


def _bays(count: int, queues: bool) -> tuple[Array, Array, tuple[float, float]]:
    """Bays on both sides of a road, with some always free."""
    columns = max(count // 2 + 1, 8)
    column, side = np.divmod(np.arange(2 * columns), 2)
    return (column + 0.5) / columns, 0.82 - 0.64 * side, (1 / columns, 0.34)


def _lane(show: _Show, cast: Cast) -> list[Mark]:
    left, right = _HEAD - (_LANE - 0.4) * _PITCH, _HEAD + 0.6 * _PITCH
    marks: list[Mark] = [
        m.bars(left, right, _LANE_Y - 0.12, _LANE_Y + 0.12, "waiting", opacity=0.15),
        Text(right, _LANE_Y + 0.1, "waiting", texts=("Queue →",), align="right"),
        Text(0.52, 0.83, "kept", texts=(cast.servers,), align="left"),
    ]
    long = np.flatnonzero(show.waiting > _LANE)
    texts = tuple(f"+{more:,} more" for more in show.waiting[long] - _LANE)
    at = np.full(len(long), left), _LANE_Y + 0.1
    marks.append(Text(*at, "waiting", texts=texts, align="left", frames=long, lasts=1))
    if show.trace.gave_up.any():
        marks.append(Text(left, 0.25, "wrong", texts=("Gave up",), align="left"))
    return marks


def _routes(show: _Show, x: Array, y: Array, *, road: bool) -> Iterator[list[Stop]]:
    """Where each customer goes: along the queue, to the nearest free server, and out."""
    door = _LANE_Y if show.queues else 0.5
    routes: dict[int, list[Stop]] = {}
    queue: list[int] = []
    desks: dict[int, int] = {}
    quitters = 0
    for time, kind, who in show.events:
        frame, route = int(show.frame(time)), routes.setdefault(who, [])
        if kind == _ARRIVE:
            waits = not show.starts[who] <= time
            route.append((frame, -_OUTSIDE, door, "waiting" if waits else "kept"))
            queue += [who] * waits
        elif kind == _START:
            desks[who] = desk = min(set(range(len(desks) + 1)) - set(desks.values()))
            desk = min(desk, len(x) - 1)
            route += [(frame, x[desk], door, "kept")] * road + [(frame, x[desk], y[desk], "kept")]
        elif kind == _LEAVE:
            desks.pop(who, None)
            _, across, up, _ = route[-1]
            route += [(frame, across, door, "data")] * road
            route.append((frame, 1 + _OUTSIDE, door if road else up, "data"))
        elif time <= show.start or quitters >= _QUITTERS:
            route.append((frame, route[-1][1], -2 * _OUTSIDE, "wrong"))
        else:
            # Later rows stand half a place along, and overlap as a crowd does.
            row, place = divmod(quitters, _LANE)
            across = _HEAD - (_LANE - 1 - place - row % 2 / 2) * _PITCH
            route.append((frame, across, 0.19 - 0.05 * row, "wrong"))
            quitters += 1
        if kind != _ARRIVE and who in queue:
            queue.remove(who)
        for place, each in enumerate(queue[:_LANE]):
            stop = (frame, _HEAD - place * _PITCH, _LANE_Y, "waiting")
            routes[each] += [stop] * (routes[each][-1][1:] != stop[1:])
    for route in routes.values():
        # Of what happened before the first frame, only where it left them matters.
        yield route[max(sum(stop[0] == 0 for stop in route) - 1, 0) :]


def _captions(show: _Show, cast: Cast) -> Iterator[str]:
    happened: list[set[int]] = [set() for _ in show.times]
    for event in show.events:
        happened[int(show.frame(event.time))].add(event.kind)
    for frame, kinds in enumerate(happened):
        deed = ""
        if frame and _ARRIVE in kinds:
            deed = f" {cast.one} {'arrives' if _START in kinds else 'joins the queue'}."
        elif frame and kinds & {_LEAVE, _QUIT}:
            deed = f" {cast.one} {'gives up' if _QUIT in kinds else 'leaves'}."
        waiting = f", {show.waiting[frame]:,} waiting" if show.queues else ""
        clock = show.axis.text(show.times[frame])
        yield f"{clock}: {show.served[frame]:,} {cast.served}{waiting}.{deed}"


def _count_chart(show: _Show, cast: Cast) -> Chart:
    queued = show.trace.model.measure == "mean_in_queue"
    counts, t = show.waiting + (0 if queued else show.served), show.times
    frames = np.arange(len(t))
    means = np.r_[counts[0], np.cumsum(counts[:-1] * np.diff(t)) / (t[1:] - t[0])]
    name = "Waiting" if queued else "Present" if show.queues else cast.served.capitalize()
    steps = np.repeat(t, 2)[1:], np.repeat(counts, 2)[:-1]
    role = "waiting" if queued else "kept"
    marks = (
        Line(*steps, role, name, width=1.2, opacity=0.7, frames=np.repeat(frames, 2)[1:]),
        *_so_far(t, means, frames, [f"{mean:.1f}" for mean in means]),
    )
    y = Axis.around(name, counts, [1], zero=True)
    return Chart("The output", show.axis, y, marks, f"The mean number is {means[-1]:.2f}.")


def _waits_chart(show: _Show) -> Chart:
    trace = show.trace
    over = np.where(trace.gave_up, show.leaves, show.starts)
    known = np.flatnonzero((over > show.start) & (over <= show.end))
    known = known[np.argsort(over[known], kind="stable")]
    t, waits, quit_ = over[known], trace.waits[known], trace.gave_up[known]
    output = Output.readable("Wait", trace.unit, waits.max(initial=0) / 2)
    frames, so_far = show.frame(t), np.arange(1, len(t) + 1)
    marks: list[Mark] = [
        Points(t[each], output.scale * waits[each], role, label, size=2.6, frames=frames[each])
        for each, role, label in ((~quit_, "kept", "Served"), (quit_, "wrong", "Gave up"))
        if each.any()
    ]
    means = np.cumsum(waits) / so_far
    texts = [output.text(mean, 2) for mean in means]
    blocked = trace.blocked[(trace.blocked > show.start) & (trace.blocked <= show.end)]
    if len(blocked):
        crosses: dict[str, Any] = {"shape": "cross", "frames": show.frame(blocked)}
        marks.append(Points(blocked, 0, "wrong", "Turned away", **crosses))
    lost, threshold = blocked.searchsorted(t), trace.model.threshold
    words, shares = {
        "late_fraction": ("late", np.cumsum(waits > threshold) / so_far),
        "abandon_fraction": ("gave up", np.cumsum(quit_) / so_far),
        "blocked_fraction": ("turned away", lost / (lost + so_far)),
    }.get(trace.model.measure, ("", ()))
    texts = [f"{percent(share)} {words}" for share in shares] or texts
    if words == "late":
        marks.append(m.rule("data", "Late", y=output.scale * threshold))
    marks += _so_far(t, output.scale * means, frames, texts)
    y = output.axis(waits, zero=True)
    about = f"The longest wait is {output.text(waits.max(initial=0))}."
    return Chart("The output: each wait", show.axis, y, (*marks,), about)


def _so_far(t: Array, means: Array, frames: Any, texts: list[str]) -> list[Mark]:
    """A running mean, with its value written at its tip in every frame."""
    if not len(t):
        return []
    every = np.arange(frames[0], frames[-1])
    i = np.searchsorted(frames, every, side="right") - 1
    tips = tuple(f"  {texts[k]}" for k in i)
    return [
        Line(t, means, "fit", "Mean so far", width=2.6, frames=frames, ghost=True),
        Text(t[i], means[i], "fit", texts=tips, align="left", frames=every, lasts=1),
        Text(t[-1], means[-1], "fit", texts=(texts[-1],), during=(int(frames[-1]), m.END)),
    ]
