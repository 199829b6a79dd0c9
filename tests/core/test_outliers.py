import numpy as np
import pytest

from iuwidgets.core.outliers import surprise, usual_counts


def test_a_spike_does_not_move_what_is_usual():
    table = np.outer([1, 1.5, 0.8, 1.2, 1], [0, 400, 600, 900, 500, 300])
    spiked = table.copy()
    spiked[2, 2] *= 10
    assert usual_counts(spiked) == pytest.approx(table, abs=1)


def test_surprise_is_standard_normal_for_poisson_counts_and_for_wilder_ones():
    rng = np.random.default_rng(1)
    usual = np.full((4000, 2), 400.0)
    counts = rng.poisson(usual * rng.gamma([1e9, 50], [1e-9, 0.02], usual.shape))
    assert surprise(counts, usual).std(axis=0) == pytest.approx(1, abs=4 * 1.17 / np.sqrt(4000))
