"""Periods that were watched only in part. All the data are synthetic."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from rate_samples import DAY, HOURS, draw, flat, peaked

import iuwidgets as iu

ESTIMATORS = {
    "change points": iu.fit_piecewise,
    "hourly": partial(iu.fit_piecewise, edges=HOURS),
    "equal intervals": partial(iu.fit_piecewise, equal=True),
    "linear": iu.fit_linear,
    "hourly linear": partial(iu.fit_linear, edges=HOURS),
    "quadratic": iu.fit_quadratic,
    "cumulative": iu.fit_cumulative,
    "spline": iu.fit_spline,
    "cyclic spline": partial(iu.fit_spline, cyclic=True),
    "ric": partial(iu.fit_spline, criterion="ric"),
}
SHIFTS = [[(7.2, 10), (15, 16.4)], [(8, 11.5)], [(9.1, 9.6), (14.5, 18)], [(8.5, 10), (15, 17)]]
UNOBSERVED = [[0, 7.2], [11.5, 14.5], [18, 24]]
WATCHED = ((DAY > 7.2) & (DAY < 11.5)) | ((DAY > 14.5) & (DAY < 18))


def watched(data, shifts=SHIFTS, as_counts=False):
    observed = [shifts[i % len(shifts)] for i in range(data.n_periods)]
    times = [
        t[[any(a <= each <= b for a, b in stretches) for each in t]] if len(t) else t
        for t, stretches in zip(data.times, observed, strict=True)
    ]
    data = iu.ArrivalData.from_times(times, observed=observed)
    if as_counts:
        return iu.ArrivalData.from_counts(data.counts(HOURS), HOURS, observed=observed)
    return data


def busy(t):
    return 10 * flat(t)


STEADY = draw(busy, 24, 1)


@pytest.mark.parametrize("as_counts", [False, True])
@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_divides_by_the_time_watched(name, as_counts):
    rate = ESTIMATORS[name](watched(STEADY, as_counts=as_counts))
    # Each watched time is seen by at least 6 periods, and there are 7.8 such hours.
    mean = np.diff(rate.integral([7.2, 11.5, 14.5, 18]))[::2].sum() / 7.8
    assert mean == pytest.approx(40, abs=3 * (40 / 6 / 7.8) ** 0.5)
    assert_allclose(rate.unobserved, UNOBSERVED)
    assert_allclose(rate(DAY[~WATCHED]), 40, rtol=0.5)
    assert (np.isfinite(rate.band(DAY)) == WATCHED).all()
    assert "Nobody watched 00:00–07:12, 11:30–14:30, 18:00–24:00" in repr(rate)
    assert_allclose(rate.refit(rate.data)(DAY), rate(DAY))


def test_sessions_give_their_own_rates_and_a_bridge_between():
    early, late = 8 + np.arange(120) / 120, 16 + np.arange(240) / 240
    data = iu.ArrivalData.from_times([early, early, late], observed=[(8, 9), (8, 9), (16, 17)])
    rate = iu.fit_piecewise(data, [8, 9, 16, 17], covariance="poisson")
    assert_allclose(rate.rates, [120, 180, 240])
    assert_allclose(rate.covariance.diagonal(), [60, (60 + 240) / 4, 240])
    assert rate.unobserved.tolist() == [[9, 16]]
    assert iu.fit_piecewise(data).edges.tolist() == [0, 12.5, 24]
    with pytest.raises(iu.InputError, match="Nobody watched from 10 to 12"):
        iu.fit_piecewise(data, [10, 12])
    with pytest.raises(iu.InputError, match="at most 8"):
        iu.fit_piecewise(data, pieces=9)


def test_an_arrival_as_the_watching_stops_counts_in_the_interval_that_it_closes():
    data = iu.ArrivalData.from_times([[8.5, 9], [9.5]], observed=[(8, 9), (9, 10)])
    assert_allclose(iu.fit_piecewise(data, [8, 9, 10]).rates, [2, 1])
    assert_allclose(iu.fit_piecewise(data, [8, 9]).rates, [2])


@pytest.mark.parametrize("name", ["hourly", "hourly linear", "spline"])
@pytest.mark.parametrize("covariance", ["poisson", "robust"])
def test_the_band_covers_where_periods_watch_unequally(name, covariance):
    covered = []
    for seed in range(25):
        data = watched(draw(busy, 8, seed))
        lower, upper = ESTIMATORS[name](data, covariance=covariance).band(DAY[WATCHED])
        covered.append(np.mean((lower <= 40) & (upper >= 40)))
    assert np.mean(covered) > 0.95 - 3 * np.std(covered, ddof=1) / 25**0.5


def test_the_poisson_check_does_not_take_short_shifts_for_quiet_days():
    checks = [iu.check_poisson(watched(draw(peaked(), 16, seed))) for seed in range(200)]
    assert np.mean([each.rejected for each in checks]) < 0.05 + 3 * (0.05 * 0.95 / 200) ** 0.5
    assert iu.check_poisson(watched(draw(busy, 16, 0, busyness_cv=0.3))).overdispersed
    apart = iu.check_poisson(watched(draw(busy, 2, 0), [[(8, 9)], [(16, 17)]]))
    assert not apart.testable
    assert "watched twice" in apart.verdict


@pytest.mark.parametrize("as_counts", [False, True])
def test_held_out_scores_count_only_the_time_that_both_sides_watched(as_counts):
    data = watched(draw(flat, 2, 0), [[(6, 12)], [(9, 20)]], as_counts)
    scores = iu.score_held_out(data, {"given": lambda _: iu.PiecewiseRate([0, 24], [5])})
    floor, constant = 1 / 11, (data.totals[1] + 1) / 11
    count = data.counts([9, 12])[0, 0]
    gain = count * np.log((5 + floor) / constant) - 3 * (5 + floor - constant)
    assert scores.per_period[0, 0] == pytest.approx(gain)


STRETCH = st.tuples(st.floats(0, 23), st.floats(0.01, 1)).map(lambda x: (x[0], x[0] + x[1]))


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(sorted(ESTIMATORS)),
    st.lists(st.lists(STRETCH, max_size=3), min_size=1, max_size=3).filter(any),
    st.booleans(),
)
def test_any_scraps_of_watching_give_a_finite_rate(name, shifts, as_counts):
    data = watched(STEADY.select(range(len(shifts))), shifts, as_counts)
    rate = ESTIMATORS[name](data)
    assert np.isfinite(rate(DAY)).all()
    assert np.isfinite(rate.covariance).all()
    assert (rate.integral(24) > 0) == (data.total > 0)
