"""The site's folder and flags. tests/browser/test_site.py opens its pages."""

import json
from pathlib import Path

import pytest

from iuwidgets import InputError
from iuwidgets.commands.cli import main
from iuwidgets.commands.site import folder

FIRST = {"iuwidgets-files/a.js": b"a", "fit.html": b"fit\n", "index.html": b"first"}
SECOND = {"iuwidgets-files/b.js": b"b", "index.html": b"second"}


def held(place):
    files = (path for path in place.rglob("*") if path.is_file() and path.name != "written.json")
    return {path.relative_to(place).as_posix(): path.read_bytes() for path in files}


def test_a_rebuild_replaces_its_own_files_and_leaves_all_others(tmp_path):
    theirs = {"notes.html": b"mine", "iuwidgets-files/extra.js": b"mine too"}
    folder.write(tmp_path, FIRST)
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "fit.html").write_bytes(b"fit\r\n")  # As Git on Windows checks it out.
    folder.write(tmp_path, SECOND)
    assert held(tmp_path) == SECOND | theirs


@pytest.mark.parametrize("built", [False, True])
def test_a_page_that_somebody_wrote_or_edited_stops_the_build_at_once(tmp_path, capsys, built):
    if built:
        folder.write(tmp_path, FIRST)
    (tmp_path / "index.html").write_bytes(b"my course")
    before = held(tmp_path)
    assert main(["site", str(tmp_path)]) == 2
    said = capsys.readouterr().err
    assert str(tmp_path / "index.html") in said
    assert "Computing" not in said
    assert held(tmp_path) == before


def test_an_edited_page_outlasts_a_site_that_no_longer_has_it(tmp_path):
    folder.write(tmp_path, FIRST)
    (tmp_path / "fit.html").write_bytes(b"edited")
    folder.write(tmp_path, SECOND)
    assert held(tmp_path) == SECOND | {"fit.html": b"edited"}


def test_a_build_that_ran_out_of_room_can_be_done_again(tmp_path, monkeypatch):
    folder.write(tmp_path, FIRST)
    write = Path.write_bytes

    def full(path, content):
        write(path, content[:3] if content == b"second" else content)
        if content == b"second":
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        with pytest.raises(InputError, match="No space left"):
            folder.write(tmp_path, SECOND)
    assert held(tmp_path) == SECOND | FIRST
    folder.write(tmp_path, {"index.html": b"third"})
    assert held(tmp_path) == {"index.html": b"third"}


def test_the_list_of_files_reaches_nothing_outside_the_site(tmp_path):
    site, record = tmp_path / "site", tmp_path / "site/iuwidgets-files/written.json"
    folder.write(site, FIRST)
    (tmp_path / "index.html").write_bytes(b"first")
    listed = json.loads(record.read_text())
    listed["files"]["../index.html"] = listed["files"]["index.html"]
    record.write_text(json.dumps(listed))
    folder.write(site, SECOND)
    assert (tmp_path / "index.html").exists()
    record.write_text("[1, 2]")
    with pytest.raises(InputError, match="not a site's list"):
        folder.write(site, SECOND)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["out", "--pages", "fit,data"], "no page 'data'"),
        (["out", "--pages", ""], "no page ''"),
        (["out", "--jobs", "0"], "--jobs must be at least 1"),
        (["out", "--seeds", "0"], "--seeds must lie between"),
        (["out", "--course", "nowhere"], "is not a folder"),
        (["file"], "it is a file"),
        (["file/out"], "cannot go in"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IUWIDGETS_COURSE", "")
    Path("file").write_text("mine")
    assert main(["site", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert held(tmp_path) == {"file": b"mine"}
