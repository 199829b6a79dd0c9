import numpy as np
import pytest
from driving import click, run_script, screen, tell

import iuwidgets as iu


def figures(explorer):
    return {name: float(value) for name, value in screen(explorer)["figures"]}


def open_roster(explorer, buffers):
    tell(explorer._view, buffers, type="open", name="Open a roster…", file="r.csv", id="opening")


@pytest.mark.slow
def test_a_lean_roster_beats_a_flat_one_and_data_lower_the_price_of_assurance(make):
    explorer = make("StaffingExplorer")
    flat = figures(explorer)
    assert flat["Intervals missed"] >= 3
    assert click(explorer, "Keep this roster")
    lean = figures(explorer.set(plan="lean"))
    assert lean["Intervals missed"] == 0
    assert lean["Server-hours"] <= 1.03 * flat["Server-hours"]
    assert "Against the kept roster" in screen(explorer)["sentence"]
    assert np.array_equal(run_script(explorer.code)["result"].values, explorer.result.values)
    price = explorer.lean.price
    assert explorer.set(size=100, kept="").lean.price < price


@pytest.fixture
def erlang(make):
    """200 calls an hour of 3 minutes each: 14 agents answer 88.8% in 20 s, by Erlang C."""
    rate = iu.PiecewiseRate([0, 24], [200])
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.05]))
    return make("StaffingExplorer", iu.Queue(14, start="carry_over"), inputs, threshold=1 / 3)


def test_the_service_level_is_erlang_cs_and_follows_a_drag(erlang):
    days = erlang.result.periods.mean(axis=1)
    # Each day's mean of ratios is a little under the long-run ratio, so the pooled one is judged.
    error = days.std() / len(days) ** 0.5
    assert erlang.result.values.mean() == pytest.approx(1 - 0.888, abs=4 * error)
    y = erlang.charts[0].y
    tell(erlang._view, type="move", name="Shift", index=5, at=float(y.fraction(10.2)))
    assert erlang.settings["roster"].split()[4:7] == ["14", "10", "14"]
    assert erlang.result.values[5] > 0.3


def test_a_roster_opens_from_a_file_and_a_bad_one_changes_nothing(erlang):
    open_roster(erlang, [memoryview(b"start,agents\n00:00,15\n07:30,16\n")])
    assert erlang.result.model.servers([1, 8]).tolist() == [15, 16]
    before = erlang.settings
    for buffers, cause in (
        ([memoryview(b"start,agents\n08:00,lots")], "unchanged"),
        ([], "too large"),
    ):
        open_roster(erlang, buffers)
        assert cause in erlang._view.status["refusal"][1]
        assert erlang.settings == before


def test_a_comparison_is_not_run_again_for_a_setting_that_it_does_not_depend_on(make):
    explorer = make("StaffingExplorer", kept=" ".join(["10"] * 12))
    before = explorer._settled().also["comparison"]
    assert explorer.set(hint=True)._settled().also["comparison"] is before


def test_a_limited_room_is_kept(make):
    """With room only for those being served, nobody waits."""
    rate = iu.PiecewiseRate([0, 8], [10])
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.5]))
    explorer = make("StaffingExplorer", iu.Queue(3, capacity=3), inputs)
    assert not explorer.result.values.any()
