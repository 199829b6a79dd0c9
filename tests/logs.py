"""Synthetic logs for the tests of whole studies."""

import datetime
from dataclasses import replace

import numpy as np

import iuwidgets as iu


def log(seed=1, *, days=30, daily=200, hours=(0, 24), day_cv=0.0, service=0.1, cv=1.0, **options):
    """Steady arrivals between the hours, with gamma day factors and gamma service times."""
    rng = np.random.default_rng(seed)
    factors = rng.gamma(day_cv**-2, day_cv**2, days) if day_cv else np.ones(days)
    times = [rng.uniform(*hours, n) for n in rng.poisson(daily * factors)]
    durations = service and [rng.gamma(cv**-2, service * cv**2, len(t)) for t in times]
    return dated(iu.ArrivalData.from_times(times, durations=durations, **options))


def dated(data):
    """The periods as days from Monday 1 January 2024."""
    first = datetime.date(2024, 1, 1)
    return replace(
        data, labels=tuple(str(first + datetime.timedelta(i)) for i in range(data.n_periods))
    )
