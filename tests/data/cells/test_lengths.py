"""Lengths of time, however they are written."""

import numpy as np
import pytest
from invented import read, visits, written
from numpy.testing import assert_allclose

import iuwidgets as iu
from iuwidgets.data.read import read_durations_quietly


@pytest.mark.parametrize(
    ("column", "cells", "unit"),
    [
        ("talk", ["90", "3600", "45"], "seconds"),
        ("talk (min)", ["1.5", "60", "0.75"], None),
        ("service_time_sec", ["90", "3600", "45"], None),
        ("TALKSECS", ["90", "3600", "45"], None),
        ("Duration(s)", ["90", "3600", "45"], None),
        ("duration", ["0:01:30", "1:00:00", "00:00:45"], None),
        ("duration", ["1:30", "1:00:00", "0:45"], None),
        ("duration", ["1:30", "60:00", "0:45"], "min"),
        ("duration", ["1m 30s", "1h", "45s"], None),
        ("duration", ["1 min 30 sec", "1 hour 0 mins", "0.75m"], None),
        ("duration", ["PT1M30S", "PT1H", "P0DT0H0M45.0S"], None),
        ("talk (mm:ss)", ["1:30", "60:00", "0:45"], None),
        ("Service time (min.sec)", ["1.3", "60", "0.45"], None),
        ("duration", ["90 s", "1 h", "0.75 min"], None),
        ("duration", ["0 days 00:01:30", "0 days 01:00:00", "0 days 00:00:45"], None),
    ],
)
def test_durations(column, cells, unit):
    expected = np.array([90, 3600, 45]) / 3600
    rows = [f"2024-03-18 09:0{i}:07,{cell}" for i, cell in enumerate(cells)]
    assert_allclose(
        read("\n".join([f"at,{column}", *rows]), duration_unit=unit).durations, expected
    )
    alone = "\n".join([column, *cells]).encode()
    assert_allclose(iu.read_durations(alone, duration_unit=unit), expected)


def test_a_list_of_durations_with_decimal_commas_and_a_total():
    hours, log = read_durations_quietly(b"minutes\n1,5\n30\n0\n4,25\nTotal 35,75")
    assert_allclose(hours * 60, [1.5, 30, 4.25])
    assert "1 zero duration" in log.warnings[0]


def test_minutes_and_seconds_with_a_dot_are_told_from_decimals():
    log = visits()
    dotted = written({"at": log.came, "talk (min)": log.service // 60 + log.service % 60 / 100})
    assert_allclose(read(dotted).durations * 3600, log.service)
    assert "as minutes.seconds" in read(dotted).warnings[0]
    assert read(dotted, decimal=".").durations.sum() < read(dotted).durations.sum()
    for unit, values in ("min", log.service / 60), ("h", log.service / 1600):
        data = read(written({"at": log.came, f"talk ({unit})": values.round(2)}))
        assert_allclose(data.durations * (60 if unit == "min" else 1), values.round(2))
