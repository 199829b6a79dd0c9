"""Inversion: the arrival at level s of the base process comes at the time t with Λ(t) = s."""

from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from ..core import cubics
from ..core.inversion import inverse
from ..core.types import Curve
from ..inputs.rate import Rate
from ._rates import breakpoints, checked
from .base_process import MOST_TRACED, BaseProcess, blocks, check_size, streams


def inverse_of(rate: Rate, most: int, what: str) -> tuple[Curve, float]:
    """Λ⁻¹ and the expected arrivals in a period. More than `most` arrivals are refused."""
    check_size(area := float(rate.integral(rate.window[1])), what, most)
    return inverse(edges := breakpoints(rate), cubics.table(rate.polynomial, edges)), area


def invert(inverse: Curve, levels: Array) -> Array:
    """Replace the levels by their times, a block at a time."""
    for block in blocks(len(levels)):
        levels[block] = inverse(levels[block])
    return levels


@dataclass(frozen=True, eq=False, repr=False)
class InversionTrace:
    """One period of inversion, as `trace_inversion` returns it.

    Attributes
    ----------
    rate
        The rate that was generated from.
    levels
        The points of the rate-1 base process, on the axis of `rate.integral`.
    times
        The arrivals, where `rate.integral` reaches each level.

    Examples
    --------
    >>> trace = iu.trace_inversion(iu.true_rate("peak"), rng=1)
    >>> np.allclose(trace.rate.integral(trace.times), trace.levels)
    True
    """

    rate: Rate
    levels: Array
    times: Array

    @property
    def arrivals(self) -> Array:
        """The arrival times, under the name that a `ThinningTrace` gives them."""
        return self.times

    @property
    def expected_arrivals(self) -> float:
        """The area under the rate."""
        return float(self.rate.integral(self.rate.window[1]))

    def __repr__(self) -> str:
        return f"Inversion: {len(self.times):,} arrivals ({self.expected_arrivals:.4g} expected)"


def trace_inversion(rate: Rate, *, variability: float = 1.0, rng: Seed = None) -> InversionTrace:
    """Generate one period by inversion and keep every step.

    Parameters
    ----------
    rate
        The arrival rate.
    variability
        The squared coefficient of variation of the base process's gaps: 1 is Poisson.
    rng
        A seed or a numpy `Generator`.

    Returns
    -------
    InversionTrace
        Draw it with `plot`. A trace holds at most 2 million points.

    Examples
    --------
    >>> trace = iu.trace_inversion(iu.PiecewiseRate([0, 10], [2]), rng=1)
    >>> np.allclose(trace.times, trace.levels / 2)
    True
    """
    inverse, area = inverse_of(checked(rate), MOST_TRACED, "arrivals for a trace")
    levels, _ = BaseProcess(variability).draw(area, 1, streams(rng, 1)[0])
    times = np.sort(inverse(levels))
    return InversionTrace(rate, _checks.array(levels, "levels"), _checks.array(times, "times"))
