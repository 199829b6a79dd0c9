"""Carry-over, busy days, service by time of arrival and patience."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from queue_theory import erlang_a, erlang_c, near
from scipy import stats
from simpy_queue import measures
from user_models import run_intervals, run_observed, run_points

import iuwidgets as iu
from iuwidgets.models import trace_queue
from iuwidgets.models.queue import MEASURES


def exponential(mean):
    return iu.Distribution("exponential", [mean])


def steady(rate, service=1, length=24, **more):
    arrivals = iu.PiecewiseRate([0, length], [rate])
    return iu.Inputs(arrivals=arrivals, service=exponential(service), **more)


def carried(servers, measure="mean_in_queue", **options):
    return iu.Queue(servers, measure, start="carry_over", **options)


EVERYTHING = iu.Inputs(
    arrivals=iu.FunctionRate(lambda t: 6 + 4 * np.sin(t), (2, 10), cycle=11),
    service=iu.ServiceByTime(
        [2, 7, 10],
        [iu.Distribution("gamma", [2, 0.3]), iu.Distribution("empirical", samples=[0.5, 1, 6])],
    ),
    busyness=iu.Busyness(0.09),
    patience=iu.Distribution("weibull", [1.5, 3]),
)
ROSTER = iu.Schedule([2, 3.5, 5, 5.5, 9, 10], [6, 3, 0, 7, 2])


@pytest.mark.parametrize(
    ("servers", "load", "length", "n"),
    [(1, 0.9, 5, 6000), (5, 4, 1, 20_000), (50, 46, 0.5, 6000), (5, 4, 200, 2000)],
)
def test_a_typical_period_of_any_length_is_erlang_c(servers, load, length, n):
    outputs = iu.simulate(carried(servers), steady(load, length=length), n, rng=1)
    assert near(outputs, erlang_c(servers, load) * load / (servers - load))
    assert abs(np.corrcoef(outputs[1:], outputs[:-1])[0, 1]) < 4 / math.sqrt(n)


def test_the_warm_up_is_long_enough_for_skewed_service():
    service = iu.Distribution("lognormal", [-math.log(3.25) / 2, math.log(3.25) ** 0.5])  # CV 1.5
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 8], [0.7]), service=service)
    assert near(iu.simulate(carried(1), inputs, 40_000, rng=1), 0.7**2 * 3.25 / (2 * 0.3))


@pytest.mark.parametrize(("rate", "patience", "servers"), [(9, 0.5, 10), (23, 4, 20), (5, 30, 5)])
@pytest.mark.parametrize("measure", MEASURES)
def test_patience_matches_the_birth_death_chain(rate, patience, servers, measure):
    inputs = steady(rate, length=4, patience=exponential(patience))
    (totals,), (sizes,) = run_intervals(carried(servers, measure), [inputs], [0, 4], 800, rng=2)
    assert near(totals - erlang_a(rate, 1, patience, servers)[measure] * sizes, 0)


def test_a_fixed_patience_fills_the_line_before_the_period():
    # In M/M/1+D the offered wait has density ∝ λ exp((λ − 1)x) up to D, and falls as exp(−x) after.
    rate, limit = 1.3, 10
    beyond = rate * math.exp((rate - 1) * limit)
    expected = beyond / (1 + (beyond - rate) / (rate - 1) + beyond)
    inputs = steady(rate, length=5, patience=iu.Distribution("empirical", samples=[limit]))
    (totals,), (sizes,) = run_intervals(
        carried(1, "abandon_fraction"), [inputs], [0, 5], 9000, rng=3
    )
    assert near(totals - expected * sizes, 0)


@pytest.mark.parametrize("stay", [3, 40])
def test_unlimited_servers_follow_the_periodic_offered_load(stay):
    w, edges = 2 * math.pi / 24, np.arange(0, 25, 4)
    rate = iu.FunctionRate(lambda t: 2 + np.sin(w * t), (0, 24))
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("gamma", [2, stay / 2]))
    # m(t) = 2 E S + Im[exp(iwt) (1 − E exp(−iwS)) / iw], averaged over each interval.
    response = (1 - (1 + 0.5j * w * stay) ** -2) / (1j * w)
    exact = 2 * stay + np.imag(response * np.diff(np.exp(1j * w * edges)) / (4j * w))
    (totals,), _ = run_intervals(carried(math.inf, "mean_in_system"), [inputs], edges, 4000, rng=4)
    assert all(map(near, totals.T / 4, exact))


@pytest.mark.parametrize(
    "busyness",
    [
        iu.Busyness(0.04),
        iu.Busyness(0, levels=[1, 2, 4], shares=[3, 2, 2]),
        iu.Distribution("empirical", samples=[0, 1, 3]),
    ],
)
def test_a_day_factor_mixes_the_poisson_counts(busyness):
    _, (sizes,) = run_intervals(iu.Queue(1), [steady(2, busyness=busyness)], [0, 24], 20_000, rng=5)
    mean = 48 * busyness.mean
    assert near(sizes, mean)
    assert near((sizes - mean) ** 2, mean + 48**2 * busyness.variance)


def test_everything_at_once_matches_simpy():
    days = measures(EVERYTHING, ROSTER, np.random.default_rng(6), 0.25, days=1205)
    for measure in MEASURES:
        queue = carried(ROSTER, measure, threshold=0.25 * (measure == "late_fraction"))
        batches = days[measure][5:].reshape(-1, 20).mean(axis=1)
        ours = iu.simulate(queue, EVERYTHING, 6000, rng=7)
        assert abs(stats.ttest_ind(ours, batches, equal_var=False).statistic) < 4, measure


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.sampled_from(list(MEASURES)),
    st.sampled_from(["empty", "carry_over"]),
    st.sampled_from([ROSTER, 9, math.inf, iu.Schedule([0, 4, 11], [math.inf, 2])]),
    st.booleans(),
    st.integers(0, 999),
)
def test_the_compiled_output_is_the_cores(measure, start, servers, busy, seed):
    inputs = iu.Inputs(**{k: v for k, v in EVERYTHING.items() if busy or k != "busyness"})
    queue = iu.Queue(servers, measure, start=start)
    trace = trace_queue(queue, inputs, rng=seed)
    assert trace.output == pytest.approx(iu.simulate(queue, inputs, 1, rng=seed)[0], abs=1e-9)


def test_a_trace_keeps_servers_busy_while_anyone_waits():
    trace = trace_queue(carried(ROSTER), EVERYTHING, rng=3)
    t = np.linspace(2, 10, 4001)
    assert trace.arrivals[0] < 2 < trace.leaves[0]
    assert np.array_equal(np.isnan(trace.starts), trace.gave_up)
    assert (trace.in_service(t) >= trace.servers(t))[trace.waiting(t) > 0].all()
    assert trace.waiting(t).mean() == pytest.approx(trace.output, rel=0.01)
    assert list(trace.servers([1.9, 2, 5.2, 12, 13])) == [2, 6, 0, 2, 6]
    alone = trace_queue(iu.Queue(ROSTER), EVERYTHING, rng=3)
    assert np.array_equal(alone.arrivals, trace.arrivals[trace.arrivals >= 2])


def test_common_numbers_couple_every_input():
    moved = [
        EVERYTHING.at(EVERYTHING.theta * (1 + 0.02 * unit))
        for unit in np.eye(len(EVERYTHING.theta))
    ]
    other = iu.Inputs(arrivals=EVERYTHING["arrivals"], service=exponential(0.3))
    points, queue = [EVERYTHING, *moved, other], carried(ROSTER)
    common = run_points(queue, points, 1500, common=True, rng=8)
    apart = run_points(queue, points, 1500, rng=8)
    assert all(near(difference, 0) for difference in common[1:] - apart[1:])
    assert (np.var(common[1:-1] - common[0], axis=1) / np.var(common[0]) > 0).all()
    assert (np.var(common[1:-1] - common[0], axis=1) / np.var(common[0]) < 0.05).all()
    assert run_observed(queue, steady(1, length=10), 5) is None
    assert run_observed(iu.Queue(2), steady(1, busyness=iu.Busyness(0.1)), 5) is None


def test_a_seed_gives_the_same_with_any_workers_or_length():
    queue = pickle.loads(pickle.dumps(carried(ROSTER)))
    outputs = iu.simulate(queue, EVERYTHING, 12_000, rng=9, workers=2)
    assert np.array_equal(outputs[:7], iu.simulate(queue, EVERYTHING, 7, rng=9))
    assert np.array_equal(outputs, iu.simulate(queue, EVERYTHING, 12_000, rng=9, workers=1))


def test_the_night_shift_is_the_next_mornings_under_carry_over():
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 20, 24], [0, 5]), service=exponential(1e-6))
    queue = carried(iu.Schedule([0, 8, 20, 24], [0, 1, 0]), "mean_wait")
    assert near(iu.simulate(queue, inputs, 500, rng=10), 32 - 22)


def test_more_work_than_capacity_has_no_typical_period():
    assert carried(4).load(steady(5)) == pytest.approx(1.25)
    assert "no period is typical" in carried(4).notes(steady(5))[0]
    for attempt in (carried(4), lambda inputs: iu.simulate(carried(5), inputs, 3)):
        with pytest.raises(iu.InputError, match="no period is typical"):
            attempt(steady(5))
    with pytest.warns(iu.DataWarning, match="understate"):
        outputs = run_points(carried(4), [steady(3), steady(5)], 3, common=True, rng=1)
    assert (outputs[1] > 30 * 24).all()
    assert carried(4).notes(steady(5, patience=exponential(1))) == ()


def test_inputs_that_are_unread_or_missing_are_warned_of():
    with pytest.warns(iu.DataWarning, match="does not read 'patients'"):
        iu.simulate(iu.Queue(2), steady(1, patients=exponential(1)), 2)
    with pytest.warns(iu.DataWarning, match="nobody gives up"):
        assert iu.Queue(1, "abandon_fraction")(steady(2), 1) == 0


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: iu.Queue(1, start="warm"), "carry_over"),
        (lambda: iu.Queue(1)(steady(1, patience=iu.Busyness(0.1))), "'patience' must be"),
        (lambda: iu.Queue(1)(steady(1, busyness=steady(1)["arrivals"])), "'busyness' must be"),
        (lambda: carried(math.inf)(steady(1, 1e9)), "warm-up"),
        (lambda: iu.Queue(1)(steady(1, busyness=exponential(1e6))), "busiest day"),
        (lambda: trace_queue(lambda inputs, rng: 1, steady(1)), "must be a Queue"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(iu.InputError, match=message):
        attempt()
