"""Does a model give what the recorded days give?"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress
from ..core.day_bootstrap import gap_p_value
from ..core.intervals import scatter
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import Inputs
from ..models import Queue, replay
from ..models._demand import Demand
from ..models.runner import Runner, optional
from ..uncertainty.bootstrap import Bootstrap, BootstrapPlan
from ..uncertainty.result import Result, about, t_interval
from ._arrivals import in_window
from ._causes import likely_causes
from ._wording import amount, period_word, periods, span
from .choices import ChosenModel, choose_model, has_service_times
from .oddities import whole_periods

SIZE = 0.05
_MOST_RESAMPLES = 2000
# No model is exact, so a gap is never measured against less than this share of the answer's error.
_LEAST_ERROR = 0.35


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelCheck(Result):
    """A model beside the recorded periods, as `check_model` returns and a `Study` holds.

    Attributes
    ----------
    recorded, simulated
        The output of each recorded period, replayed through the queue `reference`; and of each
        simulated one.
    reference
        The queue of the replay. It carries over, even if the model does not, when arrivals run
        round the clock and either the periods have dates or stays average over 1/24 of the window.
    fuller_mean
        The mean output of the model that `study` chooses, or None if that is the model checked.
    p_value
        The chance of a gap this large, to the replay or to the fuller model, if the model is right.
    causes, cause_keys
        The likely causes of a failure in sentences, likeliest first; and the keys of a study's
        `choices` that they point to.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([9, 17], [20], unit="h"), 20, rng=1)
    >>> check = iu.study(data, servers=3, service=0.1, replications=1000, rng=1).check
    >>> check.agrees, len(check.recorded)
    (True, 20)
    """

    data: ArrivalData
    reference: Queue
    recorded: Array
    simulated: Array
    fuller_mean: float | None
    p_value: float
    causes: tuple[str, ...]
    cause_keys: tuple[str, ...]

    @property
    def agrees(self) -> bool:
        """Whether `p_value` is 0.05 or more. That does not prove the model right."""
        return self.p_value >= SIZE

    @property
    def recorded_mean(self) -> float:
        """The mean output of the replayed periods."""
        return float(self.recorded.mean())

    @property
    def model_mean(self) -> float:
        """The mean output of the simulated periods."""
        return float(self.simulated.mean())

    @property
    def difference(self) -> float:
        """The recorded mean less the model's."""
        return self.recorded_mean - self.model_mean

    def recorded_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The t interval from the replayed periods alone: the one to use if the check fails."""
        _checks.probability(level, "level")
        m, (least, most) = len(self.recorded), self.reference.limits
        if m == 1:
            return least, most
        error = float(self.recorded.std(ddof=1)) / math.sqrt(m)
        low, high = t_interval(self.recorded_mean, error, m - 1, level)
        return max(low, least), min(high, most)

    @property
    def verdict(self) -> str:
        """Whether the model agrees, and the figures, in a sentence."""
        like = max(self.recorded_mean, self.model_mean)
        ours, theirs = (amount(x, self.unit, like) for x in (self.model_mean, self.recorded_mean))
        replayed = periods(self.data, len(self.recorded))
        gives = f"it gives {ours}, and replaying the {replayed} gives {theirs}"
        p = f"p = {self.p_value:.2g}" if self.p_value <= 0.9 else "p > 0.9"
        p = "p < 0.001" if self.p_value < 0.001 else p
        days = f"the recorded {period_word(self.data)}s"
        if self.agrees:
            return f"The model is consistent with {days} ({p}): {gives}."
        if len(self.recorded) > 1:
            gives += f" (95% interval {span(self.recorded_interval(), self.unit, like)})"
        if self.fuller_mean is not None:
            gives += f". A fuller model gives {amount(self.fuller_mean, self.unit, like)}"
        return f"The model does not match {days} ({p}): {gives}."

    def _lines(self) -> list[str]:
        return [self.verdict, *self.causes]


def check_model(
    model: Queue,
    inputs: Inputs,
    data: ArrivalData,
    *,
    replications: int | None = None,
    resamples: int | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> ModelCheck:
    """Set a model's mean output beside that of the recorded periods, and test the gap.

    The recorded arrivals and service times are replayed through the same servers (Nelson and Pei
    2021, §6.2.5). Inputs fitted to those periods share much of their luck, so the gap's error comes
    from a bootstrap of whole periods through both. The model is also set beside the one that
    `study` would choose, which has less noise than a replay. Together the tests have size 5%.

    Parameters
    ----------
    model, inputs
        Any `Queue` and its inputs.
    data
        The log to replay.
    replications, resamples
        As in `study`.
    rng, workers, executor, progress
        As in `simulate`.

    Returns
    -------
    ModelCheck
        Whether the model `agrees`, and if not the likely `causes`.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([9, 17], [20], unit="h"), 40, busyness_cv=0.3, rng=1)
    >>> service = iu.Distribution("exponential", [0.1])
    >>> inputs = iu.Inputs(arrivals=iu.fit_piecewise(data, [9, 17]), service=service)
    >>> iu.check_model(iu.Queue(3), inputs, data, replications=1000, rng=1).cause_keys
    ('busyness',)
    """
    _checks.instance(model, "model", Queue, "a Queue, which can replay the recorded periods")
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    model.load(inputs)  # Checks the inputs.
    fuller = fuller_model(model, inputs, data)
    if reason := cannot_check(fuller.data):
        raise InputError(reason)
    with Runner(model, rng, workers, executor, progress) as runner:
        plan = bootstrap_plan(runner, inputs, fuller.data, replications, resamples)
        plan.expect(2)
        return checked(model, plan.bootstrap(model, inputs), fuller, plan)


def bootstrap_plan(
    runner: Runner,
    inputs: Inputs,
    data: ArrivalData | None,
    replications: int | None,
    resamples: int | None,
) -> BootstrapPlan:
    """The plan for a user's sizes, which are checked."""
    resamples = optional(_checks.whole, resamples, "resamples", at_least=5, at_most=_MOST_RESAMPLES)
    return BootstrapPlan(runner, inputs, data, replications, resamples)


def fuller_model(model: Queue, inputs: Inputs, data: ArrivalData) -> ChosenModel:
    """What `study` chooses for these servers, with the user's inputs where the data are silent."""
    data = in_window(data, inputs["arrivals"].window)
    # Periods with no dates may be separate runs, and carry-over is assumed only if stays are long.
    separate = data.dates is None and inputs["service"].mean < np.ptp(data.window) / 24
    unlogged = data.abandoned is None or data.waits is None
    return choose_model(
        data,
        servers=model.servers,
        measure=model.measure,
        threshold=model.threshold,
        capacity=model.capacity,
        service="auto" if has_service_times(data) else inputs["service"],
        patience=inputs.get("patience", "auto")
        if unlogged or not np.any(data.abandoned)
        else "auto",
        start=model.start if separate or model.start == "carry_over" else "auto",
    )


def cannot_check(data: ArrivalData | None) -> str:
    if data is None:
        return "A rate table has no recorded periods, so the model could not be checked."
    if not len(whole_periods(data)):
        return "No period was watched throughout, so the model cannot be checked against one."
    return ""


def checked(
    model: Queue, ours: Bootstrap, fuller: ChosenModel | None, plan: BootstrapPlan
) -> ModelCheck:
    """The check, from the model's bootstrap. Days are skewed, so gaps are between cube roots."""
    data, inputs = plan.data, ours.resampler.inputs
    assert data is not None
    reference, whole = model if fuller is None else fuller.model, whole_periods(data)
    fill = inputs if fuller is None else fuller.inputs
    days, recorded = replace(data.select(whole), observed=None), np.zeros(data.n_periods)
    recorded[whole] = replay(reference, days, inputs=fill, wrap=True, rng=plan.seeds[4])
    tests, theirs = [_against_replay(ours, recorded, whole, plan)], None
    if fuller is not None:
        theirs = plan.bootstrap(fuller.model, fuller.inputs)
        tests.append(_against_fuller(ours, theirs, plan))
    check = ModelCheck(
        **about(model, inputs),
        data=data,
        reference=reference,
        recorded=recorded[whole],
        simulated=ours.outputs,
        fuller_mean=None if theirs is None else theirs.mean,
        p_value=min(2 * min(tests), 1.0),
        causes=(),
        cause_keys=(),
        notes=_limits(data),
    )
    if check.agrees:
        return check
    blamed = fuller if theirs is not None and tests[1] < 2 * SIZE else None
    causes = likely_causes(model, inputs, blamed, plan, recorded, check.difference)
    keys = tuple(dict.fromkeys(key for key, _ in causes if key))
    return replace(check, causes=tuple(sentence for _, sentence in causes), cause_keys=keys)


def _against_replay(
    ours: Bootstrap, recorded: Array, whole: np.ndarray, plan: BootstrapPlan
) -> float:
    m, rng = len(whole), np.random.default_rng(plan.seeds[4])
    gap = np.cbrt(recorded[whole].mean()) - np.cbrt(ours.mean)
    # How a mean of m periods would scatter if the model were the truth.
    stretches = rng.integers(len(ours.outputs), size=(500, 1)) + np.arange(m)
    if Demand.of(ours.centre).shapes is not None:  # Its runs sweep evenly through the days.
        stretches = rng.integers(len(ours.outputs), size=(500, m))
    alone = float(np.cbrt(ours.outputs.take(stretches, mode="wrap").mean(axis=1)).std())
    if not ours.mean:
        alone = float(np.cbrt(recorded[whole]).std()) / math.sqrt(m)
    models, size = _roots(ours, plan), max(m, 5)
    if ours.resampler.by_days and m >= 5:
        counted = np.isin(plan.days, whole)
        replays = np.cbrt((recorded[plan.days] * counted).sum(axis=1) / counted.sum(axis=1).clip(1))
        # Days with no very bad one among them understate the error, so the model also has a say.
        unshared = math.sqrt(max(alone**2 - models.var(), (_LEAST_ERROR * alone) ** 2))
        error = max(scatter(replays - models, m), unshared)
    else:
        # Too few periods to resample. Inputs fitted to them narrow the gap, and others widen it.
        elsewhere = ours.resampler.uncertain - set(ours.resampler.refits)
        error, size = math.hypot(alone, models.std() if elsewhere else 0), 30
    return gap_p_value(gap, math.hypot(error, _noise(ours)), size)


def _against_fuller(ours: Bootstrap, theirs: Bootstrap, plan: BootstrapPlan) -> float:
    size = max(min(ours.resampler.size, theirs.resampler.size), 5)
    first, second = _roots(ours, plan), _roots(theirs, plan)
    errors = scatter(first - second, size), _LEAST_ERROR * float(np.std(second))
    error = math.hypot(*errors, _noise(ours), _noise(theirs))
    return gap_p_value(np.cbrt(theirs.mean) - np.cbrt(ours.mean), error, size)


def _roots(run: Bootstrap, plan: BootstrapPlan) -> Array:
    return np.cbrt(run.means) if len(run.means) else np.zeros(plan.resamples)


def _noise(run: Bootstrap) -> float:
    return float(np.cbrt(run.mean + run.simulation_error) - np.cbrt(run.mean))


def _limits(data: ArrivalData) -> tuple[str, ...]:
    notes = []
    if data.times is None:
        notes.append("The replay spreads each count evenly, so it cannot show shorter bursts.")
    if not has_service_times(data):
        notes.append("No service times are recorded, so only the arrivals are checked.")
    if data.n_periods < 10:
        notes.append(f"With only {periods(data)}, the check can miss a large fault.")
    return tuple(notes)
