import numpy as np
import pytest
from scipy import stats

from iuwidgets import InputError
from iuwidgets.inputs import Distribution, rank_families

TRUTHS = {
    "exponential": [2],
    "gamma": [3, 2],
    "lognormal": [0, 1.1],
    "weibull": [2.5, 3],
    "normal": [10, 1.5],
}


@pytest.mark.parametrize("family", TRUTHS)
def test_the_true_family_comes_first_and_is_good_enough(family):
    truth = Distribution(family, TRUTHS[family])
    rankings = [rank_families(truth.sample(3000, seed)) for seed in range(30)]
    assert sum(each.best.family == family and each.good_enough for each in rankings) >= 27
    assert set(rankings[0].families) == {*TRUTHS, "empirical"}


def test_the_likelihood_is_scipys():
    x = np.random.default_rng(1).gamma(3, 2, 100)
    ranking = rank_families(x)
    (shape, scale), rows = ranking.fits["gamma"].theta, {row.family: row for row in ranking.rows}
    likelihood = stats.gamma.logpdf(x, shape, scale=scale).sum()
    assert rows["gamma"].bic == pytest.approx(2 * np.log(100) - 2 * likelihood)
    second = 2 * x.mean() ** 2 / np.mean(x**2) - 1
    assert rows["exponential"].second_moment_error == pytest.approx(second)


def test_two_kinds_of_customer_need_the_samples_themselves():
    rng = np.random.default_rng(2)
    ranking = rank_families(np.append(rng.gamma(20, 0.05, 700), rng.gamma(20, 0.5, 300)))
    assert (ranking.best.family, ranking.good_enough) == ("empirical", False)
    assert str(ranking).startswith("No family is good enough")


def test_a_gap_too_small_to_matter_passes_though_a_test_rejects_it():
    x = np.random.default_rng(3).gamma(3, 1, 100_000) + 0.15
    ranking = rank_families(x)
    assert stats.kstest(x, ranking.best.cdf).pvalue < 1e-4
    assert ranking.good_enough


def test_censored_samples_are_ranked_without_the_empirical_distribution():
    rng = np.random.default_rng(4)
    x, limit = rng.lognormal(0, 1, 2000), rng.exponential(2, 2000)
    ranking = rank_families(np.minimum(x, limit), censored=x > limit)
    assert (ranking.best.family, ranking.good_enough) == ("lognormal", True)
    assert "empirical" not in ranking.families


def test_samples_that_no_family_fits_still_get_an_answer():
    assert rank_families([5.0] * 50).best.family == "empirical"
    assert "zero" in " ".join(rank_families([0, 1, 2, 4]).notes)
    with pytest.raises(InputError, match="1 or more"):
        rank_families([])
