"""A lesson on Colab's versions, under Notebook 7 and through nbconvert, and the app in Firefox."""

import base64
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import nbformat
import pytest
from browsing import _PIXELS, _SETTLED, _WORDS, Server, Tab, iuwidgets, offline_lab, until
from firefox import END, find_firefox, firefox

from iuwidgets.course import lessons

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow

# What Colab has of the packages that matter here, from googlecolab/backend-info in late 2026.
COLAB = {
    "anywidget": "0.9.21",
    "charset-normalizer": "3.4.9",
    "ipykernel": "6.17.1",
    "ipython": "7.34.0",
    "ipywidgets": "7.7.1",
    "jupyter-client": "7.4.9",
    "jupyter-server": "2.20.0",
    "matplotlib": "3.10.0",
    "nbclient": "0.10.4",
    "nbconvert": "7.17.2",
    "notebook": "6.5.7",
    "numba": "0.61.2",
    "numpy": "2.1.3",
    "pandas": "2.2.3",
    "psutil": "5.9.5",
    "setuptools": "80.10.2",
    "tqdm": "4.67.3",
    "traitlets": "5.7.1",
    "widgetsnbextension": "3.6.10",
}
# A stand-in for Colab's own module, which is part of its servers.
GOOGLE_COLAB = """
import shutil, sys, types

colab = sys.modules["google.colab"] = types.ModuleType("google.colab")
colab.files = types.SimpleNamespace(upload=lambda: shutil.copy({wheel!r}, "."))
colab.output = sys.modules["google.colab.output"] = types.SimpleNamespace(
    enable_custom_widget_manager=lambda: open("enabled", "w").close(),
    _widgets=types.SimpleNamespace(_installed_url=None),
)
"""


def first_lesson(folder):
    """A copy of lesson 1's code, up to the cell that prints its second explorer's result."""
    notebook = nbformat.read(lessons()[0], 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = code[: [cell.source for cell in code].index("print(explorer.result)") + 1]
    for cell in notebook.cells:
        cell.update(outputs=[], execution_count=None)
    nbformat.write(notebook, folder / "lesson.ipynb")
    return folder / "lesson.ipynb"


def a_slider_redraws(tab):
    """Once lesson 1 is running. What Python then holds must be on the screen."""
    errors = tab.page.locator(".output_error, [data-mime-type='application/vnd.jupyter.stderr']")
    tab.page.get_by_text("from 500 replications").or_(errors).first.wait_for()
    assert errors.all_inner_texts() == []
    explorer = tab.settle().page.locator(".iu-explorer").last
    before = explorer.locator(".iu-figures").inner_text()
    with tab.changing():
        explorer.get_by_role("slider", name="Replications").press("End")
    until(lambda: explorer.locator(".iu-figures").inner_text() != before)
    tab.settle().page.get_by_text("print(explorer.result)").click()
    tab.page.keyboard.press("Control+Enter")
    tab.page.get_by_text("from 10,000 replications").last.wait_for()
    assert not tab.page.get_by_text("choose Run All").locator("visible=true").count()


@pytest.mark.skipif(sys.platform != "linux", reason="Colab runs on Linux")
def test_on_colabs_versions_the_set_up_cell_installs_and_sliders_redraw(browser, tmp_path):
    venv, uv = tmp_path / "venv", [sys.executable, "-m", "uv", "--quiet"]
    install = [*uv, "pip", "install", "--python", venv]
    for command in (
        [*uv, "venv", "--python", sys.executable, venv],
        [*install, "pip", *map("==".join, COLAB.items())],
        # The set-up cell's pip would fetch these too, but far more slowly.
        [*install, "--requirements", "pyproject.toml"],
        [*uv, "build", "--wheel", "--out-dir", tmp_path / "dist"],
    ):
        subprocess.run(command, cwd=ROOT, check=True)
    [wheel] = tmp_path.glob("dist/*.whl")
    (startup := tmp_path / "ipython/profile_default/startup").mkdir(parents=True)
    (startup / "colab.py").write_text(GOOGLE_COLAB.format(wheel=str(wheel)))
    env = {
        "PATH": os.pathsep.join([str(venv / "bin"), os.defpath]),
        "PYTHONPATH": "",
        "IPYTHONDIR": str(tmp_path / "ipython"),
    }
    first_lesson(tmp_path)
    command = [venv / "bin/jupyter-notebook", "--ip=127.0.0.1", "--allow-root"]
    with Server(*command, cwd=tmp_path, env=env) as server:
        tab = Tab(browser, height=3000)
        tab.page.goto(f"{server.url}notebooks/lesson.ipynb?token=test")
        tab.page.wait_for_function("window.Jupyter?.notebook?.kernel?.info_reply?.status")
        tab.page.evaluate("Jupyter.notebook.execute_all_cells()")
        a_slider_redraws(tab)
        tab.close()
    assert (tmp_path / "enabled").exists()
    listed = subprocess.check_output([*uv, "pip", "list", "--python", venv, "--format=json"])
    versions = {each["name"]: each["version"] for each in json.loads(listed)}
    assert COLAB.items() <= versions.items()
    refused = subprocess.run([venv / "bin/iuwidgets", "app"], capture_output=True, timeout=300)
    assert b"--upgrade ipywidgets" in refused.stderr


def test_a_lesson_runs_under_notebook_7(browser, tmp_path):
    first_lesson(tmp_path)
    command = [sys.executable, "-m", "notebook", "--ip=127.0.0.1", "--allow-root"]
    with Server(*command, cwd=tmp_path, env=offline_lab(tmp_path)) as server:
        tab = Tab(browser, height=3000)
        tab.page.goto(f"{server.url}notebooks/lesson.ipynb?token=test")
        tab.page.locator('.jp-Notebook-ExecutionIndicator[data-status="idle"]').wait_for()
        tab.page.get_by_role("menuitem", name="Run", exact=True).click()
        tab.page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
        a_slider_redraws(tab)
        tab.close()
    # Notebook 7 logs errors of its own, and one about the launcher that it lacks.
    assert [fault for fault in tab.faults if "/static/notebook/" not in fault] == []


def test_nbconvert_keeps_each_explorers_settled_picture(browser, tmp_path):
    path = first_lesson(tmp_path)
    for options in (["--to=notebook", "--execute", "--inplace"], ["--to=html"]):
        subprocess.run([sys.executable, "-m", "nbconvert", *options, path], check=True)
    cells = nbformat.read(path, 4).cells
    assert cells[0].outputs == []
    stills = [x.data for cell in cells for x in cell.outputs if "image/png" in x.get("data", ())]
    assert len(stills) == 2
    for still in stills:
        assert (
            matplotlib.image.imread(io.BytesIO(base64.b64decode(still["image/png"]))).std() > 0.05
        )
    low, _, high = cells[-1].outputs[0].text.partition("honest 95% interval")[2].split()[:3]
    assert f"{float(low):.2f} to {float(high):.2f}" in stills[1]["text/plain"]

    tab = Tab(browser)
    tab.page.goto(path.with_suffix(".html").as_uri())
    assert tab.page.locator("[class*=iu-still] img:visible").count() == 2
    tab.close()


def test_the_app_draws_and_redraws_in_firefox():
    if find_firefox() is None:
        required = os.environ.get("IUWIDGETS_REQUIRE_BROWSER")
        (pytest.fail if required else pytest.skip)("no Firefox was found")
    with iuwidgets("app") as app, firefox() as window:
        window.open(f"{app.url}?page=fit")
        until(lambda: window.call(_SETTLED))
        pixels, words = window.call(_PIXELS), window.call(_WORDS)
        window.press(".iu-name-pieces input[type=range]", END)
        until(lambda: window.call(_WORDS) != words and window.call(_SETTLED))
        assert window.call(_PIXELS) != pixels
        assert not window.call("() => document.querySelector('[data-state=failed]') !== null")
        assert window.faults == []
