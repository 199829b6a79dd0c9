import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

from iuwidgets.core.adaptive_penalty import AdaptivePenalty
from iuwidgets.core.bsplines import cubic_basis

EDGES, FLAT = np.linspace(0, 24, 85), np.full(24, 400.0)


def learn(truth, cyclic=False):
    basis = cubic_basis((0, 24), 24, cyclic)
    design, truth = basis.integrals(EDGES).toarray(), truth[: basis.size]
    counts = np.random.default_rng(0).poisson(design @ truth).astype(float)
    return AdaptivePenalty(basis, design, counts, 1, FLAT[: basis.size]), design, counts


@pytest.mark.parametrize(("cyclic", "free"), [(False, 2), (True, 1)])
def test_only_a_line_costs_nothing(cyclic, free):
    penalty = learn(FLAT + 100 * np.sin(np.arange(24)), cyclic)[0]
    root = penalty.root(penalty.best)
    size = root.shape[1]
    assert np.linalg.matrix_rank(root) == size - free
    assert_allclose(root @ np.vander(np.arange(size), free), 0, atol=1e-9)


def test_the_criterion_is_the_density_of_the_counts_with_any_line_allowed():
    penalty, design, counts = learn(FLAT + 100 * np.sin(np.arange(24) / 3))
    # The pilot is lifted by an arrival a knot span and a fiftieth of the mean.
    noise = np.diag(design @ (FLAT + 21 / 24 + 0.02 * counts.sum() / 24))
    lines = 1e4 * design @ np.vander(np.arange(24) / 24, 2)

    def deviance(theta):
        bends = design @ np.linalg.pinv(penalty.root(theta))
        return -2 * multivariate_normal.logpdf(
            counts, cov=noise + lines @ lines.T + bends @ bends.T
        )

    penalties, values = (each[5:11] for each in penalty.curve(per_decade=1))
    assert_allclose(np.diff(values), np.diff([deviance(each) for each in penalties]), atol=0.01)


def test_a_spike_is_let_through_where_it_is_and_nowhere_else():
    penalty = learn(FLAT + 600 * np.pad([0.25, 1, 0.25], (14, 7)))[0]
    freedom = np.diag(penalty.features + penalty.background / penalty.best) ** 0.5
    # Its second difference at the top is −900, and that knot is numbered one less.
    assert freedom[14] * (24 / 21) ** 2 == pytest.approx(900, rel=0.3)
    assert np.delete(freedom, range(11, 18)).max() < freedom[14] / 20
