"""Models as a user would write them, in a module so that worker processes can import them."""

import os

from simpy_queue import measures

import iuwidgets as iu
from iuwidgets.models.replications import observe
from iuwidgets.models.runner import Runner

INPUTS = iu.Inputs(
    arrivals=iu.PiecewiseRate([0, 3, 8], [6, 3]), service=iu.Distribution("exponential", [0.5])
)


def simpy_day(inputs, rng):
    return measures(inputs, iu.Schedule([0, 8], [3]), rng)["mean_wait"][0]


def failing(inputs, rng):
    return 1 / (not (rng.random() < 0.05 and inputs["service"].mean < 0.5))


def crashing(inputs, rng):
    os._exit(1)


class Batched:
    def __call__(self, inputs, rng):
        return self.batch(inputs, 1, rng)[0]

    def batch(self, inputs, replications, rng):
        return inputs.theta[0] + rng.normal(size=replications)


def run_points(model, points, replications, *, common=False, labels="point", rng=None, **options):
    with Runner(model, rng, **options) as runner:
        return runner.run(points, replications, labels, common=common)


def run_intervals(queue, points, edges, replications, *, rng=None):
    return Runner(queue, rng).intervals(points, edges, replications)


def run_observed(model, inputs, replications, *, rng=None):
    return observe(Runner(model, rng), inputs, replications)
