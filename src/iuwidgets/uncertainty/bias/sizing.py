"""Choose a design's width and replications so that the bias test has its power, if it can."""

import math
from collections.abc import Callable

import numpy as np

from ...models.runner import Runner
from .experiment import Experiment

USUAL_WIDTH, NARROWEST, WIDEST = 0.6, 0.05, 2.0
# The runs that a test takes unless it is told how many. A model with no `batch` is taken to be
# slow. Timing it would make the result depend on the machine.
USUAL_RUNS, SLOW_RUNS = 100_000, 5000
FEWEST_REPLICATIONS = 10
PILOT_REPLICATIONS, PILOT_RUNS = 24, 10_000


def solve_independent(
    experiment: Experiment, runner: Runner, needed: float, width: float | None, n: int | None
) -> tuple[float, int]:
    """Solve n a⁴ = `needed` for the width a or the replications n, or for both."""
    if width is not None:
        return width, _enough(needed / width**4)
    widest = experiment.max_width
    if n is None:
        n = _affordable(needed / min(USUAL_WIDTH, widest) ** 4, experiment, runner)
        widest = widest if runner.has_batch else min(widest, WIDEST)
    return min(max((needed / n) ** 0.25, NARROWEST), widest), n


def solve_coupled(
    experiment: Experiment,
    runner: Runner,
    allowed: Callable[[str, float], float],
    width: float | None,
    replications: int | None,
) -> tuple[float, int]:
    """The same under common random numbers, where only a pilot run can tell the variance.

    `allowed` gives the Var b̂ that an output may have, with so many degrees of freedom.
    """
    points = len(experiment.design)
    first = max(PILOT_REPLICATIONS, PILOT_RUNS // points)
    if not runner.has_batch:
        first = min(PILOT_REPLICATIONS, max(SLOW_RUNS // (4 * points), 3))

    def needed(width: float) -> float:
        # A short pilot misses the rare, large outputs that make up much of a queue's variance, so
        # it goes on until it is a fair part of the run that it plans.
        n, tables = first, experiment.run(runner, width, first, common=True)
        while True:
            wanted = 0.0
            for name, outputs in tables.items():
                _, error, dof = experiment.estimate(outputs, width, common=True)
                wanted = max(wanted, n * error**2 / allowed(name, dof))
            if 4 * n >= _affordable(replications or wanted, experiment, runner):
                return wanted
            more, n = experiment.run(runner, width, n, common=True), 2 * n
            tables = {
                name: np.hstack([x, more[name]]) for name, x in tables.items() if name in more
            }

    if width is not None:
        return width, _enough(needed(width))
    widest = min(WIDEST, experiment.max_width)
    width = min(USUAL_WIDTH, widest)
    wanted = needed(width)
    if replications is None:
        replications = _affordable(wanted, experiment, runner)
        if replications >= wanted:
            return width, replications

    def rescaled(width: float, wanted: float) -> float:
        # Coupled paths differ by a number of jumps in proportion to a, so Var b̂ goes as a/a⁴.
        return min(max(width * (wanted / replications) ** (1 / 3), NARROWEST), widest)

    width = rescaled(width, wanted)
    return rescaled(width, needed(width)), replications


def _enough(replications: float) -> int:
    return max(math.ceil(min(replications, 1e18)), FEWEST_REPLICATIONS)


def _affordable(replications: float, experiment: Experiment, runner: Runner) -> int:
    if runner.has_batch:
        return _enough(min(replications, USUAL_RUNS // len(experiment.design)))
    return min(_enough(replications), max(SLOW_RUNS // len(experiment.design), 2))
