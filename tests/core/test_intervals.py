import numpy as np
import pytest
from scipy import stats

from iuwidgets.core.intervals import (
    bootstrap_interval,
    less_bias,
    log_interval,
    satterthwaite,
    scale_of,
    skewed_interval,
    t_interval,
    with_undefined_filled,
)


def test_t_limits_are_the_tabulated_ones():
    assert t_interval(1, 2, 10, 0.95) == pytest.approx((1 - 4.456, 1 + 4.456), abs=1e-3)


def test_a_log_interval_is_symmetric_in_the_log_until_it_follows_the_tangent():
    assert np.log(log_interval(5, 2.5)) == pytest.approx(np.log(5) + np.array([-0.5, 0.5]))
    assert log_interval(1, 4)[1] == pytest.approx(3 * np.e**2)


def test_equal_variances_pool_their_freedom_and_a_known_one_adds_to_it():
    assert satterthwaite(2, np.ones(2), np.array([9, 9])) == pytest.approx(18)
    assert satterthwaite(2, np.ones(1), np.array([9])) == pytest.approx(36)


def test_a_fraction_over_a_half_is_skewed_away_from_one():
    assert skewed_interval(0.9, 0.05, 1) == pytest.approx(1 - np.exp([0.5, -0.5]) / 10)
    assert skewed_interval(0.1, 0.05, 1) == log_interval(0.1, 0.05)


def test_the_bootstrap_of_a_mean_gives_students_interval():
    # The 4⁴ resamples of four values, each many times over.
    x = np.array([1.0, 2, 4, 9])
    means = np.tile(np.mean(np.meshgrid(x, x, x, x), axis=0).ravel(), 1000)
    student = stats.ttest_1samp(x, 0).confidence_interval(0.9)
    assert bootstrap_interval(4, means, 4, 0, 0.9, "plain") == pytest.approx(student, rel=1e-3)
    assert bootstrap_interval(4, np.empty(0), np.inf, 0.5, 0.9, "plain") == (3.5, 4.5)


def test_the_bias_comes_off_in_ratio_and_only_with_enough_observations():
    means = np.array([2.0, 3])
    assert less_bias(2, means, 10, scale_of((0, np.inf), 2, means)) == pytest.approx(2 * 2 / 2.5)
    assert less_bias(2, means, 9, "log") == 2
    assert scale_of((0, 1), 0.2, means / 10) == "logit"
    assert scale_of((0, 1), 0.2, means / 3) == scale_of((-np.inf, np.inf), 2, means) == "plain"


def test_undefined_values_leave_the_mean_of_the_rest_and_its_standard_error():
    rng = np.random.default_rng(0)
    outputs = np.where(rng.random((2, 4000)) < 0.3, rng.normal([[5], [9]], 2, (2, 4000)), np.nan)
    filled = with_undefined_filled(outputs)
    np.testing.assert_allclose(filled.mean(axis=1), np.nanmean(outputs, axis=1))
    errors = stats.sem(outputs, axis=1, nan_policy="omit")
    np.testing.assert_allclose(stats.sem(filled, axis=1), errors, rtol=1e-3)
