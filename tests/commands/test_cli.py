import os
import socket
from html.parser import HTMLParser

import pytest

import iuwidgets as iu
from iuwidgets.commands import launch
from iuwidgets.commands.cli import main
from iuwidgets.course import lessons

QUICK = ["--replications", "50", "--bias-replications", "4"]


@pytest.fixture(autouse=True)
def started(monkeypatch, tmp_path):
    """The servers that a command asked for. The browser tests start real ones."""
    calls = []
    for name in ("serve_app", "serve_lab"):
        monkeypatch.setattr(launch, name, lambda *args, **options: calls.append(options))
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "calls.csv").write_bytes(iu.sample_csv())
    return calls


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += f" {data}"


def test_the_report_is_one_page_with_the_cores_own_numbers(tmp_path, capsys):
    assert (
        main(["report", "calls.csv", "-o", "out.html", "--weekdays=Mon-Fri", "--seed=7", *QUICK])
        == 0
    )
    assert "100%" in capsys.readouterr().err
    page = Page(tmp_path / "out.html")
    data = iu.read_arrivals("calls.csv", weekdays="Mon-Fri")
    inputs = iu.Inputs(
        arrivals=iu.fit_piecewise(data), service=iu.fit_distribution(data.durations, "gamma")
    )
    model = iu.Queue(iu.staffing(inputs, 0.85))
    spread = iu.input_uncertainty(model, inputs, replications=50, rng=7)
    bias = iu.bias_test(
        model, inputs, width=0.6, replications=4, common_random_numbers=True, spread=spread, rng=7
    )
    for expected in (
        repr(spread),
        repr(bias),
        iu.check_poisson(data).verdict,
        "seed 7",
        "weekdays Mon-Fri",
    ):
        assert expected in page.text
    images = [attributes for tag, attributes in page.tags if tag == "img"]
    assert len(images) == 12
    assert all(each["src"].startswith("data:") and each["alt"] for each in images)
    assert not {"script", "link", "a"} & {tag for tag, _ in page.tags}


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
    for expected in ("<script>calls</script>", "a&amp;b.csv", "assumed to be exponential"):
        assert expected in page.text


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
    ("arguments", "cause"),
    [
        ("app missing.csv", "missing.csv"),
        ("app empty.csv", "empty"),
        ("app calls.csv --duration=wait", "wait"),
        ("app --weekdays=Mon", "no FILE"),
        ("app --port=70000", "between 1 and 65535"),
        ("lab calls.csv", "it is a file"),
        ("report unclear.csv -o out.html", "--dayfirst=True"),
        ("report calls.csv -o calls.csv", "overwrite"),
        ("report calls.csv -o nowhere/out.html", "folder that exists"),
        ("report calls.csv -o out.html --utilisation=nan", "utilisation"),
        ("report calls.csv -o out.html --seed=-1", "seed"),
        ("report calls.csv -o out.html --service=beta", "family"),
        ("report calls.csv -o out.html --where=site", "COLUMN=VALUE"),
    ],
)
def test_bad_input_gets_a_plain_message_and_loses_nothing(
    arguments, cause, tmp_path, capsys, started
):
    (tmp_path / "empty.csv").write_text("")
    (tmp_path / "unclear.csv").write_text("time\n01/02/2025 09:00\n")
    (tmp_path / "out.html").write_text("earlier")
    assert main(arguments.split()) == 2
    assert cause in capsys.readouterr().err.rpartition("iuwidgets: ")[2]
    assert (tmp_path / "out.html").read_text() == "earlier"
    assert (tmp_path / "calls.csv").read_bytes() == iu.sample_csv()
    assert started == []


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", f"--port={taken.getsockname()[1]}"]) == 2
    assert "Cannot listen" in capsys.readouterr().err


def test_the_app_is_handed_the_file_and_its_options(tmp_path, started):
    assert (
        main(["app", "calls.csv", "--weekdays", "Sat", "--duration", "false", "--no-browser"]) == 0
    )
    assert started == [{"host": "127.0.0.1", "port": None, "browser": False}]
    app = iu.widgets.App("")
    assert (app.explorer.result.n_periods, app.explorer.result.durations) == (4, None)
    assert (
        "iu.read_arrivals('calls.csv', duration=False, weekdays='Sat')"
        in app.explorer.go("file").code
    )
    app.close()


def test_lab_never_overwrites_a_students_work(tmp_path):
    assert main(["lab", "work"]) == 0
    first, second = (tmp_path / "work" / lesson.name for lesson in lessons()[:2])
    first.write_text("my answers")
    second.unlink()
    assert main(["lab", "work"]) == 0
    assert first.read_text() == "my answers"
    assert second.read_bytes() == lessons()[1].read_bytes()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["app", "着信.csv"], r"\u6642\u523b"),
        (["lab", "łódź"], r"\u0142ód\u017a"),
        (["report", "着信.csv", "-o", "łódź.html", *QUICK], r"\u0142ód\u017a.html"),
    ],
)
def test_output_in_a_code_page_escapes_what_it_lacks(arguments, said, tmp_path, monkeypatch):
    rows = [f"2025-03-{13 + i % 3} {i % 23:02}:{i % 59:02}:00" for i in range(360)]
    (tmp_path / "着信.csv").write_text("\n".join(["時刻", *rows]), encoding="utf-8")
    with (tmp_path / "log").open("w", encoding="cp1252") as redirected:
        monkeypatch.setattr("sys.stdout", redirected)
        assert main(arguments) == 0
    assert said in (tmp_path / "log").read_text(encoding="cp1252")


def test_a_date_without_hyphens_is_read_on_every_python(capsys):
    said = []
    for date in ("20250310", "2025-03-10"):
        assert main(["app", "calls.csv", f"--first-date={date}"]) == 0
        said.append(capsys.readouterr().out)
    assert said[0] == said[1]
