"""Choose a design's width and replications so that the bias test has its power."""

import math
from collections.abc import Callable

import numpy as np

from ...models.runner import Runner
from .experiment import Experiment

USUAL_WIDTH, NARROWEST = 0.6, 0.05
FEWEST_REPLICATIONS, USUAL_RUNS = 10, 100_000
PILOT_REPLICATIONS, PILOT_RUNS, WIDEST_COUPLED = 24, 10_000, 2.0


def solve_independent(
    experiment: Experiment,
    allowed: float,
    output_variance: float,
    width: float | None,
    replications: int | None,
) -> tuple[float, int]:
    """Solve Var b̂ = σ² w′w/(r a⁴) = `allowed` for the width a or replications r, or for both."""
    needed = output_variance * float(experiment.weights @ experiment.weights) / allowed
    if width is not None:
        return width, _enough(needed / width**4)
    if replications is None:
        usual = min(USUAL_WIDTH, experiment.max_width)
        replications = _affordable(needed / usual**4, experiment)
    return min(max((needed / replications) ** 0.25, NARROWEST), experiment.max_width), replications


def solve_coupled(
    experiment: Experiment,
    allowed: Callable[[float], float],
    runner: Runner,
    width: float | None,
    replications: int | None,
) -> tuple[float, int]:
    """The same under common random numbers, where only a pilot run can tell the variance."""

    def needed(width: float) -> float:
        # A short pilot misses the rare, large outputs that make up much of a queue's variance, so
        # it goes on until it is a fair part of the run that it plans.
        first = max(PILOT_REPLICATIONS, PILOT_RUNS * runner.has_batch // len(experiment.design))
        outputs = experiment.run(runner, width, first, common=True)
        while True:
            n = outputs.shape[1]
            _, error, freedom = experiment.estimate(outputs, width, common=True)
            wanted = n * error**2 / allowed(freedom)
            if 4 * n >= _affordable(replications or wanted, experiment):
                return wanted
            outputs = np.hstack([outputs, experiment.run(runner, width, n, common=True)])

    if width is not None:
        return width, _enough(needed(width))
    widest = min(WIDEST_COUPLED, experiment.max_width)
    width = min(USUAL_WIDTH, widest)
    wanted = needed(width)
    if replications is None:
        replications = _affordable(wanted, experiment)
        if replications >= wanted:
            return width, replications

    def rescaled(width: float, wanted: float) -> float:
        # Coupled paths differ by a number of jumps in proportion to a, so Var b̂ goes as a/a⁴.
        return min(max(width * (wanted / replications) ** (1 / 3), NARROWEST), widest)

    width = rescaled(width, wanted)
    return rescaled(width, needed(width)), replications


def _enough(replications: float) -> int:
    return max(math.ceil(min(replications, 1e18)), FEWEST_REPLICATIONS)


def _affordable(replications: float, experiment: Experiment) -> int:
    return _enough(min(replications, USUAL_RUNS // len(experiment.design)))
