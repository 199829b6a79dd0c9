import numpy as np
import pytest
from scipy import stats

from iuwidgets.core import distribution_fits as fits

P = (np.arange(200_000) + 0.5) / 200_000
CASES = {"gamma": (stats.gamma, 2.5, 3.0), "weibull": (stats.weibull_min, 0.8, 3.0)}


def test_the_exponential_fit_is_scipys():
    x = stats.expon(scale=3).rvs(300, random_state=1)
    assert fits.fit_exponential(x) == pytest.approx(stats.expon.fit(x, floc=0)[1:])


@pytest.mark.parametrize("name", CASES)
def test_the_fit_is_scipys_and_zeroes_the_score(name):
    peer, shape, scale = CASES[name]
    x = peer(shape, scale=scale).rvs(300, random_state=1)
    theta = getattr(fits, f"fit_{name}")(x)
    assert theta == pytest.approx(peer.fit(x, floc=0)[::2], rel=1e-4)
    assert np.mean(getattr(fits, f"{name}_score")(x, *theta), axis=1) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", CASES)
def test_the_information_is_the_variance_of_the_score(name):
    peer, shape, scale = CASES[name]
    scores = getattr(fits, f"{name}_score")(peer(shape, scale=scale).ppf(P), shape, scale)
    information = np.array(getattr(fits, f"{name}_information")(shape, scale))
    assert np.cov(scores) == pytest.approx(information, rel=3e-3)


def test_the_gamma_shape_has_the_bias_of_the_published_expansion():
    # Bowman and Shenton (1982): n × bias = 3k − 2/3 + 1/(9k) + ...
    assert fits.gamma_bias(10, 1)[0] == pytest.approx(30 - 2 / 3 + 1 / 90, abs=1e-3)


def test_the_weibull_shape_has_the_bias_of_its_closed_form():
    zeta3 = 1.2020569031595942
    assert fits.weibull_bias(2, 1)[0] == pytest.approx(
        2 * 18 * (np.pi**2 - 2 * zeta3) / np.pi**4, rel=1e-4
    )


def test_the_normal_score_is_the_slope_of_the_log_density():
    x = np.array([-1.0, 0.5, 4])
    slopes = [
        (stats.norm.logpdf(x, 1 + a, 2 + b) - stats.norm.logpdf(x, 1 - a, 2 - b)) / 2e-6
        for a, b in 1e-6 * np.eye(2)
    ]
    assert np.array(fits.normal_score(x, 1, 2)) == pytest.approx(np.array(slopes))
