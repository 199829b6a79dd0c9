import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from logs import dated, log
from scipy import stats

import iuwidgets as iu

QUICK = {"replications": 400, "resamples": 20, "rng": 1}


def test_long_stays_give_littles_law_and_the_error_of_the_daily_work():
    data = log(service=3, day_cv=0.15)
    result = iu.study(
        data, servers=math.inf, measure="mean_in_system", resamples=200, replications=2000, rng=1
    )
    work = np.array([each.sum() / 24 for each in data.period_durations])
    assert result.estimate == pytest.approx(work.mean(), abs=4 * result.simulation_error)
    low, high = result.interval()
    width = 2 * stats.t.ppf(0.975, 29) * stats.sem(work)
    assert high - low == pytest.approx(width, rel=4 / math.sqrt(2 * 200))
    assert result.spread()[0] < low < high < result.spread()[1]
    assert result.check.agrees


def test_an_exact_table_gives_erlang_c_with_simulation_error_only():
    table = iu.PiecewiseRate([0, 24], [200])
    result = iu.study(
        table, servers=14, measure="late_fraction", threshold=1 / 180, service=0.05, rng=1
    )
    assert result.estimate == pytest.approx(1 - 0.888, abs=4 * result.simulation_error + 5e-4)
    assert np.ptp(result.interval()) == pytest.approx(3.92 * result.simulation_error, rel=0.03)
    assert result.check is None
    assert "treated as exact" in str(result)


def test_the_bias_of_a_convex_response_is_taken_off():
    data = iu.ArrivalData.from_counts([[30], [210]] * 5, [0, 24])
    options = {"servers": 1, "measure": "mean_in_system", "service": 0.1, "busyness": False}
    result = iu.study(data, replications=40_000, resamples=40, rng=1, **options)
    loads = [0.1 * each["arrivals"].rates[0] for each in (result.inputs, *result.resampled_inputs)]
    fitted, *resampled = (load / (1 - load) for load in loads)  # M/M/1
    assert np.mean(resampled) > 1.04 * fitted
    exact = fitted**2 / np.mean(resampled)
    assert result.estimate == pytest.approx(exact, abs=4 * result.simulation_error)


def test_the_days_behind_a_table_give_the_poisson_error():
    table = iu.PiecewiseRate([0, 24], [10])
    options = {"servers": math.inf, "measure": "mean_in_system", "service": 1, "resamples": 200}
    result = iu.study(table, days=4, replications=2000, rng=1, **options)
    assert result.resampled.std() == pytest.approx(math.sqrt(10 / 96), rel=4 / math.sqrt(400))


def test_a_burst_is_named_with_the_answer_without_it():
    data, rng = log(service=None), np.random.default_rng(2)
    times = list(data.times)
    times[2] = np.append(times[2], rng.uniform(13, 13.5, 300))
    spiked = dated(iu.ArrivalData.from_times(times))
    options = {"servers": 2, "service": 0.1, "rng": 1, "replications": 4000, "resamples": 20}
    result, clean = iu.study(spiked, **options), iu.study(spiked, leave_out="2024-01-03", **options)
    (odd,) = result.oddities
    assert (odd.label, odd.interval) == ("2024-01-03", (13, 13.5))
    assert odd.count == spiked.counts([13, 13.5])[2, 0]
    assert odd.estimate_without < clean.interval()[1] < result.estimate
    assert odd.estimate_without == pytest.approx(clean.estimate, abs=np.ptp(clean.interval()) / 2)
    assert result.check.agrees
    plain = iu.study(spiked, busyness=True, **options)
    assert str(plain).startswith("The model does not match the recorded days")
    assert any("2024-01-03" in cause for cause in plain.check.causes)
    assert (clean.oddities, clean.check.agrees) == ((), True)


def test_quiet_weekends_are_not_odd():
    counts = np.random.default_rng(1).poisson(
        np.outer([50] * 5 + [10] * 2, np.ones(24)), (4, 7, 24)
    )
    data = dated(iu.ArrivalData.from_counts(counts.reshape(28, 24), np.arange(25)))
    assert iu.study(data, servers=8, service=0.1, **QUICK).oddities == ()


@pytest.mark.parametrize("servers", [1, 5, 50])
def test_a_fraction_stays_between_0_and_1(servers):
    data = log(days=6, hours=(8, 16), day_cv=0.3)
    result = iu.study(data, servers=servers, measure="late_fraction", **QUICK)
    low, high = result.interval(0.999)
    assert 0 <= low <= result.estimate <= high <= 1


def test_near_capacity_the_interval_has_no_upper_limit():
    data = log(days=10, daily=100, day_cv=0.2)
    service = iu.Distribution("exponential", [0.97 * 24 * 10 / data.total])
    with pytest.warns(iu.DataWarning, match="close to or beyond"):
        result = iu.study(
            replace(data, durations=None, period_durations=None, arrival_durations=None),
            servers=1,
            service=service,
            replications=100,
            resamples=20,
            rng=1,
        )
    assert result.interval()[1] == math.inf
    assert "grows without end" in " ".join(result.warnings)


@pytest.mark.parametrize("days", [1, 3])
def test_a_few_days_still_give_the_poisson_error(days):
    data = log(days=days, service=None)
    options = {"servers": math.inf, "measure": "mean_in_system", "service": 0.1, "busyness": False}
    result = iu.study(
        data,
        rate=iu.fit_piecewise(data, [0, 24], covariance="poisson"),
        resamples=100,
        replications=400,
        rng=1,
        **options,
    )
    relative = result.resampled.std() / result.estimate
    assert relative == pytest.approx(data.total**-0.5, rel=4 / math.sqrt(200))


def test_a_seed_gives_one_answer_however_it_is_run():
    data, seen = log(days=10, day_cv=0.2), []
    alone = iu.study(data, servers=2, workers=1, progress=lambda *step: seen.append(step), **QUICK)
    with ThreadPoolExecutor(2) as pool:
        shared = iu.study(data, servers=2, executor=pool, **QUICK)
    assert str(alone) == str(pickle.loads(pickle.dumps(shared)))
    assert alone.interval() == shared.interval()
    assert (np.diff([done for done, _ in seen]) >= 0).all()
    assert seen[-1][0] == seen[-1][1]
    str(alone).encode("cp1252")
