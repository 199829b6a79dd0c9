"""What the fit explorer shows and says."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...charts import rates
from ...charts.axis import number
from ...charts.marks import Chart
from ...charts.output import counted, percent
from ...core.adaptive_penalty import AdaptivePenalty
from ...core.averaged_spline import AveragedSpline
from ...core.change_points import change_points
from ...core.cumulative_rate import pooled_cumulative
from ...core.log_smoother import log_smoother
from ...core.penalised_likelihood import maximise
from ...core.piecewise import interval_rates, squared_error_risk
from ...core.quadratic_rate import quadratic_rate
from ...core.ric import RicPenalty
from ...data import ArrivalData
from ...export import rates_csv
from ...inputs import FitBundle, FitError, HeldOutScores, Rate
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from .tries import Tries, tries_chart, tries_sentence


@dataclass(frozen=True, eq=False, repr=False)
class Fits(Mapping[str, Any]):
    """Each estimator's rate by name, with what is known of its error."""

    rates: Mapping[str, Rate]
    data: ArrivalData
    truth: Rate | None
    errors: Mapping[str, FitError]
    bundles: Mapping[str, FitBundle] = field(default_factory=dict)
    scores: HeldOutScores | None = None
    tries: Tries | None = None

    def __getitem__(self, name: str) -> Any:
        return self.rates[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.rates)

    def __len__(self) -> int:
        return len(self.rates)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.rates.values()))


def fit_scene(
    result: Fits,
    s: Settings,
    script: Script,
    options: Mapping[str, Any] | None = None,
    *,
    quick: bool = False,
) -> Scene:
    """A `quick` scene leaves the second chart, which takes many fits, for the next."""
    figures = [("Arrivals", f"{result.data.total:,}")]
    if "piecewise" in result:
        figures.append(("Pieces", str(len(result["piecewise"].rates))))
    if "spline" in result:
        figures.append(("Spline's degrees of freedom", f"{result['spline'].effective_df:.1f}"))
    if result.bundles:
        figures += [
            (f"Mean δ, {name}", f"{b.deltas.mean():.2f}") for name, b in result.bundles.items()
        ]
    else:
        figures += [
            (f"Error δ, {name}", f"{error.delta:.2f}") for name, error in result.errors.items()
        ]
    notes = dict.fromkeys(note for rate in result.values() for note in rate.notes)
    return Scene(
        result=result,
        charts=_charts(result, s, script, quick),
        rough=quick,
        sentence=_sentence(result),
        code=_code(result, s, script, options or {}),
        figures=figures,
        notes=list(notes),
        algorithm=list(dict.fromkeys(step for name in result for step in _algorithm(name, s))),
        files={f"{name}-rates.csv": partial(rates_csv, rate) for name, rate in result.items()},
    )


def _algorithm(name: str, s: Settings) -> list[Any]:
    if name == "spline" and s.criterion == "ric":
        return [maximise, RicPenalty]
    if name == "spline":
        return [AveragedSpline, AdaptivePenalty, log_smoother, maximise]
    main = {"linear": maximise, "quadratic": quadratic_rate, "cumulative": pooled_cumulative}
    steps = [main.get(name, interval_rates)]
    if name == "cumulative" or s.breakpoints:
        return steps
    if name == "piecewise" and s.placement == "changes":
        return [*steps, change_points]
    return steps if s.pieces else [*steps, squared_error_risk]


def _charts(result: Fits, s: Settings, script: Script, quick: bool) -> list[Chart | None]:
    if result.bundles:
        return [rates.bundle_chart(result.bundles), rates.bias_variance_chart(result.bundles)]
    main = rates.rate_chart(result, data=result.data, truth=result.truth, bands=len(result) <= 2)
    if result.scores is not None:
        return [main, rates.held_out_chart(result.scores)]
    if quick:
        return [main, None]
    if result.tries is not None:
        return [main, tries_chart(result.tries, rates.period_name(result.data))]
    if s.detail == "components" and "spline" in result:
        return [main, rates.components_chart(result["spline"])]
    if s.detail == "criterion" and "spline" in result:
        chosen = script["chosen" if "chosen" in script else "spline"]
        used = result["spline"].penalty
        return [main, rates.criterion_chart(chosen, used=used)]
    if s.detail == "error" and result:
        return [main, rates.error_chart(result, result.truth)]
    return [main]


def _sentence(result: Fits) -> str:
    period = rates.period_name(result.data)
    seen = counted(result.data.n_periods, period)
    if not result:
        return f"These are the mean arrival rates over {seen}. Tick an estimator to fit it."
    if result.bundles:
        return " ".join(f"The {name} fits {_fault(each)}." for name, each in result.bundles.items())
    if result.tries is not None:
        return tries_sentence(result.tries)
    if result.scores is not None:
        scores = result.scores
        if len(result) == 1:
            gain = number(scores.scores[0], 2)
            return (
                f"It beats a flat rate by {gain} a {period} in log-likelihood. Tick another "
                "estimator to compare."
            )
        close = (scores.shortfalls < 2 * scores.standard_errors).sum()
        doubt = ", though not by more than chance could explain" if close else ""
        return f"On {period}s that it had not seen, the {scores.best} fit predicts best{doubt}."
    if not result.errors:
        return (
            f"The truth is unknown, so judge each fit by how it follows the data: {seen} of them. "
            "Its band narrows as more are observed."
        )
    best = min(result, key=lambda name: result.errors[name].delta)
    closest = " is closest: it" if len(result) > 1 else ""
    return (
        f"From {seen}, the {best} fit{closest} misplaces {number(result.errors[best].delta, 2)} "
        f"arrivals a {period} (δ, the area between fit and truth)."
    )


def _fault(bundle: FitBundle) -> str:
    share = bundle.variance / (bundle.variance + bundle.squared_bias or 1)
    if share > 2 / 3:
        return f"err mostly by variance, {percent(share)}: they move with each data set's noise"
    if share < 1 / 3:
        return f"err mostly by bias, {percent(1 - share)}: they miss the shape"
    return f"err by both bias and variance: {percent(1 - share)} and {percent(share)}"


def _code(result: Fits, s: Settings, script: Script, options: Mapping[str, Any]) -> str:
    lines = ["result = {" + ", ".join(f"{name!r}: {name}" for name in result) + "}"]
    truth = ", truth=truth" if result.truth else ""
    lines.append(f"iu.plot({'result' if result else 'data'}{truth})")
    if options:
        lines.append("estimators = {")
        for name, chosen in options.items():
            written = "".join(f", {key}={value!r}" for key, value in chosen.items())
            lines.append(f"    {name!r}: lambda d: iu.fit_{name}(d{written}),")
        lines.append("}")
    if result.bundles:
        count = len(next(iter(result.bundles.values())).curves)
        lines += [
            f"sets = [iu.generate(truth, {s.days}, rng={1000 * s.seed} + i) for i in "
            f"range(1, {count + 1})]",
            "bundles = {name: iu.fit_bundle(map(fit, sets), truth) for name, fit in "
            "estimators.items()}",
            "for bundle in bundles.values():",
            "    iu.plot(bundle)",
        ]
    if result.scores is not None:
        data = "first" if "first" in script else "data"
        lines += [f"scores = iu.score_held_out({data}, estimators)", "iu.plot(scores)"]
    return script.text(*lines)
