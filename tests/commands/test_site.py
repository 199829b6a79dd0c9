"""The site's folder, flags and plans. tests/browser/test_site.py opens its pages."""

import json
import re
from pathlib import Path

import pytest

from iuwidgets import InputError
from iuwidgets.commands.cli import main
from iuwidgets.commands.site import PAGES, folder, pages
from iuwidgets.commands.site.grids import buttons, count_cells, grids, idle_explorer
from iuwidgets.commands.site.plans import PLANS
from iuwidgets.commands.site.words import retold, reworded
from iuwidgets.widgets.stories import story_of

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
        (["file"], "it is a file"),
        (["file/out"], "cannot go in"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("mine")
    assert main(["site", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert held(tmp_path) == {"file": b"mine"}


@pytest.mark.parametrize("page", PAGES)
def test_a_plan_has_what_its_story_needs(page):
    story = story_of(page)
    assert list(PLANS[page].steps) == [step.title for step in story.steps]
    with idle_explorer(page) as explorer:
        planned, pressed = grids(page, explorer), set(buttons(explorer))
        for name, value in story.steps[-1].challenge.solution.items():
            explorer.set(**story.settings(len(story.steps)) | {name: value})
            assert explorer.settings[name] in planned[str(len(story.steps))].stops[name]
    assert sum(len(grid.cells) for grid in planned.values()) == count_cells(page)
    assert set(story.sliders) <= {name for grid in planned.values() for name in grid.stops}
    assert any("seed" in grid.stops for grid in planned.values())
    for number, step in enumerate(story.steps, start=1):
        controls = planned[str(number)].described["controls"]
        offered = {control[key] for control in controls for key in ("name", "label")}
        named = set(re.findall(r"\*\*(.+?)\*\*", " ".join(step.text.split()))) & pressed
        assert {*step.controls, *named} - {"Add a breakpoint"} <= offered, step.title


@pytest.mark.parametrize("page", PAGES)
def test_no_story_asks_for_a_drag_on_a_chart(page):
    story = retold(story_of(page), PLANS[page].wording, (), ())
    words = json.dumps([story.encoded(), story.reading, pages.summary(page)]).lower()
    assert re.findall(r"drag(?! the penalty)|handles|arrow keys", words) == []


def test_a_roster_that_cannot_be_changed_is_named_for_what_it_is():
    with idle_explorer("servers") as explorer:
        free = grids("servers", explorer)["0"]
    assert free.start["roster"].split() == ["9"] * 12
    assert ["own", "Nine all day"] in free.described["controls"][0]["stops"]


def test_an_absent_control_is_said_to_be_so_and_a_fixed_goal_goes():
    story = retold(story_of("fit"), {}, {"Draw 100 more"}, {"shape"})
    assert "<strong>Draw 100 more</strong> (only in the full explorer)" in story.reading_html()
    assert [goal.name for goal in story.steps[-1].challenge.goals] == [
        "Error δ, piecewise",
        "Pieces",
    ]
    assert reworded("Drag\n   the shifts.", {"Drag the": "Choose"}) == "Choose shifts."
