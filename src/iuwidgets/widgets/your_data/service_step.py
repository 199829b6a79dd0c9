"""The step of "Your data" that chooses the service times, the staffing and the measure."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace

from ...charts.axis import number
from ...charts.checks import cdf_chart, qq_chart, schedule_chart
from ...charts.output import Output, percent
from ...export import inputs_to_json, rates_csv
from ...inputs import Distribution, Rate
from ...inputs.distributions import FAMILY_NAMES
from ...models import Schedule
from ...models.queue import MEASURES
from ..frame.controls import Choice, Control, Entry, Slider, by_ratio, evenly, show
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress

_RATES = {"piecewise": "Piecewise, as set in Fit", "spline": "Spline, as set in Fit"}
_STAFFINGS = {"demand": "Follows the demand", "constant": "Constant", "unlimited": "Unlimited"}
_MINUTE = {"h": 1 / 60, "min": 1, "s": 60, "": 1}


class ServiceStep(Explorer):
    """`result` is the `Inputs`, and `study` a script that holds them and the model."""

    question = "Who serves them, and for how long?"

    def __init__(self, origin: Script, fit: Callable[[Script, str], Rate]) -> None:
        self._fit = fit
        timed = origin["data" if "data" in origin else "rate"]
        minutes = " (minutes)" if timed.unit else ""
        main: dict[str, Control] = (
            {"rate": Choice("Arrival rate", _RATES)} if "data" in origin else {}
        )
        if "durations" in origin:
            main["family"] = Choice(
                "Service times", {name: name.capitalize() for name in FAMILY_NAMES}
            )
            main["family"].value = "gamma"
        else:
            main["mean"] = Slider(f"Assumed mean service{minutes}", 5.0, by_ratio(0.01, 1000))
            main["spread"] = Slider("Its s.d. ÷ mean (1 = exponential)", 1.0, evenly(0.1, 3, 0.1))
        main |= {
            "staffing": Choice("Staffing", _STAFFINGS),
            "utilisation": Slider("Utilisation", 0.85, evenly(0.3, 1.2, 0.01), percent),
            "servers": Entry("Servers", 1, 1, 1_000_000),
            "measure": Choice("Measure", {key: label for key, (label, _) in MEASURES.items()}),
            "threshold": Slider(f"Late after{minutes}", 0.0, [0.0, *by_ratio(0.1, 600)]),
        }
        super().__init__(main, {}, [], {}, origin)

    @property
    def study(self) -> Script:
        return self._settled().also

    def _adapt(self, changed: str | None) -> None:
        c = self.controls
        staffing = c["staffing"].value
        if changed == "staffing" and staffing == "unlimited":
            c["measure"].value = "mean_in_system"
        if changed == "staffing" and staffing == "constant" and self._shown is not None:
            servers = self._shown.also["model"].servers
            c["servers"].value = (
                int(max(servers.servers)) if isinstance(servers, Schedule) else c["servers"].value
            )
        show(c["utilisation"], staffing == "demand")
        show(c["servers"], staffing == "constant")
        show(c["threshold"], c["measure"].value == "late_fraction")

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        rate = self._fit(script, s.rate) if "data" in script else script["rate"]
        service = _service(s, script, _MINUTE[rate.unit])
        inputs = script.call("inputs", "iu.Inputs", arrivals=rate, service=service)
        servers = s.servers if s.staffing == "constant" else math.inf
        if s.staffing == "demand":
            servers = script.call("servers", "iu.staffing", inputs, utilisation=s.utilisation)
        threshold = s.threshold * _MINUTE[rate.unit] if s.measure == "late_fraction" else None
        model = script.call("model", "iu.Queue", servers, s.measure, threshold=threshold)

        fitted = service.samples is not None and service.family != "empirical"
        charts = [(qq_chart if fitted else cdf_chart)(service, unit=rate.unit)]
        if s.staffing != "unlimited":
            schedule = (
                servers if isinstance(servers, Schedule) else Schedule(rate.window, [servers])
            )
            charts.append(schedule_chart(schedule, inputs=inputs))
        mean = Output.readable("", rate.unit, service.mean).text(service.mean)
        load = rate.integral(rate.window[1]) * service.mean / (rate.window[1] - rate.window[0])
        yield Scene(
            result=inputs,
            also=script,
            charts=charts,
            sentence=_sentence(service, mean) + f" {model!r}.",
            code=script.text("result = inputs", "print(result)", 'iu.plot(result, "service")'),
            figures=[("Mean service", mean), ("Servers' worth of work, on average", number(load))],
            notes=model.notes(inputs),
            files={
                "inputs.json": partial(inputs_to_json, inputs),
                "rates.csv": partial(rates_csv, rate),
            },
            lead=False,
        )


def _service(s: SimpleNamespace, script: Script, minute: float) -> Distribution:
    if "durations" in script:
        return script.call("service", "iu.fit_distribution", script["durations"], s.family)
    return script.call(
        "service", "iu.Distribution", "gamma", [s.spread**-2, s.mean * minute * s.spread**2]
    )


def _sentence(service: Distribution, mean: str) -> str:
    if service.samples is None:
        return (
            f"No service times were read, so their mean of {mean} is assumed and adds no "
            "uncertainty."
        )
    if service.family == "empirical":
        return f"Service times are drawn from the {len(service.samples):,} that were observed."
    return "The closer the points lie to the line, the better the family fits."
