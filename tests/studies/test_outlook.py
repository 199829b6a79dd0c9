import math
import pickle

import numpy as np
import pytest
from logs import dated, log
from scipy import stats

import iuwidgets as iu
from iuwidgets._notes import kind_of

QUICK = {"replications": 1000, "resamples": 40, "rng": 1}
PRESENT = {"servers": math.inf, "measure": "mean_in_system"}
WEEK = np.array([300, 200, 200, 200, 200, 200, 100])


def counted(means, seed=1, edges=(0, 12, 24)):
    """Days from Monday 1 January 2024 with these expected totals, steady within each."""
    counts = np.random.default_rng(seed).poisson(np.outer(means, np.diff(edges) / np.ptp(edges)))
    return dated(iu.ArrivalData.from_counts(counts, edges, unit="h"))


def refusal(ask, *arguments, **options):
    with pytest.raises(iu.InputError) as error:
        ask(*arguments, **options)
    return kind_of(error.value)


@pytest.fixture(scope="module")
def ward():
    """Everyone stays 24 hours, so half of those present on a day came the day before."""
    stay = iu.Distribution("constant", [24])
    return iu.study(counted(np.tile(WEEK, 12)), service=stay, **PRESENT, **QUICK)


def test_more_demand_and_longer_service_scale_the_number_present():
    result = iu.study(log(service=0.5, day_cv=0.2), **PRESENT, **{**QUICK, "replications": 4000})
    outlook = result.what_if(demand=1.5, service=1.2)
    noise = 4 * math.hypot(1, 1.8) * result.simulation_error
    assert outlook.change.estimate == pytest.approx(0.8 * result.estimate, abs=noise)
    assert outlook.change.estimate == pytest.approx(outlook.estimate - result.estimate)
    assert np.ptp(outlook.change.interval()) == pytest.approx(
        0.8 * np.ptp(result.interval()), rel=0.15
    )
    assert outlook.inputs["service"].mean == pytest.approx(1.2 * result.inputs["service"].mean)
    assert str(pickle.loads(pickle.dumps(result)).what_if(demand=1.5, service=1.2)) == str(outlook)


def test_another_server_gives_erlang_c():
    result = iu.study(iu.PiecewiseRate([0, 24], [10]), servers=1, service=0.05, rng=1)
    outlook = result.what_if(servers=2)
    low, high = outlook.change.interval(0.999)
    assert low < 0.05 * 0.1 / 1.5 - 0.05 < high < 0  # M/M/2 less M/M/1, with a load of 0.5.
    assert (outlook.model.servers, result.model.servers) == (2, 1)
    assert result.what_if().change.interval() == (0, 0)
    assert refusal(result.what_if, demand=2.5) == "overload"
    with pytest.raises(iu.InputError, match="demand"):
        result.what_if(demand=0)


def test_another_roster_need_cover_only_the_open_hours():
    result = iu.study(log(hours=(9, 17)), servers=4, **QUICK)
    assert result.what_if(servers=iu.Schedule([9, 17], [5])).change.interval()[1] < 0


@pytest.mark.parametrize(("day", "exact"), [("Mon", 200), ("tuesdays", 250), ("Sunday", 150)])
def test_a_weekday_follows_its_real_neighbour(ward, day, exact):
    outlook = ward.on(day)
    assert outlook.estimate == pytest.approx(exact, abs=4 * math.sqrt(exact / 2 / 12))
    assert outlook.interval(0.999)[0] < exact < outlook.interval(0.999)[1]


def test_a_weekday_has_its_own_service_times():
    data = log(days=35, hours=(9, 17))
    durations = [each * (1 + (k % 7 == 5)) for k, each in enumerate(data.period_durations)]
    result = iu.study(dated(iu.ArrivalData.from_times(data.times, durations=durations)), **QUICK)
    assert result.on("Sat").inputs["service"].mean == pytest.approx(0.2, rel=4 / math.sqrt(1000))


def test_a_date_follows_its_real_neighbour_too(ward):
    outlook = ward.on("2024-03-25")
    assert outlook.question == "Monday 2024-03-25"
    assert outlook.estimate == pytest.approx(200, abs=4 * math.sqrt(200 / 2 / 12))
    # The time average of two Poisson days has a third of the variance of each.
    assert np.ptp(outlook.interval()) > 2 * 1.96 * math.sqrt(400 / 3) * 0.85


def test_mondays_alone_are_not_silently_run_into_each_other(ward):
    mondays = ward.data.select(range(0, 84, 7))
    chosen = iu.choose_model(mondays, servers=60, service=3)
    assert "broken_run" in map(kind_of, chosen.warnings)
    assert 'on("Mon")' in " ".join(chosen.warnings)
    assert "broken_run" not in map(kind_of, ward.warnings)


def test_the_coming_days_follow_a_rise():
    data = counted(np.linspace(150, 300, 140))
    result = iu.study(data, service=0.5, **PRESENT, **QUICK)
    outlook, coming = result.ahead(14), 307 * 0.5 / 24
    assert result.interval()[1] < coming
    assert outlook.interval()[0] < coming < outlook.interval()[1]
    assert outlook.inputs["arrivals"].integral(24) > 280
    assert "There is a trend: arrivals rise from about 1" in str(result)
    assert "days like these 140" in str(result)


def test_a_shift_is_named_when_the_check_fails():
    data = counted(np.repeat([150, 300], [30, 30]), edges=(9, 17))
    check = iu.study(data, servers=3, service=0.06, busyness=False, **QUICK).check
    assert not check.agrees
    assert "shift near 2024-01-31: arrivals rise" in check.causes[1]


def test_linked_days_give_one_wider_interval_wherever_it_is_asked_for():
    means = 200 + 40 * np.sin(np.arange(84) / 9)
    linked, shuffled = (
        iu.study(counted(each), service=0.5, rng=1, **PRESENT)
        for each in (means, np.random.default_rng(1).permutation(means))
    )
    assert np.ptp(linked.interval()) > 2 * np.ptp(shuffled.interval())
    same = iu.input_uncertainty(linked.model, linked.inputs, method="bootstrap", rng=1)
    assert same.interval() == pytest.approx(linked.interval())


def test_what_a_log_cannot_answer_is_said():
    def study(data):
        return iu.study(data, service=0.1, **PRESENT, **{**QUICK, "replications": 100})

    undated, short = study(iu.generate(iu.PiecewiseRate([0, 24], [9]), 30, rng=1)), log(days=12)
    working = study(counted(np.tile(WEEK, 4)).select([d for d in range(28) if d % 7 < 5]))
    assert {refusal(undated.on, "Mon"), refusal(undated.ahead, 7)} == {"no_dates"}
    assert {refusal(study(short).on, "Mon"), refusal(study(short).ahead, 7)} == {"too_few_weeks"}
    assert {refusal(working.on, day) for day in ("Sat", "2024-02-03")} == {"unseen_weekday"}
    assert {refusal(working.on, "2025-06-02"), refusal(working.ahead, 90)} == {"too_far_ahead"}
    assert refusal(working.on, "2024-01-10") == "past_date"
    assert {refusal(working.on, day) for day in ("T", "11/01/2027", 3, None)} == {"not_a_day"}
    assert "cannot show a season" in str(working.ahead(28))


def linked_days(days, rng, correlation=0.8, sd=0.1):
    levels = [rng.normal(0, sd)]
    for _ in range(days - 1):
        levels.append(correlation * levels[-1] + rng.normal(0, sd * math.sqrt(1 - correlation**2)))
    return np.resize(WEEK, days) * (1 + np.array(levels))


def test_a_forecasts_covariance_is_that_of_its_error():
    rng, errors, pooled = np.random.default_rng(1), [], []
    for seed in range(150):
        means = 4 * linked_days(99, rng)
        rate = iu.forecast(counted(means[:-1], seed), "2024-04-08")
        widths = np.diff(rate.edges)
        errors.append(
            (rate.integral(24) - means[-1]) / math.sqrt(widths @ rate.covariance @ widths)
        )
        pooled.append([rate.integral(24) - means[-1], means[:-1:7].mean() - means[-1]])
    assert np.mean(errors) == pytest.approx(0, abs=4 * stats.sem(errors))
    assert np.std(errors) == pytest.approx(1, abs=4 / math.sqrt(2 * 150))
    assert np.std(pooled, axis=0)[0] < 0.85 * np.std(pooled, axis=0)[1]  # 0.6 with no noise.


def test_a_date_may_be_forecast_as_another_weekday():
    means = np.tile([3000, 2000, 2000, 2000, 2000, 0, 0], 8)
    data = counted(means).select(np.flatnonzero(means))
    for like, exact in (None, 2000), ("Mon", 3000):
        found = iu.forecast(data, "2024-02-27", like=like).integral(24)
        assert found == pytest.approx(exact, abs=4 * math.sqrt(exact / 4))


def test_a_dates_assurance_covers_the_forecasts_error():
    data = counted(3 * linked_days(70, np.random.default_rng(2)), edges=(9, 13, 17))
    outlook = iu.study(data, servers=20, service=0.1, **QUICK).on("2024-03-11")
    options = {"target": 0.2, "edges": [9, 17], "replications": 400, "rng": 1}
    roster = iu.staff_for(outlook.inputs, assurance=0.9, **options)
    rate = outlook.inputs["arrivals"]
    widths = np.diff(rate.edges)
    high = 1 + 1.28 * math.sqrt(widths @ rate.covariance @ widths) / rate.integral(17)
    busy = iu.Inputs(arrivals=high * rate, service=outlook.inputs["service"])
    assert roster.price > 0
    assert abs(roster.servers[0] - iu.staff_for(busy, **options).servers[0]) <= 1
