import math

import numpy as np
import pytest
from logs import dated
from scipy import stats

import iuwidgets as iu
from iuwidgets.inputs.busyness import DayShapes

EDGES = [0, 12, 24]
# A busy morning, a busy evening and a quiet day.
DAYS = np.array([[360.0, 120], [120, 480], [60, 60]])
BRIEF = iu.Distribution("exponential", [0.001])
PRESENT = iu.Queue(math.inf, "mean_in_system")


def inputs(drawn=(0, 1, 2), service=BRIEF, anchored=False, squared_cv=0):
    shapes = DayShapes(EDGES, DAYS, np.array(drawn), anchored)
    rate = iu.PiecewiseRate(EDGES, shapes.usual / 12)
    busyness = iu.Busyness(squared_cv, shapes=shapes)
    return iu.Inputs(arrivals=rate, service=service, busyness=busyness)


def test_each_simulated_day_is_poisson_about_one_recorded_day():
    days = [iu.trace_queue(iu.Queue(1), inputs(), rng=seed).arrivals for seed in range(150)]
    counts = np.array([np.histogram(day, EDGES)[0] for day in days])
    distances = ((counts[:, None] - DAYS) ** 2 / DAYS).sum(axis=2)
    assert stats.kstest(distances.min(axis=1), stats.chi2(2).cdf).pvalue > 0.001
    assert stats.chisquare(np.bincount(distances.argmin(axis=1))).pvalue > 0.001


def test_resamples_on_common_random_numbers_keep_their_own_days():
    points = [inputs(drawn, squared_cv=0.05) for drawn in [(0, 1, 2), (2, 2, 0), (1,)]]
    found = iu.profile(PRESENT, points[0], EDGES, replications=4000, resamples=points * 4, rng=1)
    exact = np.array([each["arrivals"].rates for each in points]) * BRIEF.mean
    errors = found.periods.std(axis=0) * math.sqrt(2 / 400)
    assert (abs(found.deviations[:3] - (exact - exact[0])) <= 4 * errors).all()


@pytest.mark.parametrize("day", [0, 1, 2])
def test_a_particular_day_follows_the_row_above_it(day):
    # Everyone stays 12 hours, so half of last evening's arrivals are there in the morning.
    own = inputs([day], iu.Distribution("constant", [12]), anchored=True)
    model = iu.Queue(math.inf, "mean_in_system", start="carry_over")
    found = iu.profile(model, own, [0, 12], replications=400, resamples=0, rng=1)
    exact = (DAYS[day - 1, 1] + DAYS[day, 0]) / 2
    assert found.values[0] == pytest.approx(exact, abs=4 * found.standard_errors[0])


def test_a_longer_run_extends_a_shorter_one():
    short, long = (iu.simulate(PRESENT, inputs(), n, rng=1, workers=2) for n in (700, 3000))
    assert long[:700].tolist() == short.tolist()


def test_a_study_copies_surges_and_then_waits_as_the_replay_does():
    rng = np.random.default_rng(1)
    means = np.full((40, 8), 60.0)
    means[np.arange(40), rng.integers(8, size=40)] *= 2
    data = dated(iu.ArrivalData.from_counts(rng.poisson(means), range(8, 17), unit="h"))
    options = {"servers": 5, "service": 0.05, "replications": 1000, "resamples": 20, "rng": 1}
    result, plain = iu.study(data, **options), iu.study(data, busyness=True, **options)
    assert result.inputs["busyness"].shapes is not None
    assert (result.check.agrees, plain.check.agrees) == (True, False)
    assert abs(result.check.difference) < 3 * stats.sem(result.check.recorded)
    fewer = result.inputs["busyness"].select(range(10))
    assert (fewer.sample_size, len(fewer.select([9] * 10).levels)) == (10, 10)
    again = iu.inputs_from_json(iu.inputs_to_json(result.inputs))
    assert result.model(again, 1) == result.model(result.inputs, 1)


def test_small_counts_keep_the_plain_day_factor_and_a_big_day_does_not():
    rng = np.random.default_rng(2)
    means = rng.gamma(100, 0.01, (60, 1)) * np.full(24, 8)

    def shapes():
        data = iu.ArrivalData.from_counts(rng.poisson(means), range(25))
        return iu.fit_busyness(data, shapes=None).shapes

    assert shapes() is None
    means[17] = 20
    assert shapes().levels[17] == pytest.approx(20 / means.mean(), rel=0.15)
