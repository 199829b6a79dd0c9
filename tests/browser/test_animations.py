"""The renderer and the player alone, on a page with no server or kernel."""

import json

import pytest

import iuwidgets as iu
from iuwidgets.charts.encoding import encode
from iuwidgets.widgets.frame.assets import static

# Time passes only when the test says so, which keeps it steady on a busy machine.
SETUP = """(charts) => {
  let waiting = null, now = 0;
  window.requestAnimationFrame = (tick) => { waiting = tick; };
  window.cancelAnimationFrame = () => { waiting = null; };
  window.pass = (seconds) => {
    for (let i = 0; i < 10 * seconds; i++) {
      const tick = waiting;
      waiting = null;
      tick?.(now += 100);
    }
    return [player.frame, views[0].canvas.toDataURL(), Boolean(waiting)];
  };
  const grid = element("div", "iu-charts", element("div", "iu-view", document.body));
  window.views = [];
  window.player = new Player(document.body, () => views.forEach((view) => view.draw()));
  for (const chart of charts) {
    views.push(new ChartView(grid, () => {}, player));
    views.at(-1).show(chart);
  }
  player.load(charts[0].captions, charts[0]);
}"""


@pytest.fixture
def car_park(browser):
    explorer = iu.widgets.UncertaintyExplorer(scenario="mm_infinity", view="system")
    charts = json.loads(json.dumps([encode(chart) for chart in explorer.charts]))
    explorer.close()
    page = browser.new_page()

    def show(motion):
        page.emulate_media(reduced_motion=motion)
        page.add_style_tag(content=static("chart.css"))
        page.add_script_tag(content=static("dom.js", "chart.js", "player.js"))
        page.evaluate(SETUP, charts)
        return page

    yield show
    page.close()


def test_cars_start_by_themselves_glide_and_come_to_rest(car_park):
    page = car_park("no-preference")
    frame, _, running = page.evaluate("pass(3)")
    assert running
    assert 0 < frame < 30
    page.evaluate("player.jump(20); player.step()")
    (_, moving, _), (frame, rested, running) = (page.evaluate(f"pass({t})") for t in (0.5, 3))
    assert (frame, running) == (21, False)
    assert moving != rested
    assert page.evaluate("player.jump(21); pass(0)")[1] == rested


def test_nothing_moves_for_someone_who_asks_for_reduced_motion(car_park):
    page = car_park("reduce")
    frame, _, running = page.evaluate("pass(1)")
    assert (frame, running) == (page.evaluate("player.last"), False)
    stepped = page.evaluate("player.jump(20); player.step(); pass(0.2)")[1]
    assert page.evaluate("pass(3)")[1] == stepped
    assert page.evaluate("player.jump(20); pass(0)")[1] != stepped
