"""The first rows, their roles, and the options for reading."""

import inspect

import pytest
from driving import click, described, run_script, tell
from invented import visits, written
from numpy.testing import assert_allclose
from your_data_walk import LOGS, TALK, answer, state, upload

import iuwidgets as iu
from iuwidgets.data.options import ABOUT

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


def test_a_refused_file_takes_the_option_that_its_message_names(make):
    explorer = make("DataExplorer").wait()
    step, broken = explorer.go("file"), LOGS["march.csv"].replace(b"2025-03-12", b"12 Smarch", 3)
    assert "Smarch" in upload(explorer, broken)["question"]
    control = described(step._view)["skip_unreadable"]
    assert control["shown"]
    assert not control["folded"]
    assert step.set(skip_unreadable=True).result.total == broken.count(b"\n") - 3


def test_a_refused_file_can_be_given_up(make):
    explorer = make("DataExplorer", weekdays="Sat").wait()
    upload(explorer, UNNAMED.encode())
    tell(explorer._desk, type="answer", index=None)
    assert explorer.go("file").settings["weekdays"] == "Sat"
    assert explorer.go("file").set(weekdays="Sat, Sun").result.n_periods == 8


@pytest.mark.parametrize("order", [("opens", "closes"), ("closes", "opens")])
def test_night_hours_can_be_typed_one_at_a_time(make, order):
    step = make("DataExplorer").go("file")
    for name in order:
        step.set(**{name: {"opens": "22:00", "closes": "06:00"}[name]}).wait()
    assert step.result.window == (22, 30)


def test_a_date_to_leave_out_can_be_typed_as_the_file_writes_it(make):
    rows = [f"{day}/05/2025 {hour}:10" for day in (13, 14, 15) for hour in range(9, 17)]
    step = make("DataExplorer", "\n".join(["arrival", *rows]).encode()).go("file")
    assert step.set(leave_out="14/05/2025").result.labels == ("2025-05-13", "2025-05-15")


def test_changes_made_at_speed_are_all_kept(make):
    explorer = make("DataExplorer").wait()
    step = explorer.go("file")
    # The reader cannot begin until all of these have been asked for.
    with explorer._reader._lock:
        upload(explorer, TALK, "talk.csv", "service", wait=False)
        upload(explorer, LOGS["untimed.csv"], wait=False)
        step.set(weekdays="Mon-Fri").set(opens="Caturday").set(leave_out="2025-03-04")
    assert step.result.n_periods == 19
    assert "talk.csv" in state(explorer)["summary"]
    assert "“Opens at”" in state(explorer)["message"]


def test_service_times_can_come_first_be_corrected_and_be_closed(make):
    explorer = make("DataExplorer").wait()
    assert "unit" in upload(explorer, b"talk\n120\n240\n360", "talk.csv", "service")["question"]
    answer(explorer, "minutes")
    assert "those of talk.csv" in upload(explorer, LOGS["march.csv"])["notice"]
    model = explorer.go("service")
    assert model.result["service"].mean == pytest.approx(4, rel=0.01)
    times = explorer.go("service_file").set(duration_unit="s")
    assert (
        run_script(times.code.replace("'talk.csv'", repr(b"talk\n120\n240\n360")))["result"].size
        == 3
    )
    assert model.result["service"].mean == pytest.approx(4 / 60, rel=0.01)
    assert click(times, "Close this file")
    own = iu.choose_model(iu.read_arrivals(LOGS["march.csv"])).inputs["service"]
    assert model.result["service"].mean == own.mean
    assert explorer._desk.step == "file"
