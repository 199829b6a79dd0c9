import numpy as np
from numpy.testing import assert_allclose

from iuwidgets.core.quadratic_rate import quadratic_rate


def test_two_intervals_give_the_curve_worked_out_by_hand():
    # Level at both ends and smooth at 1, with means 2 and 6: 1 + 3t², and its mirror image.
    t, rate = np.linspace(0, 1, 11), quadratic_rate(np.arange(3.0), np.array([2.0, 6]), False)
    assert_allclose(rate(t), 1 + 3 * t**2)
    assert_allclose(rate(2 - t), 7 - 3 * t**2)


def test_keeps_its_means_and_its_sign_beside_empty_intervals():
    edges, means = np.array([0, 1, 3, 4, 4.5, 7]), np.array([0, 50, 1, 0, 80.0])
    for cyclic in False, True:
        rate = quadratic_rate(edges, means, cyclic)
        assert_allclose(np.diff(rate.antiderivative()(edges)), means * np.diff(edges), atol=1e-12)
        assert rate(np.linspace(0, 7, 7001)).min() > -1e-12
