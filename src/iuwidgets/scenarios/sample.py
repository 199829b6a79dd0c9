"""A synthetic arrivals file, for trying the reader without one of your own."""

import datetime
from functools import cache

import numpy as np

from ..arrivals import generate
from ..inputs import Distribution, FunctionRate
from .rates import DAY, true_rate

_FIRST_MONDAY = datetime.datetime(2025, 3, 3)
_WEEKEND_SHARE = 0.6


@cache
def sample_csv() -> bytes:
    """Four weeks of synthetic calls as a CSV file, with the columns `arrival` and `talk_minutes`.

    A weekday is Poisson with two humps and about 375 calls, and a day at the weekend has 60% of
    that rate. Talk times are gamma with shape 2 and a mean of 6 minutes.

    Examples
    --------
    >>> iu.read_arrivals(iu.sample_csv()).n_periods
    28
    """
    rng, humps = np.random.default_rng(2025), true_rate("humps")
    weekday = FunctionRate(lambda t: 5 * humps(t), DAY)
    talk = Distribution("gamma", [2, 3])
    lines = ["arrival,talk_minutes"]
    for day, times in enumerate(generate(weekday, 28, rng=rng).times or ()):
        if day % 7 >= 5:
            times = times[rng.random(len(times)) < _WEEKEND_SHARE]
        for time, minutes in zip(times, talk.sample(len(times), rng), strict=True):
            moment = _FIRST_MONDAY + datetime.timedelta(days=day, seconds=int(3600 * time))
            lines.append(f"{moment},{max(minutes, 0.01):.2f}")
    return "\n".join([*lines, ""]).encode()
