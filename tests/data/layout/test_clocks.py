"""Waits and service times from the clock."""

import numpy as np
import pandas as pd
import pytest
from invented import read, same_arrivals, visits, written
from numpy.testing import assert_allclose

import iuwidgets as iu

V = visits(hours=(0, 24), each=150)
V = V[V.came.dt.hour.isin([8, 9, 12, 13, 22, 23])].reset_index()
DATE = {"date": V.came.dt.strftime("%d/%m/%Y")}


def served(data):
    assert_allclose(data.arrival_durations * 3600, V.service, atol=0.01)
    assert_allclose(data.waits * 3600, V.wait, atol=0.01)
    same_arrivals(data, V)


@pytest.mark.parametrize(
    "names",
    [
        ("arrival", "service start", "service end"),
        ("Check-in", "Consultation Begins", "Consultation Ends"),
        ("t_arrive", "t_start", "t_finish"),
        ("createdAt", "answeredAt", "closedAt"),
        ("Joined queue", "Served", "Left"),
        ("ArrivalTime", "TimeServiceBegins", "DepartureTime"),
    ],
)
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%H:%M:%S", "%I:%M:%S %p", "%H.%M.%S"])
def test_three_moments_give_waits_and_durations(names, form):
    assert (V.ended.dt.day > V.came.dt.day).any()
    columns = {n: V[c].dt.strftime(form) for n, c in zip(names, V.columns[-3:], strict=True)}
    served(read(written(columns if "%Y" in form else DATE | columns)))


def test_columns_with_any_names_can_be_given():
    text = written({"a": V.came, "b": V.began, "c": V.ended})
    served(read(text, time="a", start="b", end="c"))
    assert_allclose(iu.read_durations(text.encode(), start="b", end="c") * 3600, V.service)


def test_moments_as_plain_numbers():
    since = {c: (V[c] - V.came.dt.normalize()).dt.total_seconds() / 60 for c in V.columns[-3:]}
    first = V.came.dt.day == 13
    text = written(
        {n: c[first] for n, c in zip(("arrival", "start", "end"), since.values(), strict=True)}
    )
    data = read(text, time_unit="min", opens=0)
    assert_allclose(data.arrival_durations * 3600, V.service[first], atol=0.01)
    unix = {
        f"{n}_time": (V[c] - pd.Timestamp(0)).dt.total_seconds()
        for n, c in zip(("arrival", "start", "end"), since, strict=True)
    }
    served(read(written(unix)))


def test_only_the_start_and_end_of_service():
    text = written(DATE | {"Start": V.came.dt.time, "Stop": V.ended.dt.time})
    data = read(text)
    assert_allclose(data.durations * 3600, V.wait + V.service)
    assert "If some had queued first" in " ".join(data.warnings)
    assert_allclose(iu.read_durations(text.encode()), data.durations)


def test_a_known_wait_is_taken_out_of_the_stay():
    served(read(written({"arrived": V.came, "wait (s)": V.wait, "left": V.ended})))
    text = written(
        {"arrived": V.came, "wait (s)": V.wait, "Time in system (s)": V.wait + V.service}
    )
    served(read(text))
    assert_allclose(read(text, duration="Time in system (s)").durations * 3600, V.wait + V.service)


def test_other_times_are_offered():
    text = written({"Time In": V.came, "At counter": V.began, "Time Out": V.ended})
    (question,) = read(text).questions
    assert (question.option, list(question.choices)) == ("start", ["At counter", False])
    served(read(text, start="At counter"))


def test_an_end_with_a_date_of_its_own():
    text = "date in,time in,date out,time out\n2025-05-13,22:00,2025-05-15,23:30"
    assert read(text).durations.tolist() == [49.5]


def test_stays_past_midnight():
    text = "date,in,out\n2025-05-13,22:30,23:30\n2025-05-13,23:15,00:45\n2025-05-14,23:50,01:50"
    assert read(text, time="in", end="out").durations.tolist() == [1, 1.5, 2]


def test_an_end_before_its_start_is_not_a_stay_of_a_day():
    ends = V.ended.where(V.index != 5, V.came - pd.Timedelta(minutes=20))
    text = written(DATE | {"in": V.came.dt.time, "out": ends.dt.time})
    with pytest.raises(iu.AmbiguityError, match="Row 7 has"):
        read(text, end="out")
    data = read(text)
    assert np.flatnonzero(np.isnan(data.arrival_durations)).tolist() == [5]
    assert "row 7" in " ".join(data.warnings)


def test_those_who_left_waited_until_they_did():
    text = """date,arrival,start,end,outcome
2025-05-13,9:00:00,9:01:00,9:05:00,served
2025-05-13,9:02:00,,9:04:30,reneged
2025-05-13,23:02:00,0:00:00,0:00:00,reneged"""
    data = read(text)
    assert_allclose(data.waits * 60, [1, 2.5, np.nan])
    assert_allclose(data.arrival_durations * 60, [4, np.nan, np.nan])


def test_a_column_before_the_arrival_is_no_start():
    data = read(written({"arrived": V.began, "called": V.came - pd.Timedelta(hours=1)}))
    assert data.waits is None


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H:%M"])
@pytest.mark.parametrize("unit", [None, "h"])
def test_times_of_day_are_not_durations(form, unit):
    day = visits()
    text = written({"arrived": day.came, "x": day.ended.dt.strftime(form)})
    with pytest.raises(iu.InputError, match="times of day, not lengths"):
        read(text, duration="x", duration_unit=unit)
    with pytest.raises(iu.InputError, match="times of day, not lengths"):
        iu.read_durations(text.encode(), duration="x", duration_unit=unit)


def test_long_stays_are_not_times_of_day():
    day = visits()
    stays = [f"{4 + s % 12}:{s % 60:02}:00" for s in day.service]
    assert len(read(written({"arrived": day.came, "stay": stays})).durations) == len(day)


@pytest.mark.parametrize(
    ("form", "never"), [("%Y-%m-%d %H:%M:%S", "2099-12-31 00:00:00"), ("%H:%M:%S", "23:59:59")]
)
def test_an_end_that_stands_for_never_is_no_duration(form, never):
    log = visits()
    lost = log.index % 7 == 0
    text = written({"arrival": log.came, "end": log.ended.dt.strftime(form).mask(lost, never)})
    data = read(text)
    assert_allclose(data.durations * 3600, (log.wait + log.service)[~lost])
    assert f"Took {never!r}" in data.warnings[0]
    assert len(read(text, filler="keep").durations) == len(log)


def test_a_spreadsheets_day_numbers_and_fractions_of_a_day():
    day = V.came.dt.normalize()
    part = {c: (V[c] - day) / pd.Timedelta(days=1) % 1 for c in ("came", "began", "ended")}
    columns = {"Date": (day - pd.Timestamp("1899-12-30")).dt.days, "Arrival": part["came"]}
    data = read(written(pd.DataFrame(columns | {"Start": part["began"], "End": part["ended"]})))
    assert_allclose(data.arrival_durations * 3600, V.service, atol=0.01)
    same_arrivals(data, V)


def test_service_that_starts_a_second_early_by_another_clock_has_no_wait():
    log = visits()
    began = log.came - pd.Timedelta(seconds=1)
    ended = began + pd.to_timedelta(log.service, unit="s")
    data = read(written({"arrival": log.came, "start": began, "end": ended}))
    assert_allclose(data.durations * 3600, log.service)
    assert (data.waits == 0).all()
