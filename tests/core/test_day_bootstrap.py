import numpy as np
import pytest
from scipy import stats

from iuwidgets.core.day_bootstrap import balanced_resamples, gap_p_value

RNG = np.random.default_rng(1)
DAYS = RNG.normal(size=8)


def test_balanced_resamples_leave_a_mean_unbiased():
    means = DAYS[balanced_resamples(8, 5, RNG)].mean(axis=1)
    assert means.mean() == pytest.approx(DAYS.mean())


def test_the_p_value_is_the_t_tests():
    assert gap_p_value(DAYS.mean(), stats.sem(DAYS), 8) == pytest.approx(
        stats.ttest_1samp(DAYS, 0).pvalue
    )
    assert (gap_p_value(0, 0, 8), gap_p_value(1, 0, 8)) == (1, 0)
