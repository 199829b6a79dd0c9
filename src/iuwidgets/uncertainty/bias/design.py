"""Central composite designs, in coded units (Morgan et al. 2019, §3.1)."""

from dataclasses import dataclass
from functools import cached_property

from ... import _checks
from ..._checks import Array
from ..._notes import Note, Option
from ...core.composite_design import (
    axial_distance,
    composite_points,
    factorial_points,
    resolution_five,
    resolution_four,
)
from ...errors import InputError

MAX_FACTORS = 120
MAX_FULL_FACTORS = 15
MAX_COMPACT_FACTORS = 256
KINDS = ("fractional", "full", "compact", "auto")
# Up to here a Resolution V fraction has at most 256 corners.
AUTO_FRACTIONAL = 17


@dataclass(frozen=True, eq=False, repr=False)
class CompositeDesign:
    """Factorial points at ±1, axial points at ±ω and repeated centre points, in that order.

    Attributes
    ----------
    factorial
        The two-level design, points × factors.
    n_centre
        How many times the centre is repeated.

    Examples
    --------
    >>> design = iu.composite_design(2, centre_points=2)
    >>> design.points[:4].tolist(), design.kinds[4]
    ([[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]], 'axial')
    """

    factorial: Array
    n_centre: int

    @property
    def n_factors(self) -> int:
        """The number of parameters that vary."""
        return self.factorial.shape[1]

    @property
    def n_factorial(self) -> int:
        """The number of corners."""
        return len(self.factorial)

    @property
    def n_points(self) -> int:
        """The number of points of all kinds, which is also its `len`."""
        return self.n_factorial + 2 * self.n_factors + self.n_centre

    @property
    def is_full(self) -> bool:
        """Whether it has all 2ᵏ corners."""
        return self.n_factorial == 2**self.n_factors

    @cached_property
    def is_compact(self) -> bool:
        """Whether interactions share columns, so that only their sums are estimated."""
        return (
            self.n_factorial
            < 2 ** resolution_five(min(self.n_factors, MAX_FACTORS))[-1].bit_length()
        )

    @property
    def axial_distance(self) -> float:
        """ω, with ω² = (√(n_F n) − n_F) / 2, which makes the design orthogonal."""
        return axial_distance(self.factorial, self.n_centre)

    @cached_property
    def points(self) -> Array:
        """Every point, points × factors."""
        return composite_points(self.factorial, self.n_centre)

    @property
    def kinds(self) -> tuple[str, ...]:
        """Whether each point is "factorial", "axial" or "centre"."""
        axial = ("axial",) * (2 * self.n_factors)
        return ("factorial",) * self.n_factorial + axial + ("centre",) * self.n_centre

    def __len__(self) -> int:
        return self.n_points

    def __repr__(self) -> str:
        kind = "Full" if self.is_full else "Resolution IV" if self.is_compact else "Resolution V"
        return (
            f"{kind} composite design, {self.n_points:,} "
            f"points: {self.n_factorial:,} factorial, {2 * self.n_factors} axial, "
            f"{self.n_centre} centre"
        )


def composite_design(
    factors: int, kind: str = "fractional", *, centre_points: int = 20
) -> CompositeDesign:
    """Make a central composite design: by default for a whole quadratic, in up to 120 factors.

    Parameters
    ----------
    factors
        The number of parameters that vary.
    kind
        "full" has all 2ᵏ corners, for up to 15 factors. "fractional" has a Resolution V fraction of
        them (Sanchez and Sanchez 2005), which is the full design for four factors or fewer.
        "compact" has a Resolution IV fraction, under 4k corners for up to 256 factors: it estimates
        the squares, which are all that the bias needs, but only sums of interactions. "auto" is
        "fractional" for up to 17 factors, and "compact" for more.
    centre_points
        Repeats of the centre. They give the lack-of-fit test its pure error.

    Returns
    -------
    CompositeDesign
        The points, in coded units: the corners below, 2k axial points and the centre points.

        ============  ==  ==  ===  =====  ===  ===  =====  =====  ======  ===
        Factors       2   5   8    11     17   21   29     52     120     256
        ============  ==  ==  ===  =====  ===  ===  =====  =====  ======  ===
        "full"        4   32  256  2,048
        "fractional"  4   16  64   128    256  512  1,024  4,096  32,768
        "compact"     4   16  16   32     64   64   64     128    256     512
        ============  ==  ==  ===  =====  ===  ===  =====  =====  ======  ===

    Examples
    --------
    >>> len(iu.composite_design(9, "full")), len(iu.composite_design(9))
    (550, 166)
    """
    factors = _checks.whole(factors, "factors")
    compact = is_compact(kind, factors)
    _checks.whole(factors, "factors", at_most=MAX_COMPACT_FACTORS if compact else MAX_FACTORS)
    centre_points = _checks.whole(centre_points, "centre_points", at_least=2, at_most=10_000)
    full = kind == "full"
    if full and factors > MAX_FULL_FACTORS:
        message = "A full design in {k} parameters has {corners:,} corners. Use {option}."
        option = Option("design", "fractional")
        raise InputError(Note("full_design", message, k=factors, corners=2**factors, option=option))
    fraction = resolution_four if compact else resolution_five
    columns = [2**i for i in range(factors)] if full else fraction(factors)
    return CompositeDesign(factorial_points(columns), centre_points)


def is_compact(kind: str, factors: int) -> bool:
    auto = _checks.choice(kind, "design", KINDS) == "auto"
    return kind == "compact" or (auto and factors > AUTO_FRACTIONAL)
