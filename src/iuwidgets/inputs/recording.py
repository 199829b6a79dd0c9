"""Record what a model draws from its inputs, so that one experiment gives every gradient."""

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array, Seed
from ..core.piecewise import ratio
from .inputs import Inputs
from .rate import Rate

# A model learns nothing about the parameters from these.
_FIXED = {"window", "cycle", "unit", "edges", "block_of", "shares", "labels", "categories"}
_FIXED |= {"family", "method", "names", "notes", "sample_size", "discrete", "factor"}
_CELLS = 512


class Draws(NamedTuple):
    """What one replication drew from one input.

    Attributes
    ----------
    count
        The number of values or arrivals.
    score
        ∂ log(their likelihood)/∂θ.
    values
        The values drawn from a distribution. It is empty for any other input.
    hidden
        Whether the model has also used the input in a way that the score does not show.
    """

    count: int  # type: ignore[assignment]
    score: Array
    values: Any
    hidden: bool


class Recorder:
    """Stand-ins for a model's inputs, which give the same draws and keep them. For one thread."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = Inputs(**{name: _tape(each) for name, each in inputs.items()})

    def take(self) -> dict[str, Draws]:
        """What has been drawn from each input since the last call."""
        return {name: tape.take() for name, tape in self.inputs.items()}


def _tape(source: Any) -> "_Tape":
    if isinstance(source, Rate):
        return _RateTape(source)
    return _BlocksTape(source) if hasattr(source, "blocks") else _Tape(source)


class _Tape:
    """Passes for a distribution. Any use but `sample` marks it as hidden, for good."""

    def __init__(self, source: Any) -> None:
        self.source, self.hidden = source, False
        self.drawn: list[Any] = []

    @property  # type: ignore[misc]
    def __class__(self) -> type:  # type: ignore[override]
        return type(self.source)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self.source, name)
        self.hidden |= name not in _FIXED
        return value

    def __call__(self, t: Any) -> Any:
        return self.__getattr__("__call__")(t)

    def __mul__(self, factor: float) -> Any:
        return self.__getattr__("__mul__")(factor)

    __rmul__ = __mul__

    def __deepcopy__(self, memo: Any = None) -> "_Tape":
        """Ciw copies its distributions, and the copies' draws must be recorded too."""
        return self

    __copy__ = __deepcopy__

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickled copy is the input itself, whose draws are not recorded."""
        self.hidden = True
        return copy.copy, (self.source,)

    def sample(self, n: int, rng: Seed = None) -> Any:
        values = self.source.sample(n, rng)
        self.drawn.append(values.copy())
        return values

    def take(self) -> Draws:
        values, self.drawn = np.concatenate(self.drawn or [[]]), []
        score, scored = np.zeros(len(self.source.theta)), getattr(self.source, "has_score", False)
        if scored and len(values):
            with np.errstate(all="ignore"):
                score = self.source.score(values).sum(axis=0)
        self.hidden |= bool(len(score) and not (scored and np.isfinite(score).all()))
        return Draws(len(values), np.nan_to_num(score, posinf=0, neginf=0), values, self.hidden)


class _BlocksTape(_Tape):
    """Passes for service times by time of day, with a tape for each block."""

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self.blocks = tuple(map(_Tape, source.blocks))

    def sample(self, n: int, rng: Seed = None) -> Any:
        return type(self.source).sample(self, n, rng)

    def take(self) -> Draws:
        counts, scores, _, hidden = zip(*(block.take() for block in self.blocks), strict=True)
        return Draws(sum(counts), np.concatenate(scores), np.empty(0), self.hidden or any(hidden))


class _RateTape(_Tape):
    """Passes for a rate. `drawn` holds a start, arrival times or gaps, and an end or None."""

    @cached_property
    def cells(self) -> tuple[Array, Array, Array]:
        """Short cells' edges, ∂ log λ/∂θ in each, and ∂Λ/∂θ at each edge."""
        rate = self.source
        start, end = rate.window
        edges = np.union1d(rate.polynomial.x, np.linspace(start, end, _CELLS)).clip(start, end)
        areas = np.diff(rate.integral(edges))[:, None]
        slopes = rate.basis((edges[:-1] + edges[1:]) / 2) * np.diff(edges)[:, None] * (areas > 0)
        cumulative = np.vstack([0 * slopes[:1], slopes.cumsum(axis=0)])
        return edges, ratio(slopes, np.broadcast_to(areas, slopes.shape)), cumulative

    def take(self) -> Draws:
        """The score is Σ ∂ log λ(tᵢ)/∂θ − ∂Λ/∂θ, over the time that the draws cover."""
        count, score = 0, np.zeros(len(self.source.theta))
        for start, times, end in self.drawn:
            if end is None:
                times = start + np.cumsum(times)
                end = times[-1] if len(times) else start
            edges, slopes, cumulative = self.cells
            cycles, within, _ = self.source._fold(np.append(times, [start, end]))
            cell = edges[1:-1].searchsorted(within, side="right")
            share = ((within - edges[cell]) / np.diff(edges)[cell])[-2:, None]
            ends = (1 - share) * cumulative[cell[-2:]] + share * cumulative[cell[-2:] + 1]
            expected = ends[1] - ends[0] + (cycles[-1] - cycles[-2]) * cumulative[-1]
            score += np.bincount(cell[:-2], minlength=len(slopes)) @ slopes - expected
            count += len(times)
        self.drawn = []
        return Draws(count, score, np.empty(0), self.hidden)


class _Gaps(Iterator[float]):
    def __init__(self, gaps: Iterator[float]) -> None:
        self.gaps = gaps
        self.used: list[float] = []

    def __next__(self) -> float:
        self.used.append(gap := next(self.gaps))
        return gap

    def __deepcopy__(self, memo: Any) -> "_Gaps":
        return self


def plain(rate: Any, poisson: bool) -> Any:
    """The rate that a stand-in passes for. Only Poisson arrivals have a score."""
    if not isinstance(rate, _RateTape):
        return rate
    rate.hidden |= not poisson
    return rate.source


def record_periods(rate: Any, times: Array, periods: int) -> None:
    """If `rate` is a stand-in, keep the arrivals of these whole periods."""
    if isinstance(rate, _RateTape):
        start, end = rate.window
        rate.drawn.append((start, times, end + (periods - 1) * rate.cycle))


def record_gaps(rate: Any, start: float, gaps: Iterator[float]) -> Iterator[float]:
    """The same gaps. If `rate` is a stand-in, it keeps those that are used."""
    if isinstance(rate, _RateTape):
        gaps = _Gaps(gaps)
        rate.drawn.append((start, gaps.used, None))
    return gaps
