"""A rate as a table of cubics: row j holds a, b, c, d of a + bx + cx² + dx³, x = t − edges[j]."""

import math

import numpy as np
from scipy.interpolate import PPoly

from .types import Array


def table(rate: PPoly, edges: Array) -> Array:
    """The rate's cubic on each piece. The edges must include its breakpoints."""
    cubics = np.zeros((len(edges) - 1, 4))
    if np.array_equal(rate.x, edges):
        cubics[:, : len(rate.c)] = rate.c[::-1].T
    else:
        for power in range(len(rate.c)):
            cubics[:, power] = rate(edges[:-1], power) / math.factorial(power)
    return cubics


def value(cubics: Array, x: Array) -> Array:
    a, b, c, d = cubics.T
    return a + x * (b + x * (c + x * d))


def area(cubics: Array, x: Array) -> Array:
    a, b, c, d = cubics.T
    return x * (a + x * (b / 2 + x * (c / 3 + x * d / 4)))


def maximum(cubics: Array, widths: Array) -> Array:
    """Each cubic's exact maximum, which lies at an end or where its slope is zero."""
    a = cubics[:, 0]
    if not cubics[:, 1:].any():
        return a.copy()
    with np.errstate(all="ignore"):
        b, c, d = cubics[:, 1:].T / np.abs(cubics[:, 1:]).max(axis=1)
        q = -(c + np.copysign(np.sqrt(c * c - 3 * b * d), c))
        turning = np.nan_to_num([q / (3 * d), b / q]).clip(0, widths)
    return np.max([a, value(cubics, widths), *value(cubics, turning)], axis=0)
