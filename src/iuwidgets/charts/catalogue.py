"""Which charts each kind of result has, and `plot`."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks, arrivals, inputs, studies, uncertainty
from ..data import ArrivalData
from ..errors import InputError
from ..models import Profile, QueueTrace, Schedule
from ..models.outputs import Outputs
from ..scenarios import RepeatedStudy, ResponseCurve
from . import (
    answers,
    bias,
    budget,
    chain,
    checks,
    curve,
    generation,
    outputs,
    profiles,
    rates,
    spread,
    still,
    system,
)
from .marks import Chart
from .output import Output

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _named(fits: Any) -> Mapping[str, inputs.Rate]:
    return fits if isinstance(fits, Mapping) else {fits.method if fits.data else "rate": fits}


def _rates(fits: Any, truth: Any = None, data: Any = None, bands: bool = True) -> Chart:
    data = data or next(iter(_named(fits).values())).data
    truth = truth or getattr(fits, "truth", None)
    return rates.rate_chart(_named(fits), data=data, truth=truth, bands=bands)


def _errors(fits: Any, truth: Any = None) -> Chart:
    return rates.error_chart(_named(fits), truth or getattr(fits, "truth", None))


def _data(data: ArrivalData, truth: Any = None) -> Chart:
    return rates.rate_chart({}, data=data, truth=truth)


def _roster(roster: studies.Roster, inputs: Any = None) -> Chart:
    unit, start = roster.profile.unit, roster.model.start
    return checks.schedule_chart(roster, inputs=inputs, unit=unit, start=start)


_RATE_CHARTS = {"rate": _rates, "error": _errors}
# The first entry that a result is an instance of applies, and its first chart is the default.
CHARTS: dict[type, Mapping[str, Callable[..., Chart]]] = {
    ArrivalData: {"rate": _data, "totals": rates.totals_chart},
    inputs.SplineRate: {
        **_RATE_CHARTS,
        "components": rates.components_chart,
        "criterion": rates.criterion_chart,
    },
    inputs.Rate: _RATE_CHARTS,
    inputs.FitBundle: {
        "bundle": lambda bundle: rates.bundle_chart({"": bundle}),
        "bias_variance": lambda bundle: rates.bias_variance_chart({"fit": bundle}),
    },
    inputs.HeldOutScores: {"scores": rates.held_out_chart},
    inputs.PoissonCheck: {
        "dispersion": checks.dispersion_chart,
        "variance_ratio": checks.variance_ratio_chart,
    },
    inputs.Distribution: {"fit": checks.fit_chart, "qq": checks.qq_chart, "cdf": checks.cdf_chart},
    studies.Roster: {"schedule": _roster, "profile": profiles.roster_chart},
    Schedule: {"schedule": checks.schedule_chart},
    arrivals.ThinningTrace: {"trace": generation.thinning_chart},
    arrivals.InversionTrace: {"trace": generation.inversion_chart},
    uncertainty.InputUncertainty: {
        "intervals": spread.intervals_chart,
        "contributions": spread.contributions_chart,
        "bootstrap": spread.bootstrap_chart,
    },
    RepeatedStudy: {
        "honest": partial(spread.coverage_chart, honest=True),
        "usual": partial(spread.coverage_chart, honest=False),
        "pile": chain.pile_chart,
    },
    uncertainty.BiasTest: {
        "estimate": bias.estimate_chart,
        "surface": bias.surface_chart,
        "power": bias.power_chart,
    },
    uncertainty.ResampledBias: {"estimate": bias.estimate_chart},
    uncertainty.CompositeDesign: {"design": bias.design_chart},
    uncertainty.WidthTradeoff: {"width": bias.width_chart},
    uncertainty.ErrorBudget: {"budget": budget.budget_chart},
    uncertainty.DataPlan: {"plan": budget.plan_chart},
    QueueTrace: {"system": system.system_chart, "output": system.output_chart},
    ResponseCurve: {"curve": curve.curve_chart, "balance": curve.balance_chart},
    inputs.ServiceByTime: {"service": checks.service_chart},
    inputs.Busyness: {"busyness": checks.busyness_chart},
    Profile: {"profile": profiles.profile_chart},
    studies.Study: {"answer": answers.answer_chart},
    studies.Outlook: {"outlook": answers.outlook_chart},
    studies.Backtest: {
        "backtest": answers.backtest_chart,
        "independent": answers.independent_chart,
    },
    studies.ModelCheck: {"days": answers.check_chart},
    Outputs: {"outputs": outputs.outputs_chart, "shares": outputs.shares_chart},
    studies.Comparison: {"differences": answers.comparison_chart},
}


def chart(result: Any, kind: str | None = None, **options: Any) -> Chart:
    """The chart that `plot` draws."""
    if isinstance(result, Chart):
        return result
    if isinstance(result, inputs.Inputs):
        name = _checks.choice(kind or next(iter(result)), "kind", result)
        units = [each.unit for each in result.values() if isinstance(each, inputs.Rate)]
        if units and isinstance(result[name], inputs.Distribution | inputs.ServiceByTime):
            options = {"unit": units[0], **options}
        return chart(result[name], **options)
    if isinstance(result, list | tuple) and all(isinstance(r, inputs.Rate) for r in result):
        methods = [rate.method for rate in result]
        names = [f"{m} {i + 1}" if methods.count(m) > 1 else m for i, m in enumerate(methods)]
        result = dict(zip(names, result, strict=True))
    offered = _offered(result)
    draw = offered[_checks.choice(kind or next(iter(offered)), "kind", offered)]
    takes = list(inspect.signature(draw).parameters)[1:]
    if "output" in takes:
        takes = [*(name for name in takes if name != "output"), "label", "unit"]
    for name in options:
        if name not in takes:
            raise InputError(
                f"This chart has no option {name!r}. It takes: {', '.join(takes) or 'none'}."
            )
    if options.get("truth") is not None and "label" in takes:
        _checks.number(options["truth"], "truth")
    elif options.get("truth") is not None:
        _checks.instance(options["truth"], "truth", inputs.Rate, "a rate, such as FunctionRate(f)")
    if "label" in takes:
        options["output"] = output_of(result, options.pop("label", None), options.pop("unit", None))
    return draw(result, **options)


def output_of(result: Any, label: str | None = None, unit: str | None = None) -> Output:
    """How to write a result's values."""
    typical = (
        getattr(result, "estimate", None)
        or getattr(result, "truth", None)
        or getattr(result, "sd", 0)
    )
    if isinstance(result, uncertainty.ErrorBudget):
        typical = np.sqrt(sum(result.parts.values()))
    unit = getattr(result, "unit", "") if unit is None else unit
    output = Output.readable("", unit, typical or getattr(result, "delta_bias", 0))
    return replace(output, label=label or getattr(result, "output_label", "Output"))


def _offered(result: Any) -> Mapping[str, Callable[..., Chart]]:
    for kind, charts in CHARTS.items():
        if isinstance(result, kind):
            return charts
    if isinstance(result, Mapping) and {isinstance(r, inputs.Rate) for r in result.values()} == {
        True
    }:
        return _RATE_CHARTS
    raise InputError(
        f"There is no chart of {_checks.shown(result)}. Give arrival data, a fit, a list of rates, "
        "a trace or a result."
    )


def plot(
    result: Any, kind: str | None = None, *, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Draw arrival data, a fit or a result in matplotlib, as the explorers draw it.

    Parameters
    ----------
    result
        Anything that iuwidgets returns, or a list or dict of rates to overlay.
    kind
        Which chart, where there are several. The first is the default.

        - Arrival data: "rate", "totals".
        - A rate: "rate", "error", and for a spline "components", "criterion".
        - A distribution: "fit", "qq", "cdf". `Inputs`: an input's name.
        - A Poisson check: "dispersion", "variance_ratio". A bundle: "bundle", "bias_variance".
        - Input uncertainty: "intervals", "contributions", "bootstrap".
        - The results for several outputs: "outputs", and for input uncertainty "shares".
        - A repeated study: "honest", "usual", "pile". A response curve: "curve", "balance".
        - A bias test: "estimate", "surface", "power".
        - A queue's trace: "system", "output". A roster: "schedule", "profile".
        - A backtest: "backtest", "independent".
    ax
        The axes to draw on. By default those of a new pyplot figure.
    **options
        `truth` adds the true rate, value or bias. `label` and `unit` name a model's output. A
        surface takes `x` and `y`, the parameters to view. A profile takes a `target`, or the
        `recorded` profile to set beside it. A schedule takes the `inputs` whose load it serves.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> truth = iu.true_rate("peak")
    >>> fit = iu.fit_spline(iu.generate(truth, 30, rng=1))
    >>> axes = iu.plot(fit, truth=truth, ax=Figure().add_subplot())
    >>> axes.figure.savefig("fit.png")
    """
    picture = chart(result, kind, **options)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(**still.FIGURE).add_subplot()  # type: ignore[arg-type]
    elif not hasattr(ax, "add_artist") or not hasattr(ax, "xaxis"):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return still.draw(picture, ax)
