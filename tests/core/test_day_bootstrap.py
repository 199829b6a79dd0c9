import numpy as np
import pytest
from scipy import special, stats

from iuwidgets.core.day_bootstrap import (
    balanced_resamples,
    corrected,
    gap_p_value,
    scaled_interval,
    scatter,
)

RNG = np.random.default_rng(1)
DAYS = RNG.normal(size=8)
MEANS = DAYS[balanced_resamples(8, 100_000, RNG)].mean(axis=1)


def test_the_scatter_of_a_resampled_mean_is_its_standard_error():
    assert scatter(MEANS, 8) == pytest.approx(stats.sem(DAYS), rel=4 / np.sqrt(200_000))


@pytest.mark.parametrize(("inverse", "fraction"), [(np.exp, False), (special.expit, True)])
def test_the_interval_is_students_on_its_scale(inverse, fraction):
    centre = inverse(DAYS.mean())
    found = scaled_interval(centre, centre, inverse(MEANS), 8, 0.9, fraction)
    expected = stats.ttest_1samp(DAYS, 0).confidence_interval(0.9)
    assert found == pytest.approx(inverse(np.array(expected)), rel=0.01)


def test_balanced_resamples_leave_a_mean_unbiased():
    means = DAYS[balanced_resamples(8, 5, RNG)].mean(axis=1)
    assert means.mean() == pytest.approx(DAYS.mean())


def test_the_correction_is_the_lognormals():
    # If x is normal with variance v, exp(x) is too high by the factor exp(v / 2).
    found = corrected(np.exp(DAYS.mean()), np.exp(MEANS), False)
    assert np.log(found) == pytest.approx(DAYS.mean() - DAYS.var() / 8 / 2, rel=0.05, abs=0.005)


def test_the_p_value_is_the_t_tests():
    assert gap_p_value(DAYS.mean(), stats.sem(DAYS), 8) == pytest.approx(
        stats.ttest_1samp(DAYS, 0).pvalue
    )
    assert (gap_p_value(0, 0, 8), gap_p_value(1, 0, 8)) == (1, 0)
