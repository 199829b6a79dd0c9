"""The app under Voila."""

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import Tab, iuwidgets, until

from iuwidgets.course import TOPICS

pytestmark = pytest.mark.slow

SLIDERS = {
    "precise": "Observations",
    "fit": "Pieces",
    "spline": "Penalty",
    "poisson": "Days observed",
    "uncertainty": "Days observed",
    "bias": "Observations",
    "budget": "Replications",
    "match": "Days recorded",
    "servers": "Target",
}


@pytest.fixture(scope="module")
def app(browser):
    with iuwidgets("app") as server:
        yield server


def go(tab, page):
    tab.page.get_by_label("Topic").select_option(page)
    tab.page.wait_for_url(f"**/?page={page}*")
    return tab.settle()


def assert_accessible(tab):
    found = Axe().run(tab.page, context=".iu-app").response["violations"]
    serious = [
        (v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")
    ]
    assert serious == []


def assert_fits_the_window(tab):
    spill = """() => [...document.querySelectorAll(".iu-app *")]
      .filter((e) => e.offsetParent)
      .filter((e) => e.getBoundingClientRect().right > innerWidth + 1)
      .map((e) => e.className)"""
    assert tab.page.evaluate(spill) == []


def test_it_listens_on_loopback_only(app):
    listening = [c for c in app.process.net_connections() if c.status == psutil.CONN_LISTEN]
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}


def test_every_page_follows_its_controls(app, tab):
    tab.open(app.url)
    assert_accessible(tab)
    for page, slider in SLIDERS.items():
        go(tab, page).button("Explore freely").click()
        before = tab.settle().figures()
        with tab.changing():
            tab.slider(slider).press("End")
        assert tab.figures() != before, page
        assert tab.page.locator(".iu-explainer h3").count() >= 2, page


@pytest.mark.parametrize(("theme", "width"), [("light", 400), ("dark", 1280)])
def test_every_page_is_accessible_and_fits(app, tab, theme, width):
    tab.page.set_viewport_size({"width": width, "height": 720})
    tab.open(f"{app.url}?theme={theme}")
    assert_fits_the_window(tab)
    for page in TOPICS:
        for fold in go(tab, page).button("More settings").filter(visible=True).all():
            fold.click()
        tab.button("Show the code").click()
        assert len(tab.page.locator("canvas:visible").first.get_attribute("aria-label")) > 30
        assert_accessible(tab)
        assert_fits_the_window(tab)


def test_breakpoints_follow_the_pointer_and_the_keyboard(app, tab):
    tab.open(f"{app.url}?page=fit&breakpoints=6,12")
    handle = tab.slider("Breakpoint 2")
    first, second = (tab.slider(f"Breakpoint {i}").bounding_box() for i in (1, 2))
    with tab.changing():
        handle.hover()
        tab.page.mouse.down()
        tab.page.mouse.move(
            2 * second["x"] - first["x"] + second["width"] / 2, second["y"], steps=20
        )
        tab.page.mouse.up()
    tab.page.wait_for_url("**breakpoints=6,18&**")
    tab.settle()
    with tab.changing():
        handle.press("ArrowLeft")
    assert handle.get_attribute("aria-valuetext") == "17:45"
    with tab.changing():
        tab.page.locator("canvas:visible").first.dblclick(position={"x": 90, "y": 120})
    assert tab.figures()["Pieces"] == "4"
    with tab.changing():
        handle.press("Delete")
    assert tab.figures()["Pieces"] == "3"

    with tab.changing():
        tab.page.get_by_label("True rate (synthetic)").select_option(label="Draw your own")
    with tab.changing():
        tab.slider("True rate 5").press("ArrowUp")
    assert tab.slider("True rate 5").get_attribute("aria-valuetext").startswith("8.25 an hour")


def test_the_animation_plays_without_the_kernel(app, tab):
    sent = []
    tab.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    finished = tab.open(f"{app.url}?page=thinning").pixels()
    caption, before = tab.page.locator(".iu-caption"), len(sent)
    for count in (1, 2):
        with tab.changing():
            tab.button("Step").click()
        assert caption.inner_text().endswith("Keep or thin?")
        with tab.changing():
            tab.button("Step").click()
        assert f" of {count}:" in caption.inner_text()
    with tab.changing():
        tab.page.get_by_label("Speed").fill("0.3")
        tab.button("Play").click()
    tab.button("Pause").click()
    paused = caption.inner_text()
    tab.page.wait_for_timeout(300)
    assert caption.inner_text() == paused
    tab.button("Skip to the end").click()
    assert tab.pixels() == finished
    # The page may also ask if the kernel is still there. Nothing waits for that.
    assert [frame for frame in sent[before:] if "alive" not in str(frame)] == []
    with tab.changing():
        tab.page.get_by_label("Majoriser", exact=True).select_option(label="Piecewise linear")
    assert int(tab.figures()["Efficiency"][:-1]) > 75


@pytest.mark.parametrize("link", ["page=bias", "page=</script><img src=x>"])
def test_the_first_picture_needs_none_of_voilas_scripts_and_then_gives_way(app, tab, link):
    held = []
    tab.page.route("**/voila.js*", lambda route: held.append(route))
    tab.page.goto(f"{app.url}?{link}", wait_until="commit")
    tab.page.wait_for_function("performance.getEntriesByName('iu-first-view').length")
    assert tab.page.locator(".iu-first-view").bounding_box()["height"] > 500
    until(lambda: tab.page.wait_for_timeout(50) or held)
    held[0].continue_()
    tab.settle().page.locator(".iu-first-view").wait_for(state="detached")


def test_a_fast_drag_ends_on_its_last_value_and_a_link_shows_the_same(app, browser, tab):
    tab.open(f"{app.url}?page=bias&scenario=cubic2&size=37&seed=3")
    assert tab.slider("Observations").get_attribute("aria-valuetext") == "37"
    box = tab.slider("Design width").bounding_box()
    tab.slider("Design width").hover()
    tab.page.mouse.down()
    for x in (400, 0, 400):
        tab.page.mouse.move(x, box["y"] + 5, steps=25)
    tab.page.mouse.up()
    tab.button("Large type").click()
    tab.page.wait_for_url("**width=3.0**projector=1")
    assert tab.settle().figures()["Width"] == "3"

    student = Tab(browser).open(tab.page.url)
    assert student.figures() == tab.figures()
    assert student.button("Large type").get_attribute("aria-pressed") == "true"
    with student.changing():
        student.button("Draw new data").click()
    assert student.figures() != tab.figures()
    open_now = len(app.kernels())
    student.close()
    until(lambda: len(app.kernels()) < open_now)


def test_charts_and_code_download_from_the_page(app, tab):
    tab.open(f"{app.url}?page=uncertainty")
    for name, start in [("chart-2.pdf", b"%PDF"), ("script.py", b"import iuwidgets")]:
        tab.page.get_by_label("File to download").select_option(name)
        with tab.page.expect_download() as download:
            tab.button("Download").click()
        assert download.value.path().read_bytes().startswith(start)


def test_markup_in_a_link_stays_text(app, tab):
    tab.open(f"{app.url}?page=<img src=x>")
    assert "<img src=x>" in tab.page.locator(".iu-error:visible").inner_text()
    assert tab.page.locator(".iu-app img").count() == 0


def test_another_host_name_is_refused(app, tab):
    assert tab.context.request.get(app.url, headers={"Host": "elsewhere.test"}).status == 403


def test_a_page_whose_kernel_has_gone_says_so(app, browser):
    tab, before = Tab(browser), set(app.kernels())
    tab.page.clock.install()
    tab.open(f"{app.url}?page=poisson")
    [kernel] = set(app.kernels()) - before
    kernel.suspend()
    tab.slider("Days observed").press("End")
    tab.page.clock.fast_forward(11_000)
    warning = tab.page.get_by_text("The server is not answering")
    warning.wait_for()
    kernel.resume()
    warning.wait_for(state="hidden")
    tab.close()
