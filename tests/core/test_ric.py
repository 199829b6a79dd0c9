import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import BSpline

from iuwidgets.core.bsplines import cubic_basis
from iuwidgets.core.penalised_likelihood import Likelihood, maximise
from iuwidgets.core.ric import RicPenalty

BASIS, EDGES = cubic_basis((0, 6), 8, False), np.linspace(0, 6, 31)
ROWS = BASIS.integrals(EDGES).toarray()
COUNTS = np.random.default_rng(0).poisson(60 + 30 * np.sin(EDGES[1:]), (1, 30)).astype(float)
LIKELIHOOD = Likelihood(ROWS, COUNTS, ROWS.sum(axis=0, keepdims=True))


def test_the_roughness_is_the_integral_of_squared_curvature():
    c = np.random.default_rng(1).random(8)
    integral = quad(lambda t: BSpline(BASIS.knots, c, 3)(t, 2) ** 2, 0, 6, points=BASIS.breaks)[0]
    assert np.sum((RicPenalty(LIKELIHOOD, BASIS).root(2.5) @ c) ** 2) == pytest.approx(
        2.5 * integral
    )


@pytest.mark.parametrize(("penalty", "parameters"), [(0, 8), (1e6, 2)])
def test_at_either_extreme_ric_is_akaikes_criterion(penalty, parameters):
    smoother = RicPenalty(LIKELIHOOD, BASIS)
    aic = -2 * LIKELIHOOD(maximise(LIKELIHOOD, smoother.root(penalty))) + 2 * parameters
    assert smoother.criterion(penalty) == pytest.approx(aic, abs=0.01)


def test_the_best_penalty_is_as_good_as_a_fine_scan_finds():
    smoother = RicPenalty(LIKELIHOOD, BASIS)
    assert smoother.criterion(smoother.best()) < smoother.curve(per_decade=16)[1].min() + 0.01
