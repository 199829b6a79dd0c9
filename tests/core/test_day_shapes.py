import numpy as np
import pytest
from scipy import stats

from iuwidgets.core.day_shapes import day_levels, ranks_in_a_row, surges


def pooled(counts):
    return np.tile(counts.mean(axis=0), (len(counts), 1))


def test_levels_vary_as_the_true_factors_do_and_not_as_the_counts():
    rng = np.random.default_rng(1)
    totals = rng.poisson(50 * rng.gamma(100, 0.01, 20_000))  # Two thirds of the variance is noise.
    levels = day_levels(totals, np.full(len(totals), totals.mean()), np.ones(len(totals)))
    assert levels.mean() == pytest.approx(1)
    assert levels.var() == pytest.approx(0.01, abs=4 * 0.03 * np.sqrt(2 / len(totals)))


def test_a_weekdays_own_level_is_not_shrunk():
    usual = np.tile([1.2, 0.8], 2)
    assert day_levels(np.array([13, 8, 11, 8]), np.full(4, 10.0), usual) == pytest.approx(usual)


def test_busy_days_alone_rarely_show_a_surge():
    rng = np.random.default_rng(2)
    logs = rng.poisson(rng.gamma(50, 0.02, (500, 30, 1)) * np.linspace(10, 25, 24))
    assert sum(surges(each, pooled(each)).any() for each in logs) <= stats.binom.isf(
        1e-3, 500, 1e-3
    )


def test_a_surge_keeps_its_true_variance():
    rng = np.random.default_rng(3)
    tilts = rng.normal(0, 0.05, (2000, 1)) * np.repeat([1, -1], 10)
    counts = rng.poisson(20 * (1 + tilts))  # The pattern has as much variance as its noise.
    assert surges(counts, pooled(counts)).var() == pytest.approx(
        tilts.var(), rel=4 * 2 * np.sqrt(2 / 2000)
    )


def test_one_burst_is_kept_nearly_whole():
    counts = np.random.default_rng(4).poisson(20, (30, 24))
    counts[7, 13] = 400
    expected = pooled(counts)
    smoothed = expected[7] * counts[7].sum() / expected[7].sum() * (1 + surges(counts, expected)[7])
    assert smoothed[13] == pytest.approx(400, abs=2 * 400**0.5)


def test_the_ranks_lead_back_through_the_real_days():
    totals = np.array([30, 10, 50, 20, 40])
    ranks = ranks_in_a_row(totals, np.array([0.95, 0.25]), 4)
    assert np.sort(totals)[(5 * ranks).astype(int)].tolist() == [[50, 10, 30, 40], [20, 50, 10, 30]]
