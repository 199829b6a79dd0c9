"""Whether a variance and its shares can be trusted, or the response bends too much for them."""

import math

import numpy as np

from ..._checks import Array
from ...core.random_effects import random_effects
from ...models.runner import Runner
from ..directions import inputs_at, room
from .result import WIDELY, InputUncertainty, exceeds

SLIGHT = 0.1  # how far correlation may take a share outside 0 to 1
PROBED_FROM, PROBE_REPLICATIONS = 0.25, 100


def own_evidence(found: InputUncertainty, runner: Runner) -> str:
    """What one method's own runs show against a linear response, or ""."""
    shares = np.concatenate([[0], *found.shares.values()])
    if found._is_faint and found.method != "mean_variance":
        return ""
    if found.log_scale and found.variance - 2 * found.variance_error > found.estimate**2:
        return "the input s.d. is larger than the estimate itself"
    if found.bootstrap_outputs is not None:
        variance, error = random_effects(found.bootstrap_outputs)
        if exceeds(variance, error, found.variance, 0):
            return "its resamples vary far more than a straight line through them does"
    if shares.min() < -SLIGHT or shares.max() > 1 + SLIGHT:
        return "the shares fall outside 0–100%, as they also do if intervals offset each other"
    if found.gradient is not None and found.log_scale and found.sd > PROBED_FROM * found.estimate:
        return _probe(found, found.gradient, runner)
    return ""


def _probe(found: InputUncertainty, gradient: Array, runner: Runner) -> str:
    """Simulate two standard errors up the steepest slope, where a line predicts a rise of 2 s.d."""
    inputs, pulled = found.inputs, found.inputs.covariance @ gradient
    step = np.maximum(2 * pulled / math.sqrt(pulled @ gradient), -0.9 * room(inputs))
    points, n = [inputs, *inputs_at(inputs, [inputs.theta + step])], PROBE_REPLICATIONS
    # Its own seed leaves the caller's stream where it was.
    low, high = runner.run(points, n, "check of linearity", common=True, seed=0)
    rise = (high - low).mean() - 2 * (high - low).std() / math.sqrt(n)
    if rise > WIDELY * 2 * found.sd:
        return "two standard errors away, it has risen over twice as much as its slope predicts"
    return ""
