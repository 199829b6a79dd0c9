"""What the rate estimators share: checking the data, and the Poisson or robust covariance."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..core import piecewise
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import breakpoints, clock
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


def covariance_kind(data: ArrivalData, covariance: str) -> tuple[str, list[str]]:
    """Settle "auto" as "poisson" or "robust", with notes on the choice and on the data."""
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    _checks.choice(covariance, "covariance", ("auto", "poisson", "robust"))
    if covariance == "robust" and data.n_periods == 1:
        raise InputError(
            "The robust covariance compares periods, so it needs at least two. "
            'Use covariance="poisson".'
        )
    notes = []
    if data.total == 0:
        notes.append("There are no arrivals, so the rate is zero and its error is unknown.")
    if covariance == "auto":
        check = check_poisson(data)
        covariance = "robust" if check.rejected else "poisson"
        if check.rejected:
            notes.append(check.verdict)
        elif data.n_periods == 1:
            notes.append("One period cannot test whether arrivals are Poisson; that is assumed.")
    if covariance == "robust":
        notes.append(
            "The robust covariance takes its variability from the periods themselves. Arrivals "
            "simulated from this rate are still Poisson, which it cannot repair."
        )
    return covariance, notes


def covariance_of_mean(per_period: Array) -> Array:
    """The robust covariance: that of the mean of independent rows, S / m."""
    centred = per_period - per_period.mean(axis=0)
    return centred.T @ centred / (len(centred) * (len(centred) - 1))


def interval_rates(data: ArrivalData, edges: Array, kind: str) -> tuple[Array, Array]:
    """Each interval's rate, count / time watched, and the covariance of those rates."""
    counts, exposure = data.counts(edges).astype(float), data.exposure(edges)
    covariance = piecewise.poisson_covariance(counts, exposure)
    if kind == "robust":
        covariance = piecewise.robust_covariance(counts, exposure, covariance)
    return piecewise.interval_rates(counts, exposure), covariance


def given_edges(
    data: ArrivalData, edges: ArrayLike, notes: list[str], at_most: int = MAX_PARAMETERS
) -> Array:
    """The user's edges, checked against the data. Adds a note if they leave arrivals out."""
    edges = _checks.edges(edges)
    if len(edges) > at_most + 1:
        raise InputError(f"This fit takes at most {at_most:,} intervals. Give fewer edges.")
    left_out = data.total - int(data.counts(edges[[0, -1]]).sum())
    if left_out:
        notes.append(f"Arrivals outside the edges are left out: {left_out:,} of {data.total:,}.")
    return edges


def given_or_equal_edges(
    data: ArrivalData,
    edges: ArrayLike | None,
    pieces: int | None,
    notes: list[str],
    at_most: int = MAX_PARAMETERS,
) -> Array:
    if edges is not None and pieces is not None:
        raise InputError("Give edges or pieces, not both.")
    if edges is not None:
        return given_edges(data, edges, notes, at_most)
    if pieces is not None:
        pieces = _checks.whole(pieces, "pieces", at_most=at_most)
    return breakpoints.equal_intervals(data, pieces, 96 * clock.days_spanned(data))
