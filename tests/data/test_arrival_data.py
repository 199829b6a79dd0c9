import datetime
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets import ArrivalData, InputError

NAN = np.nan


@pytest.fixture
def data():
    data = ArrivalData.from_times(
        [[9, 8], [], [16, 10, 12]],
        durations=[[1, NAN], [], [3, 0, 2]],
        waits=[0.1, 0.2, 0.3, 0.4, NAN],
        abandoned=[[False, True], [], [False] * 3],
        resolution=1,
        observed=[[(8.5, 9), (8, 8.5)], [], [(15, 17), (10, 12)]],
    )
    return replace(data, labels=("2025-03-10", "2025-03-11", "2025-03-12"))


def test_values_are_sorted_with_their_times(data):
    assert_array_equal(data.arrival_durations, [NAN, 1, 0, 2, 3])
    assert_array_equal(data.waits, [0.2, 0.1, 0.4, NAN, 0.3])
    assert_array_equal(data.abandoned, [True, False, False, False, False])
    assert_array_equal(data.durations, [1, 0.25, 2, 3])
    assert [len(each) for each in data.period_durations] == [1, 0, 3]


def test_a_flat_sample_of_durations_belongs_to_no_arrival():
    data = ArrivalData.from_times([[2, 1]], durations=[5, 6])
    assert data.arrival_durations is None
    assert_array_equal(data.durations, [5, 6])


def test_exposure_is_the_time_watched(data):
    assert_allclose(data.exposure([0, 8.25, 11, 24]), [[0.25, 0.75, 0], [0, 0, 0], [0, 1, 3]])
    whole = ArrivalData.from_times([[1], [2]], (0, 6), observed=[(0, 6), [(0, 3), (2, 6)]])
    assert whole.observed is None
    assert_array_equal(whole.exposure([0, 2, 8]), [[2, 4], [2, 4]])


def test_select_carries_everything(data):
    twice = data.select([2, 0, 2])
    assert_array_equal(twice.waits, [0.4, NAN, 0.3, 0.2, 0.1, 0.4, NAN, 0.3])
    assert_array_equal(twice.arrival_durations, [0, 2, 3, NAN, 1, 0, 2, 3])
    assert_array_equal(np.flatnonzero(twice.abandoned), [3])
    assert_array_equal(twice.exposure([0, 24]).ravel(), [4, 1, 4])


@pytest.mark.parametrize(
    "day", ["2025-03-12", "20250312", "2025/3/12", datetime.date(2025, 3, 12), ["2025-03-12"]]
)
def test_a_date_is_left_out_with_its_durations(data, day):
    rest = data.without(day)
    assert rest.dates == (datetime.date(2025, 3, 10), datetime.date(2025, 3, 11))
    assert_array_equal(rest.durations, [1])


@pytest.mark.parametrize("day", ["20250311", 20250311, "2025.3.11", np.datetime64("2025-03-11T09")])
def test_date_options_take_every_year_first_spelling(day):
    text = b"at\n2025-03-10 09:00:01\n2025-03-11 09:00:01\n"
    assert iu.read_arrivals(text, first_date=day).labels == ("2025-03-11",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"waits": [1]}, "one number for each of the 2"),
        ({"waits": [1, -1]}, "negative"),
        ({"durations": [[1], [2]]}, "one number for each"),
        ({"abandoned": [0, 2]}, "True or False"),
        ({"observed": [[(0, 1.5)]]}, "arrival at 2, when it was not observed"),
        ({"observed": [[(3, 0)]]}, "pairs within the window"),
        ({"observed": []}, "for each of the 1 periods"),
    ],
)
def test_values_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        ArrivalData.from_times([[1, 2]], **options)


def test_a_count_needs_watched_time(data):
    with pytest.raises(InputError, match="count from 1, when it was not observed"):
        ArrivalData.from_counts([[1, 2]], [0, 1, 2], observed=[(0, 1)])
    with pytest.raises(InputError, match="No period is"):
        data.without("2025-03-13")
