"""The report: a whole study on one page, from what to beware of to what to do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

import numpy as np

from .._notes import kind_of
from ..charts.axis import number
from ..charts.catalogue import chart, output_of
from ..charts.marks import Chart
from ..charts.output import Output, percent
from ..charts.profiles import profile_output
from ..inputs import Distribution, Inputs, check_poisson, clock
from ..models import Schedule, replay_profile
from ..studies import Backtest, ChosenModel, Roster, Study
from ..studies._cautions import UNSOUND
from ..studies._wording import period_word
from .findings import OUTLOOKS, Findings
from .page import page, section

TITLE = "Input modelling error in "
_SECTIONS = {
    "roster": "How many servers?",
    "what_if": "What if?",
    "day": "One day",
    "day_roster": "How many servers on that day?",
    "ahead": "The coming days",
    "backtest": "Would that have held before?",
    "spread": "Where the uncertainty comes from",
    "bias": "Bias",
}
_UNITS = {"h": "hours", "min": "minutes", "s": "seconds"}


def report_html(found: Findings, worded: Callable[[object], str]) -> str:
    """The page. `worded` writes a note in terms of the reader's controls or flags."""
    report, sections = _Report(found, worded), []
    for name, title in _SECTIONS.items():
        if name in found.missing:
            reason = f"This could not be worked out. {worded(found.missing[name])}"
            sections.append(section(title, reason))
        elif name in found.parts:
            sections.append(report.part(title, name))
    script = section(
        "Settings",
        "The script works out the figures above again.",
        table={**found.files, **found.settings, "iuwidgets": version("iuwidgets")},
        printed=[found.code],
    )
    parts = [report.brief(), *sections, *report.data(), report.model(), report.check(), script]
    return page(TITLE + found.files["Arrivals"], parts)


def figures(result: Any, *, brief: bool = False) -> dict[str, str]:
    """The figures of a study, outlook, roster or backtest, as the page and the report give them.

    Unless it is `brief`, a study's answer stands beside what its log shows.
    """
    if isinstance(result, Backtest):
        return {"Held in the past": f"{result.held.sum()} of {len(result.held)} times"}
    if isinstance(result, Roster):
        costs = {"lean": result.plain, f"{percent(result.assurance or 0)} sure": result}
        unit = _cost_unit(result).capitalize()
        return {f"{unit}, {kind}": number(each.server_hours) for kind, each in costs.items()}
    output = output_of(result)
    named = {output.label: output.text(result.estimate)}
    named["95% interval"] = output.span(result.interval())
    if change := getattr(result, "change", None):
        named["Change"] = f"{output.text(change.estimate)} ({output.span(change.interval())})"
    if brief or not isinstance(result, Study):
        return named
    if result.logged is not None:
        named["In the log itself"] = output.text(result.logged)
    if (check := result.check) is not None:
        named["Replayed"] = output.text(check.recorded_mean)
        named = {"Model check": "Passed" if check.agrees else "Failed", **named}
    word = period_word(result.inputs["arrivals"])
    return named | {f"8 single {word}s in 10": output.span(result.spread())}


def headline(result: Any) -> str:
    """A result's own headline or, for a roster, its target and cost."""
    if not isinstance(result, Roster):
        return result.headline
    model, profile = result.model, result.profile
    goal = profile_output(profile, result.target).text(result.target).replace(" %", "%")
    if model.threshold:
        late = Output.readable("", profile.unit, model.threshold)
        goal += f" (late is over {late.text(model.threshold)})"
    return (
        f"To keep the {model.label.lower()} at or under {goal} in every shift takes "
        f"{number(result.plain.server_hours)} {_cost_unit(result)} if the fitted inputs are "
        f"exact, and {number(result.server_hours)} for {percent(result.assurance or 0)} assurance."
    )


def unsound(study: Study) -> list[str]:
    """The warnings that have to be read before the answer."""
    return [warning for warning in study.warnings if kind_of(warning) in UNSOUND]


def _cost_unit(roster: Roster) -> str:
    return f"server-{_UNITS.get(roster.profile.unit, 'time units')}"


def as_schedule(servers: Any, window: tuple[float, float]) -> Schedule:
    return servers if isinstance(servers, Schedule) else Schedule(window, [servers])


def servers_chart(chosen: ChosenModel) -> list[Chart]:
    """The model's servers over its load, unless they are unlimited."""
    shifts = as_schedule(chosen.model.servers, chosen.inputs["arrivals"].window)
    if all(map(math.isinf, shifts.servers)):
        return []
    plain = Schedule(shifts.edges, shifts.servers)
    return [chart(plain, inputs=chosen.inputs, start=chosen.model.start)]


@dataclass
class _Report:
    """Each method writes a section."""

    found: Findings
    worded: Callable[[object], str]

    def brief(self) -> str:
        found, study, parts = self.found, self.found.study, self.found.parts
        rows = figures(study)
        if "bias" in parts:
            rows["Bias"] = (
                f"{output_of(study).text(parts['bias'].bias, 2)}. {parts['bias'].verdict}"
            )
        if "roster" in parts:
            rows["Servers"] = headline(parts["roster"])
        for outlook in (parts[name] for name in OUTLOOKS if name in parts):
            value, limits, *_ = figures(outlook).values()
            rows[outlook.question] = f"{value} (95% interval {limits})"
        unit = _UNITS.get(study.inputs["arrivals"].unit, "the file's own unit")
        sources = "".join(f"{title} are from {name}. " for title, name in found.files.items())
        return section(
            "In brief",
            f"{sources}Times are in {unit} wherever no unit is shown.",
            [chart(study), chart(parts["hourly"])],
            table=rows,
            warnings=map(self.worded, self._warnings),
        )

    def part(self, title: str, name: str) -> str:
        result = self.found.parts[name]
        if name == "bias":
            charts = [chart(result), chart(result, "surface")]
            return section(title, result.verdict, charts, printed=[self._printed(result)])
        if name == "spread":
            shares = [chart(result, "contributions")] if result.contributions else []
            sentence = "".join(f"{each.description} " for each in shares) + (
                "This comes from another method and other random numbers. The interval to quote "
                "is the one at the top."
            )
            charts = [chart(result), *shares]
            return section(title, sentence, charts, printed=[self._printed(result)])
        notes = [self.worded(note) for note in result.notes if note not in self._warnings]
        if not isinstance(result, Roster):
            return section(title, headline(result), [chart(result)], notes=notes)
        inputs = (self.found.study if name == "roster" else self.found.parts["day"]).inputs
        # Neighbouring shifts with the same servers share a row.
        both, rate = np.c_[result.plain.servers, result.servers], inputs["arrivals"]
        first = np.flatnonzero(np.r_[True, np.diff(both, axis=0).any(axis=1)])
        times = clock.interval_names(result.edges[np.r_[first, -1]], rate.unit, rate.cycle)
        shifts = zip(times, *both[first].T, strict=True)
        doubted = bool(unsound(self.found.study))
        return section(
            title,
            headline(result),
            [chart(result, inputs=inputs), chart(result, "profile")],
            table={"Shift": "Servers with assurance (and without)"}
            | {shift: f"{sure} ({plain})" for shift, plain, sure in shifts},
            warnings=["This rests on a model that is in doubt: see the top of the page."] * doubted,
            notes=notes,
        )

    def data(self) -> list[str]:
        if (data := self.found.study.data) is None:
            return []
        notes = [self.worded(note) for note in data.notes if note not in self.found.doubts]
        check = check_poisson(data)
        charts = [chart(check), chart(check, "variance_ratio")]
        return [
            section("The data", "", [chart(data), chart(data, "totals")], notes=notes),
            section("Poisson or not?", self.worded(check.verdict), charts),
        ]

    def model(self) -> str:
        study = self.found.study
        return section(
            "The model, and why",
            charts=[
                *(input_chart(study.inputs, name) for name in study.inputs),
                *servers_chart(study),
            ],
            table={x.title: f"{x.value}. {self.worded(x.reason)}" for x in study.choices.values()},
            notes=[self.worded(note) for note in study.notes if note not in study.warnings],
            printed=[self._printed(study.inputs, *study.inputs.values())],
        )

    def check(self) -> str:
        title, study, check = "Does the model match?", self.found.study, self.found.study.check
        if check is None:
            return section(title, "There are no whole recorded periods to set it beside.")
        recorded = replay_profile(check.reference, check.data, inputs=study.inputs, wrap=True)
        hourly = chart(self.found.parts["hourly"], recorded=recorded)
        sentence = " ".join(map(self.worded, [check.verdict, *check.causes, hourly.description]))
        return section(title, sentence, [hourly, chart(check)])

    @property
    def _warnings(self) -> list[str]:
        return list(dict.fromkeys([*self.found.study.warnings, *self.found.doubts]))

    def _printed(self, result: object, *parts: object) -> str:
        """A result as Python prints it, with its notes and those of its parts worded for here."""
        text = repr(result)
        for note in (note for each in (result, *parts) for note in getattr(each, "notes", ())):
            text = text.replace(note, self.worded(note))
        return text


def input_chart(inputs: Inputs, name: str) -> Chart:
    """A distribution's chart does not say which input it is of."""
    drawn = chart(inputs, name)
    plain = isinstance(inputs[name], Distribution)
    return replace(drawn, title=f"{name.capitalize()}: {drawn.title}") if plain else drawn
