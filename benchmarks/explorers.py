"""Time the explorers under Voila in Chromium, beside a bare slider and its label."""

import statistics
import sys
import time
from pathlib import Path

import numpy as np
from _markdown import run_parts, scaled, table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browsing import Tab, chromium, iuwidgets, until, voila

LABEL = """
import ipywidgets as w
slider, label = w.IntSlider(50, description="Bare"), w.Label("50")
slider.observe(lambda change: setattr(label, "value", str(change.new)), "value")
w.VBox([slider, label.add_class("bare")])
"""
# The slider to move on each page.
VIEWS = {
    "Precise but wrong": ("page=precise&replications=20", "Replications"),
    "Fit, piecewise": ("page=fit", "Days observed"),
    "Fit, spline": ("page=spline", "Days observed"),
    "Thinning": ("page=thinning&majoriser=step", "Pieces of the majoriser"),
    "Poisson or not?": ("page=poisson", "Days observed"),
    "Uncertainty": ("page=uncertainty", "Days observed"),
    "Bias": ("page=bias", "Observations"),
    "Budget": ("page=budget", "Observations"),
    "Does the model match?": ("page=match&days=10", "Days recorded"),
    "How many servers?": ("page=servers&size=3", "Days observed"),
    "Uncertainty, call centre": ("page=uncertainty&scenario=call_centre", "Days observed"),
    "Bias, call centre": ("page=bias&scenario=call_centre", "Days observed"),
}
# How many stops each move goes. A 0 draws new data, so that no jump finds its work remembered.
JUMPS = [5, 0, -5, 0] * 3
# Notes when a page first shows something, whether that is the app's still or a live widget.
WATCH = """function look(every) {
  const shown = (query) => [...document.querySelectorAll(query)].some((each) => each.offsetParent);
  const live = shown(".bare, .iu-card, .iu-view canvas");
  if (live || performance.getEntriesByName("iu-first-view").length) window.seenAt ??= Date.now();
  if (live) window.liveAt = Date.now();
  else setTimeout(look, every, every);
}"""
# From a move to the frame after the label or a chart is redrawn, and then until it settles.
MOVE = """async (handle, [moves, pause]) => {
  const target = document.querySelector(".bare, .iu-view canvas");
  const view = target.closest(".iu-view");
  const seen = () => (view ? target.toDataURL() : target.textContent);
  const changed = (node, options) => new Promise((done) => {
    const watcher = new MutationObserver(() => { watcher.disconnect(); done(); });
    watcher.observe(node, options);
  });
  const times = [];
  for (const stops of moves) {
    const before = seen(), redrawn = changed(target, { attributes: true, childList: true });
    // Reading the canvas above takes time, which must not be counted.
    await new Promise((done) => setTimeout(done, pause && 30 + 17 * Math.random()));
    const start = performance.now();
    if (!view) {
      handle.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
    } else if (stops) {
      handle.stepUp(stops);
      handle.dispatchEvent(new Event("input", { bubbles: true }));
    } else view.querySelector("[class*=iu-name-Draw][class*=-new-] button").click();
    await redrawn;
    await new Promise(requestAnimationFrame);
    const first = performance.now() - start;
    while (view && view.dataset.state !== "settled") {
      if (view.dataset.state === "failed") {
        throw new Error(view.querySelector(".iu-error").textContent);
      }
      await changed(view, { attributes: true });
    }
    times.push([first, performance.now() - start]);
    if (stops && seen() === before) throw new Error("The picture did not change.");
    await new Promise((done) => setTimeout(done, pause * (0.5 + Math.random())));
  }
  return times;
}"""


def moves(browser, url, slider, stops):
    """Milliseconds to first new pixels, and to a settled picture, at about two moves a second."""
    tab = Tab(browser)
    tab.page.goto(url)
    handle = tab.slider(slider) if slider else tab.page.locator(".noUi-handle")
    handle.focus()
    if slider:
        tab.settle()
    tab.page.wait_for_timeout(2500)
    times = handle.evaluate(MOVE, [stops, 400])
    assert not tab.faults, tab.faults
    tab.close()
    return times


def latency(effort):
    steps = [1] * min(scaled(9, effort), 9)

    def median(times, which=0):
        return statistics.median(each[which] for each in times)

    def rows(browser, app, bare):
        def beside(times):
            return f"{median(times):.0f} ms, {median(times) / bare:.1f}×"

        yield "A bare label", f"{bare:.0f} ms", "", ""
        for name, (link, slider) in VIEWS.items():
            times = moves(browser, f"{app.url}?{link}", slider, [*JUMPS, *steps])
            near, far = times[len(JUMPS) :], times[: len(JUMPS) : 2]
            yield name, beside(near), beside(far), f"{median(far, 1) / 1000:.2f} s"

    with chromium() as browser:
        with voila(LABEL) as server:
            bare = median(moves(browser, server.url, None, [1] * 40))
        with iuwidgets("app") as app:
            header = "View", "A step (target 3×)", "A jump (target 5×)", "The jump has settled"
            table("From a control to first new pixels", header, rows(browser, app, bare))


def loading(effort):
    def seconds(browser, url):
        tab = Tab(browser)
        tab.page.add_init_script(f"({WATCH})(20)")
        start = time.time()
        tab.page.goto(url, wait_until="commit")
        tab.page.wait_for_function("window.liveAt", polling=200)
        took = [at / 1000 - start for at in tab.page.evaluate("[seenAt, liveAt]")]
        tab.close()
        time.sleep(1.5)
        return took

    with chromium() as browser, voila(LABEL) as bare, iuwidgets("app") as app:
        pages = {"A bare slider": bare.url, "The front page": app.url}
        pages |= {name: f"{app.url}?{link}" for name, (link, _) in VIEWS.items()}
        rounds = [
            [seconds(browser, url) for url in pages.values()] for _ in range(scaled(3, effort))
        ]
    medians = np.median(rounds, axis=0)
    rows = [
        (name, *(f"{took:.1f} s, {took / medians[0, 0]:.2f}×" for took in times))
        for name, times in zip(pages, medians, strict=True)
    ]
    header = "Page", "First picture (target 1×)", "Controls work"
    table("Loading, with a new kernel and an empty browser cache", header, rows)


def memory(effort):
    def rows(browser, app):
        for name in ("Fit, spline", "Uncertainty", "Bias"):
            link, slider = VIEWS[name]
            tab = Tab(browser).open(f"{app.url}?{link}")
            [kernel], sizes = app.kernels(), []
            there_and_back = [1] * 10 + [-1] * 10
            for laps in (5, scaled(50, effort)):
                tab.slider(slider).evaluate(MOVE, [there_and_back * laps, 0])
                sizes.append(kernel.memory_info().rss / 1e6)
            yield name, f"{sizes[0]:.0f} MB", f"{sizes[1]:.0f} MB", f"{sizes[1] / sizes[0]:.2f}×"
            tab.close()
            until(lambda: not app.kernels())

    with chromium() as browser, iuwidgets("app") as app:
        header = "View", "After 100 moves", f"After {20 * scaled(50, effort):,} more", "Ratio"
        table("The kernel's resident memory", header, rows(browser, app))


def main(arguments=()):
    run_parts(__doc__, {part.__name__: part for part in (latency, loading, memory)}, arguments)


if __name__ == "__main__":
    main(None)
