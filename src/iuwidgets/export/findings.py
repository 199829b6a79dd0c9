"""Everything that a report says, worked out from a study, and the same as a table."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from .._progress import Report
from ..errors import InputError
from ..inputs import Inputs
from ..models import Profile
from ..studies import ChosenModel, Roster, Study, profile, staff_for
from ..uncertainty import BiasTest, InputUncertainty, bias_test, input_uncertainty
from ..uncertainty.experiment import Experiment

MINUTE = {"h": 1 / 60, "min": 1, "s": 60, "": 1}
# Without a number of replications, the bias test simulates about this many arrivals.
_BIAS_ARRIVALS = 1e8


@dataclass(eq=False)
class Findings:
    """`missing` says why "spread", "bias" or "roster" could not be had."""

    study: Study
    hourly: Profile
    spread: InputUncertainty | None = None
    bias: BiasTest | None = None
    roster: Roster | None = None
    missing: dict[str, str] = field(default_factory=dict)


def usual_wait(inputs: Inputs) -> float:
    """A wait to call late, in minutes, when nobody says: about a tenth of a service time."""
    minutes = inputs["service"].mean / MINUTE[inputs["arrivals"].unit] / 10
    return min(max(float(f"{minutes:.1g}"), 0.01), 1000)


def usual_goal(study: ChosenModel) -> dict[str, Any]:
    """The options of `staff_for` when no target is given: four in five are not late."""
    model, minute = study.model, MINUTE[study.inputs["arrivals"].unit]
    late = model.measure == "late_fraction"
    threshold = model.threshold if late else usual_wait(study.inputs) * minute
    return {"measure": "late_fraction", "target": 0.2, "threshold": threshold, "assurance": 0.9}


def gather(
    study: Study,
    goal: dict[str, Any] | Roster,
    *,
    seed: int,
    bias_replications: int | None = None,
    progress: Report,
) -> Findings:
    """Follow a study with its profile, its sources of error, its bias and a roster for `goal`."""
    model, inputs, n = study.model, study.inputs, len(study.outputs)

    def stage(start: int, end: int) -> dict[str, Any]:
        def report(done: int, total: int) -> None:
            progress(start + (end - start) * done // max(total, 1), 100)

        return {"rng": seed, "progress": report}

    def bias() -> BiasTest:
        if found.spread is None:
            raise InputError(found.missing["spread"])
        experiment, rate = Experiment(inputs, "auto"), inputs["arrivals"]
        each = len(experiment.design) * max(rate.integral(rate.window[1]), 1)
        return bias_test(
            model,
            inputs,
            design="auto",
            width=min(0.6, experiment.max_width),
            replications=bias_replications or int(min(max(_BIAS_ARRIVALS / each, 10), 500)),
            common_random_numbers=True,
            spread=found.spread,
            **stage(35, 75),
        )

    def roster() -> Roster:
        if isinstance(goal, Roster):
            return goal
        return staff_for(inputs, start=model.start, **goal, **stage(75, 100))

    resamples = study.resampled_inputs if len(study.resampled_inputs) >= 10 else None
    hourly = profile(model, inputs, replications=n, resamples=resamples, **stage(0, 15))
    found = Findings(study, hourly)
    parts: dict[str, Callable[[], Any]] = {
        "spread": lambda: input_uncertainty(model, inputs, replications=n, **stage(15, 35)),
        "bias": bias,
        "roster": roster,
    }
    for name, work in parts.items():
        try:
            setattr(found, name, work())
        except InputError as error:
            found.missing[name] = str(error)
    return found


def results_csv(found: Findings) -> str:
    """A row for each figure: its value, its limits, and the interval of the day that it is for."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["figure", "start", "end", "value", "low", "high", "unit"])
    for name, times, values, unit in _rows(found):
        cells = [*(times or ("", "")), *values, *[""] * (3 - len(values))]
        table.writerow([name, *(x if x == x else "" for x in cells), unit])
    return text.getvalue()


def _rows(found: Findings) -> Iterator[tuple[str, Any, Any, str]]:
    study, hourly, unit = found.study, found.hourly, found.study.unit
    label = study.output_label
    if study.check is not None:
        check = study.check
        yield "Model check, p-value", None, [check.p_value], ""
        yield f"{label}, replayed", None, [check.recorded_mean, *check.recorded_interval()], unit
    yield label, None, [study.estimate, *study.interval()], unit
    yield f"{label}, 8 periods in 10", None, ["", *study.spread()], unit
    yield "Simulation noise, s.d.", None, [study.simulation_error], unit
    if found.spread is not None:
        yield "Input uncertainty, s.d.", None, [found.spread.sd], unit
    if found.bias is not None:
        yield "Bias from sampling error", None, [found.bias.bias, *found.bias.interval()], unit
    for i, values in enumerate(zip(hourly.values, *hourly.band(), strict=True)):
        yield f"{label}, by interval", hourly.edges[i : i + 2].tolist(), values, unit
    if (roster := found.roster) is not None:
        for name, schedule in ("Servers, lean", roster.plain), ("Servers, with assurance", roster):
            for i, servers in enumerate(schedule.servers.tolist()):
                yield name, schedule.edges[i : i + 2].tolist(), [servers], ""
