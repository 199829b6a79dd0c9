"""The view of a study that shows the system itself."""

from ...charts.output import Output
from ...charts.system import CALL_CENTRE, CAR_PARK, system_charts
from ...core.queue import offered_waits
from ...models import Queue
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings

VIEW: dict[str, str] = {"system": "The system itself"}
_CASTS = {"cars": CAR_PARK, "callers": CALL_CENTRE}


def system_scene(s: Settings, script: Script) -> Scene:
    scenario, model, inputs = script["scenario"], script["model"], script["fitted"]
    notes = []
    if not isinstance(model, Queue):
        script.call("system", "scenario.system", inputs)
        model, inputs = script["system"]
        script.given("queue", model, "queue, day = system")
        script.given("day", inputs, "")
        notes.append(
            "In the other pictures a replication is quicker and noisier: it counts the cars at one "
            "moment of such a day."
        )
    trace = script.call("result", "iu.trace_queue", model, inputs, rng=s.seed)
    charts = system_charts(trace, _CASTS.get(scenario.customers))
    if (shown := charts[1].x).high - shown.low < trace.window[1] - trace.window[0]:
        notes.append(
            f"There are too many arrivals to follow, so this is {shown.text(shown.low)} to "
            f"{shown.text(shown.high)}, at a busy time. The figures are for the whole run."
        )
    output = Output.readable(scenario.output_label, scenario.unit, trace.output)
    figures = [("Arrivals", f"{(trace.arrivals >= trace.window[0]).sum():,}")]
    if trace.gave_up.any():
        figures.append(("Gave up", f"{trace.gave_up[trace.arrivals >= trace.window[0]].sum():,}"))
    if len(trace.blocked):
        figures.append(("Turned away", f"{len(trace.blocked):,}"))
    return Scene(
        result=trace,
        charts=charts,
        sentence=(
            "One run of the simulation is a replication. It draws each arrival and service time "
            f"from the fitted inputs, and ends in one number: here {output.text(trace.output)}."
        ),
        code=script.text("iu.plot(result)", 'iu.plot(result, "output")'),
        figures=[*figures, (f"{output.label}, whole run", output.text(trace.output))],
        notes=notes,
        algorithm=[offered_waits],
    )
