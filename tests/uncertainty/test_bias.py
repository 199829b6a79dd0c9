import pickle

import numpy as np
import pytest
from studies import DAY, HALF_HOUR, OCCUPANCY, Formula, averages, happens_at_rate, rates

import iuwidgets as iu
from iuwidgets import scenarios

HESSIAN = np.array([[2.0, 1, -1], [1, 4, 0.5], [-1, 0.5, -1]])
CORRELATED = np.array([[1, 0.9, 0.2], [0.9, 1, 0.1], [0.2, 0.1, 2]])
INPUTS = rates([30, 40, 50], CORRELATED)
BIAS = np.trace(CORRELATED @ HESSIAN) / 2


def bowl(x):
    return x @ HESSIAN @ x / 2 + x.sum()


def repeated(scenario, m, repeats, **options):
    rng = np.random.default_rng(m)
    fits = (scenario.fit(m, rng=rng) for _ in range(repeats))
    return [iu.bias_test(scenario.model, inputs, rng=rng, **options) for inputs in fits]


def test_size_is_five_per_cent_on_the_linear_surface():
    tests = repeated(scenarios.get("linear", noise=0.1), 1000, 600, replications=50)
    assert happens_at_rate([test.significant for test in tests], 0.05)
    assert happens_at_rate([test.lack_of_fit for test in tests], 0.05)


@pytest.mark.parametrize(
    ("name", "options", "m", "r", "delta"),
    [
        ("quadratic", {"noise": 5 * 50 * 0.0125}, 1000, 50, 0.0125),
        ("cubic1", {"noise": 5 * 50 * 0.0257}, 1000, 50, 0.0257),
        ("thesis_quadratic", {}, 40, 1000, 0.2125),
        ("mm1c", {}, 1000, 500, 0.005349),
    ],
)
def test_power_is_as_published(name, options, m, r, delta):
    tests = repeated(scenarios.get(name, **options), m, 300, replications=r, relevant_bias=delta)
    assert happens_at_rate([test.significant for test in tests], 0.8)
    assert averages([test.bias for test in tests], delta)
    assert tests[0].power == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize("decorrelate", [True, False])
@pytest.mark.parametrize("common", [True, False])
def test_a_response_with_no_noise_gets_the_exact_answer(decorrelate, common):
    options = {"decorrelate": decorrelate, "common_random_numbers": common, "rng": 0}
    test = iu.bias_test(Formula(bowl), INPUTS, **options)
    assert test.bias == pytest.approx(BIAS)
    assert (test.standard_error, test.p_value, test.power, test.lack_of_fit_p) == (0, 0, 1, 1)
    np.testing.assert_allclose(test.hessian, HESSIAN, atol=1e-6)
    np.testing.assert_allclose(test.gradient, HESSIAN @ INPUTS.theta + 1)
    np.testing.assert_allclose(test.responses, [bowl(point) for point in test.points])
    assert "No simulation noise" in repr(test)

    plane = iu.bias_test(Formula(lambda x: 1e6 + x @ [0.1, 0.2, -0.3]), INPUTS, **options)
    assert (plane.bias, plane.p_value, plane.significant) == (0, 1, False)


def test_a_constant_output_is_flagged():
    test = iu.bias_test(Formula(lambda x: 0.0), INPUTS, rng=0)
    assert (test.bias, test.significant, test.relevant_bias) == (0, False, 0)
    assert "rare event" in repr(test)
    assert np.isfinite(test.power_curve()).all()


def test_additive_noise_cancels_under_common_random_numbers():
    test = iu.bias_test(Formula(bowl, 100), INPUTS, common_random_numbers=True, rng=0)
    assert (test.bias, test.standard_error) == (pytest.approx(BIAS), 0)


def test_width_and_replications_solve_for_each_other():
    def run(**given):
        return iu.bias_test(Formula(bowl, 10), INPUTS, relevant_bias=1, rng=0, **given)

    first = run(replications=500)
    assert run(replications=1000).width / first.width == pytest.approx(0.485 / 0.577, abs=1e-3)
    assert run(width=first.width * 1.0001).replications == 500
    both = run(width=first.width, replications=125)
    assert both.standard_error == pytest.approx(2 / 2.8016, rel=0.1)
    assert both.power == pytest.approx(0.288, abs=0.05)
    biases, powers = first.power_curve()
    assert (biases[50], powers[0], powers[50]) == pytest.approx((1, 0.05, 0.8), abs=1e-4)


@pytest.mark.parametrize(("k", "full", "fraction"), [(9, 0.577, 0.603), (10, 0.699, 0.737)])
def test_widths_of_full_and_fractional_designs_are_in_the_published_ratio(k, full, fraction):
    service = iu.Distribution("gamma", [3.408, 2.347], sample_size=20_000)
    inputs = iu.Inputs(**rates([50] * (k - 2), np.eye(k - 2)), service=service)
    options = {"decorrelate": False, "replications": 500, "relevant_bias": 0.1, "rng": 0}
    a, b = (
        iu.bias_test(Formula(sum, 1), inputs, design=d, **options) for d in ("full", "fractional")
    )
    assert b.width / a.width == pytest.approx(fraction / full, abs=0.002)


def test_the_relevant_bias_comes_from_the_input_variance():
    test = iu.bias_test(Formula(sum, 1), INPUTS, rng=0)
    assert test.relevant_bias == pytest.approx(np.sqrt(0.3 * CORRELATED.sum()))
    assert test.mse == pytest.approx(CORRELATED.sum() + test.total_bias**2)
    assert iu.bias_test(Formula(sum, 1), INPUTS, spread=test.spread, rng=0).spread is test.spread


def test_unequal_noise_keeps_the_intervals_right():
    model = Formula(bowl, lambda x: 1 + 3 * ((x - INPUTS.theta) ** 2).sum())
    tests = [
        iu.bias_test(model, INPUTS, width=1, replications=5, relevant_bias=1, rng=i)
        for i in range(500)
    ]
    assert happens_at_rate(
        [low <= BIAS <= high for low, high in (t.interval() for t in tests)], 0.95
    )


def test_common_random_numbers_keep_the_size_in_a_queue():
    inputs = iu.Inputs(**rates([8, 12], np.diag([1, 2])), service=HALF_HOUR)
    options = {"width": 0.6, "replications": 200, "relevant_bias": 1}
    tests = [
        iu.bias_test(OCCUPANCY, inputs, common_random_numbers=True, rng=i, **options)
        for i in range(400)
    ]
    assert happens_at_rate([test.significant for test in tests], 0.05)
    assert happens_at_rate([test.lack_of_fit for test in tests], 0.05)
    assert (
        3 * tests[0].standard_error ** 2
        < iu.bias_test(OCCUPANCY, inputs, rng=0, **options).standard_error ** 2
    )


@pytest.mark.parametrize("given", [{"width": 0.5}, {"replications": 100}])
def test_common_random_numbers_keep_the_power(given):
    class Counts(Formula):
        def batch(self, inputs, replications, rng):
            return (rng.random((replications, 40)) < inputs.theta[0] ** 2).sum(axis=1)

    options = {"relevant_bias": 0.4, "common_random_numbers": True, **given}
    tests = [
        iu.bias_test(Counts(None), rates([0.5], [[0.01]]), rng=i, **options) for i in range(200)
    ]
    assert averages([test.bias for test in tests], 0.4)
    assert happens_at_rate([test.significant for test in tests], 0.8)


@pytest.mark.parametrize("common", [True, False])
def test_a_cubic_fails_the_lack_of_fit_test(common):
    model = Formula(lambda x: (x[0] - 30) ** 3, lambda x: 1 + abs(np.sin(x.sum())))
    options = {"width": 1, "replications": 100, "common_random_numbers": common}
    test = iu.bias_test(model, INPUTS, rng=0, **options)
    assert test.lack_of_fit
    assert "does not fit" in repr(test)


def test_the_total_bias_of_an_infinite_server_queue_is_all_from_the_estimator():
    scenario = scenarios.get("mm_infinity")
    inputs = scenario.expected_inputs(20)
    exact = iu.bias_test(Formula(np.prod), inputs, rng=0)
    assert (exact.bias, exact.total_bias) == (0, pytest.approx(5 / 19))
    options = {"width": 1, "replications": 20_000, "common_random_numbers": True}
    test = iu.bias_test(scenario.model, inputs, rng=0, **options)
    low, high = test.total_interval(0.999)
    assert low < 5 / 19 < high < low + 0.02


def test_a_gamma_fits_mean_is_unbiased_once_both_terms_are_added():
    inputs = iu.Inputs(service=iu.Distribution("gamma", [3, 2], sample_size=50))
    test = iu.bias_test(Formula(np.prod), inputs, rng=0)
    assert test.bias == pytest.approx(inputs.covariance[0, 1])
    assert test.total_bias == pytest.approx(0, abs=1e-6)


def test_a_width_that_leaves_the_parameter_space_is_refused_or_narrowed():
    inputs = rates([1, 50], np.eye(2))
    with pytest.raises(iu.InputError, match=r"takes arrivals 0.1 outside.*width of 0.52 or less"):
        iu.bias_test(Formula(sum), inputs, width=1)
    test = iu.bias_test(Formula(sum, 100), inputs, replications=10, rng=0)
    assert test.points.min() > 0
    assert test.power < 0.1
    assert "held to" in repr(test)
    assert "too weak" in test.verdict


def test_an_empty_interval_and_more_parameters_than_days():
    data = iu.generate(iu.PiecewiseRate([0, 4, 24], [0, 20]), 5, busyness_cv=0.2, rng=0)
    rate = iu.fit_piecewise(data, np.arange(0, 25, 2), covariance="robust")
    test = iu.bias_test(Formula(lambda x: x @ x), iu.Inputs(arrivals=rate), rng=0)
    assert test.bias == pytest.approx(np.trace(rate.covariance))
    assert test.design.n_factors == 4
    assert test.varied == tuple(range(2, 12))
    assert "Held fixed" in repr(test)
    assert np.isfinite(test.surface(0, 5).z).all()


def test_a_spline_is_tested_through_its_leading_directions():
    rate, t = iu.fit_spline(iu.generate(DAY, 30, rng=0)), np.linspace(0, 24, 737)
    basis = rate.basis(t)
    exact = np.trace(basis @ rate.covariance @ basis.T) / len(t)
    model, inputs = Formula(lambda c: np.mean((basis @ c) ** 2)), iu.Inputs(arrivals=rate)
    options = {"width": 0.3, "replications": 2, "relevant_bias": 1, "rng": 0}
    test = iu.bias_test(model, inputs, **options)
    assert test.design.n_factors <= 19
    assert f"hold {test.bias / exact:.0%} of the variance" in repr(test)
    assert 0.9 * exact < test.bias < exact
    assert iu.bias_test(model, inputs, directions=3, **options).design.n_factors == 3


def test_120_parameters_are_tested_and_121_refused():
    model, options = Formula(lambda x: x @ x), {"width": 0.5, "replications": 2, "relevant_bias": 1}
    test = iu.bias_test(model, rates([50] * 120, np.eye(120)), rng=0, **options)
    assert test.bias == pytest.approx(120)
    with pytest.raises(iu.InputError, match="directions=20"):
        iu.bias_test(model, rates([50] * 121, np.eye(121)), **options)


def test_a_slice_is_the_surface_with_the_other_parameters_at_their_estimates():
    test = pickle.loads(pickle.dumps(iu.bias_test(Formula(bowl), INPUTS, width=1, rng=0)))
    view = test.surface(INPUTS.names[2], 0, points=5)
    assert view.indices == (2, 0)
    assert view.z[1, 3] == pytest.approx(bowl(np.array([view.y[1], 40, view.x[3]])))
    assert view.x[0] < test.points[:, 2].min() < test.points[:, 2].max() < view.x[-1]
    for x, y in (0, 0), (0, 3), ("rate", 1):
        with pytest.raises(iu.InputError):
            test.surface(x, y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"power": 0.01}, "above size"),
        ({"size": 5}, "between 0 and 1"),
        ({"relevant_bias": 0}, "above 0"),
        ({"width": 0}, "width must be"),
        ({"replications": 1}, "at least 2"),
        ({"width": 0.001, "relevant_bias": 1e-9}, "more than max_runs="),
        ({"width": 1, "relevant_bias": 1e-300}, "more than max_runs="),
        ({"spread": 3}, "result of input_uncertainty"),
    ],
)
def test_bad_options_say_what_to_change(options, message):
    with pytest.raises(iu.InputError, match=message):
        iu.bias_test(Formula(bowl, 1), INPUTS, rng=0, **options)


def test_given_inputs_have_no_bias_to_test():
    with pytest.raises(iu.InputError, match="No parameter is free"):
        iu.bias_test(OCCUPANCY, iu.Inputs(arrivals=DAY, service=HALF_HOUR))
