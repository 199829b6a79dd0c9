"""How long a queue remembers, and so how long it must run before a period is typical."""

import numpy as np

from .types import Array


def memory(work: Array, variance: Array, capacity: Array, day_variance: float, z: float) -> float:
    """The periods beyond which the past is unlikely to have left a backlog.

    The backlog now is the greatest excess of work over capacity in any stretch that ends now
    (Loynes 1962). This is the longest stretch whose mean excess is within z standard deviations
    of zero. The arrays cover equal steps of one period, and a factor with mean 1 and variance
    `day_variance` scales each period's work.
    """
    excess = np.cumsum((work - capacity)[::-1])
    spread = z**2 * (np.cumsum(variance[::-1]) + day_variance * np.cumsum(work[::-1]) ** 2)
    spare, noise = -excess[-1], spread[-1]
    if spare <= 0:
        return np.inf
    # With k more whole periods, the limit solves (k spare − excess)² = k noise + spread.
    discriminant = noise**2 + 4 * spare * (excess * noise + spare * spread)
    k = (2 * excess * spare + noise + np.sqrt(discriminant.clip(min=0))) / (2 * spare**2)
    stretches = np.floor(k) + np.arange(1, len(work) + 1) / len(work)
    return float(stretches[(discriminant > 0) & (k >= 0)].max(initial=0)) + 1 / len(work)
