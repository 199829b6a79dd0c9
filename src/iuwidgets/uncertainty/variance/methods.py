"""Input uncertainty: the variance that fitted inputs pass to a simulation's answer."""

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
from ...inputs.base import Input
from ...inputs.inputs import Inputs
from ...inputs.rate import Rate
from ...models.queue import Queue
from ...models.replications import Model
from ...models.runner import Runner, optional, require_inputs
from ..bootstrap import BootstrapPlan
from ..caveats import input_notes, is_exact
from ..resampling import resample
from ..result import about
from .effects import effect_covariance, effects
from .gradient import nominal, simulate_gradient
from .linearity import SLIGHT, own_evidence
from .result import METHODS, InputUncertainty


def input_uncertainty(
    model: Model,
    inputs: Inputs,
    *,
    method: str = "taylor",
    replications: int | None = None,
    gradient_replications: int | None = None,
    bootstraps: int | None = None,
    common_random_numbers: bool = True,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> InputUncertainty:
    """Estimate Var η(θ̂), the part of a simulation's error that no replications can remove.

    Parameters
    ----------
    model
        A `Queue`, or any ``model(inputs, rng) -> float``.
    inputs
        The fitted inputs.
    method
        "taylor" is the cheapest. "mean_variance" regresses on bootstrap inputs. "bootstrap" runs
        every estimator again and assumes least, but gives no contributions.
    replications
        At the fitted inputs, and at each bootstrap sample. By default 1,000 for "taylor" and
        otherwise 200.
    gradient_replications
        For "taylor": in the regression, or on each side of each parameter for a model that needs
        differences. By default `replications`, raised if that is too few for a steady gradient.
    bootstraps
        Bootstrap samples. By default 100 for "bootstrap", and for "mean_variance" 40 or three
        for each regressor.
    common_random_numbers
        Give the bootstrap samples the same random numbers. False is the published, noisier way.
        Differences for "taylor" always share them.
    rng, workers, executor, progress
        As for `simulate`.
    """
    require_inputs(inputs)
    local = _checks.choice(method, "method", METHODS) == "taylor"
    n = optional(_checks.whole, replications, "replications", at_least=2)
    slopes = optional(_checks.whole, gradient_replications, "gradient_replications", at_least=2)
    bootstraps = optional(_checks.whole, bootstraps, "bootstraps", at_least=2, at_most=100_000)
    if slopes and not local:
        raise InputError('gradient_replications is for method="taylor". Leave it out.')
    if bootstraps and local:
        raise InputError('bootstraps is for method="mean_variance" or "bootstrap".')
    with Runner(model, rng, workers, executor, progress) as runner:
        if local:
            return by_taylor(runner, inputs, n or 1000, slopes)
        if method == "bootstrap":
            return by_bootstrap(runner, inputs, n, bootstraps, common_random_numbers)
        return by_mean_variance(runner, inputs, n or 200, bootstraps, common_random_numbers)


def by_taylor(runner: Runner, inputs: Inputs, n: int, slopes: int | None) -> InputUncertainty:
    inputs = inputs.parametrised()
    outputs, gradient, noise = simulate_gradient(runner, inputs, n, slopes)
    parts = propagate(gradient, noise, [each.covariance for each in inputs.values()], inputs)
    return _result(runner, inputs, "taylor", outputs=outputs, gradient=gradient, **parts)


def by_mean_variance(
    runner: Runner, inputs: Inputs, n: int, b: int | None, common: bool
) -> InputUncertainty:
    blocks = [effect_covariance(each) for each in inputs.values()]
    k = sum(int(np.count_nonzero(np.diag(block))) for block in blocks)
    if (b := b or max(40, 3 * k)) < k + 2:
        raise InputError(
            f"{b} bootstrap samples are too few for the regression on {k} means and "
            f"variances. Set bootstraps to at least {k + 2}, or leave it out."
        )

    runner.expect((b + 1) * n)
    outputs = nominal(runner, inputs, n)
    points = runner.prepare(lambda: resample(inputs, runner.rng, refit_rates=False), b)
    table = runner.run(points, n, "bootstrap sample", common=common)
    runs = {"outputs": outputs, "bootstrap_outputs": table}
    regressors = np.array([np.concatenate([effects(each) for each in p.values()]) for p in points])
    slopes, noise = effect_slopes(regressors, runs["bootstrap_outputs"], b - k - 1)
    parts = propagate(slopes, noise, blocks, inputs)
    return _result(runner, inputs, "mean_variance", **runs, **parts)


def by_bootstrap(
    runner: Runner, inputs: Inputs, n: int | None, b: int | None, common: bool
) -> InputUncertainty:
    plan = BootstrapPlan(runner, inputs, None, n, b, short=n, common=common)
    plan.expect(1)
    run = runner.only(plan.bootstraps(runner, inputs))
    run.resampler.notes(plan.resamples)
    parts = {"variance": 0.0, "variance_error": 0.0}
    if run.points:
        variance, error = random_effects(run.table.mean(axis=2))
        # Resampling m days gives a mean the variance (m − 1)S²/m², which is undone.
        days = run.resampler.days / (run.resampler.days - 1) if run.resampler.by_days else 1
        parts = {"variance": max(variance, 0.0) * days, "variance_error": error * days}
    table = run.table.reshape(len(run.table), -1) if run.points else np.tile(run.outputs, (2, 1))
    return _result(
        runner,
        inputs,
        "bootstrap",
        outputs=run.outputs,
        bootstrap_outputs=table,
        _bootstrap=run,
        **parts,
    )


def propagate(g: Array, noise: Array, blocks: list[Array], inputs: Inputs) -> dict[str, Any]:
    """g′Ωg, shared out among a rate's parameters and among whole distributions."""
    covariance = block_diag(*blocks)
    parts = taylor.contributions(g, covariance, noise)
    # Correlation can make a contribution negative. Any other negative one is noise.
    offsets = (g * (covariance @ g) < 0) & (g**2 > 9 * np.diag(noise))
    cleaned = np.where(offsets, parts, parts.clip(min=0))
    owners = np.repeat(list(inputs), [len(block) for block in blocks])
    shared = {}
    for name in inputs:
        total, kept = max(parts[owners == name].sum(), 0.0), cleaned[owners == name]
        scaled = kept * (total / kept.sum() if kept.sum() > 0 else 0)
        shared[name] = scaled if isinstance(inputs[name], Rate) else np.array([total])
    return {
        "variance": float(sum(each.sum() for each in shared.values())),
        "variance_error": taylor.variance_error(g, covariance, noise),
        "contributions": shared,
    }


def _result(runner: Runner, inputs: Inputs, method: str, **found: Any) -> InputUncertainty:
    model = runner.model
    congests = isinstance(model, Queue) and model.servers != math.inf
    found |= {"log_scale": congests, "limits": getattr(model, "limits", (-math.inf, math.inf))}
    result = InputUncertainty(**about(model, inputs), **found, method=method)
    result = replace(result, notes=(*input_notes(model, inputs), *_caveats(result)))
    result = result if method == "bootstrap" else allowing_for_dispersion(result)
    return result._doubted(own_evidence(result, runner))


def allowing_for_dispersion(result: InputUncertainty) -> InputUncertainty:
    allowance, notes = 0.0, list(result.notes)
    for name, each in result.inputs.items():
        dispersion = _undetected_dispersion(each)
        if (extra := (dispersion - 1) * result.input_variances.get(name, result.variance)) > 0:
            allowance += extra
            notes.append(
                f"The periods' totals of {name} vary {dispersion:.2f} times as much as Poisson "
                "ones. That may be chance, but the honest interval allows for it."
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


def _undetected_dispersion(fitted: Input) -> float:
    """Variance / mean of the periods' totals, if only a test's silence made the rate Poisson.

    With few periods that test misses mild overdispersion, and intervals that trust it undercover.
    """
    if not isinstance(fitted, Rate) or fitted.data is None or fitted.sample_size < 2:
        return 1.0
    if fitted.covariance_kind != "poisson" or fitted.settings.get("covariance") != "auto":
        return 1.0
    totals = fitted.data.totals
    return float(totals.var(ddof=1) / totals.mean()) if totals.any() else 1.0
