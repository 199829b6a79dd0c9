import numpy as np
import pytest
from scipy import stats

from iuwidgets import InputError
from iuwidgets.data import ArrivalData
from iuwidgets.inputs import Distribution, fit_distribution, fit_patience, fit_service

PEERS = {
    "exponential": (stats.expon, lambda loc, scale: [scale]),
    "gamma": (stats.gamma, lambda k, loc, scale: [k, scale]),
    "weibull": (stats.weibull_min, lambda k, loc, scale: [k, scale]),
    "lognormal": (stats.lognorm, lambda s, loc, scale: [np.log(scale), s]),
    "normal": (stats.norm, lambda loc, scale: [loc, scale]),
}


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize("kind", ["censored", "rounded"])
def test_the_fit_is_scipys_in_any_unit(family, kind):
    rng = np.random.default_rng(1)
    x, limit = rng.gamma(2, 1, 200), rng.exponential(3, 200)
    if kind == "censored":
        x, options = np.minimum(x, limit), {"censored": x > limit}
        theirs = stats.CensoredData.right_censored(x, options["censored"])
    else:
        x, options = x.round(), {"resolution": 1}
        theirs = stats.CensoredData.interval_censored(x - 0.5, x + 0.5)
    peer, convert = PEERS[family]
    fit = fit_distribution(x, family, **options)
    expected = peer.fit(theirs, **({} if family == "normal" else {"floc": 0}))
    assert fit.theta == pytest.approx(convert(*expected), abs=1e-3)
    if kind == "rounded":
        options = {"resolution": 1 / 3600}
    assert fit_distribution(x / 3600, family, **options).mean == pytest.approx(
        fit.mean / 3600, 1e-4
    )


def test_rounding_to_a_fine_step_changes_neither_the_fit_nor_its_covariance():
    x = np.random.default_rng(2).gamma(3, 100, 500)
    exact, rounded = (fit_distribution(x, "gamma", resolution=step) for step in (None, 0.1))
    assert rounded.theta == pytest.approx(exact.theta, rel=1e-4)
    assert rounded.covariance == pytest.approx(exact.covariance, rel=1e-3)


def test_whole_minutes_give_back_the_true_mean():
    rng = np.random.default_rng(3)
    minutes = rng.exponential(1.5, (10, 1000)).round()
    times = rng.uniform(0, 24, minutes.shape)
    data = ArrivalData.from_times(times, durations=minutes / 60, resolution=1 / 60)
    (block,) = fit_service(data).blocks
    assert block.family == "exponential"
    assert 60 * block.mean == pytest.approx(1.5, abs=3 * 1.5 / 100)


def test_the_bootstrap_keeps_the_censoring_and_agrees_with_the_covariance():
    rng = np.random.default_rng(4)
    x, limit = rng.exponential(5, 1000), rng.exponential(2, 1000)
    fit = fit_distribution(np.minimum(x, limit), "exponential", censored=x > limit)
    assert fit.covariance[0, 0] == pytest.approx(fit.mean**2 / (x <= limit).sum(), rel=1e-4)
    means = [fit.select(rng.integers(1000, size=1000)).mean for _ in range(300)]
    assert np.var(means) == pytest.approx(fit.covariance[0, 0], rel=4 * np.sqrt(2 / 300))
    with pytest.raises(InputError, match="censored"):
        fit.refit(fit.samples)


def log(patience, offered):
    times = [np.linspace(0, 24, len(offered))]
    waits, left = np.minimum(patience, offered), patience < offered
    return ArrivalData.from_times(times, waits=waits, abandoned=left)


def test_patience_is_all_the_waiting_over_the_number_who_left():
    fit = fit_patience(log(np.array([1, 9, 9, 2, 9, 0]), np.array([3, 2, 0, 5, 3, 1])))
    assert (fit.family, fit.mean) == ("exponential", (1 + 2 + 2 + 3) / 2)
    assert "1 have no wait" in fit.notes[0]


@pytest.mark.parametrize(("shape", "family"), [(1, "exponential"), (0.6, "weibull")])
def test_patience_has_a_shape_only_if_the_log_shows_one(shape, family):
    rng = np.random.default_rng(5)
    fit = fit_patience(log(4 * rng.weibull(shape, 3000), rng.exponential(1, 3000)))
    assert fit.family == family
    truth = [4] if shape == 1 else [shape, 4]
    assert (abs(fit.theta - truth) < 3 * np.sqrt(np.diag(fit.covariance))).all()


@pytest.mark.parametrize("theta", [(1, 2, 6), (0, 0, 3), (1, 4, 4)])
def test_the_triangular_distribution_is_scipys(theta):
    a, m, b = theta
    ours, peer = Distribution("triangular", theta), stats.triang((m - a) / (b - a), a, b - a)
    p, x = np.linspace(0, 1, 21), np.linspace(-1, 7, 33)
    assert (ours.mean, ours.variance) == pytest.approx((peer.mean(), peer.var()))
    assert ours.quantile(p) == pytest.approx(peer.ppf(p))
    assert ours.cdf(x) == pytest.approx(peer.cdf(x))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit_distribution([1, 2], "gamma", censored=[True]), "each of the 2"),
        (lambda: fit_distribution([1, 2], "exponential", censored=[1, 1]), "not censored"),
        (lambda: fit_distribution([1, 2], "empirical", censored=[0, 1]), "parametric"),
        (lambda: fit_distribution([1, 2, 1], "gamma", resolution=1), "two neighbouring"),
        (lambda: fit_distribution([1, 2], "gamma", resolution=0), "above 0"),
        (lambda: fit_distribution([1, 2, 4], "triangular"), "assumed, not fitted"),
        (lambda: Distribution("triangular", [3, 1, 5]), "in that order"),
        (lambda: fit_patience(ArrivalData.from_times([[1]])), "wait="),
        (lambda: fit_patience(log(np.array([5]), np.array([1]))), "Nobody gave up"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
