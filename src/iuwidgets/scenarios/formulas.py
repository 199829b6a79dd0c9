"""The exact mean and variance of the ready-made scenarios' answers, by numerical integration."""

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from .._checks import Array
from ..inputs import Inputs
from ..inputs.base import Input
from ..models.responses import KnownResponse, occupancy_weights
from .sources import NormalMean


def sampling_distribution(true: Input) -> tuple[Array, Array]:
    """Nodes and weights for a normal mean's estimator, or an exponential mean's or rate's."""
    size = true.sample_size
    if isinstance(true, NormalMean):
        z, weights = np.polynomial.hermite_e.hermegauss(12)
        return true.theta[0] + z * np.sqrt(true.variance / size), weights / weights.sum()
    # A sample mean over the true one is gamma(m, 1/m). On a log scale its density is smooth and
    # dies off at both ends, so equal steps converge geometrically.
    low, high = gammaincinv(size, 1e-18), gammainccinv(size, 1e-18)
    logs = np.linspace(np.log(low / size), np.log(high / size), 300)
    weights = np.exp(size * (logs - np.expm1(logs)))
    sign = -1 if true.names == ("rate",) else 1
    return true.theta[0] * np.exp(sign * logs), weights / weights.sum()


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
