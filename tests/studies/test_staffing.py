import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from queue_theory import erlang_a, erlang_c
from scipy import stats

import iuwidgets as iu
from iuwidgets.studies.staffing import staff_for

LEVEL = {"target": 0.2, "threshold": 20 / 3600}


def steady(rate, mean, sample_size=0, **more):
    service = iu.Distribution("exponential", [mean], sample_size=sample_size)
    return iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [rate]), service=service, **more)


def test_a_steady_call_centre_gets_erlang_cs_agents():
    roster = staff_for(steady(200, 0.05), start="carry_over", rng=1, **LEVEL)
    assert list(roster.servers) == [14] * 24
    assert roster.profile.values.mean() == pytest.approx(1 - 0.888, abs=0.004)
    assert (roster.server_hours, roster.price) == (336, 0)
    assert "336 server-hours" in repr(pickle.loads(pickle.dumps(roster)))


@pytest.mark.parametrize(
    ("measure", "target"), [("abandon_fraction", 0.3), ("mean_wait", 0.02), ("mean_in_queue", 3)]
)
def test_patience_gets_the_birth_death_chains_servers(measure, target):
    inputs = steady(40, 0.5, patience=iu.Distribution("exponential", [0.5]))
    options = {"start": "carry_over", "edges": [0, 24], "replications": 300, "rng": 2}
    (servers,) = staff_for(inputs, measure=measure, target=target, **options).servers
    assert erlang_a(40, 0.5, 0.5, servers)[measure] <= target
    assert erlang_a(40, 0.5, 0.5, servers - 1)[measure] > 0.95 * target


def test_long_stays_on_busy_days_meet_the_target_with_little_to_spare():
    rate = iu.FunctionRate(lambda t: 4 + 3 * np.sin(np.pi * (t - 8) / 12))
    service = iu.Distribution("gamma", [2, 1.5])
    inputs = iu.Inputs(arrivals=rate, service=service, busyness=iu.Busyness(0.02))
    roster = staff_for(inputs, target=0.2, start="carry_over", replications=1500, rng=3)
    fresh = iu.profile(roster.model, inputs, replications=5000, rng=4)
    assert (fresh.band()[0] <= 0.2).all()
    leaner = iu.Queue(
        iu.Schedule(roster.edges, roster.servers - 1), "late_fraction", start="carry_over"
    )
    assert np.mean(iu.profile(leaner, inputs, rng=4).values > 0.2) > 0.7
    # The arrivals peak at 14, and the load about E S² / 2 E S = 2.25 hours later.
    phase = np.angle(roster.servers @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24))
    assert phase * 12 / np.pi % 24 == pytest.approx(16.25, abs=0.5)


def test_closed_hours_are_not_staffed():
    inputs = iu.Inputs(
        **{**steady(1, 0.1), "arrivals": iu.PiecewiseRate([0, 8, 18, 24], [0, 50, 0])}
    )
    roster = staff_for(inputs, replications=200, rng=5, **LEVEL)
    assert list(np.flatnonzero(roster.servers)) == list(range(8, 19))


def test_assurance_staffs_for_the_upper_quantile_of_the_load():
    options = {"edges": [0, 24], "replications": 80, "start": "carry_over", "rng": 6}
    roster = staff_for(steady(100, 0.15, 60), assurance=0.9, **options, **LEVEL)

    def needed(mean):
        s = np.arange(int(100 * mean) + 1, 60)
        late = erlang_c(s, 100 * mean) * np.exp(-(s / mean - 100) * LEVEL["threshold"])
        return s[late <= 0.2][0]

    low, high = stats.gamma.ppf([0.8, 0.97], 60, scale=0.15 / 60)
    assert roster.plain.servers[0] == needed(0.15)
    assert needed(low) <= roster.servers[0] <= needed(high)
    assert roster.price == 24 * (roster.servers[0] - needed(0.15)) > 0
    assert "input uncertainty" in roster.profile.band_covers
    assert "adds nothing" in staff_for(steady(9, 0.1), assurance=0.9, **options, **LEVEL).notes[0]


def test_a_search_reports_progress_can_be_stopped_and_is_the_same_on_an_executor():
    options, seen = {"replications": 50, "rng": 7, **LEVEL}, []
    roster = staff_for(steady(30, 0.1), progress=lambda *counts: seen.append(counts), **options)
    assert (np.diff(np.array(seen)[:, 0]) >= 0).all()
    assert seen[-1][0] == seen[-1][1]
    with ThreadPoolExecutor(2) as pool:
        again = staff_for(steady(30, 0.1), executor=pool, **options)
    assert np.array_equal(again.profile.values, roster.profile.values)
    with pytest.raises(ZeroDivisionError):
        staff_for(steady(30, 0.1), progress=lambda done, total: done and 1 / 0, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 0}, "cannot be met: arrivals are random"),
        ({"target": 20}, "share below 1"),
        ({"target": 1e-9}, "too rare"),
        ({"measure": "mean_wait", "target": 1e-9}, "too rare"),
        ({"measure": "mean_in_queue", "target": 1e-9}, "too rare"),
        ({"measure": "mean_in_system"}, "no number of servers"),
        ({"measure": "abandon_fraction"}, "patience"),
        ({"max_servers": 4}, r"Even with 4 servers.*in \d\d:00"),
        ({"max_servers": 2, "start": "carry_over"}, "as much work"),
        ({"max_servers": 7, "assurance": 0.9}, "assurance of only"),
        ({"assurance": 90}, "between 0 and 1"),
        ({"edges": [8, 18]}, "Cover the whole window"),
    ],
)
def test_what_cannot_be_met_says_why(options, message):
    with pytest.raises(iu.InputError, match=message):
        staff_for(steady(30, 0.1, 5), **{"target": 0.2, "replications": 100, "rng": 8, **options})
