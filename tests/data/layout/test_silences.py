"""Time that nobody watched."""

import numpy as np
import pandas as pd
import pytest
from invented import read, written
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets.export import arrivals_csv

MONDAY = pd.Timestamp("2025-05-12")


def watched(stretches, rate=100, seed=1):
    """Poisson arrivals in stretches of (day, start, end), with each one's number."""
    rng = np.random.default_rng(seed)
    hours = [24 * d + rng.uniform(a, b, rng.poisson(rate * (b - a))) for d, a, b in stretches]
    at = MONDAY + pd.to_timedelta((3600 * np.concatenate(hours)).astype(int), unit="s")
    return written({"at": at, "visit": np.repeat(range(len(hours)), list(map(len, hours)))})


SESSIONS = [(0, 8, 9), (1, 8.5, 9), (1, 16, 17), (2, 12.25, 13), (3, 16, 16.5)]


@pytest.mark.parametrize("options", [{"session": "visit"}, {}])
def test_sessions_give_the_true_rate(options):
    rates = []
    for seed in range(20):
        data = read(watched(SESSIONS, seed=seed), id=False, **options)
        assert_allclose(np.concatenate(data.observed), np.array(SESSIONS)[:, 1:], atol=0.08)
        rates.append(data.total / data.exposure([0, 24]).sum())
    # 375 arrivals a file give a standard error of 5.2, and 1.15 over the 20.
    assert np.mean(rates) == pytest.approx(100, abs=3.5)
    assert ("partly observed" in " ".join(data.warnings)) == (not options)
    assert iu.fit_piecewise(data, [8, 9, 16, 17])(16.5) == pytest.approx(100, rel=0.3)


def test_one_odd_session_shows_that_all_are_sessions():
    data = read(watched([(d, 8, 9) for d in range(5)] + [(5, 16, 17)]), id=False)
    assert_allclose(data.exposure([8, 9, 16, 17]).sum(axis=0), [5, 0, 1], atol=0.15)


def test_a_gap_in_the_middle_of_a_day():
    text = watched([(0, 8, 18), (1, 8, 11), (1, 13, 18), (2, 8, 18), (3, 8, 18)], rate=40)
    data = read(text, id=False)
    assert_allclose(data.exposure([0, 11, 13, 24]).sum(axis=0), [44, 6, 44], atol=0.2)
    assert "1 day that may be only partly observed (2025-05-13" in data.warnings[0]
    assert read(text, id=False, silences="zero").observed is None
    assert read(text, id=False, partial_days="omit").n_periods == 3


def test_closed_hours_are_not_unobserved():
    week = [(d, 9, 13 if d % 7 == 5 else 18) for d in range(21) if d % 7 < 6]
    assert read(watched(week, rate=30), id=False).observed is None
    lunch = watched([(d, a, a + 4) for d in range(4) for a in (8, 13)], rate=30)
    data = read(lunch, id=False)
    assert data.observed is None
    assert "counts as being closed" in data.warnings[0]
    assert read(lunch, id=False, silences="unobserved").exposure([12.2, 12.8]).sum() == 0


@pytest.mark.parametrize("mean", [20, 100, 1000])
def test_busy_and_quiet_days_are_not_silences(mean):
    rng = np.random.default_rng(mean)
    sizes = rng.poisson(mean * rng.gamma(6, 1 / 6, 60))
    hours = np.concatenate([24 * d + 24 * rng.beta(5, 4, n) for d, n in enumerate(sizes)])
    data = read(written({"at": MONDAY + pd.to_timedelta((3600 * hours).astype(int), unit="s")}))
    assert data.observed is None


def test_weeks_keep_the_gap_and_count_closed_days_as_watched():
    days = [(d, 8, 18) for d in (0, 1, 2, 7, 8)] + [(9, 8, 11), (9, 13, 18)]
    data = read(
        watched(days, rate=40),
        id=False,
        period="week",
        weekdays="Mon-Wed",
        silences="unobserved",
        opens=8,
        closes=18,
    )
    assert_allclose(data.exposure([0, 59, 61, 168]), [[59, 2, 107], [59, 0, 107]], atol=0.15)


TALLY = "date,8:00,9:00,10:00,11:00\n2025-05-12,10,12,,\n2025-05-13,,14,,\n2025-05-14,,,,30"


def test_counts_made_at_different_hours():
    data = read(TALLY, missing_counts="unobserved")
    assert_array_equal(data.exposure(data.edges).sum(axis=0), [1, 2, 0, 1])
    assert_allclose(iu.fit_piecewise(data, data.edges)([8.5, 9.5, 11.5]), [10, 13, 30])


def test_a_counter_that_stopped():
    rows = [
        f"2025-05-1{d} {h}:00,{0 if d == 3 and h in (10, 11) else 40 + h}"
        for d in range(2, 6)
        for h in range(8, 14)
    ]
    text = "\n".join(["at,calls", *rows])
    assert "zero on 2025-05-13 10:00-12:00" in read(text).warnings[0]
    assert read(text, silences="unobserved").exposure([8, 14]).ravel().tolist() == [6, 4, 6, 6]


def test_an_arrival_that_ends_a_stretch_is_counted_in_it():
    data = iu.ArrivalData.from_times([[8.5, 9], [9]], observed=[(8, 9), (8, 10)])
    assert_array_equal(data.counts([8, 9, 10]), [[2, 0], [0, 1]])


@pytest.mark.parametrize(
    "data",
    [
        iu.ArrivalData.from_times(
            [[8.25, 16], [], [], [9]],
            durations=[[0, np.nan], [], [], [1]],
            resolution=1,
            waits=[np.nan, 0, 0.5],
            abandoned=[0, 1, 0],
            observed=[[(8, 9), (15.5, 16)], [(1 / 3, 2)], [], [(0, 24)]],
        ),
        iu.ArrivalData.from_counts([[1, 0], [0, 2]], [0, 12, 24], observed=[(1, 2), (3, 24)]),
    ],
)
def test_the_arrivals_file_keeps_it_all(data):
    back = read(arrivals_csv(data))
    assert [each.tolist() for each in back.observed] == [each.tolist() for each in data.observed]
    assert_array_equal(back.counts([0, 12, 24]), data.counts([0, 12, 24]))
    for name in "arrival_durations", "durations", "waits", "abandoned", "resolution":
        assert_array_equal(getattr(back, name), getattr(data, name))
    assert read(arrivals_csv(data), closes=12).exposure([0, 24])[0, 0] == 1
