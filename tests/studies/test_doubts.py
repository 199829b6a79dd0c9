"""Logs that would give a confident wrong answer, unless the study says so."""

import math
from dataclasses import replace

import numpy as np
import pytest
from logs import log
from scipy import stats

import iuwidgets as iu
from iuwidgets._notes import kind_of, worded

QUICK = {"replications": 400, "resamples": 10, "rng": 1}


def kinds(result):
    return [kind_of(warning) for warning in result.warnings]


def test_whole_stays_are_warned_of_before_the_answer_unless_nobody_waits():
    data = replace(log(days=10, hours=(9, 17)), whole_stays=True)
    assert "whole stays" in str(iu.study(data, servers=4, **QUICK)).splitlines()[0]
    assert "whole stays" not in kinds(iu.choose_model(data, servers=4, service=0.05))
    assert "whole stays" not in kinds(iu.choose_model(data, servers=math.inf))


def test_daily_totals_give_no_confident_wait_unless_stays_last_days():
    data = iu.ArrivalData.from_counts([[900], [1100]] * 6, [0, 24])
    result = iu.study(data, servers=6, service=5 / 60, **QUICK)
    assert "daily totals" in str(result).splitlines()[0]
    assert kind_of(result.what_if(demand=1.1).notes[0]) == "no time of day"
    assert "no time of day" not in kinds(iu.choose_model(data, servers=4000, service=72))


def test_services_left_open_are_named():
    data = log(days=10, hours=(9, 17))
    durations = [each.copy() for each in data.period_durations]
    for day in 1, 4, 8:
        durations[day][5] = 24 + day
    chosen = iu.choose_model(iu.ArrivalData.from_times(data.times, durations=durations), servers=9)
    assert "3 durations" in chosen.warnings[kinds(chosen).index("huge services")]


@pytest.mark.parametrize("servers", [2, iu.Schedule([9, 17], [2]), iu.Schedule([0, 24], [2])])
def test_overload_is_judged_within_opening_hours(servers):
    data = log(days=10, hours=(9, 17), service=None)
    chosen = iu.choose_model(data, servers=servers, service=0.1)
    assert kinds(chosen)[0] == "overload"
    assert chosen.warnings[0].values["load"] == pytest.approx(data.total / 10 * 0.1 / 16)
    assert "overload" not in kinds(iu.choose_model(data, servers=servers, service=0.07))


def test_one_arrival_after_closing_is_left_out_with_a_note():
    data = log(days=10, hours=(9, 17), service=None)
    late = iu.ArrivalData.from_times([np.append(data.times[0], 17.2), *data.times[1:]])
    options = {"servers": iu.roster_from_text("09:00-17:00 4"), "service": 0.1, **QUICK}
    result = iu.study(late, **options)
    assert result.estimate == iu.study(replace(data, labels=None), **options).estimate
    assert "1 arrival after the last shift ends at 17:00" in " ".join(result.warnings)
    with pytest.raises(iu.InputError, match="no servers after 13"):
        iu.study(late, **{**options, "servers": iu.roster_from_text("09:00-13:00 4")})


def test_the_answer_is_checked_against_the_logs_own_waits():
    service = iu.Distribution("exponential", [0.1])
    truth = iu.Inputs(arrivals=iu.PiecewiseRate([8, 16], [22], unit="h"), service=service)
    days = [iu.trace_queue(iu.Queue(3), truth, rng=seed) for seed in range(15)]
    data = iu.ArrivalData.from_times(
        [day.arrivals for day in days],
        (8, 16),
        durations=[day.leaves - day.starts for day in days],
        waits=[day.waits for day in days],
    )
    right, wrong = (iu.study(data, servers=servers, **QUICK) for servers in (3, 5))
    assert right.logged == wrong.logged == pytest.approx(np.mean([day.output for day in days]))
    assert ("logged_waits" in kinds(right), "logged_waits" in kinds(wrong)) == (False, True)


def test_an_interval_report_is_studied_with_service_by_time_of_day():
    rng = np.random.default_rng(1)
    counts, means = rng.poisson(100, (12, 8)), np.repeat([0.05, 0.1], 4)
    handled = rng.gamma(counts, means / counts)
    data = iu.ArrivalData.from_counts(counts, range(9, 18), mean_durations=handled, unit="h")
    result = iu.study(data, servers=12, **QUICK)
    service = result.inputs["service"]
    assert service.mean == pytest.approx(np.average(handled, weights=counts))
    assert service.blocks[-1].mean == pytest.approx(0.1, rel=4 / math.sqrt(1200))
    assert "spread assumed" in kinds(result)
    assert result.check.agrees
    busy = iu.replay(iu.Queue(math.inf, "mean_in_system"), data) * 8
    # All of a day's work is done within it, but for about λ E[S²] / 2 at closing.
    assert ((counts * handled).sum(axis=1) - busy).mean() == pytest.approx(1, abs=0.6)


def test_a_limited_room_gives_erlang_b_and_is_never_overloaded():
    data = log(days=10, service=None)
    options = {"servers": 2, "capacity": 2, "service": 0.3, "measure": "blocked_fraction"}
    result = iu.study(data, **options, **QUICK)
    load = 0.3 * data.total / 240
    exact = stats.poisson.pmf(2, load) / stats.poisson.cdf(2, load)
    assert result.model_mean == pytest.approx(exact, abs=4 * result.simulation_error + 0.003)
    assert ("turned_away" in kinds(result), "overload" in kinds(result)) == (True, False)
    assert result.what_if(servers=1).change.interval()[0] > 0


def test_service_and_patience_may_be_scipy_distributions():
    options = {"service": stats.gamma(2, scale=0.05), "patience": stats.expon(scale=0.3)}
    inputs = iu.choose_model(log(days=10, service=None), servers=2, **options).inputs
    assert (inputs["service"].mean, inputs["patience"].mean) == pytest.approx((0.1, 0.3))


def test_no_message_gives_a_p_of_one_or_hides_its_option():
    result = iu.study(log(days=10, service=None), service=0.1, **QUICK)
    assert "(p > 0.9)" in replace(result.check, p_value=1.0).verdict
    said = [worded(note, lambda option: f"<{option.name}>") for note in result.warnings]
    assert any("<servers>" in each for each in said)
