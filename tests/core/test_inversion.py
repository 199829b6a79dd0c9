import numpy as np
import pytest

from iuwidgets.core.inversion import inverse


@pytest.mark.parametrize("power", [0, 1, 2, 3])
def test_a_power_of_time_is_inverted_by_a_root_and_a_gap_is_passed_over(power):
    cubics = np.outer([1, 0, 1], np.eye(4)[power] * (power + 1))
    levels = np.array([1e-6, 0.3, 0.999, 1.001, 1.5])
    expected = (levels % 1) ** (1 / (power + 1)) + 5 * (levels > 1)
    assert inverse(np.array([0.0, 1, 5, 6]), cubics)(levels) == pytest.approx(expected)
