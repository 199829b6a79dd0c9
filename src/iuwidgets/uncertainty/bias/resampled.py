"""The jackknife and bootstrap estimates of bias (Morgan 2018, §2.3.2), to compare with the test.

Both estimate the whole bias, as `BiasTest.total_bias` does, and both take empirical distributions.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Array, Seed
from ..._progress import Progress
from ...core.resampled_bias import bootstrap, jackknife
from ...errors import InputError
from ...inputs.base import Input
from ...inputs.inputs import Inputs
from ...models.replications import Model
from ...models.runner import Runner, require_inputs
from ..caveats import input_notes, is_exact
from ..resampling import Resampler, light, unfitted
from ..result import Result, about, gathered, t_interval


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResampledBias(Result):
    """A bias estimate from refitted inputs, as `jackknife_bias` and `bootstrap_bias` return.

    Attributes
    ----------
    method
        "jackknife" or "bootstrap".
    bias, standard_error, degrees_of_freedom
        The estimate, and its error from simulation noise and from drawing bootstrap samples.
    outputs
        Inputs × replications. The first row is at the fitted inputs.

    Examples
    --------
    >>> inputs = iu.Inputs(stay=iu.fit_distribution([1, 2, 6], "exponential"))
    >>> found = iu.jackknife_bias(lambda inputs, rng: inputs["stay"].mean ** 2, inputs, rng=1)
    >>> round(found.estimate, 2), round(found.corrected, 2)
    (9.0, 6.67)
    """

    method: str
    bias: float
    standard_error: float
    degrees_of_freedom: float
    outputs: Array

    @property
    def estimate(self) -> float:
        """The mean output at the fitted inputs."""
        return float(self.outputs[0].mean())

    @property
    def corrected(self) -> float:
        """The estimate less its bias."""
        return self.estimate - self.bias

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the bias."""
        return t_interval(self.bias, self.standard_error, self.degrees_of_freedom, level)

    def _row(self) -> dict[str, Any]:
        row = {"estimate": self.estimate, "bias": self.bias, "standard error": self.standard_error}
        return {**row, "corrected": self.corrected}

    def _lines(self) -> list[str]:
        return [
            f"Bias {self.bias:.3g} (s.e. {self.standard_error:.2g}) by the {self.method}, from "
            f"{len(self.outputs) - 1:,} refits of {self.outputs.shape[1]:,} replications each"
        ]


def jackknife_bias(
    model: Model,
    inputs: Inputs,
    *,
    output: str | None = None,
    replications: int = 100,
    groups: int = 200,
    common_random_numbers: bool = False,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Any:
    """Estimate the bias that fitted inputs cause, by leaving out their observations in turn.

    It is (m − 1) × (mean leave-one-out response − the response), added over the inputs. With
    independent replications its noise variance is (m − 1)²(m + 1)σ²/(rm), which grows with the data
    (Morgan et al. 2019, Appendix A), so `bias_test` is usually far more precise.

    Parameters
    ----------
    model, inputs, output
        As for `input_uncertainty`. A rate leaves out one period at a time.
    replications
        At the fitted inputs and at each refit.
    groups
        An input with more observations than this leaves out one of so many groups at a time.
    common_random_numbers
        Give every refit the same random numbers, which can cut the noise many times over.
    rng, workers, executor, progress
        As for `simulate`.

    Returns
    -------
    ResampledBias or Outputs
        An estimate of what `BiasTest.total_bias` estimates; one for each name if the model
        returns a dict.

    Examples
    --------
    A squared mean is too high by the mean's variance, S²/m = 7/3.

    >>> inputs = iu.Inputs(stay=iu.fit_distribution([1, 2, 6], "exponential"))
    >>> def squared_mean(inputs, rng):
    ...     return inputs["stay"].mean ** 2
    >>> round(iu.jackknife_bias(squared_mean, inputs, rng=1).bias, 2)
    2.33
    """
    require_inputs(inputs)
    replications = _checks.whole(replications, "replications", at_least=2)
    groups = _checks.whole(groups, "groups", at_least=2)
    common = bool(common_random_numbers)
    points, sizes, labels = [inputs], [], ["the fitted inputs"]
    with Runner(model, rng, workers, executor, progress, output) as runner:
        for name, fitted in inputs.items():
            if is_exact(fitted):
                continue
            m = min(fitted.sample_size, groups)
            # Dealing the groups at random keeps any order in the data out of them.
            dealt = runner.rng.permutation(fitted.sample_size) % max(m, 1)
            refits = (_subset(name, fitted, np.flatnonzero(dealt != group)) for group in range(m))
            if m < 2 or None in (parts := runner.prepare(partial(next, refits), m)):
                raise InputError(
                    f"The jackknife needs {name} fitted to at least two periods or observations. "
                    "Use the bias test."
                )
            points += [Inputs(**{**inputs, name: each}) for each in parts if each]
            sizes.append(m)
            labels += [f"the fit of {name} without part {group + 1}" for group in range(m)]
        tables = runner.run_all(points, replications, labels, common=common)
    return _results(runner, inputs, "jackknife", tables, lambda x: jackknife(x, sizes, common), [])


def bootstrap_bias(
    model: Model,
    inputs: Inputs,
    *,
    output: str | None = None,
    replications: int = 100,
    bootstraps: int = 200,
    common_random_numbers: bool = False,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Any:
    """Estimate the bias that fitted inputs cause, by resampling their observations.

    It is the mean response over bootstrap inputs, less the response at the fitted ones. Besides
    simulation noise its variance holds the input variance over `bootstraps`, so a bias far smaller
    than the input uncertainty takes very many of them, and `bias_test` is usually more precise.

    Parameters
    ----------
    model, inputs, output
        As for `input_uncertainty`.
    replications
        At the fitted inputs and at each bootstrap sample.
    bootstraps
        The number of bootstrap samples.
    common_random_numbers
        Give every sample the same random numbers.
    rng, workers, executor, progress
        As for `simulate`.

    Returns
    -------
    ResampledBias or Outputs
        An estimate of what `BiasTest.total_bias` estimates; one for each name if the model
        returns a dict.

    Examples
    --------
    A sample's variance is too low by a share 1/m of it.

    >>> inputs = iu.Inputs(stay=iu.fit_distribution([1, 2, 3, 4, 5], "empirical"))
    >>> def variance(inputs, rng):
    ...     return inputs["stay"].variance
    >>> round(iu.bootstrap_bias(variance, inputs, replications=2, bootstraps=400, rng=1).bias, 1)
    -0.4
    """
    require_inputs(inputs)
    replications = _checks.whole(replications, "replications", at_least=2)
    b = _checks.whole(bootstraps, "bootstraps", at_least=2, at_most=100_000)
    common = bool(common_random_numbers)
    with Runner(model, rng, workers, executor, progress, output) as runner:
        runner.expect((b + 1) * replications)
        resampler = Resampler(inputs)
        points = [inputs, *runner.prepare(lambda: resampler.draw(None, runner.rng), b)]
        notes = resampler.notes(b)
        labels = ["the fitted inputs", *(f"bootstrap sample {i + 1}" for i in range(b))]
        tables = runner.run_all(points, replications, labels, common=common)
    return _results(runner, inputs, "bootstrap", tables, lambda x: bootstrap(x, common), notes)


def _subset(name: str, fitted: Input, indices: Any) -> Input | None:
    try:
        refitted = fitted.select(indices)
    except InputError as error:
        raise unfitted(name, fitted, error) from error
    return refitted and light(fitted, refitted)


def _results(
    runner: Runner,
    inputs: Inputs,
    method: str,
    tables: dict[str, Array],
    estimate: Callable[[Array], tuple[float, float, float]],
    notes: list[str],
) -> Any:
    results, notes = {}, [*input_notes(runner.model, inputs), *notes]
    for name, outputs in tables.items():
        bias, error, dof = estimate(outputs)
        results[name] = ResampledBias(
            **about(runner.model, inputs),
            method=method,
            bias=bias,
            standard_error=error,
            degrees_of_freedom=dof,
            outputs=outputs,
            notes=tuple(notes),
        )
    return gathered(runner, results)
