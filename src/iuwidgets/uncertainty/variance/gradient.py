"""The response's gradient and its noise: by regression for a `Queue`, and else by differences."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from ..._checks import Array
from ...core.taylor import internal_gradient, mean_gradient
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...inputs.piecewise import PiecewiseRate
from ...inputs.rate import Rate
from ...models.queue import Queue
from ...models.replications import observe
from ...models.runner import Runner
from ..directions import inputs_at, room, standard_errors

SPARE_REPLICATIONS = 10
PILOT_REPLICATIONS = 10
STEPS, MANY_RUNS = 96, 30_000


def simulate_gradient(
    runner: Runner, inputs: Inputs, replications: int, gradient_replications: int | None
) -> tuple[Array, Array, Array]:
    """Outputs at the fitted inputs, the gradient, and the gradient's covariance."""
    stepped, chain = _in_steps(inputs)
    k = len(stepped.theta)
    n = gradient_replications or max(replications, 1000, 20 * k)
    observed = observe(runner, stepped, max(replications, n) if chain is None else n)
    if observed is None:
        points = 2 * len(np.flatnonzero(standard_errors(inputs)))
        n = max(replications, 200 if runner.has_batch else 30)
        if type(runner.model) is Queue:  # Many small contributions average out each other's noise.
            n = min(n, max(MANY_RUNS // max(points, 1), 50))
        n = gradient_replications or n
        runner.expect(replications + points * (PILOT_REPLICATIONS + n))
        return nominal(runner, inputs, replications), *_differences(runner, inputs, n)
    if n < k + SPARE_REPLICATIONS:
        raise InputError(
            f"{n} replications are too few for the regression on {k} parameters. Set "
            f"gradient_replications to at least {k + SPARE_REPLICATIONS}, or leave it out."
        )
    gradient, noise = internal_gradient(*observed)
    if chain is None:
        return observed[0][:replications], gradient, noise
    return nominal(runner, inputs, replications), gradient @ chain, chain.T @ noise @ chain


def nominal(runner: Runner, inputs: Inputs, replications: int) -> Array:
    return runner.run([inputs], replications, ["the fitted inputs"])[0]


def _in_steps(inputs: Inputs) -> tuple[Inputs, Array | None]:
    """The inputs with a smooth arrival rate cut into fine steps, and ∂(their θ)/∂θ.

    A replication can re-estimate each step from its count. The chain rule then gives the gradient
    for all of a spline's coefficients from one run, where differences need two for each.
    """
    rate = inputs.get("arrivals")
    if not isinstance(rate, Rate) or len(rate.polynomial.c) == 1:
        return inputs, None
    edges = np.linspace(*rate.window, max(STEPS, 2 * len(rate.theta)) + 1)
    heights = (np.diff(rate.integral(edges)) / np.diff(edges)).clip(min=0)
    steps = PiecewiseRate(edges, heights, unit=rate.unit, cycle=rate.cycle)
    middles, offset = (edges[:-1] + edges[1:]) / 2, (edges[1] - edges[0]) / np.sqrt(12)
    means = (rate.basis(middles - offset) + rate.basis(middles + offset)) / 2
    blocks = (means if key == "arrivals" else np.eye(len(inputs[key].theta)) for key in inputs)
    return Inputs(**{**inputs, "arrivals": steps}), block_diag(*blocks)


def _differences(runner: Runner, inputs: Inputs, replications: int) -> tuple[Array, Array]:
    """Central differences with common random numbers, for a model that reports only its output.

    A long step drowns the noise and a short one follows the tangent. A pilot at one standard error
    picks the shortest that keeps the noise floor near a thousandth of the variance.
    """
    covariance = inputs.covariance

    def at_step(step: float, n: int) -> tuple[Array, Array]:
        return mean_gradient(central_slopes(partial(runner.run, common=True), inputs, step, n))

    def noise_share(gradient: Array, noise: Array) -> float:
        signal = gradient @ covariance @ gradient
        return max(np.trace(covariance @ noise) / signal, 0) if signal > 0 else np.inf

    pilot = at_step(1, PILOT_REPLICATIONS)
    step = np.clip(np.sqrt(1000 * noise_share(*pilot) * PILOT_REPLICATIONS / replications), 0.02, 1)
    found = at_step(step, replications)
    # An output that moves in jumps, such as a count, can look noiseless in a short pilot. A short
    # step then catches few of the jumps, or none.
    missed = ((found[0] == 0) & (pilot[0] != 0)).any()
    if step < 1 and (missed or noise_share(*found) > 0.005):
        return at_step(1, replications)
    return found


def central_slopes(run: Callable[..., Array], inputs: Inputs, step: float, n: int) -> Array:
    """Slopes over ±`step` standard errors, parameters × replications."""
    theta, names, up = inputs.theta, inputs.names, step * standard_errors(inputs)
    down, moving = np.minimum(up, room(inputs) / 2), np.flatnonzero(up)
    shifts = [(i, shift) for i in moving for shift in (-down[i], up[i])]
    points = [*inputs_at(inputs, (theta + x * (np.arange(len(theta)) == i) for i, x in shifts))]
    labels = [f"the inputs with {names[i]} at {theta[i] + shift:g}" for i, shift in shifts]
    slopes = np.zeros((len(theta), n))
    if points:
        outputs = run(points, n, labels)
        slopes[moving] = (outputs[1::2] - outputs[::2]) / (up + down)[moving, None]
    return slopes
