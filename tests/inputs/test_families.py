"""Flags, counts, categories, shares, guesses and SciPy's distributions."""

import pickle

import numpy as np
import pytest
from scipy import stats

import iuwidgets as iu
from iuwidgets import Distribution, InputError, fit_distribution

PEERS = [
    (Distribution("bernoulli", 0.12), stats.bernoulli(0.12)),
    (Distribution("poisson", 3.5), stats.poisson(3.5)),
    (Distribution("poisson", 5e5), stats.poisson(5e5)),
    (Distribution("beta", [0.6, 3]), stats.beta(0.6, 3)),
    (4 * Distribution("beta", [2, 3]), stats.beta(2, 3, scale=4)),
    (Distribution("uniform", [-1, 3]), stats.uniform(-1, 4)),
    (
        Distribution("categorical", {5: 0.5, 1: 0.2, 2: 0.3}),
        stats.rv_discrete(values=([1, 2, 5], [0.2, 0.3, 0.5])),
    ),
    (Distribution(stats.lomax(5, scale=2)), stats.lomax(5, scale=2)),
    (3 * Distribution(stats.lomax(5, scale=2)), stats.lomax(5, scale=6)),
    (Distribution(stats.nbinom(3, 0.4)), stats.nbinom(3, 0.4)),
]


@pytest.mark.parametrize(("ours", "peer"), PEERS)
def test_moments_quantiles_and_draws_are_scipys(ours, peer):
    ours, p = pickle.loads(pickle.dumps(ours)), np.array([1e-4, 0.11, 0.45, 0.9, 0.9999])
    assert (ours.mean, ours.variance) == pytest.approx((peer.mean(), peer.var()))
    assert ours.quantile(p) == pytest.approx(peer.ppf(p))
    assert ours.cdf(peer.ppf(p)) == pytest.approx(peer.cdf(peer.ppf(p)))
    x = ours.sample(10_000, 1)
    assert abs(x.mean() - peer.mean()) < 4 * peer.std() / 100
    assert (x.dtype.kind == "i") == ours.discrete


@pytest.mark.parametrize(
    "truth",
    [
        Distribution("bernoulli", 0.3, sample_size=60),
        Distribution("poisson", 2.0, sample_size=60),
        Distribution("beta", [2, 0.7], sample_size=60),
        Distribution("categorical", {"b": 0.5, "a": 0.3, "c": 0.2}, sample_size=60),
    ],
)
def test_covariance_bias_and_score_match_repeated_fits(truth):
    rng, n = np.random.default_rng(1), 800
    samples = [truth.sample(60, rng) for _ in range(n)]
    errors = np.array([truth.refit(x).theta for x in samples]) - truth.theta
    linear = np.array([truth.covariance @ truth.score(x).sum(axis=0) for x in samples])
    assert linear.var(axis=0) == pytest.approx(np.diag(truth.covariance), rel=4 * (2 / n) ** 0.5)
    rest = errors - linear
    # The bias formula leaves out terms that are 1/60 as large.
    allowed = 4 * rest.std(axis=0) / n**0.5 + 1e-12
    assert (abs(rest.mean(axis=0) - truth.estimator_bias) < allowed).all()


@pytest.mark.parametrize("shapes", [(0.2, 0.3), (2, 5), (300, 40)])
def test_the_beta_fit_is_scipys(shapes):
    x = Distribution("beta", shapes).sample(200, 2)
    assert fit_distribution(x, "beta").theta == pytest.approx(
        stats.beta.fit(x, floc=0, fscale=1)[:2], rel=1e-6
    )


def test_text_categories_come_back_and_a_resample_keeps_them_all():
    fit = fit_distribution(["ward"] * 6 + ["home"] * 13 + ["ICU"], "categorical")
    assert dict(zip(fit.names, fit.theta, strict=True)) == {"ICU": 0.05, "home": 0.65, "ward": 0.3}
    assert set(fit.sample(500, 1)) == {"ICU", "home", "ward"}
    assert fit.select([0, 1, 7, 8]).theta.tolist() == [0, 0.5, 0.5]
    assert set(fit.at([0, 3, 1]).sample(500, 1)) == {"home", "ward"}
    assert "'ICU' was seen once" in fit.cautions[0]
    assert "ICU" in repr(fit)
    with pytest.raises(InputError, match="are text"):
        fit.mean  # noqa: B018


def test_a_rare_flag_is_cautioned_with_its_exact_limit():
    never = fit_distribution([False] * 200, "bernoulli")
    assert not never.covariance.any()
    assert not never.sample(100, 1).any()
    assert f"{1 - 0.025 ** (1 / 200):.2%}" in iu.Inputs(ill=never).cautions[0]
    assert fit_distribution([1] * 198 + [0] * 2, "empirical").cautions
    assert not fit_distribution([1] * 24 + [0] * 176, "bernoulli").cautions


@pytest.mark.parametrize(
    "family", ["gamma", "weibull", "lognormal", "normal", "beta", "uniform", "triangular"]
)
def test_from_moments_has_those_moments(family):
    made = Distribution.from_moments(family, 0.4, 0.15)
    assert (made.mean, made.variance) == pytest.approx((0.4, 0.15**2))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Distribution.from_moments("beta", 0.5, 0.6), "No beta"),
        (lambda: Distribution.from_moments("lognormal", -1, 1), "No lognormal"),
        (lambda: Distribution.from_moments("weibull", 1, 0), "No weibull"),
        (lambda: Distribution.from_moments("exponential", 2, 1), "an sd of 2"),
        (lambda: Distribution.from_moments("gamma", 2), "sd must be"),
        (lambda: Distribution("bernoulli", 1.2), "at most 1"),
        (lambda: Distribution("categorical", [0.5, 0.6]), "add up to 1"),
        (lambda: Distribution("categorical", [0.5, 0.5], categories=["a", "a"]), "different"),
        (lambda: Distribution("uniform", [2, 1]), "in that order"),
        (lambda: Distribution("constant", 2, sample_size=5), "assumed, not fitted"),
        (lambda: Distribution("gamma", [1, 1], categories=["a"]), "categorical"),
        (lambda: iu.Inputs(x=stats.gamma), "each of its parameters"),
        (lambda: iu.Inputs(x=stats.gamma(-1)), "each of its parameters"),
        (lambda: fit_distribution([0, 1, 2], "bernoulli"), "hold 2"),
        (lambda: fit_distribution([0, 1.5], "poisson"), "hold 1.5"),
        (lambda: fit_distribution([0.2, 1], "beta"), "hold 1"),
        (lambda: fit_distribution([1, 2], "poisson", censored=[1, 0]), "no poisson fit"),
        (lambda: fit_distribution(["a", None], "categorical"), "none missing"),
        (lambda: fit_distribution(["a", "z"], "categorical", categories=["a", "b"]), "'z' is not"),
        (lambda: 2 * Distribution("poisson", 2), "Only rates and times"),
        (lambda: -1 * Distribution("constant", 2), "above 0"),
    ],
)
def test_what_a_family_cannot_be_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("samples", "best"),
    [
        (["a", "b", "a"], "categorical"),
        ([True, False, False], "bernoulli"),
        (np.random.default_rng(1).poisson(0.4, 200), "poisson"),
        (np.random.default_rng(1).poisson(6, 200), "poisson"),
        (np.random.default_rng(1).negative_binomial(1, 0.3, 500), "empirical"),
        (np.random.default_rng(1).beta(3, 1.5, 200), "beta"),
        (np.random.default_rng(1).gamma(2, 0.05, 200), "gamma"),
    ],
)
def test_ranking_tries_the_families_that_suit_the_values(samples, best):
    assert iu.rank_families(samples).best.family == best


@pytest.mark.parametrize(
    "x",
    [
        np.random.default_rng(1).lognormal(0, 1, 200),
        np.random.default_rng(1).poisson(3, 80),
        np.random.default_rng(1).normal(-1e6, 1e-2, 50),
        np.arange(200) < 24,
    ],
)
def test_a_sample_moves_by_its_weights_and_keeps_its_values(x):
    fit = pickle.loads(pickle.dumps(fit_distribution(x, "empirical").parametrised()))
    assert fit.covariance[0, 0] == pytest.approx(x.var() / len(x))
    assert fit.sample(50, 1).tolist() == fit_distribution(x, "empirical").sample(50, 1).tolist()
    root = np.linalg.cholesky(fit.covariance)
    for step in (*root.T, *-root.T):
        moved = fit.at(fit.theta + 1.5 * step)
        assert moved.effects == pytest.approx(moved.theta, rel=1e-6)
        assert np.isin(moved.sample(1000, 2), x).all()
        assert abs(moved.samples.mean() - moved.mean) < 0.02 * root[0, 0]
    scores = fit.score(x)
    assert scores.T @ scores @ fit.covariance == pytest.approx(np.eye(len(root)), abs=1e-4)


def test_moments_that_no_weights_give_are_refused():
    with pytest.raises(InputError, match="No weights"):
        fit_distribution([1, 2, 3, 4], "empirical").parametrised().at([2.5, 3])
