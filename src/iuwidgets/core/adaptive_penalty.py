"""A spline penalty that adapts to the data, so that a peak does not make the whole fit rough.

A quadratic penalty is a normal prior on the curvature λ″, and the published one gives λ″ the same
variance at all times. Here the prior has two parts, both weighed by marginal likelihood:

- a background, ½θ∫(u² + ℓ²u′²) with u = λ″ / level^p, which bends gradually, and least where a
  pilot fit is low;
- features, which are bumps, steps and waves of any place and width. Each is let through as far as
  the data support it, in the manner of sparse Bayesian learning (Tipping and Faul 2003).
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import null_space, solve_triangular

from .bsplines import Basis
from .marginal_likelihood import chances, integrate_out, marginal_likelihood
from .types import Array

# The prior. No theory fixes these values: they were chosen on synthetic rates and judged on others.
_MEMORY = 0.1  # ℓ, as a share of the window: a bend of the background lasts a few hours of a day
_LEVEL_POWER = 0.6  # p: at 0 quiet hours may bend as much as busy ones, and at 1 in proportion
_LEAST_LEVEL = 0.02  # of the mean rate, so that no time is taken as certainly empty
_FEATURE_ODDS = 0.75  # on there being one more feature; below 1, so that the data must ask for it
_MOST_FEATURES = 8  # a day seldom has more, and each costs a search over all the shapes
_NARROWEST_BUMP = 0.6  # a standard deviation in knot spans: about that of one cubic B-spline
_FEWEST_BUMPS = 7  # of the widest kind that fit in the window; the background draws wider ones
_MOST_CYCLES = 7  # of a wave in the window, so that a week can have a daily cycle
_STEP_OR_WAVE_ODDS = 2  # against the bumps of one width, since bumps come in many widths

# The search for θ, in multiples of one that smooths over about a knot span.
_LOOSEST = 1e-3  # hardly any smoothing
_STRAIGHT = 10  # times spans⁴, as the width that is smoothed over grows with the fourth root of θ
_FEATURELESS = 1e4  # times the best θ, which leaves the features 1% of their height
_COARSE, _FINE = 2, 24  # values of θ in a decade: while features are added, and for the final one

# Guards against rounding, which do not shape the fit.
_NO_PENALTY = 1e-20  # a θ below this is taken as 0
_STIFFEST = 1e11  # a larger θ would swamp the likelihood
_TIE = 1e-6  # log marginal likelihoods that differ by less are equal
_JITTER = 1e-13  # of a matrix's trace, added to its diagonal to keep it positive definite


class AdaptivePenalty:
    """The penalty for counts with means `design @ c`, taken as normal about a `pilot` fit.

    `background` and `features` are the prior covariances of λ″ at the knots, and `best` is the θ
    with the greatest marginal likelihood.
    """

    def __init__(
        self, basis: Basis, design: Array, counts: Array, dispersion: float, pilot: Array
    ) -> None:
        self.spans, self.spacing = len(basis.breaks) - 1, basis.knots[1] - basis.knots[0]
        one_arrival = self.spans / design.sum()  # in a knot span, as a rate
        mean = max(counts.sum(), 1) / design.sum()
        self.unit = self.spacing**3 / (mean * one_arrival)  # a θ that smooths over about a span
        differences, sums, lines = _second_differences(basis.size, basis.cyclic)
        self.curvature = differences / self.spacing**2

        knots = slice(None) if basis.cyclic else slice(1, -1)
        pilot = pilot + one_arrival + _LEAST_LEVEL * mean
        level = (pilot[knots] / mean) ** _LEVEL_POWER
        background = np.exp(-basis.distances()[knots, knots] / _MEMORY) * np.outer(level, level)
        if basis.cyclic:  # given that the curvatures add up to zero, which makes one redundant
            total = background.sum(axis=1)
            background = (background - np.outer(total, total) / total.sum())[1:, 1:]
        self.background = background / (2 * _MEMORY * self.spans * self.spacing)

        # A straight line costs nothing, so only what it leaves of the counts tells of λ″.
        errors = np.sqrt(design @ pilot)[:, None]
        table = (
            np.column_stack([design @ sums * self.spacing**2, counts / dispersion**0.5]) / errors
        )
        lines = np.linalg.qr(design @ lines / errors)[0]
        table -= lines @ (lines.T @ table)
        self.information, self.score = table[:, :-1].T @ table[:, :-1], table[:, -1] @ table[:, :-1]

        shapes, prior = _feature_shapes(self.spans, basis.cyclic)
        self.features, self.best = self._learn(
            self.curvature @ shapes * mean / dispersion**0.5, prior
        )

    def root(self, penalty: float) -> Array:
        """R, such that the penalty is ½‖Rc‖²."""
        if penalty <= _NO_PENALTY * self.unit:
            return np.zeros_like(self.curvature)
        stiffest = _STIFFEST * self.unit * self.spacing
        factor = _factor(self._prior(penalty), 1 / stiffest)
        return solve_triangular(factor, self.curvature, lower=True)

    def curve(self, per_decade: int) -> tuple[Array, Array]:
        """Penalties up to where features too are smoothed away, and −2 log marginal likelihood."""
        penalties = self._penalties(per_decade, reaching=_FEATURELESS * self.best)
        factors, once = (_factor(self._prior(each)) for each in penalties), np.ones(1)
        logs = [marginal_likelihood(self.information, self.score, f, once)[0] for f in factors]
        return penalties, -2 * np.concatenate(logs)

    def _prior(self, penalty: float) -> Array:
        """A θ above the best one shrinks the features too, and ends in a straight line."""
        return self.background / penalty + self.features * min(1, self.best / penalty)

    def _penalties(self, per_decade: int, reaching: float = 0) -> Array:
        """From hardly any smoothing to a straight background."""
        lowest = _LOOSEST / (1 + 2 * _MEMORY * self.spans) ** 2
        highest = _STRAIGHT * self.spans**4 + reaching / self.unit
        steps = np.arange(*np.ceil(np.log10([lowest, highest]) * per_decade))
        return self.unit * 10 ** (steps / per_decade)

    def _learn(self, shapes: Array, prior: Array) -> tuple[Array, float]:
        """Add one feature at a time, averaged over where it may be, while one more is likely."""
        factor, features = _factor(self.background), np.zeros_like(self.background)
        information, score, scales = self.information, self.score, 1 / self._penalties(_COARSE)
        for _ in range(_MOST_FEATURES):
            without, axes, variances = marginal_likelihood(information, score, factor, scales)
            # A new feature never calls for much less smoothing, so skip θ over a decade lower.
            smoother = slice(max(int(without.argmax()) - _COARSE, 0), None)
            without, variances = without[smoother], variances[smoother]

            # For each θ (rows) and shape (columns): the posterior of a height that was N(0, 1).
            informed = information @ shapes
            overlap = axes.T @ informed
            precision = 1 + np.maximum(
                np.sum(shapes * informed, axis=0) - variances @ overlap**2, 0
            )
            height = (score @ shapes - variances * (score @ axes) @ overlap) / precision
            odds = (precision * height**2 - np.log(precision)) / 2 + np.log(_FEATURE_ODDS * prior)
            chance = chances(np.column_stack([without, without[:, None] + odds]))[:, 1:]

            # The second factor of the chance holds back a feature that is probably noise.
            sizes = np.sum(chance * (height**2 + 1 / precision), axis=0) * chance.sum()
            features += (shapes * sizes) @ shapes.T
            information, score = integrate_out(self.information, self.score, features)
            if chance.sum() < 1 / 2:  # that feature was more likely absent than present
                break
        penalties = self._penalties(_FINE)
        logs = marginal_likelihood(information, score, factor, 1 / penalties)[0]
        return features, float(penalties[logs >= logs.max() - _TIE][-1])  # the smoother of a tie


@lru_cache(maxsize=4)
def _second_differences(size: int, cyclic: bool) -> tuple[Array, Array, Array]:
    """The second-difference matrix, its pseudo-inverse, and its null space of straight lines."""
    around = np.eye(size)[np.arange(size + cyclic) % size]
    differences = np.diff(around, 2, axis=0)
    return differences, np.asarray(np.linalg.pinv(differences), float), null_space(differences)


@lru_cache(maxsize=4)
def _feature_shapes(spans: int, cyclic: bool) -> tuple[Array, Array]:
    """Coefficients (one column each) of features of height 1, and their prior chances."""
    places = np.arange(spans if cyclic else spans + 3)[:, None] - 1.0

    def offsets(step: float) -> Array:
        """Each coefficient's distance from centres that are `step` knot spans apart."""
        gaps = places - step * np.arange(int(spans / step) + 1)
        return (gaps + spans / 2) % spans - spans / 2 if cyclic else gaps

    doublings = np.log2(max(spans / _FEWEST_BUMPS, 1))
    widths = _NARROWEST_BUMP * np.sqrt(2) ** np.arange(int(2 * doublings) + 1)
    bumps = [np.exp(-0.5 * (offsets(w) / w) ** 2) for w in widths]
    # A cyclic rate must come back down after a step, which it does here gradually.
    steps = (offsets(0.5) + 0.5).clip(0, 1) - cyclic * offsets(0.5) / spans
    # Three phases, and three frequencies to each whole one, come close to any wave between them.
    parts = 1 if cyclic else 3
    angles = 2 * np.pi * places / spans * np.arange(parts, parts * _MOST_CYCLES + 1) / parts
    waves = np.hstack([np.cos(angles + phase) / 2 for phase in np.arange(3) * np.pi / 3])
    families = [
        *((each, 1) for each in bumps),
        (steps, _STEP_OR_WAVE_ODDS),
        (waves, _STEP_OR_WAVE_ODDS),
    ]
    prior = np.concatenate([np.full(f.shape[1], share / f.shape[1]) for f, share in families])
    return np.hstack([f for f, _ in families]), prior / prior.sum()


def _factor(matrix: Array, floor: float = 0) -> Array:
    """The Cholesky factor of matrix + floor × I, kept clear of rounding."""
    return np.linalg.cholesky(matrix + (floor + _JITTER * matrix.trace()) * np.eye(len(matrix)))
