"""The Taylor method for a model that draws through its inputs, and where it falls back."""

import math
import pickle
import random

import numpy as np
import pytest
from studies import DAY, OCCUPANCY

import iuwidgets as iu

SALE = iu.Distribution("exponential", [5], sample_size=50)
TWO = iu.Inputs(first=SALE, second=iu.Distribution("normal", [1, 2], sample_size=16))


def counted(model):
    def wrapped(inputs, rng):
        wrapped.runs += 1
        return model(inputs, rng)

    wrapped.runs = 0
    return wrapped


def agrees(found, variances):
    """Each input's variance is within noise of its exact value, and the noise is small."""
    errors = np.subtract(list(found.input_variances.values()), variances)
    return np.abs(errors).max() <= 3.5 * found.variance_error + 1e-9 < 0.4 * sum(variances)


def both_means(inputs, rng):
    return inputs["first"].sample(10, rng).mean() + inputs["second"].sample(10, rng).mean()


def test_a_hundred_parameters_take_no_more_runs_than_two():
    def arrivals(inputs, rng):
        return iu.generate(inputs["arrivals"], method="inversion", rng=rng).total

    rate = iu.PiecewiseRate(range(101), np.full(100, 0.5), covariance=np.eye(100) / 50)
    found = iu.input_uncertainty(model := counted(arrivals), iu.Inputs(arrivals=rate), rng=0)
    assert (model.runs, found.gradient_methods) == (3000, ("scores",))
    assert agrees(found, [2])


def test_a_stream_of_gaps_that_stops_early_is_scored_only_as_far_as_it_went():
    def third_arrival(inputs, rng):
        gaps = iu.interarrival_times(inputs["arrivals"], rng=rng)
        return sum(next(gaps) for _ in range(3))

    rate = iu.PiecewiseRate([0, 50, 100], [2, 9], covariance=np.eye(2) / 100)
    found = iu.input_uncertainty(third_arrival, iu.Inputs(arrivals=rate), rng=0)
    assert agrees(found, [(3 / 2**2) ** 2 / 100])
    assert found.gradient[1] == 0


def test_only_an_input_that_is_read_takes_differences():
    def both(inputs, rng):
        first = inputs["first"]
        return first.sample(10, rng).mean() + first.mean + inputs["second"].sample(10, rng).mean()

    found = iu.input_uncertainty(both, TWO, replications=1000, rng=0)
    assert found.gradient_methods == ("scores", "differences")
    assert agrees(found, [2**2 * 25 / 50, 4 / 16])
    assert "uses first other than by plain draws" in repr(found)


def test_an_input_drawn_far_more_than_it_is_used_takes_differences_within_the_same_runs():
    def wasteful(inputs, rng):
        return inputs["first"].sample(2000, rng)[:5].mean() + inputs["second"].sample(1, rng)[0]

    found = iu.input_uncertainty(model := counted(wasteful), TWO, rng=0)
    assert model.runs <= 3000
    assert agrees(found, [25 / 50, 4 / 16])
    assert "draws far more of first" in repr(found)


def test_asking_for_gradient_replications_gets_differences():
    found = iu.input_uncertainty(both_means, TWO, replications=9, gradient_replications=99, rng=0)
    assert (found.gradient_methods, found.replications) == (("differences",), 9)
    assert agrees(found, [25 / 50, 4 / 16])


def test_a_model_that_ignores_the_inputs_it_is_given_is_told():
    found = iu.input_uncertainty(lambda inputs, rng: both_means(TWO, rng), TWO, rng=0)
    assert found.sd == 0
    assert "never used first, second" in repr(found)


def test_an_empirical_samples_shape_counts_beyond_its_moments():
    x = np.random.default_rng(0).exponential(size=300)
    middle = ((x > 0.5) & (x < 1.5)).mean()

    def share_in_the_middle(inputs, rng):
        drawn = inputs["x"].sample(100, rng)
        return ((drawn > 0.5) & (drawn < 1.5)).mean()

    inputs = iu.Inputs(x=iu.fit_distribution(x, "empirical"))
    found = iu.input_uncertainty(share_in_the_middle, inputs, rng=0)
    assert found.sd == pytest.approx(math.sqrt(middle * (1 - middle) / 300), rel=0.1)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda inputs, rng: both_means(inputs, np.random.default_rng(1)), "fixed seed"),
        (lambda inputs, rng: both_means(inputs, None), "global or unseeded"),
        (lambda inputs, rng: both_means(inputs, rng) + random.random(), "global or unseeded"),
        (
            lambda inputs, rng: inputs["first"].sample(9, 1).mean() + rng.random(),
            "draws from first are much the same in every run",
        ),
    ],
)
def test_a_fixed_or_global_seed_is_named(model, message):
    assert message in repr(iu.input_uncertainty(model, TWO, replications=40, rng=0))


def test_simulate_warns_of_them_and_not_of_a_global_generator_that_is_seeded_from_rng(recwarn):
    def seeded(inputs, rng):
        random.seed(int(rng.integers(2**32)))
        return both_means(inputs, rng) + random.random()

    iu.simulate(seeded, TWO, 5)
    iu.simulate(lambda inputs, rng: rng.spawn(1)[0].random(), TWO, 5)
    assert "seed" not in repr(iu.bootstrap_bias(seeded, TWO, replications=5, bootstraps=2))
    assert not recwarn
    with pytest.warns(iu.DataWarning, match="fixed seed"):
        iu.simulate(lambda inputs, rng: both_means(inputs, 1), TWO, 5)
    with pytest.warns(iu.DataWarning, match="global or unseeded"):
        iu.simulate(lambda inputs, rng: random.random(), TWO, 5)


def test_the_default_bias_test_keeps_to_its_runs_and_says_what_they_bought():
    def noisy(inputs, rng):
        return sum(inputs["arrivals"].theta ** 2) + rng.normal(0, 300)

    rate = iu.PiecewiseRate(range(31), np.full(30, 50), covariance=np.eye(30))
    test = iu.bias_test(noisy, iu.Inputs(arrivals=rate), relevant_bias=5, rng=0)
    assert test.outputs.size <= 5000
    assert test.design.is_compact
    assert abs(test.bias - 30) < 3.5 * test.standard_error
    assert test.power == pytest.approx(test.achieved_power, abs=0.05)
    assert f"bought a power of {test.power:.2f}" in repr(test)


def test_compare_takes_one_experiment_of_each_model_when_differences_would_take_more():
    def total(weight):
        return counted(
            lambda inputs, rng: weight * sum(x.sample(3, rng)[0] for x in inputs.values())
        )

    inputs, models = iu.Inputs(**dict.fromkeys("abcdefghij", SALE)), {"a": total(1), "b": total(3)}
    gap = iu.compare(models, inputs, rng=0).difference("b", "a")
    assert models["a"].runs < 4500
    assert agrees(gap, [2**2 * 25 / 50] * 10)


def test_a_function_that_wraps_a_queue_or_draws_from_a_samples_values_gets_differences():
    x = np.random.default_rng(0).exponential(0.5, 100)
    inputs = iu.Inputs(arrivals=DAY, service=iu.fit_distribution(x, "empirical"))
    load = DAY.integral(24) / 24

    def by_hand(inputs, rng):
        return load * inputs["service"].samples.mean()

    for model in by_hand, lambda inputs, rng: OCCUPANCY(inputs, rng):
        found = iu.input_uncertainty(model, inputs, replications=100, rng=0)
        assert found.gradient_methods == ("differences",)
        assert found.sd == pytest.approx(load * x.std() / 10, rel=0.1)


def test_a_model_that_pickles_its_inputs_gets_differences():
    def elsewhere(inputs, rng):
        return both_means(pickle.loads(pickle.dumps(inputs)), rng)

    found = iu.input_uncertainty(elsewhere, TWO, replications=60, rng=0)
    assert found.gradient_methods == ("differences",)
    assert agrees(found, [25 / 50, 4 / 16])
