"""The jackknife and bootstrap estimates of bias (Morgan 2018, §2.3.2), to compare with the test.

Both estimate the whole bias, as `BiasTest.total_bias` does, and both take empirical distributions.
"""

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
from ..result import Result, about, t_interval


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResampledBias(Result):
    """A bias estimate from refitted inputs.

    Attributes
    ----------
    method
        "jackknife" or "bootstrap".
    bias, standard_error, degrees_of_freedom
        The estimate, and its error from simulation noise and from drawing bootstrap samples.
    outputs
        Inputs × replications. The first row is at the fitted inputs.
    """

    method: str
    bias: float
    standard_error: float
    degrees_of_freedom: float
    outputs: Array

    @property
    def estimate(self) -> float:
        return float(self.outputs[0].mean())

    @property
    def corrected(self) -> float:
        """The estimate less its bias."""
        return self.estimate - self.bias

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the bias."""
        return t_interval(self.bias, self.standard_error, self.degrees_of_freedom, level)

    def _lines(self) -> list[str]:
        return [
            f"Bias {self.bias:.3g} (s.e. {self.standard_error:.2g}) by the {self.method}, from "
            f"{len(self.outputs) - 1:,} refits of {self.outputs.shape[1]:,} replications each"
        ]


def jackknife_bias(
    model: Model,
    inputs: Inputs,
    *,
    replications: int = 100,
    groups: int = 200,
    common_random_numbers: bool = False,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> ResampledBias:
    """(m − 1) × (mean leave-one-out response − the response), added over the inputs.

    With independent replications its noise variance is (m − 1)²(m + 1)σ²/(rm), which grows with
    the data (Morgan et al. 2019, Appendix A). A rate leaves out one period at a time. An input with
    more than `groups` observations leaves out one of that many groups at a time.
    """
    require_inputs(inputs)
    replications = _checks.whole(replications, "replications", at_least=2)
    groups = _checks.whole(groups, "groups", at_least=2)
    common = bool(common_random_numbers)
    points, sizes, labels = [inputs], [], ["the fitted inputs"]
    with Runner(model, rng, workers, executor, progress) as runner:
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
                    "Use bias_test."
                )
            points += [Inputs(**{**inputs, name: each}) for each in parts if each]
            sizes.append(m)
            labels += [f"the fit of {name} without part {group + 1}" for group in range(m)]
        outputs = runner.run(points, replications, labels, common=common)
    return _result(model, inputs, "jackknife", outputs, jackknife(outputs, sizes, common))


def bootstrap_bias(
    model: Model,
    inputs: Inputs,
    *,
    replications: int = 100,
    bootstraps: int = 200,
    common_random_numbers: bool = False,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> ResampledBias:
    """The mean response over bootstrap inputs, less the response at the fitted ones.

    Besides simulation noise its variance holds the input variance over `bootstraps`, so a bias far
    smaller than the input uncertainty takes very many of them.
    """
    require_inputs(inputs)
    replications = _checks.whole(replications, "replications", at_least=2)
    b = _checks.whole(bootstraps, "bootstraps", at_least=2, at_most=100_000)
    common = bool(common_random_numbers)
    with Runner(model, rng, workers, executor, progress) as runner:
        runner.expect((b + 1) * replications)
        resampler = Resampler(inputs)
        points = [inputs, *runner.prepare(lambda: resampler.draw(None, runner.rng), b)]
        labels = ["the fitted inputs", *(f"bootstrap sample {i + 1}" for i in range(b))]
        outputs = runner.run(points, replications, labels, common=common)
    return _result(model, inputs, "bootstrap", outputs, bootstrap(outputs, common))


def _subset(name: str, fitted: Input, indices: Any) -> Input | None:
    try:
        refitted = fitted.select(indices)
    except InputError as error:
        raise unfitted(name, fitted, error) from error
    return refitted and light(fitted, refitted)


def _result(
    model: Model, inputs: Inputs, method: str, outputs: Array, found: tuple[float, ...]
) -> ResampledBias:
    return ResampledBias(
        **about(model, inputs),
        method=method,
        bias=found[0],
        standard_error=found[1],
        degrees_of_freedom=found[2],
        outputs=outputs,
        notes=tuple(input_notes(model, inputs)),
    )
