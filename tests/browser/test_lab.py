"""`iuwidgets lab`: a lesson and the launcher's tiles under JupyterLab."""

import json
import shutil

import pytest
from browsing import iuwidgets, offline_lab, until, write_notebook

from iuwidgets.course import TOPICS, lessons, number

pytestmark = pytest.mark.slow

IMPATIENT = """const timeout = AbortSignal.timeout.bind(AbortSignal);
AbortSignal.timeout = (ms) => timeout(ms === 2000 ? 0 : ms);"""
COUNT = (
    "import gc, ipywidgets; gc.collect(); print('widgets', "
    "len(ipywidgets.widgets.widget._instances))"
)


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lessons")
    write_notebook(folder / "mine.ipynb", "%load_ext iuwidgets", "%iu bias size=20", COUNT)
    write_notebook(folder / "saved.ipynb", "import iuwidgets as iu; iu.widgets.PoissonExplorer()")
    with iuwidgets("lab", folder, env=offline_lab(tmp_path_factory.mktemp("config"))) as server:
        server.folder = folder
        yield server


def open_notebook(tab, lab, name):
    tab.page.goto(f"{lab.url}lab/workspaces/{name[:4]}/tree/{name}?token=test")
    return wait_for_cells(tab, lab.folder / name)


def wait_for_cells(tab, path):
    """JupyterLab draws a notebook a few cells at a time, whenever the browser is idle."""
    cells = json.loads(path.read_text())["cells"]
    until(lambda: tab.page.locator(".jp-Notebook .jp-InputPrompt").count() == len(cells))
    tab.page.get_by_text("| Idle").wait_for()
    return cells


def run_all(tab):
    tab.page.get_by_role("menuitem", name="Run", exact=True).click()
    tab.page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()


def test_a_lesson_runs_and_its_explorer_moves(lab, tab):
    # Tall enough for JupyterLab to draw every cell.
    tab.page.set_viewport_size({"width": 1400, "height": 8000})
    cells = open_notebook(tab, lab, lessons()[0].name)
    run_all(tab)
    tab.settle()
    # JupyterLab moves the keyboard's focus while it runs cells, so let it finish.
    prompts = tab.page.locator(".jp-CodeCell .jp-InputPrompt")
    last = sum(cell["cell_type"] == "code" for cell in cells)
    until(lambda: prompts.last.text_content() == f"[{last}]:")
    explorer = tab.settle().page.locator(".iu-explorer").last
    figures = explorer.locator(".iu-figures")
    before = figures.inner_text()
    with tab.changing():
        explorer.get_by_role("slider", name="Replications").press("End")
    until(lambda: figures.inner_text() != before)
    assert tab.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0


def test_running_a_cell_again_frees_its_old_explorer(lab, tab):
    tab.page.set_viewport_size({"width": 1400, "height": 1400})
    open_notebook(tab, lab, "mine.ipynb")
    counts = []
    for run in (1, 2, 3):
        run_all(tab)
        tab.page.locator(".jp-InputPrompt", has_text=f"[{3 * run}]").wait_for()
        counts.append(
            tab.settle().page.locator(".jp-RenderedText", has_text="widgets ").last.inner_text()
        )
    assert len(set(counts)) == 1


def test_an_explorer_that_cannot_be_drawn_says_what_to_run(lab, tab):
    advice = tab.page.get_by_text("choose Run All")
    open_notebook(tab, lab, "saved.ipynb")
    run_all(tab)
    figures = tab.settle().figures()
    advice.wait_for(state="hidden")
    tab.page.keyboard.press("Control+s")
    until(lambda: "Run All" in (lab.folder / "saved.ipynb").read_text())
    tab.page.reload()
    assert tab.settle().figures() == figures
    with tab.changing():
        tab.slider("Days observed").press("End")
    assert not advice.is_visible()

    # On a busy machine anywidget gives up after two seconds. It then draws the view, but drops all
    # that the kernel sends to it. Here it gives up at once.
    tab.page.add_init_script(IMPATIENT)
    tab.page.reload()
    tab.page.locator(".iu-error:visible", has_text="has not answered").wait_for()
    tab.slider("Days observed").press("Home")
    tab.page.locator(".iu-view[data-state=stale]").wait_for()
    assert any("Failed to initialize" in fault for fault in tab.faults)

    # The same notebook with another kernel, as on the next day.
    shutil.copy(lab.folder / "saved.ipynb", lab.folder / "later.ipynb")
    open_notebook(tab, lab, "later.ipynb")
    advice.wait_for()
    tab.faults.clear()


def test_the_launcher_opens_an_app_and_the_lesson_that_is_there(lab, tab):
    tab.page.set_viewport_size({"width": 1400, "height": 1400})
    tab.page.goto(f"{lab.url}lab/workspaces/tiles?token=test")
    apps, course = tab.tiles("topics"), tab.tiles("lessons")
    apps.first.wait_for()
    assert (apps.count(), course.count()) == (len(TOPICS) + 1, len(lessons()) + 1)
    assert course.last.bounding_box()["y"] < apps.first.bounding_box()["y"]
    numbers = [title.split()[0] for title in course.locator("p").all_inner_texts()]
    assert numbers[:-1] == [str(i + 1) for i in range(len(lessons()))]
    numbers = [title.split()[0] for title in apps.locator("p").all_inner_texts()]
    assert numbers[1:] == [number(page) for page in TOPICS]

    before = len(lab.kernels())
    tab.open_and_close_tile("Thinning")
    until(lambda: len(lab.kernels()) <= before)

    course.first.click()
    wait_for_cells(tab, lessons()[0])
    assert tab.page.locator(".lm-TabBar-tab", has_text=lessons()[0].name).count() == 1
    assert not (lab.folder / "iuwidgets-lessons").exists()


def test_the_routes_need_the_servers_login(lab, tab):
    copy = f"iuwidgets-lessons/{lessons()[0].name}"
    assert tab.context.request.get(f"{lab.url}api/contents/{copy}").status == 403
    assert not (lab.folder / copy).exists()
    reply = tab.context.request.get(f"{lab.url}iuwidgets", max_redirects=0)
    assert reply.status == 302
    assert "/login" in reply.headers["location"]
