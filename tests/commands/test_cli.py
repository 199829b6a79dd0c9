import os
import socket
from pathlib import Path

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
        assert main(["lab", f"--port={taken.getsockname()[1]}"]) == 2
        assert "--host" not in capsys.readouterr().err


@pytest.mark.parametrize("command", ["lab", "new"])
def test_a_full_disk_leaves_whole_files_and_a_second_try_finishes(command, monkeypatch, capsys):
    assert main([command, "whole"]) == 0
    whole = {file.name: file.read_bytes() for file in Path("whole").iterdir()}
    room = iter([True])

    def fsync(_):
        if not next(room, False):
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert main([command, "work"]) == 2
    assert "No space left" in capsys.readouterr().err
    [only] = Path("work").iterdir()
    assert only.read_bytes() == whole[only.name]
    assert main([command, "work"]) == 0
    assert {file.name: file.read_bytes() for file in Path("work").iterdir()} == whole


def test_new_never_overwrites_a_page(capsys):
    assert main(["new", "course"]) == 0
    Path("course/network.md").write_text("my words")
    Path("course/network.py").unlink()
    assert main(["new", "course"]) == 2
    assert "already there" in capsys.readouterr().err
    assert Path("course/network.md").read_text() == "my words"
    assert not Path("course/network.py").exists()


def test_a_mistake_in_a_course_stops_the_app_before_it_is_served(capsys, started):
    Path("course").mkdir()
    Path("course/a.md").write_text("# Why?\n\n## One\n\nIt is {{Nothing}}.\n")
    assert main(["app", "--course", "course"]) == 2
    assert "a.md, line 5: There is no figure or setting 'Nothing'" in capsys.readouterr().err
    assert started == []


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
