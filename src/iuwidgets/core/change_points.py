"""Where a piecewise-constant rate should change, by exact dynamic programming."""

import numpy as np
from scipy.special import xlogy

from .types import Array


def change_points(counts: Array, exposure: Array, most: int, cost: float | None) -> list[int]:
    """The cell edges, from 0 to n, that cut n cells into the likeliest pieces.

    A piece with C arrivals in exposure E adds C log(C / E) to the Poisson log-likelihood. The best
    k pieces up to an edge are the best k − 1 up to an earlier edge, and one more (Auger and
    Lawrence 1989). Each piece after the first must gain `cost`. With no cost there are `most`.
    """
    n = len(counts)
    arrived, watched = np.append(0, counts.cumsum()), np.append(0, exposure.cumsum())
    start, end = np.triu_indices(n + 1, 1)
    count = arrived[end] - arrived[start]
    # Rounding makes ties fall alike in any unit of time.
    brevity = np.round(watched[-1] / (watched[end] - watched[start]), 8)
    gain = np.full((n + 1, n + 1), -np.inf)
    gain[start, end] = xlogy(count, count * brevity)

    best = gain[0]  # best[j]: the likelihood of the cells before edge j, in the pieces so far
    likelihoods, last_edges = [best[-1]], []
    for _ in range(min(most, n) - 1):
        extended = best[:, None] + gain
        last_edges.append(extended.argmax(axis=0))
        best = extended.max(axis=0)
        likelihoods.append(best[-1])
    if cost is not None:
        last_edges = last_edges[: np.argmax(likelihoods - cost * np.arange(len(likelihoods)))]

    edges = [n]
    for last_edge in reversed(last_edges):
        edges.append(int(last_edge[edges[-1]]))
    return [0, *reversed(edges)]
