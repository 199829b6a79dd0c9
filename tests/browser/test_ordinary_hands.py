"""What people do to a page without thinking: type, go back, and leave it until its kernel ends."""

import pytest
from browsing import Tab, iuwidgets, until

from iuwidgets.course import TOPICS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def app(browser):
    with iuwidgets("app") as server:
        yield server


def enter(tab, name, text, key="Enter"):
    field = tab.page.locator(f".iu-name-{name}").locator("input[type=text]")
    field.fill(text)
    field.press(key)
    return field


def test_a_typed_number_takes_effect_or_is_refused(app, tab):
    tab.open(f"{app.url}?page=precise&replications=20")
    for typed, key in [("10000", "Enter"), ("1234", "Tab")]:
        with tab.changing():
            enter(tab, "replications", typed, key)
        tab.page.wait_for_url(f"**replications={typed}&**")
    field = enter(tab, "replications", "20000")
    tab.page.get_by_text("between 10 and 10,000, not 20000").wait_for()
    assert field.input_value() == "1,234"

    tab.page.get_by_label("Topic").select_option("poisson")
    tab.page.wait_for_url("**page=poisson&**")
    field = enter(tab.settle(), "days", "500")
    tab.page.get_by_text("between 1 and 100, not 500").wait_for()
    assert field.input_value() == "30"
    tab.button("More settings").click()
    field = enter(tab, "seed", "2.5")
    tab.page.get_by_text("whole number").wait_for()
    assert field.input_value() == "1"


def test_on_a_phone_the_picture_goals_and_error_are_in_sight_of_the_control(app, tab):
    def in_sight(locator):
        box = locator.bounding_box()
        middle = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
        return locator.evaluate("(e, at) => e.contains(document.elementFromPoint(...at))", middle)

    tab.page.set_viewport_size({"width": 390, "height": 740})
    tab.open(f"{app.url}?page=servers&step={len(TOPICS['servers'].steps)}")
    chart = tab.page.locator(".iu-view .iu-plot").first
    chart.evaluate("(e) => e.scrollIntoView()")
    field = enter(tab, "roster", "9 9 x")
    error = tab.settle().page.locator(".iu-view .iu-error:visible")
    assert "'x'" in error.inner_text()
    for part in (chart, field, error, tab.page.locator(".iu-goals")):
        assert in_sight(part), part
    targets = tab.page.locator(
        ".iu-controls :is(button, select, input:not([type=checkbox])):visible"
    )
    assert min(target.bounding_box()["height"] for target in targets.all()) >= 40
    reach = "(e) => parseFloat(getComputedStyle(e, '::after').height)"
    assert tab.page.locator(".iu-handle").first.evaluate(reach) >= 39.9


def test_back_and_forward_walk_the_topics(app, tab):
    def shows(question):
        tab.page.get_by_role("heading", name=question).wait_for()
        return tab.settle()

    tab.open(app.url).page.locator(".iu-card", has_text="Precise but wrong").click()
    with shows("precise and still wrong").changing():
        tab.slider("Observations").press("Home")
    tab.page.wait_for_url("**size=5&**")
    tab.button("Next topic").click()
    shows("How many pieces").page.reload()
    shows("How many pieces").page.go_back()
    shows("precise and still wrong")
    until(lambda: tab.slider("Observations").get_attribute("aria-valuetext") == "5")
    tab.page.go_back()
    shows("How wrong is your simulation?").page.go_forward()
    shows("precise and still wrong").page.go_forward()
    shows("How many pieces")


def test_when_the_kernel_ends_the_picture_stays_and_a_reload_restores_it(app, browser):
    tab, others = Tab(browser), set(app.kernels())
    tab.open(f"{app.url}?page=data")
    rows = [f"2025-03-{day:02} {hour:02}:30" for day in range(3, 8) for hour in range(24)]
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    with tab.changing():
        tab.page.locator("input[name=arrivals]").set_input_files(file)
    tab.page.get_by_label("Topic").select_option("poisson")
    tab.page.wait_for_url("**page=poisson&**")
    with tab.settle().changing():
        tab.slider("Days observed").press("End")
    figures = tab.figures()

    [kernel] = set(app.kernels()) - others
    kernel.kill()
    assert "file must be opened again" in tab.page.locator(".iu-lost:visible").inner_text()
    tab.page.get_by_text("has stopped, so this is its last picture").wait_for()
    icons = """() => [...document.querySelectorAll(".iu-app, .iu-app *")]
      .map((e) => getComputedStyle(e, "::before"))
      .filter((mark) => mark.content.includes("\\uf127") && mark.display !== "none").length"""
    assert (tab.page.evaluate(icons), tab.figures()) == (0, figures)

    with tab.page.expect_navigation():
        tab.button("Reload").click()
    tab.page.locator(".iu-lost:visible").wait_for(state="detached")
    assert tab.settle().figures() == figures
    tab.page.get_by_label("Topic").select_option("data")
    tab.page.get_by_text("Open it again").wait_for()
    assert tab.figures() == {}
    tab.button("Sample (synthetic)").click()
    tab.page.wait_for_url("**/?page=data")
    tab.close()
