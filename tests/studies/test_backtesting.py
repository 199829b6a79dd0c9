from dataclasses import replace

import numpy as np
import pytest
from logs import dated, log
from scipy import stats

import iuwidgets as iu
from iuwidgets._notes import kind_of


def seasonal(days, size, seed=1):
    means = 200 * (1 + size * np.sin(2 * np.pi * np.arange(days) / 365))
    counts = np.random.default_rng(seed).poisson(means[:, None])
    return dated(iu.ArrivalData.from_counts(counts, [9, 10], unit="h"))


def test_it_holds_through_a_season_where_independent_days_do_not():
    test = iu.backtest(seasonal(364 + 28 * 40, 0.12), servers=5, service=0.015, rng=1)
    assert (test.history, len(test.starts), str(test.starts[0])) == (364, 40, "2024-12-30")
    assert test.independent_held.sum() < stats.binom.ppf(0.001, 40, 0.95) <= test.held.sum()
    assert test.table()["held"].mean() == test.coverage
    assert f"{test.held.sum()} times in 40" in test.headline


@pytest.mark.parametrize("hours", [(0, 24), (9, 17)])
@pytest.mark.parametrize("options", [{}, {"servers": 2, "service": 0.1, "patience": 0.3}])
def test_no_step_sees_the_days_that_it_predicts(hours, options):
    data, other = (
        log(seed, days=63, hours=hours, daily=daily, service=service)
        for seed, daily, service in [(1, 100, 0.1), (2, 130, 0.12)]
    )
    times = [*data.times[:42], *other.times[42:]]
    durations = [*data.period_durations[:42], *other.period_durations[42:]]
    durations[3] = np.where(np.arange(len(times[3])) % 2, durations[3], np.nan)
    same = [*durations[:42], *data.period_durations[42:]]
    before, after = (
        iu.backtest(
            dated(iu.ArrivalData.from_times(t, durations=d)), ahead=7, history=28, rng=1, **options
        )
        for t, d in [(data.times, same), (times, durations)]
    )
    # The third trial predicts the first of the days that were replaced.
    assert before.limits[:3].tolist() == after.limits[:3].tolist()
    assert before.followed[:2].tolist() == after.followed[:2].tolist()
    assert before.followed[2] != after.followed[2]
    assert (before.limits[3] != after.limits[3]).any()


def test_a_trial_is_what_ahead_would_have_said_beside_the_replay():
    data = log(days=70, hours=(9, 17), day_cv=0.1)
    test = iu.backtest(data, ahead=14, history=28, servers=4, rng=1)
    known = data.select(range(14, 42), own_durations=True)
    outlook = iu.study(known, servers=4, replications=100, resamples=5, rng=1).ahead(14)
    assert test.limits[1] == pytest.approx(outlook.interval())
    assert test.followed[1] == pytest.approx(iu.replay(iu.Queue(4), data)[42:56].mean())


def test_closed_days_and_a_long_gap_are_passed_over():
    data = seasonal(210, 0).select([d for d in range(208) if d % 7 < 5 and not 70 <= d < 112])
    test = iu.backtest(data, ahead=14, history=42, servers=5, service=0.015, rng=1)
    days = [(start - data.dates[0]).days for start in test.starts]
    assert days == [42, 56, 140, 154, 168, 182, 196]


def test_a_log_that_cannot_be_tested_is_refused():
    data = seasonal(60, 0)
    for given, options, kind in [
        (replace(data, labels=None), {}, "no_dates"),
        (data, {}, "too_few_weeks"),
        (data, {"ahead": 7, "history": 10}, "too_few_weeks"),
    ]:
        with pytest.raises(iu.InputError) as error:
            iu.backtest(given, servers=5, service=0.015, **options)
        assert kind_of(error.value) == kind


@pytest.mark.parametrize("days", [23, 28, 60, 80])
def test_the_horizon_that_a_refusal_suggests_is_accepted(days):
    options = {"data": seasonal(days, 0), "servers": 5, "service": 0.015}
    with pytest.raises(iu.InputError, match="Use ahead=") as error:
        iu.backtest(**options)
    (ahead,) = error.value.args[0].values["option"].values
    assert len(iu.backtest(ahead=ahead, **options).starts) >= 2
