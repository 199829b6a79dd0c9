import numpy as np
import pytest
from numpy.testing import assert_allclose

from iuwidgets.core import piecewise

# Six periods watch three intervals for unequal times. Only one of them sees the last.
EXPOSURE = np.array([[1, 2, 0], [1, 0.5, 0], [0.2, 0, 0], [0, 2, 3], [1, 0, 0], [0.7, 1, 0]])
RATES = np.array([30.0, 12, 5])


def robust(counts, exposure):
    poisson = piecewise.poisson_covariance(counts, exposure)
    return piecewise.robust_covariance(counts, exposure, poisson)


def test_the_example_of_nelson_and_pei():
    counts, exposure = np.array([[1, 1], [1, 0]]), np.full((2, 2), 2.5)
    assert_allclose(piecewise.interval_rates(counts, exposure), [0.4, 0.2])
    assert_allclose(piecewise.poisson_covariance(counts, exposure), np.diag([0.08, 0.04]))


def test_with_equal_exposure_the_robust_covariance_is_that_of_a_mean():
    counts, widths = np.random.default_rng(0).poisson(9, (7, 3)), np.array([1, 2, 0.5])
    assert_allclose(robust(counts, np.tile(widths, (7, 1))), np.cov((counts / widths).T) / 7)


def test_with_unequal_exposure_the_rates_and_both_covariances_are_unbiased():
    tables = np.random.default_rng(1).poisson(RATES * EXPOSURE, (2000, *EXPOSURE.shape))
    covariance = np.diag(RATES / EXPOSURE.sum(axis=0))
    truths = {piecewise.interval_rates: RATES, piecewise.poisson_covariance: covariance}
    for estimator, truth in {**truths, robust: covariance}.items():
        draws = np.array([estimator(table, EXPOSURE) for table in tables])
        assert (abs(draws.mean(axis=0) - truth) <= 4 * draws.std(axis=0) / 2000**0.5).all()


def test_a_bridge_is_a_linear_map_of_the_known_values():
    known, positions = np.array([False, True, False, True]), np.array([0.0, 1, 2, 5])
    weights = np.array([[0, 1, 0, 0], [0, 1, 0, 0], [0, 0.75, 0, 0.25], [0, 0, 0, 1]])
    covariance = np.cov(np.random.default_rng(2).normal(size=(4, 9)))
    assert_allclose(piecewise.bridge(np.array([0.0, 4, 0, 8]), known, positions), [4, 4, 5, 8])
    assert_allclose(
        piecewise.bridge(covariance, known, positions), weights @ covariance @ weights.T
    )


def test_the_risk_of_equal_intervals_is_the_published_one():
    counts = np.array([3.0, 9, 4, 0])
    assert piecewise.squared_error_risk(counts, np.full(4, 6.0)) == pytest.approx(4 * (32 - 106))
