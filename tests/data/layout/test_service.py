"""Waits, outcomes and rounded service times, from invented logs."""

import datetime as dt

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets.data.read import read_durations_quietly, read_quietly

NAN = np.nan
CALLS = """at,{wait},{outcome},talk_s
2025-03-11 09:00:07,30,{0},120
2025-03-10 10:00:07,45,{1},0
2025-03-10 09:00:07,0,{0},200
"""


def read(text, **options):
    return read_quietly(text.encode(), **options)


@pytest.mark.parametrize(
    ("wait", "outcome", "values", "options"),
    [
        ("q_time", "outcome", ("AGENT", "HANG"), {}),
        ("Waited (s)", "Call Status", ("Completed", "Abandoned in queue"), {}),
        ("queueTime", "answered", ("Y", "N"), {}),
        ("waiting_time", "reneged", ("0", "1"), {}),
        ("x", "y", ("a", "b"), {"wait": "x", "abandoned": {"y": "B"}}),
        ("x", "y", ("a", "b"), {"wait": "x", "wait_unit": "s", "abandoned": "y=b"}),
        ("x", "y", ("no", "yes"), {"wait": "x", "abandoned": "y"}),
    ],
)
def test_waits_and_outcomes_follow_their_arrivals(wait, outcome, values, options):
    data = read(CALLS.format(*values, wait=wait, outcome=outcome), **options)
    assert_allclose(data.waits * 3600, [0, 45, 30])
    assert_array_equal(data.abandoned, [False, True, False])
    assert_allclose(data.arrival_durations * 3600, [200, NAN, 120])
    assert not any("zero" in sentence for sentence in data.warnings)


def test_an_outcome_that_says_nothing_is_refused():
    text = CALLS.format("a", "b", wait="queue length", outcome="result")
    assert (read(text).abandoned, read(text).waits) == (None, None)
    with pytest.raises(iu.InputError, match="who gave up"):
        read(text, abandoned="result")
    with pytest.raises(iu.InputError, match="holds 'a' and 'b'"):
        read(text, abandoned={"result": "c"})


@pytest.mark.parametrize("day", ["2025-03-10", ["20250310"], dt.date(2025, 3, 10)])
def test_leave_out(day):
    text = CALLS.format("a", "b", wait="wait_s", outcome="y")
    data = read(text, leave_out=day)
    assert (data.labels, data.warnings) == (("2025-03-11",), ())
    assert_allclose(data.waits * 3600, [30])
    with pytest.raises(iu.InputError, match="leave_out names '2025-04-10'"):
        read(text, leave_out="2025-04-10")


def minutes_log(minutes):
    rows = [
        f"2025-03-10 {i // 200:02}:{i % 59:02}:{i % 53:02},{m:g}" for i, m in enumerate(minutes)
    ]
    return "\n".join(["at,service (min)", *rows])


@pytest.mark.parametrize("shape", [0.7, 1, 3])
def test_zeros_that_rounding_explains_are_kept(shape):
    minutes = np.random.default_rng(1).gamma(shape, 1.5 / shape, 4000).round()
    data = read(minutes_log(minutes))
    assert data.resolution == pytest.approx(1 / 60)
    assert data.arrival_durations.mean() * 60 == pytest.approx(minutes.mean())
    assert data.durations.min() * 60 == pytest.approx(0.25)
    assert "as short services rounded to steps of 1 min" in " ".join(data.warnings)
    alone, _ = read_durations_quietly(minutes_log(minutes).encode())
    assert_allclose(np.sort(alone), np.sort(data.durations))
    told = read(minutes_log(minutes), zero_durations="unserved")
    assert len(told.durations) == np.count_nonzero(minutes)


def test_a_heap_of_zeros_is_those_not_served():
    rng = np.random.default_rng(2)
    minutes = rng.gamma(3, 2, 2000).round() * (rng.random(2000) > 0.15)
    data = read(minutes_log(minutes))
    assert np.isnan(data.arrival_durations).sum() == (minutes == 0).sum()
    assert "not served" in " ".join(data.warnings)
    assert len(read(minutes_log(minutes), zero_durations="rounded").durations) == 2000
