"""The difference between two models that share their inputs."""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from .._checks import Array
from ..core.comparison import reach
from ..uncertainty.result import t_interval
from ..uncertainty.variance import InputUncertainty

MOST_DATA = 1e4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Difference(InputUncertainty):
    """The first model's output less the second's, with all that an `InputUncertainty` holds.

    Attributes
    ----------
    first, second
        The models' names.
    independent_sd
        What `sd` would be if each model had been fitted to data of its own.
    changes
        How the difference changes when the inputs move −2, −1, 0, 1 and 2 standard errors in the
        direction that matters most. `interval` follows this curve, so it need not be symmetric.

    Examples
    --------
    >>> service = iu.Distribution("exponential", [0.25], sample_size=200)
    >>> inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 8], [10]), service=service)
    >>> found = iu.compare({"three": iu.Queue(3), "four": iu.Queue(4)}, inputs, rng=1)
    >>> saving = found.difference("three", "four")
    >>> saving.interval()[0] > 0, saving.sd < saving.independent_sd
    (True, True)
    """

    first: str
    second: str
    independent_sd: float
    changes: Array

    def interval(self, level: float = 0.95, *, plain: bool = False) -> tuple[float, float]:
        """A confidence interval for the true difference. With `plain` it is symmetric."""
        if plain:
            return super().interval(level, plain=True)
        return self.estimate - self._margin(-1, level), self.estimate + self._margin(1, level)

    @property
    def data_factor(self) -> float | None:
        """How many times the present data would take zero out of the 95% interval.

        It is 1 if zero is out already, and None if no amount would do without more replications.
        It takes the difference to stay as estimated, so that much succeeds about half the time.
        """
        return self._data_factor(0.95)

    def _margin(self, side: float, level: float, data: float = 1) -> float:
        t = t_interval(0, 1, self.degrees_of_freedom, level)[1]
        z = t * math.sqrt((1 + self.allowance / (self.variance or 1)) / data)
        return math.hypot(reach(side * self.changes, z), t * self.simulation_sd)

    def _data_factor(self, level: float) -> float | None:
        def short(data: float) -> float:
            return self._margin(-math.copysign(1, self.estimate), level, data) - abs(self.estimate)

        if short(1) < 0:
            return 1.0
        return float(brentq(short, 1, MOST_DATA)) if short(MOST_DATA) < 0 else None

    def _reversed(self) -> "Difference":
        assert self.gradient is not None
        return replace(
            self,
            first=self.second,
            second=self.first,
            outputs=-self.outputs,
            gradient=-self.gradient,
            changes=-self.changes[::-1],
        )

    def _headline(self) -> str:
        low, high = self.interval()
        return (
            f"{self.first} less {self.second}: {self.estimate:.4g}, 95% interval {low:.4g} to "
            f"{high:.4g}"
        )

    def _lines(self) -> list[str]:
        return [
            self._headline(),
            f"simulation noise   s.d. {self.simulation_sd:.3g}",
            f"input uncertainty  s.d. {self.sd:.3g} ({self.independent_sd:.3g} if the inputs were "
            "not shared)",
        ]
