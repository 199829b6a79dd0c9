"""Start servers on loopback and drive their pages in Chromium. The benchmarks use this too."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

PATIENCE = float(os.environ.get("IUWIDGETS_TEST_SECONDS", 90))
_FORKING = "iuwidgets.commands.kernel_parent"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    # Playwright's own blocking would also swallow the request with which a page ends its kernel.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_SETTLED = """() => {
  const shown = (query) => [...document.querySelectorAll(query)].filter((e) => e.offsetParent);
  const done = (view) => ["settled", "failed"].includes(view.dataset.state);
  const views = shown(".iu-view");
  if (shown(".iu-first-view, .iu-leaving, .iu-desk progress").length) return false;
  return shown(".iu-front").length || (views.length && views.every(done));
}"""
_PIXELS = """() => [...document.querySelectorAll(".iu-view canvas")].filter((e) => e.offsetParent)
  .map((canvas) => canvas.toDataURL()).join()"""
_WORDS = """() => [...document.querySelectorAll(".iu-figures, .iu-sentence")]
  .filter((e) => e.offsetParent).map((e) => e.textContent).join()"""


def find_browser():
    return os.environ.get("IUWIDGETS_BROWSER") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=_FLAGS)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def offline_lab(folder):
    """A Jupyter config folder. JupyterLab would look for news and updates on the network."""
    offline = {
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    }
    for name in ("lab", "server"):
        (folder / f"jupyter_{name}_config.json").write_text(json.dumps({"LabApp": offline}))
    return {"JUPYTER_CONFIG_DIR": str(folder)}


class Server:
    """A command that serves pages. It is given `--port`, and `flags`."""

    def __init__(self, *command, cwd=None, env=None, flags=("--no-browser",)):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self._home = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._home.name, "log")
        own = {
            f"JUPYTER_{name}_DIR": f"{self._home.name}/{name}"
            for name in ("CONFIG", "RUNTIME", "DATA")
        }
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [*map(str, command), f"--port={self.port}", *flags],
                cwd=cwd or self._home.name,
                env={**os.environ, **own, "JUPYTER_TOKEN": "test", **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __enter__(self):
        try:
            until(lambda: self.process.poll() is not None or self._listening(), 180)
            assert self.process.poll() is None, self.log()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            started = [*self.process.children(recursive=True), self.process]
            self.process.terminate()
            for survivor in psutil.wait_procs(started, 15)[1]:
                survivor.kill()
        self._home.cleanup()

    def log(self):
        return self._log.read_text(errors="replace")

    def kernels(self):
        found = []
        for child in self.process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                forked = all(_FORKING in each.cmdline() for each in (child, child.parent()))
                if forked or "ipykernel_launcher" in child.cmdline():
                    found.append(child)
        return found

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def iuwidgets(*arguments, **options):
    return Server(sys.executable, "-m", "iuwidgets", *arguments, **options)


def write_notebook(path, *sources):
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    cells = [{**cell, "id": f"c{i}", "source": source} for i, source in enumerate(sources)]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    path.write_text(json.dumps(notebook))


@contextlib.contextmanager
def voila(code):
    """Voila with the app's own template and extensions, on a notebook of one cell."""
    from iuwidgets.commands.launch import voila_options

    options = {key: value for key, value in voila_options().items() if not callable(value)}
    with tempfile.TemporaryDirectory() as folder:
        write_notebook(Path(folder, "one.ipynb"), code)
        Path(folder, "voila.json").write_text(json.dumps({"VoilaConfiguration": options}))
        command = sys.executable, "-m", "voila", "one.ipynb", "--Voila.ip=127.0.0.1"
        with Server(*command, cwd=folder) as server:
            yield server


def until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} s.")
        time.sleep(0.05)


class Tab:
    """A page in a browser profile of its own. An outside request is blocked, and is a fault."""

    def __init__(self, browser, width=1280, height=720):
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.context.set_default_timeout(1000 * PATIENCE)
        self.faults = []
        self.context.on("request", self._check)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        self.page.on(
            "console",
            lambda line: (
                line.type == "error" and self.faults.append(f"{line.text} {line.location['url']}")
            ),
        )

    def _check(self, request):
        if request.url.startswith("http") and not request.url.startswith("http://127.0.0.1:"):
            self.faults.append(f"Outside request: {request.url}")

    def open(self, url):
        self.page.goto(url)
        return self.settle()

    def settle(self):
        self.page.wait_for_function(_SETTLED)
        return self

    def pixels(self):
        return self.page.evaluate(_PIXELS)

    def figures(self):
        names, values = (
            self.page.locator(f".iu-figures:visible {tag}").all_inner_texts()
            for tag in ("dt", "dd")
        )
        return dict(zip(names, values, strict=True))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def slider(self, name):
        return self.page.get_by_role("slider", name=name)

    def tiles(self, section):
        """The launcher's "lessons" or "topics"."""
        sections = self.page.locator(".jp-Launcher-section:visible")
        return sections.filter(has_text=f"iuwidgets {section}").locator(".jp-LauncherCard")

    def open_and_close_tile(self, title):
        self.tiles("topics").filter(has_text=title).click()
        self.page.frame_locator("iframe").locator(".iu-view[data-state=settled]").first.wait_for()
        own = self.page.locator(".lm-TabBar-tab", has_text=title)
        own.locator(".lm-TabBar-tabCloseIcon").click()

    @contextlib.contextmanager
    def changing(self):
        """What is done inside must redraw a chart. Waits for it to settle.

        An animation redraws by itself, so while one plays it is the words that must change.
        """
        seen = _WORDS if self.button("Pause").count() else _PIXELS
        before = self.page.evaluate(seen)
        yield
        self.page.wait_for_function(f"(before) => ({seen})() !== before", arg=before, polling=100)
        self.settle()

    def close(self):
        """Leave as a user does, so that the page can end its kernel."""
        self.page.goto("about:blank")
        self.context.close()
