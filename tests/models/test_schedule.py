import math

import numpy as np
import pytest

import iuwidgets as iu

STEPS = iu.PiecewiseRate([0, 7.25, 19, 24], [0, 130, 60])


def exponential(rate, mean):
    return iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [mean]))


def test_short_services_are_staffed_in_proportion_on_the_rates_pieces():
    schedule = iu.staffing(exponential(STEPS, 0.1), utilisation=0.65)
    assert schedule.edges.tolist() == STEPS.edges.tolist()
    assert schedule.servers.tolist() == [1, 20, 10]
    assert schedule([-1, 7.25, 18.9, 19, 30]).tolist() == [1, 20, 20, 10, 10]
    assert schedule.mean == pytest.approx((7.25 + 20 * 11.75 + 10 * 5) / 24)


def test_long_stays_are_staffed_to_the_load_that_lags_the_rate():
    inputs = exponential(iu.PiecewiseRate([0, 12, 24], [20, 0]), 3)
    # m(t) = 60 (1 − exp(−t/3)) until noon, and then decays. These are its hourly means.
    decay = 3 * -np.diff(np.exp(-np.arange(13) / 3))
    load = np.concatenate([60 * (1 - decay), 60 * (1 - math.exp(-4)) * decay])
    assert iu.staffing(inputs, utilisation=0.5).servers == pytest.approx(load / 0.5 + 0.5, abs=0.52)
    assert iu.staffing(inputs, utilisation=0.5, lag=False).servers.tolist() == [120, 1]


@pytest.mark.parametrize("mean", [0.1, 3])
def test_a_splines_servers_are_as_busy_as_asked(mean):
    inputs = exponential(iu.SplineRate(np.array([2, 1, 1, 5, 9, 4, 6, 2]) * 30 / mean), mean)
    schedule = iu.staffing(inputs, utilisation=0.8)
    in_system, in_queue = (
        iu.simulate(iu.Queue(schedule, measure), inputs, 100, rng=1).mean()
        for measure in ("mean_in_system", "mean_in_queue")
    )
    assert len(schedule.servers) == 24
    assert (in_system - in_queue) / schedule.mean == pytest.approx(0.8, abs=0.01)


def test_shifts_can_be_chosen():
    schedule = iu.staffing(exponential(STEPS, 0.1), 1, edges=[0, 12, 30])
    assert schedule.edges.tolist() == [0, 12, 24]
    assert schedule.servers.tolist() == [math.ceil(13 * 4.75 / 12), math.ceil((13 * 7 + 30) / 12)]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: iu.Schedule([0, 1], [1, 2]), "each of the 1 shifts"),
        (lambda: iu.Schedule([0, 1], [1.5]), "whole number"),
        (lambda: iu.Schedule([0, 1], [-1]), "negative"),
        (lambda: iu.Schedule([0, 1], [0]), "no servers"),
        (lambda: iu.staffing(STEPS), "Inputs"),
        (lambda: iu.staffing(exponential(STEPS.at([0, 1e308, 1]), 1)), "one time unit"),
        (lambda: iu.staffing(exponential(STEPS, 1), utilisation=65), "0.65 for 65%"),
        (lambda: iu.staffing(exponential(STEPS, 1), utilisation=0), "above 0"),
        (lambda: iu.staffing(exponential(STEPS, 1), edges=[0, 12]), "whole window"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(iu.InputError, match=message):
        attempt()


def test_a_shift_may_have_unlimited_servers():
    schedule = iu.Schedule([0, 12, 24], [np.inf, 2])
    assert (schedule(3), schedule(13), schedule.server_hours) == (np.inf, 2, np.inf)
    assert "2 to infinitely many servers" in repr(schedule)
    rate = iu.PiecewiseRate([0, 12, 24], [500, 0])
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [3]))
    assert iu.Queue(schedule)(inputs, 1) == 0
    for servers in ([-np.inf, 2], [np.nan, 2], [np.inf, 2.5], [np.inf, "a"]):
        with pytest.raises(iu.InputError, match="servers"):
            iu.Schedule([0, 12, 24], servers)


def test_staffing_follows_the_load_present_by_time_of_arrival():
    blocks = [iu.Distribution("empirical", samples=[stay]) for stay in (2, 6)]
    service = iu.ServiceByTime([0, 12, 24], blocks)
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [8]), service=service)
    edges = [0, 2, 6, 12, 18, 24]
    assert list(iu.staff_to_load(inputs, grade=0, edges=edges).servers) == [16, 16, 16, 48, 48]
    carried = iu.staff_to_load(inputs, grade=2, edges=edges, start="carry_over")
    assert list(carried.servers) == [62, 62, 24, 62, 62]  # 48 + 2√48 and 16 + 2√16
    # From noon the load stays at 16 for two hours, and then climbs to 48.
    assert list(iu.staffing(inputs, 1, edges=edges).servers) == [8, 16, 16, 27, 48]


@pytest.mark.parametrize(
    ("window", "inner"),
    [((7.5, 21), range(8, 21)), ((7, 21 + 1 / 12), range(8, 21)), ((7.75, 17.75), range(9, 18))],
)
def test_shifts_change_on_the_hour_whenever_the_doors_open(window, inner):
    rate = iu.PiecewiseRate(window, [30], unit="h")
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.1]))
    roster = iu.staff_to_load(inputs)
    assert roster.edges.tolist() == [window[0], *inner, window[1]]
    hourly = iu.profile(iu.Queue(roster), inputs, replications=10, rng=1)
    assert hourly.edges.tolist() == roster.edges.tolist()
    assert np.ptp(np.diff(iu.staffing(inputs, lag=True).edges)) == pytest.approx(0, abs=1e-9)
