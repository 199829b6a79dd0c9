import math

import numpy as np
import pytest
from queue_theory import erlang_a, near

import iuwidgets as iu
from iuwidgets.models import replay, replay_profile, trace_queue

LOG = iu.ArrivalData.from_times(
    [[1, 2, 23], [1, 12], []],
    durations=[[3, 1, 4], [1, 2], []],
    waits=[0, 1, 0, 4, np.nan],
)


def test_a_small_log_is_replayed_as_worked_on_paper():
    assert replay(iu.Queue(1), LOG) == pytest.approx([2 / 3, 0, 0])
    assert replay(iu.Queue(1, "mean_in_system"), LOG) * 24 == pytest.approx([3 + 3 + 1, 3, 0])
    assert replay(iu.Queue(1, start="carry_over"), LOG) == pytest.approx([2 / 3, 1, 0])
    present = iu.Queue(1, "mean_in_system", start="carry_over")
    assert replay(present, LOG) * 24 == pytest.approx([7, 3 + 3 + 2, 0])
    assert replay(present, LOG.select([1, 0]), wrap=True) * 24 == pytest.approx([8, 7])
    assert replay(iu.Queue(9), LOG, as_recorded=True) == pytest.approx([1 / 3, 4, 0])
    late = iu.Queue(iu.Schedule([0, 6, 24], [0, 1]), start="carry_over")
    assert replay(late, LOG) == pytest.approx([(5 + 7) / 3, 5 / 2, 0])


def test_the_recorded_days_hour_by_hour():
    found = replay_profile(iu.Queue(1, start="carry_over"), LOG, [0, 6, 12, 24])
    assert found.values == pytest.approx([4 / 3, np.nan, 0], nan_ok=True)
    assert found.periods[:, 0] == pytest.approx([1, 2, np.nan], nan_ok=True)
    assert "first period starts empty" in repr(found)
    present = replay_profile(iu.Queue(math.inf, "mean_in_system", start="carry_over"), LOG)
    assert present.periods[1, :4] == pytest.approx([1, 2, 1, 0])


def test_time_that_nobody_watched_is_left_out():
    data = iu.ArrivalData.from_times(
        [[1], [1, 13]], durations=[[6], [3, 6]], observed=[[[0, 12]], [[0, 24]]]
    )
    queue = iu.Queue(1, "mean_in_system")
    assert replay_profile(queue, data, [0, 12, 24]).values == pytest.approx([9 / 24, 6 / 12])
    with pytest.warns(iu.DataWarning, match="not watched"):
        replay(queue, data)


def test_a_log_with_abandonment_predicts_other_staffing():
    inputs = iu.Inputs(
        arrivals=iu.PiecewiseRate([0, 300], [5]),
        service=iu.Distribution("exponential", [1]),
        patience=iu.Distribution("exponential", [2]),
    )
    days = [trace_queue(iu.Queue(5), inputs, rng=seed) for seed in range(40)]
    data = iu.ArrivalData.from_times(
        [day.arrivals for day in days],
        (0, 300),
        durations=[(day.leaves - day.starts).clip(min=0) for day in days],
        waits=np.concatenate([day.waits for day in days]),
        abandoned=np.concatenate([day.gave_up for day in days]),
    )
    recorded = replay(iu.Queue(5), data, as_recorded=True)
    assert recorded == pytest.approx([day.output for day in days])
    for servers in (3, 5, 7):
        queue = iu.Queue(servers, "abandon_fraction", start="carry_over")
        assert near(replay(queue, data), erlang_a(5, 1, 2, servers)["abandon_fraction"])


def test_counts_are_scattered_and_given_service_times():
    data = iu.ArrivalData.from_counts(np.tile([40, 0], (300, 1)), [0, 12, 24])
    queue = iu.Queue(math.inf, "mean_in_system")
    blocks = [iu.Distribution("empirical", samples=[stay]) for stay in (1, 3)]
    inputs = iu.Inputs(service=iu.ServiceByTime([0, 6, 24], blocks))
    assert near(replay(queue, data, inputs=inputs), 40 * 2 / 24)
    with pytest.raises(iu.InputError, match="no service times"):
        replay(queue, data)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: replay(lambda inputs, rng: 1, LOG), "must be a Queue"),
        (lambda: replay(iu.Queue(1), [1, 2]), "ArrivalData"),
        (lambda: replay(iu.Queue(1, "abandon_fraction"), LOG, as_recorded=True), "abandoned="),
        (lambda: replay(iu.Queue(iu.Schedule([0, 20, 24], [1, 0])), LOG), "no servers after 20"),
        (lambda: replay_profile(iu.Queue(1), LOG, [0, 30]), "Keep them inside"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(iu.InputError, match=message):
        attempt()
