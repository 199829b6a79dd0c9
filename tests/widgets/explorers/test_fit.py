import numpy as np
import pytest
from driving import click, run_script, screen, tell

import iuwidgets as iu


def drag(explorer, kind, at, index=0, name="Breakpoint"):
    explorer.wait()
    tell(explorer._view, type=kind, name=name, index=index, at=at)
    return explorer.result


def test_more_days_add_to_the_same_data(make):
    explorer = make("FitExplorer", days=5)
    few, many = explorer.result.data, explorer.set(days=40).result.data
    assert many.n_periods == 40
    assert all(map(np.array_equal, few.times, many.times))


def test_axes_stay_put_while_a_slider_moves(make):
    explorer = make("FitExplorer", days=5)
    before = explorer.charts[1].y
    assert explorer.set(days=100).charts[1].y == before
    assert explorer.set(shape="flat").charts[1].y.high < before.high


def test_breakpoints_move_but_never_pass_a_neighbour(make):
    explorer = make("FitExplorer", breakpoints=[6, 12, 18])
    assert drag(explorer, "move", 10.1 / 24, 1)["piecewise"].edges.tolist() == [0, 6, 10, 18, 24]
    assert drag(explorer, "move", 1, 1)["piecewise"].edges.tolist() == [0, 6, 17.75, 18, 24]
    assert drag(explorer, "add", 2 / 24)["piecewise"].edges.tolist() == [0, 2, 6, 17.75, 18, 24]
    for _ in range(4):
        fits = drag(explorer, "remove", 0)
    assert fits["piecewise"].rates == pytest.approx([fits.data.total / 15 / 24])
    click(explorer, "Add a breakpoint")
    assert explorer.result["piecewise"].edges.tolist() == [0, 12, 24]
    assert len(explorer.set(pieces=7).result["piecewise"].rates) == 7


def test_a_dragged_breakpoint_never_splits_a_recorded_count(make):
    edges = 7 + np.arange(13) / 12
    data = iu.ArrivalData.from_counts(np.full((2, 12), 9), edges, unit="h")
    explorer = make("FitExplorer", data, pieces=2)
    assert drag(explorer, "move", 0.1)["piecewise"].edges[1] == edges[1]


def test_the_drawn_truth_passes_through_its_handles(make):
    explorer = make("FitExplorer", shape="drawn")
    top = explorer.charts[0].y.high
    assert drag(explorer, "move", 11 / top, 1, "True rate").truth(2) == pytest.approx(11)
    assert drag(explorer, "move", 0, 1, "True rate").truth(2) == pytest.approx(0, abs=1e-6)
    assert explorer.charts[0].y.high == top


def test_a_bundle_has_the_variance_that_theory_gives(make):
    explorer = make("FitExplorer", shape="flat", spline=False, pieces=8, placement="equal", days=10)
    click(explorer, "Draw 100 more")
    click(explorer, "Draw 100 more")
    bundle = explorer.result.bundles["piecewise"]
    # Each of 8 pieces adds width × λ/(m × width), and each is estimated from 200 fits.
    exact = 8 * 4 / 10
    assert len(bundle.curves) == 200
    assert bundle.variance == pytest.approx(exact, abs=4 * exact * np.sqrt(2 / (8 * 199)))
    assert np.array_equal(run_script(explorer.code)["bundles"]["piecewise"].curves, bundle.curves)
    assert "mostly by variance" in screen(explorer)["sentence"]
    assert "mostly by bias" in screen(explorer.set(shape="peak", pieces=2))["sentence"]
    click(explorer, "Back to one fit")
    assert not explorer.result.bundles


def test_real_data_are_scored_on_held_out_days(make, calls):
    explorer = make("FitExplorer", calls, pieces=2, held_out=True)
    assert explorer.result.scores.best == "spline"
    again = run_script(explorer.code, data=calls)["scores"]
    assert np.array_equal(again.per_period, explorer.result.scores.per_period)


def test_an_error_is_shown_and_the_next_action_works(make):
    explorer = make("FitExplorer")
    for typed, cause in [("6, 30", "between 0 and 24"), ("six", "real numbers")]:
        tell(explorer._view, type="typed", name="breakpoints", value=typed, id=typed)
        assert cause in screen(explorer)["refusal"][1]
        with pytest.raises(iu.InputError, match=cause):
            explorer.controls["breakpoints"].value = typed
        assert explorer.controls["breakpoints"].value == ""
    explorer.controls["pieces"].value = 4
    assert len(explorer.result["piecewise"].rates) == 4
    assert "refusal" not in screen(explorer)
