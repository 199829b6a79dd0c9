"""Each layout of counts gives the values it was written from."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented import DAYS, hourly, quick, read
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets.data.read import read_quietly


@pytest.mark.parametrize("replacement", ["2024-04-02 09:00,\n", "2024-04-02 09:00,n/a\n", ""])
def test_a_day_that_lacks_a_count(replacement):
    text = hourly([1, 2, 3]).replace("2024-04-02 09:00,2\n", replacement)
    data = read(text)
    assert data.totals.tolist() == [4, 12]
    assert "2024-04-02" in data.warnings[0]
    assert read(text, missing_counts="zero").totals.tolist() == [4, 6, 12]


@pytest.mark.parametrize(
    ("day", "stamps", "expected"),
    [
        ("2024-03-31", ["00:00+00:00", "02:00+01:00", "03:00+01:00"], [1, 0, 1, 1]),
        ("2024-10-27", ["00:00+01", "01:00+01", "01:00+00", "02:00+00", "03:00+00"], [1, 2, 1, 1]),
    ],
)
def test_clock_changes_keep_the_time_as_written(day, stamps, expected):
    before = dt.date.fromisoformat(day) - dt.timedelta(days=1)
    rows = [f"{before}T0{hour}:00{stamps[0][5:]},1" for hour in range(4)]
    data = read("\n".join(["at,n", *rows, *(f"{day}T{stamp},1" for stamp in stamps)]))
    assert_array_equal(data.recorded_counts, [[1, 1, 1, 1], expected])
    assert data.warnings == ()


@quick
@given(
    st.integers(0, 2**32),
    st.integers(1, 5),
    st.integers(2, 12),
    st.sampled_from([1, 5, 15, 30, 60]),
    st.booleans(),
)
def test_written_counts_read_back(seed, days, intervals, minutes, wide):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.choice([0.5, 20, 3000]), (days, intervals))
    edges = 60 * rng.integers(0, 12) + minutes * np.arange(intervals + 1)
    clocks = [f"{edge // 60}:{edge % 60:02}" for edge in edges[:-1]]
    if wide:
        header = ",".join(["date", *clocks])
        rows = [",".join([f"2024-03-1{i}", *map(str, row)]) for i, row in enumerate(counts)]
    else:
        header = "when,calls"
        rows = [f"2024-03-1{i} {clocks[j]},{n}" for (i, j), n in np.ndenumerate(counts)]
    text = "\n".join([header, *rng.permutation(rows)]).encode()
    data = read_quietly(text, **({"count": "calls"} if not wide and intervals < 4 else {}))
    assert_array_equal(data.recorded_counts, counts)
    assert_allclose(data.edges, edges / 60)


COUNTS = [[3, 0, 12, 7], [5, 9, 1, 4]]


def long_table(header, row):
    rows = [
        row.format(day=day, hour=8 + i, next=9 + i, n=n)
        for day, counts in zip(DAYS, COUNTS, strict=True)
        for i, n in enumerate(counts)
    ]
    return "\n".join([header, *rows])


def wide_table(header):
    rows = [f"North,{day},{','.join(map(str, n))},99" for day, n in zip(DAYS, COUNTS, strict=True)]
    return "\n".join([f"site,date,{header},Total", *rows, "Total,,8,9,13,11,198"])


@pytest.mark.parametrize(
    "text",
    [
        long_table("when,calls", "{day} {hour}:00,{n}"),
        long_table("", "{day} {hour}:00,{n}"),
        long_table("Zeit;Fälle", "{day}T{hour:02}:00:00Z;{n},0"),
        long_table("date,hour,temperature,n_calls", "{day},{hour},11,{n}"),
        long_table("date,time,arrivals", "{day},{hour}:00,{n}"),
        long_table("date,slot,arrivals", "{day},{hour}:00-{next}:00,{n}"),
        long_table("date,slot,arrivals", "{day},{hour}:00 – {hour}:59,{n}"),
        long_table("date,start,end,count", "{day},{hour}:00,{next}:00,{n}"),
        long_table("date,hour ending,count", "{day},{next},{n}"),
        wide_table("8:00,9:00,10:00,11:00"),
        wide_table("8,9,10,11"),
        wide_table("h08,h09,h10,h11"),
        wide_table("0800,0900,1000,1100"),
        long_table("when calls", "{day} {hour}:00 {n}"),
        wide_table("8-9am,9-10am,10-11am,11-12pm"),
        "time,2024-03-18,2024-03-19\n8:00,3,5\n9:00,0,9\n10:00,12,1\n11:00,7,4",
    ],
)
def test_counts(text):
    data = read(text)
    assert_array_equal(data.recorded_counts, COUNTS)
    assert_array_equal(data.edges, [8, 9, 10, 11, 12])
    assert (data.labels, data.cycle, data.unit, data.warnings) == (DAYS, 24, "h", ())


def test_arrivals_known_only_to_the_hour_become_counts():
    data = read("date,hour\n2024-03-18,8\n2024-03-18,8\n2024-03-18,9\n2024-03-19,9")
    assert_array_equal(data.recorded_counts, [[2, 1], [0, 1]])
    assert data.window == (8, 10)


def test_hours_numbered_to_24_mark_the_ends():
    data = read("date,hour,n\n" + "\n".join(f"2024-03-18,{h},{h * h}" for h in range(1, 25)))
    assert (data.window, data.n_periods) == ((0, 24), 1)
    assert_array_equal(data.counts([0, 1, 2]), [[1, 4]])


@pytest.mark.parametrize(("prefix", "numbers"), [("", range(1, 49)), ("V", range(96))])
def test_numbered_columns_divide_the_day(prefix, numbers):
    header = ",".join(f"{prefix}{i:02}" for i in numbers)
    data = read(f"date,{header}\n2024-03-18,{','.join(['2'] * len(numbers))}")
    assert_allclose(data.edges, np.linspace(0, 24, len(numbers) + 1))
    assert data.total == 2 * len(numbers)


@pytest.mark.parametrize("header", ["11:00,12:00,1:00,2:00", "11-12,12-1,1-2,2-3"])
def test_headings_that_run_on_past_noon(header):
    data = read(f"date,{header}\n2024-03-18,1,2,3,4")
    assert_array_equal(data.edges, [11, 12, 13, 14, 15])
    assert_array_equal(data.recorded_counts, [[1, 2, 3, 4]])


def test_a_wide_table_may_run_past_midnight():
    data = read("date,22:00,23:00,0:00,1:00\n2024-03-18,1,2,3,4")
    assert_array_equal(data.edges, [22, 23, 24, 25, 26])
    assert_array_equal(data.recorded_counts, [[1, 2, 3, 4]])


def test_huge_counts_are_not_expanded():
    data = read("when,n\n2024-03-18 8:00,90000000000\n2024-03-18 9:00,1")
    assert (data.total, data.times) == (90_000_000_001, None)


def test_several_columns_of_counts_are_added_when_asked():
    text = "\n".join(
        ["time,east,west", *(f"2024-03-{18 + h // 24} {h % 24}:00,{h % 24},2" for h in range(48))]
    )
    with pytest.raises(iu.AmbiguityError) as caught:
        read(text)
    assert ("east", "west") in caught.value.choices
    assert_array_equal(read(text, count=["east", "West"]).recorded_counts, [np.arange(2, 26)] * 2)


def test_other_columns_of_counts_are_offered():
    rows = "".join(f"2024-04-01 {hour:02}:00,{hour},3\n" for hour in range(8, 14))
    with pytest.raises(iu.AmbiguityError) as caught:
        read("time,lane 1,lane 2\n" + rows)
    assert ("lane 1", "lane 2") in caught.value.choices
    assert any("Did not use 'emails'" in note for note in read("time,calls,emails\n" + rows).notes)
