import numpy as np
import pytest
from queue_theory import erlang_c
from scipy import stats

from iuwidgets.core.staffing import approach, assure, top_up, trim

LOADS = np.array([0.3, 2, 5, 10, 40, 300])
ONES = np.ones(len(LOADS))


def ratios(servers, loads=LOADS):
    return np.where(servers > loads, erlang_c(servers, np.minimum(loads, servers - 1e-9)), 1) / 0.2


@pytest.mark.parametrize("first", [ONES, 3 * np.ceil(LOADS)])
def test_independent_shifts_get_erlang_c_from_either_side(first):
    servers = top_up(ratios, approach(ratios, first, ONES, ONES, 1e9), 1e9)
    servers = trim(ratios, servers, ONES)
    assert (ratios(servers) <= 1).all()
    assert (ratios(servers - 1)[1:] > 0.9).all()


def test_a_full_shift_is_helped_by_the_others():
    assert list(top_up(lambda s: np.array([9 / s.sum(), 0]), np.array([5.0, 1]), 5)) == [5, 4]


def test_assurance_is_joint_and_no_more_than_asked():
    loads = 400 + 20 * np.random.default_rng(1).standard_normal((4000, 6))
    servers = assure(lambda s: (loads / s) ** 2, np.full(6, 400.0), np.full(6, 20), 0.9, 1e9)
    assert stats.norm.cdf(servers, 400, 20).prod() == pytest.approx(0.9, abs=0.025)
    assert servers.mean() == pytest.approx(stats.norm.ppf(0.9 ** (1 / 6), 400, 20), abs=3)
