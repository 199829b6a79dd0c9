"""Thinning: scatter candidates under a majoriser, and keep those that fall under the rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, Seed
from ..core import thinning
from ..inputs.rate import Rate
from ._rates import checked
from .base_process import MOST_TRACED, BaseProcess, blocks, check_size, streams
from .inversion import invert
from .majorisers import Majoriser, MajoriserLike, resolve, squeeze


def candidates(
    majoriser: Majoriser, periods: int, base: BaseProcess, rng: Seed
) -> tuple[Array, NDArray[np.intp], np.random.Generator]:
    """Arrivals at the majoriser's rate, each period's count, and the stream for their heights."""
    for_levels, for_heights = streams(rng, 2)
    check_size(majoriser.area * periods, "candidates")
    levels, counts = base.draw(majoriser.area, periods, for_levels)
    return invert(majoriser.inverse(), levels), counts, for_heights


def thin(
    rate: Rate, majoriser: Majoriser, periods: int, base: BaseProcess, rng: Seed
) -> tuple[Array, NDArray[np.intp]]:
    """Thin with a squeeze: a candidate below the rate's minimum on its piece needs no test."""
    times, counts, uniforms = candidates(majoriser, periods, base, rng)
    safe = squeeze(majoriser, rate)
    if (lowest := safe.min()) >= 1:
        return times, counts
    steps = majoriser.outline[0], np.repeat(safe, 2)
    kept = np.ones(len(times), dtype=bool)
    for block in blocks(len(times), 0.4 if lowest > 0.8 else 1):
        t = times[block]
        u = uniforms.random(len(t))
        i = np.flatnonzero(u >= (lowest if lowest > 0.8 else np.interp(t, *steps)))
        kept[block][i] = thinning.is_kept(t[i], u[i], majoriser, rate.polynomial)
    return keep(times, counts, kept)


def keep(
    times: Array, counts: NDArray[np.intp], kept: NDArray[np.bool_]
) -> tuple[Array, NDArray[np.intp]]:
    """Drop the rejected candidates in place. Returns the kept times and each period's count."""
    n = 0
    for block in blocks(len(times)):
        own = times[block][kept[block]]
        times[n : (n := n + len(own))] = own
    thinned_before = np.searchsorted(np.flatnonzero(~kept), np.cumsum(counts))
    counts = counts - np.diff(thinned_before, prepend=0)
    return times[:n] if n > 0.8 * len(times) else times[:n].copy(), counts


@dataclass(frozen=True, eq=False, repr=False)
class ThinningTrace:
    """One period of thinning, candidate by candidate in order of time.

    Attributes
    ----------
    rate, majoriser
        The rate that was generated from, and the one that the candidates came from.
    times, heights
        Each candidate's time, and its height, which is uniform under the majoriser.
    thresholds
        The rate that each height was tested against.
    kept
        Whether the height fell below that rate.

    Examples
    --------
    >>> trace = iu.trace_thinning(iu.true_rate("peak"), rng=1)
    >>> np.array_equal(trace.kept, trace.heights < trace.rate(trace.times))
    True
    """

    rate: Rate
    majoriser: Majoriser
    times: Array
    heights: Array
    thresholds: Array
    kept: NDArray[np.bool_]

    _title = "Thinning"

    def __post_init__(self) -> None:
        for values in vars(self).values():
            if isinstance(values, np.ndarray):
                values.flags.writeable = False

    @property
    def arrivals(self) -> Array:
        """The times of the kept candidates, in order."""
        return np.sort(self.times[self.kept])

    @property
    def running_efficiency(self) -> Array:
        """The share kept so far, after each candidate."""
        return np.cumsum(self.kept) / np.arange(1, len(self.kept) + 1)

    @property
    def efficiency(self) -> float:
        """The share of candidates kept; 1 if there were none, as none was wasted."""
        return float(self.kept.mean()) if len(self.kept) else 1.0

    @property
    def expected_arrivals(self) -> float:
        """The area under the rate."""
        return float(self.rate.integral(self.rate.window[1]))

    @property
    def expected_efficiency(self) -> float:
        """The area under the rate over the area under the majoriser."""
        area = self.majoriser.area
        return min(self.expected_arrivals / area, 1.0) if area else 1.0

    def __repr__(self) -> str:
        return (
            f"{self._title}: kept {self.kept.sum():,} of {len(self.kept):,} candidates "
            f"({self.efficiency:.0%}; the areas give {self.expected_efficiency:.0%})"
        )


def trace_thinning(
    rate: Rate, *, majoriser: MajoriserLike = "constant", variability: float = 1.0, rng: Seed = None
) -> ThinningTrace:
    """Generate one period by thinning and keep every candidate.

    Parameters
    ----------
    rate
        The arrival rate.
    majoriser
        "constant", "step", "linear", a height, a `Majoriser`, or a piecewise constant or linear
        rate. One that falls below the rate is refused.
    variability
        The squared coefficient of variation of the candidates' gaps: 1 is Poisson.
    rng
        A seed or a numpy `Generator`.

    Returns
    -------
    ThinningTrace
        Draw it with `plot`. A trace holds at most 2 million points.

    Examples
    --------
    >>> iu.trace_thinning(iu.LinearRate([0, 10], [0, 10]), rng=1).expected_efficiency
    0.5
    """
    above = resolve(majoriser, checked(rate))
    check_size(above.area, "candidates for a trace", MOST_TRACED)
    times, _, uniforms = candidates(above, 1, BaseProcess(variability), streams(rng, 1)[0])
    heights, thresholds = thinning.thin(times, uniforms.random(len(times)), above, rate)
    return ThinningTrace(rate, above, times, heights, thresholds, heights < thresholds)
