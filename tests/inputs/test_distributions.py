import pickle

import numpy as np
import pytest
from scipy import stats

from iuwidgets import InputError
from iuwidgets.inputs.distributions import Distribution, fit_distribution

# Each case: family, parameter, theta, and SciPy's version of the same distribution.
CASES = {
    "exponential": ("exponential", "mean", [2.5], lambda m: stats.expon(scale=m)),
    "exponential rate": ("exponential", "rate", [0.4], lambda r: stats.expon(scale=1 / r)),
    "gamma": ("gamma", "mean", [3.4, 2.3], lambda k, s: stats.gamma(k, scale=s)),
    "lognormal": ("lognormal", "mean", [-1, 0.7], lambda m, s: stats.lognorm(s, scale=np.exp(m))),
    "weibull": ("weibull", "mean", [0.7, 4], lambda k, s: stats.weibull_min(k, scale=s)),
    "normal": ("normal", "mean", [-2, 1.5], stats.norm),
}


@pytest.fixture(params=CASES)
def case(request):
    family, parameter, theta, peer = CASES[request.param]
    return Distribution(family, theta, parameter=parameter), peer


def test_moments_cdf_and_quantiles_agree_with_scipy(case):
    ours, make_peer = case
    peer = make_peer(*ours.theta)
    p = np.array([1e-6, 0.1, 0.5, 0.999])
    assert (ours.mean, ours.variance) == pytest.approx((peer.mean(), peer.var()))
    assert ours.quantile(p) == pytest.approx(peer.ppf(p))
    assert ours.cdf(peer.ppf(p)) == pytest.approx(p)
    assert stats.kstest(ours.sample(5000, 1), peer.cdf).pvalue > 0.001


def test_the_fit_is_where_scipys_likelihood_is_flat(case):
    truth, peer = case
    x = truth.sample(300, 2)
    fit = truth.refit(x)
    for i, step in enumerate(1e-6 * np.eye(len(fit.theta))):
        slope = (peer(*fit.theta + step).logpdf(x) - peer(*fit.theta - step).logpdf(x)) / 2e-6
        assert fit.score(x)[:, i] == pytest.approx(slope, abs=1e-5)
        assert slope.mean() == pytest.approx(0, abs=1e-6)


def test_covariance_is_the_inverse_variance_of_the_score(case):
    truth, _ = case
    p = (np.arange(400_000) + 0.5) / 400_000
    scores = truth.score(truth.quantile(p))
    given = Distribution(truth.family, truth.theta, parameter=truth.parameter, sample_size=50)
    information = np.linalg.inv(50 * given.covariance)
    assert information == pytest.approx(scores.T @ scores / len(p), rel=2e-3, abs=1e-4)
    assert not truth.covariance.any()


def test_estimator_bias_matches_repeated_fits(case):
    truth, _ = case
    n, rng = 100, np.random.default_rng(3)
    given = Distribution(truth.family, truth.theta, parameter=truth.parameter, sample_size=n)
    errors = []
    for _ in range(1000):
        x = truth.sample(n, rng)
        # The score term has mean zero, and takes most of the noise with it.
        linear = given.covariance @ truth.score(x).sum(axis=0)
        errors.append(truth.refit(x).theta - truth.theta - linear)
    standard_error = np.std(errors, axis=0) / np.sqrt(len(errors))
    assert (abs(np.mean(errors, axis=0) - given.estimator_bias) < 4 * standard_error + 1e-12).all()


@pytest.mark.parametrize("family", ["exponential", "gamma", "lognormal", "weibull", "normal"])
@pytest.mark.parametrize("unit", [1e-6, 3600])
def test_a_change_of_unit_only_rescales(family, unit):
    x = np.random.default_rng(4).gamma(2, size=50)
    assert fit_distribution(x * unit, family).mean == pytest.approx(
        unit * fit_distribution(x, family).mean
    )


def test_the_empirical_distribution_gives_back_its_samples():
    fit = pickle.loads(pickle.dumps(fit_distribution([3, 1, 2, 2], "empirical")))
    assert set(fit.sample(100, 1)) == {1, 2, 3}
    assert fit.quantile([0, 0.25, 0.26, 0.75, 1]).tolist() == [1, 1, 2, 2, 3]
    assert (fit.cdf(2), fit.mean, fit.variance, fit.theta.size) == (0.75, 2, 0.5, 0)


def test_qq_pairs_order_statistics_with_fitted_quantiles():
    fitted, observed = fit_distribution([3, 1], "exponential").qq()
    assert observed.tolist() == [1, 3]
    assert fitted == pytest.approx(-2 * np.log([0.75, 0.25]))


@pytest.mark.parametrize(
    ("samples", "family", "cause"),
    [
        (None, "gamma", "duration="),
        ([], "empirical", "1 or more"),
        ([1], "gamma", "2 or more"),
        ([1, -1], "exponential", "negative"),
        ([0, 1, 2], "lognormal", "zero"),
        ([0, 0], "exponential", "all zero"),
        ([2, 2, 2], "weibull", "do not vary"),
        ([1, np.nan], "normal", "finite"),
        (["a"], "gamma", "real numbers"),
        ([1, 2], "cauchy", "family must be one of"),
    ],
)
def test_bad_samples_are_named(samples, family, cause):
    with pytest.raises(InputError, match=cause):
        fit_distribution(samples, family)


def test_parameters_outside_the_family_are_refused():
    with pytest.raises(InputError, match="scale"):
        Distribution("gamma", [1, 1]).at([1, 0])
