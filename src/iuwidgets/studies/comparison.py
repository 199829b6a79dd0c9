"""Is this plan better than that one, given that both rest on the same fitted inputs?"""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtr

from .. import _checks
from .._checks import Array, Seed
from .._notes import Note, Option, kind_of
from .._progress import Progress
from ..core.comparison import critical_values, steepest_step
from ..errors import InputError
from ..inputs.inputs import Inputs
from ..models.outputs import named_notes
from ..models.queue import Queue
from ..models.replications import Model
from ..models.runner import Runner, optional, require_inputs
from ..uncertainty.caveats import input_notes
from ..uncertainty.directions import headroom, inputs_at, local, room, standard_errors
from ..uncertainty.result import Result, about, counted_in
from ..uncertainty.variance import InputUncertainty
from ..uncertainty.variance.gradient import (
    MANY_RUNS,
    ONE_EXPERIMENT,
    Gradient,
    added_gradients,
    central_slopes,
)
from ..uncertainty.variance.methods import from_gradient, with_allowance
from ..uncertainty.variance.record import Record
from .difference import Difference

MOST_MODELS = 30
STEP = 0.5  # of the central differences, in standard errors


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """Several models on the same inputs, and which of them could be best, from `compare`.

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

    Examples
    --------
    >>> service = iu.Distribution("exponential", [0.25], sample_size=200)
    >>> inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 8], [10]), service=service)
    >>> found = iu.compare({"three": iu.Queue(3), "four": iu.Queue(4)}, inputs, rng=1)
    >>> found.verdict
    'four is best, with 95% confidence, if the models are right.'
    """

    outputs: dict[str, Array]
    level: float
    best: str
    could_be_best: list[str]
    data_factor: float | None
    _differences: dict[tuple[str, str], Difference]

    @property
    def estimates(self) -> dict[str, float]:
        """Each model's mean output."""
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
    output: str | None = None,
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
        A name for each of 2 to 30 models: a `Queue`, or any function ``model(inputs, rng)``.
    inputs
        The fitted inputs that they share.
    output
        The name of the output to compare, for models that return a dict.
    best
        Whether the "lowest" or the "highest" output is best.
    level
        The confidence of `could_be_best`.
    replications
        Of each model at the fitted inputs. By default 1,000, or 200 if a model has no `batch`.
    gradient_replications
        On each side of each parameter. By default `replications`, or fewer if there are many. If
        that would take a function more than 3,000 runs, it gets one experiment of that size, as in
        `input_uncertainty`.
    rng, workers, executor, progress
        As for `simulate`.

    Returns
    -------
    Comparison
        The models that could be best, each pair's `Difference`, and the data that would settle it.
        Two models with k parameters take up to (2k + 6) × `replications` runs each.

    Examples
    --------
    >>> service = iu.Distribution("exponential", [0.25], sample_size=200)
    >>> inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 8], [10]), service=service)
    >>> iu.compare({"three": iu.Queue(3), "four": iu.Queue(4)}, inputs, rng=1).could_be_best
    ['four']
    """
    _check_models(models)
    require_inputs(inputs)
    lowest = _checks.choice(best, "best", ("lowest", "highest")) == "lowest"
    level, inputs = _checks.probability(level, "level"), local(inputs)
    n = optional(_checks.whole, replications, "replications", at_least=2)
    n = n or (1000 if all(hasattr(model, "batch") for model in models.values()) else 200)
    sloped = optional(_checks.whole, gradient_replications, "gradient_replications", at_least=2)

    with Runner(next(iter(models.values())), rng, workers, executor, progress, output) as runner:
        runners = {name: runner.using(model) for name, model in models.items()}
        outputs, gradients, differences = _simulate(runners, inputs, n, sloped)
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
    notes = {
        name: [*each.notes(each.names[0]), *input_notes(each.model, inputs)]
        for name, each in runners.items()
    }
    return Comparison(
        **_about(runners[ranked[0]], inputs),
        outputs=outputs,
        level=level,
        best=ranked[0],
        could_be_best=kept,
        data_factor=None if None in factors else max(filter(None, factors), default=1.0),
        notes=(*_rough([differences[x, ranked[0]] for x in ranked[1:]]), *named_notes(notes)),
        _differences=differences,
    )


def _simulate(
    runners: dict[str, Runner], inputs: Inputs, n: int, asked: int | None
) -> tuple[dict[str, Array], Array, dict[tuple[str, str], Difference]]:
    """Each model's outputs and gradient, and each pair's difference."""
    points, k = 2 * int(np.count_nonzero(standard_errors(inputs))), len(runners)
    sloped = asked or min(n, max(MANY_RUNS // max(points, 1), 50))
    slow = not any(runner.has_batch for runner in runners.values())
    by_scores = slow and not asked and points * sloped > ONE_EXPERIMENT
    probed = min(n, max(3 * n // k, 20)) if points else 0
    first = next(iter(runners.values()))
    first.expect(
        k * (n + (ONE_EXPERIMENT if by_scores else points * sloped) + 5 * (k - 1) * probed)
    )
    # Each stage has one seed, which every model shares.
    seeds, outputs, slopes = first.rng.integers(2**63, size=3).tolist(), {}, {}
    for name, runner in runners.items():
        with _in_model(name):
            outputs[name] = runner.run([inputs], n, ["the fitted inputs"], seed=seeds[0])[0]
            slopes[name] = _slopes(runner, inputs, by_scores, sloped, seeds[1])
    own = {x: _spread(runners[x], inputs, outputs[x], slopes[x]) for x in runners}
    differences = {}
    for a, b in combinations(runners, 2):
        apart = [x - y for x, y in zip(slopes[a], slopes[b], strict=True)]
        spread, along = _spread(runners[a], inputs, outputs[a] - outputs[b], apart), np.zeros(5)
        path = _steepest_path(spread)
        for name, sign in ((a, 1), (b, -1)) if probed else ():
            with _in_model(name):
                probes = runners[name].run(path, probed, "probe", common=True, seed=seeds[2])
            along += sign * probes.mean(axis=1)
        found = Difference(
            **vars(spread),
            first=a,
            second=b,
            independent_sd=math.hypot(own[a].sd, own[b].sd),
            changes=along - along[2],
        )
        differences[a, b], differences[b, a] = found, found._reversed()
    return outputs, np.array([each.gradient for each in own.values()]), differences


@contextmanager
def _in_model(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = "In the model {name!r}: {error}"
        raise InputError(Note(kind_of(error), message, name=name, error=error)) from error


def _slopes(runner: Runner, inputs: Inputs, by_scores: bool, n: int, seed: int) -> list[Array]:
    """Each replication's slopes, from differences and perhaps from one experiment's scores."""
    names, parts = list(inputs), []
    if by_scores:
        record = Record(runner, inputs).run(ONE_EXPERIMENT, np.random.SeedSequence([seed, 1]))
        names, parts = record.hidden, [record.slopes(runner.names[0], record.scored)]
    return [runner.only(central_slopes(runner, inputs, names, STEP, n, seed)), *parts]


def _about(runner: Runner, inputs: Inputs) -> dict[str, Any]:
    named = {"output": runner.output, "output_label": runner.output} if runner.output else {}
    return about(runner.model, inputs) | named


def _spread(
    runner: Runner, inputs: Inputs, outputs: Array, slopes: list[Array]
) -> InputUncertainty:
    methods = ("differences", "scores")[: len(slopes)]
    fields = from_gradient(Gradient(outputs, *added_gradients(slopes), methods), inputs)
    found = with_allowance(InputUncertainty(**_about(runner, inputs), **fields, method="taylor"))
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
    return [*inputs_at(inputs, (inputs.theta + np.minimum(x, headroom(inputs)) for x in moves))]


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
    message = (
        "Simulation noise leaves the input uncertainty of the difference rough for {names}. "
        "Raise {option}."
    )
    note = Note("rough", message, names=", ".join(names), option=Option("gradient_replications"))
    return [note] if names else []
