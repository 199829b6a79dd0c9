import numpy as np
from logs import dated
from scipy import signal, stats

import iuwidgets as iu
from iuwidgets.inputs.linked import drift


def daily(levels, rng):
    return dated(iu.ArrivalData.from_counts(rng.poisson(400 * levels)[:, None], [0, 24]))


def test_quiet_weekends_are_no_link():
    rng, week = np.random.default_rng(1), np.tile([1, 1, 1, 1, 1, 0.4, 0.3], 6)
    alarms = sum(drift(daily(week * rng.gamma(100, 0.01, 42), rng))[0] > 0 for _ in range(200))
    assert alarms <= stats.binom.ppf(0.999, 200, 0.05)


def test_the_sample_log_has_no_link():
    assert drift(iu.read_arrivals(iu.sample_csv())) == (0, 28)


def test_the_mean_of_linked_days_is_covered_only_with_the_drift():
    rng, held = np.random.default_rng(2), np.zeros(2)
    for _ in range(200):
        data = daily(1 + signal.lfilter([0.06], [1, -0.8], rng.normal(size=400))[35:], rng)
        (sd, days), error = drift(data), stats.sem(data.totals) / 400
        widths = 1.97 * error, stats.t.ppf(0.975, days - 1) * np.hypot(error, sd)
        held += abs(data.totals.mean() / 400 - 1) < np.array(widths)
    assert held[0] < stats.binom.ppf(0.001, 200, 0.95) <= held[1]
