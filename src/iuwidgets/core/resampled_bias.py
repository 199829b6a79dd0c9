"""The jackknife and bootstrap estimates of bias (Morgan 2018, §2.3.2).

Both read outputs of inputs × replications, whose first row is at the fitted inputs.
"""

import math
from collections.abc import Sequence

import numpy as np

from .bias import contrast
from .types import Array


def jackknife(outputs: Array, sizes: Sequence[int], common: bool) -> tuple[float, float, float]:
    """(m − 1) × (mean leave-one-out response − the response), added over inputs of these sizes.

    It comes with its standard error and their degrees of freedom, as from `contrast`.
    """
    weights = np.repeat([(m - 1) / m for m in sizes], sizes)
    return contrast(np.r_[-weights.sum(), weights], outputs, common)


def bootstrap(outputs: Array, common: bool) -> tuple[float, float, float]:
    """The mean response over bootstrap inputs less the response, likewise."""
    means, (b, n) = outputs[1:].mean(axis=1), outputs[1:].shape
    shared = outputs[0] - outputs[1:].mean(axis=0) if common else outputs[0]
    error = math.sqrt(means.var(ddof=1) / b + shared.var(ddof=1) / n)
    return float(means.mean() - outputs[0].mean()), error, min(b, n) - 1
