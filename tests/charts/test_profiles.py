import numpy as np

import iuwidgets as iu
from iuwidgets.charts.profiles import hours_apart


def test_a_right_model_is_outside_the_band_of_a_few_skewed_days_no_more_than_chance_allows():
    # Most days have almost no waits, so a week's own t interval misses the mean far too often.
    inputs = iu.Inputs(
        arrivals=iu.PiecewiseRate([0, 24], [30]),
        service=iu.Distribution("exponential", [0.1]),
        busyness=iu.Busyness(0.4),
    )
    model = iu.Queue(7)
    truth = iu.profile(model, inputs, replications=4000, resamples=0, rng=0)
    weeks = [iu.profile(model, inputs, replications=7, resamples=0, rng=i) for i in range(1, 61)]
    apart = np.array([hours_apart(truth, week).mean() for week in weeks])
    assert apart.mean() < 0.05 + 3 * apart.std() / np.sqrt(len(weeks))
    assert np.mean([truth.values > week.band()[1] for week in weeks]) > 0.3
