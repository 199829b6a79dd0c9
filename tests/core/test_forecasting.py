import numpy as np
import pytest
from scipy import signal, stats

from iuwidgets.core.forecasting import (
    coming_mean,
    damped_forecast,
    independent_days,
    long_run_variance,
    monthly_cycle,
    trend_and_shift,
    weekday_means,
)


def autoregression(correlation, shape, seed):
    """With innovations of variance 1."""
    noise = np.random.default_rng(seed).normal(size=shape)
    return signal.lfilter([1], [1, -correlation], noise)


def test_weekday_means_of_values_and_of_tables():
    weekdays = np.array([0, 2, 0, 2])
    assert weekday_means(np.array([1, 2, 3, 6]), weekdays).tolist() == [2, 0, 4, 0, 0, 0, 0]
    assert weekday_means(np.arange(8).reshape(4, 2), weekdays)[2].tolist() == [4, 5]


def test_the_long_run_variance_is_that_of_an_autoregression():
    found = [long_run_variance(row, 1, 0)[0] for row in autoregression(0.6, (300, 1000), 1)]
    assert np.mean(found) == pytest.approx(1 / (1 - 0.6) ** 2, abs=4 * stats.sem(found))


def test_the_test_for_a_link_has_its_size_with_weekdays_taken_out():
    weekdays = np.arange(28) % 7
    logs = autoregression(0, (2000, 28), 2)
    p_values = [long_run_variance(x - weekday_means(x, weekdays)[weekdays], 7, 0)[2] for x in logs]
    low, high = stats.binom.interval(0.999, 2000, 0.05)
    assert low <= np.sum(np.less(p_values, 0.05)) <= high


def test_a_line_and_a_step_each_explain_themselves():
    line, step = np.arange(20.0), np.repeat([0.0, 1], [13, 7])
    assert trend_and_shift(line)[0] == pytest.approx(20 * line.var())
    assert trend_and_shift(step)[1:] == pytest.approx((20 * step.var(), 13))


def test_damped_smoothing_finds_an_autoregression():
    series = autoregression(0.7, 5000, 3)
    forecast, errors = damped_forecast(series, series[1:])
    assert forecast / series[-1] == pytest.approx(0.7, abs=4 * np.sqrt((1 - 0.49) / 5000))
    assert errors.var() == pytest.approx(1, abs=4 * np.sqrt(2 / 5000))


def test_a_monthly_cycle_is_found_and_chance_is_shrunk():
    days, noise = np.arange(620) % 31 + 1, autoregression(0, (200, 620), 5)
    wave = np.cos(2 * np.pi * np.arange(31) / 30.5)
    assert monthly_cycle(wave[days - 1] + noise[0], days) == pytest.approx(
        wave, abs=4 * 2 / 620**0.5
    )
    assert np.var([monthly_cycle(each, days) for each in noise]) < 4 / 620 / 2


def test_the_interval_for_independent_days_is_the_two_sample_t_tests():
    past = autoregression(0, 12, 6)
    low, _ = independent_days(past, 1, 0.9)
    assert stats.ttest_ind(past, [low]).pvalue == pytest.approx(0.1)


@pytest.mark.parametrize(("days", "horizon"), [(364, 28), (28, 28), (56, 1)])
def test_the_coming_mean_of_independent_days_is_covered(days, horizon):
    rng, weekdays, held = np.random.default_rng(4), np.arange(days + horizon) % 7, 0
    for _ in range(400):
        totals = rng.poisson(300 + 30 * (weekdays == 0))
        outputs = (totals / 300) ** 4 * rng.gamma(3, 1 / 3, len(totals))
        centre, error, dof = coming_mean(
            outputs[:days], totals[:days], weekdays[:days], weekdays[days:]
        )
        held += abs(np.cbrt(outputs[days:].mean()) - centre) <= stats.t.ppf(0.975, dof) * error
    low, high = stats.binom.interval(0.999, 400, 0.95)
    assert low <= held <= high
