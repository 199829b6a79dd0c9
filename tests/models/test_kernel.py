import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import iuwidgets as iu
from iuwidgets.core.queue import offered_waits, repeating
from iuwidgets.models import _kernel, _quantiles
from iuwidgets.models._layout import Customers, Shifts
from iuwidgets.models._queue_job import read_only

# Called from Python, the kernel's parts run uncompiled, where every index is checked.


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([0, 1, 2, 3, 16, 17, 33, 40, 70, 150]), max_size=6),
    st.sampled_from([1, 2, 20, 35, 100]),
    st.sampled_from([0.02, 0.1, 0.6, 1, 3, 6]),
    st.sampled_from([0.05, 2, np.inf]),
    st.sampled_from([3, np.inf]),
    st.integers(0, 999),
)
def test_the_compiled_waits_are_the_cores(shifts, last, mean, patience, cycle, seed):
    rng = np.random.default_rng(seed)
    servers = np.array([*shifts, last])
    ends = np.sort([*rng.uniform(0, min(cycle, 12), len(shifts)), cycle]).astype(float)
    times = np.sort(rng.uniform(0, 10, 400)).round(rng.choice([1, 9]))
    services = rng.exponential(mean, 400).round(2)
    limits = (patience * rng.exponential(1, 400)).round(2)
    plain = offered_waits(times, services, limits, repeating(ends, servers, min(cycle, 12)))
    customers = Customers(times, services, limits, np.arange(400, dtype=np.uint32))
    roster = read_only(Shifts(ends, servers, float(min(cycle, 12))))
    assert np.array_equal(_kernel._offered_waits(customers, roster), plain)
    assert np.array_equal(_kernel.offered_waits(customers, roster), plain)


@pytest.mark.parametrize(
    ("family", "theta", "exact"),
    [
        ("exponential", [3], stats.expon(scale=3)),
        *(("gamma", [k, 2], stats.gamma(k, scale=2)) for k in (0.05, 0.5, 3.408, 1000)),
        *(("lognormal", [0, s], stats.lognorm(s)) for s in (0.1, 1, 3)),
        *(("weibull", [k, 2], stats.weibull_min(k, scale=2)) for k in (0.3, 1.5, 20)),
        ("normal", [5, 1], stats.norm(5, 1)),
    ],
)
def test_the_quantile_table_is_accurate(family, theta, exact):
    table = _quantiles.table(iu.Distribution(family, theta))
    log_odds = np.random.default_rng(1).uniform(-20, 20, 3000)
    positions = (log_odds + _quantiles.REACH) * _quantiles.DENSITY
    ours = np.array([_kernel._interpolate(table, position) for position in positions])
    p = 1 / (1 + np.exp(np.abs(log_odds)))
    truth = np.where(log_odds < 0, exact.ppf(p), exact.isf(p))
    assert (np.abs(ours - truth) <= 1e-5 * np.maximum(np.abs(truth), exact.mean())).all()
    assert np.average(np.abs(ours - truth), weights=p * (1 - p)) <= 1e-6 * exact.mean()


def test_the_random_numbers_are_splitmix64():
    with np.errstate(over="ignore"):
        first = [int(_kernel._bits(np.uint64(1234567), n)) for n in range(3)]
    assert first == [6457827717110365317, 3203168211198807973, 9817491932198370423]
