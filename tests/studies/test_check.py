import numpy as np
import pytest
from logs import dated, log
from scipy import stats

import iuwidgets as iu

QUICK = {"replications": 2000, "resamples": 30, "rng": 1}
DOORS = [0, 8, 16, 24]


def papers(data, family="gamma", edges=DOORS):
    service = iu.fit_distribution(data.durations, family)
    return iu.Inputs(arrivals=iu.fit_piecewise(data, edges), service=service)


def test_the_right_model_agrees_and_the_recorded_days_are_the_replay():
    data, model = log(hours=(8, 16)), iu.Queue(4)
    check = iu.check_model(model, papers(data), data, **QUICK)
    assert (check.agrees, check.causes) == (True, ())
    assert check.difference == pytest.approx(iu.replay(model, data).mean() - check.simulated.mean())


@pytest.mark.parametrize(
    ("key", "truth", "fit", "servers"),
    [
        ("busyness", {"hours": (8, 16), "day_cv": 0.25}, {}, 4),
        ("service", {"hours": (8, 16), "cv": 1.6}, {"family": "exponential"}, 4),
        ("rate", {"hours": (8, 16)}, {"edges": [0, 24]}, 4),
        ("start", {"service": 4}, {}, 40),
    ],
)
def test_the_wrong_assumption_is_named_first(key, truth, fit, servers):
    data = log(days=60, **truth)
    measure = "mean_in_system" if key == "start" else "mean_wait"
    check = iu.check_model(iu.Queue(servers, measure), papers(data, **fit), data, **QUICK)
    assert (check.agrees, check.cause_keys[0]) == (False, key)
    assert check.difference > 0


def test_a_small_sample_from_elsewhere_may_be_off_by_its_own_error():
    data, rng = log(days=4, hours=(8, 16)), np.random.default_rng(5)
    rate, alarms = iu.fit_piecewise(data, DOORS), 0
    for _ in range(20):
        service = iu.fit_distribution(rng.choice(data.durations, 15), "exponential")
        inputs = iu.Inputs(arrivals=rate, service=service)
        options = {**QUICK, "replications": 200, "rng": rng}
        alarms += not iu.check_model(iu.Queue(4), inputs, data, **options).agrees
    assert alarms <= stats.binom.ppf(0.99, 20, 0.05)


def test_arrivals_in_pairs_fail_even_the_fullest_model():
    pairs = [t.repeat(2) for t in log(daily=100, service=None).times]
    result = iu.study(dated(iu.ArrivalData.from_times(pairs)), servers=2, service=0.1, **QUICK)
    assert result.warnings[0].startswith("The model does not match")
    assert "groups" in result.check.causes[0]


def test_patience_is_fitted_from_the_log_and_is_missed_when_left_out():
    service, patience = (iu.Distribution("exponential", [mean]) for mean in (0.1, 0.2))
    truth = iu.Inputs(
        arrivals=iu.PiecewiseRate([8, 16], [30], unit="h"), service=service, patience=patience
    )
    days = [iu.trace_queue(iu.Queue(3), truth, rng=seed) for seed in range(30)]
    data = iu.ArrivalData.from_times(
        [day.arrivals for day in days],
        (8, 16),
        durations=[day.leaves - day.starts for day in days],
        waits=[day.waits for day in days],
        abandoned=[day.gave_up for day in days],
    )
    result = iu.study(data, servers=3, measure="abandon_fraction", **QUICK)
    low, high = result.interval(0.999)
    assert low < iu.simulate(result.model, truth, 4000, rng=1).mean() < high
    assert iu.study(data, servers=3, patience=False, **QUICK).check.cause_keys[0] == "patience"


def test_days_watched_in_part_are_left_out_of_the_replay():
    times = [np.linspace(0, 12 if day < 2 else 24, 100 if day < 2 else 200) for day in range(8)]
    watched = [[(0, 12 if day < 2 else 24)] for day in range(8)]
    data = iu.ArrivalData.from_times(times, observed=watched)
    assert len(iu.study(data, servers=2, service=0.1, **QUICK).check.recorded) == 6


@pytest.mark.parametrize("counted", [False, True])
def test_a_rate_for_the_open_hours_alone_is_checked_over_those_hours(counted):
    data = log(hours=(8, 16))
    if counted:
        data = iu.ArrivalData.from_counts(
            data.counts(range(25)), range(25), durations=data.durations
        )
    model = iu.Queue(4, "mean_in_system")
    check = iu.check_model(model, papers(data, edges=[8, 16]), data, **QUICK)
    assert (check.agrees, check.data.window, check.data.total) == (True, (8, 16), data.total)


def test_bad_input_is_named():
    data = log(days=5)
    with pytest.raises(iu.InputError, match="a Queue"):
        iu.check_model(lambda inputs, rng: 1, papers(data), data)
    with pytest.raises(iu.InputError, match="one window"):
        iu.check_model(iu.Queue(2), papers(data), iu.ArrivalData.from_times([[9]], (8, 16)))
