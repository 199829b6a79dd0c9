"""The lecturer's guide names things that exist. tests/browser/test_plans.py follows its plans."""

import re
from pathlib import Path

import pytest

from iuwidgets import course

GUIDE = (Path(__file__).parents[2] / "docs" / "guides" / "teaching.md").read_text("utf-8")


@pytest.mark.parametrize("link", sorted(set(re.findall(r"\?(page=[^`\s]+)", GUIDE))))
def test_a_link_opens_what_it_says(make, link):
    app = make("App", link)
    assert app._navigation.message == ""
    for name, value in (pair.split("=") for pair in link.split("&")):
        if name not in ("page", "projector", "step"):
            shown = app.explorer.settings[name]
            assert shown == (value if isinstance(shown, str) else float(value))


def test_every_notebook_is_listed():
    names = [*(path.name for path in course.lessons()), "tour.ipynb"]
    assert re.findall(r"\(\.\./\.\./notebooks/(.*?)\)", GUIDE) == names
