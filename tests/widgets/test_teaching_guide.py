"""The lecturer's guide names things that exist. tests/browser/test_plans.py follows its plans."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from driving import labels

from iuwidgets import course
from iuwidgets.widgets.offline.grids import story_grids
from iuwidgets.widgets.pages.story import idle_story

GUIDE = (Path(__file__).parents[2] / "docs" / "guides" / "teaching.md").read_text("utf-8")
ON_THE_SITE = [dict(parse_qsl(x)) for x in re.findall(r"\?(page=[^`\s]+)`(?! \(app only)", GUIDE)]


@pytest.mark.parametrize("link", sorted(set(re.findall(r"\?(page=[^`\s]+)", GUIDE))))
def test_a_link_opens_what_it_says(make, link):
    app = make("App", link)
    assert app._navigation.message == ""
    for name, value in (pair.split("=") for pair in link.split("&")):
        if name not in ("page", "projector", "step"):
            shown = app.explorer.settings[name]
            assert shown == (value if isinstance(shown, str) else float(value))


@pytest.mark.parametrize("page", sorted({link["page"] for link in ON_THE_SITE}))
def test_the_links_are_among_the_views_that_a_site_has(page):
    with idle_story(course.TOPICS[page]) as story:
        built = {repr(cell) for grid in story_grids(story).values() for cell in grid.cells()}
        for link in (link for link in ON_THE_SITE if link["page"] == page):
            wanted = story.at(int(link.get("step", 0))).keeping(link)
            assert repr(wanted) in built, link


def test_bold_words_are_labels_on_the_screen(make):
    pages = ("precise", "precise&repeat=1", "spline", "thinning", "bias")
    known = set().union(*(labels(make("App", f"page={page}").explorer) for page in pages))
    bold = {" ".join(words.split()) for words in re.findall(r"(?s)\*\*(.+?)\*\*", GUIDE)}
    assert bold - known == set()


def test_every_notebook_is_listed():
    names = [*(path.name for path in course.lessons()), "tour.ipynb"]
    assert re.findall(r"\(\.\./\.\./notebooks/(.*?)\)", GUIDE) == names


def test_the_ten_minute_plan_ends_well_after_any_number_of_draws(make):
    link = re.search(r"## Ten minutes.*?`\?(.*?)`", GUIDE, re.DOTALL)[1]
    explorer = make("App", link).explorer.set(view="intervals", replications=500)
    first = explorer.settings["seed"]
    for seed in range(first, first + 11):
        few, many = (explorer.set(seed=seed, size=m).result.interval() for m in (100, 400))
        assert max(few[0], many[0]) < 5 < min(few[1], many[1])
        assert 0.4 < (many[1] - many[0]) / (few[1] - few[0]) < 0.7
