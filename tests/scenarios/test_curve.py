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


def test_a_scenario_with_no_truth_says_so():
    inputs = iu.Inputs(x=iu.fit_distribution([1, 2, 3], "exponential"))
    with pytest.raises(iu.InputError, match="no known truth"):
        response_curve(iu.scenarios.Scenario.from_inputs(lambda inputs, rng: 1, inputs))


@pytest.mark.parametrize(
    "true",
    [
        iu.Distribution("gamma", [3, 2]),
        iu.Distribution("normal", [1, 2]),
        iu.Distribution("bernoulli", 0.2),
        iu.Distribution("poisson", 1.5),
        3 * iu.Distribution("beta", [2, 5]),
        iu.Distribution("categorical", {6: 0.2, 1: 0.5, 2: 0.3}),
        iu.fit_distribution([1, 2, 2, 4, 9], "empirical"),
    ],
)
def test_the_squared_mean_of_any_family_is_biased_by_the_variance_of_its_estimate(true):
    def model(inputs, rng):
        return inputs["x"].mean ** 2 + rng.normal()

    mine = iu.scenarios.Scenario.from_truth(model, iu.Inputs(x=true), title="Square", runs=200)
    curve = response_curve(mine, 40)
    assert curve.truth == pytest.approx(mine.true_value)
    assert curve.bias == pytest.approx(true.variance / 40, rel=0.05)
    assert iu.bias_test(curve.model, curve.fit(rng=1), replications=10, rng=1).bias < np.inf


def test_a_rate_varies_by_its_total_and_text_by_its_first_category():
    def model(inputs, rng):
        return {"a": inputs["rate"].integral(2) ** 2, "b": inputs["ward"].effects[0] ** 2}

    ward = iu.Distribution("categorical", {"z": 0.25, "a": 0.75})
    true = iu.Inputs(rate=iu.PiecewiseRate([0, 1, 2], [3, 5]), ward=ward)
    mine = iu.scenarios.Scenario.from_truth(model, true, title="Two", runs=100)
    assert response_curve(mine, 10, input="rate", output="a").bias == pytest.approx(0.8, rel=0.03)
    by_text = response_curve(mine, 10, output="b")
    assert by_text.bias == pytest.approx(0.25 * 0.75 / 80, rel=0.03)
    assert by_text.label == "probability that ward is z"
