"""Service times that depend on the time of arrival."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import block_diag

from .. import _checks
from .._checks import Array, Seed
from ..data.arrival_data import ArrivalData, for_fitting, time_unit
from ..data.questions import refusal, told
from ..errors import InputError
from . import clock
from .base import Input
from .distributions import FAMILY_NAMES, MOST_DRAWS, Distribution, fit_distribution
from .families import FAMILIES
from .ranking import rank_families

MOST_BLOCKS = 168
FEWEST_IN_A_BLOCK = 100
MANY = 300
_SPREAD_ASSUMED = told(
    "The data give only the mean service time in each interval, so its spread is assumed: "
    "exponential, with a standard deviation equal to the mean.",
    kind="spread assumed",
)


class ServiceByTime(Input):
    """Service times whose distribution depends on the time of arrival. `fit_service` fits one.

    The first and last blocks reach beyond the edges. The parameters are those of the blocks, in
    order, and the blocks are taken to be estimated independently.

    Parameters
    ----------
    edges, blocks
        Someone who arrives from `edges[j]` to `edges[j + 1]` is served for a time drawn from the
        `Distribution` `blocks[j]`. There may be up to 168 blocks.
    shares
        The share of the customers in each block, which weights `mean` and `variance`. By default
        it is that of the blocks' observations, or else of their widths.
    data
        The arrivals that it was fitted to.

    Examples
    --------
    >>> blocks = [iu.Distribution("exponential", [mean]) for mean in (0.1, 0.3)]
    >>> service = iu.ServiceByTime([8, 12, 16], blocks)
    >>> int(service.block_of(13)), round(service.mean, 2)
    (1, 0.2)
    """

    def __init__(
        self,
        edges: ArrayLike,
        blocks: Iterable[Distribution],
        *,
        shares: ArrayLike | None = None,
        data: ArrivalData | None = None,
    ) -> None:
        self.edges = _checked_edges(edges)
        listed = blocks if isinstance(blocks, Iterable) else [blocks]
        self.blocks = tuple(
            _checks.instance(each, "Each block", Distribution, "a Distribution") for each in listed
        )
        if shares is None:
            sizes = [block.sample_size for block in self.blocks]
            shares = sizes if all(sizes) else np.diff(self.edges)
        shares = _checks.array(shares, "shares", negative=False)
        if not len(self.blocks) == len(shares) == len(self.edges) - 1 or not shares.any():
            raise InputError(
                f"The {len(self.edges) - 1} intervals between the edges need a distribution and a "
                f"share each, but there are {len(self.blocks)} distributions."
            )
        self.shares, self.data = shares / shares.sum(), data
        unit = data.unit if data else time_unit(None, (self.edges[0], self.edges[-1]))
        self.labels = clock.interval_names(self.edges, unit, self.edges[-1] - self.edges[0])
        self.names = tuple(
            f"{label} {name}"
            for label, block in zip(self.labels, self.blocks, strict=True)
            for name in block.names
        )
        self.theta = np.concatenate([block.theta for block in self.blocks])
        self.covariance = np.zeros((0, 0))
        if len(self.theta):
            self.covariance = block_diag(*(b.covariance for b in self.blocks if len(b.theta)))

    @property
    def sample_size(self) -> int:
        return sum(block.sample_size for block in self.blocks)

    @property
    def lower(self) -> Array:
        return np.concatenate([block.lower for block in self.blocks])

    @property
    def upper(self) -> Array:
        return np.concatenate([block.upper for block in self.blocks])

    @property
    def estimator_bias(self) -> Array:
        return np.concatenate([block.estimator_bias for block in self.blocks])

    @property
    def means(self) -> Array:
        """The mean of each block."""
        return np.array([block.mean for block in self.blocks])

    @property
    def mean(self) -> float:
        """The mean over all customers."""
        return float(self.shares @ self.means)

    @property
    def variance(self) -> float:
        """The variance over all customers, within and between the blocks."""
        within = np.array([block.variance for block in self.blocks])
        return float(self.shares @ (within + (self.means - self.mean) ** 2))

    def block_of(self, t: ArrayLike) -> NDArray[np.intp]:
        """The index of the block for an arrival at t."""
        return np.searchsorted(self.edges[1:-1], _checks.array(t, "t", ndim=None), side="right")

    def sample(self, n: int, rng: Seed = None) -> Array:
        """An array of `n` independent draws for customers of any time of day, seeded by `rng`.

        It can then stand in for a `Distribution`. For someone who arrives at t, draw from
        `blocks[block_of(t)]`.
        """
        n, rng = _checks.whole(n, "n", at_least=0, at_most=MOST_DRAWS), _checks.generator(rng)
        owners, draws = rng.choice(len(self.blocks), n, p=self.shares), np.empty(n)
        for j, block in enumerate(self.blocks):
            draws[owners == j] = block.sample(int(np.sum(owners == j)), rng)
        return draws

    def at(self, theta: ArrayLike) -> "ServiceByTime":
        theta = self._parameters(theta)
        parts = np.split(theta, list(accumulate(len(block.theta) for block in self.blocks))[:-1])
        return self.with_blocks(b.at(part) for b, part in zip(self.blocks, parts, strict=True))

    def with_blocks(self, blocks: Iterable[Distribution]) -> "ServiceByTime":
        """The same edges, shares and covariance, with other distributions of the same families."""
        other = self._derived()
        other.blocks = tuple(blocks)
        other.theta = np.concatenate([block.theta for block in other.blocks])
        return other

    def refit(self, observations: ArrivalData) -> "ServiceByTime":
        """The same edges and families on the durations of other arrivals."""
        if _has_only_means(observations):
            return self.factor * _fit_means(observations, self.edges)
        parts = durations_by_block(observations, self.edges)
        blocks = [b.refit(part) for b, part in zip(self.origin.blocks, parts, strict=True)]
        return self.factor * ServiceByTime(self.edges, blocks, data=observations)

    def select(self, indices: ArrayLike) -> "ServiceByTime | None":
        """The fit to the observations with these indices, or None if it keeps no observations.

        They are numbered across the blocks in turn, so any run of them is spread over the day.
        A block that is left with too few for its family keeps its present fit.
        """
        if any(block.samples is None for block in self.blocks):
            return None
        sizes = np.array([block.sample_size for block in self.blocks])
        owner = np.repeat(np.arange(len(sizes)), sizes)
        place = np.concatenate([*map(np.arange, sizes)])
        chosen = np.argsort((place + 0.5) / sizes[owner], kind="stable")[np.asarray(indices)]
        blocks = list(self.origin.blocks)
        for j, block in enumerate(self.origin.blocks):
            with suppress(InputError):
                blocks[j] = block.select(place[chosen[owner[chosen] == j]]) or block
        return self.like(ServiceByTime(self.edges, blocks, shares=self.shares, data=self.data))

    def parametrised(self) -> "ServiceByTime":
        blocks = tuple(block.parametrised() for block in self.origin.blocks)
        if self._is_moved or blocks == self.origin.blocks:
            return self
        other = ServiceByTime(self.edges, blocks, shares=self.shares, data=self.data)
        other.notes = self.notes
        return self.factor * other

    def _scale(self, factor: float) -> None:
        scaled = ServiceByTime(self.edges, [factor * block for block in self.blocks])
        self.blocks, self.theta, self.covariance = scaled.blocks, scaled.theta, scaled.covariance

    def __repr__(self) -> str:
        count = f"{len(self.blocks)} block{'s' * (len(self.blocks) != 1)}"
        rows = [f"{label}: {b!r}" for label, b in zip(self.labels, self.blocks, strict=True)]
        head = f"Service times by time of arrival in {count}, mean {self.mean:.4g}"
        head += self._changes()
        return "\n".join([head, *(f"  {line}" for line in (*rows, *self.notes))])


def fit_service(
    data: ArrivalData, edges: ArrayLike | None = None, *, family: str = "auto"
) -> ServiceByTime:
    """Fit the service times in `data`, in blocks by the time of arrival.

    Parameters
    ----------
    data
        Arrivals with their service times. For a plain list of times, use `fit_distribution`.
        Counts with a mean service time for each interval give exponential blocks, whose means are
        weighted by the counts, and a note that the spread is assumed.
    edges
        Where the distribution may change. Left out, a day is cut into 12 blocks, and neighbours
        are joined until each has 100 service times. They become one block unless the Kruskal-Wallis
        or the Alexander-Govern test, at 1% together, finds a difference. Interval means start from
        24 blocks, and are not tested.
    family
        One of `fit_distribution`'s. "auto" uses 300 or more service times as they are, and takes
        the best of `rank_families` for fewer, or for ones rounded to over a quarter of their mean.

    Returns
    -------
    ServiceByTime
        Its `notes` say why it has those blocks.

    Examples
    --------
    >>> data = iu.ArrivalData.from_counts([[10, 30]], [8, 9, 10], mean_durations=[[0.1, 0.2]])
    >>> service = iu.fit_service(data, [8, 9, 10])
    >>> service.means.tolist(), round(service.mean, 3)
    ([0.1, 0.2], 0.175)
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    _checks.choice(family, "family", ("auto", *FAMILY_NAMES))
    if _has_only_means(data):
        if family not in ("auto", "exponential"):
            raise InputError(f"The data hold only mean service times, which cannot fit a {family}.")
        return _fit_means(data, None if edges is None else _checked_edges(edges))
    edges, note = _choose_edges(data) if edges is None else (_checked_edges(edges), "")
    parts = durations_by_block(data, edges)
    blocks = [fit_block(part, family, data.resolution, sum(map(len, parts))) for part in parts]
    fit = ServiceByTime(edges, blocks, data=data)
    fit.notes = (note,) if note else ()
    return fit


def _has_only_means(data: ArrivalData) -> bool:
    means = getattr(data, "mean_durations", None)
    return means is not None and data.durations is None


def _timed_work(data: ArrivalData, edges: Array) -> tuple[Any, Any]:
    """In each block, the arrivals whose interval has a mean service time, and their total work."""
    own, means = np.asarray(data.edges), np.asarray(data.mean_durations)
    counts = data.counts(own) * ~np.isnan(means)
    block, size = np.searchsorted(edges[1:-1], (own[:-1] + own[1:]) / 2), len(edges) - 1
    work = np.nansum(counts * means, axis=0)
    return np.bincount(block, counts.sum(axis=0), size), np.bincount(block, work, size)


def _fit_means(data: ArrivalData, edges: Array | None) -> ServiceByTime:
    """Exponential service times whose mean in each block is weighted by the arrivals."""
    if edges is None:
        edges = _merged_blocks(hours := clock.hours(data), _timed_work(data, hours)[0])
    sizes, work = _timed_work(data, edges)
    _refuse_empty(data, edges, sizes)
    pairs = zip(work / sizes, sizes, strict=True)
    blocks = [Distribution("exponential", [mean], sample_size=int(size)) for mean, size in pairs]
    fit = ServiceByTime(edges, blocks, data=data)
    fit.notes = (_SPREAD_ASSUMED,)
    return fit


def _refuse_empty(data: ArrivalData, edges: Array, sizes: ArrayLike) -> None:
    if not np.all(sizes):
        empty = clock.interval_names(edges, data.unit, data.cycle)[np.argmin(sizes)]
        raise InputError(f"Nobody with a service time arrived in {empty}. Use wider blocks.")


def _merged_blocks(edges: Array, sizes: Array) -> Array:
    """The edges left when each block that is too small has joined its smaller neighbour."""
    while len(sizes) > 1 and sizes.min() < FEWEST_IN_A_BLOCK:
        j = int(sizes.argmin())
        j -= j == len(sizes) - 1 or (j > 0 and sizes[j - 1] < sizes[j + 1])
        sizes[j] += sizes[j + 1]
        sizes, edges = np.delete(sizes, j + 1), np.delete(edges, j + 1)
    return edges


def fit_block(x: Array, family: str, resolution: float | None, in_all: int) -> Distribution:
    """One block's distribution, when there are `in_all` service times in all the blocks."""
    coarseness = (resolution or 0) / (x.mean() or 1) if len(x) else 0
    step = resolution if coarseness > 0.05 or not x.all() else None
    if family != "auto":
        return fit_distribution(x, family, resolution=step)
    if in_all >= MANY and coarseness <= 0.25:
        return fit_distribution(x, "empirical", resolution=step)
    return rank_families(x, resolution=step, families=FAMILIES).best


def durations_by_block(data: ArrivalData, edges: Array) -> list[Array]:
    """The known service times of those who arrived in each block."""
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    if data.durations is None:
        remedy = "If the file has them, read them with `duration=`."
        raise refusal("The data hold no service times.", remedy, kind="no service times")
    if len(edges) == 2:
        return [data.durations]
    if (timed := _timed(data)) is None:
        raise InputError(
            "These service times are not tied to their arrivals, so they cannot be split by time. "
            "Leave out edges, or read them from the arrivals' own file."
        )
    parts = _split(*timed, edges)
    _refuse_empty(data, edges, [len(part) for part in parts])
    return parts


def _timed(data: ArrivalData) -> tuple[Array, Array] | None:
    """The arrival times of those with a known service time, and those service times."""
    if data.times is None or data.arrival_durations is None:
        return None
    known = ~np.isnan(data.arrival_durations)
    return np.concatenate(data.times)[known], for_fitting(data.arrival_durations, data.resolution)


def _split(times: Array, durations: Array, edges: Array) -> list[Array]:
    block = np.searchsorted(edges[1:-1], times, side="right")
    return [durations[block == j] for j in range(len(edges) - 1)]


def _choose_edges(data: ArrivalData) -> tuple[Array, str]:
    from scipy.stats import alexandergovern, kruskal

    whole = np.array(data.window)
    if (timed := _timed(data)) is None:
        return whole, "The service times are not tied to times of arrival, so there is one block."
    edges = clock.grid(data, 12 * clock.days_spanned(data))
    edges = _merged_blocks(edges, np.array([len(part) for part in _split(*timed, edges)]))
    if len(edges) == 2:
        return whole, "There are too few service times to tell one time of day from another."
    parts = _split(*timed, edges)
    # Ranks notice a shift in the bulk, and means one in the tail, which is what drives waits.
    p = kruskal(*parts).pvalue if np.ptp(timed[1]) else 1.0
    if all(part.std() > 1e-9 * part.mean() for part in parts):
        p = min(p, alexandergovern(*parts).pvalue)
    if 2 * p > 0.01:
        return whole, "Service times show no dependence on the time of arrival."
    means = np.array([part.mean() for part in parts]) / timed[1].mean()
    return edges, (
        f"Service times depend on the time of arrival: block means run from {means.min():.0%} "
        f"to {means.max():.0%} of the overall mean."
    )


def _checked_edges(edges: ArrayLike) -> Array:
    edges = _checks.edges(edges)
    if len(edges) > MOST_BLOCKS + 1:
        raise InputError(f"Service times take at most {MOST_BLOCKS} blocks. Give fewer edges.")
    return edges
