"""A roster as the user holds it: typed, opened from a file, or dragged on its chart."""

from dataclasses import replace
from typing import Any

from ..._notes import Note
from ...charts.axis import Axis
from ...charts.checks import schedule_chart
from ...charts.marks import Chart, Handles, Line, Mark, stair
from ...errors import InputError
from ...export import read_roster
from ...export.rosters import roster_text
from ...inputs import Inputs
from ...models import Schedule
from ..frame.controls import Opener

_MOST_HANDLES = 48
_HINT = "Drag a shift up or down, or use the arrow keys on it."


def opener(window: tuple[float, float], **also: Any) -> Opener:
    """The button that puts a roster from a file into the setting "roster", and sets `also`."""

    def read(content: bytes, name: str) -> dict[str, Any]:
        try:
            return {
                "roster": roster_text(read_roster(content, window=window), window, timed=True),
                **also,
            }
        except InputError as error:
            template = "{name}: {error} The roster is unchanged."
            raise InputError(Note("roster_file", template, name=name, error=error)) from None

    return Opener("Open a roster…", read)


def dragged(schedule: Schedule, index: int, value: float) -> Schedule:
    """With one shift moved to the nearest whole number of servers."""
    servers = schedule.servers.copy()
    if 0 <= index < len(servers):
        servers[index] = max(round(value), 0)
    return Schedule(schedule.edges, servers) if servers.any() else schedule


def roster_chart(
    schedule: Schedule, inputs: Inputs, start: str, kept: Schedule | None, lean: Schedule | None
) -> Chart:
    """The roster over the load, with a handle on each shift."""
    chart = schedule_chart(schedule, inputs=inputs, start=start)
    marks: list[Mark] = list(chart.marks)
    if kept is not None:
        marks.append(Line(*stair(kept.edges, kept.servers), "bias", "Kept", width=1.6))
    if lean is not None:
        marks.append(
            Line(*stair(lean.edges, lean.servers), "truth", "Lean", width=1.4, dashed=True)
        )
    y = Axis.around("Servers", 1.15 * chart.y.high, *(mark.y for mark in marks), zero=True)
    if len(schedule.servers) <= _MOST_HANDLES:
        middles = (schedule.edges[:-1] + schedule.edges[1:]) / 2
        texts = tuple(f"{n:.0f} servers" for n in schedule.servers)
        grip: dict[str, Any] = {"name": "Shift", "along": "y", "step": 1, "texts": texts}
        marks.append(Handles(middles, schedule.servers, "service", **grip, hint=_HINT))
    return replace(chart, title="The roster", y=y, marks=tuple(marks))
