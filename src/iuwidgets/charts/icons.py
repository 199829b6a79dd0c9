"""Outlines of things, within a square from −1 to 1. A hole runs against its outline."""

import numpy as np

from .._checks import Array


def _arc(x: float, y: float, across: float, up: float, start: float, end: float) -> Array:
    """Part of an ellipse, between two shares of a turn."""
    angles = 2 * np.pi * np.linspace(start, end, round(16 * abs(end - start)) + 1)
    return np.c_[x + across * np.cos(angles), y + up * np.sin(angles)]


def _outline(x: list[float], y: list[float]) -> Array:
    return np.c_[x, y] / 10


ICONS = {
    "car": [
        _outline([-10, 10, 10, 9, 6, 3.2, -6, -8.6, -10], [-3, -3, 0, 1.2, 2, 6, 6, 1.8, 1]),
        _outline([-6.5, -5, -2.2, -2.2], [2, 4.8, 4.8, 2]),
        _outline([-1, -1, 2.4, 4.3], [2, 4.8, 4.8, 2]),
        _arc(-0.52, -0.34, 0.24, 0.24, 0, 1),
        _arc(0.54, -0.34, 0.24, 0.24, 0, 1),
    ],
    "person": [_arc(0, 0.54, 0.44, 0.44, 0, 1), _arc(0, -1, 0.8, 1, 0, 0.5)],
}
