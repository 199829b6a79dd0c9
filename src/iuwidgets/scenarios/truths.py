"""The true response, and the true bias and variance of η(θ̂) at each sample size.

Each comes with its standard error, which is zero for an exact one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from .._checks import Array
from .._progress import Progress
from ..core.bias import contrast
from ..inputs import Inputs
from ..inputs.base import Input
from ..models.replications import Model
from ..models.responses import KnownResponse, occupancy_weights
from ..uncertainty.directions import estimator_bias, find_directions
from ..uncertainty.runner import Runner
from ..uncertainty.variance import by_taylor
from .sources import Days, NormalMean, Samples

Estimate = tuple[float, float]


def sampling_distribution(true: Input) -> tuple[Array, Array]:
    """Nodes and weights for a normal mean's estimator, or an exponential mean's or rate's."""
    size = true.sample_size
    if isinstance(true, NormalMean):
        z, weights = np.polynomial.hermite_e.hermegauss(12)
        return true.theta[0] + z * true.sd / np.sqrt(size), weights / weights.sum()
    # A sample mean over the true one is gamma(m, 1/m). On a log scale its density is smooth and
    # dies off at both ends, so equal steps converge geometrically.
    low, high = gammaincinv(size, 1e-18), gammainccinv(size, 1e-18)
    logs = np.linspace(np.log(low / size), np.log(high / size), 300)
    weights = np.exp(size * (logs - np.expm1(logs)))
    sign = -1 if true.names == ("rate",) else 1
    return true.theta[0] * np.exp(sign * logs), weights / weights.sum()


@dataclass(frozen=True, eq=False)
class ExactTruth:
    """A response function, and the mean and variance of its estimate from data of a size."""

    source: Samples | Days
    response: Callable[[Inputs], float]
    moments: Callable[[Inputs], tuple[float, float]]
    _known: dict[int, tuple[float, float]] = field(default_factory=dict)

    def value(self, progress: Progress) -> Estimate:
        return self.response(self.source.true), 0.0

    def bias(self, size: int, progress: Progress) -> Estimate:
        value = self.response(self.source.true)
        bias = self._moments(size)[0] - value
        return (bias if abs(bias) > 1e-12 * abs(value) else 0.0), 0.0

    def variance(self, size: int, progress: Progress) -> Estimate:
        return self._moments(size)[1], 0.0

    def _moments(self, size: int) -> tuple[float, float]:
        if size not in self._known:
            self._known[size] = self.moments(self.source.expected(size))
        return self._known[size]


def surface_moments(model: KnownResponse, inputs: Inputs) -> tuple[float, float]:
    """Integrates a closed-form surface over the two estimators' sampling distributions."""
    (x, p), (y, q) = map(sampling_distribution, inputs.values())
    values = model.surface(x[:, None], y)
    mean = p @ values @ q
    return float(mean), float(p @ (values - mean) ** 2 @ q)


def occupancy(inputs: Inputs) -> float:
    """The mean number in an M(t)/M/∞ queue."""
    rate = inputs["arrivals"]
    return float(occupancy_weights(rate.edges, inputs["service"].mean) @ rate.rates)


def occupancy_moments(inputs: Inputs) -> tuple[float, float]:
    """`occupancy` is linear in the rates, which leaves one integral, over the mean service time."""
    rate, (means, p) = inputs["arrivals"], sampling_distribution(inputs["service"])
    weights = occupancy_weights(rate.edges, means)
    given_service, from_rates = weights @ rate.rates, weights**2 @ np.diag(rate.covariance)
    mean = p @ given_service
    return float(mean), float(p @ (from_rates + (given_service - mean) ** 2))


@dataclass(eq=False)
class SimulatedTruth:
    """Long runs at the true inputs, made once. Bias and variance are scaled from `size` as 1/m."""

    model: Model
    source: Days
    size: int
    _known: dict[str, Estimate] = field(default_factory=dict)

    def value(self, progress: Progress) -> Estimate:
        if "value" not in self._known:
            with Runner(self.model, 0, progress=progress) as runner:
                found = by_taylor(runner, self.source.expected(self.size), 12_000, None)
            self._known["variance"] = found.variance, found.variance_error
            self._known["value"] = found.estimate, found.simulation_sd
        return self._known["value"]

    def variance(self, size: int, progress: Progress) -> Estimate:
        self.value(progress)
        return self._scaled("variance", size)

    def bias(self, size: int, progress: Progress) -> Estimate:
        if "bias" not in self._known:
            self._known["bias"] = self._simulate_bias(progress)
        return self._scaled("bias", size)

    def _scaled(self, name: str, size: int) -> Estimate:
        return self._known[name][0] * self.size / size, self._known[name][1] * self.size / size

    def _simulate_bias(self, progress: Progress) -> Estimate:
        """E η(θ̂) − η(θ), over 2k points with the mean and covariance of θ̂ and no skew."""
        inputs = self.source.expected(self.size)
        steps = find_directions(inputs).steps.T
        offsets = np.sqrt(len(steps)) * np.vstack([steps, -steps])
        mean = inputs.theta + estimator_bias(inputs)
        points = [inputs, *(inputs.at(mean + offset) for offset in offsets)]
        with Runner(self.model, 0, progress=progress) as runner:
            outputs = runner.run(points, 1000, "point", common=True)
        weights = np.r_[-1, np.full(len(offsets), 1 / len(offsets))]
        return contrast(weights, outputs, common=True)[:2]
