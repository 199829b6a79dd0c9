import pickle

import numpy as np
import pytest
from scipy.stats import binom
from studies import Formula, rates

import iuwidgets as iu
from iuwidgets import scenarios


def test_it_covers_a_finite_queues_true_bias_where_the_noise_only_interval_does_not():
    scenario, rng, covers = scenarios.get("mm1c"), np.random.default_rng(0), []
    options = {"width": 0.6, "replications": 20, "relevant_bias": 1, "rng": rng}
    for _ in range(50):
        test = iu.bias_test(scenario.model, scenario.fit(40, rng=rng), **options)
        covers.append([a <= 0.154 <= b for a, b in (test.total_interval(), test.honest_interval())])
    noise_only, honest = np.sum(covers, axis=0)
    assert noise_only < binom.ppf(0.001, 50, 0.95) <= honest


def test_for_a_squared_mean_it_is_the_interval_for_the_squared_mean_over_m():
    inputs = iu.Inputs(service=iu.Distribution("exponential", [2], sample_size=400))
    test = iu.bias_test(Formula(lambda x: x[0] ** 2), inputs, rng=0)
    found = np.mean([test.honest_interval(0.8, rng=seed) for seed in range(20)], axis=0)
    assert np.log(found / 0.01) == pytest.approx([-0.128, 0.128], abs=0.025)


def test_many_parameters_share_the_corners():
    inputs = rates([400] * 40, np.eye(40))
    test = iu.bias_test(Formula(lambda x: x @ x), inputs, design="auto", relevant_bias=1, rng=0)
    assert test.honest_interval() == pytest.approx((40, 40), rel=0.01)


def test_it_is_kept_can_be_stopped_and_survives_a_model_that_cannot_be_pickled():
    test = iu.bias_test(Formula(lambda x: x[0] ** 3, 1), rates([5], [[1]]), rng=0)

    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        test.honest_interval(progress=stop)
    found = test.honest_interval()
    saved = pickle.loads(pickle.dumps(test))
    assert test.honest_interval(progress=stop) == saved.honest_interval() == found
    with pytest.raises(iu.InputError, match="saved without its model"):
        saved.honest_interval(0.5)


def test_parameters_that_would_overload_the_queue_bring_a_warning_and_not_an_error():
    service = iu.Distribution("exponential", [0.5], sample_size=30)
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [3]), service=service)
    options = {"width": 0.3, "replications": 10, "relevant_bias": 1, "rng": 0}
    test = iu.bias_test(iu.Queue(2, start="carry_over"), inputs, **options)
    with pytest.warns(iu.DataWarning):
        assert np.isfinite(test.honest_interval()).all()
