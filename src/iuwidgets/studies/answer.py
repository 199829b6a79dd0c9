"""From data to an answer, with an interval and a check."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress, reporting
from ..core.day_bootstrap import scaled_interval, scatter
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs, Rate
from ..models import Schedule, replay
from ..uncertainty.result import about, t_interval
from ._causes import busy_spells
from ._runs import Bootstrap, Runs, has_scale, less_bias
from ._wording import amount, period_word, span
from .check import ModelCheck, cannot_check, checked, fuller_model
from .choices import ChosenModel, choose_model
from .oddities import Oddity, find_oddities

_MOST_ODDITIES, _MATTERS = 3, 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(ChosenModel):
    """The answer, how wrong it may be, and the model behind it.

    Attributes
    ----------
    model_mean, simulation_error, outputs
        The mean output at the fitted inputs, its standard error from simulating, and the output of
        each simulated period.
    estimate
        The answer: `model_mean` less the bias that the inputs' sampling error gives it. With
        under 10 periods the bias is left in.
    resampled, resampled_inputs
        The `model_mean` that each bootstrap sample would have given, and its inputs. Both are
        empty if every input is exact.
    sample_size
        The fewest independent observations behind any input, which is usually the days.
    overloaded
        The share of the resamples that have more work than capacity, under carry-over.
    check
        The model beside the recorded periods, or None if there are none to replay.
    oddities
        The oddest periods, at most three, each with the answer without it.
    """

    estimate: float
    model_mean: float
    simulation_error: float
    outputs: Array
    resampled: Array
    resampled_inputs: tuple[Inputs, ...]
    sample_size: float
    overloaded: float
    check: ModelCheck | None
    oddities: tuple[Oddity, ...]
    output_label: str
    unit: str

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Limits for the real system's long-run mean, from input and simulation error together."""
        level = _checks.probability(level, "level")
        (least, most), means, size = self.model.limits, self.resampled, self.sample_size
        if has_scale(self.model, self.model_mean, means):
            low, high = scaled_interval(
                self.estimate, self.model_mean, means, size, level, most == 1
            )
        else:
            error = scatter(means, size) if len(means) else 0.0
            low, high = t_interval(self.estimate, error, size - 1, level)
        noise = t_interval(0, self.simulation_error, len(self.outputs) - 1, level)[1]
        low = self.estimate - math.hypot(self.estimate - low, noise)
        high = self.estimate + math.hypot(high - self.estimate, noise)
        return max(low, least), most if self.overloaded > (1 - level) / 2 else min(high, most)

    def spread(self, level: float = 0.8) -> tuple[float, float]:
        """The range of single periods: the risk, which no amount of data would narrow."""
        tail = (1 - _checks.probability(level, "level")) / 2
        low, high = np.quantile(self.outputs, [tail, 1 - tail])
        return float(low), float(high)

    @property
    def headline(self) -> str:
        return (
            f"{self.output_label}: {amount(self.estimate, self.unit)} "
            f"(95% interval {span(self.interval(), self.unit, self.estimate)})."
        )

    def __repr__(self) -> str:
        word = period_word(self.inputs["arrivals"])
        failed = self.check is not None and not self.check.agrees
        first = self.warnings[:1] if failed else ()
        lines = [
            *first,
            self.headline,
            f"  That is the long-run mean. Single {word}s vary: 8 in 10 give "
            f"{span(self.spread(), self.unit, self.estimate)}.",
            *([] if self.check is None or failed else [f"  {self.check.verdict}"]),
            *(f"  Beware: {warning}" for warning in self.warnings[len(first) :]),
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
    against a replay of the recorded periods, and odd ones are named.

    Parameters
    ----------
    data, servers, measure, threshold
        As in `choose_model`.
    replications
        The periods simulated at the fitted inputs; each resample gets a fortieth as many, or 100.
        By default, about four million customers' worth.
    resamples
        The bootstrap samples: 80 by default.
    **choices
        `rate`, `hours`, `busyness`, `service`, `service_edges`, `patience`, `start`, `utilisation`,
        `leave_out` and `days` override what the data would choose: see `choose_model`. The other
        options are `simulate`'s.
    """
    chosen = choose_model(data, servers=servers, measure=measure, threshold=threshold, **choices)
    model, inputs, log = chosen.model, chosen.inputs, chosen.data
    unchecked, check, fuller = cannot_check(log), None, None
    if log is not None and not unchecked and _overridden(chosen, log):
        fuller = fuller_model(model, inputs, log)
    with reporting(progress) as report:
        options = replications, resamples, _checks.generator(rng), report, workers, executor
        runs = Runs(inputs, log, *options)
        runs.expect(1 + (fuller is not None))
        run = runs.bootstrap(model, inputs)
        if not unchecked:
            check = checked(model, run, fuller, runs)
        odd = [] if log is None else find_oddities(log)
        oddities = _influence(chosen, run, odd[:_MOST_ODDITIES], runs)
        report(runs.total, runs.total)
    labels = about(model, inputs)
    carried = model.start == "carry_over" and "patience" not in inputs
    result = Study(
        **vars(chosen),
        estimate=less_bias(model, run.mean, run.means, run.resampler.size),
        model_mean=run.mean,
        simulation_error=run.simulation_error,
        outputs=run.outputs,
        resampled=run.means,
        resampled_inputs=run.points,
        sample_size=run.resampler.size,
        overloaded=float(np.mean([carried and model.load(p) >= 1 for p in run.points] or [False])),
        check=check,
        oddities=oddities,
        output_label=labels["output_label"],
        unit=labels["unit"],
    )
    return _with_cautions(result, unchecked, len(odd) - len(oddities))


def _overridden(chosen: ChosenModel, data: ArrivalData) -> bool:
    """Whether the user settled anything that the data could have."""
    silent = {"servers"} | ({"service"} if data.durations is None else set())
    silent |= {"patience"} if data.abandoned is None else set()
    return any(choice.given for key, choice in chosen.choices.items() if key not in silent)


def _influence(
    chosen: ChosenModel, run: Bootstrap, oddities: list[Oddity], runs: Runs
) -> tuple[Oddity, ...]:
    """Each oddity with the answer that the same servers give without its period."""
    if not oddities or chosen.data is None:
        return ()
    days = np.arange(chosen.data.n_periods)
    points = [run.resampler.on(days[days != odd.period]) for odd in oddities]
    model, unit = chosen.model, about(chosen.model, chosen.inputs)["unit"]
    before, *after = runs.means(model, [run.resampler.on(days), *points])
    estimate, found = less_bias(model, run.mean, run.means, run.resampler.size), []
    for odd, mean in zip(oddities, after, strict=True):
        fitted = min(float(mean * run.mean / before if before else mean), model.limits[1])
        without = min(fitted * (estimate / run.mean if run.mean else 1), model.limits[1])
        if run.resampler.by_days and abs(fitted - run.mean) > _MATTERS * run.mean:
            # Much of the bias may have come from that period too.
            _, means = runs.resample(model, run.resampler, fitted, days[days != odd.period])
            without = less_bias(model, fitted, means, run.resampler.size - 1)
        sentence = (
            f"{odd.sentence} Without that {period_word(chosen.data)} the answer is "
            f"{amount(without, unit, estimate)}, not {amount(estimate, unit)}."
        )
        found.append(replace(odd, estimate_without=without, sentence=sentence))
    return tuple(found)


def _with_cautions(result: Study, unchecked: str, more_oddities: int) -> Study:
    """A failed check comes first, then the oddest period and any others that matter."""
    check, data = result.check, result.data
    warnings, remarks = [], list(result.notes[len(result.warnings) :])
    if check is not None and not check.agrees:
        warnings.append(f"{check.verdict} Do not rely on its interval. {check.causes[0]}")
        remarks = [*check.causes[1:], *remarks]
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
    if result.overloaded > 0.025:
        warnings.append(
            f"In {result.overloaded:.0%} of the resamples there is more work than the servers can "
            "do. The data cannot rule out a line that grows without end."
        )
    warnings += [*result.warnings, *([unchecked] if unchecked else [])]
    if data is not None:
        remarks += [*(check.notes if check else ()), *_seasons(result, data)]
    if data is not None and (logged := _logged_output(result, data)) is not None:
        low, high = result.interval()
        apart = result.choices["servers"].given and not low <= logged <= high
        own = amount(logged, result.unit, max(logged, result.estimate))
        (warnings if apart else remarks).append(
            f"The log's own waits give {own}. If the answer is far from that, these servers are "
            "not the real ones, or the real ones have other work too."
        )
    return replace(result, warnings=tuple(warnings), notes=(*warnings, *remarks))


def _logged_output(result: Study, data: ArrivalData) -> float | None:
    """The measure from the waits in the log itself, if it has them."""
    if data.waits is None or not np.isfinite(data.waits).any():
        return None
    if result.model.unit_kind == "count":
        return None
    if result.model.measure == "abandon_fraction" and data.abandoned is None:
        return None
    return float(replay(result.model, replace(data, observed=None), as_recorded=True).mean())


def _seasons(result: Study, data: ArrivalData) -> list[str]:
    if "busyness" not in result.inputs or not (runs := busy_spells(data)):
        return []
    return [
        f"{runs}, as with a trend or a season. The interval takes {period_word(data)}s to be "
        "independent, so it is too narrow for another time of year."
    ]
