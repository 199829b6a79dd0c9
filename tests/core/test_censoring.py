import numpy as np
import pytest
from scipy import stats

from iuwidgets.core import censoring


def test_each_kind_of_observation_contributes_its_probability():
    low, high = np.array([1.0, 1, 1]), np.array([1, 2, np.inf])
    terms = censoring.log_likelihoods(stats.expon.logpdf, stats.expon.logsf, low, high)
    assert np.exp(terms) == pytest.approx([np.exp(-1), np.exp(-1) - np.exp(-2), np.exp(-1)])


def test_a_censored_exponential_has_its_closed_form():
    low, high = np.array([1.0, 2, 3, 4]), np.array([1, np.inf, 3, np.inf])

    def likelihood(theta):
        peer = stats.expon(scale=theta[0])
        return censoring.log_likelihoods(peer.logpdf, peer.logsf, low, high).sum()

    mean = censoring.maximise(likelihood, np.array([4.0]))
    assert mean == pytest.approx([10 / 2], abs=1e-5)
    information = censoring.observed_information(likelihood, mean, np.array([1e-3]))
    assert information[0, 0] == pytest.approx(2 / 5**2, rel=1e-4)
