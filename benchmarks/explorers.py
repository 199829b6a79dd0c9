"""Time the explorers under Voila in Chromium, beside a bare label and an empty page."""

import json
import statistics
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from _markdown import run_parts, scaled, table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browsing import Server, Tab, chromium, iuwidgets, until

LABEL = """
import ipywidgets as w
slider, label = w.IntSlider(50, description="Bare"), w.Label("50")
slider.observe(lambda change: setattr(label, "value", str(change.new)), "value")
w.VBox([slider, label.add_class("bare")])
"""
# The slider to move on each page.
VIEWS = {
    "Fit, piecewise": ("page=fit", "Days observed"),
    "Fit, spline": ("page=spline", "Days observed"),
    "Thinning": ("page=thinning&majoriser=step", "Pieces of the majoriser"),
    "Poisson or not?": ("page=poisson", "Days observed"),
    "Uncertainty": ("page=uncertainty", "Days observed"),
    "Bias": ("page=bias", "Observations"),
    "Budget": ("page=budget", "Observations"),
    "Uncertainty, call centre": ("page=uncertainty&scenario=call_centre", "Days observed"),
    "Bias, call centre": ("page=bias&scenario=call_centre", "Days observed"),
}
# From a key press to the frame after the label or a chart is redrawn, and then until it settles.
MOVE = """async (handle, [keys, pause]) => {
  const target = document.querySelector(".bare, .iu-view canvas");
  const view = target.closest(".iu-view");
  const seen = () => (view ? target.toDataURL() : target.textContent);
  const changed = (node, options) => new Promise((done) => {
    const watcher = new MutationObserver(() => { watcher.disconnect(); done(); });
    watcher.observe(node, options);
  });
  const times = [];
  for (const key of keys) {
    const before = seen(), redrawn = changed(target, { attributes: true, childList: true });
    // Reading the canvas above takes time, which must not be counted.
    await new Promise((done) => setTimeout(done, pause && 30 + 17 * Math.random()));
    const start = performance.now();
    handle.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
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
    if (seen() === before) throw new Error("The picture did not change.");
    await new Promise((done) => setTimeout(done, pause * (0.5 + Math.random())));
  }
  return times;
}"""


@contextmanager
def bare_voila(code):
    """Voila with the app's own template and extensions, on a notebook of one cell."""
    from iuwidgets.commands.launch import voila_options

    cell = {
        "cell_type": "code",
        "id": "a",
        "metadata": {},
        "source": code,
        "outputs": [],
        "execution_count": None,
    }
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    options = {key: value for key, value in voila_options().items() if not callable(value)}
    with tempfile.TemporaryDirectory() as folder:
        notebook = {"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
        Path(folder, "bare.ipynb").write_text(json.dumps(notebook))
        Path(folder, "voila.json").write_text(json.dumps({"VoilaConfiguration": options}))
        with Server(
            sys.executable, "-m", "voila", "bare.ipynb", "--Voila.ip=127.0.0.1", cwd=folder
        ) as server:
            yield server


def moves(tab, slider, count):
    """Milliseconds to first new pixels, and to a settled picture. No value is visited twice."""
    keys = ["ArrowRight"] * count
    return zip(*slider.evaluate(MOVE, [keys, 200]), strict=True)


def latency(effort):
    with chromium() as browser:
        with bare_voila(LABEL) as server:
            tab = Tab(browser)
            tab.page.goto(server.url)
            tab.page.locator(".bare").wait_for()
            bare = statistics.median(next(moves(tab, tab.page.locator(".noUi-handle"), 40)))
            tab.close()

        def rows(app):
            yield "A bare label", f"{bare:.0f} ms", "1×", "", ""
            for name, (link, slider) in VIEWS.items():
                tab = Tab(browser).open(f"{app.url}?{link}")
                tab.page.wait_for_timeout(1500)
                first, settled = moves(tab, tab.slider(slider), min(scaled(11, effort), 11))
                middle = statistics.median(first)
                yield (
                    name,
                    f"{middle:.0f} ms",
                    f"{middle / bare:.1f}×",
                    f"{first[0]:.0f} ms",
                    f"{statistics.median(settled) / 1000:.2f} s",
                )
                assert not tab.faults, tab.faults
                tab.close()

        with iuwidgets("app") as app:
            header = "View", "Median", "Against the label (target 4×)", "The first move", "Settled"
            table("From a control to first new pixels", header, rows(app))


def loading(effort):
    def seconds(browser, url, selector):
        tab, start = Tab(browser), time.perf_counter()
        tab.page.goto(url, wait_until="commit")
        tab.page.wait_for_function(
            f"document.querySelector({selector!r})?.offsetParent", polling=10
        )
        took = time.perf_counter() - start
        tab.close()
        time.sleep(1.5)
        return took

    with chromium() as browser, bare_voila("print('ready')") as empty, iuwidgets("app") as app:
        pages = {
            "An empty Voila page": (empty.url, ".jp-RenderedText"),
            "The app's front page": (app.url, ".iu-card"),
            "A link to the fit, with its chart": (f"{app.url}?page=fit", ".iu-view canvas"),
            "A link to the call centre's bias, first estimate": (
                f"{app.url}?page=bias&scenario=call_centre",
                ".iu-view canvas",
            ),
        }
        rounds = [
            [seconds(browser, *page) for page in pages.values()] for _ in range(scaled(5, effort))
        ]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    rows = [
        (name, f"{took:.2f} s", f"{took / medians[0]:.2f}×")
        for name, took in zip(pages, medians, strict=True)
    ]
    table(
        "Loading, with a new kernel and an empty cache",
        ("Page", "Median", "Against empty (target 2×)"),
        rows,
    )


def memory(effort):
    def rows(browser, app):
        for name in ("Fit, spline", "Uncertainty", "Bias"):
            link, slider = VIEWS[name]
            tab = Tab(browser).open(f"{app.url}?{link}")
            [kernel], sizes = app.kernels(), []
            there_and_back = ["ArrowRight"] * 10 + ["ArrowLeft"] * 10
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
