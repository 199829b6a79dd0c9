"""The report: a whole study on one page, from what to beware of to how many servers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version

from ..charts.axis import Axis, number
from ..charts.catalogue import chart, output_of
from ..charts.marks import Chart
from ..charts.output import Output, percent
from ..charts.profiles import profile_output
from ..data import ArrivalData
from ..inputs import Distribution, Inputs, check_poisson
from ..models import Schedule, replay_profile
from ..studies import Roster, Study
from ..studies._wording import period_word
from .findings import Findings
from .page import page, section

_UNITS = {"h": "hours", "min": "minutes", "s": "seconds"}


def report_html(
    found: Findings, name: str, settings: Mapping[str, object], warnings: Sequence[str] = ()
) -> str:
    """The page for the file `name`. `warnings` are those from reading it."""
    study = found.study
    unit = _UNITS.get(study.inputs["arrivals"].unit, "the file's own unit")
    shown = {key.replace("_", " "): value for key, value in settings.items() if value is not None}
    sections = [
        section(
            "In brief",
            f"Times are in {unit} wherever no unit is shown.",
            [chart(study), chart(found.hourly)],
            table=brief(found),
            warnings=[*study.warnings, *warnings],
        ),
        *([] if study.data is None else _data(study.data)),
        _model(study),
        _check(found),
        _uncertainty(found),
        _bias(found),
        section("Settings", table={**shown, "iuwidgets": version("iuwidgets")}),
        _decision(found),
    ]
    return page(f"Input modelling error in {name}", sections)


def brief(found: Findings) -> dict[str, str]:
    study, output = found.study, output_of(found.study)
    word = period_word(study.inputs["arrivals"])
    rows = {
        output.label: output.text(study.estimate),
        "95% interval, with input uncertainty": output.span(study.interval()),
        f"8 single {word}s in 10": output.span(study.spread()),
    }
    if (check := study.check) is not None:
        rows[f"Replaying the recorded {word}s"] = output.text(check.recorded_mean)
    if (bias := found.bias) is not None:
        rows["Bias"] = f"{output.text(bias.bias, 2)}. {bias.verdict}"
    if found.roster is not None:
        rows["Servers"] = decision(found.roster)
    return rows


def decision(roster: Roster) -> str:
    """The target and its cost, in a sentence or two."""
    model, profile = roster.model, roster.profile
    goal = profile_output(profile, roster.target).text(roster.target).replace(" %", "%")
    if model.threshold:
        late = Output.readable("", profile.unit, model.threshold)
        goal += f" (late is over {late.text(model.threshold)})"
    cost = f"server-{_UNITS.get(profile.unit, 'time units')}"
    return (
        f"To keep the {model.label.lower()} at or under {goal} in every shift takes "
        f"{number(roster.plain.server_hours)} {cost} if the fitted inputs are exact, and "
        f"{number(roster.server_hours)} for {percent(roster.assurance or 0)} assurance."
    )


def _data(data: ArrivalData) -> list[str]:
    check = check_poisson(data)
    return [
        section("The data", charts=[chart(data), chart(data, "totals")], printed=[data]),
        section("Poisson or not?", check.verdict, [chart(check), chart(check, "variance_ratio")]),
    ]


def _model(study: Study) -> str:
    inputs, servers = study.inputs, study.model.servers
    charts = [_input_chart(inputs, name) for name in inputs]
    if isinstance(servers, Schedule) or servers < float("inf"):
        window = inputs["arrivals"].window
        edges, counts = (
            (servers.edges, servers.servers)
            if isinstance(servers, Schedule)
            else (window, [servers])
        )
        charts.append(chart(Schedule(edges, counts), inputs=inputs, start=study.model.start))
    table = {each.title: f"{each.value}. {each.reason}" for each in study.choices.values()}
    remarks = study.notes[len(study.warnings) :]
    return section("The model, and why", " ".join(remarks), charts, table=table, printed=[inputs])


def _input_chart(inputs: Inputs, name: str) -> Chart:
    """A distribution's chart does not say which input it is of."""
    drawn = chart(inputs, name)
    plain = isinstance(inputs[name], Distribution)
    return replace(drawn, title=f"{name.capitalize()}: {drawn.title}") if plain else drawn


def _check(found: Findings) -> str:
    title, study, check = "Does the model match?", found.study, found.study.check
    if check is None:
        return section(title, "There are no whole recorded periods to set it beside.")
    recorded = replay_profile(check.reference, check.data, inputs=study.inputs, wrap=True)
    hourly = chart(found.hourly, recorded=recorded)
    sentence = " ".join([check.verdict, *check.causes, hourly.description])
    return section(title, sentence, [hourly, chart(check)])


def _uncertainty(found: Findings) -> str:
    title, spread = "Where the uncertainty comes from", found.spread
    if spread is None:
        return section(title, f"This could not be worked out. {found.missing['spread']}")
    shares = chart(spread, "contributions")
    sentence = (
        f"{shares.description} This is a linear approximation, from other random numbers. The "
        "interval to quote is the one at the top."
    )
    return section(title, sentence, [chart(spread), shares], printed=[spread])


def _bias(found: Findings) -> str:
    if (bias := found.bias) is None:
        return section("Bias", f"The bias was not tested. {found.missing['bias']}")
    return section("Bias", bias.verdict, [chart(bias), chart(bias, "surface")], printed=[bias])


def _decision(found: Findings) -> str:
    title, roster, study = "How many servers?", found.roster, found.study
    if roster is None:
        return section(title, f"No roster was found. {found.missing['roster']}")
    times = map(
        Axis.of_time((roster.edges[0], roster.edges[-1]), roster.profile.unit).text, roster.edges
    )
    shifts = zip(times, roster.plain.servers, roster.servers, strict=False)
    failed = study.check is not None and not study.check.agrees
    return section(
        title,
        decision(roster),
        [chart(roster, inputs=study.inputs), chart(roster, "profile")],
        table={"From": "Servers with assurance (and without)"}
        | {start: f"{sure} ({plain})" for start, plain, sure in shifts},
        warnings=["This rests on a model that does not match the recorded periods."] * failed,
    )
