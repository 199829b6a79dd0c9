import numpy as np
import pytest
from studies import averages

from iuwidgets.core.random_effects import random_effects, without_noise


@pytest.mark.parametrize("shared", [0, 10])
def test_the_variance_between_samples_is_found_whatever_they_share(shared):
    rng = np.random.default_rng(0)
    tables = rng.normal(0, 2, (2000, 30, 1)) + rng.normal(0, 5, (2000, 30, 8))
    tables += rng.normal(0, shared, (2000, 1, 8))
    variances, errors = np.transpose([random_effects(table) for table in tables])
    assert averages(variances, 4)
    assert errors.mean() == pytest.approx(variances.std(), rel=3.5 / np.sqrt(4000))


def test_the_means_are_drawn_together_to_the_variance_between_samples():
    rng = np.random.default_rng(0)
    outputs = rng.normal(rng.normal(size=(5000, 1)), 4, (5000, 8))
    error = random_effects(outputs)[1]
    assert abs(without_noise(outputs).var() - error - 1) < 3.5 * error
    np.testing.assert_allclose(without_noise(outputs[:, :1]), outputs[:, 0])
