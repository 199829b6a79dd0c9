"""Families that are made from something: a sample, a list of categories, or a SciPy object."""

from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from ..core.distribution_fits import tilt
from ..errors import InputError
from .families import rare
from .family import Family

EMPIRICAL, CATEGORICAL, SCIPY = "empirical", "categorical", "scipy.stats."
MOST_CATEGORIES, _MOST_VALUES = 1000, 2_000_000


def empirical(samples: Array) -> Family:
    """The observations themselves, each equally likely."""
    values, counts = np.unique(samples, return_counts=True)
    seen = {f"the value {x:g}": n for x, n in zip(values[:2], counts, strict=False)}
    if len(values) == 1:
        seen = {f"a value other than {values[0]:g}": 0}
    return Family(
        name=EMPIRICAL,
        support=(-inf, inf),
        masses=lambda: (values, counts),
        caution=lambda n, *theta: rare(seen, n) if len(values) <= 2 else "",
        recipe=(empirical, samples),
    )


def weighted(samples: Array) -> Family:
    """The observations, with the weights nearest to equal that give a mean and a variance.

    With two distinct values the mean settles the variance, and is the only parameter.
    """
    plain = empirical(samples)
    values, counts = plain.masses()  # type: ignore[misc]
    size, sd = min(len(values) - 1, 2), samples.std()
    units = sd ** np.arange(1, size + 1)

    def features(x: Array, *theta: float) -> Array:
        """Functions whose means are zero at these parameters, in standard units."""
        gaps = [x - theta[0], (x - theta[0]) ** 2 - theta[-1]]
        return np.column_stack(gaps[:size]) / units

    @lru_cache(maxsize=1)
    def masses(*theta: float) -> tuple[Array, Array]:
        if (weights := tilt(counts, features(values, *theta))) is None:
            wanted = " and a variance of ".join(f"{x:.4g}" for x in theta)
            raise InputError(f"No weights on the observations give them a mean of {wanted}.")
        return values, weights

    @lru_cache(maxsize=1)
    def spread(*theta: float) -> Array:
        table = features(values, *theta)
        return (table.T * masses(*theta)[1]) @ table

    return replace(
        plain,
        names=("mean", "variance")[:size],
        lower=(values[0], 0.0)[:size],
        upper=(values[-1], inf)[:size],
        masses=masses,
        scaled=lambda factor, *theta: theta * factor ** np.arange(1, size + 1),
        score=lambda x, *theta: (features(x, *theta) @ np.linalg.pinv(spread(*theta)) / units).T,
        covariance=lambda *theta: spread(*theta) * np.outer(units, units),
        bias=lambda n, *theta: [0.0, -theta[-1] / n][:size],
        recipe=(weighted, samples),
    )


def categorical(categories: Any) -> Family:
    """A probability for each category. They are divided by their sum, so any can move alone."""
    names = tuple(map(str, categories.tolist()))
    if not 0 < len(set(names)) == len(names) <= MOST_CATEGORIES:
        raise InputError(
            f"There must be 1 to {MOST_CATEGORIES:,} different categories, not "
            f'{_checks.shown(categories.tolist())}. For measurements use the family "empirical".'
        )
    by_value = np.argsort(categories)
    order = np.arange(len(names)) if categories.dtype.kind == "U" else by_value

    def places(x: Any) -> Any:
        if (unknown := ~np.isin(x, categories)).any():
            raise InputError(f"{_checks.shown(x[unknown][0])} is not one of the categories.")
        return by_value[np.searchsorted(categories[by_value], x)]

    def score(x: Any, *p: float) -> Array:
        chosen, weights = np.arange(len(p))[:, None] == places(x), np.array(p)[:, None]
        return (chosen / np.where(weights > 0, weights, 1) - 1 / sum(p)) * (weights > 0)

    def check(*p: float) -> None:
        if not any(p):
            raise InputError("The probabilities of the categories are all zero.")

    return Family(
        name=CATEGORICAL,
        names=names,
        on_limits=True,
        check=check,
        masses=lambda *p: (categories[order], np.array(p)[order]),
        estimate=lambda x: np.bincount(places(x), minlength=len(names)) / len(x),
        log_density=lambda x, *p: np.log(np.array(p)[places(x)] / sum(p)),
        score=score,
        covariance=lambda *p: np.diag(p) * sum(p) - np.outer(p, p),
        caution=lambda n, *p: rare({repr(x): n * q for x, q in zip(names, p, strict=True)}, n),
        recipe=(categorical, categories),
    )


def labels(values: Any, name: str) -> Any:
    """A read-only flat array of all text, all numbers or all flags."""
    listed = np.array(list(values) if isinstance(values, set | range) else values, dtype=object)
    text = [isinstance(each, str) for each in listed.ravel()]
    if listed.ndim != 1 or len(set(text)) > 1:
        raise InputError(
            f"{name} must be a flat list that is all text or all numbers, with none missing, not "
            f"{_checks.shown(listed.tolist())}."
        )
    result = np.array(listed.tolist())
    if not any(text):
        _checks.array(result, name)
    result.flags.writeable = False
    return result


def from_scipy(frozen: Any) -> Family:
    """A frozen `scipy.stats` distribution. It is given, so it needs no parameters here."""
    try:
        low, high = frozen.ppf([1e-13, 1 - 1e-13]).reshape(2)
        moments = float(frozen.mean()), float(frozen.var())
    except (TypeError, ValueError, AttributeError):
        low = high = np.nan
    if not low <= high:
        raise InputError(
            "A SciPy distribution needs one valid value for each of its parameters, as in "
            "scipy.stats.gamma(2, scale=3)."
        )
    family = Family(
        name=SCIPY + getattr(frozen, "dist", frozen).name,
        moments=lambda: moments,
        cdf=frozen.cdf,
        quantile=frozen.ppf,
        recipe=(from_scipy, frozen),
    )
    if not hasattr(frozen, "pmf"):
        return family
    values = np.arange(int(low), int(min(high, low + _MOST_VALUES)) + 1)
    if (weights := frozen.pmf(values)).sum() < 1 - 1e-9:
        raise InputError(
            f"A discrete SciPy distribution must lie on at most {_MOST_VALUES:,} neighbouring "
            'whole numbers. For other values use the family "categorical".'
        )
    return replace(family, masses=lambda: (values, weights))
