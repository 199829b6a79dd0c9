import numpy as np
import pytest
from numpy.testing import assert_allclose

from iuwidgets.core.bsplines import cubic_basis
from iuwidgets.core.log_smoother import log_smoother

BASIS = cubic_basis((0, 1), 20, False)
DESIGN = BASIS.integrals(np.linspace(0, 1, 69)).toarray()


def test_with_endless_data_it_is_the_maximum_likelihood_fit():
    truth = 1e10 * np.exp(np.sin(np.arange(20) / 2))
    c, inverse, bias = log_smoother(BASIS, DESIGN, DESIGN @ truth, 1)
    assert_allclose(c, truth, rtol=1e-3)
    information = (DESIGN.T / (DESIGN @ truth)) @ DESIGN
    assert np.trace(inverse @ information) == pytest.approx(20, abs=0.1)
    assert np.trace(bias @ information) < 0.1


def test_the_posterior_is_sampling_error_plus_bias_and_the_area_is_poisson():
    counts = np.random.default_rng(0).poisson(DESIGN @ np.linspace(200, 900, 20)).astype(float)
    c, inverse, bias = log_smoother(BASIS, DESIGN, counts, 1)
    sampling = inverse @ (DESIGN.T / (DESIGN @ c)) @ DESIGN @ inverse
    # Averaging over the prior's variance makes the split approximate.
    assert_allclose(np.diag(sampling + bias), np.diag(inverse), rtol=0.1)
    areas = DESIGN.sum(axis=0)
    assert areas @ sampling @ areas == pytest.approx(counts.sum(), rel=0.01)


def test_dispersion_counts_as_that_many_times_fewer_arrivals():
    counts = np.random.default_rng(1).poisson(DESIGN @ np.linspace(2e4, 9e4, 20)).astype(float)
    diluted = log_smoother(BASIS, DESIGN / 4, counts / 4, 1)[0]
    assert_allclose(log_smoother(BASIS, DESIGN, counts, 4)[0], diluted, rtol=1e-3)
