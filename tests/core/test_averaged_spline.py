import numpy as np
from numpy.testing import assert_allclose

from iuwidgets.core.averaged_spline import AveragedSpline, unresolved
from iuwidgets.core.bsplines import cubic_basis
from iuwidgets.core.penalised_likelihood import Likelihood, maximise

BASIS, EDGES = cubic_basis((0, 24), 27, False), np.linspace(0, 24, 97)
DESIGN = BASIS.integrals(EDGES).toarray()
COUNTS = np.random.default_rng(0).poisson(40 + 20 * np.sin(EDGES[1:] / 3)).astype(float)
LIKELIHOOD = Likelihood(DESIGN, COUNTS[None], DESIGN.sum(axis=0, keepdims=True))
SPLINE = AveragedSpline(BASIS, DESIGN, COUNTS, 1)


def test_the_fit_lies_between_its_two_parts_and_keeps_the_area():
    c = SPLINE.fit(LIKELIHOOD, SPLINE.penalty.best)[0]
    sharp = LIKELIHOOD.rescaled(maximise(LIKELIHOOD, SPLINE.penalty.root(SPLINE.penalty.best)))
    parts = np.column_stack([sharp, LIKELIHOOD.rescaled(SPLINE.smooth[0])])
    weights = np.linalg.lstsq(parts, c, rcond=None)[0]
    assert (weights > 0.2).all()
    assert_allclose(parts @ weights, c, rtol=1e-3)
    assert_allclose((DESIGN @ c).sum(), COUNTS.sum())


def test_with_no_penalty_it_is_maximum_likelihood_with_no_bias():
    c, _, bias = SPLINE.fit(LIKELIHOOD, 0)
    assert_allclose(DESIGN @ c, DESIGN @ maximise(LIKELIHOOD, np.zeros((1, 27))), rtol=1e-3)
    assert not bias.any()


def test_only_a_jump_that_the_residuals_show_is_unresolved():
    places = np.arange(27.0)
    assert_allclose(unresolved(5 + places**3, DESIGN, COUNTS, False), 0)
    step = 160.0 * (places > 13)
    assert_allclose(unresolved(step, DESIGN, DESIGN @ step, False), 0)
    doors = unresolved(step, DESIGN, 40.0 * (EDGES[1:] > 12.5), False)
    assert doors.argmax() in (13, 14)
    assert_allclose(np.delete(doors, range(10, 18)), 0)
