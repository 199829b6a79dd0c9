"""Draws by inversion, from a table that a compiled loop can read.

The table holds the quantiles at equal steps of the log-odds log(p / (1 − p)). On that scale both
tails are smooth, so a cubic through four neighbours is accurate to about a millionth of the mean.
An empirical distribution's table is its sorted sample, which is exact.
"""

import weakref
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from .._checks import Array
from ..errors import InputError
from ..inputs.busyness import Busyness
from ..inputs.distributions import Distribution
from ._layout import Tables

Source: TypeAlias = Distribution | Busyness | float  # A number is always drawn as itself.

REACH = 30.0
DENSITY = 16.0
PROBABILITIES = expit(np.arange(-REACH * DENSITY - 1, REACH * DENSITY + 3) / DENSITY)

_kept: dict[int, Array] = {}


def is_sample(source: Source) -> bool:
    return isinstance(source, float) or getattr(source, "family", "") == "empirical"


def identity(source: Source) -> Hashable:
    """Equal for two sources that share a table."""
    if isinstance(source, Busyness):
        return source.theta.tobytes(), source.levels.tobytes(), source.shares.tobytes()
    if not isinstance(source, Distribution):
        return (source,)
    if is_sample(source):
        return id(source.samples)
    return source.family, source.parameter, source.theta.tobytes()


def table(source: Source) -> Array:
    if isinstance(source, Busyness):
        return _while_alive(source, lambda: _day_factors(source))
    if not isinstance(source, Distribution):
        return np.array([source])
    if is_sample(source):
        # The points of a design share one sample, which may be long, so it is sorted only once.
        return _while_alive(source.samples, lambda: np.sort(np.asarray(source.samples)))
    return _quantiles(source.family, source.parameter, source.theta.tobytes())


def quantiles(source: Source, p: ArrayLike) -> Array:
    """Read from the table, rounding up, and with negative values taken as 0."""
    values = table(source)
    if is_sample(source):
        places = (np.asarray(p) * len(values)).astype(int)
    else:
        places = np.searchsorted(PROBABILITIES, p)
    return np.maximum(values[np.minimum(places, len(values) - 1)], 0)


def pooled(
    sources: Sequence[Sequence[Source]], ends: ArrayLike, pulse: Callable[[], None]
) -> Tables:
    """The tables of points × blocks, each distinct one held once."""
    tables, found, spans, end = [], {}, [], 0
    for source in (source for point in sources for source in point):
        if (key := identity(source)) not in found:
            pulse()
            tables.append(table(source))
            found[key] = (end, end := end + len(tables[-1]), is_sample(source))
        spans.append(found[key])
    values = tables[0] if len(tables) == 1 else np.concatenate([np.empty(0), *tables])
    places = np.array(spans, dtype=np.int64).reshape(len(sources), len(sources[0]), 3)
    return Tables(values, places, np.array(ends, dtype=float), REACH, DENSITY)


def often_negative(source: Source) -> bool:
    """Whether at least 1 in 1,000 draws is negative."""
    if is_sample(source):
        return bool((ordered := table(source))[(len(ordered) - 1) // 1000] < 0)
    normal = isinstance(source, Distribution) and source.family == "normal"
    return normal and bool(source.quantile(0.001) < 0)  # type: ignore[union-attr]


def _while_alive(owner: object, make: Callable[[], Array]) -> Array:
    if (values := _kept.get(id(owner))) is None:
        values = _kept[id(owner)] = make()
        weakref.finalize(owner, _kept.pop, id(owner), None)
    return values


def _day_factors(busyness: Busyness) -> Array:
    """The table blurs any steps between weekdays, so it is scaled back to a mean of 1."""
    factors = busyness.quantile(PROBABILITIES)
    return factors / np.average(factors, weights=PROBABILITIES * (1 - PROBABILITIES))


@lru_cache(maxsize=256)
def _quantiles(family: str, parameter: str, theta: bytes) -> Array:
    given = Distribution(family, np.frombuffer(theta), parameter=parameter)
    with np.errstate(over="ignore"):
        values = given.quantile(PROBABILITIES)
    if not (np.abs(values) < 1e200).all():
        raise InputError(
            f"The {family} distribution with parameters {given.theta} gives values too large to "
            "simulate. Check the parameters and their time unit."
        )
    values.flags.writeable = False
    return values
