import numpy as np
import pytest
from studies import happens_at_rate

from iuwidgets.core.bias import allowed_variance, bias_weights, contrast, delta_bias, power_at
from iuwidgets.core.composite_design import composite_points, factorial_points

X = composite_points(factorial_points([1, 2]), 20)


def test_the_delta_bias_of_the_published_quadratic():
    # Morgan et al. (2019), (13): exponential means of 3 and 2, from 10 observations each.
    assert delta_bias(np.array([[5, 8], [8, -5]]), np.diag([0.9, 0.4])) == pytest.approx(1.25)


def test_a_design_sized_by_the_formula_has_its_power():
    rng, weights, r, bias = np.random.default_rng(0), bias_weights(X, np.eye(2)), 30, 0.3
    width = (weights @ weights / (r * allowed_variance(bias, 0.05, 0.8))) ** 0.25
    means = bias * (width * X[:, :1]) ** 2
    runs = (rng.normal(means, 1, (len(X), r)) for _ in range(1000))
    found, error, _ = np.transpose([contrast(weights / width**2, y, False) for y in runs])
    assert happens_at_rate(abs(found) > 1.96 * error, 0.8)
    assert power_at(np.array([0, bias]), bias / 2.8016, 0.05) == pytest.approx([0.05, 0.8], 1e-4)


def test_a_contrast_of_two_points_is_the_paired_or_welchs_t_test():
    from scipy import stats

    outputs = np.random.default_rng(0).normal(0, [[1], [3]], (2, 12))
    paired, welch = stats.ttest_rel(*outputs), stats.ttest_ind(*outputs, equal_var=False)
    for common, test in (True, paired), (False, welch):
        value, error, freedom = contrast(np.array([1, -1]), outputs, common)
        assert (value / error, freedom) == pytest.approx((test.statistic, test.df))
