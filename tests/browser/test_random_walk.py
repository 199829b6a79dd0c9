"""A seeded walk over every page, at speed. After each burst of moves the screen, the kernel's
`result`, "Show the code" and a fresh visit to the link must agree.

IUWIDGETS_WALK="40 7" takes 40 bursts a page from seed 7.
"""

import inspect
import json
import os
import random
from collections.abc import Mapping

import pytest
from browsing import Tab, until, voila
from driving import described, run_script, screen

import iuwidgets as iu
from iuwidgets.course import TOPICS

pytestmark = pytest.mark.slow

BURSTS, SEED = map(int, os.environ.get("IUWIDGETS_WALK", "4 1").split())
PAGES = [name for name, page in TOPICS.items() if page.has_story]
RELOADED = random.Random(SEED).sample(PAGES, min(BURSTS // 2, len(PAGES)))
# These take many seconds to settle, and hold no state that the others do not.
SLOW = {"call_centre", "bootstrap", "mean_variance", "pile", "Repeat the study 100 times"}


def fingerprint(result):
    return repr(list(result.values()) if isinstance(result, Mapping) else result)


# The app, with a box that reports what its kernel holds whenever something is typed in it.
NOTEBOOK = f"""
import json
from collections.abc import Mapping
import ipywidgets as w
import iuwidgets as iu
{inspect.getsource(fingerprint)}
def report(change):
    try:
        result = fingerprint(app.explorer.result)
    except iu.InputError as error:
        result = str(error)
    held.value = json.dumps([change.new, app.link, result])
app, ask, held = iu.widgets.App(), w.Text().add_class("ask"), w.Textarea().add_class("held")
ask.observe(report, "value")
w.VBox([app, ask, held])
"""
CONTROLS = """() => Object.fromEntries([...document.querySelectorAll(".iu-control")]
  .filter((box) => box.offsetParent && !box.querySelector("button")).map((box) => {
    const [range, field, tick, menu] = ["[type=range]", "[type=text]", "[type=checkbox]", "select"]
      .map((query) => box.querySelector(query));
    const ticked = tick?.checked ? "True" : "False";
    const reads = field?.value ?? menu?.selectedOptions[0].text ?? ticked;
    const handle = range && [range.valueAsNumber, Number(range.max)];
    return [box.className.match(/iu-name-(\\S+)/)[1], [reads, handle]];
  }))"""


@pytest.fixture(scope="module")
def app(browser):
    """One tab for all the pages, since each new kernel takes seconds."""
    with voila(NOTEBOOK) as server:
        tab = Tab(browser, height=1100)
        yield tab.open(f"{server.url}?page={PAGES[0]}")
        tab.close()


class Walker:
    """Each move takes whatever is on the page at that moment, and waits for nothing."""

    def __init__(self, tab, seed):
        self.tab, self.page, self.rng, self.trail = tab, tab.page, random.Random(seed), []

    def burst(self):
        moves = [self.drag, self.step, self.type, self.choose, self.tick, self.press, self.turn]
        for move in self.rng.choices([*moves, self.drag_handle], k=self.rng.randint(1, 4)):
            self.trail.append(move.__name__)
            move()

    def pick(self, query):
        """An element that can be used. It may have gone by the time that it is."""
        found = self.page.locator(f".iu-view {query}:visible:not(:disabled)").element_handles()
        return self.rng.choice(found) if found else None

    def pull(self, box, start, across, down):
        x, y = box["x"] + start * box["width"], box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + across, y + down, steps=5)
        self.page.mouse.up()

    def drag(self):
        if (slider := self.pick(".iu-control [type=range]")) and (box := slider.bounding_box()):
            here = slider.evaluate("(e) => 0.05 + 0.9 * e.value / e.max")
            self.pull(box, here, self.rng.uniform(-0.25, 0.15) * box["width"], 0)

    def drag_handle(self):
        if (handle := self.pick(".iu-handle")) and (box := handle.bounding_box()):
            self.pull(box, 0.5, self.rng.uniform(-20, 20), self.rng.uniform(-20, 20))

    def step(self):
        if slider := self.pick(".iu-control [type=range]"):
            slider.focus()
            for key in self.rng.choices(["ArrowLeft", "ArrowRight"], k=4):
                self.page.keyboard.press(key)

    def type(self):
        """Usually a number between the stops, and sometimes one that is refused."""
        if field := self.pick(".iu-control [type=text]"):
            now = field.input_value()
            near = str(int(now) + 3) if now.isdecimal() else f"{now}1"
            field.evaluate("(e) => { e.focus(); e.select(); }")
            self.page.keyboard.insert_text(self.rng.choice([near, near, near, "9 9 x"]))
            self.page.keyboard.press(self.rng.choice(["Enter", "Tab"]))

    def choose(self):
        if menu := self.pick(".iu-control select"):
            values = menu.evaluate("(e) => [...e.options].map((option) => option.value)")
            choose = "(e, value) => { e.value = value; e.dispatchEvent(new Event('change')); }"
            menu.evaluate(choose, self.rng.choice([each for each in values if each not in SLOW]))

    def tick(self):
        self.click(":is(.iu-group:not(.iu-more) [type=checkbox], .iu-fold)")

    def press(self):
        self.click(".iu-button-control button")

    def turn(self):
        self.click(":is(.iu-turn > button, .iu-choices button, .iu-challenge button)")

    def click(self, query):
        if (target := self.pick(query)) and target.text_content() not in SLOW:
            target.evaluate("(e) => e.click()")

    def held(self):
        """The kernel's link and result."""
        token, box = str(self.rng.random()), self.page.locator(".held textarea")
        self.page.locator(".ask input").fill(token)
        until(lambda: token in box.input_value())
        self.page.evaluate("document.querySelector('.iu-view').scrollIntoView()")
        return json.loads(box.input_value())[1:]

    def check(self):
        self.tab.settle()
        link, result = self.held()
        self.tab.settle()
        self.trail.append(link)
        self.page.wait_for_url(lambda url: url.partition("?")[2].replace("%2C", ",") == link)
        fresh = iu.widgets.App(link)
        try:
            assert fresh.link == link
            self.compare(fresh.explorer, result)
        except AssertionError as error:
            raise AssertionError(f"{error}\nafter {self.trail}") from error
        finally:
            fresh.close()
        return link, result

    def compare(self, explorer, result):
        scene, controls = screen(explorer), described(explorer._view)
        for name, (reads, handle) in self.page.evaluate(CONTROLS).items():
            stops, value = [text for text, _ in controls[name]["stops"]], controls[name]["value"]
            assert reads == controls[name]["reads"], name
            assert handle in (None, stops and [stops.index(value), len(stops) - 1]), name
        assert self.page.locator(".iu-view").get_attribute("data-state") == scene["state"]
        if scene["state"] == "failed":
            assert self.page.locator(".iu-view .iu-error:visible").inner_text() == result
            assert scene["message"] == result
            assert self.page.locator(".iu-met").count() == 0
            return
        figures = {name: text for name, text in self.tab.figures().items() if name != "Your guess"}
        assert figures.items() <= dict(scene["figures"]).items()
        assert self.page.locator(".iu-sentence").text_content() == scene["sentence"]
        drawn = [
            each.get_attribute("aria-label") for each in self.page.locator("canvas:visible").all()
        ]
        assert drawn == [f"{x['title']}. {x['description']}" for x in scene["charts"]][: len(drawn)]
        code = self.page.locator(".iu-code").last.text_content()
        assert code == explorer.code
        assert fingerprint(run_script(code)["result"]) == result == fingerprint(explorer.result)


@pytest.mark.parametrize("page", PAGES)
def test_screen_result_code_and_link_agree_wherever_a_walk_leads(app, page):
    walker = Walker(app, f"{page} {SEED}")
    app.page.get_by_label("Topic", exact=True).select_option(page)
    app.page.get_by_role("heading", name=TOPICS[page].question).wait_for()
    app.settle()
    for burst in range(BURSTS):
        if burst == BURSTS // 2:
            app.button("Explore freely").or_(app.button("Start the story")).click()
        walker.burst()
        state = walker.check()
    if page in RELOADED:
        app.page.reload()
        assert walker.check() == state
    # Started without the app's launcher, Voila refuses a closing page's request to end its kernel.
    assert [fault for fault in app.faults if "/api/shutdown/" not in fault] == []
