"""The stationary process of rate 1 that every generator starts from."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array, Seed
from ..errors import InputError

MOST_POINTS = 20_000_000
MOST_PERIODS = 1_000_000
MOST_TRACED = 2_000_000
_BLOCK = 12_000
_CLOCKWORK = 1e-30


def streams(rng: Seed, n: int) -> list[np.random.Generator]:
    """One stream for each kind of draw, so that drawing more of one kind leaves the rest alone."""
    key = _checks.generator(rng).integers(2**63, size=2).tolist()
    return [np.random.default_rng(child) for child in np.random.SeedSequence(key).spawn(n)]


def blocks(n: int, each: float = 1) -> list[slice]:
    """Runs of items, with `each` points apiece, whose temporary arrays stay in the cache.

    Larger ones also come fresh from the system, which costs more than the arithmetic on them.
    """
    size = max(int(_BLOCK / each), 1)
    return [slice(at, at + size) for at in range(0, n, size)]


def check_size(expected: float, what: str, most: int = MOST_POINTS) -> None:
    if not expected <= most:
        raise InputError(
            f"That would draw about {expected:.3g} {what}, and the limit is {most:,}. Check that "
            "the rate is in the time unit of its window, or ask for less."
        )


@dataclass(frozen=True)
class BaseProcess:
    """Poisson, or an equilibrium renewal process with gamma gaps (Nelson and Pei 2021, §6.3.1).

    Attributes
    ----------
    variability
        The squared coefficient of variation of the gaps: 1 for Poisson, 0 for clockwork.
    busyness_cv
        The coefficient of variation of a gamma factor of mean 1 that scales a whole period's rate.
    """

    variability: float = 1.0
    busyness_cv: float = 0.0

    def __post_init__(self) -> None:
        for name, most in (("variability", 1000), ("busyness_cv", 10)):
            if _checks.number(getattr(self, name), name, at_least=0) > most:
                raise InputError(f"{name} must be at most {most}, not {getattr(self, name):g}.")

    def first_gap(self, rng: np.random.Generator) -> float:
        """In equilibrium, time 0 falls uniformly within a length-biased gap."""
        cv2 = self.variability
        return rng.random() * (rng.gamma(1 / cv2 + 1, cv2) if cv2 > _CLOCKWORK else 1.0)

    def gaps(self, n: int, rng: np.random.Generator) -> Array:
        return _unit_gamma(self.variability, np.empty(n), rng)

    def factors(self, periods: int, rng: np.random.Generator) -> Array:
        return _unit_gamma(self.busyness_cv**2, np.empty(periods), rng)

    def draw(self, area: float, periods: int, rng: Seed) -> tuple[Array, NDArray[np.intp]]:
        """Every period's points on [0, area], one period after another, and each period's count."""
        check_size(area * periods, "points")
        gaps, busyness = streams(rng, 2)
        factors = self.factors(periods, busyness)
        check_size(area * factors.sum(), "points")
        if self.variability == 1:
            # Poisson has no memory, so one long run cuts into independent periods.
            bounds = np.append(0, np.cumsum(area * factors))
            points = self._run(bounds[-1], gaps)
            counts = np.diff(firsts := np.searchsorted(points, bounds))
            for block in blocks(periods, area + 1):
                offsets = np.repeat(bounds[:-1][block], counts[block])
                points[firsts[block.start] :][: len(offsets)] -= offsets
        else:
            check_size((area + self.variability) * periods, "points")
            runs = [self._run(area * factor, gaps) for factor in factors]
            points, counts = np.concatenate(runs), np.array([len(run) for run in runs])
        if self.busyness_cv:
            points /= np.repeat(factors, counts)
        return points, counts

    def _run(self, length: float, rng: np.random.Generator) -> Array:
        """The points on [0, length)."""
        cv2, points = self.variability, np.array([self.first_gap(rng)])
        while points[-1] < length:
            left = length - points[-1]
            run = np.empty(len(points) + int(left + 4 * math.sqrt(cv2 * left) + cv2 + 2))
            run[: len(points)] = points
            _unit_gamma(cv2, run[len(points) :], rng)
            np.cumsum(run[len(points) - 1 :], out=run[len(points) - 1 :])
            points = run
        return points[: np.searchsorted(points, length)]


def _unit_gamma(variance: float, out: Array, rng: np.random.Generator) -> Array:
    """Fill `out` with gamma draws of mean 1."""
    if variance == 1:
        rng.standard_exponential(out=out)
    elif variance > _CLOCKWORK:
        np.multiply(rng.standard_gamma(1 / variance, out=out), variance, out=out)
    else:
        out.fill(1)
    return out
