import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from iuwidgets.core import piecewise
from iuwidgets.core.penalised_likelihood import Likelihood, maximise, sandwich, sensitivity

RNG = np.random.default_rng(0)
EXPOSURE = RNG.uniform(0.5, 2, (6, 4))
COUNTS = RNG.poisson(EXPOSURE * [9, 3, 20, 6]).astype(float)


def test_with_no_overlap_and_no_penalty_it_is_the_piecewise_fit():
    likelihood, root = Likelihood(np.eye(4), COUNTS, EXPOSURE), np.zeros((1, 4))
    c = maximise(likelihood, root)
    assert_allclose(c, COUNTS.sum(axis=0) / EXPOSURE.sum(axis=0))
    information = likelihood.information(c)
    bread = sensitivity(c, information, root, likelihood.scale)
    poisson = np.diag(c / EXPOSURE.sum(axis=0))
    assert_allclose(sandwich(bread, information), poisson, atol=1e-7)
    robust = sandwich(bread, likelihood.robust_information(c, information))
    assert_allclose(robust, piecewise.robust_covariance(COUNTS, EXPOSURE, poisson), rtol=1e-6)


def test_a_bounded_optimum_is_that_of_a_general_optimiser():
    rows, counts = np.array([[1, 0.5, 0, 0], [0.2, 1, 0.2, 0], [0, 0, 0.1, 1]]), COUNTS[:, :3]
    root, areas = 0.3 * np.diff(np.eye(4), axis=0), EXPOSURE.sum(axis=0) * [1, 1, 9, 1]

    def cost(c):
        return areas @ c - counts.sum(axis=0) @ np.log(rows @ c) + np.sum((root @ c) ** 2) / 2

    best = minimize(cost, np.ones(4), bounds=[(1e-12, None)] * 4, tol=1e-14).x
    c = maximise(Likelihood(rows, counts, EXPOSURE * [1, 1, 9, 1]), root)
    assert c[2] == 0
    assert_allclose(c, best, atol=1e-4)
