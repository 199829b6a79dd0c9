"""Every released setting, menu choice, step and link still works."""

import json
from urllib.parse import parse_qsl

import pytest
from released import pages

import iuwidgets as iu

RELEASED = json.loads(pages.RECORD.read_text())


@pytest.mark.parametrize("name", sorted(RELEASED["explorers"]))
def test_an_explorer_keeps_its_settings_and_choices(name):
    old, explorer = RELEASED["explorers"][name], getattr(iu.widgets, name)()
    new = pages.settings(explorer)
    explorer.close()
    assert {key: new["settings"][key] for key in old["settings"]} == old["settings"]
    for menu, choices in old["choices"].items():
        assert [choice for choice in choices if choice not in new["choices"][menu]] == [], menu


@pytest.mark.parametrize("page", RELEASED["pages"])
def test_a_link_opens_with_the_settings_that_it_carries(page):
    for link in RELEASED["pages"][page]["links"] or [f"page={page}"]:
        old, new = dict(parse_qsl(link)), dict(parse_qsl(pages.followed(link)))
        assert {key: new.get(key) for key in old} == old
