"""Check that observations are ones that a family can be fitted to."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array
from .._notes import Note, Option
from ..errors import InputError
from .family import Family, undefined
from .made_families import CATEGORICAL, EMPIRICAL, labels


def require_fit(family: Family) -> None:
    if family.score is undefined:
        example = f', as in Distribution("{family.name}", [{", ".join(family.names)}])'
        raise InputError(
            f"A {family.name} distribution is assumed, not fitted{example * bool(family.names)}. "
            "It takes no samples or sample_size. With data, see rank_families."
        )


def numbers(samples: Any, negative: bool = True) -> Array:
    if samples is None:
        none = "There are no samples. To read durations from a file, name them with {option}."
        raise InputError(Note("no service times", none, option=Option("duration")))
    return _checks.array(samples, "samples", negative=negative)


def checked_observations(
    samples: Any, family: Family, censored: ArrayLike | None, resolution: float | None
) -> tuple[Any, NDArray[np.bool_] | None, float | None]:
    """The samples, which of them are censored, and their resolution, checked for this family."""
    name, (low, high) = family.name, family.support
    if name != EMPIRICAL:
        require_fit(family)
    x = labels(samples, "samples") if name == CATEGORICAL else numbers(samples, low < 0)
    bounds = None if censored is None else _bounds(censored, len(x))
    if family.log_survival is undefined:
        if bounds is not None:
            raise InputError(
                f"Censored samples do not show their own tail, so they have no {name} fit. Fit a "
                "parametric family of times."
            )
        if resolution is not None and name != EMPIRICAL:
            raise InputError(f"resolution is for rounded times, not for the {name} family.")
    seen = x if bounds is None else x[~bounds]
    if len(seen) < (fewest := 1 if family.masses else len(family.names)):
        kind = "samples" if bounds is None else "samples that are not censored"
        raise InputError(f"The {name} family needs {fewest} or more {kind}, not {len(seen)}.")
    if resolution is not None:
        step = _checks.number(resolution, "resolution", above=0)
        return _checks.array(np.where(abs(x) < step / 2, 0, x), "samples"), bounds, step
    if family.open_support and not seen.all():
        zeros = (
            "{n:,} of the samples are zero, which a {name} distribution cannot give. Use the "
            'family "empirical", or {step} if they are rounded times.'
        )
        n, option = int((seen == 0).sum()), Option("resolution")
        raise InputError(Note("zeros", zeros, n=n, name=name, step=option))
    if name != CATEGORICAL:
        wrong = (x > high) | (x == high) & family.open_support | (x % 1 > 0) & family.whole
        if wrong.any():
            raise InputError(
                f"The samples hold {x[wrong][0]:g}, which a {name} distribution cannot give. Use "
                'another family, such as "empirical".'
            )
    return x, bounds, None


def _bounds(censored: ArrayLike, size: int) -> NDArray[np.bool_] | None:
    flags = _checks.array(censored, "censored")
    if len(flags) != size or not np.isin(flags, (0, 1)).all():
        raise InputError(f"censored needs True or False for each of the {size:,} samples.")
    return flags > 0 if flags.any() else None
