"""Each kind of input in each method, where the input variance has a formula."""

import numpy as np
import pytest

import iuwidgets as iu

RNG = np.random.default_rng(3)
FLAGS, COUNTS = np.arange(200) < 24, RNG.poisson(3, 200)
KINDS = RNG.choice(["home", "ward", "ICU"], 200, p=[0.6, 0.3, 0.1])
SHARES, TIMES = RNG.beta(2, 3, 200), RNG.gamma(3, 1, 200)
GAMMA = iu.fit_distribution(TIMES, "gamma")
CASES = {
    "bernoulli": (iu.fit_distribution(FLAGS, "bernoulli"), FLAGS),
    "empirical flags": (iu.fit_distribution(FLAGS, "empirical"), FLAGS),
    "poisson": (iu.fit_distribution(COUNTS, "poisson"), COUNTS),
    "empirical counts": (iu.fit_distribution(COUNTS, "empirical"), COUNTS),
    "text": (iu.fit_distribution(KINDS, "categorical"), KINDS == "ward"),
    "scaled beta": (4 * iu.fit_distribution(SHARES, "beta"), 4 * SHARES),
    "scaled sample": (0.5 * iu.fit_distribution(TIMES, "empirical"), 0.5 * TIMES),
    "moved gamma": (GAMMA.at(GAMMA.theta * [1, 3]), 3 * TIMES),
}


def mean_draw(inputs, rng):
    x, source = inputs["x"].sample(200, rng), inputs["x"]
    assert not source.discrete or x.dtype.kind == "U" or np.isin(x, ALLOWED).all()
    return np.mean(x == "ward" if x.dtype.kind == "U" else x) + inputs["fixed"].sample(1, rng)[0]


ALLOWED = np.union1d(np.arange(40), 0.5 * TIMES)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_every_method_gives_the_standard_error_of_the_mean(name):
    fitted, values = CASES[name]
    inputs = iu.Inputs(x=fitted, fixed=iu.Distribution("constant", 1))
    sd = values.std() / len(values) ** 0.5
    for options in [
        {"replications": 1000},
        {"replications": 50, "gradient_replications": 50},
        {"method": "mean_variance", "replications": 10},
        {"method": "bootstrap", "replications": 4, "bootstraps": 200},
    ]:
        found = iu.input_uncertainty(mean_draw, inputs, rng=1, **options)
        # A family's own variance of the mean differs from the sample's by up to 10%.
        allowed = 4 * found.variance_error + 0.1 * sd**2
        assert abs(found.variance - sd**2) < allowed < sd**2, options
    plan = {"replications": 5, "rng": 1}
    for found in (
        iu.bias_test(mean_draw, inputs, width=1, common_random_numbers=True, **plan),
        iu.bootstrap_bias(mean_draw, inputs, **plan),
        iu.jackknife_bias(mean_draw, inputs, **plan),
    ):
        assert abs(getattr(found, "total_bias", found.bias)) < 4 * found.standard_error + 0.1 * sd
