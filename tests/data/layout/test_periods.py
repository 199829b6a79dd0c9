"""Which days and hours are used."""

import datetime as dt

import numpy as np
import pytest
from invented import hourly, log, read
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu


@pytest.mark.parametrize(("table", "totals"), [(log, [2, 0, 2]), (hourly, [4, 0, 12])])
def test_days_with_no_rows(table, totals):
    assert read(table([1, 3])).totals.tolist() == totals[::2]
    data = read(table([1, 3]), missing_days="zero")
    assert (data.totals.tolist(), data.warnings) == (totals, ())


def test_partly_observed_days():
    times = [f"{hour:02}:{minute}:07" for hour in range(8, 18) for minute in (11, 19, 33, 58)]
    text = log([1, 2, 3], times) + log([4], times[:10]).removeprefix("at,talk_s")
    assert "partly observed (2024-04-04 08:11-10:19)" in read(text).warnings[0]
    assert read(text, partial_days="omit").totals.tolist() == [40, 40, 40]


def test_poisson_days_raise_no_warning():
    rng = np.random.default_rng(3)
    for mean in 8, 40, 300:
        start = dt.datetime(2024, 1, 1)
        seconds = rng.uniform(0, 100 * 86400, 100 * mean)
        text = "\n".join(str(start + dt.timedelta(seconds=int(s))) for s in seconds)
        assert read(text, missing_days="zero").warnings == ()


def test_filters():
    text = log(range(1, 15))
    data = read(text, weekdays="Mon-Fri", first_date="2024-04-04", last_date=dt.date(2024, 4, 9))
    assert [label[-2:] for label in data.labels] == ["04", "05", "08", "09"]
    assert_allclose(data.durations * 3600, [4, 4, 5, 5, 8, 8, 9, 9])
    assert data.warnings == ()
    for weekend in "Sat, Sun", "weekends", [5, 6], ["saturday", "Sun"]:
        assert [label[-2:] for label in read(text, weekdays=weekend).labels] == [
            "06",
            "07",
            "13",
            "14",
        ]
    assert read(text, weekdays="Sun-Mon").n_periods == 4
    assert read(text, where={"talk_s": [3, 4]}).labels == ("2024-04-03", "2024-04-04")


def test_opening_hours():
    data = read(log([1, 2]), opens="9am", closes=12)
    assert (data.window, data.cycle, data.total) == ((9, 12), 24, 2)
    assert "Left out 2 arrivals outside" in " ".join(data.notes)
    assert_array_equal(read(hourly([1]), opens=9, closes="11:00").edges, [9, 10, 11])
    night = read("at\n2024-04-01 23:00\n2024-04-02 01:30\n2024-04-02 22:30", opens=22, closes=6)
    assert [list(times) for times in night.times] == [[23, 25.5], [22.5]]
    assert night.window == (22, 30)


def test_weeks():
    data = read(log(range(6, 24)), period="week")
    assert (data.labels, data.window, data.cycle) == (("2024-04-08", "2024-04-15"), (0, 168), 168)
    assert_allclose(data.times[0][:3], [9.5, 15, 33.5])
    assert "2 incomplete weeks" in " ".join(data.warnings)
    data = read(hourly([*range(1, 6), *range(8, 13)]), period="week")
    assert_array_equal(data.counts([0, 12, 36, 108, 168]), [[4, 8, 48, 0], [32, 36, 132, 0]])


def test_durations_follow_their_days():
    data = read(log([3, 1, 2]))
    assert_allclose(data.select([2, 0], own_durations=True).durations * 3600, [3, 3, 1, 1])
    assert len(data.select([0]).durations) == 6
    with pytest.raises(iu.InputError, match="do not belong to periods"):
        iu.ArrivalData.from_times([[1]], durations=[2]).select([0], own_durations=True)
