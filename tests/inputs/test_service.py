import numpy as np
import pytest
from scipy import stats

from iuwidgets import InputError
from iuwidgets.data import ArrivalData
from iuwidgets.inputs import Distribution, Inputs, ServiceByTime, fit_service


def log(evening, seed=1, size=200):
    """Ten synthetic days whose exponential service has mean 1 before noon."""
    rng = np.random.default_rng(seed)
    times = rng.uniform(0, 24, (10, size))
    durations = rng.exponential(np.where(times < 12, 1, evening))
    return ArrivalData.from_times(times, durations=durations)


def test_each_block_is_fitted_to_those_who_arrived_in_it():
    data = log(3)
    fit = fit_service(data, [0, 12, 24], family="exponential")
    late = np.concatenate(data.times) >= 12
    means = [data.durations[~late].mean(), data.durations[late].mean()]
    assert fit.theta == pytest.approx(means)
    assert fit.mean == pytest.approx(data.durations.mean())
    assert np.diag(fit.covariance) == pytest.approx(np.square(means) / np.bincount(late))
    assert fit.names == ("00:00–12:00 mean", "12:00–24:00 mean")
    assert list(Inputs(service=fit).at([2, 5])["service"].means) == [2, 5]
    assert fit.select(np.arange(2000)).theta == pytest.approx(fit.theta)
    assert [b.sample_size for b in fit.select(np.arange(200)).blocks] == pytest.approx(
        np.bincount(late) / 10, abs=1
    )
    assert fit.refit(data).theta == pytest.approx(fit.theta)


def test_blocks_are_chosen_only_when_the_times_of_day_differ():
    assert len(fit_service(log(1.5)).blocks) == 12
    assert len(fit_service(log(5, size=15)).blocks) == 1
    false_alarms = sum(len(fit_service(log(1, seed)).blocks) > 1 for seed in range(40))
    assert false_alarms <= 2  # Binomial(40, 0.01) exceeds 2 less than once in 100.


def test_the_moments_are_those_of_the_mixture():
    blocks = [Distribution("exponential", [mean]) for mean in (1, 3)]
    service = ServiceByTime([0, 6, 24], blocks)
    assert (service.mean, service.variance) == pytest.approx((2.5, 0.25 * 2 + 0.75 * 18 - 2.5**2))
    assert list(service.block_of([-1, 5.9, 6, 30])) == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit_service(ArrivalData.from_times([[1]])), "no service times"),
        (lambda: fit_service(ArrivalData.from_times([[1]], durations=[1]), [0, 5, 24]), "not tied"),
        (lambda: fit_service(log(1), [0, 24, 30]), "Nobody .* 24:00–06:00"),
        (lambda: ServiceByTime([0, 1, 2], [Distribution("exponential", [1])]), "2 intervals"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_draws_come_from_the_mixture_of_the_blocks():
    blocks = [Distribution("exponential", [1]), Distribution("exponential", [5])]
    draws = ServiceByTime([0, 12, 24], blocks, shares=[3, 1]).sample(20_000, rng=0)
    mixture = lambda x: 1 - 0.75 * np.exp(-x) - 0.25 * np.exp(-x / 5)  # noqa: E731
    assert stats.kstest(draws, mixture).pvalue > 0.001
    assert stats.kstest(draws[:2000], mixture).pvalue > 0.001
