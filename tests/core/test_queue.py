import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simpy_queue import line_exits

from iuwidgets.core.queue import by_arrival, offered_waits, pooled_mean, repeating, time_spent


def test_one_server_follows_lindleys_recursion():
    gaps, services = np.random.default_rng(1).exponential([[1], [0.8]], (2, 200))
    waits = [0.0]
    for gap, service in zip(gaps[1:], services, strict=False):
        waits.append(max(waits[-1] + service - gap, 0))
    found = offered_waits(np.cumsum(gaps), services, np.full(200, np.inf), iter([(np.inf, 1)]))
    assert found == pytest.approx(waits)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([0, 1, 2, 3, 16, 40]), max_size=6),
    st.sampled_from([1, 2, 20]),
    st.sampled_from([0.02, 0.1, 0.6, 3]),
    st.sampled_from([0.05, 1, np.inf]),
    st.integers(0, 999),
)
def test_everyone_leaves_the_line_when_they_do_in_simpy(shifts, last, mean, limit, seed):
    rng = np.random.default_rng(seed)
    servers, edges = [*shifts, last], np.sort([0, *rng.uniform(0, 12, len(shifts)), np.inf])
    times, patience = np.sort(rng.uniform(0, 10, 200)), limit * rng.exponential(1, 200)
    services = rng.exponential(mean, 200) * (rng.random(200) < 0.9)
    offered = offered_waits(times, services, patience, repeating(edges[1:], servers, 0))
    exits, gave_up = line_exits(times, services, patience, edges, servers)
    assert times + np.minimum(offered, patience) == pytest.approx(exits, abs=1e-9)
    assert np.array_equal(offered > patience, gave_up)


def test_shifts_repeat():
    shifts = repeating([8, 24], [0, 3], 24, first=-1)
    assert [next(shifts) for _ in range(3)] == [(-16, 0), (0, 3), (8, 0)]


def test_totals_by_interval():
    arrivals, stays, edges = np.array([-1, 0.5, 1, 2.5]), np.array([1.5, 2, 0, 9]), np.arange(4.0)
    assert time_spent(arrivals, stays, edges) == pytest.approx([1, 1, 1])
    assert by_arrival(arrivals, stays, edges) == pytest.approx([2, 0, 9])


def test_a_pooled_means_error_is_its_scatter():
    rng = np.random.default_rng(2)
    sizes = rng.poisson(5, (200, 3000))
    means, errors = pooled_mean(rng.binomial(sizes, 0.3), sizes)
    assert means.mean() == pytest.approx(0.3, abs=4 * means.std() / 3000**0.5)
    assert errors.mean() == pytest.approx((0.3 * 0.7 / 1000) ** 0.5, rel=0.01)
