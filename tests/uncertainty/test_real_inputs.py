"""Every method with busy days, service by time, patience, carry-over and partly watched periods."""

import math
import pickle

import numpy as np
import pytest
from studies import DAY, HALF_HOUR, Formula, averages

import iuwidgets as iu
from iuwidgets import scenarios
from iuwidgets.uncertainty.resampling import resample

METHODS = "taylor", "mean_variance", "bootstrap"
CARRIED = iu.Queue(math.inf, "mean_in_system", start="carry_over")


def a_log(days=20):
    rng = np.random.default_rng(0)
    times = iu.generate(DAY, days, busyness_cv=0.2, rng=rng).times
    stays = [rng.gamma(2, np.where(t < 12, 0.1, 0.3)) for t in times]
    return iu.ArrivalData.from_times(times, durations=stays)


def everything(family):
    data, (patience, wait) = a_log(), np.random.default_rng(1).exponential(0.3, (2, 200))
    seen = np.minimum(patience, wait).round(2)
    return iu.Inputs(
        arrivals=iu.fit_piecewise(data, DAY.edges),
        service=iu.fit_service(data, [0, 12, 24], family=family),
        busyness=iu.fit_busyness(data),
        patience=iu.fit_distribution(seen, "weibull", censored=wait < patience, resolution=0.01),
    )


def agrees(spread, variance):
    return abs(spread.variance - variance) < 3.5 * spread.variance_error < 0.8 * variance


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", ["gamma", "empirical"])
def test_the_variance_of_littles_law_with_every_input(method, family):
    # With a server for everyone, L = Σ λ × width × mean stay / 24, whatever the day factor.
    inputs = everything(family)
    rate, service = inputs["arrivals"], inputs["service"]
    slopes = np.diff(DAY.edges) * service.means[[0, 0, 1, 1]] / 24
    loads = np.diff(rate.integral([0, 12, 24])) / 24
    errors = [block.variance / block.sample_size for block in service.blocks]
    spread = iu.input_uncertainty(CARRIED, inputs, method=method, rng=0)
    assert agrees(spread, slopes @ rate.covariance @ slopes + loads**2 @ errors)
    if method != "bootstrap":
        assert spread.input_variances["service"] == pytest.approx(loads**2 @ errors, rel=0.3)
        plan = iu.plan_data(spread, spread.sd / 2)
        assert (plan.units["busyness"], plan.units["patience"]) == ("days", "observations")
        assert "The same days tell of arrivals and busyness" in repr(plan)


@pytest.mark.parametrize("method", METHODS)
def test_a_day_factor_and_a_censored_fit_pass_on_their_own_variances(method):
    inputs = everything("gamma")
    for name in "busyness", "patience":
        alone, model = iu.Inputs(**{name: inputs[name]}), Formula(lambda x: x[-1])
        spread = iu.input_uncertainty(model, alone, method=method, replications=2, rng=0)
        # A bootstrap's variance has a relative standard error of √(2/99).
        assert spread.variance == pytest.approx(alone.covariance[-1, -1], rel=3.5 * 0.142)


def test_the_bias_of_an_empirical_samples_squared_mean_and_variance():
    x = HALF_HOUR.sample(200, 0)
    inputs = iu.Inputs(service=iu.fit_distribution(x, "empirical"))

    def total(f):
        return iu.bias_test(lambda i, rng: f(i["service"]), inputs, rng=0).total_bias

    assert total(lambda y: y.mean**2) == pytest.approx(x.var() / 200)
    assert total(lambda y: y.variance) == pytest.approx(-x.var() / 200)
    assert total(lambda y: y.variance + y.mean**2) == pytest.approx(0, abs=1e-9)


def test_the_bias_methods_the_budget_and_a_scenario_take_every_input():
    inputs, model = everything("empirical"), iu.Queue(11, start="carry_over")
    options = {"common_random_numbers": True, "rng": 0}
    spread = iu.input_uncertainty(model, inputs, method="bootstrap", bootstraps=20, rng=0)
    test = iu.bias_test(model, inputs, spread=spread, width=0.6, replications=100, **options)
    assert len(test.varied) == 4 + 4 + 1 + 2
    assert iu.error_budget(spread, pickle.loads(pickle.dumps(test))).largest == "input variance"
    for other in (
        iu.bootstrap_bias(model, inputs, replications=20, bootstraps=40, **options),
        iu.jackknife_bias(model, inputs, replications=20, groups=4, **options),
    ):
        error = math.hypot(other.standard_error, test.total_standard_error)
        assert abs(other.bias - test.total_bias) < 3.5 * error
    half = scenarios.Scenario.from_inputs(model, inputs).fit(10)
    assert [2 * x.sample_size for x in half.values()] == pytest.approx(
        [x.sample_size for x in inputs.values()], abs=1
    )


def test_a_triangular_guess_is_exact_in_every_method():
    rate = iu.fit_piecewise(iu.generate(DAY, 10, rng=0), DAY.edges, covariance="poisson")
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("triangular", [0.1, 0.2, 0.9]))
    for method in METHODS:
        spread = iu.input_uncertainty(CARRIED, inputs, method=method, rng=0)
        assert agrees(spread, rate.integral(24) / 10 * (0.4 / 24) ** 2)
        assert "treated as exact: service" in repr(spread)


@pytest.mark.parametrize("counts", [False, True])
def test_each_resampled_period_is_watched_when_the_real_one_was(counts):
    watched = [[(0, 1.5)]] * 6 + [[(0, 0.5), (1, 2)]] * 2 + [np.empty((0, 2))]
    times = [[0.2] * 30 + [1.2] * 20] * 8 + [[]]
    data = iu.ArrivalData.from_times(times, (0, 2), observed=watched)
    if counts:
        data = iu.ArrivalData.from_counts(data.counts([0, 1, 2]), [0, 1, 2], observed=watched)
    inputs = iu.Inputs(arrivals=iu.fit_piecewise(data, [0, 1, 2], covariance="poisson"))
    rng, rates, hours = np.random.default_rng(0), np.array([240 / 7, 160 / 5]), np.array([7, 5])
    drawn = np.array([resample(inputs, rng).theta for _ in range(400)])
    assert averages(drawn, rates)
    assert averages((drawn - rates) ** 2, rates / hours)


def test_a_compact_design_takes_many_rates_and_one_quiet_interval_does_not_narrow_it():
    heights = np.r_[1, np.full(129, 400)]
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate(range(131), heights, covariance=np.eye(130)))
    options = {"width": 0.6, "replications": 2, "relevant_bias": 1, "design": "auto", "rng": 0}
    test = iu.bias_test(Formula(lambda x: x @ x + (x - heights).sum() ** 2), inputs, **options)
    assert (test.bias, len(test.design)) == (pytest.approx(260), 512 + 260 + 20)
    assert "Resolution IV" in repr(test)


def test_the_call_centres_callers_can_give_up():
    patient, centre = (
        scenarios.get("call_centre", staffing="constant", patience=p) for p in (0, 3)
    )
    for inputs in centre.fit(rng=0), centre.expected_inputs():
        assert inputs["patience"].mean == 0.05
    waits = [iu.simulate(x.model, x.true_inputs, 50, rng=0).mean() for x in (patient, centre)]
    assert waits[1] < 0.05 < waits[0]


def test_both_intervals_allow_for_busy_days_that_come_in_spells():
    # Ten spells of twelve like days are worth ten days, where single days would claim 120.
    levels = np.repeat(1 + 0.2 * np.random.default_rng(1).standard_normal(10), 12)
    counts = np.random.default_rng(0).poisson(1000 * levels)[:, None]
    inputs = iu.Inputs(
        arrivals=iu.fit_piecewise(iu.ArrivalData.from_counts(counts, [0, 1]), [0, 1])
    )
    independent = 2 * 1.96 * counts.std() / math.sqrt(120)
    for method in "taylor", "bootstrap":
        found = iu.input_uncertainty(Formula(sum), inputs, method=method, replications=2, rng=0)
        assert 2 < np.ptp(found.interval()) / independent < 2 * math.sqrt(12)
