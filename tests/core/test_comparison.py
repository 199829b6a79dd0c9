import numpy as np
import pytest

from iuwidgets.core.comparison import critical_values, reach, steepest_step


@pytest.mark.parametrize(("k", "dunnett"), [(2, 1.645), (3, 1.916), (5, 2.160), (10, 2.417)])
@pytest.mark.parametrize("shared", [0, 50])
def test_critical_values_are_dunnetts_whatever_error_is_shared(k, dunnett, shared):
    found = critical_values(np.eye(k) + shared, 0.95, np.random.default_rng(0))
    # The 95% point of 20,000 draws has a standard error of at most 0.015.
    np.testing.assert_allclose(found, dunnett, atol=3.5 * 0.015)


def test_a_steepest_step_is_one_standard_error_long_and_moves_the_response_by_one():
    g, covariance = np.array([1.0, -2]), np.array([[2, 0.5], [0.5, 1]])
    step = steepest_step(g, covariance, 2)
    assert (g @ step, step @ np.linalg.solve(covariance, step)) == pytest.approx((2, 1))


def test_the_reach_of_a_line_an_exponential_and_a_bowl():
    z = np.arange(-2.0, 3)
    assert [reach(-3 * z, x) for x in (0.5, 1.96, 3)] == pytest.approx([1.5, 5.88, 9])
    assert (reach(np.expm1(z), 2), reach(-np.expm1(z), 2)) == pytest.approx(abs(np.expm1([2, -2])))
    assert (reach(z**2, 2), reach(-(z**2), 2)) == (4, 0)
