import numpy as np
import pytest
from scipy import special, stats

from iuwidgets.core.day_bootstrap import gap_p_value, scaled_interval, scatter

RNG = np.random.default_rng(1)
DAYS = RNG.normal(size=8)
MEANS = RNG.choice(DAYS, (100_000, 8)).mean(axis=1)


def test_the_scatter_of_a_resampled_mean_is_its_standard_error():
    assert scatter(MEANS, 8) == pytest.approx(stats.sem(DAYS), rel=4 / np.sqrt(200_000))


@pytest.mark.parametrize(("inverse", "fraction"), [(np.exp, False), (special.expit, True)])
def test_the_interval_is_students_on_its_scale(inverse, fraction):
    found = scaled_interval(inverse(DAYS.mean()), inverse(MEANS), 8, 0.9, fraction)
    expected = stats.ttest_1samp(DAYS, 0).confidence_interval(0.9)
    assert found == pytest.approx(inverse(np.array(expected)), rel=0.01)


def test_the_p_value_is_the_t_tests():
    assert gap_p_value(DAYS.mean(), stats.sem(DAYS), 8) == pytest.approx(
        stats.ttest_1samp(DAYS, 0).pvalue
    )
    assert (gap_p_value(0, 0, 8), gap_p_value(1, 0, 8)) == (1, 0)
