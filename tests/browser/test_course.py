"""The guide to a course of one's own, followed from a wheel that is installed elsewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from browsing import Server, iuwidgets, offline_lab
from telling import walk_to_a_win

from iuwidgets.course.markdown import read_page

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "guides" / "course.md").read_text("utf-8")
SECTION = GUIDE.partition("## From nothing to a story")[2]
MODEL = re.search(r"(?s)```python\n(.*?)```", SECTION)[1]
PAGE = re.search(r"(?s)````markdown\n(.*?)````", SECTION)[1]
APP, SITE, SINGLE = (shlex.split(x) for x in re.findall(r"(?m)^iuwidgets (.*)", SECTION)[:3])


class Lecturer:
    """A folder outside the checkout, and an environment that finds the wheel's copy first."""

    def __init__(self, home):
        self.home, self.page = home, home / "my-course" / "commute.md"
        # The model has no queue, so nothing is gained by compiling one for this copy.
        self.env = {"PYTHONPATH": str(home / "installed"), "NUMBA_DISABLE_JIT": "1"}

    def python(self, *arguments):
        command, env = [sys.executable, *map(str, arguments)], os.environ | self.env
        run = subprocess.run(command, cwd=self.home, env=env, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return run.stdout

    def embedding(self, iframe):
        """The address of a page of theirs that holds this code."""
        (self.home / "slide.html").write_text(f"<!doctype html>{iframe}", "utf-8")
        return (self.home / "slide.html").as_uri()


@pytest.fixture(scope="module")
def lecturer(browser, tmp_path_factory):
    own = Lecturer(tmp_path_factory.mktemp("lecturer"))
    target = ["--python", sys.executable, "--target", "installed"]
    own.python("-m", "uv", "pip", "install", "--no-deps", *target, ROOT)
    assert str(own.home) in own.python("-c", "import iuwidgets; print(iuwidgets.__file__)")
    own.page.parent.mkdir()
    own.page.write_text(PAGE, "utf-8")
    own.page.with_suffix(".py").write_text(MODEL, "utf-8")
    return own


def works_in_its_frame(tab, address):
    """Without the top bar, and with a slider that changes the figures."""
    tab.page.goto(address)
    frame = tab.page.frame_locator("iframe")
    settled = frame.locator(".iu-view[data-state=settled] .iu-figures")
    before = settled.inner_text()
    frame.locator(".iu-first-view").wait_for(state="detached")
    frame.get_by_role("slider").first.press("Home")
    settled.filter(has_not_text=re.compile(r"\s*".join(map(re.escape, before.split())))).wait_for()
    assert not frame.locator(".iu-bar").is_visible()


def embed_code(tab):
    tab.button("Embed").click()
    return tab.page.locator(".iu-embedding textarea").input_value()


def test_the_example_is_short():
    assert len(MODEL.splitlines()) <= 20
    assert len(PAGE.splitlines()) <= 40


def test_in_the_app(lecturer, tab):
    with iuwidgets(*APP, cwd=lecturer.home, env=lecturer.env) as app:
        card = tab.open(app.url).page.locator(".iu-card", has_text="journey to work")
        card.locator("canvas[width]").wait_for()
        card.click()
        tab.page.locator(".iu-words math").wait_for()
        walk_to_a_win(tab, read_page(lecturer.page))

        lecturer.page.write_text(PAGE.replace("Twenty mornings", "A month"), "utf-8")
        assert tab.open(f"{app.url}?page=commute").page.inner_text(".iu-words h3") == "A month"
        lecturer.page.write_text(PAGE, "utf-8")
        works_in_its_frame(tab, lecturer.embedding(embed_code(tab)))


def test_on_the_site(lecturer, tab):
    lecturer.python("-m", "iuwidgets", *SITE)
    tab.open((lecturer.home / "web" / "index.html").as_uri()).page.locator(".iu-card").click()
    tab.page.wait_for_url("**/commute.html*")
    walk_to_a_win(tab, read_page(lecturer.page))
    works_in_its_frame(tab, lecturer.embedding(embed_code(tab)))


def test_as_one_file(lecturer, tab):
    lecturer.python("-m", "iuwidgets", *SINGLE)
    alone = (lecturer.home / "slides" / "commute.html").rename(lecturer.home / "alone.html")
    assert alone.stat().st_size < 2e6
    walk_to_a_win(tab.open(alone.as_uri()), read_page(lecturer.page))
    # Learning platforms take away the file's origin.
    iframe = '<iframe src="alone.html" sandbox="allow-scripts" width="740" height="620"></iframe>'
    works_in_its_frame(tab, lecturer.embedding(iframe))


def test_as_one_figure(lecturer, tab):
    lecturer.python("-c", "\n".join(re.findall(r"(?s)```python\n(.*?)```", GUIDE)))
    iframe = '<iframe src="figure.html" width="740" height="620"></iframe>'
    works_in_its_frame(tab, lecturer.embedding(iframe))
    sentence = tab.page.frames[1].locator(".iu-sentence")
    assert sentence.evaluate("(e) => e.getBoundingClientRect().bottom") <= 620


def test_a_host_names_a_new_course_in_its_environment(lecturer, tab, tmp_path):
    lecturer.python("-m", "iuwidgets", "new", "started")
    env = lecturer.env | offline_lab(tmp_path) | {"IUWIDGETS_COURSE": "started"}
    command = [sys.executable, "-m", "jupyter_server", "--allow-root", "--ip=127.0.0.1"]
    with Server(*command, cwd=lecturer.home, env=env) as server:
        tab.open(f"{server.url}iuwidgets?token=test&page=network")
        assert tab.page.inner_text("h2") == "Which activity is worth timing?"
        assert tab.page.locator(".iu-words img").evaluate("(e) => e.naturalWidth") > 0
