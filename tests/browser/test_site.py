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
from urllib.parse import urlsplit

import pytest
from driving import described, screen
from telling import copied_link, is_won, walk_to_a_win

from iuwidgets.course import TOPICS
from iuwidgets.widgets import App
from iuwidgets.widgets.frame.assets import static
from iuwidgets.widgets.frame.panel import computing_once
from iuwidgets.widgets.offline.packing import packed

pytestmark = pytest.mark.slow

# Two built-in pages are copied into a course with fewer stops, so that they are quick to build.
FEWER = {
    r"pieces: \[0, 1, .*": "pieces: [9, 48]",
    r"pieces: 0 to 48": "pieces: [9, 48]",
    r"pieces: \[0, 2, [\d, ]*\]": "pieces: [12]",
    r"pieces: \[2, 4, [\d, ]*\]": "pieces: [24]",
    r"days: \[[\d, ]*\]": "days: [100]",
    r"shape: \[.*\]": "shape: [night]",
    r"seed: \[(\d), .*\]": r"seed: [\1, 4]",
    r"(?s)views:.*?---": "---",
    "draws: 100": "draws: 10",
}


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """The page that has handles in the app, and the animated one."""
    place, course = tmp_path_factory.mktemp("web"), tmp_path_factory.mktemp("course")
    place = place / "my course #1" / "week 2"
    for name in ("fit", "thinning"):
        text = TOPICS[name].path.read_text("utf-8")
        for old, new in FEWER.items():
            text = re.sub(old, new, text)
        (course / f"{name}.md").write_text(text, "utf-8")
    flags = ["--course", course, "--pages", "thinning,fit", "--jobs", "2", "--seeds", "14"]
    command = [sys.executable, "-m", "iuwidgets", "site", place, *flags]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    assert "100%" in run.stderr
    assert (place / "index.html").as_uri() in run.stdout
    return place


def address(place, page, query=""):
    return f"{(place / f'{page}.html').as_uri()}?{query}"


def message(tab):
    return "".join(tab.page.locator(".iu-navigation .iu-error:visible").all_inner_texts())


def agrees_with_the_app(tab):
    tab.settle()
    app = App(urlsplit(copied_link(tab)).query)
    try:
        assert app._navigation.message == ""
        live, figures = screen(app.explorer.wait()), tab.figures()
        figures.pop("Your guess", None)
        assert figures.items() <= dict(live["figures"]).items()
        assert figures or not live["figures"]
        if not live["settings"].get("tried"):
            assert tab.page.locator(".iu-sentence").text_content() == live["sentence"]
            assert tab.page.locator(".iu-code").last.text_content() == live["code"]
        for name, control in described(app.explorer._view).items():
            for readout in tab.page.locator(f".iu-name-{name.split()[0]} .iu-readout").all():
                assert readout.input_value() == control["reads"]
    finally:
        app.close()


def move_everything(tab):
    """Each control, from where it is. Sliders go to alternate ends."""
    controls = tab.page.locator(".iu-control:enabled :is(input:not([type=text]), select, button)")
    for control, key in zip(controls.all(), itertools.cycle(("End", "Home")), strict=False):
        if control.is_visible():
            sliding = control.evaluate("(e) => e.type === 'range' || e.tagName === 'SELECT'")
            control.press(key if sliding else "Space")
            tab.settle()


def test_a_story_from_a_file_has_the_numbers_of_the_app(site, tab):
    def at_each(tab):
        agrees_with_the_app(tab)
        move_everything(tab)
        agrees_with_the_app(tab)
        assert not re.search(r"(?i)\bdrag\b", tab.page.locator("main").inner_text())
        assert tab.page.locator(".iu-handle").count() == 0

    walk_to_a_win(tab.open(address(site, "fit")), TOPICS["fit"], at_each)
    tab.button("Show one way").click()
    assert is_won(tab)
    tab.button("Explore freely").click()
    agrees_with_the_app(tab)


def test_each_student_has_a_seed(site, tab):
    first = tab.open(address(site, "fit", "seed=13&fbclid=abc")).figures()
    assert message(tab) == ""
    agrees_with_the_app(tab)
    tab.page.get_by_label("Random seed").select_option("14")
    assert tab.settle().figures() != first
    agrees_with_the_app(tab)


def test_tries_leave_dots_and_a_link_brings_them_back(site, tab):
    fresh = tab.open(address(site, "fit", "step=2")).pixels()
    tab.slider("Pieces").press("ArrowRight")
    tab.settle().slider("Pieces").press("ArrowLeft")
    assert "tried=4,9" in copied_link(tab.settle())
    assert tab.open(copied_link(tab)).pixels() != fresh
    assert tab.open(copied_link(tab).replace("tried=4,9", "tried=4")).pixels() == fresh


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
        "constructor=<b>": "does not have: constructor",
        "step=9": "has 6 steps",
        "step=two": "whole numbers",
        "page=data": 'no page "data"',
    }.items():
        assert words in message(tab.open(address(site, "fit", query)))
        assert tab.page.inner_text(".iu-words h3") == TOPICS["fit"].steps[0].title
    assert "iuwidgets app" in tab.page.inner_text("footer")


def test_a_link_to_the_app_opens_the_same_view(site, tab):
    for query in ("pieces=48.0&seed=4", "step=2&guess=0"):
        tab.page.goto(address(site, "index", f"page=fit&{query}"), wait_until="commit")
        tab.page.wait_for_url("**/fit.html?*")
        assert message(tab.settle()) == ""
        with computing_once():
            app = App(f"page=fit&{query}")
            assert urlsplit(copied_link(tab)).query == app.link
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


def test_scenes_come_out_of_their_file_as_they_went_in(tab):
    apps = [App(f"page={page}") for page in ("precise", "thinning")]
    scenes = [screen(app.explorer) for app in apps] * 3
    for app in apps:
        app.close()
    name, text = packed(scenes)
    opened = f"""async (name) => {{
      {static("dom.js", "site-store.js")}
      const store = new Store(".", {{ [name]: "{text}" }});
      return JSON.stringify(await Promise.all([0, 1, 2, 3, 4, 5].map((i) => store.scene(name, i))));
    }}"""
    assert json.loads(tab.page.evaluate(opened, name)) == scenes
