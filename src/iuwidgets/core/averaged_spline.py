"""The default spline: the mean of a fit that can be sharp and a fit that is smooth in logarithm.

Either alone has rates that it fits badly. Their errors partly cancel, and the gap between them
shows how much the answer depends on the kind of smoothness that was assumed.
"""

import numpy as np
from scipy.special import expit

from .adaptive_penalty import AdaptivePenalty
from .bsplines import Basis
from .log_smoother import log_smoother
from .penalised_likelihood import Likelihood, maximise, sensitivity
from .piecewise import ratio
from .types import Array

# Akaike's weights would nearly always pick one fit, and lose the cancelling of their errors.
# Dividing the lead in log-likelihood by this lets both count unless one is far better.
_TEMPERING = 8
_ENOUGH = 1e-2  # a gain in log-likelihood at which Newton's method may stop: far below the noise
_JUMP = 8  # the fourth difference of coefficients that alternate about the curve by ±½
_RINGING = [0.2, 0.5, 1, 0.5, 0.2]  # the variance that a jump leaves at the knots around it
_BLENDING = 2  # the curve averages neighbouring coefficients, which about halves their variance


class AveragedSpline:
    """Both fits to counts with means `design @ c`, whose variance is `dispersion` times that."""

    def __init__(self, basis: Basis, design: Array, counts: Array, dispersion: float) -> None:
        self.basis, self.design, self.counts, self.dispersion = basis, design, counts, dispersion
        self.smooth = log_smoother(basis, design, counts, dispersion)
        self.penalty = AdaptivePenalty(basis, design, counts, dispersion, pilot=self.smooth[0])

    def fit(self, likelihood: Likelihood, penalty: float) -> tuple[Array, Array, Array]:
        """The coefficients, their J⁻¹, and the covariance of their bias, which the band adds.

        The weights are Akaike's (Buckland et al. 1997), tempered. The smooth fit has no θ, and
        fades out as θ leaves the best one.
        """
        (smooth, smooth_inverse, smooth_bias), root = self.smooth, self.penalty.root(penalty)
        smooth = likelihood.rescaled(smooth)
        sharp = maximise(likelihood, root, smooth, tolerance=_ENOUGH)
        information = likelihood.information(sharp)
        sharp_inverse = sensitivity(sharp, information, root, likelihood.scale)
        sharp, shrinkage = likelihood.rescaled(sharp), sharp_inverse @ root.T

        lead = (likelihood(smooth) - likelihood(sharp)) / self.dispersion
        lead -= np.sum((smooth_inverse - sharp_inverse) * information)
        closeness = min(penalty, self.penalty.best) / max(penalty, self.penalty.best)
        weight = closeness * expit(lead / _TEMPERING)
        c = weight * smooth + (1 - weight) * sharp

        # One prior's allowance, φJ⁻¹R′RJ⁻¹, is too small alone, because the same data chose it.
        gap, detail = sharp - smooth, unresolved(c, self.design, self.counts, self.basis.cyclic)
        further = smooth_bias + np.outer(gap, gap) / 2 + np.diag(detail)
        bias = self.dispersion * shrinkage @ shrinkage.T + closeness * further
        return c, weight * smooth_inverse + (1 - weight) * sharp_inverse, bias


def unresolved(c: Array, design: Array, counts: Array, cyclic: bool) -> Array:
    """A variance for each coefficient, for detail finer than the knots, such as doors opening.

    A cubic spline's error goes as its coefficients' fourth differences (de Boor 2001), and rings
    on for about two knots each side of a jump. It cannot be more than the residuals there show.
    """
    fourth = np.diff(np.pad(c, 4, mode="wrap"), 4) if cyclic else np.pad(np.diff(c, 4), 4)
    ringing = np.convolve((fourth / _JUMP) ** 2, _RINGING, "valid")
    residuals = (counts - design @ c) / design.sum(axis=1)
    return np.minimum(ringing, _BLENDING * ratio(residuals**2 @ design, design.sum(axis=0)))
