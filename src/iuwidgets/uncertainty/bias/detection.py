"""Detect the bias that fitted inputs cause (Morgan, Nelson, Titman and Worthington 2019)."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Array, Seed
from ..._progress import Progress
from ...core.bias import allowed_variance, contrast, rounding
from ...core.response_surface import fit_surface, lack_of_fit, paired_lack_of_fit, term_weights
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...models.replications import Model
from ...models.runner import Runner, optional, require_inputs
from ..caveats import input_notes
from ..directions import estimator_bias
from ..result import about
from ..variance import InputUncertainty, by_taylor
from .experiment import Experiment
from .result import BiasTest
from .sizing import USUAL_WIDTH, solve_coupled, solve_independent

RELEVANT_SHARE = 0.3
NOMINAL_REPLICATIONS = 1000


def bias_test(
    model: Model,
    inputs: Inputs,
    *,
    relevant_bias: float | None = None,
    replications: int | None = None,
    width: float | None = None,
    size: float = 0.05,
    power: float = 0.8,
    common_random_numbers: bool = False,
    design: str = "fractional",
    centre_points: int = 20,
    decorrelate: bool = True,
    directions: int | None = None,
    spread: InputUncertainty | None = None,
    max_runs: int = 10_000_000,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> BiasTest:
    """Estimate the bias E η(θ̂) − η(θ) by ½ tr(Ω̂Ĥ), and test whether it is zero.

    The Hessian Ĥ comes from a quadratic fitted on a central composite design around θ̂.

    Parameters
    ----------
    model, inputs
        As for `input_uncertainty`.
    relevant_bias
        The smallest bias that matters. By default √(0.3 × input variance).
    replications, width
        The runs at each design point, and the factorial points' distance from the centre in
        standard errors. Give one and the other is solved for the power; give both and the power
        is reported. With neither, the width is near 0.6 if 100,000 runs are enough for that.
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
    """
    require_inputs(inputs)
    inputs = inputs.parametrised()
    size, power = _checks.probability(size, "size"), _checks.probability(power, "power")
    if power <= size:
        raise InputError(f"power must be above size ({size:g}), not {power:g}.")
    relevant_bias = optional(_checks.number, relevant_bias, "relevant_bias", above=0)
    replications = optional(_checks.whole, replications, "replications", at_least=2)
    width = optional(_checks.number, width, "width", at_least=1e-4)
    directions = optional(_checks.whole, directions, "directions")
    max_runs, common = _checks.whole(max_runs, "max_runs"), bool(common_random_numbers)
    _check_spread(spread, inputs)

    # 1. Lay a composite design around θ̂.
    experiment = Experiment(
        inputs, design, centre_points=centre_points, decorrelate=decorrelate, directions=directions
    )
    if width is not None:
        experiment.points(width)
    notes = [*input_notes(model, inputs), *experiment.directions.notes]
    with Runner(model, rng, workers, executor, progress) as runner:
        # 2. Size it to detect the smallest bias that matters.
        if relevant_bias is None:
            shorter = None if runner.has_batch else NOMINAL_REPLICATIONS // 5
            spread = spread or by_taylor(runner, inputs, NOMINAL_REPLICATIONS, shorter)
            relevant_bias = _relevant_bias(spread, notes)
        allowed, planned = partial(allowed_variance, relevant_bias, size, power), None
        if width is not None and replications is not None:
            power = 0.0  # None was asked for, so none can be missed.
        elif relevant_bias == 0:
            width = width or min(USUAL_WIDTH, experiment.max_width)
            replications = replications or 10
        elif common:
            width, replications = solve_coupled(experiment, allowed, runner, width, replications)
        else:
            noise = _output_variance(runner, inputs, spread)
            width, replications = solve_independent(
                experiment, allowed(), noise, width, replications
            )
            squares = experiment.weights @ experiment.weights
            planned = math.sqrt(noise * squares / replications) / width**2 or None
        _check_runs(replications, len(experiment.design), max_runs)
        # 3. Simulate at every point.
        outputs = experiment.run(runner, width, replications, common=common)

    # 4. Read the bias off the quadratic through their means.
    result = BiasTest(
        **about(model, inputs),
        **_analysis(experiment, outputs, width, common),
        relevant_bias=relevant_bias,
        size=size,
        planned_standard_error=planned,
        width=width,
        max_width=experiment.max_width,
        common_random_numbers=common,
        design=experiment.design,
        points=experiment.points(width),
        outputs=outputs,
        spread=spread,
        _experiment=experiment,
        _model=model,
    )
    return replace(result, notes=(*notes, *_caveats(result, power, experiment.limiting)))


def _analysis(experiment: Experiment, outputs: Array, width: float, common: bool) -> dict[str, Any]:
    """½ tr(ΩH) and ∇η·(E θ̂ − θ) are each a weighted sum of the design's mean outputs."""
    x, y = experiment.design.points, outputs.mean(axis=1)
    curvature = experiment.weights / width**2
    shift = experiment.directions.inverse @ estimator_bias(experiment.inputs)
    slope = term_weights(x) @ shift / width
    bias, error, freedom = contrast(curvature, outputs, common)
    tiny = rounding(outputs)
    misfit = paired_lack_of_fit(x, outputs, tiny) if common else lack_of_fit(x, y, tiny)
    return {
        "bias": bias,
        "standard_error": error,
        "degrees_of_freedom": freedom,
        "estimator_bias": contrast(slope, outputs, common)[0],
        "total_standard_error": contrast(curvature + slope, outputs, common)[1],
        "lack_of_fit_p": misfit,
        "_quadratic": fit_surface(x, y),
    }


def _check_spread(spread: InputUncertainty | None, inputs: Inputs) -> None:
    if spread is not None:
        _checks.instance(spread, "spread", InputUncertainty, "a result of input_uncertainty")
        if not np.array_equal(spread.inputs.parametrised().theta, inputs.theta):
            raise InputError("spread was computed for other inputs. Leave it out.")


def _check_runs(replications: int, points: int, most: int) -> None:
    if replications * points > most:
        raise InputError(
            f"The design needs {replications:,} replications at each of {points:,} points, more "
            f"than max_runs ({most:,}). Use fewer replications, a greater width or relevant_bias, "
            "or common_random_numbers=True."
        )


def _relevant_bias(spread: InputUncertainty, notes: list[str]) -> float:
    variance = max(spread.variance, spread.variance_error)
    if variance == 0:
        notes.append(
            "The response shows no input variance, so the relevant bias is zero and no power can "
            "be planned. Pass relevant_bias."
        )
    elif variance > spread.variance:
        notes.append(
            "The input variance is too small to tell from noise, so the relevant bias comes from "
            "its standard error. Pass relevant_bias to say what matters."
        )
    return math.sqrt(RELEVANT_SHARE * variance)


def _output_variance(runner: Runner, inputs: Inputs, spread: InputUncertainty | None) -> float:
    if spread is not None and spread.replications >= NOMINAL_REPLICATIONS / 5:
        return spread.output_variance
    return float(runner.run([inputs], NOMINAL_REPLICATIONS, ["the fitted inputs"]).var(ddof=1))


def _caveats(result: BiasTest, power: float, limiting: str) -> list[str]:
    notes = []
    if result.design.is_compact:
        notes.append(
            "This compact design measures the bias in full, but the fitted surface has only "
            "averages of the interactions between parameters."
        )
    if result.width == result.max_width and result.power < power - 0.005:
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
