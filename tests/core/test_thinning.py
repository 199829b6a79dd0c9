import numpy as np
from scipy import stats

from iuwidgets.core.thinning import is_kept, superpose


def test_those_kept_follow_the_rate():
    times, uniforms = np.random.default_rng(1).random((2, 20_000))
    kept = times[is_kept(times, uniforms, np.ones_like, np.square)]
    assert stats.binomtest(len(kept), 20_000, 1 / 3).pvalue > 1e-3
    assert stats.kstest(kept**3, "uniform").pvalue > 1e-3


def test_merged_parts_follow_the_sum_of_their_rates():
    rng = np.random.default_rng(2)
    levels, uniforms = rng.uniform(0, 3, 20_000), rng.random(20_000)
    parts = [
        (lambda s: s, np.ones_like, np.square),
        (lambda s: s / 2, lambda t: 2 + 0 * t, np.ones_like),
    ]
    times, heights, thresholds, _ = superpose(levels, uniforms, np.array([1.0, 2]), parts)
    kept = times[heights < thresholds]
    assert stats.binomtest(len(kept), 20_000, 4 / 9).pvalue > 1e-3
    assert stats.kstest((kept**3 / 3 + kept) * 3 / 4, "uniform").pvalue > 1e-3
