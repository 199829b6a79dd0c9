"""The arrays that the compiled loops read, in groups. A point is one set of inputs."""

from typing import Any, NamedTuple

import numpy as np

from .._checks import Array

SMOOTH, EQUAL, WEIGHTED = range(3)  # The kinds of table. `_kernel` has a copy, for its cache.


class Arrivals(NamedTuple):
    """Candidates come at the rate of the steps `ceiling`, and point p keeps those under its rate.

    `cubics[p]` is that rate on each piece. `busiest` is a quantile table that lies above every
    point's day factor. The run starts `warm_up` periods, perhaps a fraction, before the window.

    If days have shapes, the rate `back` periods before the last, in the r-th replication of a call,
    is multiplied piece by piece by `shapes[kinds[r, p, back]]`, which is at most `peaks[r, back]`.
    """

    edges: Array
    ceiling: Array
    cubics: Array
    busiest: Array
    cycle: float
    warm_up: float
    shapes: Array = np.empty((0, 0))
    kinds: Any = np.empty((0, 0, 0), np.int64)
    peaks: Array = np.empty((0, 0))


class Tables(NamedTuple):
    """Quantile tables end to end, as `_quantiles` makes them.

    For arrivals before `ends[b]`, point p has `values[spans[p, b, 0]:spans[p, b, 1]]`, of the kind
    `spans[p, b, 2]`: smooth quantiles; equally likely values; or values, their cumulative
    probabilities, and where to start searching those. With no `ends` there is nothing to draw.
    """

    values: Array
    spans: Any
    ends: Array
    reach: float
    density: float


class Shifts(NamedTuple):
    """When each shift ends, and its servers. They repeat every `cycle`, unless one never ends.

    `capacity` is the most people that the system holds.
    """

    ends: Array
    servers: Any
    cycle: float
    capacity: float = np.inf


class Tally(NamedTuple):
    """What to add up between the `edges`: the measure with this place in `queue.ALL_MEASURES`.

    With `observing`, also the arrivals in each piece and the sums of the services' `scores`.
    """

    measure: int
    threshold: float
    edges: Array
    observing: bool
    scores: Array


class Customers(NamedTuple):
    """Every candidate's time and needs, and which ones came, in order."""

    times: Array
    services: Array
    patience: Array
    kept: Any
