"""Which family fits a sample best, and whether that is good enough for a queue."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from ..errors import InputError
from .distributions import Distribution, fit_distribution
from .families import FAMILIES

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
    """The families in order of fit.

    Attributes
    ----------
    fits, rows
        Each family's `Distribution` and its scores, best first. The empirical distribution stands
        before the first family that is not good enough.
    good_enough
        Whether the best parametric family can stand in for the samples.
    """

    fits: dict[str, Distribution]
    rows: tuple[FamilyScore, ...]
    good_enough: bool
    verdict: str
    notes: tuple[str, ...]

    @property
    def families(self) -> tuple[str, ...]:
        return tuple(self.fits)

    @property
    def best(self) -> Distribution:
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
    samples: ArrayLike, *, censored: ArrayLike | None = None, resolution: float | None = None
) -> FamilyRanking:
    """Fit every family, order them by likelihood (BIC), and judge the best.

    Waits depend mostly on the mean and second moment of the service time. A family is good enough
    if those are within 2% and 5% of the sample's and its distribution function is within 0.05, or
    if the gaps are no more than chance would give. Censored samples have no moments, so they are
    judged against their Kaplan–Meier curve alone. The options are `fit_distribution`'s.
    """
    fits, refusals = {}, {}
    for family in (*FAMILIES, "empirical"):
        try:
            fits[family] = fit_distribution(
                samples, family, censored=censored, resolution=resolution
            )
        except InputError as error:
            refusals[family] = error
    if not fits:
        raise refusals["exponential"]
    rows = sorted((_score(fits[name]) for name in fits if name in FAMILIES), key=lambda r: r.bic)
    good_enough = bool(rows) and not rows[0].fault
    if good_enough:
        verdict = f"The {rows[0].family} family fits best, and is good enough to simulate with."
    else:
        verdict = "No family is good enough"
        verdict += f": the best is the {rows[0].family}, and {rows[0].fault}." if rows else "."
        verdict += ' Use the family "empirical".' * ("empirical" in fits)
    if "empirical" in fits:
        place = next((i for i, row in enumerate(rows) if row.fault), len(rows))
        rows.insert(place, FamilyScore("empirical"))
    notes = [f"Not fitted, {family}: {error}" for family, error in refusals.items()]
    if (size := fits[rows[0].family].uncensored_size) < 30:
        notes.insert(0, f"With only {size} values, most families fit and the order is uncertain.")
    return FamilyRanking(
        fits={row.family: fits[row.family] for row in rows},
        rows=tuple(rows),
        good_enough=good_enough,
        verdict=verdict,
        notes=tuple(notes),
    )


def _score(fit: Distribution) -> FamilyScore:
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
    if fit.samples.min() >= 0 and fit.cdf(0) > 0.001:
        faults.append(f"{fit.cdf(0):.1%} of its values are negative")
    likelihood = fit.log_likelihood
    bic = len(fit.theta) * math.log(fit.uncensored_size) - 2 * likelihood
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
        size = abs(observed).mean()
        return float((moment - observed.mean()) / size), float(2.5 * scatter / size)


def _cdf_gaps(fit: Distribution) -> tuple[Array, Array]:
    """The gap at each of the sample's steps, and the observations behind it."""
    assert fit.samples is not None
    x, n = fit.samples, len(fit.samples)
    values, counts = np.unique(x if fit.censored is None else x[~fit.censored], return_counts=True)
    at_risk = n - np.searchsorted(np.sort(x), values)
    survival = np.append(1, np.cumprod(1 - counts / at_risk))
    half = (fit.resolution or 0) / 2
    before = abs(1 - survival[:-1] - fit.cdf(values - half))
    after = abs(1 - survival[1:] - fit.cdf(values + half))
    return np.maximum(before, after), at_risk / survival[:-1]
