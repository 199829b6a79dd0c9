"""The lecturer's guide names things that exist. tests/browser/test_plans.py follows its plans."""

import re
from pathlib import Path

import pytest
from driving import labels

from iuwidgets import course
from iuwidgets.widgets.offline.grids import story_grids

GUIDE = (Path(__file__).parents[2] / "docs" / "guides" / "teaching.md").read_text("utf-8")


@pytest.mark.parametrize("link", sorted(set(re.findall(r"\?(page=[^`\s]+)", GUIDE))))
def test_a_link_opens_what_it_says(make, link):
    app = make("App", link)
    assert app._navigation.message == ""
    for name, value in (pair.split("=") for pair in link.split("&")):
        if name not in ("page", "projector", "step"):
            shown = app.explorer.settings[name]
            assert shown == (value if isinstance(shown, str) else float(value))


@pytest.mark.parametrize("link", sorted(set(re.findall(r"\?(page=[^`\s]+)`(?! \(app only)", GUIDE))))
def test_a_link_is_among_the_views_that_a_site_has(make, link):
    app = make("App", link)
    [narrator] = app._narrators.values()
    grids = story_grids(narrator._story).values()
    assert any(app.explorer._settings in grid.cells() for grid in grids)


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
