"""The first rows, their roles, and the options for reading."""

import inspect

import pytest
from driving import run_script, tell
from invented import visits, written
from numpy.testing import assert_allclose

import iuwidgets as iu
from iuwidgets.data.options import ABOUT
from iuwidgets.widgets.your_data.file_step import in_controls

V = visits()
UNNAMED = written({"a": V.came, "b": V.began, "c": V.ended, "site": V.index % 2})
RATES = b"period,rate\n8:00-9:00,20\n9:00-10:00,30"


def settled(explorer):
    explorer._reader.wait()
    return explorer._desk.preview


def give(explorer, column, role):
    tell(explorer._desk, type="role", column=settled(explorer)["columns"].index(column), role=role)
    return settled(explorer)["roles"]


def test_every_option_has_a_control(make):
    readers = iu.read_arrivals, iu.read_rates, iu.read_durations
    names = {name for each in readers for name in inspect.signature(each).parameters}
    assert set(make("DataExplorer").go("file").controls) == names - {"source", "name"} == set(ABOUT)


def test_roles_are_given_beside_the_rows(make, tmp_path):
    (path := tmp_path / "log.csv").write_text(UNNAMED)
    explorer = make("DataExplorer").wait().load(path)
    preview = settled(explorer)
    assert preview["pending"]
    assert preview["rows"][0] == [str(V.came[0]), str(V.began[0]), str(V.ended[0]), "0"]
    assert give(explorer, "a", "time") == ["time", "", "", ""]
    assert give(explorer, "c", "end") == ["time", "", "end", ""]
    assert give(explorer, "b", "start") == ["time", "start", "end", ""]
    step = explorer.go("file")
    assert_allclose(run_script(step.code)["result"].waits * 3600, V.wait)
    assert give(explorer, "c", "") == ["time", "start", "", ""]
    assert step.result.durations is None
    step.set(where="site=1")
    settled(explorer)
    assert step.result.total == 60


def test_a_second_column_of_counts_is_added(make):
    rows = [f"2025-05-13 {hour}:00,5,{hour}" for hour in range(8, 12)]
    explorer = make("DataExplorer").wait().load("\n".join(["at,calls,x", *rows]).encode())
    assert give(explorer, "x", "count") == ["time", "count", "count"]
    assert explorer.result.total == 58
    give(explorer, "calls", "")
    assert explorer.result.total == 38


def test_a_rate_table_is_exact_until_given_its_days(make):
    explorer = make("DataExplorer").wait().load(RATES)
    settled(explorer)
    tell(explorer._desk, type="answer", index=0)
    assert settled(explorer)["roles"] == ["time", "rate"]
    step = explorer.go("file")
    assert "treated as exact" in step._settled().sentence
    step.set(days="10")
    settled(explorer)
    assert_allclose(step.result.covariance.diagonal(), [2, 3])
    assert explorer.load(RATES, days=20).result.covariance[0, 0] == pytest.approx(1)


def test_a_bare_list_can_be_opened_as_gaps(make):
    explorer = make("DataExplorer").wait().load(b"5\n1\n7\n2\n4")
    for words in "Gaps between", "minutes", "09:00":
        settled(explorer)
        index = [words in choice for choice in explorer._desk.state["choices"]].index(True)
        tell(explorer._desk, type="answer", index=index)
    assert explorer.result.times[0][-1] == pytest.approx(9 + 19 / 60)


def test_notes_name_controls():
    assert in_controls("If so, pass missing_days='zero'.") == (
        "If so, set “Days with no rows” to “Count as zero”."
    )
