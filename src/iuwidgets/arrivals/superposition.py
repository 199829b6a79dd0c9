"""Superposition: a spline is a sum of B-splines, each far easier to majorise than the whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array, Seed
from ..core import cubics, thinning
from ..errors import InputError
from ..inputs.rate import Rate
from ._rates import breakpoints, checked
from .base_process import MOST_TRACED, BaseProcess, check_size, streams
from .inversion import invert
from .majorisers import Majoriser, majorise
from .thinning import ThinningTrace

_MOST_COMPONENTS = 1000
_LINES = 8


@dataclass(frozen=True, eq=False, repr=False)
class SuperpositionTrace(ThinningTrace):
    """One period of superposition, one B-spline after another and in order of time within each.

    Each height lies under the candidate's own component's majoriser, and was tested against that
    component. `majoriser` is the sum of them all, and `arrivals` is the merged stream.

    Attributes
    ----------
    component
        The index of each candidate's B-spline.
    components, majorisers
        Each scaled B-spline cₖBₖ(t) as a rate, and its majoriser.

    Examples
    --------
    >>> trace = iu.trace_superposition(iu.LinearRate([0, 5, 10], [2, 8, 4]), rng=1)
    >>> len(trace.components), float(sum(part(5) for part in trace.components))
    (3, 8.0)
    """

    component: NDArray[np.intp]
    components: tuple[Rate, ...]
    majorisers: tuple[Majoriser, ...]

    _title = "Superposition"


def trace_superposition(
    rate: Rate, *, majoriser: str = "linear", rng: Seed = None
) -> SuperpositionTrace:
    """Generate one period from a spline by superposition, and keep every candidate.

    Parameters
    ----------
    rate
        A sum of B-splines: a spline, linear or piecewise rate.
    majoriser
        What covers each B-spline: "linear", or "constant", which has 8/3 of a cubic one's area.
    rng
        A seed or a numpy `Generator`.

    Returns
    -------
    SuperpositionTrace
        Draw it with `plot`. A trace holds at most 2 million points.

    Examples
    --------
    >>> spline = iu.fit_spline(iu.generate(iu.true_rate("peak"), 10, rng=1), n_basis=12)
    >>> iu.trace_superposition(spline, rng=1).expected_efficiency > 0.9
    True
    """
    parts, majorisers = split(checked(rate), majoriser)
    check_size(sum(each.area for each in majorisers), "candidates for a trace", MOST_TRACED)
    t, heights, limits, part, _ = superpose(parts, majorisers, 1, BaseProcess(), streams(rng, 1)[0])
    total, kept = _total(majorisers, rate), heights < limits
    return SuperpositionTrace(rate, total, t, heights, limits, kept, part, parts, majorisers)


def superpose(
    parts: Sequence[Rate], above: Sequence[Majoriser], periods: int, base: BaseProcess, rng: Seed
) -> tuple[Array, Array, Array, NDArray[np.intp], NDArray[np.intp]]:
    """The candidates' times, heights, thresholds and components, and each period's count."""
    if base.variability != 1:
        raise InputError(
            'Superposition merges Poisson streams. For another variability use method="inversion".'
        )
    for_levels, for_heights = streams(rng, 2)
    areas = np.array([each.area for each in above])
    levels, counts = base.draw(areas.sum(), periods, for_levels)
    terms = [(partial(invert, m.inverse()), m, parts[k].polynomial) for k, m in enumerate(above)]
    return *thinning.superpose(levels, for_heights.random(len(levels)), areas, terms), counts


def split(rate: Rate, kind: object) -> tuple[tuple[Rate, ...], tuple[Majoriser, ...]]:
    kind = _checks.choice(kind, "For superposition, majoriser", ("linear", "constant"))
    if rate.method not in ("spline", "linear", "piecewise") or len(rate.theta) > _MOST_COMPONENTS:
        raise InputError(
            f"Superposition needs a sum of up to {_MOST_COMPONENTS:,} B-splines, such as "
            "fit_spline gives. For this rate use thinning or inversion."
        )
    parts = tuple(rate.at(alone) for alone in np.diag(rate.theta))
    return parts, tuple(_majorise_on_support(part, kind) for part in parts)


def _majorise_on_support(part: Rate, kind: str) -> Majoriser:
    knots = breakpoints(part)
    peaks = cubics.maximum(cubics.table(part.polynomial, knots), np.diff(knots))
    support = np.flatnonzero(peaks > 1e-14 * peaks.max())
    if len(support) == 0:
        return Majoriser(part.window, [0])
    first, last = support[0], support[-1] + 1
    if kind == "constant":
        heights = np.isin(np.arange(first, last), support) * peaks.max()
        return Majoriser(knots[first : last + 1], heights)
    cuts = np.linspace(knots[support], knots[support + 1], math.ceil(_LINES / len(support)) + 1)
    whole = majorise(part, "linear", pieces=np.union1d(cuts, part.window))
    a, b = np.searchsorted(whole.edges, knots[[first, last]])
    return Majoriser(whole.edges[a : b + 1], whole.starts[a:b], end_heights=whole.ends[a:b])


def _total(majorisers: tuple[Majoriser, ...], rate: Rate) -> Majoriser:
    edges = breakpoints(rate, *(each.edges for each in majorisers))
    lines = np.zeros((len(edges) - 1, 4))
    for each in majorisers:
        a, b = np.searchsorted(edges, each.edges[[0, -1]])
        lines[a:b] += each.lines(edges[a : b + 1])
    return Majoriser.from_lines(edges, lines)
