"""Every method with flags, counts, categories, rare outcomes, and scaled or moved inputs."""

import math

import numpy as np
import pytest
from scipy import stats
from studies import DAY, Formula

import iuwidgets as iu

METHODS = "taylor", "mean_variance", "bootstrap"
RNG = np.random.default_rng(0)
FLAGS, COUNTS = [1] * 24 + [0] * 176, RNG.poisson(3, 60)
# Each input, and the sampling variance of its mean.
SAMPLES = {
    "flags": (iu.fit_distribution(FLAGS, "bernoulli"), 0.12 * 0.88 / 200),
    "empirical flags": (iu.fit_distribution(FLAGS, "empirical"), 0.12 * 0.88 / 200),
    "all but one": (iu.fit_distribution([0] + [1] * 99, "bernoulli"), 0.01 * 0.99 / 100),
    "counts": (iu.fit_distribution(COUNTS, "poisson"), COUNTS.mean() / 60),
    "empirical counts": (iu.fit_distribution(COUNTS, "empirical"), COUNTS.var() / 60),
    "a value seen once": (iu.fit_distribution([0] * 30 + [1] * 19 + [2], "empirical"), 0.2836 / 50),
    "categories": (iu.fit_distribution([0] * 30 + [1] * 19 + [2], "categorical"), 0.2836 / 50),
    "beta": (iu.Distribution("beta", [2, 2], sample_size=80), 0.0485 / 80),
}


class Mean(Formula):
    """The exact mean of the input x, which must keep to the values that it was fitted to."""

    def __init__(self, fitted, power=1):
        self.fitted, self.power = fitted, power

    def batch(self, inputs, replications, rng):
        drawn = inputs["x"].sample(50, rng)
        assert self.fitted.family not in ("empirical", "categorical", "bernoulli") or (
            np.isin(drawn, self.fitted.samples).all()
        )
        return np.full(replications, inputs["x"].mean ** self.power)


@pytest.mark.parametrize("method", [*METHODS, "scores"])
@pytest.mark.parametrize("name", SAMPLES)
def test_the_variance_of_a_mean(name, method):
    (fitted, variance), model = SAMPLES[name], Mean(SAMPLES[name][0])
    if method == "scores":
        method, model = "taylor", lambda inputs, rng: inputs["x"].sample(100, rng).mean()
    found = iu.input_uncertainty(model, iu.Inputs(x=fitted), method=method, replications=2, rng=0)
    assert abs(found.variance - variance) < 3.5 * found.variance_error + 0.02 * variance
    assert found.variance_error < 0.3 * variance


@pytest.mark.parametrize("name", SAMPLES)
def test_the_bias_of_a_squared_mean_is_its_variance(name):
    (fitted, variance), model = SAMPLES[name], Mean(SAMPLES[name][0], 2)
    test = iu.bias_test(model, iu.Inputs(x=fitted), width=0.6, replications=2, rng=0)
    assert test.total_bias == pytest.approx(variance, rel=0.05)
    low, high = test.honest_interval()
    assert low <= test.total_bias <= high
    gap = iu.compare({"a": model, "b": Mean(fitted, 0)}, iu.Inputs(x=fitted), replications=2, rng=0)
    assert gap.difference("a", "b").variance == pytest.approx(
        4 * fitted.mean**2 * variance, rel=0.3
    )


@pytest.mark.parametrize("method", METHODS)
def test_text_categories_beside_given_inputs(method):
    route = iu.fit_distribution(["home"] * 70 + ["ward"] * 29 + ["theatre"], "categorical")
    given = {"walk": stats.gamma(2), "form": iu.Distribution("constant", [1])}
    given |= {"shift": iu.Distribution("categorical", {"day": 0.5, "night": 0.5})}

    def to_the_ward(inputs, rng):
        return (inputs["route"].sample(1000, rng) == "ward").mean() * inputs["form"].sample(1)[0]

    inputs = iu.Inputs(route=route, **given)
    found = iu.input_uncertainty(to_the_ward, inputs, method=method, replications=3, rng=0)
    assert abs(found.variance - 0.29 * 0.71 / 100) < 3.5 * found.variance_error
    assert any("theatre" in note for note in found.notes)


@pytest.mark.parametrize("family", ["bernoulli", "empirical"])
@pytest.mark.parametrize("method", METHODS)
def test_an_outcome_never_seen_has_no_variance_and_says_so(family, method):
    fitted = iu.fit_distribution([0] * 40, family)
    found = iu.input_uncertainty(Mean(fitted), iu.Inputs(x=fitted), method=method, rng=0)
    assert found.sd == 0
    assert found.notes[0] == f"x: {fitted.cautions[0]}"


def busier(fitted, how):
    return 1.3 * fitted if how == "scaled" else fitted.at(1.3 * fitted.theta)


@pytest.mark.parametrize("how", ["scaled", "moved"])
@pytest.mark.parametrize("covariance", ["poisson", "robust"])
@pytest.mark.parametrize("method", METHODS)
def test_a_scaled_or_moved_input_stays_so(how, covariance, method):
    rate = iu.fit_piecewise(iu.generate(DAY, 12, rng=0), DAY.edges, covariance=covariance)
    service = iu.fit_distribution(np.random.default_rng(0).exponential(size=200), "exponential")
    plain = iu.Inputs(arrivals=rate, service=service)
    inputs = iu.Inputs(**{name: busier(each, how) for name, each in plain.items()})
    before, after = (
        iu.input_uncertainty(
            Formula(lambda x: x[0] * x[-1]), x, method=method, replications=2, rng=0
        )
        for x in (plain, inputs)
    )
    assert after.interval() == pytest.approx(1.3**2 * np.array(before.interval()), rel=0.005)


@pytest.mark.parametrize("how", ["scaled", "moved"])
def test_the_biases_of_a_scaled_or_moved_input_scale_with_it(how):
    service = iu.fit_distribution(np.random.default_rng(0).exponential(size=30), "exponential")
    for method in iu.bias_test, iu.jackknife_bias, iu.bootstrap_bias:
        before, after = (
            method(Formula(lambda x: x @ x), iu.Inputs(x=x), replications=2, rng=0).bias
            for x in (service, busier(service, how))
        )
        assert after == pytest.approx(1.3**2 * before)


def test_a_study_and_the_bootstrap_give_one_interval():
    rng = np.random.default_rng(0)
    times = iu.generate(DAY, 12, busyness_cv=0.1, rng=rng).times
    log = iu.ArrivalData.from_times(times, durations=[rng.gamma(2, 0.2, len(t)) for t in times])
    options = {"replications": 100, "rng": 1}
    study = iu.study(log, servers=9, resamples=10, **options)
    spread = iu.input_uncertainty(
        study.model, study.inputs, method="bootstrap", bootstraps=10, **options
    )
    assert spread.interval() == study.interval()
    assert math.isfinite(study.interval()[1])
