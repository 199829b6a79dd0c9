"""The static site, against the live app."""

import functools
import http.server
import itertools
import json
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from driving import screen

from iuwidgets.commands.site.packing import packed
from iuwidgets.widgets import App
from iuwidgets.widgets.frame.assets import static
from iuwidgets.widgets.frame.panel import computing_once
from iuwidgets.widgets.stories import story_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """The page with the most rewording, and the animated one."""
    place = tmp_path_factory.mktemp("web") / "my course #1" / "week 2"
    script = Path(__file__).with_name("small_site.py")
    command = [script, "site", place, "--pages", "thinning,fit", "--jobs", "2"]
    run = subprocess.run([sys.executable, *command], capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    assert "100%" in run.stderr
    assert (place / "index.html").as_uri() in run.stdout
    return place


def address(place, page, query=""):
    return f"{(place / f'{page}.html').as_uri()}?{query}"


def message(tab):
    return "".join(tab.page.locator(".iu-navigation .iu-error:visible").all_inner_texts())


def link(tab):
    """What "Copy link" gives."""
    tab.page.evaluate("() => { navigator.clipboard.writeText = (url) => window.copied = `${url}` }")
    tab.page.locator(".iu-bar button").last.dispatch_event("click")
    return tab.page.evaluate("copied")


def agrees_with_the_app(tab):
    tab.settle()
    app = App(urlsplit(link(tab)).query)
    try:
        assert app._navigation.message == ""
        live, figures = screen(app.explorer.wait()), tab.figures()
        figures.pop("Your guess", None)
        assert figures.items() <= dict(live["figures"]).items()
        assert figures or not live["figures"]
        if not live["settings"].get("tried"):
            assert tab.page.locator(".iu-sentence").text_content() == live["sentence"]
            assert tab.page.locator(".iu-code").last.text_content() == live["code"]
        for slider in tab.page.locator(".iu-slider-control input").all():
            control = app.explorer.controls[slider.get_attribute("id").removeprefix("iu-control-")]
            assert slider.get_attribute("aria-valuetext") == control.readout_text()
    finally:
        app.close()


def move_everything(tab):
    """Each control, from where it is. Sliders go to alternate ends."""
    controls = tab.page.locator(".iu-controls :is(input, select, button)")
    for control, key in zip(controls.all(), itertools.cycle(("End", "Home")), strict=False):
        if control.is_visible():
            sliding = control.evaluate("(e) => e.type === 'range' || e.tagName === 'SELECT'")
            control.press(key if sliding else "Space")
            tab.settle()


def walk(tab, place, page):
    tab.page.emulate_media(reduced_motion="reduce")
    tab.open(address(place, page))
    for step in story_of(page).steps:
        if step.guess:
            assert not tab.settle().page.locator(".iu-sentence").is_visible()
            tab.button(step.guess.choices[0]).click()
            assert tab.settle().figures()["Your guess"] == step.guess.choices[0]
        if step.challenge:
            tab.button("Show one way").click()
            tab.page.locator(".iu-won").wait_for()
            agrees_with_the_app(tab)
        move_everything(tab.settle())
        agrees_with_the_app(tab)
        assert not re.search(r"(?i)\bdrag (?!the penalty)", tab.page.locator("main").inner_text())
        assert tab.page.locator(".iu-handle").count() == 0
        tab.button("Explore freely" if step.challenge else "Next").click()
    agrees_with_the_app(tab)


def test_a_story_from_a_file_has_the_numbers_of_the_app(site, tab):
    walk(tab, site, "fit")
    assert "Draw 100 more (only in the full explorer)" in tab.page.text_content(".iu-explainer")


def test_tries_leave_dots_and_a_link_brings_them_back(site, tab):
    fresh = tab.open(address(site, "fit", "step=2")).pixels()
    tab.slider("Pieces").press("ArrowRight")
    tab.settle().slider("Pieces").press("ArrowLeft")
    assert "tried=4,9" in link(tab.settle())
    assert tab.open(link(tab)).pixels() != fresh
    assert tab.open(link(tab).replace("tried=4,9", "tried=4")).pixels() == fresh


def test_an_animation_plays_and_its_script_downloads(site, tab):
    caption = tab.open(address(site, "thinning", "step=2")).page.locator(".iu-caption")
    assert "Keep or thin?" in caption.inner_text()
    with tab.changing():
        tab.button("Step").click()
    assert "Keep or thin?" not in caption.inner_text()
    with tab.page.expect_download() as saved:
        tab.button("Download").click()
    assert "iu.trace_thinning" in saved.value.path().read_text(encoding="utf-8")
    agrees_with_the_app(tab)


def test_a_link_that_was_not_built_says_so(site, tab):
    for query, words in {
        "days=37": "built without days=37",
        "constructor=<b>": "built without constructor=<b>",
        "step=9": "has 6 steps",
        "step=two": "whole numbers",
        "page=data": 'no page "data"',
    }.items():
        assert words in message(tab.open(address(site, "fit", query)))
        assert tab.page.inner_text(".iu-words h3") == story_of("fit").steps[0].title
    assert "iuwidgets app" in tab.page.inner_text("footer")


def test_a_link_to_the_app_opens_the_same_view(site, tab):
    for query in ("pieces=48.0&seed=3", "step=4&guess=0"):
        tab.page.goto(address(site, "index", f"page=fit&{query}"), wait_until="commit")
        tab.page.wait_for_url("**/fit.html?*")
        assert message(tab.settle()) == ""
        with computing_once():
            app = App(f"page=fit&{query}")
            assert urlsplit(link(tab)).query == app.link
            app.close()


def test_under_a_sub_path_a_page_loads_only_what_it_shows(site, tab):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site.parents[1])
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}/my%20course%20%231/week%202/"
        tab.open(root).button("Dark").click()
        assert tab.page.locator(".iu-card").count() == 2
        asked = []
        tab.page.on("request", lambda request: asked.append(request.url))
        tab.page.locator(".iu-card", has_text="piecewise").click()
        tab.page.wait_for_url("**/fit.html?theme=dark")
        tab.settle().slider("Pieces").press("End")
        tab.settle().page.wait_for_url("**pieces=48**")
        assert tab.page.locator(".iu-chart.iu-dark").count() == 1
        # The page, the styles, the script, and one file of scenes.
        assert [url.startswith(root) for url in asked] == [True] * 4
        tab.page.set_viewport_size({"width": 400, "height": 720})
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= 400
        server.shutdown()


def test_a_missing_file_is_reported_and_the_next_action_works(site, tab, tmp_path):
    copy = shutil.copytree(site, tmp_path / "copy")
    tab.open(address(copy, "fit"))
    (copy / "iuwidgets-files").rename(copy / "away")
    tab.slider("Days").press("End")
    assert "could not be loaded" in tab.settle().page.inner_text(".iu-picture .iu-error")
    assert ["ERR_FILE_NOT_FOUND" in fault for fault in tab.faults] == [True]
    tab.faults.clear()
    (copy / "away").rename(copy / "iuwidgets-files")
    tab.slider("Pieces").press("End")
    agrees_with_the_app(tab)


def test_scenes_come_out_of_their_file_as_they_went_in(tab, tmp_path):
    apps = [App(f"page={page}") for page in ("precise", "thinning")]
    scenes = [screen(app.explorer) for app in apps] * 3
    for app in apps:
        app.close()
    name, script = packed(scenes)
    (tmp_path / f"{name}.js").write_bytes(script)
    (tmp_path / "index.html").write_text("<!doctype html>")
    tab.page.goto(address(tmp_path, "index"))
    opened = f"""async (name) => {{
      {static("dom.js", "site-store.js")}
      const store = new Store(".");
      return JSON.stringify(await Promise.all([0, 1, 2, 3, 4, 5].map((i) => store.scene(name, i))));
    }}"""
    assert json.loads(tab.page.evaluate(opened, name)) == scenes
