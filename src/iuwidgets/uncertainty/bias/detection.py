"""Detect the bias that fitted inputs cause (Morgan, Nelson, Titman and Worthington 2019)."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Array, Seed
from ..._notes import Note, Option
from ..._progress import Progress
from ...core.bias import allowed_variance, contrast, rounding
from ...core.response_surface import fit_surface, lack_of_fit, paired_lack_of_fit, term_weights
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...models.outputs import Outputs
from ...models.replications import Model
from ...models.runner import Runner, optional, require_inputs
from ..caveats import input_notes
from ..directions import estimator_bias
from ..result import about, gathered
from ..variance import InputUncertainty
from ..variance.gradient import ONE_EXPERIMENT
from .experiment import Experiment
from .result import BiasTest
from .sizing import FEWEST_REPLICATIONS, SLOW_RUNS, USUAL_WIDTH, solve_coupled, solve_independent
from .target import Target


def bias_test(
    model: Model,
    inputs: Inputs,
    *,
    output: str | None = None,
    relevant_bias: float | Mapping[str, float] | None = None,
    replications: int | None = None,
    width: float | None = None,
    size: float = 0.05,
    power: float = 0.8,
    common_random_numbers: bool = False,
    design: str = "fractional",
    centre_points: int = 20,
    decorrelate: bool = True,
    directions: int | None = None,
    spread: InputUncertainty | Outputs | None = None,
    max_runs: int = 10_000_000,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Any:
    """Estimate the bias that fitted inputs give a model's mean output, and test whether it is zero.

    The bias E η(θ̂) − η(θ) is estimated by ½ tr(Ω̂Ĥ), where the Hessian Ĥ comes from a quadratic
    fitted on a central composite design around θ̂. `jackknife_bias` and `bootstrap_bias` estimate
    it by refitting, which assumes less and is noisier.

    Parameters
    ----------
    model, inputs, output
        As for `input_uncertainty`.
    relevant_bias
        The smallest bias that matters, or a dict of that for some outputs. By default it is
        √(0.3 × input variance).
    replications, width
        The runs at each design point, and the factorial points' distance from the centre in
        standard errors. Give one and the other is solved for the power of the noisiest output;
        give both and the power is reported. With neither, the width is near 0.6 if the runs allow:
        100,000 for a `Queue` or a model with `batch`. Any other model gets 5,000, a compact
        design if it has many parameters, and a width of at most 2.
    size, power
        The chances of a significant result when the bias is zero, and when it is the relevant one.
    common_random_numbers
        Give every design point the same random numbers, which can cut the noise many times over.
    design, centre_points
        As for `composite_design`. With many parameters, "auto" needs far fewer runs.
    decorrelate
        Lay the design along the covariance, so that it stays where the estimates may really lie.
        False scales each parameter by its standard error alone, as the paper does. They are the
        same for uncorrelated parameters.
    directions
        Vary each rate in only this many leading directions. By default a spline keeps 99% of its
        variance in at most 19, and other rates keep all of it.
    spread
        An `input_uncertainty` result for the same model and inputs, to save running it again.
    max_runs
        Refuse a design that needs more runs than this.
    rng, workers, executor, progress
        As for `simulate`.

    Returns
    -------
    BiasTest or Outputs
        The estimate, its p-value and the power that the runs bought; or one such result for each
        name if the model returns a dict, all from the same runs.

    Raises
    ------
    InputError
        If `width` takes a parameter out of its range, with the widest design that fits; or, before
        the design is run, if it needs more than `max_runs`.

    Notes
    -----
    A solved width lies between 0.05 and the edge of the parameter space, where a note gives the
    lower power. Replications that are solved for a given width are at least 10. A parameter with
    no variance, or within half a standard error of a limit, is held fixed, with a note. If a robust
    covariance has more parameters than periods, the design follows the directions that the data
    span. A response with no noise gets the exact estimate, and a p-value of 0 or 1.

    Examples
    --------
    The square of a sample mean is too high, on average, by that mean's variance: 2²/10.

    >>> inputs = iu.Inputs(stay=iu.Distribution("exponential", [2], sample_size=10))
    >>> def squared_mean(inputs, rng):
    ...     return inputs["stay"].mean ** 2 + rng.normal(0, 0.1)
    >>> test = iu.bias_test(squared_mean, inputs, relevant_bias=0.2, width=1, rng=1)
    >>> round(test.bias, 1), test.significant
    (0.4, True)
    """
    require_inputs(inputs)
    size, power = _checks.probability(size, "size"), _checks.probability(power, "power")
    if power <= size:
        raise InputError(f"power must be above size ({size:g}), not {power:g}.")
    n = optional(_checks.whole, replications, "replications", at_least=2)
    width = optional(_checks.number, width, "width", at_least=1e-4)
    directions = optional(_checks.whole, directions, "directions")
    max_runs, common = _checks.whole(max_runs, "max_runs"), bool(common_random_numbers)
    output = getattr(spread, "output", None) if output is None else output
    with Runner(model, rng, workers, executor, progress, output) as runner:
        # 1. Lay a composite design around θ̂.
        slow = not (runner.has_batch or n or width)
        experiment = Experiment(
            inputs,
            design,
            centre_points=centre_points,
            decorrelate=decorrelate,
            directions=directions,
            most_points=SLOW_RUNS // (2 * FEWEST_REPLICATIONS) if slow else None,
        )
        if width is not None:
            experiment.points(width)
        # 2. Size it to detect the smallest bias that matters.
        runner.expect(slow * (SLOW_RUNS + ONE_EXPERIMENT * (spread is None)))
        target = Target(runner, experiment.inputs, relevant_bias, spread, size, power)
        planned: dict[str, float] = {}
        if width is not None and n is not None:
            power = 0.0  # None was asked for, so none can be missed.
        elif target.is_zero:
            width, n = width or min(USUAL_WIDTH, experiment.max_width), n or FEWEST_REPLICATIONS
        elif common:
            width, n = solve_coupled(experiment, runner, target.allowed, width, n)
        else:  # Var b̂ = σ² w′w/(n a⁴).
            squares = float(experiment.weights @ experiment.weights)
            noises = {name: squares * x for name, x in target.output_variances().items()}
            needed = max((x / target.allowed(name) for name, x in noises.items()), default=0)
            width, n = solve_independent(experiment, runner, needed, width, n)
            planned = {name: math.sqrt(x / n) / width**2 for name, x in noises.items()}
        _check_runs(n, len(experiment.design), max_runs)
        # 3. Simulate at every point.
        tables = experiment.run(runner, width, n, common=common)

    # 4. Read each output's bias off the quadratic through its means.
    results, notes = {}, [*input_notes(runner.model, inputs), *experiment.directions.notes]
    for name in filter(target.covers, tables):
        result = BiasTest(
            **about(runner.model, experiment.inputs),
            **_analysis(experiment, tables[name], width, common),
            relevant_bias=target.bias(name),
            size=size,
            # The plan takes every run to give a value.
            planned_standard_error=(runner.always_defined(name) and planned.get(name)) or None,
            width=width,
            max_width=experiment.max_width,
            common_random_numbers=common,
            design=experiment.design,
            points=experiment.points(width),
            outputs=tables[name],
            spread=target.spreads.get(name),
            _experiment=experiment,
            _model=runner.model,
        )
        own = *target.notes(name), *_caveats(result, power, experiment.limiting, slow)
        results[name] = replace(result, notes=(*notes, *own))
    return gathered(runner, results)


def _analysis(experiment: Experiment, outputs: Array, width: float, common: bool) -> dict[str, Any]:
    """½ tr(ΩH) and ∇η·(E θ̂ − θ) are each a weighted sum of the design's mean outputs."""
    x, y = experiment.design.points, outputs.mean(axis=1)
    curvature = experiment.weights / width**2
    shift = experiment.directions.inverse @ estimator_bias(experiment.inputs)
    slope = term_weights(x) @ shift / width
    bias, error, dof = contrast(curvature, outputs, common)
    tiny = rounding(outputs)
    misfit = paired_lack_of_fit(x, outputs, tiny) if common else lack_of_fit(x, y, tiny)
    return {
        "bias": bias,
        "standard_error": error,
        "degrees_of_freedom": dof,
        "estimator_bias": contrast(slope, outputs, common)[0],
        "total_standard_error": contrast(curvature + slope, outputs, common)[1],
        "lack_of_fit_p": misfit,
        "_quadratic": fit_surface(x, y),
    }


def _check_runs(replications: int, points: int, most: int) -> None:
    if replications * points > most:
        message = (
            "The design needs {replications:,} replications at each of {points:,} points, more "
            "than {most_runs} allows ({most:,}). Use fewer replications, a greater width or "
            "relevant bias, or {common}."
        )
        options = {"most_runs": Option("max_runs"), "common": Option("common_random_numbers", True)}
        sizes = {"replications": replications, "points": points, "most": most}
        raise InputError(Note("too_many_runs", message, **sizes, **options))


def _caveats(result: BiasTest, power: float, limiting: str, slow: bool) -> list[str]:
    notes: list[str] = []
    if result.design.is_compact:
        notes.append(
            "This compact design measures the bias in full, but the fitted surface has only "
            "averages of the interactions between parameters."
        )
    if slow and result.relevant_bias and result.power < power - 0.005:
        error = result.planned_standard_error or result.standard_error
        times = error**2 / allowed_variance(result.relevant_bias, result.size, power)
        message = (
            "The test kept to {runs:,} runs, in case the model is slow, which bought a power of "
            "{bought:.2f}. For {power:g}, use {more}"
        ) + (" and {design}." if result.design.is_compact else ".")
        values = {"runs": result.outputs.size, "bought": result.power, "power": power}
        more = Option("replications", math.ceil(times * result.replications))
        notes.append(
            Note("power", message, **values, more=more, design=Option("design", "compact"))
        )
    elif result.width == result.max_width and result.power < power - 0.005:
        notes.append(
            f"The width was held to {result.width:.3g} to keep {limiting} in its range, so the "
            f"power is {result.power:.2f}, not {power:g}. Use more replications, common random "
            "numbers, or a rate with fewer parameters."
        )
    elif result.relevant_bias and result.achieved_power < power - 0.15:
        notes.append(
            "The design's runs were noisier than planned, so the power achieved is "
            f"{result.achieved_power:.2f}. Use more replications."
        )
    if np.ptp(result.outputs) == 0:
        notes.append(
            f"Every run gave {result.estimate:g}. If the output counts a rare event, the test "
            "means nothing until more replications have seen it."
        )
    elif result.standard_error == 0:
        notes.append(
            "No simulation noise reaches the estimate, so any curvature at all is significant, and "
            "any departure from a quadratic is a lack of fit. Judge the bias by its size."
        )
    elif result.lack_of_fit:
        notes.append(
            "A quadratic does not fit across this design, so the estimate may be off. A smaller "
            "width with more replications helps."
        )
    elif result.width > 2:
        notes.append(
            f"The design reaches {result.width:.2g} standard errors from the estimates, where the "
            "response may bend differently. More replications allow a smaller width."
        )
    return notes
