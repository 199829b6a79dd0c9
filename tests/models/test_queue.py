import gc
import math
import pickle

import numpy as np
import pytest
from queue_theory import erlang_c, near
from scipy import stats
from simpy_queue import measures
from user_models import run_observed, run_points

import iuwidgets as iu
from iuwidgets.models import _quantiles

MEASURES = ["mean_wait", "late_fraction", "mean_in_system", "mean_in_queue"]
SAMPLE = [0.1, 0.2, 0.2, 0.5, 1.5]
SERVICES = [
    iu.Distribution("exponential", [0.5]),
    iu.Distribution("exponential", [2], parameter="rate"),
    iu.Distribution("gamma", [0.4, 1.2]),
    iu.Distribution("lognormal", [-1, 0.8]),
    iu.Distribution("weibull", [1.7, 0.6]),
    iu.Distribution("normal", [0.5, 0.1]),
    iu.Distribution("empirical", samples=SAMPLE),
]


def make(edges, rates, service=SERVICES[0]):
    return iu.Inputs(arrivals=iu.PiecewiseRate(edges, rates), service=service)


def infinite_server_mean(theta):
    """The time average of m(t) on four hours, where m' = λ − m / mean."""
    *rates, mean = theta
    level = area = 0
    for rate in rates:
        decay = math.exp(-60 / mean)
        area += rate * mean * 60 + (level - rate * mean) * mean * (1 - decay)
        level = rate * mean + (level - rate * mean) * decay
    return area / 240


HOURS = make(np.arange(5) * 60, [1 / 3, 1 / 2, 5 / 12, 1 / 3], iu.Distribution("exponential", [5]))


@pytest.mark.parametrize(("servers", "load"), [(1, 0.6), (5, 4.0), (100, 90.0)])
def test_long_runs_match_erlang_c(servers, load):
    inputs = make([0, 50_000 / math.sqrt(load)], [2 * load])
    waits, drain = erlang_c(servers, load), 2 * (servers - load)
    in_queue = 2 * load * waits / drain
    for measure, threshold, expected in [
        ("mean_wait", 0, waits / drain),
        ("late_fraction", 0, waits),
        ("late_fraction", 0.1, waits * math.exp(-drain * 0.1)),
        ("mean_in_queue", 0, in_queue),
        ("mean_in_system", 0, in_queue + load),
    ]:
        queue = iu.Queue(servers, measure, threshold=threshold)
        assert near(iu.simulate(queue, inputs, 12, rng=1, workers=1), expected), measure


def test_infinite_servers_match_the_exact_mean():
    assert infinite_server_mean(HOURS.theta) == pytest.approx(1.9444, abs=5e-5)
    outputs = iu.simulate(iu.Queue(math.inf, "mean_in_system"), HOURS, 100_000, rng=2)
    assert near(outputs, infinite_server_mean(HOURS.theta))
    assert abs(np.corrcoef(outputs[1:], outputs[:-1])[0, 1]) < 4 / math.sqrt(100_000)
    assert not iu.simulate(iu.Queue(math.inf, "mean_wait"), HOURS, 50, rng=2).any()


@pytest.mark.parametrize("service", SERVICES, ids=lambda service: service.family)
def test_every_family_matches_pollaczek_khinchine(service):
    rate = 0.5 / service.mean
    expected = rate * (service.variance + service.mean**2) / (2 * (1 - 0.5))
    assert near(iu.simulate(iu.Queue(1), make([0, 50_000], [rate], service), 20, rng=3), expected)


def test_a_curved_rate_and_shifts_match_simpy():
    rate = iu.FunctionRate(lambda t: 8 + 6 * np.sin(t), (2, 12))
    inputs = iu.Inputs(arrivals=rate, service=SERVICES[2])
    schedule = iu.Schedule([2, 3.5, 5, 5.5, 9, 12], [6, 2, 0, 7, 3])
    rng = np.random.default_rng(4)
    days = [measures(inputs, schedule, rng, 0.25) for _ in range(700)]
    for measure in MEASURES:
        queue = iu.Queue(schedule, measure, threshold=0.25 * (measure == "late_fraction"))
        ours = iu.simulate(queue, inputs, 20_000, rng=5)
        assert abs(stats.ttest_ind(ours, [day[measure][0] for day in days]).statistic) < 4


def test_customers_wait_through_an_unstaffed_shift_and_are_served_after_closing():
    inputs = make([0, 1, 3], [30, 0], iu.Distribution("empirical", samples=[1.0]))
    queue = iu.Queue(iu.Schedule([0, 2, 2.5, 3], [0, 1, 0]))
    # The kth of N customers starts at 2 + k − 1, and arrived at 1/2 on average.
    assert near(iu.simulate(queue, inputs, 4000, rng=6), 2 + (30 - 1) / 2 - 0.5)
    with pytest.raises(iu.InputError, match=r"no servers after 2\.5.*about 2 customers"):
        queue(make([0, 3], [4]), 1)


def test_an_empty_day_gives_zero_and_says_so():
    inputs = make([0, 24], [0])
    with pytest.warns(iu.DataWarning, match="no arrivals") as caught:
        assert not iu.simulate(iu.Queue(1), inputs, 5, rng=1).any()
    assert caught[0].filename == __file__
    assert "no arrivals" in iu.Queue(1).notes(inputs)[0]
    assert iu.Queue(1, "mean_in_system").notes(inputs) == ()
    assert iu.Queue(1, "mean_in_system")(inputs, 1) == 0


def test_negative_service_times_count_as_zero_and_say_so():
    inputs = make([0, 5000], [1], iu.Distribution("normal", [0.5, 1]))
    with pytest.warns(iu.DataWarning, match="negative"):
        outputs = iu.simulate(iu.Queue(math.inf, "mean_in_system"), inputs, 40, rng=7)
    assert near(outputs, 0.5 * stats.norm.cdf(0.5) + stats.norm.pdf(0.5))


def test_common_numbers_keep_each_mean_and_shrink_differences():
    other = iu.FunctionRate(lambda t: 0.4 + 0 * t, (0, 240))
    thetas = [HOURS.theta, HOURS.theta * [1, 1.05, 1, 1, 1.02], HOURS.theta * [0, 2, 1, 1, 1]]
    points = [*map(HOURS.at, thetas), HOURS, iu.Inputs(arrivals=other, service=HOURS["service"])]
    queue = iu.Queue(math.inf, "mean_in_system")
    common = run_points(queue, points, 10_000, common=True, rng=8)
    apart = run_points(queue, points, 10_000, rng=8)
    for p, theta in enumerate([*thetas, HOURS.theta, [0.4] * 4 + [5]]):
        assert near(common[p], infinite_server_mean(theta))
        assert near(apart[p], infinite_server_mean(theta))
    assert np.array_equal(common[0], common[3])
    assert np.var(common[1] - common[0]) < np.var(apart[1] - apart[0]) / 50


def test_regression_on_observed_estimates_gives_the_gradient():
    inputs = iu.Inputs(service=HOURS["service"], arrivals=HOURS["arrivals"])
    queue = iu.Queue(math.inf, "mean_in_system")
    outputs, estimates = run_observed(queue, inputs, 40_000, rng=9)
    assert np.array_equal(outputs[:100], iu.simulate(queue, inputs, 100, rng=9))
    assert all(map(near, estimates.T, inputs.theta))
    x = estimates - estimates.mean(axis=0)
    gradient, residual, *_ = np.linalg.lstsq(x, outputs - outputs.mean(), rcond=None)
    errors = np.sqrt(residual / len(x) * np.diag(np.linalg.inv(x.T @ x)))
    moved = [infinite_server_mean(HOURS.theta + step) for step in 1e-7 * np.eye(5)]
    exact = np.roll(moved, 1) / 1e-7 - infinite_server_mean(HOURS.theta) / 1e-7
    assert (np.abs(gradient - exact) < 4 * errors).all()


@pytest.mark.parametrize("service", SERVICES[1:-1], ids=lambda service: service.family)
def test_observed_service_estimates_have_the_fisher_covariance(service):
    _, estimates = run_observed(iu.Queue(3), make([0, 10], [5], service), 10_000, rng=10)
    fisher = iu.Distribution(
        service.family, service.theta, parameter=service.parameter, sample_size=50
    ).covariance
    for column, theta, variance in zip(
        estimates.T[1:], service.theta, np.diag(fisher), strict=True
    ):
        assert near(column, theta)
        assert near((column - theta) ** 2, variance)


def test_only_a_queue_with_a_piecewise_rate_is_observed():
    curved = iu.Inputs(arrivals=iu.FunctionRate(lambda t: t, (0, 9)), service=SERVICES[0])
    assert run_observed(iu.Queue(1), curved, 5) is None
    assert run_observed(lambda inputs, rng: 1, HOURS, 5) is None
    assert run_observed(iu.Queue(1), make([0, 9], [2], SERVICES[-1]), 5)[1].shape == (5, 1)


def test_a_queue_names_its_output_and_pickles():
    queue = iu.Queue(iu.Schedule([0, 100, 240], [2, 4]), "late_fraction", threshold=1)
    assert (queue.label, queue.unit_kind) == ("Late fraction", "fraction")
    assert (iu.Queue(2).label, iu.Queue(2).unit_kind) == ("Mean wait", "time")
    assert "2 to 4 servers" in repr(queue)
    assert pickle.loads(pickle.dumps(queue))(HOURS, 3) == queue(HOURS, 3) > 0


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: iu.Queue(0), "at least 1"),
        (lambda: iu.Queue(2.5), "whole number"),
        (lambda: iu.Queue(math.nan), "finite"),
        (lambda: iu.Queue([1, 2]), "Schedule"),
        (lambda: iu.Queue(np.sin), "Schedule"),
        (lambda: iu.Queue(1, "wait"), "mean_wait"),
        (lambda: iu.Queue(1, threshold=1), "late_fraction"),
        (lambda: iu.Queue(1)(iu.Inputs(arrivals=HOURS["arrivals"])), "no input called 'service'"),
        (lambda: iu.Queue(1)(iu.Inputs(arrivals=SERVICES[0], service=SERVICES[0])), "arrival rate"),
        (lambda: iu.Queue(iu.Schedule([0, 24], [1]))(HOURS), "Cover the whole window"),
        (lambda: iu.Queue(1)(make([0, 24], [1e9])), "time unit"),
        (lambda: iu.Queue(1)(make([0, 9], [1], iu.Distribution("lognormal", [0, 99]))), "large"),
        (lambda: iu.simulate(iu.Queue(1), make([0, 24], [5e4]), 10**6), "customers in all"),
        (lambda: iu.simulate(iu.Queue(1), HOURS, 10**10), "at most"),
        (
            lambda: run_points(iu.Queue(1), [HOURS, make([0, 240], [1e9])], 1, common=True),
            "At point 2",
        ),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(iu.InputError, match=message):
        attempt()


def test_notes_tell_of_long_stays_and_overload():
    assert iu.Queue(3).notes(HOURS) == ()
    assert "More work arrives" in iu.Queue(1).notes(HOURS)[0]
    (note,) = iu.Queue(math.inf).notes(make([0, 24], [5], iu.Distribution("exponential", [3])))
    assert "starts each period empty" in note


@pytest.mark.parametrize("common", [False, True])
def test_any_points_negative_services_are_warned_of_once(common):
    negative = iu.Distribution("empirical", samples=[-1, 1, 2])
    points = [make([0, 9], [2], service) for service in (SERVICES[-1], negative, negative)]
    with pytest.warns(iu.DataWarning, match="negative") as caught:
        outputs = run_points(
            iu.Queue(math.inf, "mean_in_system"), points, 2000, common=common, rng=1
        )
    assert len(caught) == 1
    for p, stays in enumerate([np.array(SAMPLE), np.array([0, 1, 2])]):
        assert near(outputs[p], 2 * np.mean(stays - stays**2 / (2 * 9)))


def test_a_sorted_sample_is_forgotten_with_its_distribution():
    before = set(_quantiles._kept)
    iu.simulate(iu.Queue(1), make([0, 9], [2], iu.Distribution("empirical", samples=SAMPLE)), 1)
    gc.collect()
    assert set(_quantiles._kept) <= before
