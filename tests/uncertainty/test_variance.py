import pickle

import numpy as np
import pytest
from scipy import stats
from studies import (
    DAY,
    HALF_HOUR,
    OCCUPANCY,
    Formula,
    averages,
    happens_at_rate,
    occupancy_variance,
    rates,
)

import iuwidgets as iu
from iuwidgets import scenarios
from iuwidgets.models.responses import occupancy_weights

METHODS = "taylor", "mean_variance", "bootstrap"
# The square roots of the M(t)/M/∞ contributions, × 100, from the closed form.
EXACT = {
    ("quick", 2): (6.588, 8.069, 7.366, 6.039, 13.85),
    ("slow", 8): (6.588, 8.062, 7.250, 4.501, 12.28),
}


def flat(spread):
    return np.concatenate(list(spread.contributions.values()))


@pytest.mark.parametrize(("speed", "m"), EXACT)
@pytest.mark.parametrize(("method", "tolerance"), [("taylor", 0.03), ("mean_variance", 0.07)])
def test_contributions_match_morgan_2016_tables_1_and_2(speed, m, method, tolerance):
    scenario = scenarios.get("mt_m_infinity", speed=speed)
    inputs = scenario.expected_inputs(m)
    spread = iu.input_uncertainty(scenario.model, inputs, method=method, replications=10_000, rng=1)
    np.testing.assert_allclose(100 * np.sqrt(flat(spread)), EXACT[speed, m], rtol=tolerance)
    assert flat(spread).sum() == pytest.approx(spread.variance)
    assert spread.contribution_names == {
        "arrivals": ("0–60 min", "60–120 min", "120–180 min", "180–240 min"),
        "service": ("service",),
    }


def test_a_plain_function_gets_the_same_contributions_by_differences():
    def day(inputs, rng):
        rate = inputs["arrivals"]
        return occupancy_weights(rate.edges, inputs["service"].mean) @ rate.rates + rng.normal()

    inputs = scenarios.get("mt_m_infinity").expected_inputs(2)
    spread = iu.input_uncertainty(day, inputs, replications=20, rng=0)
    np.testing.assert_allclose(100 * np.sqrt(flat(spread)), EXACT["quick", 2], rtol=1e-3)


@pytest.mark.parametrize("staffing", ["constant", "constant_high"])
def test_the_peak_dominates_under_constant_staffing_as_in_table_3(staffing):
    centre = scenarios.get("call_centre", staffing=staffing)
    shares = iu.input_uncertainty(centre.model, centre.expected_inputs(26), rng=0).shares
    assert shares["arrivals"][5] > 0.7
    assert shares["arrivals"][:4].sum() < 0.03


def test_the_quiet_night_dominates_under_proportional_staffing_as_in_table_3():
    centre = scenarios.get("call_centre")
    spread = iu.input_uncertainty(centre.model, centre.expected_inputs(26), rng=0)
    assert flat(spread).argmax() == 1


@pytest.mark.parametrize("common", [False, True])
def test_bootstrap_matches_nelson_and_pei(common):
    scenario = scenarios.get("mm_infinity")
    inputs = scenario.expected_inputs(100)
    options = {"method": "bootstrap", "replications": 10, "common_random_numbers": common}
    found = [iu.input_uncertainty(scenario.model, inputs, rng=i, **options) for i in range(40)]
    assert averages([each.variance for each in found], 100 * 199 * 25 / (99**2 * 98))
    assert found[0].contributions == {}


def test_the_noise_floor_is_removed():
    inputs, model = rates([5] * 30, 0.01 * np.eye(30)), iu.Queue(1)
    inputs = iu.Inputs(**inputs, service=iu.Distribution("exponential", [0.1]))
    truth = iu.input_uncertainty(model, inputs, replications=200_000, rng=0).variance
    options = {"replications": 150, "gradient_replications": 150}
    found = [iu.input_uncertainty(model, inputs, rng=i, **options) for i in range(300)]
    variances = [each.variance for each in found]
    plain = [each.gradient @ inputs.covariance @ each.gradient for each in found]
    assert averages(variances, truth)
    assert np.mean(plain) > 1.3 * truth


def test_the_variance_knows_its_own_error():
    scenario = scenarios.get("mt_m_infinity")
    inputs = scenario.expected_inputs()
    found = [iu.input_uncertainty(scenario.model, inputs, rng=i) for i in range(200)]
    claimed = np.sqrt(np.mean([each.variance_error**2 for each in found]))
    assert claimed == pytest.approx(np.std([each.variance for each in found]), rel=3 / np.sqrt(400))


def test_correlated_parameters_share_out_the_total_with_their_signs():
    covariance, g = np.array([[4, -1.8], [-1.8, 1]]), np.array([1.0, 1.0])
    spread = iu.input_uncertainty(Formula(lambda x: g @ x, 1), rates([50, 50], covariance), rng=0)
    np.testing.assert_allclose(spread.contributions["arrivals"], g * (covariance @ g))


@pytest.mark.parametrize("method", METHODS)
def test_empirical_service_times(method):
    x = np.random.default_rng(0).gamma(2, size=400)
    inputs = iu.Inputs(service=iu.fit_distribution(x, "empirical"))

    def second_moment(inputs, rng):
        return inputs["service"].variance + inputs["service"].mean ** 2

    options = {} if method == "taylor" else {"bootstraps": 1000}
    spread = iu.input_uncertainty(
        second_moment, inputs, method=method, replications=2, rng=0, **options
    )
    assert spread.variance == pytest.approx((x**2).var() / 400, rel=3 * np.sqrt(2 / 1000))


def test_a_queue_with_empirical_service_agrees_with_a_fitted_family():
    x = HALF_HOUR.sample(2000, 0)
    sds = [
        iu.input_uncertainty(
            OCCUPANCY,
            iu.Inputs(arrivals=DAY, service=iu.fit_distribution(x, family)),
            method="mean_variance",
            rng=0,
        ).sd
        for family in ("empirical", "gamma")
    ]
    load = DAY.integral(24) / 24
    np.testing.assert_allclose(sds, load * x.std() / np.sqrt(2000), rtol=0.07)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("covariance", ["poisson", "robust"])
@pytest.mark.parametrize("counts", [False, True])
def test_an_empty_interval_and_more_parameters_than_days(method, covariance, counts):
    edges = np.arange(0, 25, 2)
    data = iu.generate(iu.PiecewiseRate([0, 4, 24], [0, 20]), 5, busyness_cv=0.2, rng=0)
    data = iu.ArrivalData.from_counts(data.counts(edges), edges) if counts else data
    rate = iu.fit_piecewise(data, edges, covariance=covariance)
    inputs = iu.Inputs(arrivals=rate, service=HALF_HOUR)
    spread = iu.input_uncertainty(OCCUPANCY, inputs, method=method, rng=0)
    assert abs(spread.variance - occupancy_variance(rate)) < 3.5 * spread.variance_error
    assert spread.variance_error < 0.2 * spread.variance
    assert not spread.contributions or not spread.contributions["arrivals"][:2].any()


def test_intervals_cover_when_days_share_a_busyness_factor():
    rng, truth = np.random.default_rng(0), occupancy_weights(DAY.edges, 0.5) @ DAY.rates
    covered = []
    for _ in range(600):
        rate = iu.fit_piecewise(iu.generate(DAY, 10, busyness_cv=0.2, rng=rng), DAY.edges)
        inputs = iu.Inputs(arrivals=rate, service=HALF_HOUR)
        spread = iu.input_uncertainty(
            OCCUPANCY, inputs, gradient_replications=100, replications=100, rng=rng
        )
        covered.append([a <= truth <= b for a, b in (spread.usual_interval(), spread.interval())])
    usual, honest = np.transpose(covered)
    assert happens_at_rate(honest, 0.95)
    assert usual.mean() < 0.5
    assert "cannot repair" in repr(spread)


@pytest.mark.parametrize(("covariance", "dispersion"), [("auto", 1.44), ("poisson", 1)])
def test_the_interval_allows_for_overdispersion_too_mild_to_detect(covariance, dispersion):
    data = iu.ArrivalData.from_counts([[88], [100], [112]], [0, 1])
    inputs = iu.Inputs(arrivals=iu.fit_piecewise(data, [0, 1], covariance=covariance))
    spread = iu.input_uncertainty(Formula(sum), inputs, rng=0)
    assert spread.variance == pytest.approx(100 / 3)
    assert spread.interval()[1] - 100 == pytest.approx(1.959964 * np.sqrt(dispersion * 100 / 3))
    assert ("allows for it" in repr(spread)) == (covariance == "auto")


def test_intervals_follow_their_formulas():
    rate = iu.fit_piecewise(iu.generate(DAY, 3, rng=0), covariance="poisson")
    inputs = iu.Inputs(arrivals=rate, service=HALF_HOUR)
    spread = iu.input_uncertainty(iu.Queue(12), inputs, replications=400, rng=0)
    usual = stats.ttest_1samp(spread.outputs, 0).confidence_interval(0.9)
    assert spread.usual_interval(0.9) == pytest.approx(tuple(usual))
    half = stats.t.ppf(0.95, spread.degrees_of_freedom) * spread.total_sd
    either_side = np.array([-half, half])
    assert spread.interval(0.9, plain=True) == pytest.approx(spread.estimate + either_side)
    assert np.log(spread.interval(0.9)) == pytest.approx(
        np.log(spread.estimate) + either_side / spread.estimate
    )
    assert np.isfinite(spread.interval(1 - 1e-15)).all()


def test_spline_variance_matches_repeated_data_sets_and_its_curve_adds_up():
    true, rng = iu.FunctionRate(lambda t: 6 + 4 * np.sin(t / 4), (0, 24)), np.random.default_rng(0)
    rate = iu.fit_spline(iu.generate(true, 20, rng=rng), n_basis=16)
    inputs = iu.Inputs(arrivals=rate, service=HALF_HOUR)
    # The output is ∫λw, and a smooth w passes through a spline fit: Var = ∫λw²/m.
    t = np.linspace(0, 24, 4801)
    density = true(t) * (0.5 * (1 - np.exp((t - 24) / 0.5)) / 24) ** 2 / 20
    exact = density.mean() * 24

    taylor = iu.input_uncertainty(OCCUPANCY, inputs, replications=4000, rng=rng)
    assert taylor.variance == pytest.approx(exact, rel=0.1)
    curve = taylor.contribution_curve(t)
    assert curve.mean() * 24 == pytest.approx(taylor.input_variances["arrivals"], rel=1e-3)
    assert np.corrcoef(curve[400:-400], density[400:-400])[0, 1] > 0.9
    assert taylor.contribution_curve(25) == 0

    bootstrap = iu.input_uncertainty(OCCUPANCY, inputs, method="bootstrap", bootstraps=60, rng=rng)
    assert abs(bootstrap.variance - exact) < 3.5 * exact * np.sqrt(2 / 59)
    with pytest.raises(iu.InputError, match="taylor"):
        bootstrap.contribution_curve(t)
    with pytest.raises(iu.InputError, match="not a rate"):
        taylor.contribution_curve(t, "service")


@pytest.mark.parametrize("fit", [iu.fit_spline, iu.fit_linear, iu.fit_quadratic])
def test_a_smooth_rates_gradient_by_steps_agrees_with_differences(fit):
    class Opaque(iu.Queue):
        def batch(self, inputs, replications, rng=None):
            return super().batch(inputs, replications, rng)

    service = iu.Distribution("exponential", [0.5], sample_size=2000)
    options = {"n_basis": 8} if fit is iu.fit_spline else {"pieces": 5}
    inputs = iu.Inputs(service=service, arrivals=fit(iu.generate(DAY, 10, rng=0), **options))
    steps = iu.input_uncertainty(iu.Queue(9), inputs, replications=20_000, rng=0)
    moves = iu.input_uncertainty(Opaque(9), inputs, replications=2000, rng=0)
    error = np.hypot(steps.variance_error, moves.variance_error)
    assert abs(steps.variance - moves.variance) < 3.5 * error < 0.5 * steps.variance


def test_a_given_smooth_rate_leaves_only_the_service_to_contribute():
    rate = iu.FunctionRate(lambda t: 5 + np.sin(t), (0, 24))
    service = iu.Distribution("exponential", [0.01], sample_size=100)
    spread = iu.input_uncertainty(OCCUPANCY, iu.Inputs(arrivals=rate, service=service), rng=0)
    assert spread.sd == pytest.approx(rate.integral(24) / 24 * 0.001, rel=0.02)


def test_the_bootstrap_chooses_a_splines_penalty_again():
    rate, penalties = iu.fit_spline(iu.generate(DAY, 5, rng=0), n_basis=12), set()

    def model(inputs, rng):
        penalties.add(inputs["arrivals"].penalty)
        return 0.0

    inputs = iu.Inputs(arrivals=rate)
    iu.input_uncertainty(model, inputs, method="bootstrap", bootstraps=4, replications=2, rng=0)
    assert len(penalties - {rate.penalty}) > 1


@pytest.mark.parametrize("method", METHODS)
def test_given_inputs_have_no_uncertainty(method):
    inputs = iu.Inputs(arrivals=DAY, service=HALF_HOUR)
    spread = iu.input_uncertainty(iu.Queue(12), inputs, method=method, replications=20, rng=0)
    assert spread.variance == pytest.approx(0, abs=1e-25)
    assert "Every input is given" in repr(spread)


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_output_is_flagged(method):
    spread = iu.input_uncertainty(Formula(lambda x: 0.0), rates([5], [[1]]), method=method, rng=0)
    assert spread.interval() == (0, 0)
    assert "rare event" in repr(spread)


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_one_answer_with_any_workers_and_it_pickles(method):
    scenario = scenarios.get("mt_m_infinity")
    one, two = (
        iu.input_uncertainty(scenario.model, scenario.fit(rng=0), method=method, rng=3, workers=n)
        for n in (1, 2)
    )
    assert repr(one) == repr(pickle.loads(pickle.dumps(two)))
    assert one.variance == two.variance


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gradient_replications": 6}, "too few for the regression on 5 parameters.*at least 15"),
        ({"method": "mean_variance", "bootstraps": 5}, "too few for the regression.*at least 7"),
        ({"replications": 1}, "at least 2"),
        ({"method": "delta"}, "one of 'taylor'"),
        ({"bootstraps": 10}, "bootstraps is for"),
        ({"method": "bootstrap", "gradient_replications": 10}, "gradient_replications is for"),
    ],
)
def test_bad_options_say_what_to_change(options, message):
    scenario = scenarios.get("mt_m_infinity")
    with pytest.raises(iu.InputError, match=message):
        iu.input_uncertainty(scenario.model, scenario.fit(rng=0), **options)


def test_two_replications_still_get_a_steady_gradient():
    scenario = scenarios.get("mt_m_infinity")
    spread = iu.input_uncertainty(scenario.model, scenario.expected_inputs(), replications=2, rng=0)
    assert spread.replications == 2
    assert spread.variance == pytest.approx(scenario.true_variance(), rel=0.05)


def test_a_resample_that_cannot_be_fitted_names_the_input():
    inputs = iu.Inputs(service=iu.fit_distribution([1, 2], "gamma"))
    with pytest.raises(iu.InputError, match="service could not be fitted to a resample"):
        iu.input_uncertainty(Formula(sum), inputs, method="bootstrap", rng=0)


@pytest.mark.parametrize("seed", [3, 41, 70, 81, 96])
def test_differences_of_a_count_survive_a_pilot_that_saw_no_noise(seed):
    scenario = iu.scenarios.get("mm_infinity")
    inputs = scenario.fit(100, rng=seed)
    spread = iu.input_uncertainty(scenario.model, inputs, replications=500, rng=seed)
    exact = 2 * inputs.theta.prod() ** 2 / 100
    # A difference over ±1 s.e. is Poisson with mean about 1, so g has a relative s.e. of 1/√500.
    assert spread.variance == pytest.approx(exact, rel=4 * 2 / np.sqrt(500))
