import numpy as np
import pytest

from iuwidgets.core.resampled_bias import bootstrap, jackknife

X = np.random.default_rng(0).exponential(size=5)


def squared(means):
    return np.tile(np.r_[X.mean(), means][:, None] ** 2, 2)


def test_the_jackknife_bias_of_a_squared_mean_is_its_variance():
    outputs = squared((X.sum() - X) / 4)
    assert jackknife(outputs, [5], False)[:2] == pytest.approx((X.var(ddof=1) / 5, 0))


def test_so_is_the_bootstraps_over_every_resample():
    means = np.mean(np.meshgrid(*[X] * 5), axis=0).ravel()
    assert bootstrap(squared(means), True)[0] == pytest.approx(X.var() / 5)
