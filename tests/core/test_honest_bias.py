import numpy as np
import pytest
from scipy import stats

from iuwidgets.core.honest_bias import plausible_factor, plausible_range


@pytest.mark.parametrize("m", [5, 20, 500])
def test_the_factor_reaches_the_exact_upper_limit_for_an_exponential_mean(m):
    exact = m / stats.gamma.ppf(0.025, m)
    assert plausible_factor(1.96, m**-0.5) == pytest.approx(exact, rel=0.05)


def test_noise_is_taken_out_of_the_range():
    rng = np.random.default_rng(0)
    values = rng.normal(5, 1, (20_000, 1))
    noisy = values + rng.normal(0, 4, (20_000, 8))
    assert plausible_range(noisy, 0.95) == pytest.approx((3.04, 6.96), abs=0.15)
    assert plausible_range(np.tile(values[:39], 2), 0.95) == pytest.approx(
        (values[:39].min(), values[:39].max())
    )
