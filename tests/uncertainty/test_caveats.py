"""What each result says that it does not know."""

import math

import numpy as np
import pytest
from studies import DAY, HALF_HOUR, OCCUPANCY, Formula, rates

import iuwidgets as iu

METHODS = "taylor", "mean_variance", "bootstrap"


def every_result(inputs):
    spread = iu.input_uncertainty(OCCUPANCY, inputs, replications=20, rng=0)
    test = iu.bias_test(OCCUPANCY, inputs, spread=spread, width=0.3, replications=4, rng=0)
    resampled = iu.bootstrap_bias(OCCUPANCY, inputs, replications=2, bootstraps=2, rng=0)
    return spread, test, resampled, iu.error_budget(spread, test), iu.plan_data(spread, 1e-3)


def test_a_given_input_is_said_to_be_exact_beside_every_result():
    service = iu.fit_distribution(HALF_HOUR.sample(30, 0), "exponential")
    for result in every_result(iu.Inputs(arrivals=DAY, service=service)):
        assert "treated as exact: arrivals" in repr(result)
        assert "few" not in repr(result).lower()


def test_few_days_and_few_service_times_are_named_beside_every_result():
    rate = iu.fit_piecewise(iu.generate(DAY, 3, rng=0), DAY.edges)
    service = iu.fit_distribution(HALF_HOUR.sample(20, 0), "exponential")
    for result in every_result(iu.Inputs(arrivals=rate, service=service)):
        assert "Few days lie behind arrivals (3)" in repr(result)
        assert "few observations (20 for service)" in repr(result)
        assert "exact" not in repr(result)


@pytest.mark.parametrize("servers", [2, 4, 9, 16])
def test_a_fractions_intervals_stay_between_0_and_1(servers):
    service = iu.fit_distribution(HALF_HOUR.sample(5, 1), "exponential")
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [12]), service=service)
    spread = iu.input_uncertainty(iu.Queue(servers, "late_fraction"), inputs, replications=3, rng=0)
    for low, high in spread.interval(), spread.interval(plain=True), spread.usual_interval(0.9999):
        assert 0 <= low <= spread.estimate <= high <= 1


def with_a_surge(size):
    counts = np.random.default_rng(0).poisson(40, (6, 8))
    counts[2, 4] += size
    rate = iu.fit_piecewise(iu.ArrivalData.from_counts(counts, range(9)), range(9))
    return iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.05]))


@pytest.mark.parametrize("method", METHODS)
def test_one_odd_interval_makes_every_method_withhold_its_shares(method):
    odd, plain = (
        iu.input_uncertainty(iu.Queue(6), with_a_surge(size), method=method, rng=0)
        for size in (300, 0)
    )
    assert (odd.far_from_linear, plain.far_from_linear) == (True, False)
    assert "too far from linear" in odd.notes[0]
    assert "shares of" not in repr(odd)
    assert "too far from linear" in iu.error_budget(odd).notes[0]


def test_methods_that_disagree_mark_each_other():
    def both(f):
        run = [
            iu.input_uncertainty(Formula(f), rates([9], [[1]]), method=m, rng=0) for m in METHODS
        ]
        return run[0].beside(*run[1:])

    assert "the methods disagree" in both(lambda x: (x[0] - 8.9) ** 2).notes[0]
    assert not both(lambda x: x[0] ** 2).far_from_linear


def test_shares_far_outside_their_range_are_withheld():
    spread = iu.input_uncertainty(Formula(sum), rates([50, 50], [[4, -1.8], [-1.8, 1]]), rng=0)
    assert spread.far_from_linear
    assert (
        "too far from linear"
        in iu.plan_data(iu.input_uncertainty(iu.Queue(6), with_a_surge(300), rng=0), 1e-4).notes[0]
    )


def test_a_lack_of_fit_reaches_the_budget():
    inputs = iu.Inputs(service=iu.Distribution("exponential", [30], sample_size=100))
    for power, warned in (3, True), (2, False):
        model = Formula(lambda x, power=power: (x[0] - 29) ** power, 1)
        test = iu.bias_test(model, inputs, width=1, replications=50, rng=0)
        assert ("did not fit" in repr(iu.error_budget(test.spread, test))) == warned


@pytest.mark.parametrize(("f", "sd"), [(sum, 0), (sum, 1e4), (lambda x: math.exp(x[0]), 0)])
def test_no_verdict_vouches_for_the_model(f, sd):
    test = iu.bias_test(Formula(f, sd), rates([5], [[1]]), replications=10, rng=0)
    assert "sampling error" in test.verdict.lower()
    assert test.verdict.endswith("takes the model to be right, and cannot show that it is.")
