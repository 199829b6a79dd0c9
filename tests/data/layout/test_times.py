"""Each layout of arrival times gives the values it was written from."""

import numpy as np
import pytest
from invented import DAYS, read, same_arrivals, visits, written
from numpy.testing import assert_allclose


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("at\n2024-03-18 09:30\n2024-03-18 14:15\n2024-03-19 08:00", {}),
        ("Time,Date\n9:30,18/3/24\n2:15 pm,18/3/24\n8 AM,19/3/24", {}),
        ("date\tentry\n240318\t9:30:00\n240318\t14:15:00\n240319\t8:00:00", {}),
        ("date,time\n45369,9:30\n45369,14:15\n45370,8:00", {}),
        ("year,month,day,hour,minute\n2024,3,18,9,30\n2024,3,18,14,15\n2024,Mar,19,8,0", {}),
        ("date,time\n20240318,930\n20240318,1415\n20240319,800", {"time_unit": "hhmm"}),
        ("date,time\n20240318,9.30\n20240318,14.15\n20240319,8", {"time_unit": "hhmm"}),
        ("date,minutes since midnight\n2024-03-18,570\n2024-03-18,855\n2024-03-19,480", {}),
        ("date   time\n2024-03-18   09:30\n2024-03-18   14:15\n2024-03-19   08:00", {}),
        ("id date time\n1 2024-03-18 9:30 AM\n2 2024-03-18 2:15 PM\n3 2024-03-19 8:00 AM", {}),
        ("date,time,half\n2024-03-18,9:30,AM\n2024-03-18,2:15,PM\n2024-03-19,8:00,AM", {}),
        ("date,time\n2024-03-18,9:30a\n2024-03-18,2:15p\n2024-03-19,8:00a", {}),
        (
            "date,time\n2024-03-18,1970-01-01 9:30\n2024-03-18,1970-01-01 14:15\n"
            "2024-03-19,1970-01-01 8:00",
            {},
        ),
        ("in_year,in_month,in_day,time\n24,3,18,9:30\n24,3,18,14:15\n24,3,19,8:00", {}),
        ("date,wait,at\n18 Mar 24,0:05,9:30\n18 Mar 24,0:07,14:15\n19 Mar 24,0:01,8:00", {}),
        ("timestamp\n1710754200\n1710771300\n1710835200", {}),
        (
            "x1,x2,called,arrived,left\n"
            "1,2,2024-03-17 9:00,2024-03-18 09:30,2024-03-18 10:00\n"
            "3,4,2024-03-17 9:00,2024-03-18 14:15,2024-03-18 15:00\n"
            "5,6,2024-03-17 9:00,2024-03-19 08:00,2024-03-19 10:00",
            {"count": False},
        ),
    ],
)
def test_times(text, options):
    data = read(text, **options)
    assert [list(times) for times in data.times] == [[9.5, 14.25], [8]]
    assert data.labels == DAYS


def test_the_same_day_of_two_months_is_two_days():
    assert read("month,day,time\n3,1,9:00\n3,2,9:10\n4,1,9:30").labels == ("3 1", "3 2", "4 1")


def test_rounded_timestamps_beside_a_number_are_not_counts():
    minutes = np.sort(np.random.default_rng(1).integers(0, 60, 200))
    rows = [f"{i},2024-03-18 09:{minute:02},{i % 7}" for i, minute in enumerate(minutes)]
    data = read("\n".join([",when,floor", *rows]))
    assert data.total == 200
    assert "repeat another's timestamp" in " ".join(data.warnings)


@pytest.mark.parametrize("text", ["t\n60\n1800\n7000", "60\n1800\n7000", "gap\n60\n1740\n5200"])
def test_plain_numbers_count_from_opening(text):
    data = read(text, time_unit="s", opens="7:30")
    assert_allclose(data.times[0], 7.5 + np.array([60, 1800, 7000]) / 3600)
    assert (data.window, data.cycle) == ((7.5, 9.5), 24)


def test_plain_numbers_over_several_days():
    by_column = read("day,minutes\n1,30\n1,90\n2,60", opens=8, closes=10)
    running = read("minutes\n30\n90\n1500", opens=8, closes=10)
    for data in by_column, running:
        assert [list(times) for times in data.times] == [[8.5, 9.5], [9]]


@pytest.mark.parametrize("heading", ["arrival_time", "Timestamp", "created", "x"])
def test_spreadsheet_day_numbers(heading):
    log = visits()
    numbers = (log.came - np.datetime64("1899-12-30")).dt.total_seconds() / 86400
    same_arrivals(read(written({heading: numbers.round(8)})), log)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("5\n1.5\n30", {"gaps": True, "time_unit": "min"}),
        ("no,x\n1,300\n2,90\n3,1800", {"gaps": True, "time_unit": "s"}),
        ("Time between arrivals\n0:05:00\n0:01:30\n0:30:00", {}),
    ],
)
@pytest.mark.parametrize("opens", [7.5, "7.5", "07:30"])
def test_gaps(text, options, opens):
    assert_allclose(60 * (read(text, opens=opens, **options).times[0] - 7.5), [5, 6.5, 36.5])


def test_gaps_under_other_headings_are_not_taken_for_times():
    gaps = np.random.default_rng(1).exponential(2, 40).round(2)
    expected = 9 + gaps.cumsum() / 60
    assert_allclose(read(written({"Minutes since last arrival": gaps}), opens=9).times[0], expected)
    unclear = written({"Arrival interval (min)": gaps})
    with pytest.raises(ValueError, match="gaps=True or gaps=False"):
        read(unclear, opens=9)
    assert_allclose(read(unclear, opens=9, gaps=True).times[0], expected)
    unsorted = written({"Arrival (min)": np.random.default_rng(1).permutation(gaps.cumsum())})
    assert_allclose(read(unsorted, opens=9).times[0], expected)


@pytest.mark.parametrize(
    "text",
    [
        "start,end,servers\n0:00,8:00,4\n8:00,16:00,6",
        "hour,Staff\n8,4\n9,6",
        "shift,start,end,servers\nEarly,08:00,12:30,3\nLate,12:30,17:00,5",
    ],
)
def test_a_roster_is_not_taken_for_arrivals(text):
    with pytest.raises(ValueError, match="seems to be a roster"):
        read(text)
