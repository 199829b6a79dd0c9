"""Small invented tables, and reading them."""

import numpy as np
import pandas as pd
from hypothesis import settings
from numpy.testing import assert_allclose

import iuwidgets as iu
from iuwidgets.data.read import read_quietly


def read(text, **options):
    return read_quietly(text.encode(), **options)


def log(days, times=("09:30:00", "15:00:00")):
    """Invented arrivals on days of April 2024, which began on a Monday. Each talks `day` s."""
    rows = [f"2024-04-{day:02} {time},{day}" for day in days for time in times]
    return "\n".join(["at,talk_s", *rows])


def hourly(days, hours=range(8, 12)):
    rows = [f"2024-04-{day:02} {hour:02}:00,{day}" for day in days for hour in hours]
    return "\n".join(["at,calls", *rows]) + "\n"


CLEAN = """arrived,café,talk_s
2024-03-18 09:30:00,thé,61.5
2024-03-18 14:15:00,tea,1200
2024-03-19 08:00:00,tea,7.25
"""


quick = settings(derandomize=True, max_examples=120, deadline=None, database=None)


def check(source, **options):
    data = iu.read_arrivals(source, **options)
    assert [list(times) for times in data.times] == [[9.5, 14.25], [8]]
    assert_allclose(data.durations * 3600, [61.5, 1200, 7.25])
    assert (data.labels, data.warnings) == (("2024-03-18", "2024-03-19"), ())
    return data


DAYS = "2024-03-18", "2024-03-19"


def visits(days=3, each=40, seed=1, hours=(8, 18)):
    """A queue's log as a DataFrame: when each customer came, and began and ended service."""
    rng = np.random.default_rng(seed)
    seconds = rng.integers(3600 * hours[0], 3600 * hours[1], (days, each))
    seconds = np.sort(seconds + 86400 * np.arange(days)[:, None], axis=None)
    wait, service = rng.integers(0, 300, len(seconds)), rng.integers(30, 900, len(seconds))
    frame = pd.DataFrame({"wait": wait, "service": service})
    frame["came"] = pd.Timestamp("2025-05-13") + pd.to_timedelta(seconds, unit="s")
    frame["began"] = frame.came + pd.to_timedelta(wait, unit="s")
    frame["ended"] = frame.began + pd.to_timedelta(service, unit="s")
    return frame


def queued(servers, seed, size=1500):
    """The same for first-come, first-served servers who are 80% busy, by Lindley's recursion."""
    rng = np.random.default_rng(seed)
    came = rng.exponential(300 / 0.8 / servers, size).cumsum().round()
    service, wait, free = 1 + rng.exponential(300, size).round(), np.zeros(size), np.zeros(servers)
    for i in range(size):
        wait[i] = max(free.min() - came[i], 0)
        free[free.argmin()] = came[i] + wait[i] + service[i]
    came = pd.Timestamp("2025-05-13") + pd.to_timedelta(came, unit="s")
    return pd.DataFrame({"wait": wait, "service": service, "came": came})


def written(columns):
    return pd.DataFrame(columns).to_csv(index=False)


def same_arrivals(data, frame):
    assert_allclose(
        np.concatenate(data.times) * 3600,
        (frame.came - frame.came.dt.normalize()).dt.total_seconds(),
        atol=0.01,
    )
    assert data.totals.tolist() == frame.groupby(frame.came.dt.date).size().tolist()
    return data
