"""The bias estimated again at parameters that the data allow, for `BiasTest.honest_interval`."""

import math

import numpy as np

from ..._checks import Array
from ...core.composite_design import factorial_points, resolution_four
from ...core.honest_bias import plausible_factor, plausible_range
from ...inputs.base import Input
from ...inputs.rate import Rate
from ...models.runner import Runner
from ..directions import estimator_bias, find_directions, headroom, inputs_at, room, standard_errors
from .experiment import Experiment

MOST_COLUMNS, FEWEST_REPLICATIONS = 16, 4


def bias_range(
    runner: Runner, experiment: Experiment, runs: int, level: float
) -> tuple[float, float]:
    """At each draw θ*, the bias is the mean response at the corners of θ̂'s own scatter, less η(θ*).

    The corners lie one standard error out in every direction at once, so they have the mean and
    the covariance of θ̂. The whole takes about `runs` replications.
    """
    inputs, rng = experiment.inputs, runner.rng
    steps = find_directions(inputs, most=experiment.most_directions).steps
    k = steps.shape[1]
    corners = factorial_points(resolution_four(min(k, MOST_COLUMNS)))
    # Of 39 draws, the least and the greatest are the 2.5% and 97.5% points.
    draws = min(max(math.ceil(2 / (1 - level) - 1.001), 39), 999)
    n = max(runs // (draws * (len(corners) + 1)), FEWEST_REPLICATIONS)
    # A queue that carries over refuses a run whose every point is overloaded, and else only warns.
    anchor = [inputs] * (getattr(runner.model, "start", None) == "carry_over")
    runner.expect(draws * (len(corners) + 1 + len(anchor)) * n)
    estimates = []
    for _ in range(draws):
        offset = steps @ rng.standard_normal(k)
        drawn = [_plausible(inputs[name], offset[at], rng) for name, at in inputs.slices.items()]
        theta, stretch = np.hstack(drawn)
        (there,) = inputs_at(inputs, [np.minimum(theta, inputs.theta + 0.9 * headroom(inputs))])
        shift = np.maximum(stretch * estimator_bias(inputs), -room(there) / 2)
        # With more directions than columns, those that share one do so by chance.
        x = corners[:, rng.permutation(k) % corners.shape[1]] * rng.choice([-1, 1], k)
        reach = 0.9 * np.minimum(room(there) + shift, headroom(there))
        around = there.theta + shift + (stretch * (x @ steps.T)).clip(-reach, reach)
        points = [there, *inputs_at(inputs, around), *anchor]
        outputs = runner.run(points, n, "resampled point", common=True)
        estimates.append(outputs[1 : len(around) + 1].mean(axis=0) - outputs[0])
    return plausible_range(np.array(estimates), level)


def _plausible(fitted: Input, offset: Array, rng: np.random.Generator) -> Array:
    """Parameters that may be the true ones, and how much larger their standard errors would be."""
    space, errors = fitted.theta - fitted.lower, standard_errors(fitted)
    bounded = np.isfinite(space) & (space > 0) & (errors > 0)
    growth = np.ones(len(space))
    z, cv = offset[bounded] / errors[bounded], errors[bounded] / space[bounded]
    growth[bounded] = plausible_factor(z, cv)
    theta = fitted.theta + offset
    theta[bounded] = fitted.lower[bounded] + (space * growth)[bounded]
    # A scale's standard error grows with it, and a Poisson rate's with its root. That of a location
    # or of a robust rate comes from the sample's scatter, which is itself only an estimate.
    dof = fitted.sample_size - 1
    scatter = min(math.sqrt(dof / rng.chisquare(dof)), 3) if dof > 0 else 1.0
    if isinstance(fitted, Rate):
        stretch = np.sqrt(growth) * (scatter if fitted.covariance_kind == "robust" else 1)
    else:
        stretch = np.where(bounded, growth, scatter)
    return np.array([theta, stretch])
