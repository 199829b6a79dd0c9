import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline

from iuwidgets.core.bsplines import cubic_basis, linear_basis

T = np.linspace(2, 9, 57)


@pytest.mark.parametrize("cyclic", [False, True])
def test_they_add_up_to_one(cyclic):
    for basis in cubic_basis((2, 9), 10, cyclic), linear_basis(np.array([2, 3, 7.5, 9]), cyclic):
        assert_allclose(basis.values(T).sum(axis=1), 1)
        assert_allclose(basis.integrals(T[::8]).sum(axis=1), 1)


def test_a_cubic_b_spline_has_the_textbook_values_and_curvature():
    basis, c = cubic_basis((2, 9), 10, False), np.random.default_rng(0).random(10)
    assert_allclose(basis.values(np.array([4.0])).toarray()[0, 2:5], [1 / 6, 2 / 3, 1 / 6])
    assert_allclose(basis.differences(2) @ c, BSpline(basis.knots, c, 3)(basis.breaks, 2))


def test_integrals_are_exact():
    basis, edges = cubic_basis((2, 9), 10, False), np.array([2, 2.3, 6.71, 9])
    exact = np.diff(BSpline(basis.knots, np.eye(10), 3).antiderivative()(edges), axis=0)
    assert_allclose(basis.integrals(edges).toarray(), exact, atol=1e-14)
