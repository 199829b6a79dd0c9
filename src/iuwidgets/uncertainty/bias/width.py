"""How wide should a design be? A narrow one is noisy, and a wide one is not quadratic."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array, Seed
from ..._progress import Progress
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...models.replications import Model
from ...models.runner import Runner
from ..result import Result, about
from .result import BiasTest

PROBES, PROBE_RUNS = 4, 15_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WidthTradeoff(Result):
    """The two errors of a bias estimate, at each of `widths`, for a fixed number of replications.

    Attributes
    ----------
    noise
        The estimate's standard error. It falls as 1/width², or under common random numbers as
        short runs at four widths show.
    curvature_error
        Its expected value less `delta_bias`, which is ½ tr(Ω̂H) with the true Hessian at θ̂.
    curvature_standard_error
        How well `curvature_error` is known: zero if `exact`, which is when the response is known.
    replications
        Those of the test, at each design point.

    Examples
    --------
    >>> study = iu.scenarios.get("cubic1")
    >>> test = iu.bias_test(study.model, study.expected_inputs(10), replications=10, rng=1)
    >>> found = iu.width_tradeoff(study.model, test, [0.25, 0.5, 1])
    >>> round(found.delta_bias, 2), round(float(found.noise[0] / found.noise[1]))
    (2.57, 4)
    """

    replications: int
    widths: Array
    noise: Array
    curvature_error: Array
    curvature_standard_error: Array
    delta_bias: float
    exact: bool

    @property
    def total_error(self) -> Array:
        """The root mean squared error."""
        return np.hypot(self.noise, self.curvature_error)

    @property
    def best_width(self) -> float:
        """The one of `widths` with the least `total_error`."""
        return float(self.widths[self.total_error.argmin()])

    def _lines(self) -> list[str]:
        return [
            f"With {self.replications:,} replications a point, the error of the bias estimate is "
            f"least, {self.total_error.min():.3g}, at width {self.best_width:.2g}"
        ]


def width_tradeoff(
    model: Model,
    test: BiasTest,
    widths: ArrayLike | None = None,
    *,
    response: Callable[[Inputs], float] | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> WidthTradeoff:
    """Work out the noise and the curvature error that a bias test would have at other widths.

    Parameters
    ----------
    model, test
        A model, and the result of `bias_test` for it.
    widths
        By default 40, from 0.1 to 3 or to the edge of the parameter space.
    response
        The exact expected output, as a function of the inputs; by default the model's own
        `response`, if it has one. Without it, the curvature error is fitted as c × width² to short
        runs at four widths.
    rng, workers, executor, progress
        As for `simulate`.

    Returns
    -------
    WidthTradeoff
        Both errors at each width, and the width at which their sum is least.

    Examples
    --------
    A quadratic response has no curvature error, so the widest design is the best.

    >>> study = iu.scenarios.get("quadratic")
    >>> test = iu.bias_test(study.model, study.expected_inputs(100), replications=10, rng=1)
    >>> iu.width_tradeoff(study.model, test, [0.5, 1, 2]).best_width
    2.0
    """
    _checks.instance(test, "test", BiasTest, "a result of bias_test")
    experiment, common = test._experiment, test.common_random_numbers
    if widths is None:
        widest = min(max(3, test.width), experiment.max_width)
        widths = np.geomspace(min(0.1, test.width, widest / 10), widest, 40)
    widths = _checks.array(widths, "widths")
    if len(widths) == 0 or widths.min() <= 0:
        raise InputError("widths must be one or more positive numbers.")
    experiment.points(widths.max())
    response = response or getattr(model, "response", None)

    probes = np.geomspace(min(widths.min(), widths.max() / 2), widths.max(), PROBES)
    with Runner(model, rng, workers, executor, progress, test.output) as runner:
        if common or response is None:
            distinct = len(experiment.design) - experiment.design.n_centre + 1
            n = max(min(test.replications, PROBE_RUNS // distinct), 20)
            runner.expect(PROBES * distinct * n)
            runs = ((runner.only(experiment.run(runner, a, n, common=True)), a) for a in probes)
            found, errors, _ = np.transpose([experiment.estimate(*r, common=True) for r in runs])
    # The noise is kept as a multiple of 1/width², which is constant for independent runs.
    level = np.full(len(widths), test.standard_error * test.width**2)
    if common:
        measured = dict(
            zip(probes, errors * probes**2 * np.sqrt(n / test.replications), strict=True)
        )
        at, levels = np.transpose(sorted({**measured, test.width: level[0]}.items()))
        level = np.interp(widths, at, levels)
    noise = level / widths**2

    if response is None:
        scale = np.maximum(errors, 1e-6 * errors.max()) if errors.any() else np.ones(PROBES)
        solve = np.linalg.pinv(np.column_stack([np.ones(PROBES), probes**2]) / scale[:, None])
        delta, slope = solve @ (found / scale)
        curvature = slope * widths**2
        doubt = np.linalg.norm(solve[1] * errors / scale) * widths**2
        notes = ["The response is not known, so the curvature error is itself an estimate."]
    else:
        delta = experiment.exact(response)
        curvature = np.array([experiment.exact(response, a) - delta for a in widths])
        curvature[np.abs(curvature) < 1e-8 * abs(test.estimate) + 1e-6 * abs(delta)] = 0
        doubt, notes = np.zeros(len(widths)), []
    return WidthTradeoff(
        **about(test, test.inputs),
        replications=test.replications,
        widths=widths,
        noise=noise,
        curvature_error=curvature,
        curvature_standard_error=doubt,
        delta_bias=float(delta),
        exact=response is not None,
        notes=tuple(notes),
    )
