import numpy as np
import pytest
from studies import averages

from iuwidgets.core.mean_variance import effect_slopes, moment_covariance, with_moments


def test_the_moments_of_an_exponential_sample():
    x = -np.log((np.arange(10**6) + 0.5) / 10**6)
    np.testing.assert_allclose(len(x) * moment_covariance(x), [[1, 2], [2, 8]], rtol=0.01)


def test_the_slopes_noise_counts_both_replications_and_curvature():
    rng, found = np.random.default_rng(0), []
    for x in rng.normal(size=(1500, 40, 2)):
        response = 3 * x[:, :1] + 0.5 * x[:, :1] ** 2
        found.append(effect_slopes(x, rng.normal(response, 2, (40, 10)), 37))
    slopes = np.array([g for g, _ in found])
    assert averages(slopes, [3, 0])
    assert np.mean([v[1, 1] for _, v in found]) == pytest.approx(slopes[:, 1].var(), rel=0.13)


@pytest.mark.parametrize(("mean", "variance"), [(1, 0.5), (2, 30), (0.5, 0.1)])
def test_a_sample_is_bent_to_other_moments_in_order_and_keeps_its_zeros(mean, variance):
    x = np.sort(np.random.default_rng(0).exponential(size=500)).round(1)
    y = with_moments(x, mean, variance)
    assert (y.mean(), y.var()) == pytest.approx((mean, variance))
    np.testing.assert_array_equal(np.sign(np.diff(y, prepend=0)), np.sign(np.diff(x, prepend=0)))
