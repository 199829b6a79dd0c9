"""How much more data would bring the input uncertainty down to a target, and of what."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from ..core.allocation import cheapest_sizes
from ..errors import InputError
from ..models.outputs import Outputs, several_outputs
from .caveats import data_notes
from .result import Result, about, counted_in, picked
from .variance.result import UNDIVIDED, InputUncertainty


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DataPlan(Result):
    """Three ways to reach `target_sd` from `sd`. Each counts further periods or observations.

    Attributes
    ----------
    sizes, variances, units
        For each fitted input: its sample size, its contribution, and what it is counted in.
    together
        If every input's data grow by the same `factor`, as when the system is watched for longer.
    alone, floor
        If only this input's data grow, or None if that can never be enough; and the standard
        deviation that unlimited data on it would leave.
    cheapest
        The mixture of least cost.
    first
        The input whose next observations remove the most variance for their cost.

    Examples
    --------
    >>> study = iu.scenarios.get("mm_infinity")
    >>> spread = iu.input_uncertainty(study.model, study.expected_inputs(100), rng=1)
    >>> plan = iu.plan_data(spread, spread.sd / 2)
    >>> plan.together["service"], plan.alone["service"]
    (300, None)
    """

    sd: float
    target_sd: float
    sizes: dict[str, int]
    variances: dict[str, float]
    units: dict[str, str]
    factor: float
    together: dict[str, int]
    alone: dict[str, int | None]
    floor: dict[str, float]
    cheapest: dict[str, int]
    first: str

    @property
    def reached(self) -> bool:
        """Whether the data in hand meet the target."""
        return self.sd <= self.target_sd

    def sd_after(self, more: Mapping[str, int]) -> float:
        """The input standard deviation with this many more observations of each input."""
        variance = self.sd**2
        for name, count in more.items():
            size = self.sizes[_checks.choice(name, "The input", self.sizes)]
            count = _checks.whole(count, f"The count for {name}", at_least=0)
            variance -= self.variances[name] * count / (size + count)
        return math.sqrt(max(variance, 0))

    def _lines(self) -> list[str]:
        target = f"{self.target_sd:.3g}"
        if self.reached:
            return [f"The input s.d., {self.sd:.3g}, already meets the target, {target}"]

        def listed(more: Mapping[str, int]) -> str:
            return " and ".join(f"{n:,} {self.units[k]} of {k}" for k, n in more.items() if n)

        lines = [
            f"To bring the input s.d. from {self.sd:.3g} to {target}, collect "
            f"{self.first} first. Further data needed:",
            f"in proportion: {listed(self.together)}",
            f"at least cost: {listed(self.cheapest)}",
        ]
        for name, count in self.alone.items():
            never = f"never enough (s.d. {self.floor[name]:.3g} would remain)"
            lines.append(f"{name} alone: {never if count is None else listed({name: count})}")
        return lines


def plan_data(
    spread: Any,
    target_sd: float,
    *,
    costs: Mapping[str, float] | None = None,
    output: str | None = None,
) -> DataPlan:
    """Work out how much more data, and of which input, would bring the input s.d. to a target.

    Each input's contribution is taken to fall in proportion as its sample grows.

    Parameters
    ----------
    spread
        A result with contributions: from the Taylor or the mean-variance method.
    target_sd
        The input standard deviation to reach, in the output's unit.
    costs
        For each fitted input, the cost of one more period or observation. By default each input's
        present sample is taken to have cost the same.
    output
        The output to plan for, if `spread` has several.

    Returns
    -------
    DataPlan
        The further observations needed: of every input in proportion, of each alone, and at
        least cost.

    Examples
    --------
    >>> study = iu.scenarios.get("mm_infinity")
    >>> spread = iu.input_uncertainty(study.model, study.expected_inputs(100), rng=1)
    >>> round(iu.plan_data(spread, spread.sd / 2).factor)
    4
    """
    if isinstance(spread := picked(spread, output), Outputs):
        raise several_outputs(spread)
    _checks.instance(spread, "spread", InputUncertainty, "a result of input_uncertainty")
    target = _checks.number(target_sd, "target_sd", above=0, at_least=1e-6 * spread.sd)
    if not spread.contributions:
        raise InputError(UNDIVIDED)
    sizes = {name: each.sample_size for name, each in spread.inputs.items() if each.sample_size}
    if not sizes:
        raise InputError("No input has a sample size. Use inputs that are fitted to data.")
    if costs is None:
        costs = {name: 1 / size for name, size in sizes.items()}
    if not isinstance(costs, Mapping) or set(costs) != set(sizes):
        raise InputError(f"costs must be a dict with one cost for each of: {', '.join(sizes)}.")
    m = np.array(list(sizes.values()), dtype=float)
    v = np.array([spread.input_variances[name] for name in sizes])
    c = np.array([_checks.number(costs[name], f"The cost of {name}", above=0) for name in sizes])
    fixed = sum(part for name, part in spread.input_variances.items() if name not in sizes)
    allowed = target**2 - fixed
    if allowed <= 0:
        raise InputError(
            f"Inputs without a sample size leave an s.d. of {math.sqrt(fixed):.3g} whatever is "
            "collected. Choose a target above that."
        )

    def counted(wanted: Array) -> dict[str, int]:
        return {name: _more(new, sizes[name]) for name, new in zip(sizes, wanted, strict=True)}

    factor = max(float(v.sum() / allowed), 1.0)
    others = dict(zip(sizes, (v.sum() - v).clip(min=0).tolist(), strict=True))
    notes = ["Counts assume that the system stays as it was, and are as rough as the variance."]
    if {"arrivals", "busyness"} <= set(sizes):
        notes.append("The same days tell of arrivals and busyness, so collect the larger count.")
    if spread.simulation_sd > target:
        notes.append("Simulation noise is above the target too, so also run more replications.")
    if spread.far_from_linear:
        notes.insert(
            0, "The response is too far from linear for these counts to be more than a guide."
        )
    notes += data_notes(spread.inputs)
    return DataPlan(
        **about(spread, spread.inputs),
        sd=spread.sd,
        target_sd=target,
        sizes=sizes,
        variances=dict(zip(sizes, v.tolist(), strict=True)),
        units={name: counted_in(spread.inputs[name]) for name in sizes},
        factor=factor,
        together=counted(factor * m),
        alone={
            name: _more(part * sizes[name] / (allowed - rest), sizes[name])
            if allowed > rest
            else None
            for (name, rest), part in zip(others.items(), v, strict=True)
        },
        floor={name: math.sqrt(rest + fixed) for name, rest in others.items()},
        cheapest=counted(cheapest_sizes(v, m, c, allowed)),
        first=list(sizes)[int(np.argmax(v / (m * c)))],
        notes=tuple(notes),
    )


def _more(wanted: float, size: int) -> int:
    return max(math.ceil(wanted * (1 - 1e-12)) - size, 0)
