"""An endless stream of inter-arrival times, for SimPy and other event-by-event simulators."""

from collections.abc import Iterator

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from ..errors import InputError
from ..inputs import recording
from ..inputs.rate import Rate
from ._rates import checked
from .base_process import BaseProcess, streams
from .inversion import inverse_of

_BLOCK = 512
_FEWEST_IN_A_PERIOD = 1e-4


def interarrival_times(
    rate: Rate,
    *,
    start: float | None = None,
    variability: float = 1.0,
    busyness_cv: float = 0.0,
    rng: Seed = None,
) -> Iterator[float]:
    """Generate the gaps between arrivals, for ever, as an event-by-event simulator needs them.

    The rate repeats every `rate.cycle`. For whole periods of arrival times, use `generate`.

    Parameters
    ----------
    rate
        The arrival rate.
    start
        The time from which the first gap runs. The default is the start of the rate's window.
    variability, busyness_cv
        As in `generate`. The base process runs on from one period into the next.
    rng
        A seed or a numpy `Generator`. In a model, pass on the one that the model was given.

    Returns
    -------
    iterator of float
        The time from each arrival to the next. It never ends.

    Examples
    --------
    >>> gaps = iu.interarrival_times(iu.PiecewiseRate([0, 24], [4]), rng=1)
    >>> round(float(np.mean([next(gaps) for _ in range(10_000)])), 2)
    0.25

    In a SimPy process::

        for gap in interarrival_times(inputs["arrivals"], rng=rng):
            yield env.timeout(gap)
            env.process(customer(env))
    """
    given, rate = rate, recording.plain(checked(rate), variability == 1 and busyness_cv == 0)
    start = rate.window[0] if start is None else _checks.number(start, "start")
    gaps = _Gaps(rate, start, BaseProcess(variability, busyness_cv), rng)
    return recording.record_gaps(given, start, gaps)


class _Gaps(Iterator[float]):
    """Inversion, a block of arrivals at a time."""

    def __init__(self, rate: Rate, start: float, base: BaseProcess, rng: Seed) -> None:
        self.inverse, self.area = inverse_of(rate, 10**12, "arrivals in each period")
        self.cycle, self.base = rate.cycle, base
        if self.area < _FEWEST_IN_A_PERIOD:
            raise InputError(
                f"The rate gives {self.area:.3g} arrivals a period, so the next one would "
                "never come. Check the rate and its time unit."
            )
        self.for_gaps, self.for_factors = streams(rng, 2)
        # `level` and `time` count from the period now running, which has the first factor.
        self.factors = base.factors(1, self.for_factors)
        self.time = rate.window[0] + (start - rate.window[0]) % rate.cycle
        self.level = self.factors[0] * rate.integral(self.time)
        self.ready = self._advance(np.array([base.first_gap(self.for_gaps)]))

    def __next__(self) -> float:
        if not self.ready:
            self.ready = self._advance(self.base.gaps(_BLOCK, self.for_gaps))
        return self.ready.pop()

    def _advance(self, gaps: Array) -> list[float]:
        """The next gaps in real time, last first."""
        levels, area = self.level + np.cumsum(gaps), self.area
        while (bounds := np.append(0, np.cumsum(area * self.factors)))[-1] <= levels[-1]:
            more = self.base.factors(int((levels[-1] - bounds[-1]) / area) + 8, self.for_factors)
            self.factors = np.append(self.factors, more)
        period = np.searchsorted(bounds, levels, side="right") - 1
        within = self.inverse((levels - bounds[period]) / self.factors[period])
        result = np.diff(within, prepend=self.time) + np.diff(period, prepend=0) * self.cycle
        self.level, self.time = levels[-1] - bounds[period[-1]], within[-1]
        self.factors = self.factors[period[-1] :]
        return result.clip(min=0)[::-1].tolist()
