from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.stats import poisson

from iuwidgets.core.change_points import change_points

EXPOSURE = np.array([1, 2, 0.5, 3, 1, 1, 4, 0.2, 2])
COUNTS = np.random.default_rng(0).poisson(EXPOSURE * [2, 2, 9, 9, 8, 0, 4, 4, 5]).astype(float)


def likelihood(edges):
    pieces = [(COUNTS[a:b], EXPOSURE[a:b]) for a, b in pairwise(edges)]
    return sum(poisson.logpmf(c, e * c.sum() / e.sum()).sum() for c, e in pieces)


def cuts(pieces):
    return [[0, *inner, 9] for inner in combinations(range(1, 9), pieces - 1)]


@pytest.mark.parametrize("pieces", [1, 2, 4, 9])
def test_matches_an_exhaustive_search(pieces):
    assert change_points(COUNTS, EXPOSURE, pieces, None) == max(cuts(pieces), key=likelihood)


@pytest.mark.parametrize("cost", [0.1, 2, 50])
def test_each_piece_must_pay_its_cost(cost):
    every = [edges for pieces in range(1, 6) for edges in cuts(pieces)]
    best = max(every, key=lambda edges: likelihood(edges) - cost * len(edges))
    assert change_points(COUNTS, EXPOSURE, 5, cost) == best
