import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets.scenarios import get, response_curve


@pytest.mark.parametrize("size", [5, 40, 5000])
@pytest.mark.parametrize("bend", [0, 0.5, 1])
def test_a_quadratics_bias_is_half_its_curvature_times_the_variance(size, bend):
    exponential = response_curve(get("quadratic"), size, bend=bend)
    assert exponential.bias == pytest.approx(bend * -2.5 * 2**2 / size, rel=1e-6)
    normal = response_curve(get("thesis_quadratic"), size, bend=bend)
    assert normal.bias == pytest.approx(bend * 2 * 1.5**2 / size, rel=1e-6)


def test_a_queues_bias_is_that_of_many_sample_means():
    curve = response_curve(get("mm1c"), 10)
    load = 0.5 * np.random.default_rng(1).exponential(1, (100_000, 10)).mean(axis=1)
    weights = load[:, None] ** np.arange(11)
    answers = weights @ np.arange(11) / weights.sum(axis=1)
    assert curve.truth == pytest.approx(get("mm1c").true_value)
    assert curve.mean_answer == pytest.approx(answers.mean(), abs=4 * answers.std() / 100_000**0.5)


def test_the_car_park_is_straight_in_each_input():
    assert response_curve(get("mm_infinity"), 5).bias == 0


def test_a_scenario_with_no_formula_says_so():
    with pytest.raises(iu.InputError, match="no formula"):
        response_curve(get("call_centre"))
