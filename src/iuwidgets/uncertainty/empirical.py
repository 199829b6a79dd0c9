"""Parameters for an empirical distribution, so that the local methods can move it."""

import copy

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from ..core.mean_variance import moment_covariance, with_moments
from ..inputs.base import Input
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.service import ServiceByTime

_MOST_KEPT = 32


class ByMoments(Distribution):
    """An empirical distribution whose parameters are its mean and variance."""

    def __init__(self, fitted: Distribution) -> None:
        vars(self).update(vars(fitted))
        self._original = fitted._sorted
        self.names, self.theta = ("mean", "variance"), np.array([fitted.mean, fitted.variance])
        self.covariance = moment_covariance(self._original) * (np.ptp(self._original) > 0)
        # A design's points take few distinct values, and those that share samples share tables.
        self._moved = {self.theta.tobytes(): self._original}

    @property
    def lower(self) -> Array:
        return np.array([-np.inf if self._original[0] < 0 else 0, 0])

    @property
    def estimator_bias(self) -> Array:
        return np.array([0, -self.theta[1] / self.sample_size])

    def at(self, theta: ArrayLike) -> "ByMoments":
        other, x = copy.copy(self), self._original
        other.theta = Input._parameters(self, theta)
        if (samples := self._moved.get(key := other.theta.tobytes())) is None:
            mean, variance = other.theta
            if x[0] < 0 or x[0] == x[-1]:
                samples = mean + (x - x.mean()) * np.sqrt(variance / (x.var() or 1))
            else:
                samples = with_moments(x, mean, variance)
            if len(self._moved) > _MOST_KEPT:
                self._moved.clear()
            self._moved[key] = samples
        other.samples = other._ordered = samples
        return other


def with_parameters(inputs: Inputs) -> Inputs:
    """The inputs, with each empirical distribution among them described by its moments."""
    if not any(len(part.theta) == 0 for each in inputs.values() for part in empirical_parts(each)):
        return inputs
    return Inputs(**{name: _described(each) for name, each in inputs.items()})


def empirical_parts(fitted: Input) -> list[Distribution]:
    parts = fitted.blocks if isinstance(fitted, ServiceByTime) else [fitted]
    return [x for x in parts if isinstance(x, Distribution) and x.family == "empirical"]


def _described(fitted: Input) -> Input:
    if isinstance(fitted, ServiceByTime):
        blocks = [ByMoments(x) if len(x.theta) == 0 else x for x in fitted.blocks]
        described = ServiceByTime(fitted.edges, blocks, shares=fitted.shares, data=fitted.data)
        described.notes = fitted.notes
        return described
    return ByMoments(fitted) if isinstance(fitted, Distribution) and not fitted.names else fitted
