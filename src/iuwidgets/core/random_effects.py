"""Input variance by the bootstrap and a random-effects model (Nelson and Pei 2021, §7.2.2)."""

import math

from .types import Array


def random_effects(outputs: Array) -> tuple[float, float]:
    """σ²_I = (σ²_T − σ²_S)/n and its standard error, from bootstrap samples × n replications.

    It is the variance between the samples' means less their simulation noise, and may be negative.
    What a replication adds to every sample alike cancels, so they may share random numbers.
    """
    b, n = outputs.shape
    spare = max(n - 1, 1)  # One replication shows no noise, so none is taken off.
    centred = outputs - outputs.mean(axis=0)
    means = centred.mean(axis=1, keepdims=True)
    between = n * float((means**2).sum()) / (b - 1)
    within = float(((centred - means) ** 2).sum()) / ((b - 1) * spare)
    return (between - within) / n, math.sqrt(2 * (between**2 + within**2 / spare) / (b - 1)) / n


def without_noise(outputs: Array) -> Array:
    """The samples' means, drawn together until their variance is σ²_I.

    One standard error's worth of the noise is left in, so that doubt about σ²_I never narrows an
    interval.
    """
    means, (variance, error) = outputs.mean(axis=1), random_effects(outputs)
    real = min((max(variance, 0) + error) / (means.var(ddof=1) or 1), 1)
    return means.mean() + math.sqrt(real) * (means - means.mean())
