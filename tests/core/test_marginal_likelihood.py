import numpy as np
from numpy.testing import assert_allclose
from scipy.special import softmax
from scipy.stats import multivariate_normal

from iuwidgets.core.marginal_likelihood import chances, integrate_out, marginal_likelihood

# y = Xc + unit noise, with fewer observations than coefficients, so that H is singular.
RNG = np.random.default_rng(0)
X, Y, FACTOR = RNG.normal(size=(3, 5)), RNG.normal(size=3), RNG.normal(size=(5, 5))
SCALES = np.array([0.01, 1, 30])


def density(prior):
    return multivariate_normal.logpdf(Y, cov=np.eye(3) + X @ prior @ X.T)


def test_it_is_the_normal_density_of_the_data_and_the_usual_posterior():
    logs, axes, variances = marginal_likelihood(X.T @ X, Y @ X, FACTOR, SCALES)
    for log, variance, scale in zip(logs, variances, SCALES, strict=True):
        prior = scale * FACTOR @ FACTOR.T
        assert_allclose(log, density(prior) - density(0 * prior))
        assert_allclose(axes * variance @ axes.T, np.linalg.inv(X.T @ X + np.linalg.inv(prior)))
    assert_allclose(chances(logs + 1e4), softmax(logs))


def test_integrating_a_part_out_is_adding_its_covariance_to_the_prior():
    part = np.outer(np.arange(5.0), np.arange(5.0))
    logs = marginal_likelihood(*integrate_out(X.T @ X, Y @ X, part), FACTOR, SCALES)[0]
    together = [density(part + scale * FACTOR @ FACTOR.T) for scale in SCALES]
    assert_allclose(logs, np.array(together) - density(part))
