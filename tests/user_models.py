"""Models as a user would write them, in a module so that worker processes can import them."""

import math
import os

import numpy as np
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


def shop(inputs, rng):
    """A day's takings, of which a card fee is charged on some sales: a compound Poisson sum."""
    sales = inputs["sale"].sample(iu.generate(inputs["arrivals"], rng=rng).total, rng)
    by_card = sales[inputs["card"].sample(len(sales), rng) == 1]
    mean = by_card.mean() if len(by_card) else math.nan
    return {"customers": len(sales), "by card": by_card.sum(), "mean by card": mean}


SHOP = iu.Inputs(
    arrivals=iu.PiecewiseRate([0, 1, 2], [4, 2], covariance=np.diag([0.4, 0.2])),
    sale=iu.Distribution("exponential", [5], sample_size=50),
    card=iu.Distribution("bernoulli", [0.3], sample_size=100),
)
