import math

import numpy as np
import pytest
from scipy import stats

import iuwidgets as iu
from iuwidgets.models.runner import Runner


def run(queue, points, periods, workers=1):
    with Runner(queue, 0, workers) as runner:
        return runner.in_a_row(points, periods, 1, fewest_runs=40)


def stays(mean, **rate):
    arrivals = iu.PiecewiseRate([0, 12], [2], **rate)
    return iu.Inputs(arrivals=arrivals, service=iu.Distribution("exponential", [mean]))


def test_every_period_of_a_run_has_the_steady_state_of_mm_infinity():
    queue = iu.Queue(math.inf, "mean_in_system", start="carry_over")
    outputs = run(queue, [stays(5), stays(6)], 8000)
    assert outputs.shape[2] > 5
    for table, mean in zip(outputs, (10, 12), strict=True):
        assert (abs(table.mean(axis=0) - mean) < 4 * stats.sem(table)).all()
    # Averages of a process with correlation exp(−t/5) over neighbouring periods of 12.
    x, table = 12 / 5, outputs[0]
    expected = np.expm1(-x) ** 2 / (2 * (x + np.expm1(-x)))
    found = np.corrcoef(table[:, 1:].ravel(), table[:, :-1].ravel())[0, 1]
    assert found == pytest.approx(expected, abs=4 / np.sqrt(8000))
    assert np.array_equal(outputs, run(queue, [stays(5), stays(6)], 8000, workers=2))


def test_hours_between_the_windows_are_not_counted():
    queue = iu.Queue(math.inf, "mean_in_system", start="carry_over")
    means = run(queue, [stays(6, cycle=24)], 4000)[0].mean(axis=1)
    # The mean rises towards 12 while open, from what is left after 12 closed hours.
    opening = 12 * np.exp(-2) / (1 + np.exp(-2))
    expected = 12 + (12 - opening) * np.expm1(-2) / 2
    assert means.mean() == pytest.approx(expected, abs=4 * stats.sem(means))


def test_an_empty_start_gives_the_usual_replications():
    queue = iu.Queue(3)
    assert np.array_equal(
        run(queue, [stays(1)], 50).ravel(), iu.simulate(queue, stays(1), 50, rng=1)
    )
