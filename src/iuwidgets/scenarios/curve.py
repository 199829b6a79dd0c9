"""A scenario's response along one input, which shows where bias comes from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks
from .._checks import Array, Seed
from ..errors import InputError
from ..inputs import Distribution, Inputs
from ..models.responses import KnownResponse
from .scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResponseCurve:
    """The expected output against one input's mean, which is estimated by a sample mean.

    That estimate has no bias, and the other input is held at its truth, so any bias in the answer
    comes from the curve alone. Call it with values of the mean to get the response.

    Attributes
    ----------
    scenario, name, size, bend
        What `response_curve` was given, and the name of the input that varies.
    true_mean, standard_error
        That input's mean, and the standard deviation of its estimate.
    truth, mean_answer, bias
        The response at the true mean, its average over all estimates, and the gap between them.
    """

    scenario: Scenario
    name: str
    size: int
    bend: float
    _true: Any

    @property
    def output_label(self) -> str:
        return self.scenario.output_label

    @property
    def true_mean(self) -> float:
        return float(self._true.theta[0])

    @property
    def standard_error(self) -> float:
        return float(getattr(self._true, "sd", self.true_mean) / np.sqrt(self.size))

    @cached_property
    def estimates(self) -> Any:
        """The sampling distribution of the estimate, as a frozen `scipy.stats` distribution."""
        if isinstance(self._true, Distribution):
            return stats.gamma(self.size, scale=self.true_mean / self.size)
        return stats.norm(self.true_mean, self.standard_error)

    @property
    def truth(self) -> float:
        return float(self(self.true_mean))

    @cached_property
    def bias(self) -> float:
        # The density dies off smoothly at both ends, so equal steps integrate it very closely.
        means = np.linspace(self.estimates.ppf(1e-15), self.estimates.isf(1e-15), 2000)
        bias = float(np.average(self(means), weights=self.estimates.pdf(means))) - self.truth
        return bias if abs(bias) > 1e-9 * abs(self.truth) else 0.0

    @property
    def mean_answer(self) -> float:
        return self.truth + self.bias

    def __call__(self, mean: ArrayLike) -> Any:
        mean = _checks.array(mean, "mean", ndim=None)
        height, slope = self._tangent
        line = height + slope * (mean - self.true_mean)
        return line + self.bend * (self._response(mean) - line)

    def bent(self, bend: float) -> "ResponseCurve":
        """The same curve with another `bend`."""
        return replace(self, bend=_checks.number(bend, "bend"))

    def fit(self, *, rng: Seed = None) -> Inputs:
        """The one input, fitted to the observations that `Scenario.fit` draws for this seed."""
        samples = self.scenario.fit(self.size, rng=rng)[self.name].samples
        return Inputs(**{self.name: self._true.refit(samples)})

    @property
    def model(self) -> "_AlongCurve":
        """A simulation of that one input, with this response and the scenario's noise."""
        return _AlongCurve(self, self.scenario._output_variance**0.5)

    def _response(self, mean: Array) -> Array:
        known: Any = self.scenario
        held, varied = known.true_inputs.values()
        return known.model.surface(held.theta[0], 1 / mean if varied.names == ("rate",) else mean)

    @cached_property
    def _tangent(self) -> tuple[float, float]:
        step = 1e-5 * self.true_mean
        low, middle, high = self._response(self.true_mean + step * np.array([-1.0, 0, 1]))
        return middle, (high - low) / (2 * step)

    def __repr__(self) -> str:
        return (
            f"With the mean of {self.name!r} estimated from {self.size:,} observations, the answer "
            f"averages {self.mean_answer:.4g} against a truth of {self.truth:.4g}: a bias of "
            f"{self.bias:.3g}"
        )


@dataclass(frozen=True, eq=False)
class _AlongCurve:
    curve: ResponseCurve
    sd: float

    def batch(self, inputs: Inputs, replications: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.curve(inputs.theta[0]), self.sd, replications)

    def __call__(self, inputs: Inputs, rng: np.random.Generator) -> float:
        return float(self.batch(inputs, 1, rng)[0])


def has_curve(scenario: Scenario) -> bool:
    return scenario.has_truth and isinstance(scenario.model, KnownResponse)


def response_curve(
    scenario: Scenario, size: int | None = None, *, bend: float = 1.0
) -> ResponseCurve:
    """The response of a scenario with a formula, against the mean of its second input.

    Parameters
    ----------
    scenario
        Any ready-made one but "mt_m_infinity" and "call_centre".
    size
        The observations behind the estimate.
    bend
        How much of the curve's departure from its tangent at the truth to keep: 0 makes it
        straight.
    """
    _checks.instance(scenario, "scenario", Scenario, "a Scenario, such as scenarios.get returns")
    if scenario.true_inputs is None or not has_curve(scenario):
        raise InputError(
            f"{scenario.title} has no formula in two known inputs to draw a curve from. Try "
            'scenarios.get("mm1c"), or use bias_test.'
        )
    *_, (name, true) = scenario.true_inputs.items()
    if isinstance(true, Distribution):
        true = Distribution(true.family, [true.mean])
    return ResponseCurve(
        scenario=scenario,
        name=name,
        size=scenario._size(size),
        bend=_checks.number(bend, "bend"),
        _true=true,
    )
