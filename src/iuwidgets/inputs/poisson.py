"""Are the arrivals Poisson? Checks that compare the variance of counts with their mean."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from .. import _checks
from .._checks import Array
from ..core.dispersion import dispersion_tails, pearson, poisson_moments
from ..core.piecewise import interval_rates, ratio
from ..data.arrival_data import ArrivalData
from . import clock, watching


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PoissonCheck:
    """How counts vary from period to period. A Poisson count's variance equals its mean.

    Attributes
    ----------
    edges, names, counts
        The intervals, what they are called, and their counts (periods × intervals).
    means, variances, dispersion
        For each interval, the counts' mean, sample variance and variance / mean. The dispersion
        is 1 where nothing can be said: in an empty interval, or with one period. The mean and
        variance are for a period that watched all of the interval.
    dispersion_limits
        An interval's dispersion lies between these with probability about 1 − size if Poisson.
    overall_dispersion, total_dispersion
        The mean dispersion of the tested intervals, and variance / mean of the periods' totals.
    variance_ratio, mean_variance_ratio
        Variance / mean of the cumulative count at each of `edges[1:]`, and its average.
    statistic, degrees_of_freedom, interval_p_value
        The two-sided chi-square dispersion test over all the intervals.
    total_p_value
        The one-sided test that the totals are overdispersed.
    p_value
        Both tests together: twice the smaller p-value. Each p-value is 1 if `testable` is false.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 50, rng=1)
    >>> round(iu.check_poisson(data).overall_dispersion, 1)
    1.0
    """

    edges: Array
    names: tuple[str, ...]
    unit: str
    counts: Array
    means: Array
    variances: Array
    dispersion: Array
    dispersion_limits: tuple[float, float]
    overall_dispersion: float
    total_dispersion: float
    variance_ratio: Array
    mean_variance_ratio: float
    statistic: float
    degrees_of_freedom: int
    interval_p_value: float
    total_p_value: float
    p_value: float
    size: float
    notes: tuple[str, ...] = ()

    @property
    def n_periods(self) -> int:
        """The number of periods compared."""
        return len(self.counts)

    @property
    def testable(self) -> bool:
        """Whether the data hold enough to compare periods."""
        return self.degrees_of_freedom > 0

    @property
    def rejected(self) -> bool:
        """Whether `p_value` is below `size`."""
        return self.p_value < self.size

    @property
    def overdispersed(self) -> bool:
        """Whether it is rejected because the counts vary too much."""
        return self.rejected and (self.overall_dispersion > 1 or self.total_p_value < self.size / 2)

    @property
    def verdict(self) -> str:
        """The outcome and its evidence, in a sentence."""
        if self.n_periods == 1:
            return "One period cannot test whether arrivals are Poisson: observe at least two."
        if not self.testable and self.counts.sum(axis=0).max() > 1:
            return "No time of day was watched twice, so nothing tests for Poisson arrivals."
        if not self.testable:
            return "There are too few arrivals to test whether they are Poisson."
        p = f"p = {self.p_value:.3f}" if self.p_value < 0.999 else "p > 0.999"
        p = "p < 0.001" if self.p_value < 0.001 else p
        evidence = (
            f"variance / mean is {self.overall_dispersion:,.2f} within intervals and "
            f"{self.total_dispersion:,.2f} for whole periods ({p})"
        )
        if not self.rejected:
            return f"The counts are consistent with Poisson arrivals: {evidence}."
        return (
            f"The counts vary {'more' if self.overdispersed else 'less'} than Poisson: {evidence}."
        )

    def __repr__(self) -> str:
        return "\n".join([self.verdict, *(f"  {note}" for note in self.notes)])


def check_poisson(
    data: ArrivalData, edges: ArrayLike | None = None, *, size: float = 0.05
) -> PoissonCheck:
    """Test whether counts vary from period to period as Poisson counts would.

    The statistic adds up Pearson's chi-square over the intervals, each count against the time
    that it was watched for. The periods' totals get the same test, which is far better at finding
    busy days that lift every interval a little.

    Parameters
    ----------
    data
        Times or counts.
    edges
        The intervals to count in; by default about 24 a day.
    size
        The chance of rejecting arrivals that are Poisson.

    Returns
    -------
    PoissonCheck
        If it rejects because days differ, `fit_busyness` models that.

    Examples
    --------
    >>> busy = iu.generate(iu.PiecewiseRate([0, 8], [50]), 30, busyness_cv=0.2, rng=1)
    >>> iu.check_poisson(busy).overdispersed
    True
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    size = _checks.probability(size, "size")
    edges = _checks.edges(clock.hours(data) if edges is None else edges)
    counts, exposure = watching.tally(data, edges)
    tables = np.array([counts, *poisson_moments(counts, exposure)])
    running = tables.cumsum(axis=2)
    statistics, dofs = pearson(*tables)
    dispersion, variance_ratio = ratio(statistics, dofs, 1), ratio(*pearson(*running), 1)
    means, pooled = interval_rates(counts, exposure) * np.diff(edges), counts.sum(axis=0)

    tested = (pooled > 1) & (dofs > 0)
    statistic, dof = float(statistics[tested].sum()), round(dofs[tested].sum())
    interval_p = total_p = mean_variance_ratio = 1.0
    spare = round(np.median(dofs[tested])) if dof else len(counts) - 1
    if dof:
        interval_p = min(2 * min(dispersion_tails(*tables[:, :, tested])), 1)
        total_p = dispersion_tails(*running[:, :, -1:])[1]
        mean_variance_ratio = float(variance_ratio[running[2].any(axis=0)].mean())
    low, high = chdtri(max(spare, 1), [1 - size / 2, size / 2]) / max(spare, 1)
    notes = []
    if dof and np.median(pooled[tested]) < 5:
        notes.append("Most intervals hold few arrivals, so the test is rough. Use wider intervals.")
    if 0 < spare < 4:
        notes.append(f"With {spare + 1} periods only a large departure from Poisson would show.")
    return PoissonCheck(
        edges=edges,
        names=clock.interval_names(edges, data.unit, data.cycle),
        unit=data.unit,
        counts=counts,
        means=means,
        variances=means * dispersion * (dofs > 0),
        dispersion=dispersion,
        dispersion_limits=(float(low), float(high)),
        overall_dispersion=statistic / dof if dof else 1.0,
        total_dispersion=float(variance_ratio[-1]),
        variance_ratio=variance_ratio,
        mean_variance_ratio=mean_variance_ratio,
        statistic=statistic,
        degrees_of_freedom=dof,
        interval_p_value=interval_p,
        total_p_value=total_p,
        p_value=min(2 * interval_p, 2 * total_p, 1.0),
        size=size,
        notes=tuple(notes),
    )
