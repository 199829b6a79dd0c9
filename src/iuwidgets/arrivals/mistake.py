"""Thinning done WRONG, for teaching. Never drive a study with it.

The mistake is to look up the rate once, at the simulation's current time (the last arrival), and
test every later candidate against that. The arrivals then lag the rate, jump over a busy spell
from a quiet one, and stop for good if the current rate is zero.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array, Seed
from ..core.thinning import thin
from ..data.arrival_data import ArrivalData
from ..inputs.rate import Rate
from .base_process import MOST_PERIODS, MOST_TRACED, BaseProcess, check_size, streams
from .generation import as_data
from .majorisers import Majoriser, majorise
from .thinning import ThinningTrace, candidates, keep


@dataclass(frozen=True, eq=False, repr=False)
class WrongThinningTrace(ThinningTrace):
    """A `ThinningTrace` whose thresholds are, wrongly, the rate at the last arrival.

    Examples
    --------
    The mistake does no harm if the rate is constant:

    >>> trace = iu.trace_wrong_thinning(iu.PiecewiseRate([0, 10], [5]), rng=1)
    >>> int(trace.misjudged.sum())
    0
    """

    _title = "Wrong thinning"

    @property
    def misjudged(self) -> NDArray[np.bool_]:
        """The candidates that correct thinning would have treated the other way."""
        return self.kept != (self.heights < self.rate(self.times))


def trace_wrong_thinning(rate: Rate, *, rng: Seed = None) -> WrongThinningTrace:
    """Thin one period with the classic mistake, for teaching, and keep every candidate.

    Each candidate is tested against the rate at the last arrival, and not at its own time. A seed
    gives the same candidates as in `trace_thinning`.

    Parameters
    ----------
    rate
        The arrival rate.
    rng
        A seed or a numpy `Generator`.

    Returns
    -------
    WrongThinningTrace
        Draw it with `plot`. A trace holds at most 2 million points.

    Examples
    --------
    A day that opens at a rate of zero never gets its first arrival:

    >>> len(iu.trace_wrong_thinning(iu.PiecewiseRate([0, 1, 10], [0, 20]), rng=1).arrivals)
    0
    """
    majoriser, times, heights, thresholds, _ = _run(rate, 1, rng)
    return WrongThinningTrace(rate, majoriser, times, heights, thresholds, heights < thresholds)


def generate_wrongly(rate: Rate, periods: int = 1, *, rng: Seed = None) -> ArrivalData:
    """Generate periods with the mistake of `trace_wrong_thinning`, to compare with `generate`.

    Parameters
    ----------
    rate
        The arrival rate.
    periods
        How many periods, with at most 2 million candidates in all.
    rng
        A seed or a numpy `Generator`.

    Returns
    -------
    ArrivalData
        Arrivals that lag the rate. Never drive a study with them.

    Examples
    --------
    >>> rate = iu.PiecewiseRate([0, 5, 10], [0.5, 20])  # 102.5 arrivals are due
    >>> data = iu.generate_wrongly(rate, 200, rng=1)
    >>> bool(np.mean([len(day) for day in data.times]) < 80)
    True
    """
    periods = _checks.whole(periods, "periods", at_most=MOST_PERIODS)
    _, times, heights, thresholds, counts = _run(rate, periods, rng)
    note = "Synthetic and deliberately WRONG: thinned against the rate at the last arrival."
    return as_data(rate, *keep(times, counts, heights < thresholds), (note,))


def _run(
    rate: Rate, periods: int, rng: Seed
) -> tuple[Majoriser, Array, Array, Array, NDArray[np.intp]]:
    majoriser = majorise(rate, "constant")
    check_size(majoriser.area * periods, "candidates for a demonstration", MOST_TRACED)
    times, counts, uniforms = candidates(majoriser, periods, BaseProcess(), streams(rng, 1)[0])
    heights, rates = thin(times, uniforms.random(len(times)), majoriser, rate)
    upcoming = zip(heights.tolist(), rates.tolist(), strict=True)
    opening_rate = float(rate(rate.window[0]))
    thresholds = []
    for count in counts:
        current_rate = opening_rate
        for _ in range(count):
            height, candidates_rate = next(upcoming)
            thresholds.append(current_rate)
            if height < current_rate:  # Correct thinning tests candidates_rate here.
                current_rate = candidates_rate
    return majoriser, times, heights, np.array(thresholds), counts
