"""Draws by inversion, from a table that a compiled loop can read.

The table holds the quantiles at equal steps of the log-odds log(p / (1 − p)). On that scale both
tails are smooth, so a cubic through four neighbours is accurate to about a millionth of the mean.
A discrete distribution's table is exact: its sorted sample, or its values with their probabilities.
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
from ..inputs.family import Family
from ._layout import EQUAL, SMOOTH, WEIGHTED, Tables

Source: TypeAlias = Distribution | Busyness | float  # A number is always drawn as itself.

REACH = 30.0
DENSITY = 16.0
PROBABILITIES = expit(np.arange(-REACH * DENSITY - 1, REACH * DENSITY + 3) / DENSITY)

_kept: dict[int, Array] = {}


def is_sample(source: Source) -> bool:
    """Whether its table is a list of equally likely values."""
    return isinstance(source, float) or (getattr(source, "is_sample", False) and not source.names)


def _kind(source: Source) -> int:
    return EQUAL if is_sample(source) else WEIGHTED if getattr(source, "discrete", 0) else SMOOTH


def identity(source: Source) -> Hashable:
    """Equal for two sources that share a table."""
    if isinstance(source, Busyness):
        return source.theta.tobytes(), source.levels.tobytes(), source.shares.tobytes()
    if not isinstance(source, Distribution):
        return (source,)
    return source._family, source.theta.tobytes()


def table(source: Source) -> Array:
    if isinstance(source, Busyness):
        return _while_alive(source, lambda: _day_factors(source))
    if not isinstance(source, Distribution):
        return np.array([source])
    if is_sample(source):
        # The points of a design share one sample, which may be long, so it is sorted only once.
        return _while_alive(source.samples, lambda: np.sort(source.samples))
    if not source.discrete:
        return _quantiles(source._family, source.theta.tobytes())
    source._require_numbers()
    values, cumulative = source._steps
    guide = cumulative.searchsorted(np.arange(len(values)) / len(values))
    return np.concatenate([values, cumulative, guide], dtype=float)


def quantiles(source: Source, p: ArrayLike) -> Array:
    """Read from the table, rounding up, and with negative values taken as 0."""
    values = table(source)
    if is_sample(source):
        places = (np.asarray(p) * len(values)).astype(int)
    elif _kind(source) == WEIGHTED:
        values, cumulative, _ = np.split(values, 3)
        places = cumulative.searchsorted(p)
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
            found[key] = (end, end := end + len(tables[-1]), _kind(source))
        spans.append(found[key])
    values = tables[0] if len(tables) == 1 else np.concatenate([np.empty(0), *tables])
    places = np.array(spans, dtype=np.int64).reshape(len(sources), len(sources[0]), 3)
    return Tables(values, places, np.array(ends, dtype=float), REACH, DENSITY)


def often_negative(source: Source) -> bool:
    """Whether at least 1 in 1,000 draws is negative."""
    return isinstance(source, Distribution) and bool(source.cdf(-1e-300) >= 0.001)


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
def _quantiles(family: Family, key: bytes) -> Array:
    theta = np.frombuffer(key)
    with np.errstate(over="ignore"):
        values = family.quantile(PROBABILITIES, *theta)
    if not (np.abs(values) < 1e200).all():
        raise InputError(
            f"The {family.name} distribution with parameters {theta} gives values too large to "
            "simulate. Check the parameters and their time unit."
        )
    values.flags.writeable = False
    return values
