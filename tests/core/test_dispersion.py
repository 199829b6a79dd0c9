import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from iuwidgets.core.dispersion import dispersion_tails, pearson, poisson_moments, shape_dispersion

RNG = np.random.default_rng(0)
EXPOSURE = RNG.uniform(0.05, 1, (12, 20)) * (RNG.random((12, 20)) < 0.7)


def test_the_statistic_is_pearsons_among_the_periods_that_watched():
    counts = np.random.default_rng(1).poisson(50 * EXPOSURE)
    statistics, freedom = pearson(counts, *poisson_moments(counts, EXPOSURE))
    for j, watched in enumerate(EXPOSURE.T):
        expected = watched[watched > 0] * counts[:, j].sum() / watched.sum()
        reference = stats.chisquare(counts[watched > 0, j], expected)
        assert statistics[j] == pytest.approx(reference.statistic)
    assert_allclose(freedom, (EXPOSURE > 0).sum(axis=0) - 1)


@pytest.mark.parametrize("rate", [4, 200])
def test_each_tail_has_its_stated_size(rate):
    tables = np.random.default_rng(2).poisson(rate * EXPOSURE, (1500, *EXPOSURE.shape))
    moments = [np.array([t, *poisson_moments(t, EXPOSURE)])[..., t.sum(axis=0) > 1] for t in tables]
    tails = np.array([dispersion_tails(*each) for each in moments])
    assert_allclose((tails < 0.05).mean(axis=0), 0.05, atol=3 * (0.05 * 0.95 / 1500) ** 0.5)


def test_shape_dispersion_counts_noise_but_not_busy_days():
    rng, watched = np.random.default_rng(3), np.tile(EXPOSURE > 0, (20, 1)) * 1.0
    busy = rng.poisson(40 * watched * rng.gamma(4, 1 / 4, (240, 1)))
    assert shape_dispersion(busy, watched) == 1
    noisy = rng.negative_binomial(20, 1 / 3, watched.shape) * watched
    # About 1,500 overlapping bends give a standard error of 3 × 2 / √1500.
    assert shape_dispersion(noisy, watched) == pytest.approx(3, abs=0.47)
