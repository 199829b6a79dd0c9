import numpy as np
import pytest

from iuwidgets.core.intervals import log_interval, satterthwaite, t_interval


def test_t_limits_are_the_tabulated_ones():
    assert t_interval(1, 2, 10, 0.95) == pytest.approx((1 - 4.456, 1 + 4.456), abs=1e-3)


def test_a_log_interval_is_symmetric_in_the_log_until_it_follows_the_tangent():
    assert np.log(log_interval(5, 2.5)) == pytest.approx(np.log(5) + np.array([-0.5, 0.5]))
    assert log_interval(1, 4)[1] == pytest.approx(3 * np.e**2)


def test_equal_variances_pool_their_freedom_and_a_known_one_adds_to_it():
    assert satterthwaite(2, np.ones(2), np.array([9, 9])) == pytest.approx(18)
    assert satterthwaite(2, np.ones(1), np.array([9])) == pytest.approx(36)
