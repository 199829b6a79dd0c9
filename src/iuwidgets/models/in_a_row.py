"""Many periods after one warm-up, for a queue whose warm-up would cost more than its period."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ._demand import Demand
from ._queue_job import QueueJob

_LONGEST_RUN, _CUSTOMERS_A_RUN = 100, 500_000
_SWEEP_WORTH = 8  # A sweep counts for this many of the fewest runs.


def in_a_row(
    jobs: Sequence[QueueJob], demand: Demand, periods: int, fewest_runs: int
) -> tuple[list[QueueJob], int, int]:
    """The jobs lengthened and split at their periods' edges; their runs; and each run's strata.

    Runs are independent, and the periods within one are not. A replication is three times its
    warm-up, and so one period if the queue starts empty or the days before are of other kinds.
    A run is one replication, unless days copy recorded ones. A few of those give most of the
    waiting, so a run then sweeps through them, with one replication for each stratum.
    """
    rate, warm_up = demand.rate, np.median([job.arrivals.warm_up for job in jobs])
    (start, end), room = rate.window, _CUSTOMERS_A_RUN / max(rate.integral(rate.window[1]), 1)
    length = max(int(min(3 * warm_up, periods / fewest_runs, _LONGEST_RUN, room)), 1)
    if demand.shapes is not None and demand.shapes.anchored:
        length = 1
    replications, strata = math.ceil(periods / length), 1
    if demand.shapes is not None:
        days, strata = len(demand.shapes.drawn), replications // max(fewest_runs // _SWEEP_WORTH, 1)
        strata = days if 2 * strata > days else max(strata, 1)
    # The earlier periods lie before the window, at the end of a longer warm-up.
    edges = (rate.cycle * np.arange(1 - length, 1)[:, None] + [start, end]).ravel()
    longer = [
        replace(
            job,
            arrivals=job.arrivals._replace(warm_up=job.arrivals.warm_up + length - 1),
            step=max(job.step // length, 1),
            strata=strata,
        ).split_at(edges)
        for job in jobs
    ]
    return longer, math.ceil(replications / strata), strata
