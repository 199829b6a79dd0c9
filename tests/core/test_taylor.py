import numpy as np
import pytest
from studies import averages

from iuwidgets.core import taylor

G, COVARIANCE = np.array([1.0, 0, -2]), np.array([[2, 0, 0.5], [0, 1, 0], [0.5, 0, 1]])


def test_noisy_slopes_give_unbiased_contributions_that_know_their_error():
    rng = np.random.default_rng(0)
    found = [taylor.mean_gradient(rng.normal(G, 2, (50, 3)).T) for _ in range(2000)]
    parts = np.array([taylor.contributions(g, COVARIANCE, noise) for g, noise in found])
    errors = np.array([taylor.variance_error(g, COVARIANCE, noise) for g, noise in found])
    assert averages(parts, [1, 0, 3])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(parts.sum(axis=1).std(), rel=3.5 / 63)


def test_the_internal_gradient_of_a_squared_poisson_count():
    # E N² = λ² + λ has the slope 2λ + 1. The second parameter never varies.
    rng = np.random.default_rng(0)
    counts = rng.poisson([5, 0], (400, 2000, 2)).astype(float)
    found = [taylor.internal_gradient(each[:, 0] ** 2, each) for each in counts]
    slopes = np.array([g for g, _ in found])
    assert averages(slopes, [11, 0])
    assert np.mean([v[0, 0] for _, v in found]) == pytest.approx(slopes[:, 0].var(), rel=0.25)
