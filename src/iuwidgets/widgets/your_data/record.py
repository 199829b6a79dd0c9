"""The one record of a study: its files, and what the user has set.

The page, the report, the `report` command and the script all come from it. Every method that
computes goes through a `Script`, which remembers results and writes down the calls.
"""

import math
from collections import OrderedDict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..._notes import Note, Option
from ...data import ArrivalData
from ...data.options import ABOUT
from ...errors import InputError
from ...export.findings import MINUTE, Findings, usual_wait
from ...inputs import Inputs, Rate
from ...models.queue import MEASURES
from ...studies import ChosenModel, Roster, Study
from ...uncertainty.bias import Experiment
from ...uncertainty.bootstrap import default_periods
from ..frame.script import Memory, Script
from ..frame.worker import Progress
from .holdings import File
from .wording import as_typed

# Times are in minutes. A name with a point is a setting of one step: see `key`.
DEFAULTS: dict[str, Any] = {
    "staffing": "load",
    "utilisation": 0.85,
    "servers": 1,
    "roster": "",
    "threshold": 0.0,
    "family": "auto",
    "mean": 5.0,
    "spread": 1.0,
    "rate": "auto",
    "busyness": "auto",
    "patience": "auto",
    "mean_patience": 5.0,
    "start": "auto",
    "seed": 1,
    "report.demand": 1.0,
    "report.service": 1.0,
    "report.other_roster": "",
    "report.day": "",
    "report.ahead": 28,
    "servers.measure": "late_fraction",
    "servers.target": 0.2,
    "servers.assurance": 0.9,
    "uncertainty.method": "taylor",
    "bias.design": "auto",
    "bias.width": 0.6,
    "bias.common": True,
    "bias.hold": "both",
    "bias.power": 0.8,
}
# The label of each measure on offer. No setting limits the waiting room, so nobody is turned away.
OFFERED_MEASURES = {
    name: label for name, (label, _) in MEASURES.items() if name != "blocked_fraction"
}
OF_THE_DATA = "poisson", "fit", "thinning"
GOAL = "measure", "target", "threshold", "assurance"
# The settings of other steps that are those of the study itself.
_SHARED = {("uncertainty", "replications"), ("servers", "roster")}
# Without a number of replications, the bias test simulates about this many arrivals.
_BIAS_ARRIVALS = 1e8
_MOST_BIAS_RUNS = 3_000_000


def key(step: str, name: str) -> str:
    """The record's name for a step's setting. Two steps that share a key share the setting."""
    if step in ("service", "answer") or (step, name) in _SHARED:
        return name
    if name == "seed" and step not in OF_THE_DATA:
        return name
    return f"{'servers' if step == 'report' and name in GOAL else step}.{name}"


@dataclass(frozen=True, eq=False)
class Record:
    """Make one with `of`. `record[key]` is a setting: the value given, or else its default.

    Attributes
    ----------
    given
        Only what the user has set. A value that does not apply to these files is ignored, and kept
        for files to which it does.
    fit
        Fits a named estimator as the user has set it, if they have.
    """

    arrivals: File
    service: File | None
    given: Mapping[str, Any]
    origin: Script
    fit: Callable[[Script, str], Rate] | None = None
    memory: Memory = field(default_factory=OrderedDict)

    @classmethod
    def of(cls, arrivals: File, service: File | None, given: Mapping[str, Any]) -> "Record":
        """The record of files that have been read."""
        origin, name = Script(), "data" if isinstance(arrivals.found, ArrivalData) else "rate"
        origin.given(name, arrivals.found, arrivals.line(name))
        if service is not None:
            # Service times are read in hours.
            factor = round(60 * MINUTE[arrivals.found.unit or "h"])
            line = service.line("durations") + f" * {factor}" * (factor != 1)
            origin.given("durations", service.found * factor, line)
        return cls(arrivals, service, given, origin)

    def __getitem__(self, name: str) -> Any:
        if name in self.given:
            return self.given[name]
        if name == "measure":
            return "mean_in_system" if self["staffing"] == "unlimited" else "mean_wait"
        if name == "by_time":
            return "off" if self["family"] != "auto" and self.service_source == "log" else "auto"
        if name == "replications":
            source = self.arrivals.found
            each = source.totals.mean() if self.data else source.integral(source.window[1])
            return default_periods(each, self.data.n_periods if self.data else 1)
        return DEFAULTS[name]

    def changed(self, changes: Mapping[str, Any]) -> "Record":
        """With these settings, where None puts one back to its default."""
        given = {name: x for name, x in {**self.given, **changes}.items() if x is not None}
        return replace(self, given=given)

    def given_to(self, step: str) -> dict[str, Any]:
        """What has been set of a step's settings, by the step's own names."""
        names = {name: name.rpartition(".")[2] for name in self.given}
        return {own: self.given[name] for name, own in names.items() if key(step, own) == name}

    @property
    def data(self) -> ArrivalData | None:
        """The recorded arrivals, or None for a table of rates."""
        return self.origin.get("data")

    @property
    def minute(self) -> float:
        """A minute in the data's time unit."""
        return MINUTE[self.arrivals.found.unit]

    @property
    def service_source(self) -> str:
        """The service times at hand: "file", "log", "means" for an interval report, or ""."""
        if self.service is not None:
            return "file"
        if self.data is not None and self.data.durations is not None:
            return "log"
        return "means" if self.data is not None and self.data.mean_durations is not None else ""

    @property
    def assumes_service(self) -> bool:
        return self["family"] == "assumed" or not self.service_source

    @property
    def files(self) -> dict[str, File]:
        """The files that the answer uses, by what they hold."""
        if self.service is None or self.assumes_service:
            return {"Arrivals": self.arrivals}
        return {"Arrivals": self.arrivals, "Service times": self.service}

    @property
    def doubts(self) -> list[str]:
        """The warnings from reading them, after any about service times that nobody has given."""
        doubts = [warning for file in self.files.values() for warning in file.warnings]
        if not self.assumes_service or "mean" in self.given:
            return doubts
        template = (
            "Service times are assumed to have a mean of {minutes:g} minutes. Give your own with "
            "{mean} or {read_durations}."
        )
        options = {name: Option(name) for name in ("mean", "read_durations")}
        return [Note("assumed_mean", template, minutes=self["mean"], **options), *doubts]

    def script(self) -> Script:
        """A new script that has read the files."""
        return self.origin.branch(self.memory)

    def choose(self, script: Script) -> ChosenModel:
        """Add `chosen`, `model` and `inputs` to a script, and what the closer looks share."""
        choices = self._choices(script)
        chosen = script.call("chosen", "iu.choose_model", self.arrivals.found, **choices)
        script.attribute("model", "chosen.model")
        script.attribute("inputs", "chosen.inputs")
        script.given("replications", self["replications"], "")
        script.given("method", self["uncertainty.method"], "")
        return chosen

    def study(self, script: Script, progress: Progress) -> Study:
        """Add `result`, `model` and `inputs`. The methods below go on from these."""
        run = {"replications": self["replications"], "rng": self["seed"], "progress": progress}
        choices = self._choices(script)
        study = script.call("result", "iu.study", self.arrivals.found, **choices, **run)
        script.attribute("model", "result.model")
        script.attribute("inputs", "result.inputs")
        return study

    def hourly(self, script: Script, progress: Progress) -> Any:
        enough = len(script["result"].resampled_inputs) >= 10
        refits = script.attribute("refits", "result.resampled_inputs") if enough else None
        options = {"replications": self["replications"], "resamples": refits}
        return self._run(script, "hourly", "iu.profile", progress, **options)

    def spread(self, script: Script, progress: Progress) -> Any:
        options = {"method": self["uncertainty.method"], "replications": self["replications"]}
        return self._run(script, "spread", "iu.input_uncertainty", progress, **options)

    def bias(self, script: Script, progress: Progress) -> Any:
        inputs, design, hold = script["inputs"], self["bias.design"], self["bias.hold"]
        plan = {
            "width": min(self["bias.width"], Experiment(inputs, design).max_width),
            "replications": self.given.get("bias.replications") or bias_replications(inputs),
        }
        if hold != "both":
            plan = {hold: plan[hold], "power": self["bias.power"], "max_runs": _MOST_BIAS_RUNS}
        plan |= {"design": design, "common_random_numbers": self["bias.common"]}
        spread = script.get("spread") or self.spread(script, progress)
        return self._run(script, "bias", "iu.bias_test", progress, **plan, spread=spread)

    def roster(self, script: Script, progress: Progress, name: str = "roster") -> Roster:
        """The roster that meets the target: in the long run, or as "day_roster" on the day."""
        if name in script:
            return script[name]
        model, inputs = script["model"], script["inputs"]
        measure, target = self["servers.measure"], self["servers.target"]
        late = (
            model.threshold
            if model.measure == "late_fraction"
            else usual_wait(inputs) * self.minute
        )
        if "servers.threshold" in self.given:
            late = self["servers.threshold"] * self.minute
        return script.call(
            name,
            "iu.staff_for",
            inputs if name == "roster" else script.attribute("day_inputs", "day.inputs"),
            measure=measure,
            target=target * self.minute if MEASURES[measure][1] == "time" else target,
            threshold=late if measure == "late_fraction" else None,
            assurance=self["servers.assurance"],
            start=model.start,
            rng=self["seed"],
            progress=progress,
        )

    def what_if(self, script: Script, progress: Progress) -> Any:
        factors = {name: self[f"report.{name}"] for name in ("demand", "service")}
        changes = {name: factor for name, factor in factors.items() if factor != 1}
        if text := self["report.other_roster"].strip():
            changes["servers"] = self._servers(script, "other_shifts", text)
        return script.call("what_if", "result.what_if", **changes, progress=progress)

    def day(self, script: Script, progress: Progress) -> Any:
        return script.call("day", "result.on", self["report.day"].strip(), progress=progress)

    def day_roster(self, script: Script, progress: Progress) -> Roster:
        return self.roster(script, progress, "day_roster")

    def ahead(self, script: Script, progress: Progress) -> Any:
        return script.call("ahead", "result.ahead", self["report.ahead"], progress=progress)

    def backtest(self, script: Script, progress: Progress) -> Any:
        # A rate fitted to the whole log has seen the days to be predicted, so only its kind goes.
        choices = replace(self, fit=None)._choices(script)
        run = {"ahead": self["report.ahead"], "rng": self["seed"], "progress": progress}
        return script.call("backtest", "iu.backtest", self.arrivals.found, **choices, **run)

    def findings(self, progress: Progress, required: Collection[str] = ()) -> Findings:
        """Everything that the report says. A part that cannot be had is left out with its reason,
        unless it is `required`."""
        asked = ("report.demand", "report.service", "report.other_roster")
        if all(self[name] == DEFAULTS[name] for name in asked):
            return self.changed({"report.demand": 1.1}).findings(progress, required)
        names = ["day", "day_roster"] * bool(self["report.day"].strip())
        names += ["what_if", "ahead", "backtest", "roster", "spread", "bias"]

        def share(i: int) -> Progress:
            return lambda done, total: progress(
                100 * i + 100 * done // max(total, 1), 100 * (len(names) + 2)
            )

        script = self.script()
        if self["staffing"] == "target":
            self.changed({"staffing": None}).choose(script)
            self.roster(script, share(0))
        study = self.study(script, share(0))
        parts, missing = {"hourly": self.hourly(script, share(1))}, {}
        for i, name in enumerate(names, start=2):
            if {"day_roster": "day", "backtest": "ahead"}.get(name) in missing:
                continue
            try:
                parts[name] = getattr(self, name)(script, share(i))
            except InputError as error:
                if name in required:
                    raise
                missing[name] = error
        settings = {ABOUT[name]["label"]: as_typed(x) for name, x in self.arrivals.options.items()}
        return Findings(
            study,
            parts,
            missing,
            files={title: file.name for title, file in self.files.items()},
            doubts=self.doubts,
            settings=settings | {"Replications": self["replications"], "Random seed": self["seed"]},
            code=script.text("print(result)", *(f"print({name})" for name in parts)),
        )

    def _run(
        self, script: Script, name: str, function: str, progress: Progress, **more: Any
    ) -> Any:
        study = script["model"], script["inputs"]
        return script.call(name, function, *study, **more, rng=self["seed"], progress=progress)

    def _choices(self, script: Script) -> dict[str, Any]:
        """The options of `choose_model` that the record settles."""
        staffing, measure, patience = self["staffing"], self["measure"], self["patience"]
        servers = {"constant": self["servers"], "unlimited": math.inf}.get(staffing)
        if staffing == "roster":
            servers = self._servers(script, "shifts", self["roster"])
        rate = self["rate"] if self.data and self["rate"] != "auto" else None
        by_time = self.service_source in ("log", "means") and not self.assumes_service
        choices = {
            "servers": script["roster"] if staffing == "target" else servers,
            "utilisation": self["utilisation"] if staffing == "demand" else None,
            "measure": None if measure == "mean_wait" else measure,
            "threshold": self["threshold"] * self.minute if measure == "late_fraction" else None,
            "rate": self.fit(script, rate) if rate and self.fit else rate,
            "service": self._service(script),
            "service_edges": False if by_time and self["by_time"] == "off" else None,
            "busyness": False if self["busyness"] == "off" else None,
            "patience": {"off": False, "assumed": self["mean_patience"] * self.minute}.get(
                patience
            ),
            "start": None if self["start"] == "auto" else self["start"],
        }
        return {name: value for name, value in choices.items() if value is not None}

    def _servers(self, script: Script, name: str, text: str) -> Any:
        if text.strip().isdecimal():
            return int(text)
        return script.call(name, "iu.roster_from_text", text, window=self.arrivals.found.window)

    def _service(self, script: Script) -> Any:
        mean, spread, family = self["mean"] * self.minute, self["spread"], self["family"]
        if self.assumes_service and spread == 1:
            return mean
        if self.assumes_service:
            return script.call(
                "service", "iu.Distribution", "gamma", [spread**-2, mean * spread**2]
            )
        if self.service is None:
            return family if family != "auto" and self.service_source == "log" else None
        if family == "auto":
            return script["durations"]
        return script.call("service", "iu.fit_distribution", script["durations"], family)


def bias_replications(inputs: Inputs) -> int:
    """The default number of replications at each point of the bias test's design."""
    rate = inputs["arrivals"]
    each = len(Experiment(inputs, "auto").design) * max(rate.integral(rate.window[1]), 1)
    return int(min(max(_BIAS_ARRIVALS / each, 10), 500))
