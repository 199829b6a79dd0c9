import numpy as np
from numpy.testing import assert_allclose

from iuwidgets.core.cumulative_rate import pooled_cumulative


def test_the_example_of_nelson_and_pei():
    heights = pooled_cumulative(np.array([1.2, 4.1, 2.4]), 5, np.array([0, 0.6, 1.2, 2.4, 4.1, 5]))
    assert_allclose(heights / 2, np.array([0, 0.5, 1, 2, 3, 4]) * 3 / 8)


def test_tied_arrivals_share_a_knot_half_way_up():
    assert_allclose(pooled_cumulative(np.full(3, 2.0), 5, np.array([2.0, 5])), [1.5, 3])
