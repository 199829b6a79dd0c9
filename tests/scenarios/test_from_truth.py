import numpy as np
import pytest
from scipy import stats

import iuwidgets as iu
from iuwidgets import Distribution
from iuwidgets.scenarios import Scenario, get, repeat_study


def agree(scenario, size, **truths):
    """Within 4 of its own standard errors, which are small enough to mean something."""
    errors = scenario.truth_errors(size)
    found = {
        "value": scenario.true_value,
        "bias": scenario.true_bias(size),
        "variance": scenario.true_variance(size),
    }
    for name, truth in truths.items():
        assert abs(found[name] - truth) <= 4 * errors[name] + 1e-9, (name, found, errors)
        assert errors[name] < 0.25 * abs(truth) + 1e-9, (name, found, errors)


@pytest.mark.parametrize("formula", [False, True])
@pytest.mark.parametrize("m", [12, 20, 3000])
def test_simulated_truths_are_those_of_nelson_and_pei(m, formula):
    park = get("mm_infinity")
    response = park.response if formula else None
    mine = Scenario.from_truth(
        park.model, park.true_inputs, title="Mine", response=response, runs=100_000
    )
    agree(mine, m, value=5, bias=5 / (m - 1), variance=park.true_variance(m))
    assert mine.exact == formula


def shop(inputs, rng):
    buys = inputs["buys"].sample(2, rng)
    return {"both": buys.all(), "spend": buys[0] * inputs["price"].sample(1, rng)[0]}


SHOP = iu.Inputs(buys=Distribution("bernoulli", 0.4), price=Distribution("uniform", [0, 4]))


def test_several_outputs_share_their_runs_and_each_has_its_truths():
    mine = Scenario.from_truth(shop, SHOP, title="Shop", size=5, unit={"spend": "£"}, runs=12_000)
    assert mine.outputs == ("both", "spend")
    assert mine.fit(rng=1)["price"].sample_size == 0
    both, squares = mine.for_output("both"), (np.arange(6) / 5) ** 2
    weights = stats.binom(5, 0.4).pmf(np.arange(6))
    agree(both, 5, value=0.16, bias=0.24 / 5, variance=np.cov(squares, aweights=weights, ddof=0))
    agree(mine.for_output("spend"), 5, value=0.8, variance=4 * 0.24 / 5)
    assert mine.true_bias(5)["both"] == both.true_bias(5)
    assert (mine.for_output("spend").unit, both.outputs) == ("£", ())
    assert mine.error_budget(5, [5], output="both").input_variance[0] == both.true_variance(5)
    assert repeat_study(mine, 30, 2, output="both", replications=50, rng=1).truth == both.true_value
    with pytest.raises(iu.InputError, match="several outputs"):
        repeat_study(mine)


def test_an_output_that_is_seldom_defined_says_so():
    def model(inputs, rng):
        return {"always": 1, "seldom": 1 if rng.random() < 0.01 else np.nan}

    mine = Scenario.from_truth(model, SHOP, title="Rare", runs=400)
    assert mine.for_output("always").true_variance() == 0
    with pytest.raises(iu.InputError, match="Too few runs gave seldom"):
        mine.for_output("seldom").true_variance()


def test_a_day_factor_adds_to_the_variance_of_a_fitted_total():
    true = iu.Inputs(arrivals=iu.LinearRate([0, 1, 2], [10, 30, 10]), busyness=iu.Busyness(0.04))

    def total(inputs, rng=None):
        return inputs["arrivals"].integral(2)

    mine = Scenario.from_truth(total, true, title="Total", response=total, runs=800)
    agree(mine, 10, value=40, variance=(40 + 0.04 * 40**2) / 10)
    assert mine.fit(400, rng=1)["busyness"].squared_cv == pytest.approx(0.04, abs=0.02)


def test_the_bias_of_fitting_steps_to_a_smooth_rate_does_not_shrink():
    def at_the_end(inputs, rng=None):
        return inputs["arrivals"](6.0)

    true = iu.Inputs(arrivals=iu.FunctionRate(lambda t: 10 * t, (0, 6), unit="h"))
    mine = Scenario.from_truth(at_the_end, true, title="End", response=at_the_end, runs=800)
    assert (mine.true_bias(100), mine.true_variance(100)) == pytest.approx((-5, 0.55))


def test_every_kind_of_input_is_drawn_afresh_and_a_larger_size_adds_to_it():
    blocks = [Distribution("gamma", [2, 1]), Distribution("constant", 1)]
    true = iu.Inputs(
        arrivals=2 * iu.PiecewiseRate([0, 4, 8], [1, 2]),
        service=iu.ServiceByTime([0, 4, 8], blocks),
        ward=Distribution("categorical", {"b": 0.9, "a": 0.1}),
        share=5 * Distribution("beta", [2, 2]),
        stay=0.5 * iu.fit_distribution([1, 2, 6], "empirical"),
        patience=Distribution("exponential", 1),
    )
    options = {"known": "patience", "observations": {"ward": 3}}
    mine = Scenario.from_truth(iu.Queue(9), true, title="All", **options)
    small, large, other = mine.fit(5, rng=1), mine.fit(200, rng=1), mine.fit(5, rng=2)
    assert [each.sample_size for each in small.values()] == [5, 60, 15, 120, 120, 0]
    for name in "ward", "share", "stay":
        assert large[name].samples[:15].tolist() == small[name].samples[:15].tolist()
    assert (other["share"].theta != small["share"].theta).all()
    expected = mine.expected_inputs(200)
    gaps = large.parametrised().theta - expected.theta
    assert (abs(gaps) <= 4 * np.sqrt(np.diag(expected.covariance))).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"known": ["buys"]}, "No input is left"),
        ({"known": ["buy"]}, "one of 'buys'"),
        ({"observations": {"price": 2}}, "one of 'buys'"),
        ({"response": 3}, "response must be a function"),
        ({"size": iu.scenarios.SizeControl("n", 9, 5, 20)}, "at least 9"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(iu.InputError, match=cause):
        Scenario.from_truth(shop, SHOP, title="Shop", **options)
