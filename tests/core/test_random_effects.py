import numpy as np
import pytest
from studies import averages

from iuwidgets.core.random_effects import random_effects


@pytest.mark.parametrize("shared", [0, 10])
def test_the_variance_between_samples_is_found_whatever_they_share(shared):
    rng = np.random.default_rng(0)
    tables = rng.normal(0, 2, (2000, 30, 1)) + rng.normal(0, 5, (2000, 30, 8))
    tables += rng.normal(0, shared, (2000, 1, 8))
    variances, errors = np.transpose([random_effects(table) for table in tables])
    assert averages(variances, 4)
    assert errors.mean() == pytest.approx(variances.std(), rel=3.5 / np.sqrt(4000))
