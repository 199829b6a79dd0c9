from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import stats
from studies import happens_at_rate

import iuwidgets as iu
from iuwidgets.core.bias import bias_weights
from iuwidgets.core.response_surface import Surface, fit_surface, lack_of_fit, paired_lack_of_fit


def model_matrix(x):
    pairs = list(combinations_with_replacement(range(x.shape[1]), 2))
    return np.column_stack([np.ones(len(x)), x, *(x[:, i] * x[:, j] for i, j in pairs)]), pairs


@pytest.mark.parametrize("k", [1, 2, 3, 5, 8, 11, 12, 18, 22])
def test_closed_form_fit_is_least_squares_on_a_full_rank_matrix(k):
    design, rng = iu.composite_design(k), np.random.default_rng(k)
    matrix, pairs = model_matrix(design.points)
    y = rng.normal(size=len(design))
    beta, _, rank, _ = np.linalg.lstsq(matrix, y, rcond=None)
    assert rank == matrix.shape[1]
    fit = fit_surface(design.points, y)
    np.testing.assert_allclose(fit(design.points), matrix @ beta, atol=1e-10)

    covariance = np.atleast_2d(np.cov(rng.normal(size=(k, 3 * k))))
    half_trace = np.array([covariance[pair] for pair in pairs]) @ beta[k + 1 :]
    assert bias_weights(design.points, covariance) @ y == pytest.approx(half_trace)

    pure = y[-20:].var(ddof=1)
    spare = len(y) - 19 - rank
    f = (((y - matrix @ beta) ** 2).sum() - 19 * pure) / spare / pure
    assert lack_of_fit(design.points, y) == pytest.approx(stats.f.sf(f, spare, 19))


def test_a_design_for_120_parameters_recovers_every_term():
    design, rng = iu.composite_design(120), np.random.default_rng(0)
    assert design.n_factorial == 32_768
    hessian = rng.normal(size=(120, 120))
    truth = Surface(3.0, rng.normal(size=120), hessian + hessian.T)
    fit = fit_surface(design.points, truth(design.points))
    np.testing.assert_allclose(fit.hessian, truth.hessian, atol=1e-7)
    np.testing.assert_allclose(fit.gradient, truth.gradient, atol=1e-7)


def test_the_paired_test_keeps_its_size_under_shared_noise_and_finds_a_cubic():
    x, rng = iu.composite_design(3, centre_points=2).points, np.random.default_rng(0)

    def p(y):
        # Noise that is a smooth function of the point, as common random numbers give.
        noise = np.sin(x @ rng.normal(size=(3, 20)) + rng.uniform(0, 2 * np.pi, 20))
        return paired_lack_of_fit(x, y[:, None] + noise)

    assert happens_at_rate([p(x[:, 0] * x[:, 1]) < 0.05 for _ in range(300)], 0.05)
    assert p(2 * x.prod(axis=1)) < 0.001


@pytest.mark.parametrize("k", [3, 7, 18])
def test_a_compact_design_is_least_squares_too_and_gives_the_whole_trace(k):
    x, rng = iu.composite_design(k, "compact").points, np.random.default_rng(k)
    matrix, y = model_matrix(x)[0], rng.normal(size=len(x))
    beta, _, rank, _ = np.linalg.lstsq(matrix, y, rcond=1e-10)
    np.testing.assert_allclose(fit_surface(x, y)(x), matrix @ beta, atol=1e-9)
    pure, spare = y[-20:].var(ddof=1), len(y) - 19 - rank
    f = (((y - matrix @ beta) ** 2).sum() - 19 * pure) / spare / pure
    assert lack_of_fit(x, y) == pytest.approx(stats.f.sf(f, spare, 19))

    hessian = np.cov(rng.normal(size=(k, 5)))
    responses = Surface(1, rng.normal(size=k), hessian)(x)
    assert bias_weights(x, np.eye(k)) @ responses == pytest.approx(np.trace(hessian) / 2)
