import numpy as np
import pytest
from scipy.interpolate import PPoly

from iuwidgets.core.cubics import area, maximum, table, value


def test_a_table_has_the_polynomials_values_areas_and_maxima():
    curve = PPoly(np.random.default_rng(1).normal(size=(4, 50)), np.arange(51.0) * 2)
    edges = np.union1d(curve.x, [0.3, 41.5])
    cubics, widths = table(curve, edges), np.diff(edges)
    assert value(cubics, widths / 3) == pytest.approx(curve(edges[:-1] + widths / 3))
    assert area(cubics, widths) == pytest.approx(np.diff(curve.antiderivative()(edges)))
    grid = np.linspace(edges[:-1], edges[1:] - 1e-9, 3000)
    assert maximum(cubics, widths) == pytest.approx(curve(grid).max(axis=0), abs=1e-5)
