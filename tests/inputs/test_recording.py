"""A recorded replication's score: its covariance with a total is that total's gradient."""

import copy
from itertools import accumulate, takewhile

import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets.inputs.recording import Recorder

RATE = iu.LinearRate([0, 2, 4], [1, 4, 2], cycle=6)


def recorded(model, inputs, runs=1500):
    recorder, rng = Recorder(inputs), np.random.default_rng(1)
    return [(model(recorder.inputs, rng), recorder.take()["x"]) for _ in range(runs)]


def by_gaps(inputs, rng):
    times = accumulate(copy.deepcopy(iu.interarrival_times(inputs["x"], rng=rng)))
    return sum(1 for _ in takewhile(lambda t: t < 8, times))


@pytest.mark.parametrize(
    ("source", "model", "gradient"),
    [
        (RATE, lambda inputs, rng: iu.generate(inputs["x"], 2, rng=rng).total, [2, 4, 2]),
        (RATE, by_gaps, [2, 3, 1]),
        (
            iu.Distribution("gamma", [2, 3]),
            lambda inputs, rng: copy.deepcopy(inputs["x"]).sample(rng.poisson(4), rng).sum(),
            [12, 8],
        ),
        (
            iu.Distribution("categorical", {"a": 0.25, "b": 0.75}),
            lambda inputs, rng: sum(inputs["x"].sample(1, rng)[0] == "a" for _ in range(4)),
            [3, -1],
        ),
        (
            iu.ServiceByTime([0, 1, 4], [iu.Distribution("exponential", m) for m in (1, 2)]),
            lambda inputs, rng: inputs["x"].sample(4, rng).sum(),
            [1, 3],
        ),
    ],
)
def test_the_covariance_with_the_score_is_the_gradient(source, model, gradient):
    runs = recorded(model, iu.Inputs(x=source))
    y, scores = np.array([y for y, _ in runs]), np.array([draws.score for _, draws in runs])
    for values, mean in [(scores, 0), ((y - y.mean())[:, None] * scores, gradient)]:
        assert (abs(values.mean(axis=0) - mean) < 4 * values.std(axis=0) / len(y) ** 0.5).all()
    assert not runs[-1][1].hidden
    assert y[0] == model(iu.Inputs(x=source), np.random.default_rng(1))


@pytest.mark.parametrize(
    ("source", "model"),
    [
        (iu.Distribution("exponential", 2), lambda inputs, rng: rng.exponential(inputs["x"].mean)),
        (iu.Distribution("exponential", 2), lambda inputs, rng: (2 * inputs["x"]).sample(1, rng)),
        (iu.Distribution("exponential", 2), lambda inputs, rng: inputs.theta),
        (iu.Busyness(0.1), lambda inputs, rng: inputs["x"].sample(1, rng)),
        (RATE, lambda inputs, rng: inputs["x"](1.0)),
        (RATE, lambda inputs, rng: iu.generate(inputs["x"], variability=2, rng=rng)),
    ],
)
def test_any_other_use_is_reported(source, model):
    assert recorded(model, iu.Inputs(x=source), 1)[0][1].hidden
