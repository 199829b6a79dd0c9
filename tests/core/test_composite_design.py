from itertools import combinations

import numpy as np
import pytest

from iuwidgets.core.composite_design import (
    axial_distance,
    composite_points,
    factorial_points,
    resolution_five,
)


def test_columns_are_those_of_sanchez_and_sanchez():
    assert resolution_five(12) == [1, 2, 4, 8, 15, 16, 32, 51, 64, 85, 106, 128]


@pytest.mark.parametrize(("k", "omega"), [(2, 1), (3, 1.215), (4, 1.414)])
def test_axial_distances_are_the_tabulated_orthogonal_ones(k, omega):
    full = factorial_points([2**i for i in range(k)])
    assert len(np.unique(full, axis=0)) == 2**k
    assert axial_distance(full, 1) == pytest.approx(omega, abs=1e-3)


@pytest.mark.parametrize("k", [1, 2, 5, 9, 13])
def test_every_term_of_a_quadratic_is_orthogonal_to_the_others(k):
    x = composite_points(factorial_points(resolution_five(k)), 7)
    crossed = [x[:, i] * x[:, j] for i, j in combinations(range(k), 2)]
    terms = np.column_stack([x, x**2 - (x**2).mean(axis=0), *crossed])
    gram = terms.T @ terms
    np.testing.assert_allclose(gram, np.diag(np.diag(gram)), atol=1e-9)
