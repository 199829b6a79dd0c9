"""Search by simulation for the fewest servers that meet a target in every shift.

As in Feldman et al. (2008), every shift is adjusted at once from one run, because a shift's waits
depend mostly on its own servers. `ratios(servers)` is each shift's measure over the target, on
the same random numbers every time. A shift has from `fewest` to `most` servers.
"""

import numpy as np
from scipy.special import ndtri

from .types import Array, Curve


def approach(ratios: Curve, servers: Array, steps: Array, fewest: Array, most: float) -> Array:
    """A first roster. Each shift's step grows until it passes the target, and then halves."""
    turned, before = np.zeros(len(servers), dtype=bool), None
    for _ in range(20):
        missed = ratios(servers) > 1
        if before is not None:
            turned |= (missed != before) | (servers == np.where(missed, most, fewest))
            steps = np.where(missed != before, steps / 2, steps * np.where(turned, 1, 1.5))
        if turned.all() and (steps <= 1)[(fewest < servers) & (servers < most)].all():
            break
        servers = (servers + np.where(missed, 1, -1) * np.ceil(steps)).clip(fewest, most)
        before = missed
    return servers


def top_up(ratios: Curve, servers: Array, most: float) -> Array:
    """Add a server to each shift that misses, until none does."""
    while (missed := ratios(servers) > _allowed(servers)).any() and servers.min() < most:
        servers = _added(servers, missed.astype(float), most)
    return servers


def trim(ratios: Curve, servers: Array, fewest: Array) -> Array:
    """Take servers from every third shift in turn, while it and its neighbours meet the target."""
    third, hopeful = np.arange(len(servers)) % 3, servers > fewest
    while hopeful.any():
        for tried in (hopeful & (third == k) for k in np.unique(third[hopeful])):
            found = ratios(servers - tried)
            neighbours = np.maximum(np.roll(found, 1), np.roll(found, -1))
            taken = tried & (found <= _allowed(servers - tried)) & (neighbours <= 1)
            servers = servers - taken
            hopeful = hopeful & (taken | ~tried) & (servers > fewest)
    return servers


def assure(ratios: Curve, servers: Array, errors: Array, assurance: float, most: float) -> Array:
    """Add servers until every shift meets the target together, in this share of resampled inputs.

    Here `ratios` has a row for each resample, and `errors` is the standard error of each shift's
    load. Each round adds to the least safe shifts, as few as could be enough.
    """
    while servers.min() < most:
        roots = np.sqrt(ratios(servers))  # They are nearer to normal than the ratios are.
        safety = (1 - roots.mean(axis=0)) / roots.std(axis=0).clip(min=1e-9)
        safest_first = np.argsort(-safety)
        met = np.logical_and.accumulate(roots[:, safest_first] <= 1, axis=1).sum(axis=0)
        unsafe = safest_first[met < assurance * (len(roots) + 1)]
        if len(unsafe) == 0:
            break
        steps = np.floor(errors * (ndtri(assurance) - safety).clip(0.25, 2)).clip(min=1)
        servers = _added(servers, steps * np.isin(np.arange(len(servers)), unsafe), most)
    return servers


def _allowed(servers: Array) -> Array:
    """A dip must keep a tenth of the target in hand, so that chance makes no ragged rosters."""
    return np.where(servers < np.minimum(np.roll(servers, 1), np.roll(servers, -1)), 0.9, 1.0)


def _added(servers: Array, more: Array, most: float) -> Array:
    """If the shifts in need are full, the others must help."""
    added = np.minimum(servers + more, most)
    return added if (added > servers).any() else np.minimum(servers + 1, most)
