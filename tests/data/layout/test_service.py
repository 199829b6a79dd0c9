"""Waits, outcomes and rounded service times, from invented logs."""

import datetime as dt

import numpy as np
import pytest
from invented import read, visits, written
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets.data.read import read_durations_quietly

NAN = np.nan
CALLS = """at,{wait},{outcome},talk_s
2025-03-11 09:00:07,30,{0},120
2025-03-10 10:00:07,45,{1},0
2025-03-10 09:00:07,0,{0},200
"""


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
    with pytest.raises(iu.AmbiguityError, match="abandoned='result=b'"):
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


V = visits()


@pytest.mark.parametrize(
    ("heading", "seconds"),
    [
        ("chargeTimeHrs", 3600),
        ("RepairMinutes", 60),
        ("LOSHours", 3600),
        ("call length (s)", 1),
        ("responseTimeMs", 0.001),
        ("tripduration_sec", 1),
    ],
)
def test_a_heading_with_a_unit_is_a_duration(heading, seconds):
    columns = {"created": V.came, "temp_min": 4, "pickup_hour": V.came.dt.hour, "age (days)": 9}
    data = read(written(columns | {heading: V.service / seconds}))
    assert_allclose(data.durations * 3600, V.service)


@pytest.mark.parametrize("filler", [13_500, 9999, 86_400])
def test_a_filler_is_left_out(filler):
    text = written({"at": V.came, "talk_s": V.service.mask(V.index % 9 == 0, filler)})
    data = read(text)
    assert_allclose(data.durations * 3600, V.service[V.index % 9 > 0])
    assert "14 durations of exactly" in data.warnings[0]
    assert len(read(text, filler="keep").durations) == len(V)


def test_a_long_tail_of_rounded_times_is_no_filler():
    for seed in range(20):
        minutes = np.ceil(np.random.default_rng(seed).lognormal(1, 1.2, 300))
        assert len(read(minutes_log(minutes)).durations) == 300


@pytest.mark.parametrize("gap", [" ", ",", "\t", "   "])
@pytest.mark.parametrize("width", [3, 7])
def test_several_values_on_a_line(gap, width):
    values = V.service[:40].tolist()
    text = "\n".join(gap.join(map(str, values[i : i + width])) for i in range(0, 40, width))
    assert_allclose(iu.read_durations(text.encode(), duration_unit="s") * 3600, values)
    data = read(text, gaps=True, time_unit="s", opens=9)
    assert_allclose(data.times[0], 9 + np.cumsum(values) / 3600)


def test_columns_that_are_not_one_list_are_asked_about():
    text = "\n".join(f"{i} {w} {s}" for i, (w, s) in enumerate(zip(V.wait, V.service, strict=True)))
    with pytest.raises(iu.AmbiguityError, match="Which column"):
        iu.read_durations(text.encode(), duration_unit="s")
    both = iu.read_durations(b"a (min),b (min)\n1,2\n3,", duration=["a (min)", "b (min)"])
    assert_allclose(both * 60, [1, 2, 3])


def test_a_filler_of_nines_among_the_real_durations():
    log = visits()
    lost = log.index % 6 == 0
    data = read(written({"at": log.came, "talk_s": (2 * log.service).mask(lost, 999)}))
    assert_allclose(data.durations * 3600, 2 * log.service[~lost])
    assert "20 durations of exactly" in data.warnings[0]


def test_one_duration_longer_than_all_the_rest_is_pointed_out():
    log = visits()
    data = read(written({"at": log.came, "talk_s": log.service.mask(log.index == 5, 864000)}))
    assert "1 duration (240 h) far above" in data.warnings[0]
    assert len(data.durations) == len(log)


@pytest.mark.parametrize("title", ["", "Service times (seconds)\n"])
def test_a_short_list_with_several_to_a_line(title):
    seconds = range(100, 330, 10)
    text = title + "\n".join(" ".join(map(str, seconds[i : i + 5])) for i in range(0, 23, 5))
    assert_allclose(iu.read_durations(text.encode(), duration_unit="s") * 3600, seconds)
