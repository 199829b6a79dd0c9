"""Nothing that has been set is lost, and the screen, the report and `study` agree."""

import io
import re

import pandas as pd
import pytest
from driving import click, described, labels, screen, tell
from invented import visits, written
from your_data_walk import LOGS, START, TALK, download, expected, log, state, upload, walk

import iuwidgets as iu
from iuwidgets._notes import Note, Option
from iuwidgets.commands.cli import _parser
from iuwidgets.widgets.your_data.wording import NAMES, on_the_page


@pytest.fixture
def desk(make):
    explorer = make("DataExplorer", b"")
    upload(explorer, LOGS["march.csv"], "march.csv")
    explorer.go("service").set(replications=START["replications"])
    return explorer


def table_of(desk):
    return pd.read_csv(io.BytesIO(download(desk.go("report"), "results.csv"))).set_index("figure")


@pytest.mark.slow
def test_a_random_walk_agrees_with_study(desk):
    for moves, choices in walk(1, 8):
        for step, name, value in moves:
            if name == "arrivals":
                upload(desk, LOGS[value], value, wait=False)
            elif name == "service" and value:
                upload(desk, TALK, value, "service", wait=False)
            elif name == "service":
                click(desk.go("service_file"), "Close this file")
            else:
                desk.go(step).set(**{name: value})
        shown, study = desk.go("answer").result, expected(choices)
        assert (shown.estimate, shown.interval()) == (study.estimate, study.interval()), choices
        assert desk.go("report").settings["target"] == choices.get("target", 0.2)


def test_an_untouched_page_has_the_studys_own_replications(make, calls):
    usual = len(iu.study(calls, resamples=5, rng=1).outputs)
    assert make("DataExplorer", calls).go("service").settings["replications"] == usual


def test_settings_outlast_other_options_and_other_files(desk):
    model = desk.go("service").set(servers=3, family="gamma")
    desk.go("report").set(measure="mean_wait", target=2)
    desk.go("fit").set(pieces=4)
    desk.go("bias").set(width=0.4)
    desk.go("file").set(weekdays="Mon-Fri")
    assert state(desk)["notice"] == ""
    notice = upload(desk, LOGS["other.csv"], "other.csv")["notice"]
    assert notice == "What you set in “Weekdays” was for march.csv, and no longer applies."
    assert (model.settings["servers"], model.result["service"].family) == (3, "gamma")
    assert len(model.result["arrivals"].rates) == 4
    assert desk.go("servers").settings["target"] == 2
    assert desk.go("bias").settings["width"] == 0.4


def test_what_no_longer_applies_is_named_and_comes_back_with_its_data(desk):
    model = desk.go("service").set(family="gamma")
    assert "“Service times” no longer" in upload(desk, LOGS["untimed.csv"])["notice"]
    assert model.set(mean=7).result["service"].mean == pytest.approx(7 / 60)
    assert "“Assumed mean service" in upload(desk, TALK, "talk.csv", "service")["notice"]
    assert model.result["service"].family == "gamma"


def test_a_closer_looks_setting_that_no_longer_fits_is_named(desk):
    desk.go("fit").set(breakpoints=[7, 12])
    desk.go("file").set(opens="08:00", closes="18:00")
    assert "“Your own breakpoints” no longer applies" in state(desk)["notice"]


def test_equal_shifts_say_that_they_follow_the_hours(desk):
    desk.go("service").set(roster="2 3 2")
    desk.go("file").set(opens="08:00", closes="18:00")
    assert "equal shifts" in state(desk)["notice"]


def test_a_target_goes_with_its_measure_and_says_so(desk):
    desk.go("report").set(target=0.1).set(measure="mean_wait")
    assert "“Target" in state(desk)["notice"]


def test_the_look_on_show_follows_a_change_made_through_another_step(desk):
    model, old = desk.go("service"), desk.go("uncertainty")
    model.set(servers=3)
    assert desk._stage.children != (old,)
    assert "servers=3" in desk._stage.children[0].code


def test_a_look_that_is_moved_while_out_of_date_is_still_made_again(desk):
    old = desk.go("uncertainty")
    desk.go("service").set(servers=3)
    old.set(seed=2)
    assert "servers=3" in desk.go("uncertainty").code


def test_a_setting_counts_even_at_its_default(desk):
    assert desk.go("service").set(servers=1, mean_patience=5).result["patience"].mean == 5 / 60
    assert desk.go("answer").result.model.servers == 1


@pytest.mark.parametrize("step", ["service", "answer", "servers"])
def test_a_roster_opened_anywhere_reaches_the_answer(desk, step):
    roster = b"start,end,servers\n00:00,12:00,2\n12:00,24:00,4\n"
    tell(desk.go(step)._view, [roster], type="open", name="Open a roster…", file="r.csv", id=1)
    assert desk.go("answer").result.model.servers([9, 15]).tolist() == [2, 4]


def test_a_night_roster_is_shown_in_clock_times(make):
    desk = make("DataExplorer", opens="22:00", closes="06:00")
    text = desk.go("service").set(staffing="roster").settings["roster"]
    assert max(map(int, re.findall(r"(\d+):\d\d", text))) < 25
    model = desk.go("service").set(roster="22:00 3; 01:00 6", replications=20)
    assert desk.go("answer").result.model.servers([23, 26]).tolist() == [3, 6]
    assert not screen(model).get("message")


def test_the_assumption_stands_beside_the_answer_with_its_control(desk):
    step = desk.go("answer")
    assert "invented" in screen(step)["sentence"]
    assert "“Your roster”" in screen(step)["sentence"]
    assert described(step._view)["roster"]["shown"]
    assert "roster" in screen(step)["remarks"]
    assert "invented" not in screen(step.set(roster="3"))["sentence"]


def test_the_logs_own_wait_stands_beside_the_models(make):
    seen = visits(days=4, each=60)
    text = written({"arrival": seen.came, "wait_s": seen.wait, "service_s": seen.service})
    step = make("DataExplorer", text.encode()).go("answer").set(servers=1, replications=30)
    value, unit = dict(screen(step)["figures"])["In the log itself"].split()
    assert float(value) * {"s": 1, "min": 60}[unit] == pytest.approx(seen.wait.mean(), rel=0.02)


def test_a_table_of_rates_takes_its_days_beside_the_answer(make):
    step = make("DataExplorer", b"period,rate\n8:00-9:00,20\n9:00-10:00,30", rate="rate").go(
        "answer"
    )
    assert "days" in screen(step.set(replications=20))["remarks"]
    assert step.set(days=10).result.inputs["arrivals"].covariance[0, 0] == pytest.approx(2)


def test_an_interval_report_gives_its_handling_times(make):
    rows = [
        f"2025-03-0{day} {hour}:00,20,{120 * (1 + (hour > 11))}"
        for day in (3, 4, 5)
        for hour in range(10, 14)
    ]
    report = "\n".join(["start,calls,AHT (s)", *rows]).encode()
    desk = make("DataExplorer", report, count="calls")
    desk.go("file").set(duration="AHT (s)")
    assert desk.go("service").result["service"].mean == pytest.approx(180 / 3600)


@pytest.mark.slow
def test_the_download_has_the_screens_numbers(desk):
    desk.go("service").set(servers=2)
    click(answer := desk.go("answer"), "Simulate again")
    study = answer.result
    spread = desk.go("uncertainty").result
    bias = desk.go("bias").set(width=0.4, replications=8).result
    lean = desk.go("servers").set(measure="mean_wait", target=2).lean
    changed = desk.go("report").set(demand=1.2)._settled().also["what_if"]
    table = table_of(desk)
    row = table.loc["Mean wait"]
    assert (row.value, row.low, row.high) == pytest.approx((study.estimate, *study.interval()))
    assert table.loc["Input uncertainty, s.d."].value == pytest.approx(spread.sd)
    assert table.loc["Bias from sampling error"].value == pytest.approx(bias.bias)
    assert table.loc["Servers, with assurance"].value.tolist() == lean.servers.tolist()
    assert table.loc[f"Mean wait: {changed.question}"].value == pytest.approx(changed.estimate)
    assert b"mean wait at or under 2 min" in download(desk.go("report"), "report.html")


@pytest.mark.slow
def test_an_untouched_bias_test_is_the_reports(desk, monkeypatch):
    monkeypatch.setattr("iuwidgets.widgets.your_data.record._BIAS_ARRIVALS", 1)
    upload(desk, TALK, "talk.csv", "service")
    bias = desk.go("bias").result.bias
    assert table_of(desk).loc["Bias from sampling error"].value == pytest.approx(bias)
    assert b"Service times are from talk.csv" in download(desk.go("report"), "report.html")


def test_the_decision_asks_what_if_and_ahead(make):
    desk = make("DataExplorer", long := log(1, days=56))
    desk.go("service").set(servers=2, replications=40)
    data = iu.read_arrivals(long)
    study, step = iu.study(data, servers=2, replications=40, rng=1), desk.go("report")
    assert study.what_if(demand=1.1).headline in screen(step.set(question="what_if"))["sentence"]
    assert (
        study.what_if(demand=1.1, servers=3).headline
        in screen(step.set(other_roster="3"))["sentence"]
    )
    shown = screen(step.set(ahead=7))
    assert study.ahead(7).headline in shown["sentence"]
    assert iu.backtest(data, ahead=7, servers=2, rng=1).headline in shown["sentence"]
    assert "A backtest needs a log of" in screen(step.set(ahead=28))["sentence"]
    assert "“Weekday or date”" in screen(step.set(day="Caturday"))["sentence"]


def test_every_option_is_named_as_a_control_and_a_flag_that_exist(desk, make):
    desk.go("service").set(measure="late_fraction")
    assumed = labels(make("DataExplorer", LOGS["untimed.csv"]).go("service"))
    found = assumed | labels(desk.go("service")) | labels(desk.go("report"))
    command = _parser()._subparsers._group_actions[0].choices["report"].format_help()
    for _, label, flags in NAMES.values():
        assert any(each.startswith(label) for each in found), label
        assert all(flag in command for flag in flags.split(" or "))


def test_a_note_names_the_control_and_where_it_is():
    note = Note("", "If so, use {option}.", option=Option("missing_days", "zero"))
    assert on_the_page(note, "File") == "If so, use “Count as zero” for “Days with no rows”."
    assert on_the_page(note, "Model").endswith("“Days with no rows” in File.")
