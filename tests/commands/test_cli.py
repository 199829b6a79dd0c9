import os
import socket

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


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("app missing.csv", "missing.csv"),
        ("app empty.csv", "empty"),
        ("app calls.csv --duration=wait", "wait"),
        ("app --weekdays=Mon", "no FILE"),
        ("app --port=70000", "between 1 and 65535"),
        ("lab calls.csv", "it is a file"),
    ],
)
def test_bad_input_gets_a_plain_message_and_loses_nothing(
    arguments, cause, tmp_path, capsys, started
):
    (tmp_path / "empty.csv").write_text("")
    assert main(arguments.split()) == 2
    assert cause in capsys.readouterr().err.rpartition("iuwidgets: ")[2]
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
    rows = [f"2025-03-{13 + i**2 % 7} {i % 24:02}:{i % 59:02}:00" for i in range(360)]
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
