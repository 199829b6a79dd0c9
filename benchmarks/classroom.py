"""A class of browser sessions against one `iuwidgets app` on loopback, all moving sliders at once.

The browsers share the machine with the server, so the latencies are pessimistic. `--against`
names a Python that has another release installed, to be measured in the same run.
"""

import argparse
import statistics
import sys
import time

import psutil
from _markdown import table
from explorers import MOVE, VIEWS, WATCH

# isort: split
from browsing import Server, Tab, chromium, until

import iuwidgets as iu

# isort: split
from driving import screen

MOVES = 8
THINKING_MS = 4000
# Pages that every release has.
TOPICS = "Fit, piecewise", "Fit, spline", "Thinning", "Poisson or not?", "Uncertainty", "Bias"
PAGES = [VIEWS[name] for name in (*TOPICS, "Budget")]


def expected_figures(link):
    """What a student with this link should see, worked out away from the server."""
    app = iu.widgets.App(link)
    figures = dict(screen(app.explorer)["figures"])
    app.close()
    return figures


def measure(python, students):
    with chromium() as browser, Server(python, "-m", "iuwidgets", "app") as app:
        # The lecturer has been there first, so nothing is left to compile.
        Tab(browser).open(f"{app.url}?page=uncertainty").close()
        until(lambda: not app.kernels())

        def cpu():
            own = [app.process, *app.process.children(recursive=True)]
            return sum(sum(each.cpu_times()[:2]) for each in own)

        tabs = [Tab(browser) for _ in range(students)]
        views = [PAGES[i % len(PAGES)] for i in range(students)]
        for tab in tabs:
            tab.context.set_default_timeout(300_000)
            tab.page.add_init_script(f"({WATCH})(250)")
        start, before = time.time(), cpu()
        for seed, (tab, (link, _)) in enumerate(zip(tabs, views, strict=True)):
            tab.page.evaluate("(url) => { location.href = url; }", f"{app.url}?{link}&seed={seed}")
        # A page that has no chart once the machine has gone quiet is not going to get one.
        until(lambda: psutil.cpu_percent(10) < 50, 600)
        opened = {i: tab for i, tab in enumerate(tabs) if tab.page.evaluate("window.liveAt")}
        seen, live = (
            max(tab.page.evaluate(name) for tab in opened.values()) / 1000 - start
            for name in ("seenAt", "liveAt")
        )
        kernels = app.kernels()

        opening = cpu()
        for i, tab in opened.items():
            begin = f"(handle, how) => {{ window.moving = ({MOVE})(handle, how); }}"
            tab.slider(views[i][1]).evaluate(begin, [[1] * MOVES, THINKING_MS])
        waits = sorted(
            first for tab in opened.values() for first, _ in tab.page.evaluate("window.moving")
        )
        moving = cpu() - opening
        memory = [kernel.memory_full_info() for kernel in kernels]

        for seed, tab in opened.items():
            link = tab.page.url.partition("?")[2]
            assert f"seed={seed}&" in f"{link}&", link
            assert python != sys.executable or tab.figures() == expected_figures(link), link
            assert python != sys.executable or not tab.faults, tab.faults
        start = time.perf_counter()
        for tab in tabs:
            tab.close()
        until(lambda: not app.kernels(), 300)
        ended = time.perf_counter() - start

    own = statistics.mean(each.uss for each in memory)
    return {
        "Pages that never opened": f"{students - len(opened)} of {students}",
        "All arrive at once, until the last has a chart": f"{seen:.0f} s",
        "Until the last has working controls": f"{live:.0f} s",
        "Server CPU to open a page": f"{(opening - before) / students:.1f} s",
        "Server CPU for a move": f"{1000 * moving / len(waits):.0f} ms",
        f"Move to first new pixels, each moving every {THINKING_MS / 1000:g} s": (
            f"median {statistics.median(waits):.0f} ms, 95% within "
            f"{waits[int(0.95 * len(waits))]:.0f} ms"
        ),
        "Largest kernel, resident": f"{max(each.rss for each in memory) / 1e6:.0f} MB",
        "Memory a student, not counting what is shared": f"{own / 1e6:.0f} MB",
        "All pages close, until the last kernel has ended": f"{ended:.0f} s",
    }


def main(students=30, against=None):
    pythons = {"this release": sys.executable, **({"the other": against} if against else {})}
    for name, python in pythons.items():
        rows = measure(python, students).items()
        table(f"A class of {students}: {name}", ("Measure", "Result"), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=30, choices=range(1, 101), metavar="N")
    parser.add_argument("--against", metavar="PYTHON")
    main(**vars(parser.parse_args()))
