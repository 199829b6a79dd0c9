import numpy as np
import pytest

from iuwidgets.core.allocation import cheapest_sizes


@pytest.mark.parametrize(
    ("allowed", "sizes"),
    [(1, [1500, 1000]), (12, [112.5, 100]), (13, [100, 100])],
    ids=["in the ratio of the standard deviations", "one has enough", "both have"],
)
def test_neyman_allocation_never_gives_data_back(allowed, sizes):
    found = cheapest_sizes(np.array([9.0, 4]), np.array([100.0, 100]), np.ones(2), allowed)
    assert found == pytest.approx(sizes)
