import numpy as np
import pytest
from scipy.interpolate import PPoly

from iuwidgets.core.majorisers import excess, lines, steps

HILL = PPoly([[-1.0], [2], [0]], [0, 2])  # 2t − t²
EDGES = np.array([0, 0.5, 2])


def test_steps_are_the_maxima():
    assert steps(HILL, EDGES) == pytest.approx([0.75, 1])


def test_a_parabolas_chords_are_raised_by_a_quarter_of_their_width_squared():
    edges = np.linspace(0, 2, 5)
    starts, ends = lines(HILL, edges)
    assert np.append(starts, ends[-1]) == pytest.approx(HILL(edges) + 0.5**2 / 4)
    assert excess(HILL, edges, starts, ends)[1] == pytest.approx(0)


def test_steps_are_their_own_best_lines():
    stairs = PPoly([[1.0, 5]], EDGES)
    assert np.array_equal(lines(stairs, EDGES), [[1, 5], [1, 5]])
