"""What `bias_test` returns."""

import math
import pickle
import zlib
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from ... import _checks
from ..._checks import Array, Seed
from ..._progress import Progress
from ...core.bias import power_at
from ...core.response_surface import Surface
from ...errors import InputError
from ...models.replications import Model
from ...models.runner import Runner
from ..directions import headroom, room
from ..result import Result, t_interval
from ..variance import InputUncertainty
from .design import CompositeDesign
from .experiment import Experiment
from .honest import bias_range


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceSlice:
    """The fitted quadratic over two parameters, with the others at their estimates.

    `z[j, i]` is the response at `x[i]` and `y[j]`, and `theta[j, i]` the whole parameter vector
    there. `indices` and `names` say which parameters x and y are.
    """

    indices: tuple[int, int]
    names: tuple[str, str]
    x: Array
    y: Array
    z: Array
    theta: Array

    def __repr__(self) -> str:
        return f"Fitted response over {self.names[0]} and {self.names[1]}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BiasTest(Result):
    """An estimate of the bias that fitted inputs cause, and a test of whether it is zero.

    `bias_test` returns it.

    Attributes
    ----------
    bias, standard_error, degrees_of_freedom
        b̂ = ½ tr(Ω̂Ĥ), the bias from the response's curvature. The test is about this.
    estimator_bias, total_standard_error
        ∇η·(E θ̂ − θ), the bias from the estimators' own, and the standard error of `total_bias`.
    relevant_bias, size
        The smallest bias that matters (γ), and the chance of a false alarm.
    planned_standard_error
        The standard error that the width or replications were solved for, if from the formula.
    lack_of_fit_p
        A small value warns that the response is not quadratic across the design.
    width, max_width
        How many standard errors the factorial points lie from the centre (a), and about the most
        that keeps every point in the parameter space.
    design, points, outputs
        The coded design, its points in natural units (points × parameters), and the simulation's
        outputs (points × replications). Where an output is undefined in some runs, a point's row
        is adjusted to have the mean of its defined values and that mean's standard error.
    spread
        The input uncertainty that set `relevant_bias`, or None if that was given.

    Examples
    --------
    >>> study = iu.scenarios.get("quadratic")
    >>> test = iu.bias_test(study.model, study.expected_inputs(10), relevant_bias=0.2, rng=1)
    >>> round(test.bias), test.significant, round(test.power, 1)
    (1, True, 0.8)
    """

    bias: float
    standard_error: float
    degrees_of_freedom: float
    estimator_bias: float
    total_standard_error: float
    relevant_bias: float
    size: float
    planned_standard_error: float | None
    lack_of_fit_p: float
    width: float
    max_width: float
    common_random_numbers: bool
    design: CompositeDesign
    points: Array
    outputs: Array
    spread: InputUncertainty | None
    _experiment: Experiment
    _quadratic: Surface
    _model: Model | None = None
    _ranges: dict[float, tuple[float, float]] = field(default_factory=dict, init=False)

    @property
    def replications(self) -> int:
        """At each design point."""
        return self.outputs.shape[1]

    @property
    def responses(self) -> Array:
        """The mean output at each design point."""
        return self.outputs.mean(axis=1)

    @property
    def estimate(self) -> float:
        """The mean output at the fitted inputs."""
        return float(self.outputs[-self.design.n_centre :].mean())

    @property
    def total_bias(self) -> float:
        """`bias` plus `estimator_bias`: all of the bias, to order 1 / sample size."""
        return self.bias + self.estimator_bias

    @property
    def mse(self) -> float | None:
        """Input variance + `total_bias`², or None if `relevant_bias` was given."""
        return None if self.spread is None else self.spread.variance + self.total_bias**2

    @property
    def p_value(self) -> float:
        """That of the two-sided t test that `bias` is zero."""
        if self.standard_error == 0:
            return float(self.bias == 0)
        return float(2 * stdtr(self.degrees_of_freedom, -abs(self.bias) / self.standard_error))

    @property
    def significant(self) -> bool:
        """Whether `p_value` is below `size`."""
        return self.p_value < self.size

    @property
    def lack_of_fit(self) -> bool:
        return self.lack_of_fit_p < self.size

    @property
    def power(self) -> float:
        """The chance of detecting `relevant_bias`, as planned."""
        return float(self.power_at(self.relevant_bias))

    @property
    def achieved_power(self) -> float:
        """The same chance, from the standard error that the runs really gave."""
        error, dof = self.standard_error, self.degrees_of_freedom
        return float(power_at(self.relevant_bias, error, self.size, dof))

    def power_at(self, true_bias: ArrayLike) -> Any:
        """The chance of a significant result, for each true bias."""
        true_bias = _checks.array(true_bias, "true_bias", ndim=None)
        if self.planned_standard_error is None:
            return power_at(true_bias, self.standard_error, self.size, self.degrees_of_freedom)
        return power_at(true_bias, self.planned_standard_error, self.size, math.inf)

    def power_curve(self) -> tuple[Array, Array]:
        """True biases from 0 to twice the relevant one, and the power at each."""
        biases = np.linspace(0, 2 * (self.relevant_bias or 3 * self.standard_error or 1), 101)
        return biases, self.power_at(biases)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return a confidence interval for `bias`, which allows only for simulation noise.

        `total_interval` adds the estimators' own bias, and `honest_interval` also allows for the
        error in θ̂ and Ω̂.
        """
        return t_interval(self.bias, self.standard_error, self.degrees_of_freedom, level)

    def total_interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return a confidence interval for `total_bias`, which allows only for simulation noise.

        `interval` is for the part that is tested, and `honest_interval` is for the true bias.
        """
        dof = self.degrees_of_freedom
        return t_interval(self.total_bias, self.total_standard_error, dof, level)

    def honest_interval(
        self,
        level: float = 0.95,
        *,
        rng: Seed = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = None,
    ) -> tuple[float, float]:
        """Return an interval for the true total bias, which also allows for θ̂ not being θ.

        `interval` and `total_interval` need no more runs, but take the fitted inputs as true.

        It estimates the bias again at 39 or more parameter vectors that the data allow, in about
        half as many runs as the test took, and is never inside `total_interval`. Without `rng` it
        is worked out once and kept, and the same result always gives the same interval. The
        options are those of `simulate`.
        """
        low, high = self.total_interval(level)
        found = self._ranges.get(level) if rng is None else None
        if found is None:
            if self._model is None:
                raise InputError("This result was saved without its model. Run bias_test again.")
            seed = zlib.crc32(self.inputs.theta.tobytes()) if rng is None else rng
            with Runner(self._model, seed, workers, executor, progress, self.output) as runner:
                found = bias_range(runner, self._experiment, self.outputs.size // 2, level)
            if rng is None:
                self._ranges[level] = found
        return min(low, found[0]), max(high, found[1])

    def __getstate__(self) -> dict[str, Any]:
        """A result can be pickled even if its model, such as a lambda, cannot."""
        try:
            pickle.dumps(self._model)
        except Exception:
            return {**vars(self), "_model": None}
        return vars(self)

    @property
    def gradient(self) -> Array:
        """The fitted ∂η/∂θ, in natural units."""
        return self._quadratic.gradient @ self._experiment.directions.inverse / self.width

    @property
    def hessian(self) -> Array:
        """The fitted Ĥ, in natural units."""
        inverse = self._experiment.directions.inverse / self.width
        return inverse.T @ self._quadratic.hessian @ inverse

    @property
    def varied(self) -> tuple[int, ...]:
        """The indices of the parameters that the design moves."""
        return tuple(np.flatnonzero(self._experiment.directions.steps.any(axis=1)).tolist())

    def predict(self, theta: ArrayLike) -> Any:
        """The fitted quadratic at parameter vectors (the last axis), in natural units."""
        theta = _checks.array(theta, "theta", ndim=None)
        if theta.shape[-1:] != (len(self.names),):
            raise InputError(f"theta needs {len(self.names)} values for each point.")
        coded = (theta - self.inputs.theta) @ self._experiment.directions.inverse.T / self.width
        return self._quadratic(coded)

    def surface(self, x: int | str = 0, y: int | str = 1, *, points: int = 41) -> SurfaceSlice:
        """The fitted quadratic on a grid over two parameters, given by index or by name."""
        i, j = self._index(x), self._index(y)
        if i == j:
            raise InputError(f"A slice needs two different parameters, not {self.names[i]} twice.")
        points = _checks.whole(points, "points", at_least=2, at_most=501)
        across, up = self._axis(i, points), self._axis(j, points)
        theta = np.tile(self.inputs.theta, (points, points, 1))
        theta[..., i], theta[..., j] = np.meshgrid(across, up)
        names = self.names[i], self.names[j]
        return SurfaceSlice((i, j), names, across, up, self.predict(theta), theta)

    def _index(self, parameter: int | str) -> int:
        if isinstance(parameter, str):
            return self.names.index(_checks.choice(parameter, "The parameter", self.names))
        return _checks.whole(parameter, "The parameter", at_least=0, at_most=len(self.names) - 1)

    def _axis(self, i: int, points: int) -> Array:
        low, high = self.points[:, i].min(), self.points[:, i].max()
        margin = 0.08 * (high - low) or 0.05 * abs(high) or 1.0
        lower = (self.inputs.theta - room(self.inputs))[i]
        upper = (self.inputs.theta + headroom(self.inputs))[i]
        ends = max(low - margin, (low + lower) / 2), min(high + margin, (high + upper) / 2)
        return np.linspace(*ends, points)

    @property
    def verdict(self) -> str:
        """The conclusion, and how far it reaches."""
        finding = "No bias from sampling error was detected"
        if self.significant:
            side = "smaller" if abs(self.bias) < self.relevant_bias else "larger"
            finding = f"Sampling error causes a bias, estimated to be {side} than the relevant one"
        elif self.achieved_power < 0.5:
            finding += ", but the test was too weak to rule out a relevant one"
        return f"{finding}. The test takes the model to be right, and cannot show that it is."

    def _row(self) -> dict[str, Any]:
        return {
            "estimate": self.estimate,
            "bias": self.bias,
            "standard error": self.standard_error,
            "p-value": self.p_value,
            "total bias": self.total_bias,
            "relevant bias": self.relevant_bias,
            "power": self.power,
        }

    def _lines(self) -> list[str]:
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.3f}"
        coupled = ", common random numbers" if self.common_random_numbers else ""
        return [
            f"Bias {self.bias:.3g} (s.e. {self.standard_error:.2g}, {p}). {self.verdict}",
            f"power {self.power:.2f} against the relevant bias, {self.relevant_bias:.3g}, from "
            f"{self.outputs.size:,} runs",
            f"total bias {self.total_bias:.3g}, with {self.estimator_bias:.3g} from estimators",
            f"{self.design!r}",
            f"width {self.width:.3g}, {self.replications:,} replications a point{coupled}",
            f"lack of fit p = {self.lack_of_fit_p:.3f}",
        ]
