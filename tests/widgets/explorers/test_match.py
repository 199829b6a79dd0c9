import numpy as np
import pytest
from driving import click, ends, run_script, screen

import iuwidgets as iu


def outside(explorer):
    return int(dict(screen(explorer)["figures"])["Intervals outside the band"].split()[0])


def test_the_gap_closes_as_the_assumptions_are_repaired(make):
    explorer = make("MatchExplorer")
    assert not explorer.result.agrees
    assert explorer.result.cause_keys[0] == "start"
    # Carry-over repairs the day's mean by Little's law, but not the hours.
    assert explorer.set(carry_over=True).result.agrees
    assert outside(explorer) > 12
    assert click(explorer, "All on")
    assert outside(explorer) <= 3


def test_the_help_line_needs_its_callers_to_give_up(make):
    explorer = make("MatchExplorer", system="help_line", shape=True, busyness=True)
    assert explorer.result.cause_keys[0] == "patience"
    assert explorer.set(patience=True).result.agrees
    again = run_script(explorer.code)["result"]
    assert np.array_equal(again.simulated, explorer.result.simulated)


def test_the_fewest_and_most_days_are_drawn(make):
    explorer = make("MatchExplorer")
    for days in ends(explorer.controls["days"]):
        assert len(explorer.set(days=days).result.recorded) == days


def test_counts_need_a_service_to_assume(make, study):
    counts = iu.ArrivalData.from_counts([[30, 50], [35, 41], [28, 60]], [0, 12, 24])
    with pytest.raises(iu.InputError, match="no service times"):
        make("MatchExplorer", counts)
    explorer = make("MatchExplorer", counts, iu.Queue(1), inputs=study[1], shape=False)
    again = run_script(explorer.code, data=counts, model=iu.Queue(1), inputs=study[1])
    assert again["result"].p_value == explorer.result.p_value
