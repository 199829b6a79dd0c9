import numpy as np
import pytest
from scipy import stats

from iuwidgets.core import day_factor

ONE = np.ones(1)


def test_with_one_mean_it_is_the_textbook_moment_estimate():
    totals = np.array([80.0, 120, 100, 140, 60])
    assert day_factor.squared_cv(totals, np.full(5, 100.0)) == pytest.approx((1000 - 100) / 100**2)


def test_the_estimate_is_centred_and_its_variance_is_right():
    rng = np.random.default_rng(1)
    totals = rng.poisson(200 * rng.gamma(25, 0.04, (4000, 60))).astype(float)
    found = np.array([day_factor.squared_cv(row, np.full(60, row.mean())) for row in totals])
    assert found.mean() == pytest.approx(0.04, abs=4 * stats.sem(found))
    variance = day_factor.squared_cv_variance(0.04, np.full(60, 200.0))
    assert found.var() == pytest.approx(variance, rel=4 * np.sqrt(2.5 / 4000))


def test_shrunken_levels_give_the_total_variance():
    shares = np.array([5, 2]) / 7
    levels = day_factor.shrink_levels(np.array([1.3, 0.4]), shares, 0.01, 0.1)
    assert shares @ levels == pytest.approx(1)
    assert 1.01 * (shares @ levels**2) - 1 == pytest.approx(0.1)


def test_quantiles_invert_the_gamma_and_the_mixture():
    u = np.linspace(0.001, 0.999, 99)
    assert day_factor.factor_quantile(u, 0.04, ONE, ONE) == pytest.approx(
        stats.gamma(25, scale=0.04).ppf(u)
    )
    levels, shares = np.array([1.2, 0.5]), np.array([5, 2]) / 7
    x = day_factor.factor_quantile(u, 0.01, levels, shares)
    assert stats.gamma(100, scale=0.01 * levels).cdf(x[:, None]) @ shares == pytest.approx(
        u, abs=5e-4
    )
    assert list(day_factor.factor_quantile(np.array([0, 0.28, 0.29, 1]), 0, levels, shares)) == [
        *(0.5, 0.5, 1.2, 1.2)
    ]
