"""The one resampler: inputs as they might have been fitted, had the data been collected again."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtr, ndtri

from .._checks import Array
from ..arrivals import generate
from ..core.day_bootstrap import balanced_resamples
from ..core.piecewise import interval_rates
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import Busyness, Distribution, Inputs, PiecewiseRate, Rate, ServiceByTime
from ..inputs.base import Input
from ..inputs.linked import drift
from ..inputs.patience import waits_and_served
from ..inputs.service import durations_by_block
from .directions import standard_errors, towards, with_moved_errors

Days: TypeAlias = NDArray[np.intp]
Refit: TypeAlias = Callable[[ArrivalData, Days], Input]  # from the chosen days and their numbers

FEWEST_DAYS = 5
MOST_FAILED = 0.25  # the share of an input's refits that may fail before a result is refused
_KEPT = 4000  # values that stand for a long empirical sample


class Resampler:
    """Inputs that came from one log are fitted again to the same choice of its days.

    The others are resampled on their own. So are all of them if there are too few days, or the rate
    was fitted with covariance="poisson", unless a day factor says that days differ.

    Attributes
    ----------
    data
        The log. By default it is the one behind the first fitted rate, if there is one.
    refits
        How to fit each input that came from the log, as it was before any scaling or moving.
    drift, independent_days
        If busy days come in spells: the relative error in the level of arrivals that resampling
        single days misses, and the number of independent days that the log is worth.
    failures
        For each input, the errors of the refits that failed. Each left the input as it was.
    """

    def __init__(self, inputs: Inputs, data: ArrivalData | None = None) -> None:
        rates = [x for x in inputs.values() if isinstance(x, Rate) and x.data is not None]
        self.inputs, self.data = inputs, rates[0].data if data is None and rates else data
        self.refits: dict[str, Refit] = {}
        self.failures: dict[str, list[InputError]] = {}
        for name, each in inputs.items():
            if self.data is not None and (refit := _refit(each.origin, self.data)):
                self.refits[name] = refit
        self.days = 1 if self.data is None else self.data.n_periods
        if any(isinstance(inputs[name], Busyness) for name in self.refits):
            self.by_days = self.days >= 2
        else:
            poisson = any(rate.settings.get("covariance") == "poisson" for rate in rates)
            self.by_days = self.days >= FEWEST_DAYS and not poisson
        self.drift, self.independent_days = 0.0, math.inf
        if self.by_days and self.data is not None:
            self.drift, self.independent_days = drift(self.data)

    @property
    def uncertain(self) -> set[str]:
        """The inputs that have sampling error."""
        return {name for name, x in self.inputs.items() if x.sample_size or x.covariance.any()}

    @property
    def size(self) -> float:
        """The fewest independent observations behind any input, for the degrees of freedom."""
        sizes = [math.inf]
        for name, each in self.inputs.items():
            if self.by_days and name in self.refits:
                sizes.append(self.days)
            elif not isinstance(each, Rate) or each.covariance_kind == "robust":
                sizes.append(each.sample_size)
        return min(size for size in sizes if size > 1)

    def rows(self, count: int, rng: np.random.Generator, among: Days | None = None) -> Days:
        """The days of each of so many resamples, which together use every day equally often."""
        among = np.arange(self.days) if among is None else among
        return among[balanced_resamples(len(among), count, rng)]

    def on(self, days: Days) -> Inputs:
        """The inputs that these days would have given. Those from elsewhere stay as they are."""
        assert self.data is not None
        sample = self.data.select(days, own_durations=self.data.period_durations is not None)
        refitted = {
            name: self._attempt(name, self._refitted, name, sample, days) for name in self.refits
        }
        return Inputs(**{**self.inputs, **refitted})

    def draws(self, rows: Days, rng: np.random.Generator) -> Iterator[Inputs]:
        """A resample for each row of days. The drifts are evenly spread normal quantiles."""
        drifts = np.zeros(len(rows))
        if self.drift:
            drifts = ndtri((rng.permutation(len(rows)) + 0.5) / len(rows))
        return (self.draw(days, rng, z) for days, z in zip(rows, drifts, strict=True))

    def draw(self, days: Days | None, rng: np.random.Generator, z: float = 0) -> Inputs:
        """One resample of every input, from these days and with arrivals that drift by z errors.

        With no days, they and z are drawn at random.
        """
        if self.by_days and days is None:
            days, z = rng.integers(self.days, size=self.days), rng.standard_normal()
        drawn = dict(self.on(days) if self.by_days and days is not None else self.inputs)
        for name, each in self.inputs.items():
            if not (self.by_days and name in self.refits):
                drawn[name] = self._attempt(name, _on_its_own, each, rng)
            elif isinstance(each, Rate):
                drawn[name] = math.exp(self.drift * z - self.drift**2 / 2) * drawn[name]
        return Inputs(**drawn)

    def notes(self, count: int) -> list[str]:
        """A note on each input that some of `count` resamples left as it was. Too many raise."""
        notes = []
        for name, errors in self.failures.items():
            if len(errors) > MOST_FAILED * count:
                raise unfitted(name, self.inputs[name], errors[0])
            notes.append(
                f"{name} could not be fitted to {len(errors)} of the {count} resamples, and kept "
                "its estimate in those, so its error is understated."
            )
        return notes

    def _refitted(self, name: str, sample: ArrivalData, days: Days) -> Input:
        return self.inputs[name].like(self.refits[name](sample, days))

    def _attempt(self, name: str, fit: Callable[..., Input], *arguments: Any) -> Input:
        try:
            return fit(*arguments)
        except InputError as error:
            self.failures.setdefault(name, []).append(InputError(str(error)))
            return self.inputs[name]


def resample(inputs: Inputs, rng: np.random.Generator, *, refit_rates: bool = True) -> Inputs:
    """One resample. Without `refit_rates`, rates and day factors are only perturbed, for speed."""
    if refit_rates:
        return Resampler(inputs).draw(None, rng)
    drawn = {}
    for name, each in inputs.items():
        draw = perturb if isinstance(each, Rate | Busyness) else _on_its_own
        try:
            drawn[name] = draw(each, rng)
        except InputError as error:
            raise unfitted(name, each, error) from error
    return Inputs(**drawn)


def unfitted(name: str, fitted: Input, error: InputError) -> InputError:
    return InputError(
        f"{name} could not be fitted to a resample of its {fitted.sample_size:,} observations. "
        f"Collect more, or use the Taylor method and the bias test. The fit said: {error}"
    )


def _refit(fitted: Any, data: ArrivalData) -> Refit | None:
    """How to fit an input to some of the days, or None if it did not come from them."""
    own: Any = getattr(fitted, "data", None)
    same = own is not None and np.array_equal(own.totals, data.totals)
    if isinstance(fitted, PiecewiseRate) and same:
        return partial(_steps, fitted, own.counts(fitted.edges), own.exposure(fitted.edges))
    if isinstance(fitted, Rate | Busyness) and same:
        return partial(_selected, fitted)
    if isinstance(fitted, ServiceByTime) and same and data.period_durations is not None:
        return partial(_blocks, fitted)
    if isinstance(fitted, ServiceByTime) and same and data.mean_durations is not None:
        return partial(_selected, fitted)
    if not isinstance(fitted, Distribution) or fitted.samples is None:
        return None
    if data.period_durations is not None and _are(fitted, data.durations):
        return partial(_durations, fitted)
    logged = data.waits is not None and data.abandoned is not None
    return (
        partial(_patience, fitted) if logged and _are(fitted, waits_and_served(data)[0]) else None
    )


def _are(fitted: Any, values: Any) -> bool:
    """Whether a distribution was fitted to these values."""
    return len(fitted.samples) == np.size(values) and np.allclose(
        fitted.samples, values, atol=(fitted.resolution or 0) / 2
    )


def _steps(rate: Any, counts: Array, exposure: Array, sample: ArrivalData, days: Days) -> Input:
    rates = interval_rates(counts[days].astype(float), exposure[days])
    return rate.at(np.where(exposure[days].any(axis=0), rates, rate.rates))


def _selected(fitted: Any, sample: ArrivalData, days: Days) -> Input:
    refitted = fitted.select(days) if isinstance(fitted, Busyness) else fitted.refit(sample)
    return light(fitted, refitted)


def _blocks(service: ServiceByTime, sample: ArrivalData, days: Days) -> Input:
    durations = durations_by_block(sample, service.edges)
    return service.with_blocks(map(_fit_to, service.blocks, durations))


def _durations(service: Distribution, sample: ArrivalData, days: Days) -> Input:
    return _fit_to(service, sample.durations)


def _patience(patience: Distribution, sample: ArrivalData, days: Days) -> Input:
    return _fit_to(patience, *waits_and_served(sample))


def _fit_to(fitted: Any, *observations: Any) -> Any:
    return _thinned(light(fitted, fitted.refit(*observations)))


def _thinned(refitted: Any) -> Input:
    """A long empirical sample as the observations nearest to the means of equal slices of it.

    They keep its mean and nearly all its variance, in far less memory.
    """
    if not getattr(refitted, "is_sample", False) or (n := refitted.sample_size) <= 2 * _KEPT:
        return refitted
    ordered = np.sort(refitted.samples)
    running = np.append(0, ordered.cumsum())
    means = np.diff(np.interp(np.linspace(0, n, _KEPT + 1), np.arange(n + 1), running)) * _KEPT / n
    nearest = np.searchsorted((ordered[:-1] + ordered[1:]) / 2, means)
    return Distribution("empirical", samples=ordered[nearest])


def _on_its_own(fitted: Input, rng: np.random.Generator) -> Input:
    """One input's own estimator on a bootstrap sample, or `perturb` if it has no data."""
    if isinstance(fitted, ServiceByTime):
        blocks: list = [_on_its_own(block, rng) for block in fitted.blocks]
        return fitted.with_blocks(blocks)
    origin, m = fitted.origin, fitted.sample_size
    # A few days of each weekday, drawn with repeats, would differ less than real ones.
    if not m or (isinstance(origin, Busyness) and origin.shapes is None and len(origin.levels) > 1):
        return perturb(fitted, rng)
    refitted: Input | None
    if isinstance(origin, Rate):
        refitted = origin.refit(_arrivals(origin, origin.data, rng)) if origin.data else None
    elif isinstance(origin, Distribution) and origin.samples is None:
        refitted = origin.refit(origin.sample(m, rng))
    else:
        refitted = origin.select(_drawn(origin, rng))
    return fitted.like(_thinned(light(origin, refitted))) if refitted else perturb(fitted, rng)


def _drawn(fitted: Input, rng: np.random.Generator) -> Days:
    """Indices with repeats, among which something is not censored."""
    censored = getattr(fitted, "censored", None)
    while True:
        indices = rng.integers(fitted.sample_size, size=fitted.sample_size)
        if censored is None or not censored[indices].all():
            return indices


def light(fitted: Any, refitted: Any) -> Input:
    """The refit without its resample, as hundreds of those could fill memory."""
    if isinstance(refitted, ServiceByTime):
        return fitted.with_blocks(map(light, fitted.blocks, refitted.blocks))
    if isinstance(refitted, Distribution):
        return refitted if refitted.is_sample else fitted.at(refitted.theta)
    if hasattr(fitted, "data"):
        refitted.data = fitted.data
    return refitted


def _arrivals(rate: Rate, data: ArrivalData, rng: np.random.Generator) -> ArrivalData:
    m = data.n_periods
    if rate.covariance_kind == "robust":
        # Drawing m − 1 periods makes a mean's bootstrap variance S²/m, not (m − 1)S²/m².
        return data.select(rng.integers(m, size=max(m - 1, 2)))
    # Each new period is watched when the real one was.
    watched = data.observed or [np.array([rate.window])] * m
    if data.edges is not None:
        means = [_expected(rate, data.edges, part) for part in data.observed or watched[:1]]
        return replace(data, recorded_counts=rng.poisson(means, (m, len(means[0]))), notes=())
    times = generate(rate, m, rng=rng).times or ()
    if data.observed is not None:
        times = tuple(
            t[np.searchsorted(w.ravel(), t) % 2 == 1] for t, w in zip(times, watched, strict=True)
        )
    unknown: dict[str, Any] = dict.fromkeys(
        ["durations", "period_durations", "arrival_durations", "waits", "abandoned"]
    )
    return replace(data, times=times, labels=None, notes=(), **unknown)


def _expected(rate: Rate, edges: Array, stretches: Array) -> Array:
    """The arrivals expected between the edges, within these stretches."""
    starts, ends = stretches.clip(*rate.window).T[..., None]
    return np.diff(rate.integral(edges.clip(starts, ends))).sum(axis=0).clip(min=0)


def perturb(fitted: Input, rng: np.random.Generator) -> Input:
    """Parameters drawn with the input's covariance.

    One with a limit gets a gamma distribution of its distance from the nearer limit, in place of
    the normal. That keeps its mean and variance, and never crosses the limit.
    """
    fitted = with_moved_errors(fitted)
    below, above = fitted.theta - fitted.lower, fitted.upper - fitted.theta
    errors, room = standard_errors(fitted), np.minimum(below, above)
    free = (errors > 0) & (room > 0)
    if not free.any():
        return fitted
    errors, room, side = errors[free], room[free], np.where(below <= above, 1, -1)[free]
    correlation = fitted.covariance[np.ix_(free, free)] / np.outer(errors, errors)
    values, vectors = np.linalg.eigh(correlation)
    z = side * (vectors @ (np.sqrt(values.clip(min=0)) * rng.standard_normal(len(values))))
    bounded = np.isfinite(room)
    shape = (room / errors)[bounded] ** 2
    z[bounded] = (gammaincinv(shape, ndtr(z[bounded])) - shape) / np.sqrt(shape)
    theta = fitted.theta.copy()
    theta[free] += side * errors * z
    return towards(fitted, theta.clip(fitted.lower, fitted.upper))[1]
