"""A study's answer for other days than the recorded ones: changed, particular, or still to come."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array, Seed
from .._notes import kind_of
from ..core.forecasting import coming_mean, weekday_means
from ..core.intervals import bootstrap_interval, scale_of, t_interval
from ..data.arrival_data import ArrivalData
from ..data.questions import counted
from ..errors import InputError
from ..inputs import Busyness, Inputs
from ..inputs.busyness import DayShapes, recorded_days
from ..models import Queue, Schedule, replay
from ..models.runner import Runner
from ..uncertainty.bootstrap import Bootstrap, BootstrapPlan
from ..uncertainty.resampling import perturb
from ..uncertainty.result import Result, about
from . import _arrivals, _cautions
from ._calendar import WEEKDAYS, Calendar
from ._wording import amount, period_word, periods, span
from .choices import FEW_DAYS, ChosenModel, choose_model
from .forecasts import rate_on
from .oddities import whole_days

Limits: TypeAlias = Callable[[float], tuple[float, float]]

_DRAWS = 400  # rates drawn from a date's forecast
_OWN_SERVICES = 300  # the fewest from which a weekday's own service times are fitted
_OVERLOADED_TODAY = (
    "The recorded system is overloaded, and both answers start each period as its study did. If "
    "the change would let a line carry over, study the changed system afresh."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """An `estimate` in the time `unit`, if it has one, with an interval."""

    estimate: float
    unit: str
    _limits: Limits

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The limits (low, high) at this level of confidence."""
        low, high = self._limits(_checks.probability(level, "level"))
        return float(low), float(high)

    def _words(self, like: float) -> str:
        limits = span(self.interval(), self.unit, like)
        return f"{amount(self.estimate, self.unit, like)} (95% interval {limits})"

    def __repr__(self) -> str:
        return self._words(self.estimate)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outlook(Result, Estimate):
    """An answer from `Study.what_if`, `Study.on` or `Study.ahead`. `plot` draws it.

    Attributes
    ----------
    estimate
        The mean output. For a change or a weekday, `interval` is a confidence interval for its
        long-run mean. For a date or the coming days, it predicts what those days will give.
    question
        What was asked, such as "Mondays".
    model, inputs
        The queue and the inputs of such days, which go straight into `staff_for` or `profile`.
    today
        The study's own answer, with its `estimate` and `interval()`.
    change
        From `what_if`, the estimate less today's, with its own `estimate` and `interval()`. The
        two share their data, so it is known better than their intervals suggest. Otherwise None.
    output_label, unit, notes
        The output's name, its time unit or "", and caveats in sentences.

    Examples
    --------
    >>> table = iu.PiecewiseRate([0, 24], [10])
    >>> result = iu.study(table, servers=np.inf, measure="mean_in_system", service=0.5, rng=1)
    >>> outlook = result.what_if(demand=1.2)
    >>> round(outlook.estimate), round(outlook.change.estimate)
    (6, 1)
    """

    question: str
    model: Queue
    today: Estimate
    change: Estimate | None = None

    @property
    def headline(self) -> str:
        """The answer in words."""
        like = self.today.estimate or self.estimate
        change = "" if self.change is None else f" The change is {self.change._words(like)}."
        return f"{self.question}: {self.output_label.lower()} {self._words(like)}.{change}"

    def _lines(self) -> list[str]:
        return [self.headline]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulated(ChosenModel):
    """The part of a `Study` that an outlook starts from, with its bootstrap."""

    estimate: float
    unit: str
    _plan: BootstrapPlan = None  # type: ignore[assignment]
    _run: Bootstrap = None  # type: ignore[assignment]


def what_if(
    study: Simulated, runner: Runner, demand: float, service: float, servers: Any
) -> Outlook:
    """The study's own resamples, changed, so that the two answers pair up."""
    demand = _checks.number(demand, "demand", above=0)
    service = _checks.number(service, "service", above=0)

    def changed(inputs: Inputs) -> Inputs:
        scaled = {"arrivals": demand * inputs["arrivals"], "service": service * inputs["service"]}
        return Inputs(**{**inputs, **scaled})

    model, inputs = study.model, changed(study.inputs)
    if isinstance(servers, Schedule) and study.data is not None:
        served, fitted, *_ = _arrivals.within_roster(study.data, servers)
        servers = fitted if served.total == study.data.total else servers
    model = model if servers is None else replace(model, servers=servers)
    overload = _cautions.overload(model, inputs, study._doors)
    if overload and model.start == "carry_over":
        raise InputError(overload)
    plan = study._plan.using(runner)
    plan.expect(1)
    before, after = study._run, plan.again(model, study._run, changed)
    notes = [*filter(None, [overload]), *_cautions.near_capacity(after.overloaded)]
    if any(kind_of(note) == "overload" for note in study.warnings):
        notes.append(_OVERLOADED_TODAY)
    notes.append("All else stays as recorded, and only the recorded system was checked.")
    change = Estimate(
        estimate=after.estimate - before.estimate,
        unit=study.unit,
        _limits=partial(_change_limits, before, after),
    )
    question = _described({"demand": demand, "service times": service}, servers)
    outlook = _outlook(study, question, inputs, after.estimate, after.interval, notes)
    return replace(outlook, model=model, change=change)


def _described(factors: dict[str, float], servers: Any) -> str:
    parts = [
        f"{what} {'up' if x > 1 else 'down'} {100 * abs(x - 1):.3g}%"
        for what, x in factors.items()
        if x != 1
    ]
    if isinstance(servers, Schedule):
        parts.append("the other roster")
    elif servers is not None:
        parts.append(counted(int(servers), "server") if servers < math.inf else "endless servers")
    return f"With {' and '.join(parts) or 'no change'}"


def _change_limits(before: Bootstrap, after: Bootstrap, level: float) -> tuple[float, float]:
    """A change that always has one sign is skewed as the waits are, and gets the log scale."""
    sign = math.copysign(1, after.mean - before.mean)
    fitted, means = sign * (after.mean - before.mean), sign * (after.means - before.means)
    error = math.hypot(after.simulation_error, before.simulation_error)
    if after.runs.shape == before.runs.shape:
        error = replace(after, runs=after.runs - before.runs).simulation_error
    noise = t_interval(0, error, len(after.runs) - 1, level)[1]
    scale, days = scale_of((0, math.inf), fitted, means), after.resampler.independent_days
    limits = bootstrap_interval(fitted, means, after.size, noise, level, scale, days)
    ends = *(sign * np.array(limits)), after.estimate - before.estimate
    busier = after if sign > 0 else before
    if busier.interval(level)[1] == math.inf:
        ends += (sign * math.inf,)
    return min(ends), max(ends)


def on_weekday(study: Simulated, runner: Runner, weekday: int) -> Outlook:
    """A bootstrap of the days on that weekday, each after the day that really came before it."""
    calendar = _daily(study)
    calendar.need_weekday(weekday)
    days = np.flatnonzero(calendar.weekdays == weekday)
    own = calendar.data.select(days, own_durations=calendar.data.period_durations is not None)
    if not own.total:
        raise InputError(f"Nobody arrived on any {WEEKDAYS[weekday]}, so there is no answer.")
    timed = sum(map(len, own.period_durations or ())) if own.mean_durations is None else own.total
    pooled = study.choices["service"].given or timed < _OWN_SERVICES
    refitted = choose_model(
        own,
        servers=study.model.servers,
        rate=study.inputs["arrivals"].refit(own) if study.choices["rate"].given else "auto",
        service=study.inputs["service"] if pooled else "auto",
        busyness=False,
        patience=False,
    )
    fitted = study.inputs.get("busyness", Busyness(0))
    shapes = getattr(fitted, "shapes", None)
    if shapes is None or len(shapes.expected) != len(calendar.days):
        shapes = recorded_days(calendar.data)[0]
        usual = weekday_means(shapes.expected, calendar.weekdays)[calendar.weekdays]
        shapes = replace(shapes, expected=usual)
    within = fitted.squared_cv if isinstance(fitted, Busyness) else fitted.variance
    shapes = replace(shapes, drawn=days, anchored=True)
    busyness = Busyness(within, data=refitted.data, shapes=shapes)
    inputs = Inputs(**{**study.inputs, **refitted.inputs, "busyness": busyness})
    plan = BootstrapPlan(runner, inputs, None, study._plan.replications, study._plan.resamples)
    plan.expect(1)
    # One weekday may have more work than capacity, if the rest of the week clears it.
    run = replace(plan.bootstrap(study.model, inputs), overloaded=study._run.overloaded)
    notes = [f"That is the long-run mean of {WEEKDAYS[weekday]}s like these {len(days):,}."]
    if pooled and not study.choices["service"].given:
        notes.append("Their service times are taken to be like those of the whole log.")
    if len(days) < FEW_DAYS:
        notes.append("Busier ones may well come, and the interval cannot allow for them.")
    notes += _cautions.unseen_season(calendar.data)
    return _outlook(study, f"{WEEKDAYS[weekday]}s", inputs, run.estimate, run.interval, notes)


def on_date(study: Simulated, runner: Runner, date: datetime.date) -> Outlook:
    """Days simulated at rates drawn from the forecast, and at the other inputs' resamples."""
    calendar = _daily(study)
    rate = rate_on(calendar, study.inputs["arrivals"], date)
    own: dict[str, Any] = {"arrivals": rate}
    if study.model.start == "carry_over":
        shapes = recorded_days(calendar.data)[0]
        week = weekday_means(shapes.expected, calendar.weekdays)
        shapes = DayShapes(shapes.edges, week, np.array([date.weekday()]), anchored=True)
        own["busyness"] = Busyness(0, shapes=shapes)

    def dated(inputs: Inputs, **drawn: Any) -> Inputs:
        others = {name: each for name, each in inputs.items() if name != "busyness"}
        return Inputs(**{**others, **own, **drawn})

    draws, others = min(_DRAWS, study._plan.replications), study._run.points
    rates = runner.prepare(partial(perturb, rate, runner.rng), draws)
    points = [dated(others[k % len(others)], arrivals=each) for k, each in enumerate(rates)]
    outputs = runner.run(points, min(study._plan.replications // draws, 10), "draw").ravel()
    notes = ["The interval is for that one day, its luck included.", *rate.notes]
    question, limits = f"{WEEKDAYS[date.weekday()]} {date}", partial(_quantiles, outputs)
    return _outlook(study, question, dated(study.inputs), float(outputs.mean()), limits, notes)


def _quantiles(outputs: Array, level: float) -> Any:
    return np.quantile(outputs, [(1 - level) / 2, (1 + level) / 2], method="weibull")


def ahead(study: Simulated, days: int) -> Outlook:
    """A forecast of the replayed outputs, which hold whatever the model leaves out."""
    days, whole = _checks.whole(days, "days"), Calendar(study.data)
    calendar = Calendar(whole_days(whole.data))
    calendar.need_weeks()
    if not len(coming := whole.coming(days)):
        raise InputError(f"The log has no days like the next {days}: it is closed then.")
    outputs = replayed(study, calendar.data, study._plan.seeds[4])
    # A replay takes inputs from elsewhere to be exact, so the study's own error stands for theirs.
    resampler = study._run.resampler
    elsewhere = np.cbrt(study._run.means).std() if resampler.uncertain - {*resampler.refits} else 0
    estimate, limits = predicted(study.model, outputs, calendar, coming, elsewhere)
    totals = calendar.data.totals.astype(float)
    level = max(predicted(Queue(1), totals, calendar, coming)[0] / totals.mean(), 1e-9)
    inputs = Inputs(**{**study.inputs, "arrivals": level * study.inputs["arrivals"]})
    notes = [
        f"The interval is for the mean up to {whole.last + datetime.timedelta(days)}, with those "
        f"days' luck and any drift like that in these {periods(calendar.data)}. Arrivals are "
        f"expected at {level:.0%} of the log's mean.",
        *_cautions.unseen_season(calendar.data),
    ]
    question = "The next day" if days == 1 else f"The next {days:,} days"
    found = _outlook(study, question, inputs, estimate, limits, notes)
    return replace(found, notes=tuple(x for x in found.notes if kind_of(x) != "failed_check"))


def replayed(chosen: ChosenModel, data: ArrivalData, seed: Seed, *, wrap: bool = True) -> Array:
    """Each day's output, with its own service times and patience unless the user chose others."""
    unused = ["waits", "abandoned"] if chosen.choices["patience"].given else []
    if chosen.choices["service"].given:
        unused += ["durations", "period_durations", "arrival_durations", "mean_durations"]
    blank: dict[str, Any] = dict.fromkeys(unused)
    data = replace(data, **blank)
    return replay(chosen.model, data, inputs=chosen.inputs, wrap=wrap, rng=seed)


def predicted(
    model: Queue, outputs: Array, log: Calendar, coming: NDArray[np.intp], other_error: float = 0
) -> tuple[float, Limits]:
    """The mean output on the coming weekdays, and its limits at any level."""
    centre, error, dof = coming_mean(outputs, log.data.totals.astype(float), log.weekdays, coming)
    limits = partial(_cubed, centre, math.hypot(error, other_error), dof, model.limits)
    return min(centre**3, model.limits[1]), limits


def _cubed(centre: float, error: float, dof: float, limits: Any, level: float) -> Any:
    return (np.array(t_interval(centre, error, dof, level)) ** 3).clip(*limits)


def _daily(study: Simulated) -> Calendar:
    calendar = Calendar(study.data)
    if period_word(calendar.data) == "week":
        raise InputError("These periods are whole weeks. Read the log as days to ask about one.")
    return calendar


def _outlook(
    study: Simulated,
    question: str,
    inputs: Inputs,
    estimate: float,
    limits: Limits,
    notes: list[str],
) -> Outlook:
    """What puts the study's own answer in doubt puts this in doubt too."""
    doubts = [note for note in study.warnings if kind_of(note) in _cautions.GRAVE]
    return Outlook(
        **about(study.model, inputs),
        question=question,
        model=study.model,
        estimate=estimate,
        _limits=limits,
        today=Estimate(estimate=study.estimate, unit=study.unit, _limits=study._run.interval),
        notes=(*doubts, *notes),
    )
