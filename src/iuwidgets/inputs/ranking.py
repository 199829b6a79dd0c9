"""Which family fits a sample best, and whether that is good enough for a queue."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._notes import Note
from ..errors import InputError
from .distributions import Distribution, fit_distribution
from .families import NAMED
from .family import undefined
from .made_families import CATEGORICAL, EMPIRICAL

# With thousands of samples every test rejects, so a gap must be both large and beyond chance.
MEAN_GAP, SECOND_MOMENT_GAP, CDF_GAP = 0.02, 0.05, 0.05
_GRID = (np.arange(2000) + 0.5) / 2000


@dataclass(frozen=True)
class FamilyScore:
    """One row of a ranking. The errors are the fit's moments over the sample's, less 1.

    `distance` is the largest gap between their distribution functions, and `fault` says why the
    fit is not good enough, or is "". A figure that does not apply is NaN.
    """

    family: str
    log_likelihood: float = math.nan
    bic: float = math.nan
    mean_error: float = 0.0
    second_moment_error: float = 0.0
    distance: float = 0.0
    fault: str = ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FamilyRanking:
    """The families in order of fit, as `rank_families` returns them.

    Attributes
    ----------
    fits, rows
        Each family's `Distribution` and its scores, best first. The empirical distribution stands
        before the first family that is not good enough.
    good_enough
        Whether the best parametric family can stand in for the samples.
    verdict, notes
        That in a sentence, and any families that could not be fitted.

    Examples
    --------
    >>> ranking = iu.rank_families(np.random.default_rng(2).exponential(5, 300))
    >>> ranking.families[0], round(ranking.best.mean)
    ('exponential', 5)
    """

    fits: dict[str, Distribution]
    rows: tuple[FamilyScore, ...]
    good_enough: bool
    verdict: str
    notes: tuple[str, ...]

    @property
    def families(self) -> tuple[str, ...]:
        """The families' names, best first."""
        return tuple(self.fits)

    @property
    def best(self) -> Distribution:
        """The first of `fits`."""
        return self.fits[self.families[0]]

    def __repr__(self) -> str:
        least = min((row.bic for row in self.rows if not math.isnan(row.bic)), default=0)
        lines = [self.verdict, f"  {'Family':<12}{'BIC gap':>9}{'Mean':>9}{'2nd moment':>12}"]
        for row in self.rows:
            line = (
                f"  {row.family:<12}{row.bic - least:>9.1f}{row.mean_error:>+9.1%}"
                f"{row.second_moment_error:>+12.1%}  {row.fault}"
            )
            lines.append(line.replace("+nan%", "     ").replace("nan", "   ").rstrip())
        return "\n".join([*lines, *(f"  {note}" for note in self.notes)])


def rank_families(
    samples: ArrayLike,
    *,
    censored: ArrayLike | None = None,
    resolution: float | None = None,
    families: Iterable[str] | None = None,
) -> FamilyRanking:
    """Fit each family that could have given the samples, order them by BIC, and judge the best.

    Waits depend mostly on the mean and second moment of the service time. A family is good enough
    if those are within 2% and 5% of the sample's and its distribution function is within 0.05, or
    if the gaps are no more than chance would give (2.5 standard errors, and 1.25 / √n). A test
    alone would reject every family once there are thousands of samples. A family also fails if
    over 0.1% of its values are negative and none of the samples is.

    Parameters
    ----------
    samples, censored, resolution
        As in `fit_distribution`. Censored samples have no moments, so they are judged against
        their Kaplan–Meier curve alone.
    families
        The parametric families to try. By default text is categorical, and flags are Bernoulli.
        Other numbers get the five families of times; also the Poisson if they are whole; and also
        the beta if they lie between 0 and 1, with that range counted as one more parameter.

    Returns
    -------
    FamilyRanking
        Its `best` is always usable: it is the empirical distribution if no family is good enough.

    Examples
    --------
    >>> minutes = np.random.default_rng(1).lognormal(0.5, 0.8, 2000).round()  # synthetic
    >>> ranking = iu.rank_families(minutes, resolution=1)
    >>> ranking.best.family, ranking.good_enough
    ('lognormal', True)
    >>> iu.rank_families(np.random.default_rng(1).poisson(3, 200)).best.family
    'poisson'
    """
    if families is None:
        families = _candidates(samples, exact=censored is None and resolution is None)
    fits, refusals = {}, {}
    for family in (*([families] if isinstance(families, str) else families), EMPIRICAL):
        _checks.choice(family, "Each family", (*NAMED, CATEGORICAL, EMPIRICAL))
        try:
            fits[family] = fit_distribution(
                samples, family, censored=censored, resolution=resolution
            )
        except InputError as error:
            refusals[family] = error
    if not fits:
        raise next(iter(refusals.values()))
    rows = sorted((_score(fit) for fit in fits.values() if fit.names), key=lambda row: row.bic)
    if rows and rows[0].fault:  # On a few whole numbers, a density's likelihood is too high.
        rows.sort(key=lambda row: bool(row.fault) or not fits[row.family].discrete)
    good_enough = bool(rows) and not rows[0].fault
    if good_enough:
        verdict = f"The {rows[0].family} family fits best, and is good enough to simulate with."
    else:
        verdict = "No family is good enough"
        verdict += f": the best is the {rows[0].family}, and {rows[0].fault}." if rows else "."
        verdict += ' Use the family "empirical".' * (EMPIRICAL in fits)
    if EMPIRICAL in fits:
        place = next((i for i, row in enumerate(rows) if row.fault), len(rows))
        rows.insert(place, FamilyScore(EMPIRICAL))
    best = fits[rows[0].family]
    notes: list[str] = [
        Note("not fitted", "Not fitted, {name}: {why}", name=name, why=why)
        for name, why in refusals.items()
        if not best.is_text
    ]
    notes += best.cautions
    if (size := best.uncensored_size) < 30 and len(rows) > 2:
        notes.insert(0, f"With only {size} values, most families fit and the order is uncertain.")
    return FamilyRanking(
        fits={row.family: fits[row.family] for row in rows},
        rows=tuple(rows),
        good_enough=good_enough,
        verdict=verdict,
        notes=tuple(notes),
    )


def _candidates(samples: ArrayLike, exact: bool) -> list[str]:
    """The families of times, and any others whose values are like these."""
    try:
        x = _checks.array(samples, "samples")
    except InputError:
        text = np.iterable(samples) and all(isinstance(each, str) for each in samples)
        return [CATEGORICAL] if text else []
    found, flags, varies = [], np.asarray(samples).dtype == bool, (x != x[:1]).any()
    for name, family in NAMED.items():
        (low, high), whole = family.support, not (x % 1).any()
        inside = (low < x) & (x < high) if family.open_support else (low <= x) & (x <= high)
        suits = exact and inside.all() and family.whole == whole and family.score is not undefined
        if suits and family.whole and high < np.inf and (varies or flags):
            return [name]
        if (suits and varies) or family.log_survival is not undefined:
            found.append(name)
    return found


def _score(fit: Distribution) -> FamilyScore:
    likelihood, bounded = fit.log_likelihood, fit._family.support[1] < np.inf and not fit.discrete
    free = len(fit.theta) + bounded - (fit.categories is not None)
    bic = free * math.log(fit.uncensored_size) - 2 * likelihood
    if fit.categories is not None:
        return FamilyScore(fit.family, likelihood, bic)
    faults, errors = [], [math.nan, math.nan]
    if fit.censored is None:
        for power, name, allowed in (
            (1, "mean", MEAN_GAP),
            (2, "second moment", SECOND_MOMENT_GAP),
        ):
            error, chance = _moment_error(fit, power)
            errors[power - 1] = error
            if not abs(error) <= max(allowed, chance):
                faults.append(
                    f"its {name} is {abs(error):.0%} too {'low' if error < 0 else 'high'}"
                )
    gaps, sizes = _cdf_gaps(fit)
    if (gaps > np.maximum(CDF_GAP, 1.25 / np.sqrt(sizes))).any():
        faults.append(f"its distribution function is off by {gaps.max():.2f}")
    assert fit.samples is not None
    if fit.samples.min() >= 0 and fit.quantile(0.001) < 0:
        faults.append(f"{fit.cdf(0):.1%} of its values are negative")
    fault = faults[0] if faults else ""
    return FamilyScore(fit.family, likelihood, bic, errors[0], errors[1], float(gaps.max()), fault)


def _moment_error(fit: Distribution, power: int) -> tuple[float, float]:
    """The relative error of a moment, and 2.5 standard errors of the sample's."""
    assert fit.samples is not None
    observed, typical = fit.samples**power, fit.quantile(_GRID)
    with np.errstate(all="ignore"):
        moment = fit.mean if power == 1 else fit.variance + np.square(fit.mean)
        if step := fit.resolution:  # Compare like with like: what rounding would do to the fit.
            moment += np.mean((np.round(typical / step) * step) ** power - typical**power)
        scatter = max(observed.std(), np.std(typical**power)) / math.sqrt(len(observed))
        size = abs(observed).mean() or 1
        return float((moment - observed.mean()) / size), float(2.5 * scatter / size)


def _cdf_gaps(fit: Distribution) -> tuple[Array, Array]:
    """The gap at each of the sample's steps, and the observations behind it."""
    assert fit.samples is not None
    x, n = fit.samples, len(fit.samples)
    values, counts = np.unique(x if fit.censored is None else x[~fit.censored], return_counts=True)
    at_risk = n - np.searchsorted(np.sort(x), values)
    survival = np.append(1, np.cumprod(1 - counts / at_risk))
    half = (fit.resolution or fit.discrete) / 2
    before = abs(1 - survival[:-1] - fit.cdf(values - half))
    after = abs(1 - survival[1:] - fit.cdf(values + half))
    return np.maximum(before, after), at_risk / survival[:-1]
