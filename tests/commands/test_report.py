import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from driving import run_script
from invented import read, visits, written
from your_data_walk import log

import iuwidgets as iu
from iuwidgets.commands.cli import main

QUICK = ["--replications", "50", "--bias-replications", "4"]


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "calls.csv").write_bytes(iu.sample_csv())


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += f" {data}"


def report(flags, tmp_path):
    assert (
        main(["report", "calls.csv", "-o", "out.html", "--table=out.csv", *QUICK, *flags.split()])
        == 0
    )
    return Page(tmp_path / "out.html"), pd.read_csv("out.csv").set_index("figure")


@pytest.mark.slow
def test_the_report_is_one_page_with_the_studys_own_numbers(tmp_path, capsys):
    page, table = report("--weekdays=Mon-Fri --seed=7", tmp_path)
    assert "100%" in capsys.readouterr().err
    data = iu.read_arrivals("calls.csv", weekdays="Mon-Fri")
    study = iu.study(data, replications=50, rng=7)
    row = table.loc["Mean wait"]
    assert (row.value, row.low, row.high) == pytest.approx((study.estimate, *study.interval()))
    spread = iu.input_uncertainty(study.model, study.inputs, replications=50, rng=7)
    for expected in (repr(spread), study.check.verdict, "seed 7", "Weekdays Mon-Fri"):
        assert expected in page.text
    assert page.text.index("How many servers?") < page.text.index("Settings")
    assert not {tag for tag, _ in page.tags} & {"script", "link", "a", "iframe"}
    assert all(a["src"].startswith("data:") and a["alt"] for tag, a in page.tags if tag == "img")


def test_flags_override_the_study_and_a_failed_check_comes_first(tmp_path):
    (tmp_path / "roster.txt").write_text("00:00 2\n06:00 5\n22:00 2\n")
    flags = "--roster=roster.txt --estimator=piecewise --mean-service=4 --busy-days=off"
    page, table = report(f"{flags} --start-of-day=empty", tmp_path)
    assert table.loc["Model check, p-value"].value < 0.05
    assert page.text.split("In brief")[1].strip().startswith("The model does not match")
    for expected in ("exponential, mean", "2 to 5 servers", "Busy days none. As asked"):
        assert expected in page.text


@pytest.mark.slow
def test_a_report_on_a_log_in_which_people_give_up(tmp_path):
    log = visits(days=4, each=100)
    outcome = np.where(np.arange(len(log)) % 4, "served", "abandoned")
    columns = {"at": log.came, "wait_s": log.wait, "talk_s": log.service, "outcome": outcome}
    (tmp_path / "calls.csv").write_text(written(columns))
    page, table = report("--servers=2 --measure=abandon_fraction", tmp_path)
    study = iu.study(
        read(written(columns)),
        servers=2,
        measure="abandon_fraction",
        replications=50,
        rng=1,
    )
    assert study.inputs["patience"].censored.any()
    assert table.loc[study.output_label].value == pytest.approx(study.estimate)
    assert repr(study.inputs) in page.text


@pytest.mark.slow
@pytest.mark.parametrize("days", [None, 30])
def test_a_report_on_a_table_of_rates(days, tmp_path):
    (tmp_path / "calls.csv").write_text("period,arrival rate\n8-9am,20\n9-10am,40\n")
    flags = "--mean-service=3 --servers=inf --measure=mean_in_system"
    page, table = report(flags + f" --days={days}" * bool(days), tmp_path)
    assert ("treated as exact" in page.text.split("How many servers?")[0]) == (days is None)
    if days:
        # About 3 minutes for each of a Poisson total of 60 a day, spread over two hours.
        sd = np.sqrt(60 / days) * 0.05 / 2
        assert table.loc["Input uncertainty, s.d."].value == pytest.approx(sd, rel=0.3)


@pytest.mark.slow
def test_a_target_staffs_the_study(tmp_path):
    page, table = report("--target=10% --late-after=1 --weekdays=Mon-Fri", tmp_path)
    inputs = iu.choose_model(iu.read_arrivals("calls.csv", weekdays="Mon-Fri")).inputs
    goal = {"target": 0.1, "threshold": 1 / 60, "assurance": 0.9, "start": "carry_over"}
    roster = iu.staff_for(inputs, **goal, rng=1)
    np.testing.assert_array_equal(table.loc["Servers, with assurance"].value, roster.servers)
    assert table.loc["Late fraction"].value < 0.1
    listed = re.findall(r"(\d\d):00–(\d\d):00 (\d+) \(", page.text)
    hourly = [int(n) for start, end, n in listed for _ in range(int(start), int(end))]
    assert hourly == roster.servers.tolist()


def test_a_report_on_counts_says_what_it_assumed_and_keeps_markup_as_text(tmp_path):
    file = tmp_path / "a&amp;b.csv"
    rows = [
        f"2025-03-0{day} {hour:02}:00,{5 + day * hour % 7}"
        for day in (3, 4, 5)
        for hour in range(8, 18)
    ]
    file.write_text("\n".join(["time,<script>calls</script>", *rows]))
    assert (
        main(
            [
                "report",
                str(file),
                "-o",
                "out.html",
                "--servers=inf",
                "--measure=mean_in_system",
                *QUICK,
            ]
        )
        == 0
    )
    page = Page(tmp_path / "out.html")
    assert "script" not in {tag for tag, _ in page.tags}
    for expected in (
        "<script>calls</script>",
        "a&amp;b.csv",
        "a mean of 5 minutes. Give your own with --mean-service",
    ):
        assert expected in page.text


@pytest.mark.slow
def test_a_report_takes_service_times_from_their_own_file(tmp_path):
    (tmp_path / "talk.csv").write_text("talk\n120\n240\n360\n")
    options = [
        "--service-file=talk.csv",
        "--duration-unit=s",
        "--service=empirical",
        "--estimator=spline",
    ]
    assert main(["report", "calls.csv", "-o", "out.html", *options, "--replications=5"]) == 0
    assert "from 3 observations: mean 0.06667" in Page(tmp_path / "out.html").text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o calls.csv", "overwrite"),
        ("-o out.html --table=out.html", "overwrite"),
        ("-o nowhere/out.html", "folder that exists"),
        ("-o out.html --utilisation=nan", "utilisation"),
        ("-o out.html --seed=-1", "seed"),
        ("-o out.html --service=beta", "family"),
        ("-o out.html --days=5 --weekdays=Mon", "rates, which takes no --weekdays"),
        ("-o out.html --where=site", "COLUMN=VALUE"),
        ("-o out.html --target=soon", "--target takes"),
        ("-o out.html --target=0", "cannot be met"),
        ("-o out.html --patience=long", "--patience takes"),
        ("-o out.html --roster=absent.csv", "absent.csv"),
        ("-o out.html --late-after=-1", "--late-after"),
        ("-o out.html --assurance=90", "--assurance"),
        ("-o out.html --what-if-demand=more", "--what-if-demand takes"),
        ("-o out.html --on=Caturday --replications=20", "--on"),
        ("-o out.html --measure=abandon_fraction", "--patience"),
        ("-o out.html --weekdays=Caturday", "--weekdays"),
    ],
)
def test_bad_flags_are_named_and_nothing_is_written(flags, cause, tmp_path, capsys):
    assert main(["report", "calls.csv", *flags.split()]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["calls.csv"]
    assert (tmp_path / "calls.csv").read_bytes() == iu.sample_csv()


@pytest.mark.slow
def test_the_report_asks_ahead_and_its_script_gives_the_same_figures(tmp_path):
    (tmp_path / "calls.csv").write_bytes(log(1, days=56))
    page, table = report("--servers=2 --what-if-servers=3 --on=Tue --ahead=7", tmp_path)
    data = iu.read_arrivals("calls.csv")
    study = iu.study(data, servers=2, replications=50, rng=1)
    for outlook in study.what_if(servers=3), study.on("Tue"), study.ahead(7):
        row = table.loc[f"Mean wait: {outlook.question}"]
        assert (row.value, row.low, row.high) == pytest.approx(
            (outlook.estimate, *outlook.interval())
        )
    assert iu.backtest(data, ahead=7, servers=2, rng=1).headline in page.text
    again = run_script(page.text[page.text.index("import iuwidgets as iu") :])
    assert table.loc["Bias from sampling error"].value == pytest.approx(again["bias"].bias)
    assert table.loc["Servers on the day, lean"].value.tolist() == list(
        again["day_roster"].plain.servers
    )


@pytest.mark.parametrize("flag", ["-o", "--table"])
def test_only_our_own_files_are_overwritten_unless_forced(flag, tmp_path, capsys):
    (tmp_path / "calls.csv").write_text("period,arrival rate\n8-9am,2\n")
    (mine := tmp_path / "march.csv").write_text("date,calls\n2025-03-01,7\n")
    command = ["report", "calls.csv", "-o", "out.html", flag, "march.csv", *QUICK]
    assert main(command) == 2
    assert "--force" in capsys.readouterr().err
    assert mine.read_text() == "date,calls\n2025-03-01,7\n"
    assert not (tmp_path / "out.html").exists()
    assert main([*command, "--force"]) == 0
    first = mine.read_bytes()
    assert main([*command, "--seed=2"]) == 0
    assert mine.read_bytes() != first


def test_the_report_repeats_the_readers_doubts_and_names_its_files(tmp_path):
    seen = visits(days=3)
    (tmp_path / "calls.csv").write_text(written({"arrival": seen.came, "departure": seen.ended}))
    page, _ = report("--time=arrival --end=departure --servers=9", tmp_path)
    brief = page.text.split("How many servers?")[0]
    assert "whole stays" in brief
    assert "--whole-stays=false" in brief
    assert "Arrivals are from calls.csv" in brief


def test_the_flag_that_a_service_files_refusal_names_is_accepted(tmp_path, capsys):
    (tmp_path / "calls.csv").write_text("period,arrival rate\n8-9am,2\n")
    (tmp_path / "talk.csv").write_text("talk_min\n" + "2\n3\n4\n" * 20 + "lost?!\n")
    command = ["report", "calls.csv", "-o", "out.html", "--service-file=talk.csv", *QUICK]
    assert main(command) == 2
    suggested = capsys.readouterr().err.rpartition("Use ")[2].strip(".\n")
    assert suggested == "--service-option skip-unreadable=true"
    assert main([*command, *suggested.split()]) == 0
    assert "Service times are from talk.csv" in Page(tmp_path / "out.html").text
