"""Why a model may have failed its check."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from .._checks import Array
from .._notes import Note
from ..core.dispersion import pearson
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs, clock
from ..models import Queue
from ..uncertainty.bootstrap import BootstrapPlan
from ._cautions import changing_level
from ._wording import amount, period_word
from .choices import ChosenModel
from .oddities import find_oddities, whole_periods

_KEYS = {"arrivals": "rate", "busyness": "busyness", "service": "service", "patience": "patience"}
_FAULTS = {
    "rate": "The arrival rate misses the recorded shape",
    "busyness": "The model's days do not differ in busyness as the recorded ones do",
    "service": "The model's service times are not like the recorded ones",
    "patience": "The model's customers do not give up as the recorded ones do",
    "start": "The model starts empty, but the real system carries its customers over",
}


def likely_causes(
    model: Queue,
    inputs: Inputs,
    fuller: ChosenModel | None,
    plan: BootstrapPlan,
    recorded: Array,
    difference: float,
) -> list[tuple[str, str]]:
    """The choice at fault, or "" for what no choice repairs, each with a sentence."""
    data = plan.data
    assert data is not None
    causes = [] if fuller is None else _assumptions(model, inputs, fuller, plan)
    whole = whole_periods(data)
    for odd in find_oddities(data)[:3]:
        others = recorded[whole[whole != odd.period]]
        if (recorded[whole].mean() - others.mean()) * difference > difference**2 / 3:
            causes.append(
                ("", f"Much of the gap comes from one {period_word(data)}. {odd.sentence}")
            )
    causes += [("", sentence) for sentence in _beyond_the_model(data, inputs, difference)]
    # Mere spells change the mean only by the backlog that they build up.
    if change := changing_level(data, spells=difference > 0 and model.start == "carry_over"):
        template = "{change}, while the model takes the whole log to be alike."
        causes.insert(min(len(causes), 1), ("", Note("changing_level", template, change=change)))
    return causes or [
        (
            "",
            "No one cause stands out. Arrivals may come in groups or by appointment, service may "
            "speed up under load, or this may be the false alarm that one check in 20 gives.",
        )
    ]


def _assumptions(
    model: Queue, inputs: Inputs, fuller: ChosenModel, plan: BootstrapPlan
) -> list[tuple[str, str]]:
    """Take one assumption at a time from the fuller model, and see how far the output moves."""
    points = {}
    for name, key in _KEYS.items():
        if inputs.get(name) is not fuller.inputs.get(name):
            swapped = {**inputs, name: fuller.inputs.get(name)}
            points[key] = Inputs(**{k: each for k, each in swapped.items() if each is not None})
    before, *others = plan.means(model, [inputs, *points.values()])
    after = dict(zip(points, others, strict=True))
    if model.start != fuller.model.start:
        stable = "patience" in inputs or model.capacity < np.inf or fuller.model.load(inputs) < 1
        carried = replace(model, start=fuller.model.start)
        after["start"] = plan.means(carried, [inputs if stable else fuller.inputs])[0]
    towards = np.sign(plan.means(fuller.model, [fuller.inputs])[0] - before)
    moves = {key: towards * (mean - before) for key, mean in after.items()}
    unit = inputs["arrivals"].unit * (model.unit_kind == "time")
    return [
        (
            key,
            f"{_FAULTS[key]}. Changing only that (to {fuller.choices[key].value}) moves its output "
            f"from about {amount(before, unit)} to {amount(after[key], unit)}.",
        )
        for key in sorted(moves, key=lambda key: -moves[key])
        if moves[key] > max(moves.values()) / 10 > 0
    ]


def _beyond_the_model(data: ArrivalData, inputs: Inputs, difference: float) -> list[str]:
    """What the log shows that none of the inputs can hold, if it would push the output this way."""
    whole, word, found = whole_periods(data), period_word(data), []
    if len(whole) < 3:
        return []
    ratio, tail = _dispersion(data, whole, 24)
    if difference > 0 and ratio > 1.15 and tail < 0.01:
        cause = f"surge within the {word}, which one factor for the whole {word} cannot copy"
        if data.times is not None and _dispersion(data, whole, 288)[0] - 1 > (ratio - 1) / 2:
            cause = "come in groups or short bursts, which Poisson arrivals cannot copy"
        elif getattr(inputs.get("busyness"), "shapes", None) is not None:
            cause = f"surge more briefly than the model's smoothed {word}s do"
        found.append(
            f"Arrivals {cause}: given its total, a {word}'s counts have {amount(ratio)} times a "
            "Poisson count's variance."
        )
    if difference < 0 and ratio < 0.85 and tail > 0.99:
        found.append(
            f"Arrivals are more regular than Poisson ones, as appointments are: counts have "
            f"{ratio:.0%} of a Poisson count's variance."
        )
    if difference > 0 and (spread := _service_by_day(data)):
        found.append(
            f"Service is slower on some {word}s than on others, by about {spread:.0%}, and the "
            f"model gives every {word} the same."
        )
    return found


def _dispersion(data: ArrivalData, days: np.ndarray, cells: int) -> tuple[float, float]:
    """Variance / mean of counts in so many cells a day, given the days' totals; and its tail."""
    counts = data.counts(clock.grid(data, cells * clock.days_spanned(data)))[days].astype(float)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    statistic = pearson(counts, expected, expected)[0].sum()
    dof = max((counts.any(axis=1).sum() - 1) * (counts.any(axis=0).sum() - 1), 1)
    return statistic / dof, chdtrc(dof, statistic)


def _service_by_day(data: ArrivalData) -> float:
    """The CV of the periods' true mean service times, or 0 unless an F test at 0.1% finds one."""
    parts = [part for part in data.period_durations or () if len(part) > 1]
    if len(parts) < 3 or not (within := np.mean([part.var(ddof=1) for part in parts])):
        return 0.0
    sizes, means = np.array([[len(part), part.mean()] for part in parts]).T
    mean = np.average(means, weights=sizes)
    between = sizes @ (means - mean) ** 2 / (len(parts) - 1)
    if fdtrc(len(parts) - 1, sizes.sum() - len(parts), between / within) > 0.001:
        return 0.0
    return float(np.sqrt((between - within) / sizes.mean()) / mean)
