import numpy as np
import pytest
from studies import averages

from iuwidgets.core.mean_variance import effect_slopes


def test_the_slopes_noise_counts_both_replications_and_curvature():
    rng, found = np.random.default_rng(0), []
    for x in rng.normal(size=(1500, 40, 2)):
        response = 3 * x[:, :1] + 0.5 * x[:, :1] ** 2
        found.append(effect_slopes(x, rng.normal(response, 2, (40, 10)), 37))
    slopes = np.array([g for g, _ in found])
    assert averages(slopes, [3, 0])
    assert np.mean([v[1, 1] for _, v in found]) == pytest.approx(slopes[:, 1].var(), rel=0.13)
