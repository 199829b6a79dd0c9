"""Every input fitted again to the same choice of days."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..core.piecewise import interval_rates
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import Busyness, Distribution, Inputs, PiecewiseRate, Rate, ServiceByTime
from ..inputs.base import Input
from ..inputs.patience import waits_and_served
from ..inputs.service import durations_by_block
from ..uncertainty.resampling import bootstrap

Days: TypeAlias = NDArray[np.intp]
Refit: TypeAlias = Callable[[ArrivalData, Days], Input]
FEWEST_DAYS = 5
_KEPT = 4000


class Resampler:
    """Inputs that came from `data` follow its days. The others are resampled on their own.

    So are all of them when there are too few days to resample, unless the days are known to differ.
    """

    def __init__(self, inputs: Inputs, data: ArrivalData | None) -> None:
        self.inputs, self.data = inputs, data
        found = {} if data is None else {name: _refit(each, data) for name, each in inputs.items()}
        self.refits = {name: refit for name, refit in found.items() if refit is not None}
        days = 0 if data is None else data.n_periods
        self.by_days = days >= (2 if "busyness" in self.refits else FEWEST_DAYS)

    @property
    def uncertain(self) -> set[str]:
        """The inputs that have sampling error."""
        return {name for name, x in self.inputs.items() if x.sample_size or x.covariance.any()}

    @property
    def size(self) -> float:
        """The fewest independent observations behind any input, for the degrees of freedom."""
        sizes = [math.inf]
        for name, each in self.inputs.items():
            if self.by_days and name in self.refits and self.data is not None:
                sizes.append(self.data.n_periods)
            elif not isinstance(each, Rate) or each.covariance_kind == "robust":
                sizes.append(each.sample_size)
        return min(size for size in sizes if size > 1)

    def on(self, days: Days) -> Inputs:
        """The inputs that these days would have given. One that they cannot fit stays as it is."""
        assert self.data is not None
        sample = self.data.select(days, own_durations=self.data.period_durations is not None)
        fitted = dict(self.inputs)
        for name, refit in self.refits.items():
            fitted[name] = _attempt(partial(refit, sample, days), fitted[name])
        return Inputs(**fitted)

    def draw(self, days: Days, rng: np.random.Generator) -> Inputs:
        fitted = dict(self.on(days) if self.by_days else self.inputs)
        for name, each in self.inputs.items():
            if not (self.by_days and name in self.refits):
                fitted[name] = _attempt(partial(bootstrap, name, each, rng), each)
        return Inputs(**fitted)


def _attempt(fit: Callable[[], Input], otherwise: Input) -> Input:
    try:
        return fit()
    except InputError:
        return otherwise


def _refit(fitted: Any, data: ArrivalData) -> Refit | None:
    """How to fit an input to some of the days, or None if it did not come from them."""
    own = getattr(fitted, "data", None)
    same = own is not None and np.array_equal(own.totals, data.totals)
    if isinstance(fitted, PiecewiseRate) and same:
        counts, exposure = data.counts(fitted.edges).astype(float), data.exposure(fitted.edges)
        return lambda sample, days: _rate(fitted, counts[days], exposure[days])
    if isinstance(fitted, Rate | Busyness) and same:
        return lambda sample, days: _without_data(fitted.refit(sample), data)
    if isinstance(fitted, ServiceByTime) and same and data.period_durations is not None:
        return lambda sample, days: fitted.with_blocks(
            map(_service, fitted.blocks, durations_by_block(sample, fitted.edges))
        )
    if not isinstance(fitted, Distribution) or fitted.samples is None:
        return None
    if data.period_durations is not None and _are(fitted, data.durations):
        return lambda sample, days: _service(fitted, sample.durations)
    logged = data.waits is not None and data.abandoned is not None
    if logged and _are(fitted, waits_and_served(data)[0]):
        return lambda sample, days: fitted.at(fitted.refit(*waits_and_served(sample)).theta)
    return None


def _are(fitted: Distribution, values: Any) -> bool:
    assert fitted.samples is not None
    return len(fitted.samples) == np.size(values) and np.allclose(
        fitted.samples, values, atol=(fitted.resolution or 0) / 2
    )


def _rate(rate: PiecewiseRate, counts: Array, exposure: Array) -> Rate:
    return rate.at(np.where(exposure.any(axis=0), interval_rates(counts, exposure), rate.rates))


def _without_data(refitted: Any, data: ArrivalData) -> Input:
    """Dozens of resampled logs could fill memory."""
    refitted.data = data
    return refitted


def _service(fitted: Distribution, durations: Any) -> Distribution:
    refitted = fitted.refit(durations)
    if len(fitted.theta):
        return fitted.at(refitted.theta)
    assert refitted.samples is not None
    if (n := len(refitted.samples)) <= 2 * _KEPT:
        return refitted
    # The means of equal slices of a long sample keep its mean, and all but a trace of its variance.
    running = np.append(0, np.sort(refitted.samples).cumsum())
    slices = np.diff(np.interp(np.linspace(0, n, _KEPT + 1), np.arange(n + 1), running))
    return Distribution("empirical", samples=slices * _KEPT / n)
