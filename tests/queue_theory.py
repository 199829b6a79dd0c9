"""Exact values for queues in steady state."""

import numpy as np
from scipy import stats


def near(outputs, expected, errors=4):
    return abs(outputs.mean() - expected) <= errors * stats.sem(outputs)


def erlang_c(servers, load):
    """The chance of having to wait in M/M/s."""
    blocked = stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)
    return blocked / (1 - load / servers * (1 - blocked))


def erlang_a(rate, service, patience, servers):
    """The measures of M/M/s+M, from its birth-death chain. `service` and `patience` are means."""
    n = np.arange(3000)
    waiting = (n - servers).clip(min=0)
    deaths = (n - waiting) / service + waiting / patience
    logs = np.append(0, np.cumsum(np.log(rate / deaths[1:])))
    p = np.exp(logs - logs.max())
    p /= p.sum()
    return {
        "mean_in_system": p @ n,
        "mean_in_queue": p @ waiting,
        "mean_wait": p @ waiting / rate,
        "abandon_fraction": p @ waiting / patience / rate,
        "late_fraction": p[servers:].sum(),
    }
