"""Compare rate estimators on real data, by how well they predict periods they have not seen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from .. import _checks
from .._checks import Array
from .._progress import Progress, reporting
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from . import watching
from .linear import fit_linear
from .piecewise import fit_piecewise
from .quadratic import fit_quadratic
from .rate import Rate, checked_rate
from .spline import fit_spline

_ESTIMATORS: dict[str, Callable[[ArrivalData], Rate]] = {
    "piecewise": fit_piecewise,
    "linear": fit_linear,
    "quadratic": fit_quadratic,
    "spline": fit_spline,
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HeldOutScores:
    """Each estimator's log-likelihood on held-out periods, above that of a constant rate.

    Attributes
    ----------
    names, per_period
        The estimators, and their scores in each period (estimators × periods). Higher is better.
    folds, notes
        The number of groups of periods that were held out in turn, and any caveats.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 50, rng=1)
    >>> iu.score_held_out(data, {"steps": iu.fit_piecewise}, folds=2).per_period.shape
    (1, 50)
    """

    names: tuple[str, ...]
    per_period: Array
    folds: int
    notes: tuple[str, ...] = ()

    @property
    def scores(self) -> Array:
        """Each estimator's mean score a period."""
        return self.per_period.mean(axis=1)

    @property
    def best(self) -> str:
        """The name of the estimator with the highest score."""
        return self.names[int(self.scores.argmax())]

    @property
    def shortfalls(self) -> Array:
        """How far each score falls short of the best."""
        return self.scores.max() - self.scores

    @property
    def standard_errors(self) -> Array:
        """The standard error of each shortfall."""
        gaps = self.per_period - self.per_period[self.scores.argmax()]
        return gaps.std(axis=1, ddof=1) / np.sqrt(gaps.shape[1])

    def __repr__(self) -> str:
        lines = [f"Held-out log-likelihood a period, above a constant rate ({self.folds} folds)"]
        for i in np.argsort(-self.scores, kind="stable"):
            gap = f"{self.shortfalls[i]:,.2f} ± {self.standard_errors[i]:,.2f} behind"
            standing = "best" if self.names[i] == self.best else gap
            lines.append(f"  {self.names[i]}: {self.scores[i]:,.2f} ({standing})")
        return "\n".join([*lines, *(f"  {note}" for note in self.notes)])


def score_held_out(
    data: ArrivalData,
    estimators: Mapping[str, Callable[[ArrivalData], Rate]] | None = None,
    *,
    folds: int = 5,
    progress: Progress = None,
) -> HeldOutScores:
    """Cross-validate rate estimators over periods, by the Poisson log-likelihood.

    Each fit is scored as if its data had held one more arrival, spread evenly over the window.
    An arrival where a fit is zero then costs it a large but finite amount. Only the time
    watched in both the held-out period and the fit's own is scored.

    Parameters
    ----------
    data
        Times or counts in two or more periods.
    estimators
        Names, each with a function from data to a rate, such as `lambda d: fit_piecewise(d,
        pieces=8)`. By default the piecewise, linear, quadratic and spline fits.
    folds
        The periods are split into this many runs of neighbours, each held out in turn.
    progress
        A function called with (fits done, fits in all), or True for a progress bar.

    Returns
    -------
    HeldOutScores
        Each estimator's score, and how far it is behind the best.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 50, rng=1)
    >>> estimators = {
    ...     "flat": lambda part: iu.fit_piecewise(part, [0, 8]),
    ...     "steps": lambda part: iu.fit_piecewise(part, [0, 4, 8]),
    ... }
    >>> iu.score_held_out(data, estimators).best
    'steps'
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    if data.n_periods < 2:
        raise InputError("Holding periods out needs at least two of them, and the data have one.")
    estimators = _ESTIMATORS if estimators is None else estimators
    if not (isinstance(estimators, Mapping) and estimators) or any(
        isinstance(each, Rate) or not callable(each) for each in estimators.values()
    ):
        raise InputError('estimators must name functions that fit, as in {"spline": fit_spline}.')
    folds = min(_checks.whole(folds, "folds", at_least=2), data.n_periods)
    periods = np.arange(data.n_periods)
    scores = np.empty((len(estimators), data.n_periods))
    jobs = list(product(np.array_split(periods, folds), enumerate(estimators.items())))
    with reporting(progress, "fits") as report:
        for done, (held, (row, (name, estimator))) in enumerate(jobs, start=1):
            seen, unseen = data.select(np.delete(periods, held)), data.select(held)
            rate = checked_rate(estimator(seen), f"What {name!r} returns")
            scores[row, held] = _gains(rate, seen, unseen)
            report(done, len(jobs))
    notes = ["With so few periods the standard errors are rough."] if data.n_periods < 10 else []
    return HeldOutScores(
        names=tuple(map(str, estimators)), per_period=scores, folds=folds, notes=tuple(notes)
    )


def _gains(rate: Rate, seen: ArrivalData, unseen: ArrivalData) -> Array:
    """Each unseen period's log-likelihood under the rate, less that under a constant."""
    cuts = seen.edges
    if cuts is None:
        cuts = np.union1d(watching.watchers(seen)[0], watching.watchers(unseen)[0])
    watched = seen.exposure(cuts).sum(axis=0)
    counts, exposure = (table * (watched > 0) for table in watching.tally(unseen, cuts))
    floor, constant = 1 / watched.sum(), (seen.total + 1) / watched.sum()
    means = np.diff(rate.integral(cuts)).clip(min=0) / np.diff(cuts) + floor
    logs = counts @ np.log(means / constant)
    for i, times in enumerate(unseen.times or ()):
        known = times[watching.watchers_at(seen, times) > 0]
        logs[i] = np.log((rate(known) + floor) / constant).sum()
    return logs - exposure @ (means - constant)
