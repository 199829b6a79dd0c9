"""Is this plan better than that one, given that both rest on the same fitted inputs?"""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtr

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress
from ..core.comparison import critical_values, steepest_step
from ..core.taylor import mean_gradient
from ..errors import InputError
from ..inputs.inputs import Inputs
from ..models.queue import Queue
from ..models.replications import Model
from ..models.runner import Runner, optional, require_inputs
from ..uncertainty.caveats import input_notes
from ..uncertainty.directions import room, standard_errors
from ..uncertainty.result import Result, about, counted_in
from ..uncertainty.variance import InputUncertainty
from ..uncertainty.variance.gradient import MANY_RUNS, central_slopes
from ..uncertainty.variance.methods import allowing_for_dispersion, propagate
from .difference import Difference

MOST_MODELS = 30
STEP = 0.5  # of the central differences, in standard errors


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """Several models on the same inputs, and which of them could be best.

    Attributes
    ----------
    outputs
        Each model's replications at the fitted inputs, paired by their random numbers.
    best
        The model with the best estimate.
    could_be_best
        The models that no other is shown to beat, best first. The true best is among them with
        probability `level` or more.
    data_factor
        How many times the present data would leave only `best`, if the differences stay as
        estimated: 1 if it is alone already, and None if data alone would not do it.
    """

    outputs: dict[str, Array]
    level: float
    best: str
    could_be_best: list[str]
    data_factor: float | None
    _differences: dict[tuple[str, str], Difference]

    @property
    def estimates(self) -> dict[str, float]:
        return {name: float(each.mean()) for name, each in self.outputs.items()}

    def difference(self, first: str, second: str) -> Difference:
        """The output of `first` less that of `second`."""
        for name in first, second:
            _checks.choice(name, "Each model", self.outputs)
        if first == second:
            raise InputError(f"A difference needs two models, not {first!r} twice.")
        return self._differences[first, second]

    @property
    def more_data(self) -> dict[str, int] | None:
        """`data_factor` as the further periods or observations of each fitted input."""
        if self.data_factor is None:
            return None
        sizes = {name: each.sample_size for name, each in self.inputs.items() if each.sample_size}
        return {name: math.ceil((self.data_factor - 1) * m) for name, m in sizes.items()}

    @property
    def verdict(self) -> str:
        """The conclusion, and what would settle it."""
        sure = f"with {100 * self.level:g}% confidence, if the models are right"
        if len(self.could_be_best) == 1:
            return f"{self.best} is best, {sure}."
        rivals = f"{self.best} looks best, but {' or '.join(self.could_be_best[1:])} could be."
        if self.data_factor is None:
            return (
                f"{rivals} More data alone would not tell: run more replications, or call it a tie."
            )
        more = [
            f"{count:,} more {counted_in(self.inputs[name])} of {name}"
            for name, count in (self.more_data or {}).items()
        ]
        listed = f" ({', '.join(more)})" if more else ""
        factor = math.ceil(10 * self.data_factor) / 10
        return f"{rivals} About {factor:,g} times the data would tell{listed}."

    def _lines(self) -> list[str]:
        unit = f" ({self.unit})" if self.unit else ""
        values = ", ".join(f"{name} {value:.4g}" for name, value in self.estimates.items())
        others = [self.difference(name, self.best) for name in self.outputs if name != self.best]
        return [
            self.verdict,
            f"{self.output_label}{unit}: {values}",
            *(f"{each._headline()} (input s.d. {each.sd:.3g})" for each in others),
        ]


def compare(
    models: Mapping[str, Model],
    inputs: Inputs,
    *,
    best: str = "lowest",
    level: float = 0.95,
    replications: int | None = None,
    gradient_replications: int | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Comparison:
    """Compare models on the same fitted inputs and the same random numbers.

    Parameters
    ----------
    models
        A name for each of two or more models: a `Queue`, or any ``model(inputs, rng) -> float``.
    inputs
        The fitted inputs that they share.
    best
        Whether the "lowest" or the "highest" output is best.
    level
        The confidence of `could_be_best`.
    replications
        Of each model at the fitted inputs. By default 1,000, or 200 if a model has no `batch`.
    gradient_replications
        On each side of each parameter. By default `replications`, or fewer if there are many.
    rng, workers, executor, progress
        As for `simulate`.
    """
    _check_models(models)
    require_inputs(inputs)
    lowest = _checks.choice(best, "best", ("lowest", "highest")) == "lowest"
    level, inputs = _checks.probability(level, "level"), inputs.parametrised()
    n = optional(_checks.whole, replications, "replications", at_least=2)
    n = n or (1000 if all(hasattr(model, "batch") for model in models.values()) else 200)
    sloped = optional(_checks.whole, gradient_replications, "gradient_replications", at_least=2)

    with Runner(next(iter(models.values())), rng, workers, executor, progress) as runner:
        outputs, gradients, differences = _simulate(runner, models, inputs, n, sloped)
    covariance = gradients @ inputs.covariance @ gradients.T + np.cov(list(outputs.values())) / n
    critical = critical_values(covariance, level, runner.rng)
    # As two-sided levels, and never below `level`, so that no interval contradicts the set.
    levels = dict(zip(models, (2 * ndtr(critical) - 1).clip(level, 1 - 1e-9).tolist(), strict=True))

    def beaten(name: str, by: str) -> bool:
        low, high = differences[name, by].interval(levels[name])
        return low > 0 if lowest else high < 0

    ranked = sorted(models, key=lambda name: outputs[name].mean(), reverse=not lowest)
    kept = [x for i, x in enumerate(ranked) if not any(beaten(x, by) for by in ranked[:i])]
    factors = [differences[x, ranked[0]]._data_factor(levels[x]) for x in kept[1:]]
    return Comparison(
        **about(models[ranked[0]], inputs),
        outputs=outputs,
        level=level,
        best=ranked[0],
        could_be_best=kept,
        data_factor=None if None in factors else max(filter(None, factors), default=1.0),
        notes=(*_rough([differences[x, ranked[0]] for x in ranked[1:]]), *_notes(models, inputs)),
        _differences=differences,
    )


def _simulate(
    runner: Runner, models: Mapping[str, Model], inputs: Inputs, n: int, sloped: int | None
) -> tuple[dict[str, Array], Array, dict[tuple[str, str], Difference]]:
    """Each model's outputs and gradient, and each pair's difference."""
    points, k = 2 * len(np.flatnonzero(standard_errors(inputs))), len(models)
    sloped = sloped or min(n, max(MANY_RUNS // max(points, 1), 50))
    probed = min(n, max(3 * n // k, 20)) if points else 0
    runner.expect(k * (n + points * sloped + 5 * (k - 1) * probed))
    # Each of the three stages has one seed, which every model shares.
    seeds = runner.rng.integers(2**63, size=3).tolist()

    def run(name: str, stage: int, *arguments: Any) -> Array:
        try:
            return runner.using(models[name]).run(*arguments, common=True, seed=seeds[stage])
        except InputError as error:
            raise InputError(f"In the model {name!r}: {error}") from error

    outputs = {name: run(name, 0, [inputs], n, ["the fitted inputs"])[0] for name in models}
    slopes = {name: central_slopes(partial(run, name, 1), inputs, STEP, sloped) for name in models}
    own = {x: _spread(models[x], inputs, outputs[x], slopes[x]).sd for x in models}
    differences = {}
    for a, b in combinations(models, 2):
        spread = _spread(models[a], inputs, outputs[a] - outputs[b], slopes[a] - slopes[b])
        along = np.zeros(5)
        if probed:
            probes = _steepest_path(spread), probed, "probe"
            along = (run(a, 2, *probes) - run(b, 2, *probes)).mean(axis=1)
        found = Difference(
            **vars(spread),
            first=a,
            second=b,
            independent_sd=math.hypot(own[a], own[b]),
            changes=along - along[2],
        )
        differences[a, b], differences[b, a] = found, found._reversed()
    return outputs, np.array([each.mean(axis=1) for each in slopes.values()]), differences


def _spread(model: Model, inputs: Inputs, outputs: Array, slopes: Array) -> InputUncertainty:
    gradient, noise = mean_gradient(slopes)
    parts = propagate(gradient, noise, [each.covariance for each in inputs.values()], inputs)
    found = InputUncertainty(
        **about(model, inputs), **parts, method="taylor", outputs=outputs, gradient=gradient
    )
    found = allowing_for_dispersion(found)
    return replace(found, output_label=f"Difference in {found.output_label.lower()}")


def _steepest_path(found: InputUncertainty) -> list[Inputs]:
    """The inputs at −2 to 2 steepest steps. Positive parameters move in ratio, so stay positive."""
    inputs, space = found.inputs, room(found.inputs)
    assert found.gradient is not None
    # A variance that is lost in its own noise would make the step far too long.
    sd = math.sqrt(max(found.variance, found.variance_error)) or 1
    step = steepest_step(found.gradient, inputs.covariance, sd)
    bounded = np.isfinite(space) & (space > 0)
    scale = np.where(bounded, space, 1)
    moves = (
        np.where(
            bounded, scale * np.expm1((z * step / scale).clip(-2, 2)), np.maximum(z * step, -space)
        )
        for z in range(-2, 3)
    )
    return [inputs.at(inputs.theta + move) for move in moves]


def _check_models(models: Mapping[str, Model]) -> None:
    if not isinstance(models, Mapping) or not 2 <= len(models) <= MOST_MODELS:
        raise InputError(
            f"models must be a dict of 2 to {MOST_MODELS} named models, as in "
            f'{{"ten": Queue(10), "eleven": Queue(11)}}, not {_checks.shown(models)}.'
        )
    for name, model in models.items():
        _checks.instance(name, "Each model's name", str, "text")
        if not callable(model):
            raise InputError(
                f"The model {name!r} must be a Queue or a function model(inputs, rng), not "
                f"{_checks.shown(model)}."
            )
    if len(measures := {x.measure for x in models.values() if isinstance(x, Queue)}) > 1:
        raise InputError(
            f"The models measure different things ({', '.join(sorted(measures))}). Give them all "
            "the same measure."
        )


def _rough(differences: list[Difference]) -> list[str]:
    names = [x.first for x in differences if x.variance_error > x.total_variance / 3]
    note = (
        f"Simulation noise leaves the input uncertainty of the difference rough for "
        f"{', '.join(names)}. Use more gradient_replications."
    )
    return [note] if names else []


def _notes(models: Mapping[str, Model], inputs: Inputs) -> tuple[str, ...]:
    """Each caveat once, with the models' names unless it is true of them all."""
    whose: dict[str, list[str]] = {}
    for name, model in models.items():
        for note in input_notes(model, inputs):
            whose.setdefault(note, []).append(name)
    return tuple(
        note if len(names) == len(models) else f"{', '.join(names)}: {note}"
        for note, names in whose.items()
    )
