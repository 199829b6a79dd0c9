"""The thinning explorer."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ... import _checks
from ...arrivals import ThinningTrace, majorise, mistake
from ...charts.axis import number, round_step
from ...charts.generation import inversion_chart, thinning_chart
from ...charts.marks import Chart
from ...charts.output import percent
from ...charts.rates import period_name, rate_chart
from ...core.inversion import inverse
from ...core.thinning import is_kept, superpose, thin
from ...data import ArrivalData
from ...export import arrivals_csv
from ...inputs import Rate, SplineRate
from ...inputs.spline import usual_basis
from ..frame.controls import Choice, Part, Switch, Whole, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .arrivals import shape_control, true_rate

_METHODS = {
    "thinning": "Thinning",
    "superposition": "Superposition, beside inversion",
    "inversion": "Inversion",
    "mistake": "The classic mistake",
}
_MAJORISERS = {"constant": "Constant", "step": "Steps", "linear": "Piecewise linear"}
_ALGORITHMS: dict[str, list[Any]] = {
    "thinning": [thin, is_kept],
    "superposition": [superpose, thin],
    "inversion": [inverse],
    "mistake": [mistake._run],
}
_MOST_CANDIDATES = 1200
_PERIODS = 400
_TYPICAL_DAY = 3


class ThinningExplorer(Explorer):
    """Watch arrivals being generated, a candidate at a time.

    Its `result` is the trace of the period on show, as from `trace_thinning`.

    Parameters
    ----------
    rate
        Your rate, or arrival data to fit a spline to. Left out, there are ready-made rates. One
        with too many candidates to follow is scaled down, with a note.
    **settings
        Opening values of the controls. `shape` names a `true_rate`. `method` is "thinning",
        "superposition", "inversion" or "mistake". `majoriser` is "constant", "step" or "linear",
        with so many `pieces`. `vote` pauses on a candidate, for a class to guess its fate. `seed`
        picks the period.

    Examples
    --------
    >>> explorer = iu.widgets.ThinningExplorer(majoriser="constant")
    >>> loose = explorer.result.expected_efficiency
    >>> bool(explorer.set(majoriser="linear").result.expected_efficiency > loose)
    True
    >>> explorer.close()
    """

    question = "How does a rate become arrivals?"

    def __init__(self, rate: Rate | ArrivalData | None = None, **settings: Any) -> None:
        if isinstance(rate, Script):
            origin = rate
        elif isinstance(rate, ArrivalData):
            origin = Script.starting_from(data=rate)
        elif rate is None:
            origin = Script()
        else:
            origin = Script.starting_from(
                rate=_checks.instance(rate, "rate", Rate, "a rate or arrival data")
            )
        self._ready_made = rate is None
        super().__init__(origin, settings)

    def _controls(self, s: Settings) -> Iterator[Part]:
        if self._ready_made:
            yield shape_control()
        yield Choice("method", "Method", _METHODS, sets={"majoriser": None})
        superposed = s.method == "superposition"
        yield Choice(
            "majoriser",
            "Majoriser",
            {key: text for key, text in _MAJORISERS.items() if not (superposed and key == "step")},
            "linear" if superposed else "constant",
            steady=True,
            shown=superposed or s.method == "thinning",
        )
        pieced = s.method == "thinning" and s.majoriser != "constant"
        yield Whole("pieces", "Pieces of the majoriser", 8, 2, 48, shown=pieced)
        yield Switch("vote", "Stop for a vote: keep or thin?", shown=s.method != "inversion")
        yield seed(_TYPICAL_DAY)
        yield new_data("Draw a new day")

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        notes: list[str] = []
        rate = self._watchable(self._rate(s, script, notes), script, notes)
        if s.method == "mistake" and s.get("shape", "night") != "night":
            notes.append("The lag is longest after a lull. Choose Quiet night to see it plainly.")
        tracer, generator, options = _calls(s, script, rate)
        trace = script.call("result", tracer, rate, **options, rng=s.seed)
        inverted = s.method == "inversion"
        chart = inversion_chart(trace) if inverted else thinning_chart(trace, vote=s.vote)
        figures = {
            "Arrivals": f"{len(trace.arrivals):,}",
            "Expected": number(trace.expected_arrivals),
        }
        if isinstance(trace, ThinningTrace):
            figures |= {
                "Candidates": f"{len(trace.times):,}",
                "Efficiency": percent(trace.efficiency),
            }
        sentence, mean = _sentence(s.method, trace), f"Mean of {_PERIODS} {period_name(rate)}s"
        shown = [*figures.items(), (mean, "…")]
        # The arrivals can be taken away only if they are right for the user's own rate.
        usable = s.method != "mistake" and "scaled" not in script
        scene = Scene(trace, [chart, None], sentence, script.text(), shown, notes, rough=True)
        scene = replace(scene, algorithm=_ALGORITHMS[s.method])
        yield scene

        method = s.method if s.method in ("inversion", "superposition") else None
        many = script.call("many", generator, rate, _PERIODS, method=method, **options, rng=s.seed)
        if s.method == "superposition":
            beside = inversion_chart(
                script.call("inverted", "iu.trace_inversion", rate, rng=s.seed)
            )
        else:
            beside = _check_chart(many, rate)
        yield replace(
            scene,
            charts=[chart, beside],
            code=script.text("iu.plot(result)"),
            figures=[*figures.items(), (mean, number(many.total / _PERIODS))],
            files={"arrivals.csv": partial(arrivals_csv, many)} if usable else {},
            rough=False,
        )

    def _rate(self, s: Settings, script: Script, notes: list[str]) -> Rate:
        rate = script["rate"] if "rate" in script else true_rate(script, s)
        if rate is None:
            notes.append("The rate is a spline fitted to your data.")
            few = 16 if s.method == "superposition" else usual_basis(script["data"])
            return script.call("rate", "iu.fit_spline", script["data"], n_basis=few)
        if s.method == "superposition" and not isinstance(rate, SplineRate):
            notes.append(
                "Superposition needs a spline, so this is one of 16 B-splines fitted to the rate."
            )
            periods = int(min(max(30_000 / max(rate.integral(rate.window[1]), 1), 1), 1000))
            sample = script.call("sample", "iu.generate", rate, periods, rng=0)
            return script.call("spline", "iu.fit_spline", sample, n_basis=16)
        return rate

    def _watchable(self, rate: Rate, script: Script, notes: list[str]) -> Rate:
        """The rate, scaled down if it would have too many candidates to follow."""
        excess = majorise(rate, "constant").area / _MOST_CANDIDATES
        if excess <= 1:
            return rate
        divisor = round_step(excess)
        notes.append(
            "There would be too many candidates to follow, so the rate is divided by "
            f"{divisor:,.0f}."
        )
        name = next(name for name in ("spline", "rate", "truth") if name in script)
        return script.given("scaled", 1 / divisor * rate, f"scaled = {1 / divisor} * {name}")


def _calls(s: Settings, script: Script, rate: Rate) -> tuple[str, str, dict[str, Any]]:
    """The functions for one traced period and for many periods, and the options of both."""
    if s.method == "mistake":
        return "iu.trace_wrong_thinning", "iu.generate_wrongly", {}
    options = {"majoriser": s.majoriser} if s.method == "superposition" else {}
    if s.method == "thinning":
        pieces = None if s.majoriser == "constant" else s.pieces
        options = {
            "majoriser": script.call("majoriser", "iu.majorise", rate, s.majoriser, pieces=pieces)
        }
    return f"iu.trace_{s.method}", "iu.generate", options


def _check_chart(many: ArrivalData, rate: Rate) -> Chart:
    chart = rate_chart({}, data=many, truth=rate)
    seen, true = chart.marks
    marks = replace(seen, label="Generated", role="kept"), replace(true, label="Rate λ(t)")
    return replace(
        chart, title=f"A check: the mean of {_PERIODS} such {period_name(rate)}s", marks=marks
    )


def _sentence(method: str, trace: Any) -> str:
    if method == "inversion":
        return (
            "Inversion wastes nothing: every point becomes an arrival, closest together where "
            "Λ(t) is steepest."
        )
    if method == "mistake":
        return (
            "Testing the rate at the last arrival, not at the candidate, misjudged "
            f"{trace.misjudged.sum():,} candidates here. Whenever the rate changes, the arrivals "
            "lag behind it."
        )
    share = percent(trace.expected_efficiency)
    if method == "superposition":
        return (
            f"Each B-spline is thinned under its own majoriser, which keeps {share} of "
            "candidates on average."
        )
    return (
        f"The rate fills {share} of the area under the majoriser, so on average {share} of "
        "candidates are kept. A closer majoriser wastes fewer, and the arrivals follow the "
        "same rate."
    )
