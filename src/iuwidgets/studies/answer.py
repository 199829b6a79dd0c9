"""From data to an answer, with an interval and a check."""

import datetime
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from .._notes import Note, Option, kind_of
from .._progress import Progress
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs, Rate
from ..models import Schedule, replay
from ..models.runner import Runner
from ..uncertainty.bootstrap import Bootstrap, BootstrapPlan
from ..uncertainty.result import about
from . import _cautions, outlook
from ._calendar import weekday_or_date
from ._wording import amount, period_word, span
from .check import ModelCheck, bootstrap_plan, cannot_check, checked, fuller_model
from .choices import ChosenModel, choose_model, has_service_times
from .oddities import Oddity, find_oddities
from .outlook import Outlook, Simulated

_MOST_ODDITIES, _MATTERS = 3, 0.05
# With the real servers, a replay gives the log's own waits to within this share.
_REPLAY_SLACK = 0.2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Simulated):
    """The answer, how wrong it may be, and the model behind it, as `study` returns.

    It has all that a `ChosenModel` has. `what_if`, `on` and `ahead` answer for other days.

    Attributes
    ----------
    estimate
        The answer: `model_mean` less the bias that the inputs' sampling error gives it. With
        under 10 periods the bias is left in.
    model_mean, simulation_error, outputs
        The mean output at the fitted inputs, its standard error from simulating, and the output of
        each simulated period.
    resampled, resampled_inputs
        The `model_mean` that each bootstrap sample would have given, and its inputs, which
        `profile` takes as `resamples`. Both are empty if every input is exact.
    sample_size
        The fewest observations behind any input, which is usually the days.
    overloaded
        The share of the resamples that have more work than capacity, under carry-over.
    check
        A `ModelCheck`; None for a rate table, or if no period was watched throughout.
    logged
        The measure from the log's own waits, or None if it has none.
    oddities
        The oddest periods, at most three. Each has a `label`, `interval`, `count`, `expected`,
        `estimate_without` and `sentence`.
    warnings, notes
        Doubts about the data and a failed check first; then odd periods, overload, under 10
        periods, under 50 service times, and whatever is assumed or exact. The notes add remarks.
    output_label, unit
        The output's name, and its time unit or "".

    Examples
    --------
    >>> table = iu.PiecewiseRate([0, 24], [10])
    >>> result = iu.study(table, servers=np.inf, measure="mean_in_system", service=0.5, rng=1)
    >>> round(result.estimate, 1)  # Little's law.
    5.0
    """

    model_mean: float
    simulation_error: float
    outputs: Array
    resampled: Array
    resampled_inputs: tuple[Inputs, ...]
    sample_size: float
    overloaded: float
    check: ModelCheck | None
    logged: float | None = None
    oddities: tuple[Oddity, ...]
    output_label: str

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Limits for the long-run mean of days like the recorded ones.

        They allow for input and simulation error, and for a link between days if the log shows
        one. They stay in the measure's range, with no upper limit if the servers may not keep up.
        For the days to come, use `ahead`.
        """
        return self._run.interval(_checks.probability(level, "level"))

    def spread(self, level: float = 0.8) -> tuple[float, float]:
        """The range of single periods: the risk, which no amount of data would narrow."""
        tail = (1 - _checks.probability(level, "level")) / 2
        low, high = np.quantile(self.outputs, [tail, 1 - tail])
        return float(low), float(high)

    def what_if(
        self,
        *,
        demand: float = 1,
        service: float = 1,
        servers: float | Schedule | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = None,
    ) -> Outlook:
        """The long-run mean after a change, and how far that is from today's.

        Parameters
        ----------
        demand, service
            Factors on the arrival rate and the service times: 1.1 is 10% more.
        servers
            Another number or `Schedule`. By default they stay as they are.
        workers, executor, progress
            As in `simulate`.

        Returns
        -------
        Outlook
            Its `change` has an interval from the study's own resamples. `check` stays that of the
            system as recorded.
        """
        with Runner(self.model, self._plan.seeds[3], workers, executor, progress) as runner:
            return outlook.what_if(self, runner, demand, service, servers)

    def on(
        self,
        day: str | datetime.date,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = None,
    ) -> Outlook:
        """The long-run mean on one weekday, or a prediction for one coming date.

        Under carry-over the day follows its real neighbours, so Monday comes after Sunday.

        Parameters
        ----------
        day
            A weekday such as "Mon", of which the log has three or more; or a date after the log,
            such as "2027-01-11", whose rate is then that of `forecast`.
        workers, executor, progress
            As in `simulate`.

        Returns
        -------
        Outlook
            Its `inputs` go straight into `staff_for`, whose assurance then covers the forecast's
            error. Give that the `start` of this study's model.
        """
        asked = weekday_or_date(day)
        with Runner(self.model, self._plan.seeds[3], workers, executor, progress) as runner:
            if isinstance(asked, int):
                return outlook.on_weekday(self, runner, asked)
            return outlook.on_date(self, runner, asked)

    def ahead(self, days: int, *, progress: Progress = None) -> Outlook:
        """Predict the mean output over the days that follow the log.

        The interval allows for those days' own luck and for drift like that in the log, so it is
        wider than the study's. It comes from how the same forecast fared at earlier dates, on the
        log's replayed days. `backtest` shows how often it would have been right.

        Parameters
        ----------
        days
            Calendar days: at most a year, and no more than the log spans. The log needs dates and
            three weeks.
        progress
            As in `simulate`.

        Returns
        -------
        Outlook
            Its `inputs` have the arrivals at their expected level.
        """
        with Runner(self.model, 0, progress=progress) as runner:
            return runner.prepare(lambda: outlook.ahead(self, days), 1)[0]

    @property
    def headline(self) -> str:
        """The estimate and its 95% interval, in words."""
        return (
            f"{self.output_label}: {amount(self.estimate, self.unit)} "
            f"(95% interval {span(self.interval(), self.unit, self.estimate)})."
        )

    def __repr__(self) -> str:
        word = period_word(self.inputs["arrivals"])
        failed = self.check is not None and not self.check.agrees
        first = [note for note in self.warnings if kind_of(note) in _cautions.UNSOUND]
        several = self.data is not None and self.data.n_periods > 1
        like = f" of {word}s like these {self.data.n_periods:,}" if self.data and several else ""
        lines = [
            *first,
            self.headline,
            f"  That is the long-run mean{like}. Single {word}s vary: 8 in 10 give "
            f"{span(self.spread(), self.unit, self.estimate)}.",
            *([] if self.check is None or failed else [f"  {self.check.verdict}"]),
            *(f"  Beware: {warning}" for warning in self.warnings if warning not in first),
            "The model",
            *(f"  {choice}" for choice in self.choices.values()),
        ]
        remarks = self.notes[len(self.warnings) :]
        return "\n".join([*lines, *(["Notes"] if remarks else []), *(f"  {x}" for x in remarks)])


def study(
    data: ArrivalData | Rate,
    *,
    servers: float | Schedule | None = None,
    measure: str = "mean_wait",
    threshold: float = 0.0,
    replications: int | None = None,
    resamples: int | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **choices: Any,
) -> Study:
    """Choose a queue and its inputs from the data, simulate it, and say how wrong that may be.

    The interval comes from a bootstrap of whole periods through every fit. The model is checked
    against a replay of the recorded periods, and odd ones are named. Periods that were watched only
    in part count towards the fits, and are left out of the check. For a model of your own, use
    `input_uncertainty`.

    Parameters
    ----------
    data, servers, measure, threshold
        As in `choose_model`.
    replications
        The periods simulated at the fitted inputs; each resample gets a fortieth as many, and at
        least 100. By default about four million customers' worth, from 200 to 10,000, and more for
        a long log.
    resamples
        The bootstrap samples: 80 by default.
    rng, workers, executor, progress
        As in `simulate`.
    **choices
        `rate`, `hours`, `busyness`, `service`, `service_edges`, `patience`, `start`, `utilisation`,
        `capacity`, `leave_out` and `days` override what would be chosen: see `choose_model`.

    Returns
    -------
    Study
        Print it for the answer, the check, the model and the warnings.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([9, 17], [20], unit="h"), 20, rng=1)
    >>> result = iu.study(data, servers=3, service=0.1, replications=1000, rng=1)
    >>> low, high = result.interval()
    >>> low < result.estimate < high, result.check.agrees
    (True, True)
    """
    chosen = choose_model(data, servers=servers, measure=measure, threshold=threshold, **choices)
    model, inputs, log = chosen.model, chosen.inputs, chosen.data
    unchecked, check, fuller = cannot_check(log), None, None
    if log is not None and not unchecked and _overridden(chosen, log):
        fuller = fuller_model(model, inputs, log)
    with Runner(model, rng, workers, executor, progress) as runner:
        plan = bootstrap_plan(runner, inputs, log, replications, resamples)
        plan.expect(1 + (fuller is not None))
        run = plan.bootstrap(model, inputs)
        if not unchecked:
            check = checked(model, run, fuller, plan)
        odd = [] if log is None else find_oddities(log)
        oddities = _influence(chosen, run, odd[:_MOST_ODDITIES], plan)
    labels = about(model, inputs)
    result = Study(
        **vars(chosen),
        estimate=run.estimate,
        model_mean=run.mean,
        simulation_error=run.simulation_error,
        outputs=run.outputs,
        resampled=run.means,
        resampled_inputs=run.points,
        sample_size=run.size,
        overloaded=run.overloaded,
        check=check,
        logged=_logged_output(chosen),
        oddities=oddities,
        output_label=labels["output_label"],
        unit=labels["unit"],
        _plan=plan.using(None),  # type: ignore[arg-type]
        _run=run,
    )
    return _with_cautions(result, unchecked, len(odd) - len(oddities))


def _overridden(chosen: ChosenModel, data: ArrivalData) -> bool:
    """Whether the user settled anything that the data could have."""
    silent = {"servers"} | (set() if has_service_times(data) else {"service"})
    silent |= {"patience"} if data.abandoned is None else set()
    return any(choice.given for key, choice in chosen.choices.items() if key not in silent)


def _influence(
    chosen: ChosenModel, run: Bootstrap, oddities: list[Oddity], plan: BootstrapPlan
) -> tuple[Oddity, ...]:
    """Each oddity with the answer that the same servers give without its period."""
    if not oddities or chosen.data is None:
        return ()
    days = np.arange(chosen.data.n_periods)
    points = [run.resampler.on(days[days != odd.period]) for odd in oddities]
    model, unit = chosen.model, about(chosen.model, chosen.inputs)["unit"]
    before, *after = plan.means(model, [run.resampler.on(days), *points])
    estimate, found = run.estimate, []
    for odd, mean in zip(oddities, after, strict=True):
        # A small change shares the short run's luck, which cancels. A large one does not.
        small = abs(mean - before) < before / 4
        fitted = min(float(mean * run.mean / before if small else mean), model.limits[1])
        without = min(fitted * (estimate / run.mean if run.mean else 1), model.limits[1])
        if run.resampler.by_days and abs(fitted - run.mean) > _MATTERS * run.mean:
            # Much of the bias may have come from that period too.
            others = days[days != odd.period]
            without = plan.bootstrap(model, chosen.inputs, among=others, mean=fitted).estimate
        sentence = (
            f"{odd.sentence} Without that {period_word(chosen.data)} the answer is "
            f"{amount(without, unit, estimate)}, not {amount(estimate, unit)}."
        )
        found.append(replace(odd, estimate_without=without, sentence=sentence))
    return tuple(found)


def _with_cautions(result: Study, unchecked: str, more_oddities: int) -> Study:
    """What makes the answer unsound comes first, then the oddest period and any that matter."""
    check, data = result.check, result.data
    warnings = [note for note in result.warnings if kind_of(note) in _cautions.UNSOUND]
    later = [note for note in result.warnings if note not in warnings]
    remarks = list(result.notes[len(result.warnings) :])
    if check is not None and not check.agrees:
        # A trend is said at once, even if something else is the likeliest cause.
        told = 1 + any(kind_of(cause) == "changing_level" for cause in check.causes[1:2])
        template, causes = "{verdict} Do not rely on its interval. {causes}", check.causes[:told]
        warnings.append(
            Note("failed_check", template, verdict=check.verdict, causes=" ".join(causes))
        )
        remarks = [*check.causes[told:], *remarks]
    if abs(result.estimate - result.model_mean) > 0.01 * result.model_mean:
        remarks.append(
            f"The fitted model itself gives {amount(result.model_mean, result.unit)}. The answer "
            "is that less its bias, since errors in the inputs do not cancel out in a queue."
        )
    for odd in result.oddities:
        matters = abs(odd.estimate_without - result.estimate) > _MATTERS * result.estimate
        (warnings if matters or odd is result.oddities[0] else remarks).append(odd.sentence)
    if more_oddities:
        remarks.append(f"{more_oddities:,} more also stand apart. Any date can be left out.")
    warnings += [*_cautions.near_capacity(result.overloaded), *later, *filter(None, [unchecked])]
    if data is not None:
        remarks += [*(check.notes if check else ()), *_cautions.about_the_days(data)]
    if result.logged is not None:
        own = amount(result.logged, result.unit, max(result.logged, result.estimate))
        if _contradicts(result, result.logged):
            template = (
                "The log's own waits give {own}, far from this answer. So these are not the real "
                "servers, or those have other work too, or the durations are not their service "
                "times. Check {option}."
            )
            warnings.append(Note("logged_waits", template, own=own, option=Option("servers")))
        else:
            remarks.append(f"The log's own waits give {own}.")
    return replace(result, warnings=tuple(warnings), notes=(*warnings, *remarks))


def _logged_output(chosen: ChosenModel) -> float | None:
    """The measure from the waits in the log itself, if it has them."""
    data, model = chosen.data, chosen.model
    if data is None or data.waits is None or not np.isfinite(data.waits).any():
        return None
    if model.unit_kind == "count" or model.measure == "blocked_fraction":
        return None
    if model.measure == "abandon_fraction" and data.abandoned is None:
        return None
    return float(replay(model, replace(data, observed=None), as_recorded=True).mean())


def _contradicts(result: Study, logged: float) -> bool:
    """Whether the log's own figure is outside the interval, and not only by its days' luck."""
    (low, high), check = result.interval(), result.check
    replayed = result.estimate if check is None else check.recorded_mean
    return not low <= logged <= high and abs(logged - replayed) > _REPLAY_SLACK * logged
