"""A spline penalty that adapts to the data, so that a peak does not make the whole fit rough.

A quadratic penalty is a Gaussian prior on the curvature λ″, and the published one gives λ″ the same
variance at all times. Here the prior has two parts, both weighed by marginal likelihood:

- a background, ½θ∫(u² + ℓ²u′²) with u = λ″ / √level, which bends gradually, and least where a
  pilot fit is low;
- features, which are peaks, dips and steps of any place and width. Each is let through as far as
  the data support it, in the manner of sparse Bayesian learning (Tipping and Faul 2003).
"""

from functools import lru_cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import null_space, solve_triangular

from .bsplines import Basis
from .penalised_likelihood import Likelihood, maximise
from .types import Array

_MEMORY = 0.1  # ℓ, as a share of the window
_FEATURE_ODDS = 0.5  # the prior odds on there being one more feature
_MOST_FEATURES = 8


class AdaptivePenalty:
    """The adaptive penalty, and its criterion: −2 log marginal likelihood.

    The marginal likelihood is that of binned counts taken as normal, with the pilot fit's
    variance. The fit itself then maximises the Poisson likelihood under the chosen penalty.
    """

    def __init__(
        self, likelihood: Likelihood, basis: Basis, design: Array, counts: Array, dispersion: float
    ) -> None:
        self.likelihood, self.basis, self.dispersion = likelihood, basis, dispersion
        self.design, self.counts = design, counts
        self.spans, self.spacing = len(basis.breaks) - 1, basis.knots[1] - basis.knots[0]
        self.unit_penalty = likelihood.scale * self.spacing**3
        self.curvature = basis.differences(2) / self.spacing**2
        if basis.cyclic:
            # The last knot is the first, and the curvatures add up to zero: two are redundant.
            self.curvature = self.curvature[:-2]
        self.one_arrival = self.spans / likelihood.areas.sum()  # in a knot span, as a rate
        self.mean_rate = max(likelihood.total, 1) * self.one_arrival / self.spans

        # The pilot fit has no features and an even background.
        self._prepare(likelihood.flat)
        self.chosen = self._most_likely()
        self.latest = maximise(likelihood, self.root(self.chosen), tolerance=1e-2)
        self._prepare(self.latest)
        self._find_features()
        self.chosen = self._most_likely()

    def best(self) -> float:
        return self.chosen

    def root(self, penalty: float) -> Array:
        if penalty <= 1e-20 * self.unit_penalty:
            return np.zeros_like(self.curvature)
        prior = self.background / penalty + self.features * self._feature_share(penalty)
        floor = 1 / (1e11 * self.unit_penalty * self.spacing)
        return solve_triangular(_factor(prior, floor), self.curvature, lower=True)

    def criterion(self, penalty: float) -> float:
        variances, rotation, volume = self._rotate(self._feature_share(penalty))
        return float(_deviance(rotation @ self.signal, 1 + variances / penalty) + volume)

    def curve(self, per_decade: int) -> tuple[Array, Array]:
        """The criterion over the usual range, and on to where the features are smoothed away."""
        usual = self._penalties(per_decade)
        further = usual[-1] * 10 ** (np.arange(1, 5 * per_decade) / per_decade)
        penalties = np.concatenate([usual, further[further < 1e4 * self.chosen]])
        return penalties, np.array([self.criterion(each) for each in penalties])

    def _penalties(self, per_decade: int) -> Array:
        ends = -3 - 2 * np.log10(1 + 2 * _MEMORY * self.spans), 4 * np.log10(self.spans) + 1
        powers = np.arange(*np.ceil(np.multiply(ends, per_decade))) / per_decade
        return self.unit_penalty * 10**powers

    def _feature_share(self, penalty: float) -> float:
        """A penalty above the chosen one shrinks the features too, and ends in a straight line."""
        return min(1, self.chosen / penalty)

    def _prepare(self, pilot: Array) -> None:
        """Set the background, and reduce the counts to signal = response λ″ + unit noise."""
        breaks = self.basis.breaks
        gaps = np.abs(breaks[:, None] - breaks) / (breaks[-1] - breaks[0])
        if self.basis.cyclic:
            gaps = np.sin(np.pi * gaps) / np.pi
        near = np.exp(-0.5 * (gaps * self.spans / 2) ** 2)
        level = near @ (self.basis.values(breaks) @ pilot) / near.sum(axis=1) + self.one_arrival
        level = level / self.mean_rate + 0.02
        memory = _MEMORY * (breaks[-1] - breaks[0])
        background = np.exp(-gaps / _MEMORY) * np.sqrt(np.outer(level, level)) / (2 * memory)
        if self.basis.cyclic:
            sums = background[:-1, :-1].sum(axis=1)
            background = (background[:-1, :-1] - np.outer(sums, sums) / sums.sum())[:-1, :-1]
        self.background, self.features = background, np.zeros_like(background)

        # A straight line costs nothing, so its rows of the triangular form are dropped.
        lines = null_space(self.curvature)
        columns = self.design @ np.hstack([lines, np.linalg.pinv(self.curvature)])
        table = np.column_stack([columns, self.counts / np.sqrt(self.dispersion)])
        table /= np.sqrt(self.design @ (pilot + self.one_arrival))[:, None]
        triangle = np.asarray(np.linalg.qr(np.pad(table, ((0, 2), (0, 0))), mode="r"))
        reduced = triangle[lines.shape[1] :, lines.shape[1] :]
        self.response, self.signal = reduced[:, :-1], reduced[:, -1]
        self.feature_noise = np.zeros((len(reduced), len(reduced)))

    def _rotate(self, feature_share: float = 1) -> tuple[Array, Array, float]:
        """Coordinates in which the signal is independent, with variances 1 + v / θ.

        Returns v, the matrix that leads to them, and the log-determinant that it removes.
        """
        factor = _factor(feature_share * self.feature_noise, 1)
        whiten = solve_triangular(factor, np.eye(len(factor)), lower=True)
        axes, sizes, _ = np.linalg.svd(whiten @ self.response @ _factor(self.background, 0))
        variances = np.pad(sizes**2, (0, len(axes) - len(sizes)))
        return variances, axes.T @ whiten, 2 * float(np.log(factor.diagonal()).sum())

    def _most_likely(self) -> float:
        variances, rotation, _ = self._rotate()
        penalties = self._penalties(per_decade=24)
        deviances = _deviance(rotation @ self.signal, 1 + variances / penalties[:, None])
        return float(penalties[np.flatnonzero(deviances <= deviances.min() + 1e-6)[-1]])

    def _find_features(self) -> None:
        """Add one feature at a time, averaged over where it may be, while one more is likely."""
        shapes, prior = _feature_shapes(self.spans, self.basis.cyclic)
        bends = self.curvature @ shapes
        echoes = self.response @ bends
        height_variance = self.mean_rate**2 / self.dispersion
        penalties = self._penalties(per_decade=4)[:, None]
        for _ in range(_MOST_FEATURES):
            variances, rotation, _ = self._rotate()
            signal, echo = rotation @ self.signal, rotation @ echoes
            spread = 1 + variances / penalties

            # For every penalty (rows) and shape (columns): the height's posterior, and the odds.
            variance = 1 / (1 / height_variance + (1 / spread) @ echo**2)
            height = variance * ((signal / spread) @ echo)
            without = -0.5 * _deviance(signal, spread)
            log_factor = 0.5 * (height**2 / variance + np.log(variance / height_variance))
            with_one = without[:, None] + log_factor + np.log(_FEATURE_ODDS * prior)
            top = max(without.max(), with_one.max())
            chances = np.exp(with_one - top)
            chances /= chances.sum() + np.exp(without - top).sum()

            # The second factor of the chance holds back a feature that is probably noise.
            sizes = (chances * (height**2 + variance)).sum(axis=0) * chances.sum()
            self.features += (bends * sizes) @ bends.T
            self.feature_noise += (echoes * sizes) @ echoes.T
            if chances.sum() < 0.5:
                break


@lru_cache(maxsize=4)
def _feature_shapes(spans: int, cyclic: bool) -> tuple[Array, Array]:
    """Coefficients (one column each) of bumps and steps of height 1, and their prior chances."""
    bell = BSpline.basis_element(np.arange(-2, 3))

    def offsets(step: float) -> Array:
        gaps = (
            np.arange(spans if cyclic else spans + 3)[:, None] - 1 - np.arange(0, spans + 0.1, step)
        )
        return (gaps + spans / 2) % spans - spans / 2 if cyclic else gaps

    widths = 2 ** np.arange(0, np.log2(max(spans / 7, 1)) + 0.01, 0.5)
    families = [1.5 * bell((offsets(max(0.5, w / 4)) / w).clip(-2, 2)) for w in widths]
    # A cyclic rate must come back down after a step, which it does here gradually.
    gaps = offsets(0.5)
    drift = 0.5 + gaps / spans if cyclic else 0
    families.append((gaps + 0.5).clip(0, 1) - drift)
    prior = np.concatenate([np.full(each.shape[1], 1 / each.shape[1]) for each in families])
    return np.hstack(families), prior / prior.sum()


def _deviance(signal: Array, variances: Array) -> Array:
    return np.sum(signal**2 / variances + np.log(variances), axis=-1)


def _factor(matrix: Array, floor: float) -> Array:
    """The Cholesky factor of matrix + floor × I, kept clear of rounding."""
    return np.linalg.cholesky(matrix + (floor + 1e-13 * matrix.trace()) * np.eye(len(matrix)))
