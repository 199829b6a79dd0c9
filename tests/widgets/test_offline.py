"""Which scenes a site or a single file holds. tests/browser/test_site.py opens them."""

import base64
import json
import re
import zlib

import pytest

import iuwidgets as iu
from iuwidgets.course import TOPICS
from iuwidgets.widgets.offline.grids import make_grid, story_grids
from iuwidgets.widgets.pages.story import idle_story


def held(file):
    return json.loads(re.search('id="iu-page">(.*?)</script>', file.read_text("utf-8"))[1])


@pytest.mark.parametrize("name", [name for name, page in TOPICS.items() if page.has_story])
def test_each_step_offers_its_controls_and_the_challenge_its_solution(name):
    with idle_story(TOPICS[name]) as story:
        grids = story_grids(story)
        for number, step in enumerate(story.page.steps, start=1):
            grid = grids[str(number)]
            offered = {control["name"] for control in grid.described()["controls"]}
            assert set(step.controls) - {"Add a breakpoint"} <= offered, step.title
        solved = story.at(number, solved=True).texts()
        assert all(solved[name] in grid.stops[name] for name in step.challenge.solution)


def test_usual_stops_are_few_in_order_and_include_where_the_figure_opens(make):
    start = make("UncertaintyExplorer", size=37)._settings
    grid = make_grid(start, dict.fromkeys(["size", "replications", "seed"], "usual"))
    sizes = [int(text) for text in grid.stops["size"]]
    assert 37 in sizes
    assert sizes == sorted(sizes)
    assert 50 <= len(grid) <= 150


def test_a_figure_of_ones_own_model_is_one_small_file(make, study, tmp_path):
    explorer = make("UncertaintyExplorer", *study, replications=20)
    before = explorer.settings
    file = explorer.to_html(tmp_path / "mine.html", {"replications": [10, 40]})
    assert list(tmp_path.iterdir()) == [file]
    assert not re.search(r'(src|href)="(?!data:|#)', file.read_text("utf-8"))
    [pack] = held(file)["packs"].values()
    text = zlib.decompress(base64.b64decode(pack)).decode()
    assert explorer.settings == before
    for count in (10, 20, 40):
        figures = dict(explorer.set(replications=count)._settled().figures)
        assert figures["Usual interval"] in text


def test_the_default_figure_is_under_two_megabytes(make, tmp_path):
    file = make("PoissonExplorer").to_html(tmp_path / "figure.html")
    controls = held(file)["places"]["0"]["controls"]
    assert [control["kind"] for control in controls] == ["slider", "slider", "button"]
    assert file.stat().st_size < 2e6


@pytest.mark.parametrize(
    ("path", "stops", "cause"),
    [
        ("a.html", ["dais"], "no setting 'dais'"),
        ("a.html", {"days": [10, 0]}, "days must lie between"),
        ("a.html", {"days": 10}, "must be a list"),
        ("a.html", 3, "stops must be"),
        ("no/a.html", None, "no such folder"),
        (".", None, "is a folder"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(make, tmp_path, path, stops, cause):
    with pytest.raises(iu.InputError, match=cause):
        make("PoissonExplorer").to_html(tmp_path / path, stops)
    assert list(tmp_path.iterdir()) == []


def test_stops_that_the_app_would_refuse_hold_its_words(make, tmp_path):
    stops = {"roster": {"Typed badly": "9 9 x"}}
    file = make("StaffingExplorer", size=3).to_html(tmp_path / "figure.html", stops)
    [pack] = held(file)["packs"].values()
    assert zlib.decompress(base64.b64decode(pack)).count(b'"failed"') == 1
