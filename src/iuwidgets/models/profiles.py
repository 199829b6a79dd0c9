"""A queue's measure in each interval of the period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .. import _checks
from .._checks import Array
from ..core.queue import pooled_mean
from ..errors import InputError
from ..inputs import clock
from .queue import Queue, is_plain
from .rules import hours


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Profile:
    """A queue's measure hour by hour, as `profile` and `replay_profile` return.

    `band` is the error in its mean, and `spread` the risk on one day.

    Attributes
    ----------
    edges, values
        The intervals, and the long-run measure in each. A measure over customers pools all who
        arrive in the interval on any day, and is NaN if nobody does.
    standard_errors
        The error in `values` from having only so many periods.
    periods
        Each period's own values, periods × intervals.
    deviations
        How far `values` moves with each resample of the inputs. It has no rows if there were none.
    band_covers
        The errors that `band` allows for, in words.
    model, unit
        The queue, and the time unit.
    notes
        Caveats about the inputs, in sentences.

    Examples
    --------
    >>> data = iu.ArrivalData.from_times([[9, 9.5, 15]] * 2, durations=[[1, 1, 1]] * 2)
    >>> hourly = iu.replay_profile(iu.Queue(1), data, [0, 12, 24])
    >>> hourly.values.tolist(), hourly.periods.shape
    ([0.25, 0.0], (2, 2))
    """

    edges: Array
    values: Array
    standard_errors: Array
    periods: Array
    deviations: Array
    band_covers: str
    model: Queue
    unit: str
    notes: tuple[str, ...] = ()

    @property
    def output_label(self) -> str:
        """The name of the measure."""
        return self.model.label

    @property
    def unit_kind(self) -> str:
        """What the measure is: a "time", a "fraction" or a "count"."""
        return self.model.unit_kind

    def band(self, level: float = 0.95) -> tuple[Array, Array]:
        """Confidence limits (low, high) for the long-run value in each interval.

        Input uncertainty enters as the percentiles of the resamples, so the band can be lopsided.
        """
        p = (1 + _checks.probability(level, "level")) / 2
        periods = np.isfinite(self.periods).sum(axis=0)
        noise = stdtrit((periods - 1).clip(min=1), p) * self.standard_errors
        down, up = np.nan_to_num(_percentiles(self.deviations, p))
        low = self.values - np.hypot(noise, down.clip(max=0))
        high = self.values + np.hypot(noise, up.clip(min=0))
        return low.clip(*self.model.limits), high.clip(*self.model.limits)

    def spread(self, level: float = 0.8) -> tuple[Array, Array]:
        """The limits (low, high) that hold this share of single periods. No data shrink them."""
        low, high = _percentiles(self.periods, (1 + _checks.probability(level, "level")) / 2)
        return low, high

    def __repr__(self) -> str:
        unit = f" ({self.unit})" if self.unit and self.unit_kind == "time" else ""
        names = clock.interval_names(self.edges, self.unit, self.edges[-1] - self.edges[0])
        width, n = max(map(len, names)), len(self.periods)
        count = f"{n:,} period{'s' * (n != 1)}"
        rows = [
            f"  {name:{width}}  {value:9.3g}  {f'{a:.3g} to {b:.3g}':22}{c:.3g} to {d:.3g}"
            for name, value, a, b, c, d in zip(
                names, self.values, *self.band(), *self.spread(), strict=True
            )
        ]
        return "\n".join(
            [
                f"{self.output_label}{unit}, over {count}",
                f"  {'':{width}}  {'mean':>9}  {'95% band':22}8 periods in 10",
                *rows,
                f"The band allows for {self.band_covers}.",
                *self.notes,
            ]
        )


def summarised(
    model: Queue, edges: Array, totals: Array, sizes: Array, *, unit: str, band_covers: str
) -> Profile:
    """The profile of these totals and sizes, periods × intervals."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values, errors = pooled_mean(totals, sizes)
        periods = totals / sizes
    return Profile(
        edges=edges,
        values=values,
        standard_errors=np.where(np.count_nonzero(sizes, axis=0) == 1, np.inf, errors),
        periods=periods,
        deviations=np.empty((0, len(values))),
        band_covers=band_covers,
        model=model,
        unit=unit,
    )


def intervals(edges: ArrayLike | None, window: tuple[float, float], unit: str) -> Array:
    if edges is None:
        return hours(window, unit)
    edges, slack = _checks.edges(edges), 1e-9 * (window[1] - window[0])
    if edges[0] < window[0] - slack or edges[-1] > window[1] + slack:
        raise InputError(
            f"The edges run from {edges[0]:g} to {edges[-1]:g}, but the period from "
            f"{window[0]:g} to {window[1]:g}. Keep them inside it, in the same time unit."
        )
    return edges


def built_in(model: object, what: str) -> Queue:
    if not isinstance(model, Queue) or not is_plain(model):
        raise InputError(
            f"{what} follows each customer, so model must be a Queue(servers, measure), not "
            f"{_checks.shown(model)}. A model of your own reports only one number a period."
        )
    return model


def _percentiles(rows: Array, p: float) -> Array:
    limits, known = np.full((2, rows.shape[1]), np.nan), np.isfinite(rows).any(axis=0)
    if known.any():
        limits[:, known] = np.nanquantile(rows[:, known], [1 - p, p], axis=0, method="weibull")
    return limits
