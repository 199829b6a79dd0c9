import math

import numpy as np
import pytest
from queue_theory import erlang_c
from scipy import stats

import iuwidgets as iu
from iuwidgets.studies.profiles import profile

SERVICE = iu.Distribution("exponential", [0.25])
STEADY = iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [16]), service=SERVICE)


def test_every_hour_of_a_steady_queue_is_erlang_c():
    found = profile(iu.Queue(6, "late_fraction", start="carry_over"), STEADY, rng=1)
    errors = (found.values - erlang_c(6, 4)) / found.standard_errors
    assert np.array_equal(found.edges, range(25))
    assert stats.chi2.sf(errors @ errors, 24) == pytest.approx(0.5, abs=0.499)
    assert found.band_covers == "simulation error only"
    assert "23:00" in repr(found)


def test_the_spread_is_that_of_single_days_and_the_band_that_of_the_mean():
    queue = iu.Queue(math.inf, "mean_in_system", start="carry_over")
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [400]), service=SERVICE)
    found = profile(queue, inputs, [3, 3.00001], replications=2000, rng=2)
    assert np.ravel(found.spread()) == pytest.approx(stats.poisson.ppf([0.1, 0.9], 100), abs=1.5)
    assert np.ptp(found.band()) == pytest.approx(2 * 1.96 * 10 / 2000**0.5, rel=0.07)


def test_the_band_allows_for_estimated_inputs():
    service = iu.Distribution("exponential", [0.25], sample_size=100)
    inputs = iu.Inputs(arrivals=STEADY["arrivals"], service=service)
    queue, seen = iu.Queue(math.inf, "mean_in_system"), []
    options = {"replications": 400, "rng": 3, "progress": lambda *counts: seen.append(counts)}
    found = profile(queue, inputs, [6, 24], resamples=600, **options)
    # The load is 16 times a mean of 100 exponentials. The percentiles' s.e. is about 0.05.
    assert np.ravel(found.band()) == pytest.approx(
        stats.gamma.interval(0.95, 100, scale=0.04), abs=0.2
    )
    assert "input uncertainty" in found.band_covers
    assert seen[-1] == (400 + 601 * 40,) * 2
    assert np.ptp(profile(queue, inputs, [6, 24], resamples=0, rng=3).band()) < 0.1


def test_an_interval_with_no_customers_has_no_value():
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 12, 24], [0, 9]), service=SERVICE)
    found = profile(iu.Queue(3), inputs, [0, 12, 24], rng=4)
    for values in (found.values, *found.band(), *found.spread()):
        assert list(np.isnan(values)) == [True, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edges": [0, 25]}, "inside"),
        ({"resamples": 3}, "from 10"),
        ({"replications": 1}, "least 2"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(iu.InputError, match=message):
        profile(iu.Queue(6), STEADY, **options)
