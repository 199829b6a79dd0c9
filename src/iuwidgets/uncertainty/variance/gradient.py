"""The response's gradient and its noise, for each output, by the cheapest way that is sound.

A plain `Queue` regresses on its own re-estimates of θ. A model that draws through its inputs has
their scores. Any other, and any input that has no usable score, needs central differences.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import block_diag

from ..._checks import Array, Seed
from ...core import taylor
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...inputs.piecewise import PiecewiseRate
from ...inputs.rate import Rate
from ...models.outputs import defined
from ...models.replications import observe
from ...models.runner import REPEATS, Runner
from ..directions import belong_to, headroom, inputs_at, room, standard_errors
from .record import Record

USUAL_REPLICATIONS, ONE_EXPERIMENT = 1000, 3000 - REPEATS
FEWEST_SCORED = 500
SPARE_REPLICATIONS = 10  # beyond one for each parameter of a regression
PILOT_REPLICATIONS = 10
STEPS = 96  # into which a smooth rate is cut
MANY_RUNS = 30_000  # the most that a queue's differences take by default
# Scores give way to differences if a run draws this many times what was observed, and the input
# leaves this relative error in an output's variance.
MANY_DRAWS, TOO_NOISY = 10, 0.15
_SO = ", so each parameter there took runs of its own, for differences."


@dataclass(frozen=True, eq=False)
class Gradient:
    """One output's replications at the fitted inputs, ∂η/∂θ, and the covariance of that estimate.

    `methods` found it. `beyond` is the variance from each empirical input that its parameters do
    not account for.
    """

    outputs: Array
    values: Array
    noise: Array
    methods: tuple[str, ...]
    beyond: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def simulate_gradients(
    runner: Runner,
    inputs: Inputs,
    replications: int | None,
    gradient_replications: int | None,
    each_side: int | None = None,
) -> dict[str, Gradient]:
    """`each_side` is the replications for any differences, if the user has not said how many."""
    n = replications or USUAL_REPLICATIONS
    if runner.is_queue and (found := _by_regression(runner, inputs, n, gradient_replications)):
        return {"": found}
    points = 2 * int(np.count_nonzero(standard_errors(inputs)))
    usual = max(n, 200 if runner.has_batch else 30)
    if runner.is_queue:  # Many small contributions average out each other's noise.
        usual = min(usual, max(MANY_RUNS // max(points, 1), 50))
    each_side = gradient_replications or each_side or usual
    if not (runner.has_batch or gradient_replications):
        return _by_scores(runner, inputs, replications, each_side)
    runner.expect(n + points * (PILOT_REPLICATIONS + each_side))
    outputs = nominal(runner, inputs, n)
    slopes = _differences(runner, inputs, list(inputs), each_side)
    return {
        name: Gradient(outputs[name], *taylor.mean_gradient(slopes[name]), ("differences",))
        for name in outputs
        if name in slopes
    }


def nominal(runner: Runner, inputs: Inputs, replications: int) -> dict[str, Array]:
    """Each output's values at the fitted inputs, if it has at least two."""
    tables = runner.tables([inputs], replications, ["the fitted inputs"])
    return {name: values for name in runner.names if len(values := defined(tables[name])) > 1}


def _by_scores(
    runner: Runner, inputs: Inputs, replications: int | None, each_side: int
) -> dict[str, Gradient]:
    """The first replications show which inputs need differences, and the rest are shared out."""
    first = replications or USUAL_REPLICATIONS
    runs = max(first, FEWEST_SCORED) if replications else ONE_EXPERIMENT
    record, left = Record(runner, inputs), runs - first
    runner.expect(runs)
    record.run(first)
    noisy = _noisy(record, runs)
    spare = max(left // (1 if noisy == record.scored else 2), USUAL_REPLICATIONS - REPEATS)
    noisy_side = spare // max(2 * int(belong_to(inputs, noisy).sum()), 1)
    # Unpaired, a slope from n a side has the noise σ²/2n, and one from scores σ² × draws/runs.
    draws = min(map(record.draws_per_observation, noisy), default=0)
    if noisy_side < PILOT_REPLICATIONS or 2 * noisy_side * draws < runs:
        noisy = []
    if left > spare * bool(noisy) and noisy != record.scored:
        record.run(left - spare * bool(noisy))
    hidden = record.hidden
    noisy = [name for name in noisy if name not in hidden]
    scored = [name for name in record.scored if name not in noisy]
    stages = [_differences(runner, inputs, hidden, each_side)] if hidden else []
    stages += [central_slopes(runner, inputs, noisy, 1, noisy_side)] if noisy else []
    found, notes = {}, tuple(record.notes)
    if hidden and scored:
        notes += (f"The model uses {', '.join(hidden)} other than by plain draws{_SO}",)
    if noisy:
        notes += (f"A run draws far more of {', '.join(noisy)} than was observed{_SO}",)
    methods = ("scores",) * bool(scored) + ("differences",) * bool(stages)
    for name in runner.names:
        outputs = record.tables.get(name, np.empty(0))[:replications]
        if len(defined(outputs)) > 1 and all(name in stage for stage in stages):
            parts = [record.slopes(name, scored), *(stage[name] for stage in stages)]
            beyond = {each: record.beyond_moments(name, each) for each in scored}
            found[name] = Gradient(
                defined(outputs), *added_gradients(parts), methods, beyond, notes
            )
    return found


def added_gradients(parts: list[Array]) -> tuple[Array, Array]:
    """g and V from independent experiments' slopes, each for some of the parameters."""
    gradients, noises = zip(*map(taylor.mean_gradient, parts), strict=True)
    return np.sum(gradients, axis=0), np.sum(noises, axis=0)


def _noisy(record: Record, runs: int) -> list[str]:
    """The inputs that are drawn from so often that `runs` would leave their scores too noisy."""
    scored, covariance, noisy = record.scored, record.inputs.covariance, set()
    heavy = [name for name in scored if record.draws_per_observation(name) > MANY_DRAWS]
    for output in record.runner.names if heavy else ():
        gradient, noise = taylor.mean_gradient(record.slopes(output, scored))
        variance = max(taylor.contributions(gradient, covariance, noise).sum(), 0)
        for name in heavy:
            own = belong_to(record.inputs, [name])
            its_noise = noise * np.outer(own, own) * record.size / runs
            if taylor.variance_error(gradient, covariance, its_noise) > TOO_NOISY * variance:
                noisy.add(name)
    return [name for name in heavy if name in noisy]


def _by_regression(
    runner: Runner, inputs: Inputs, replications: int, gradient_replications: int | None
) -> Gradient | None:
    """The gradient of a queue that can report its own estimates of θ, or None."""
    stepped, chain = _in_steps(inputs)
    k = len(stepped.theta)
    n = gradient_replications or max(replications, USUAL_REPLICATIONS, 20 * k)
    observed = observe(runner, stepped, max(replications, n) if chain is None else n)
    if observed is None:
        return None
    if n < k + SPARE_REPLICATIONS:
        raise InputError(
            f"{n} replications are too few for the regression on {k} parameters. Set "
            f"gradient_replications to at least {k + SPARE_REPLICATIONS}, or leave it out."
        )
    gradient, noise = taylor.internal_gradient(*observed)
    if chain is None:
        return Gradient(observed[0][:replications], gradient, noise, ("regression",))
    outputs = nominal(runner, inputs, replications)[""]
    return Gradient(outputs, gradient @ chain, chain.T @ noise @ chain, ("regression",))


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


def _differences(runner: Runner, inputs: Inputs, names: list[str], n: int) -> dict[str, Array]:
    """`central_slopes` at a step that suits the model.

    A long step drowns the noise and a short one follows the tangent. A pilot at one standard error
    picks the shortest that keeps the noise floor near a thousandth of each output's variance.
    """
    covariance = inputs.covariance

    def noise_share(slopes: Array) -> float:
        gradient, noise = taylor.mean_gradient(slopes)
        signal = gradient @ covariance @ gradient
        return max(np.trace(covariance @ noise) / signal, 0) if signal > 0 else np.inf

    moving = int(np.count_nonzero(standard_errors(inputs) * belong_to(inputs, names)))
    runner.expect(2 * moving * (PILOT_REPLICATIONS + n))
    pilot = central_slopes(runner, inputs, names, 1, PILOT_REPLICATIONS)
    worst = max(map(noise_share, pilot.values()), default=np.inf)
    step = np.clip(np.sqrt(1000 * worst * PILOT_REPLICATIONS / n), 0.02, 1)
    found = central_slopes(runner, inputs, names, step, n)
    # An output that moves in jumps, such as a count, can look noiseless in a short pilot. A short
    # step then catches few of the jumps, or none.
    for name, slopes in found.items() if step < 1 else ():
        missed = name in pilot and (pilot[name].any(axis=1) & ~slopes.any(axis=1)).any()
        if missed or noise_share(slopes) > 0.005:
            return central_slopes(runner, inputs, names, 1, n)
    return found


def central_slopes(
    runner: Runner, inputs: Inputs, names: list[str], step: float, n: int, seed: Seed = None
) -> dict[str, Array]:
    """Each output's slopes over ±`step` standard errors, on common random numbers.

    They are parameters × replications, and zero but for the inputs with these names.
    """
    theta, steps = inputs.theta, step * standard_errors(inputs) * belong_to(inputs, names)
    down, up = np.minimum(steps, room(inputs) / 2), np.minimum(steps, headroom(inputs) / 2)
    moving = np.flatnonzero(down + up)
    if not len(moving):
        return {name: np.zeros((len(theta), n)) for name in runner.names}
    moves = (x * (np.arange(len(theta)) == i) for i in moving for x in (-down[i], up[i]))
    points, moved = [*inputs_at(inputs, (theta + move for move in moves))], np.repeat(moving, 2)
    values = np.array([point.theta[i] for point, i in zip(points, moved, strict=True)])
    which = np.array(inputs.names)[moved]
    labels = [f"the inputs with {x} at {value:g}" for x, value in zip(which, values, strict=True)]
    found = {}
    for name, outputs in runner.run_all(points, n, labels, common=True, seed=seed).items():
        found[name] = np.zeros((len(theta), n))
        found[name][moving] = (outputs[1::2] - outputs[::2]) / np.diff(values)[::2, None]
    return found
