"""The two-stage fax centre of Nelson and Pei (2021), §4.6. Times are in minutes from 8 a.m."""

from heapq import heapreplace

import numpy as np

import iuwidgets as iu

NOON, PROMISE = 240, 10
AGENTS, SPECIALISTS = (15, 9), (6, 3)  # before noon, and after


def finishing_times(arrivals: np.ndarray, services: np.ndarray, staff: tuple) -> np.ndarray:
    """First come, first served. A morning's fax is finished by the person who started it."""
    morning, afternoon = [0.0] * staff[0], [float(NOON)] * staff[1]  # when each is next free
    finishes = []
    for arrival, service in zip(arrivals.tolist(), services.tolist(), strict=True):
        free = morning if arrival < NOON and morning[0] < NOON else afternoon
        finishes.append(max(arrival, free[0]) + service)
        heapreplace(free, finishes[-1])
    return np.array(finishes)


def day(inputs: iu.Inputs, rng: np.random.Generator) -> dict[str, float]:
    """One replication: an agent enters each fax, and some then go on to a specialist."""
    came = np.concatenate(iu.generate(inputs["arrivals"], method="inversion", rng=rng).times or [])
    special = inputs["special"].sample(len(came), rng) == 1
    entered = finishing_times(came, inputs["entry"].sample(len(came), rng).clip(0), AGENTS)

    passed_on = np.flatnonzero(special)[entered[special].argsort()]
    needs = inputs["specialist"].sample(len(passed_on), rng).clip(0)
    done = finishing_times(entered[passed_on], needs, SPECIALISTS)
    return {
        "Minutes for a simple fax": np.mean((entered - came)[~special]),
        "Minutes waiting for a specialist": np.mean(done - needs - entered[passed_on]),
        "Special faxes on time": np.mean(done - came[passed_on] <= PROMISE),
    }


rates = [4.37, 6.24, 5.29, 2.97, 2.03, 2.79, 2.36, 1.04]  # faxes a minute, in each hour
truth = iu.Inputs(
    arrivals=iu.PiecewiseRate(np.arange(0, 481, 60), rates, unit="min", cycle=24 * 60),
    entry=iu.Distribution("normal", [2.5, 1]),
    special=iu.Distribution("bernoulli", 0.2),
    specialist=iu.Distribution("normal", [4, 1]),
)

scenario = iu.scenarios.Scenario.from_truth(
    day,
    truth,
    title="The fax centre",
    description="Agents enter about 1,600 faxes a day, and pass one in five to a specialist.",
    # Every fax is stamped, but only 100 a day are followed through with a stopwatch.
    observations={"entry": 100, "special": 100, "specialist": 20},
    runs=2000,
)
