"""Simple rates that lie on or above a given one, from which thinning draws its candidates."""

import numbers
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..core import cubics, majorisers
from ..core.inversion import inverse
from ..core.types import Curve
from ..errors import InputError
from ..inputs.rate import Rate
from ._rates import breakpoints, checked, is_stepped

KINDS = ("constant", "step", "linear")
_DRAWN_PIECES = 12
_TIGHT_PIECES = 96
_MOST_CUBICS = 5_000_000


class Majoriser:
    """A rate that is a straight line on each piece, so that it is easy to generate from.

    Parameters
    ----------
    edges
        The ends of the pieces.
    heights
        One for each piece, for steps; or one for each edge, for lines that join them.
    end_heights
        With one height for each piece: the heights at which the pieces end.

    Attributes
    ----------
    edges, starts, ends
        The pieces, and the height at which each starts and ends.

    Examples
    --------
    >>> above = iu.Majoriser([0, 2, 6], [10, 5])
    >>> above.area, float(above(3))
    (40.0, 5.0)
    """

    def __init__(
        self, edges: ArrayLike, heights: ArrayLike, *, end_heights: ArrayLike | None = None
    ) -> None:
        self.edges = _checks.edges(edges)
        self.starts = self.ends = _checks.array(heights, "heights", negative=False)
        if end_heights is not None:
            self.ends = _checks.array(end_heights, "end_heights", negative=False)
        elif len(self.starts) == len(self.edges):
            self.starts, self.ends = self.starts[:-1], self.starts[1:]
        if not len(self.starts) == len(self.ends) == len(self.edges) - 1:
            raise InputError(
                f"A majoriser with {len(self.edges)} edges needs {len(self.edges) - 1} heights "
                f"for steps or {len(self.edges)} for lines."
            )

    @classmethod
    def from_lines(cls, edges: Array, lines: Array) -> "Majoriser":
        """Build a majoriser from a table of polynomial coefficients, such as `lines` gives."""
        ends = cubics.value(lines, np.diff(edges))
        return cls(edges, lines[:, 0].clip(min=0), end_heights=ends.clip(min=0))

    def __call__(self, t: ArrayLike) -> Any:
        """The height at the times `t`, which is 0 outside the edges."""
        t = _checks.array(t, "t", ndim=None)
        return np.interp(t, *self.outline, left=0, right=0)

    @cached_property
    def slopes(self) -> Array:
        """The slope of each piece."""
        return (self.ends - self.starts) / np.diff(self.edges)

    @property
    def area(self) -> float:
        """The expected number of candidates in a period."""
        with np.errstate(over="ignore"):
            return float((self.starts + self.ends) @ np.diff(self.edges) / 2)

    @cached_property
    def outline(self) -> tuple[Array, Array]:
        """The times and heights of the corners, to draw as one line."""
        return np.repeat(self.edges, 2)[1:-1], np.column_stack([self.starts, self.ends]).ravel()

    def lines(self, edges: Array) -> Array:
        """Polynomial coefficients, a row for each piece, on `edges` that include its own."""
        return majorisers.as_cubics(self.edges, self.starts, self.ends, edges)

    def inverse(self) -> Curve:
        """The function that gives the time by which the area under it reaches a level."""
        return inverse(self.edges, self.lines(self.edges))

    def __repr__(self) -> str:
        kind = "Linear" if self.slopes.any() else "Step" if np.ptp(self.starts) else "Constant"
        pieces = f"{len(self.starts):,} piece{'s' * (len(self.starts) != 1)}"
        return f"{kind} majoriser: {pieces}, area {self.area:.4g}"


MajoriserLike: TypeAlias = str | float | Majoriser | Rate | None


def majorise(rate: Rate, kind: str = "step", *, pieces: int | ArrayLike | None = None) -> Majoriser:
    """Find a simple rate that touches a given one but never falls below it, for thinning.

    The heights come from the exact maxima of the rate's polynomial pieces, so no spike is missed.

    Parameters
    ----------
    rate
        The rate to cover.
    kind
        "constant" (Lewis and Shedler 1979), "step", or "linear" (Lee, Wilson and Crawford 1991).
    pieces
        The number of equal pieces, 12 by default, or their edges.

    Returns
    -------
    Majoriser
        The smaller its `area`, the fewer candidates thinning wastes.

    Examples
    --------
    >>> rising = iu.LinearRate([0, 10], [0, 10])
    >>> iu.majorise(rising, "constant").area, iu.majorise(rising, "step", pieces=2).area
    (100.0, 75.0)
    """
    rate = checked(rate)
    if _checks.choice(kind, "kind", KINDS) == "constant":
        pieces = 1
    elif pieces is None:
        pieces = _DRAWN_PIECES
    if np.isscalar(pieces):
        edges = np.linspace(*rate.window, _checks.whole(pieces, "pieces", at_most=100_000) + 1)
    else:
        edges = _within(_checks.edges(pieces, "pieces"), rate)
    if kind != "linear":
        return Majoriser(edges, majorisers.steps(rate.polynomial, edges))
    starts, ends = majorisers.lines(rate.polynomial, edges)
    return Majoriser(edges, starts, end_heights=ends)


def tight(*rates: Rate) -> tuple[Majoriser, Array]:
    """Fine steps over all these rates, and the rates' cubics on them (rates × pieces × 4)."""
    others = {rate.polynomial.x.tobytes(): rate.polynomial.x for rate in rates}
    edges = breakpoints(rates[0], *others.values())
    if len(edges) <= _TIGHT_PIECES / 2 and not all(map(is_stepped, rates)):
        edges = np.union1d(edges, np.linspace(edges[0], edges[-1], _TIGHT_PIECES + 1))
    if len(rates) * len(edges) > _MOST_CUBICS:
        raise InputError(
            f"These {len(rates):,} rates have {len(edges):,} breakpoints between them, too many "
            "for common random numbers. Use rates with fewer pieces, or independent replications."
        )
    tables = np.array([cubics.table(rate.polynomial, edges) for rate in rates])
    peaks = cubics.maximum(tables.reshape(-1, 4), np.tile(np.diff(edges), len(rates)))
    return Majoriser(edges, peaks.reshape(len(rates), -1).max(axis=0).clip(min=0)), tables


def squeeze(majoriser: Majoriser, rate: Rate) -> Array:
    """For each piece, a share of the majoriser that the rate never falls below."""
    edges = breakpoints(rate, majoriser.edges)
    lowest = -cubics.maximum(-cubics.table(rate.polynomial, edges), np.diff(edges))
    lowest = np.minimum.reduceat(lowest, np.searchsorted(edges[:-2], majoriser.edges[:-1]))
    highest = np.maximum(majoriser.starts, majoriser.ends)
    return np.divide(lowest, highest, out=np.ones(len(highest)), where=highest > 0)


def resolve(majoriser: MajoriserLike, rate: Rate) -> Majoriser:
    """The majoriser that an argument asks for. A user's own is refused if the rate exceeds it."""
    if majoriser is None:
        return tight(rate)[0]
    if isinstance(majoriser, str):
        return majorise(rate, _checks.choice(majoriser, "majoriser", KINDS))
    if isinstance(majoriser, numbers.Real):
        majoriser = Majoriser(rate.window, [_checks.number(majoriser, "majoriser", at_least=0)])
    elif isinstance(majoriser, Rate):
        majoriser = _from_rate(majoriser)
    remedy = '"constant", "step", "linear", a height, a Majoriser or a piecewise rate'
    given = _checks.instance(majoriser, "majoriser", Majoriser, remedy)
    given = Majoriser.from_lines(edges := _within(given.edges, rate), given.lines(edges))
    edges, excess = majorisers.excess(rate.polynomial, given.edges, given.starts, given.ends)
    rounding = (
        1e-9 * given((edges[1:] + edges[:-1]) / 2) + 1e-13 * majorise(rate, "constant").starts
    )
    worst = int(np.argmax(excess - rounding))
    if excess[worst] > rounding[worst]:
        raise InputError(
            f"The rate is up to {excess[worst]:.4g} above the majoriser between {edges[worst]:g} "
            f"and {edges[worst + 1]:g}, so thinning would give too few arrivals there. Raise the "
            'majoriser, or pass "constant", "step" or "linear" to have one worked out.'
        )
    return given


def _from_rate(rate: Rate) -> Majoriser:
    edges = breakpoints(rate)
    lines = cubics.table(rate.polynomial, edges)
    if lines[:, 2:].any():
        raise InputError(
            "A rate used as a majoriser must be piecewise constant or piecewise linear. "
            'Pass majorise(that_rate, "linear") in its place.'
        )
    return Majoriser.from_lines(edges, lines)


def _within(edges: Array, rate: Rate) -> Array:
    start, end = rate.window
    if edges[0] > start or edges[-1] < end - 1e-12 * (end - start):
        raise InputError(
            f"The majoriser runs from {edges[0]:g} to {edges[-1]:g}, but the rate from "
            f"{start:g} to {end:g}. Make it cover the whole window."
        )
    return np.unique(edges.clip(start, end))
