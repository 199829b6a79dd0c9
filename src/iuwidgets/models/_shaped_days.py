"""Which recorded day each simulated period copies, for points that share random numbers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..core.day_shapes import ranks_in_a_row
from ..core.piecewise import ratio
from ..inputs.busyness import DayShapes


class ShapedDays:
    """Point p's rate on a day of kind k is multiplied by `scales[p] * table[k]`, piece by piece.

    The resamples of one log share its rows of the table. Row 0 is for points without shapes.
    """

    def __init__(self, shapes: Sequence[DayShapes | None], edges: Array) -> None:
        middles = (edges[:-1] + edges[1:]) / 2
        self.scales = np.ones((len(shapes), len(middles)))
        tables, firsts = [np.ones((1, len(middles)))], {}
        self.totals: dict[int, Array] = {}
        self.points: list[tuple[int, int, NDArray[np.intp], bool]] = []
        for p, each in enumerate(shapes):
            if each is None:
                continue
            cells, mean = np.searchsorted(each.edges[1:-1], middles), each.expected.mean(axis=0)
            if id(each.expected) not in firsts:
                firsts[id(each.expected)] = first = sum(map(len, tables))
                tables.append(ratio(each.expected, mean, 1)[:, cells])
                self.totals[first] = each.expected.sum(axis=1)
            first = firsts[id(each.expected)]
            self.scales[p] = ratio(mean, each.usual, 1)[cells]
            ranked = each.drawn[np.lexsort([each.drawn, self.totals[first][each.drawn]])]
            self.points.append((p, first, ranked, each.anchored))
        self.table = np.ascontiguousarray(np.concatenate(tables))
        self.peaks = self.table.max(axis=1).clip(min=1e-9)

    def kinds(
        self, key: int, start: int, count: int, periods: int, strata: int
    ) -> NDArray[np.int64]:
        """Replications from number `start` × points × periods, counting back from the last.

        Each sweep of `strata` replications takes one day from each equal slice of the ranked days.
        """
        u = np.random.Generator(np.random.PCG64(key).advance(start)).random(count)
        slices = np.random.default_rng(key // 2).permutation(strata)
        u = (slices[np.arange(start, start + count) % strata] + u) / strata
        ranks = {first: ranks_in_a_row(totals, u, periods) for first, totals in self.totals.items()}
        kinds = np.zeros((count, len(self.scales), periods), np.int64)
        for p, first, ranked, anchored in self.points:
            days = ranked[(ranks[first] * len(ranked)).astype(int).clip(max=len(ranked) - 1)]
            if anchored:
                days = (days[:, :1] - np.arange(periods)) % len(self.totals[first])
            kinds[:, p] = first + days
        return kinds
