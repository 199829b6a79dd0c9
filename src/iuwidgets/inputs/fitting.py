"""What the rate estimators share: checks, notes, and the choice of covariance."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..core import piecewise
from ..core.penalised_likelihood import Likelihood, sandwich
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import breakpoints, clock, watching
from .poisson import check_poisson

MAX_PARAMETERS = 2016  # five-minute intervals for a week


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {_checks.shown(value)}.")
    return bool(value)


def per_interval(rates: ArrayLike, name: str, edges: Array) -> Array:
    rates = _checks.array(rates, name, negative=False)
    if len(rates) != len(edges) - 1:
        raise InputError(
            f"{name} needs one value for each of the {len(edges) - 1} intervals between the "
            f"edges, not {len(rates)}."
        )
    return rates


class Fitting:
    """One fit under way: its data, its `kind` of covariance, and the notes so far."""

    def __init__(self, data: ArrivalData, covariance: str) -> None:
        _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
        _checks.choice(covariance, "covariance", ("auto", "poisson", "robust"))
        if covariance == "robust" and data.n_periods == 1:
            raise InputError(
                "The robust covariance compares periods, so it needs at least two. "
                'Use covariance="poisson".'
            )
        self.data, self.asked, self.kind = data, covariance, covariance
        self.notes: list[str] = []
        if data.total == 0:
            self.notes.append(
                "There are no arrivals, so the rate is zero and its error is unknown."
            )
        if covariance == "auto":
            check = check_poisson(data)
            self.kind = "robust" if check.rejected else "poisson"
            if check.rejected:
                self.notes.append(check.verdict)
            elif data.n_periods == 1:
                self.notes.append(
                    "One period cannot test whether arrivals are Poisson; that is assumed."
                )
        if self.kind == "robust":
            self.notes.append(
                "The robust covariance takes its variability from the periods themselves. Arrivals "
                "simulated from this rate are still Poisson, which it cannot repair."
            )
            if (watching.watchers(data)[1] == 1).any():
                self.notes.append("Where only one period was watched, the variance is Poisson's.")

    def given_edges(self, edges: ArrayLike, at_most: int = MAX_PARAMETERS) -> Array:
        """The user's edges, checked against the data."""
        edges, total = _checks.edges(edges), self.data.total
        if len(edges) > at_most + 1:
            raise InputError(f"This fit takes at most {at_most:,} intervals. Give fewer edges.")
        if (edges[0], edges[-1]) == self.data.window:
            return edges
        counts, exposure = watching.tally(self.data, edges[[0, -1]])
        if not exposure.any():
            raise InputError(
                f"Nobody watched from {edges[0]:g} to {edges[-1]:g}, so there is no rate to fit. "
                "Give edges that take in some of the time that was observed."
            )
        if left_out := total - int(counts.sum()):
            self.notes.append(
                f"Arrivals outside the edges are left out: {left_out:,} of {total:,}."
            )
        return edges

    def given_or_equal_edges(
        self, edges: ArrayLike | None, pieces: int | None, at_most: int = MAX_PARAMETERS
    ) -> Array:
        if edges is not None and pieces is not None:
            raise InputError("Give edges or pieces, not both.")
        if edges is not None:
            return self.given_edges(edges, at_most)
        if pieces is not None:
            pieces = _checks.whole(pieces, "pieces", at_most=at_most)
        return breakpoints.equal_intervals(self.data, pieces, 96 * clock.days_spanned(self.data))

    def interval_rates(self, edges: Array) -> tuple[Array, Array]:
        """Each interval's rate, bridged if nobody watched it, and the covariance of those rates."""
        counts, exposure = watching.tally(self.data, edges)
        rates = piecewise.interval_rates(counts, exposure)
        matrix = piecewise.poisson_covariance(counts, exposure)
        if self.kind == "robust":
            matrix = piecewise.robust_covariance(counts, exposure, matrix)
        known, middles = exposure.sum(axis=0) > 0, (edges[:-1] + edges[1:]) / 2
        return piecewise.bridge(rates, known, middles), piecewise.bridge(matrix, known, middles)

    def sandwich(self, likelihood: Likelihood, c: Array, inverse: Array) -> tuple[Array, float]:
        """The covariance of a penalised fit from its J⁻¹, and its effective degrees of freedom."""
        filling = information = likelihood.information(c)
        if self.kind == "robust":
            filling = likelihood.robust_information(c, information)
        return sandwich(inverse, filling), max(float(np.sum(inverse * information)), 0)

    def details(self, window: Array, covariance: Array, **settings: Any) -> dict[str, Any]:
        """The keywords of `Rate`, for a fit from the first of the times in `window` to the last."""
        gaps = watching.unobserved(self.data, (window[0], window[-1]))
        if len(gaps):
            names = clock.interval_names(gaps.ravel(), self.data.unit, self.data.cycle)[::2]
            listed = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
            self.notes.append(
                f"Nobody watched {listed}, so the rate there is unknown. It is bridged from the "
                "rates beside it. A simulation across that time uses this guess, and no band or "
                "interval allows for its error."
            )
        return {
            "covariance": covariance,
            "data": self.data,
            "covariance_kind": self.kind,
            "notes": self.notes,
            "settings": {**settings, "covariance": self.asked},
        }
