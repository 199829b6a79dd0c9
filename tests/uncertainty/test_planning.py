import numpy as np
import pytest
from scipy.optimize import minimize
from studies import Formula, rates

import iuwidgets as iu

INPUTS = iu.Inputs(
    a=iu.Distribution("exponential", [30], sample_size=100),
    b=iu.Distribution("exponential", [20], sample_size=100),
)
MODEL = Formula(sum, 5)
SPREAD = iu.input_uncertainty(MODEL, INPUTS, rng=0)  # Contributions of 9 and 4.


def test_a_plan_reaches_its_target_with_nothing_to_spare():
    plan = iu.plan_data(SPREAD, np.sqrt(6.5 + 1e-6))
    assert plan.together == {"a": 100, "b": 100}
    assert plan.alone == {"a": 260, "b": None}
    assert plan.floor == pytest.approx({"a": 2, "b": 3})
    assert plan.first == "a"
    assert plan.sd_after({"a": 260}) <= plan.target_sd < plan.sd_after({"a": 259})
    assert "never enough" in repr(plan)


@pytest.mark.parametrize("costs", [(1, 1), (1, 50), (50, 1), (3, 1)])
@pytest.mark.parametrize("target", [1, 3.3])
def test_the_cheapest_mixture_agrees_with_an_optimiser(costs, target):
    plan = iu.plan_data(SPREAD, target, costs=dict(zip("ab", costs, strict=True)))
    best = minimize(
        lambda n: n @ costs / sum(costs),
        [20, 20],
        bounds=[(1, None)] * 2,
        constraints={"type": "ineq", "fun": lambda n: target**2 - 9 / n[0] - 4 / n[1]},
        tol=1e-10,
    )
    np.testing.assert_allclose(list(plan.cheapest.values()), 100 * (best.x - 1), atol=1.01)
    assert plan.sd_after(plan.cheapest) <= target + 1e-12
    assert plan.first == ("a" if 9 / costs[0] > 4 / costs[1] else "b")


def test_a_target_already_met_needs_nothing():
    plan = iu.plan_data(SPREAD, 4)
    assert plan.reached
    assert plan.together == plan.alone == plan.cheapest == {"a": 0, "b": 0}


def test_plans_that_cannot_be_made():
    bootstrap = iu.input_uncertainty(MODEL, INPUTS, method="bootstrap", rng=0)
    mixed = iu.input_uncertainty(MODEL, iu.Inputs(**INPUTS, **rates([9], [[4]])), rng=0)
    for spread, target, costs, message in [
        (SPREAD, 0, None, "above 0"),
        (SPREAD, 1, {"a": 1}, "one cost for each of: a, b"),
        (bootstrap, 1, None, "does not divide its total"),
        (mixed, 1, None, "leave an s.d. of 2"),
    ]:
        with pytest.raises(iu.InputError, match=message):
            iu.plan_data(spread, target, costs=costs)


def test_the_budget_scales_variance_and_bias_with_the_sample_size():
    model = Formula(lambda x: x[0] ** 2, 100)
    test = iu.bias_test(model, INPUTS, common_random_numbers=True, rng=0)
    budget = iu.error_budget(test.spread, test, [100, 1000, 1e6], replications=50)
    np.testing.assert_allclose(budget.input_variance, 60**2 * 900 / budget.sizes)
    np.testing.assert_allclose(budget.bias_squared, (900 / budget.sizes) ** 2)
    np.testing.assert_allclose(budget.simulation_variance, 100**2 / 50, rtol=0.15)
    assert budget.mse[0] == pytest.approx(test.mse + budget.simulation_variance[0])
    assert (budget.largest, budget.crossover) == ("input variance", 1e6)
    assert "not estimated" in repr(iu.error_budget(SPREAD))
