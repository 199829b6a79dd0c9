import numpy as np
import pytest
from studies import averages

from iuwidgets.core import scores


def orders(n, rng, rate=20, mean=3):
    """A Poisson number of exponential orders: their total, and the rate's and the mean's scores."""
    counts = rng.poisson(rate, n)
    totals = rng.gamma(counts, mean)
    return totals, [(counts / rate - 1)[:, None], ((totals - counts * mean) / mean**2)[:, None]]


@pytest.mark.parametrize("n", [30, 2000])
def test_the_slopes_of_a_random_sum_average_to_its_gradient(n):
    rng = np.random.default_rng(0)
    found = [scores.score_slopes(*orders(n, rng)).sum(axis=1) / (n - 1) for _ in range(300)]
    assert averages(np.array(found), [3, 20])


def test_the_other_inputs_scores_take_out_their_noise():
    totals, both = orders(5000, np.random.default_rng(0))
    # Y is the sum of two equal, independent normal parts: Var(SY) is 3 units, and 2 without one.
    ratio = scores.score_slopes(totals, both)[0].var() / scores.score_slopes(totals, both[:1]).var()
    assert ratio == pytest.approx(2 / 3, rel=0.12)


def test_a_step_in_the_output_needs_more_than_the_mean():
    # Of the values 0, 1 and 2, the share of ones is uncorrelated with the mean.
    shares = np.array([0.25, 0.5, 0.25])
    counts = np.random.default_rng(0).multinomial(10, shares, 20_000).astype(float)
    of_mean = counts @ [[-1.0], [0], [1]]
    ones, mean = counts[:, 1] / 10, of_mean[:, 0] / 10
    found = scores.variance_beyond_moments(ones, of_mean, counts, shares, 100)
    assert found == pytest.approx(0.25 / 100, rel=4 * 2 * np.sqrt(2 / 20_000))
    assert scores.variance_beyond_moments(mean, of_mean, counts, shares, 100) == pytest.approx(0)


def test_the_scores_show_how_much_a_run_draws_and_whether_afresh():
    _, (_, of_mean) = orders(4000, np.random.default_rng(0))
    from_five = np.array([[3**2 / 5]])
    assert scores.draws_per_observation(of_mean, from_five) == pytest.approx(20 / 5, rel=0.1)
    assert scores.are_centred(of_mean, from_five)
    assert not scores.are_centred(np.tile(of_mean[0], (100, 1)), from_five)
