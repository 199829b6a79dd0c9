"""A model that returns a dict. The shop's outputs are compound Poisson sums, with exact moments."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from user_models import SHOP, shop

import iuwidgets as iu
from iuwidgets.charts.outputs import outputs_chart

# The day's 6 customers spend 5 each, and 0.3 of them pay by card.
EXACT = {
    "customers": (6, [0.6, 0, 0]),
    "by card": (9, [1.5**2 * 0.6, 1.8**2 * 25 / 50, 30**2 * 0.21 / 100]),
    "mean by card": (5, [0, 25 / 50, 0]),
}


def formulas(inputs, rng):
    a, b = inputs["sale"].mean, inputs["card"].mean
    return {"square": a**2 + rng.normal(), "sum": a + b + rng.normal(), "never": None}


@pytest.fixture(scope="module")
def found():
    return iu.input_uncertainty(shop, SHOP, rng=0)


@pytest.mark.parametrize("name", EXACT)
def test_one_experiment_gives_each_outputs_mean_and_shares(found, name):
    spread, (mean, variances) = found[name], EXACT[name]
    assert abs(spread.estimate - mean) < 3.5 * spread.simulation_sd
    errors = np.subtract(list(spread.input_variances.values()), variances)
    assert np.abs(errors).max() < 3.5 * spread.variance_error < 0.5 * sum(variances)
    assert spread.output_label == spread.output == name


def test_an_undefined_output_is_averaged_where_it_is_defined_and_noted(found):
    defined = 1 - math.exp(-1.8)
    assert found["mean by card"].replications / 2997 == pytest.approx(defined, abs=0.025)
    assert [note[:26] for note in found.notes if "Undefined" in note] == [
        "mean by card: Undefined in"
    ]


def test_the_table_and_the_chart_lead_to_the_input_that_matters(found):
    table = pickle.loads(pickle.dumps(found)).table()
    assert table["input s.d."].to_dict() == {name: each.sd for name, each in found.items()}
    leaders = table.filter(like="share").idxmax(axis=1)
    assert leaders[["customers", "mean by card"]].tolist() == ["arrivals share", "sale share"]
    assert "arrivals leads in customers." in outputs_chart(found).description
    assert "mean by card" in repr(found)


def test_an_output_picked_by_name_is_the_same_as_among_them_all():
    options = {"replications": 30, "method": "mean_variance", "bootstraps": 9, "rng": 0}
    every = iu.input_uncertainty(shop, SHOP, **options)
    one = iu.input_uncertainty(shop, SHOP, output="mean by card", **options)
    assert repr(one) == repr(every["mean by card"])


def test_simulate_keeps_nan_for_an_output_that_is_missing_none_or_nan():
    def model(inputs, rng):
        u = rng.random()
        return pd.Series({"u": u}) if u < 0.2 else {"u": u, "high": (None, math.nan, u)[int(3 * u)]}

    with pytest.warns(iu.DataWarning, match="high: Undefined in"):
        found = iu.simulate(model, SHOP, 60, rng=0)
    np.testing.assert_array_equal(found["high"], np.where(found["u"] > 2 / 3, found["u"], np.nan))
    assert found.table().loc["high", "estimate"] == pytest.approx(np.nanmean(found["high"]))
    assert np.array_equal(iu.simulate(model, SHOP, 60, output="u", rng=0), found["u"])
    assert outputs_chart(found).y.named[0][1] == "u"


def test_a_batch_may_return_a_dict_of_arrays():
    class Batched:
        __call__ = None

        def batch(self, inputs, replications, rng):
            return {"mean": np.full(replications, inputs["sale"].mean)}

    found = iu.input_uncertainty(Batched(), SHOP, rng=0)
    assert found["mean"].variance == pytest.approx(25 / 50)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (iu.bias_test, {"relevant_bias": 0.3}),
        (iu.bias_test, {"relevant_bias": {"square": 0.3}, "common_random_numbers": True}),
        (iu.bootstrap_bias, {"replications": 2, "bootstraps": 300}),
    ],
)
def test_each_output_has_its_own_bias_and_one_that_is_never_defined_is_left_out(method, options):
    found = method(formulas, SHOP, rng=0, **options)
    for name, bias in ("square", 25 / 50), ("sum", 0):
        assert abs(found[name].bias - bias) <= 3.5 * found[name].standard_error + 1e-6
    assert found.table()["bias"].tolist() == [found["square"].bias, found["sum"].bias]
    assert found.notes[0] == "Left out, as too few runs give a value: never."
    assert outputs_chart(found).title.startswith("Bias")


def test_what_follows_a_result_remembers_its_output():
    spreads = iu.input_uncertainty(formulas, SHOP, replications=20, rng=0)
    test = iu.bias_test(formulas, SHOP, spread=spreads["square"], width=1, replications=9, rng=0)
    low, high = test.honest_interval()
    assert low < 0.5 < high
    assert iu.width_tradeoff(formulas, test, [0.5, 1], rng=0).delta_bias == pytest.approx(0.5)
    budget = iu.error_budget(spreads, test)
    assert budget.parts["input variance"] == pytest.approx(spreads["square"].variance)
    budgets = iu.error_budget(spreads)
    assert budgets.table()["largest"].tolist() == ["input variance"] * 2
    assert "input variance leads in square and sum" in outputs_chart(budgets).description
    assert iu.plan_data(spreads, 1, output="square").first == "sale"


def test_compare_takes_one_output_of_each_model():
    def dearer(inputs, rng):
        return {"sum": formulas(inputs, rng)["sum"] + inputs["sale"].mean}

    models = {"plain": formulas, "dearer": dearer}
    found = iu.compare(models, SHOP, output="sum", replications=5, rng=0)
    assert found.could_be_best == ["plain"]
    assert found.difference("dearer", "plain").variance == pytest.approx(25 / 50)
    with pytest.raises(iu.InputError, match=r"'plain'.*several outputs \(square, sum.*output="):
        iu.compare(models, SHOP)


@pytest.mark.parametrize(
    ("model", "output", "message"),
    [
        (formulas, "cube", "no output called 'cube'. The outputs are: square, sum, never"),
        (formulas, "never", "Too few runs gave never a value"),
        (formulas, 0, "output must be the name"),
        (lambda inputs, rng: 1, "wait", "returns one number"),
        (lambda inputs, rng: {"waits": [1, 2]}, None, r"\[1, 2\] for 'waits' in replication 1"),
        (lambda inputs, rng: {"rate": math.inf}, None, "inf for 'rate'"),
        (lambda inputs, rng: {1: 2}, None, "name its outputs with text"),
        (lambda inputs, rng: {}, None, "a dict of numbers"),
        (lambda inputs, rng: {"a": 1} if rng.random() < 0.5 else 1, None, "every time"),
    ],
)
def test_a_bad_output_is_named(model, output, message):
    with pytest.raises(iu.InputError, match=message):
        iu.input_uncertainty(model, SHOP, output=output, replications=20, rng=0)
