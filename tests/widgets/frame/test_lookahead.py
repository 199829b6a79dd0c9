import json
import threading

import numpy as np
import pytest
from browsing import until
from driving import screen

import iuwidgets as iu
from iuwidgets.course import TOPICS
from iuwidgets.widgets.frame import drafts
from iuwidgets.widgets.frame.controls import Slider
from iuwidgets.widgets.frame.explorer import Explorer
from iuwidgets.widgets.frame.scene import Scene
from iuwidgets.widgets.frame.script import Script
from iuwidgets.widgets.stories import story_of


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """So that what is made ahead does not depend on the machine's speed."""
    for name in ("_SHARPEN_SECONDS", "_BEGIN_SECONDS", "_DROP_SECONDS"):
        monkeypatch.setattr(drafts, name, 600)


class Browser:
    """Holds what it is sent, as static/ahead.js does."""

    def __init__(self, explorer, name, wait=True):
        self.explorer, self.held = explorer, {}
        explorer._view.send = self.take
        explorer._view._handle_custom_msg({"type": "expect", "name": name}, [])
        if wait:
            self.rest()

    def take(self, message):
        self.held = {at: scene for at, scene in self.held.items() if at in message["keep"]}
        if "scene" in message:
            self.held[message["at"]] = json.loads(message["scene"])

    def rest(self):
        until(lambda: not self.explorer._worker._running)


class Squares(Explorer):
    """A rough scene, then the sharp one, with a record of each that was computed."""

    def __init__(self, before=lambda x, progress: None):
        self.made, self.before = [], before
        sliders = {"x": Slider("x", 10, range(100)), "y": Slider("y", 0, range(5))}
        super().__init__(sliders, {}, [], {}, Script())
        self.wait()

    def _scenes(self, s, script, progress):
        self.before(s.x, progress)
        for rough in (True, False):
            self.made.append((s.x, rough))
            yield Scene(s.x**2 + s.y + rough / 2, [], f"{s.x**2 + s.y + rough / 2}", "")


def test_nothing_is_made_ahead_until_a_browser_asks():
    explorer = Squares().set(x=11).wait()
    until(lambda: not explorer._worker._running)
    assert {x for x, _ in explorer.made} == {10, 11}


def test_idle_work_makes_the_nearest_stops_first_and_then_stops():
    explorer = Squares()
    held = Browser(explorer, "x").held
    near = [11, 9, 12, 8, 13, 7]
    assert explorer.made[2:] == [(x, rough) for rough in (True, False) for x in near]
    assert {at: scene["sentence"] for at, scene in held.items()} == {x: f"{x**2}.0" for x in near}
    assert explorer.result == 100


def test_a_scene_made_ahead_is_not_made_again_and_the_cache_is_bounded():
    explorer = Squares()
    browser = Browser(explorer, "x")
    for x in range(11, 40):
        assert explorer.set(x=x).result == x**2
        browser.rest()
        assert sorted(browser.held) == [x - 3, x - 2, x - 1, x + 1, x + 2, x + 3]
        assert len(explorer._drafts._kept) == 7
    assert all(explorer.made.count((x, False)) == 1 for x in range(11, 43))


def test_another_control_outdates_all_that_was_sent():
    explorer = Squares()
    browser = Browser(explorer, "x")
    gate = threading.Event()
    explorer.before = lambda x, progress: gate.wait()
    explorer.set(y=1)
    assert browser.held == {}
    gate.set()
    browser.rest()
    assert browser.held[11]["sentence"] == "122.0"


def test_real_work_stops_idle_work():
    begun = threading.Event()

    def endless(x, progress):
        while x == 11:
            begun.set()
            progress(0, 1)

    explorer = Squares(endless)
    Browser(explorer, "x", wait=False)
    assert begun.wait(60)
    assert explorer.wait(60).set(x=50).wait(60).result == 2500


def test_idle_work_that_the_user_then_asks_for_goes_on():
    begun, asked = threading.Event(), threading.Event()

    def slow(x, progress):
        if x == 11:
            assert not begun.is_set()
            begun.set()
            asked.wait()
            progress(0, 1)

    explorer = Squares(slow)
    Browser(explorer, "x", wait=False)
    assert begun.wait(60)
    explorer.set(x=11)
    asked.set()
    assert explorer.result == 121


@pytest.mark.parametrize("error", [iu.InputError, ZeroDivisionError])
def test_a_neighbour_that_fails_shows_its_error_only_on_arrival(error):
    def failing(x, progress):
        if x == 11:
            raise error("No.")

    explorer = Squares(failing)
    Browser(explorer, "x")
    assert screen(explorer)["state"] == "settled"
    with pytest.raises(error):
        explorer.set(x=11).wait()


def test_a_users_model_is_never_run_ahead(make, study):
    calls = []

    def model(inputs, rng):
        calls.append(1)
        return float(np.sum(inputs["service"].sample(3, rng=rng)))

    explorer = make("UncertaintyExplorer", model, study[1], replications=20).wait()
    before = len(calls)
    assert Browser(explorer, "size").held == {}
    assert len(calls) == before


@pytest.mark.parametrize("page", [page for page in TOPICS if story_of(page).sliders])
def test_every_page_with_a_slider_looks_ahead(page):
    app = iu.widgets.App(f"page={page}")
    assert app.explorer._origin.empty
    app.close()


def sliders_of_every_page():
    for page in TOPICS:
        for name in set(story_of(page).sliders):
            yield page, name


@pytest.mark.parametrize(("page", "name"), sorted(sliders_of_every_page()))
def test_every_pages_sliders_lead_where_they_were_foreseen_to(page, name):
    app = iu.widgets.App(f"page={page}")
    explorer = app.explorer
    explorer._worker.submit = lambda job: None
    for step in range(len(story_of(page).steps) + 1):
        explorer._view.place = {"step": step}
        for value in list(explorer.controls[name].neighbours(1).values())[:1]:
            foreseen = explorer._foresee(explorer.settings, name, value)
            explorer.controls[name].value = value
            assert foreseen in (None, explorer.settings)
    app.close()


@pytest.mark.parametrize(
    ("link", "name"), [("page=fit&days=20", "days"), ("page=bias&view=test", "width")]
)
def test_a_scene_sent_ahead_is_the_one_that_the_move_gives(link, name):
    quick, plain = iu.widgets.App(link), iu.widgets.App(link)
    held = Browser(quick.explorer.wait(), name).held
    place, value = next(iter(plain.explorer.wait().controls[name].neighbours(1).items()))
    expected = screen(plain.explorer.set(**{name: value}))
    for scene in held[place], screen(quick.explorer.set(**{name: value})):
        assert all(scene[key] == expected[key] for key in ("settings", "figures", "code"))
    assert held[place]["charts"] == screen(quick.explorer)["charts"]
    quick.close()
    plain.close()
