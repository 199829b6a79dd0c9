"""The spline's published penalty, ½θ∫λ″², with θ chosen by RIC (Morgan 2018, §5.3.3)."""

import numpy as np

from .bsplines import Basis
from .penalised_likelihood import Likelihood, maximise, sensitivity
from .types import Array


class RicPenalty:
    """The penalty for cubic B-splines on equally spaced knots."""

    def __init__(self, likelihood: Likelihood, basis: Basis) -> None:
        self.likelihood, self.latest = likelihood, likelihood.flat
        self.spans, spacing = len(basis.breaks) - 1, basis.knots[1] - basis.knots[0]
        self.unit = likelihood.scale * spacing**3  # a θ that smooths over about one knot span
        # λ″ is straight between knots, so over a span ∫λ″² = width × (mean² + change² / 12).
        curvature = basis.differences(2) / spacing**2
        mean, change = (curvature[1:] + curvature[:-1]) / 2, np.diff(curvature, axis=0)
        self.roughness = np.sqrt(spacing) * np.vstack([mean, change / np.sqrt(12)])

    def root(self, penalty: float) -> Array:
        """R, such that ‖Rc‖² = θ∫λ″². Past a straight line, more would only swamp l in rounding."""
        return np.sqrt(min(penalty, 1e11 * self.unit)) * self.roughness

    def criterion(self, penalty: float) -> float:
        """RIC = −2l + 2 tr(I J⁻¹), with I from the periods' scores, or observed if there is one."""
        likelihood, root = self.likelihood, self.root(penalty)
        # Newton's method converges quadratically, so the error left is far below this tolerance.
        c = self.latest = maximise(likelihood, root, self.latest, tolerance=1e-2)
        information = variability = likelihood.information(c)
        if (m := len(likelihood.exposure)) > 1:
            variability = likelihood.robust_information(c, information) * (m - 1) / m
        inverse = sensitivity(c, information, root, likelihood.scale)
        return -2 * likelihood(c) + 2 * float(np.sum(variability * inverse))

    def curve(self, per_decade: int) -> tuple[Array, Array]:
        """Penalties from hardly any smoothing to a straight line, and RIC at each."""
        powers = np.arange(-3 * per_decade, np.ceil((4 * np.log10(self.spans) + 1) * per_decade))
        penalties = self.unit * 10 ** (powers / per_decade)
        return penalties, np.array([self.criterion(each) for each in penalties[::-1]])[::-1]

    def best(self) -> float:
        """Scan, as RIC can have several minima, and then refine. A tie goes to the smoother fit."""
        penalties, values = self.curve(per_decade=2)
        lowest = np.flatnonzero(values <= values.min() + 1e-6)[-1]
        least, penalty = values[lowest], penalties[lowest]
        if 0 < lowest < len(values) - 1:
            for step in 10 ** (0.5 ** np.arange(2, 5)):
                beside = [(self.criterion(each), each) for each in (penalty / step, penalty * step)]
                least, penalty = min((least, penalty), *beside)
        return float(penalty)
