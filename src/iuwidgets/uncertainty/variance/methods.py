"""The three methods of estimating the variance that fitted inputs pass to an answer."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ... import _checks
from ..._checks import Array, Seed
from ..._progress import Progress
from ...core import taylor
from ...core.mean_variance import effect_slopes
from ...core.random_effects import random_effects
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...inputs.linked import drift
from ...inputs.rate import Rate
from ...models.queue import Queue
from ...models.replications import Model
from ...models.runner import Runner, optional, require_inputs
from ..bootstrap import BootstrapPlan
from ..caveats import input_notes, is_exact
from ..directions import local
from ..resampling import resample
from ..result import about, gathered, limits_of
from .effects import effect_covariance, effects
from .gradient import Gradient, nominal, simulate_gradients
from .linearity import SLIGHT, own_evidence
from .result import METHODS, InputUncertainty


def input_uncertainty(
    model: Model,
    inputs: Inputs,
    *,
    output: str | None = None,
    method: str = "taylor",
    replications: int | None = None,
    gradient_replications: int | None = None,
    bootstraps: int | None = None,
    common_random_numbers: bool = True,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Any:
    """Estimate how much a model's mean output would vary if its input data were collected again.

    This variance, Var η(θ̂), is the part of a simulation's error that no replications can remove.
    For the bias that the same data cause, use `bias_test`. To go from a log to a queue's answer in
    one step, use `study`.

    Parameters
    ----------
    model
        A `Queue`, or any function ``model(inputs, rng)`` that returns a number or a dict of them.
    inputs
        The fitted inputs.
    output
        The name of the one output to measure, for a model that returns a dict.
    method
        "taylor" is the cheapest, and shares the variance among the inputs. For a function that
        draws through `sample`, `generate` and `interarrival_times` it is one experiment of at most
        3,000 runs. An input that the function reads in any other way needs central differences.
        "mean_variance" regresses on bootstrap inputs. "bootstrap" runs every estimator again and
        assumes least, but gives no shares. It is the method of `study`, and gives its interval.
    replications
        At the fitted inputs, and at each bootstrap sample. For "taylor" the default is 1,000, or
        the whole of the one experiment, which has at least 500. Otherwise it is 200, but the
        bootstrap of a `Queue` is sized as in `study`.
    gradient_replications
        For "taylor": those in a `Queue`'s regression, or on each side of each parameter. Giving it
        for a function asks for differences throughout. By default `replications`, raised if that
        is too few for a steady gradient.
    bootstraps
        Bootstrap samples. By default 100 for "bootstrap" (80 for a `Queue`), and for
        "mean_variance" 40 or three for each regressor.
    common_random_numbers
        Give the bootstrap samples the same random numbers. False is the published, noisier way.
        Differences for "taylor" always share them.
    rng, workers, executor, progress
        As for `simulate`.

    Returns
    -------
    InputUncertainty or Outputs
        The estimate, its standard deviations, shares and intervals; or one such result for each
        name if the model returns a dict, all from the same runs.

    Raises
    ------
    InputError
        If the model raises or returns something other than finite numbers, with the replication,
        the point and its parameters; or if a regression has too few runs, with the number needed.
        Only a named output may be NaN, for a run in which it is undefined.

    Notes
    -----
    With n replications, k parameters and b bootstrap samples, the resampling methods take (b + 1)n
    runs. Taylor takes n for a `Queue` that starts empty and has only a rate and a fitted service
    family, or 2n if the rate is smooth. Differences take n + 2kn, and a `Queue` lowers the second
    term to 30,000 runs, or 50 a point. The total that `progress` hears grows when a pilot run
    settles the size of the next.

    A result has a note if an input is given and so exact, if a rate has under 10 periods behind it
    or a distribution under 30 exact observations, if an outcome is rare, and if `variance_error`
    is over a third of `variance`.

    Examples
    --------
    The share of ones among 200 flags has the standard error √(0.12 × 0.88 / 200) = 0.023.

    >>> inputs = iu.Inputs(ill=iu.fit_distribution([1] * 24 + [0] * 176, "bernoulli"))
    >>> def share_ill(inputs, rng):
    ...     return inputs["ill"].sample(50, rng).mean()
    >>> round(iu.input_uncertainty(share_ill, inputs, rng=1).sd, 2)
    0.02
    """
    require_inputs(inputs)
    by_gradient = _checks.choice(method, "method", METHODS) == "taylor"
    n = optional(_checks.whole, replications, "replications", at_least=2)
    slopes = optional(_checks.whole, gradient_replications, "gradient_replications", at_least=2)
    bootstraps = optional(_checks.whole, bootstraps, "bootstraps", at_least=2, at_most=100_000)
    if slopes and not by_gradient:
        raise InputError('gradient_replications is for method="taylor". Leave it out.')
    if bootstraps and by_gradient:
        raise InputError('bootstraps is for method="mean_variance" or "bootstrap".')
    with Runner(model, rng, workers, executor, progress, output) as runner:
        if by_gradient:
            return by_taylor(runner, inputs, n, slopes)
        resampled = by_bootstrap if method == "bootstrap" else by_mean_variance
        return resampled(runner, inputs, n, bootstraps, common_random_numbers)


def by_taylor(
    runner: Runner, inputs: Inputs, n: int | None, slopes: int | None, each_side: int | None = None
) -> Any:
    inputs = local(inputs)
    gradients = simulate_gradients(runner, inputs, n, slopes, each_side)
    found = {name: from_gradient(gradient, inputs) for name, gradient in gradients.items()}
    return _results(runner, inputs, "taylor", found)


def from_gradient(gradient: Gradient, inputs: Inputs) -> dict[str, Any]:
    """The fields of a Taylor result."""
    blocks = [each.covariance for each in inputs.values()]
    parts = propagate(gradient.values, gradient.noise, blocks, inputs, gradient.beyond)
    parts |= {"gradient": gradient.values, "gradient_methods": gradient.methods}
    return {"outputs": gradient.outputs, "notes": gradient.notes, **parts}


def by_mean_variance(
    runner: Runner, inputs: Inputs, n: int | None, b: int | None, common: bool
) -> Any:
    described, n = inputs.parametrised().values(), n or 200
    blocks = [*map(effect_covariance, described)]
    k = sum(int(np.count_nonzero(np.diag(block))) for block in blocks)
    if (b := b or max(40, 3 * k)) < k + 2:
        raise InputError(
            f"{b} bootstrap samples are too few for the regression on {k} means and "
            f"variances. Set bootstraps to at least {k + 2}, or leave it out."
        )
    runner.expect((b + 1) * n)
    outputs = nominal(runner, inputs, n)
    points = runner.prepare(lambda: resample(inputs, runner.rng, refit_rates=False), b)
    regressors = [np.concatenate([*map(effects, described, x.values())]) for x in points]
    found = {}
    for name, table in runner.run_all(points, n, "bootstrap sample", common=common).items():
        if name in outputs:
            slopes, noise = effect_slopes(np.array(regressors), table, b - k - 1)
            parts = propagate(slopes, noise, blocks, inputs, {})
            found[name] = {"outputs": outputs[name], "bootstrap_outputs": table, **parts}
    return _results(runner, inputs, "mean_variance", found)


def by_bootstrap(runner: Runner, inputs: Inputs, n: int | None, b: int | None, common: bool) -> Any:
    plan, found = BootstrapPlan(runner, inputs, None, n, b, short=n, common=common), {}
    plan.expect(1)
    for name, run in plan.bootstraps(runner, inputs).items():
        # With exact inputs, every resample would be the fit itself.
        table = run.table if run.points else np.tile(run.runs, (plan.resamples, 1, 1))
        variance, error = random_effects(table.mean(axis=2))
        # Resampling m days gives a mean the variance (m − 1)S²/m², which is undone.
        days = run.resampler.days / (run.resampler.days - 1) if run.resampler.by_days else 1
        found[name] = {
            "outputs": run.outputs,
            "bootstrap_outputs": table.reshape(len(table), -1),
            "variance": max(variance, 0.0) * days,
            "variance_error": error * days,
            "notes": run.resampler.notes(plan.resamples),
            "_bootstrap": run,
        }
    return _results(runner, inputs, "bootstrap", found)


def propagate(
    g: Array, noise: Array, blocks: list[Array], inputs: Inputs, beyond: dict[str, float]
) -> dict[str, Any]:
    """g′Ωg and the variance `beyond` it, shared among rates' parameters and other inputs."""
    covariance = block_diag(*blocks)
    parts = taylor.contributions(g, covariance, noise)
    # Correlation can make a contribution negative. Any other negative one is noise.
    offsets = (g * (covariance @ g) < 0) & (g**2 > 9 * np.diag(noise))
    cleaned = np.where(offsets, parts, parts.clip(min=0))
    owners = np.repeat(list(inputs), [len(block) for block in blocks])
    shared = {}
    for name in inputs:
        total = max(parts[owners == name].sum() + beyond.get(name, 0), 0.0)
        kept = cleaned[owners == name]
        scaled = kept * (total / kept.sum() if kept.sum() > 0 else 0)
        shared[name] = scaled if isinstance(inputs[name], Rate) else np.array([total])
    return {
        "variance": float(sum(each.sum() for each in shared.values())),
        "variance_error": taylor.variance_error(g, covariance, noise),
        "contributions": shared,
    }


def _results(runner: Runner, inputs: Inputs, method: str, found: dict[str, dict[str, Any]]) -> Any:
    """The result for each output, from the fields that the method found."""
    model, results = runner.model, {}
    shared = {**about(model, inputs), "method": method, "limits": limits_of(model)}
    shared["log_scale"] = isinstance(model, Queue) and model.servers != math.inf
    notes = input_notes(model, inputs)
    for name, fields in found.items():
        result = InputUncertainty(**shared, **fields)
        result = replace(result, notes=(*notes, *result.notes, *_caveats(result)))
        result = result if method == "bootstrap" else with_allowance(result)
        results[name] = result._doubted(own_evidence(result, runner))
    return gathered(runner, results)


def with_allowance(result: InputUncertainty) -> InputUncertainty:
    """The result with a wider interval, for what a rate's covariance may miss about its days."""
    allowance, notes = 0.0, list(result.notes)
    for name, own in result.inputs.slices.items():
        rate = result.inputs[name]
        if not isinstance(rate, Rate) or rate.data is None or rate.sample_size < 2:
            continue
        # With few periods the Poisson test misses mild overdispersion, and intervals undercover.
        asked, totals = rate.settings.get("covariance"), rate.data.totals
        undetected = asked == "auto" and rate.covariance_kind == "poisson" and totals.any()
        dispersion = float(totals.var(ddof=1) / totals.mean()) if undetected else 1
        if (extra := (dispersion - 1) * result.input_variances[name]) > 0:
            allowance += extra
            notes.append(
                f"The periods' totals of {name} vary {dispersion:.2f} times as much as Poisson "
                "ones. That may be chance, but the honest interval allows for it."
            )
        if asked != "poisson" and result.gradient is not None and (sd := drift(rate.data)[0]):
            allowance += float(sd * result.gradient[own] @ rate.theta) ** 2
            notes.append(
                f"Busy days come in spells, so the level of {name} is less sure than its "
                "covariance says. The honest interval allows for that, but the shares leave it out."
            )
    return replace(result, allowance=allowance, notes=tuple(notes))


def _caveats(found: InputUncertainty) -> list[str]:
    resampled = found.method == "bootstrap"
    if all(map(is_exact, found.inputs.values())):
        return []
    if found.variance == 0 and np.ptp(found.outputs) == 0:
        return [
            f"Every replication gave {found.outputs[0]:g}. If the output counts a rare event, the "
            "intervals mean nothing until more replications have seen it."
        ]
    if resampled and found.variance == 0:
        return [
            "The bootstrap estimate came out negative and is shown as zero: input uncertainty is "
            "small beside the simulation noise. More replications would measure it."
        ]
    if found.variance_error > found.variance / 3:
        return [
            f"The input variance, {found.variance:.3g}, is rough: its own standard error is "
            f"{found.variance_error:.2g}. Use more replications{' or bootstraps' * resampled}."
        ]
    if -SLIGHT <= min((x.min(initial=0) for x in found.shares.values()), default=0) < -0.005:
        return ["An interval with a negative share offsets those that it is correlated with."]
    return []
