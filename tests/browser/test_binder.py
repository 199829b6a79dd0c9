"""Binder's steps in a clean environment, which also try a wheel away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from browsing import Server

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def image(browser, tmp_path_factory):
    base = tmp_path_factory.mktemp("binder")
    home, venv = base / "home", base / "venv"
    shutil.copytree(ROOT, home, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    env = {"PATH": os.pathsep.join([str(venv / "bin"), os.defpath]), "PYTHONPATH": ""}
    for step in (
        ["pip", "install", "--quiet", "--no-compile", "-r", "binder/requirements.txt"],
        ["binder/postBuild"],
    ):
        subprocess.run(step, cwd=home, env=os.environ | env, check=True)
    shutil.rmtree(home / "src")
    yield home, venv, env
    shutil.rmtree(base)


def test_the_voila_route_through_jupyterlab(image, tab):
    home, venv, env = image
    compiled = {file: file.stat().st_mtime for file in venv.rglob("*.nbc")}
    assert compiled
    with Server(
        "binder/start", "jupyter", "lab", "--ip=127.0.0.1", "--allow-root", cwd=home, env=env
    ) as lab:
        tab.open(f"{lab.url}voila/render/notebooks/app.ipynb?token=test&page=uncertainty")
        before = tab.figures()
        with tab.changing():
            tab.slider("Days observed").press("End")
        assert tab.figures() != before
        tab.page.goto("about:blank")
    assert {file: file.stat().st_mtime for file in venv.rglob("*.nbc")} == compiled


def test_the_installed_command_needs_neither_the_checkout_nor_node(image, tab):
    _, venv, env = image
    with Server(venv / "bin" / "iuwidgets", "app", env=env | {"PATH": str(venv / "bin")}) as app:
        tab.open(f"{app.url}?page=fit")
        with tab.changing():
            tab.slider("Pieces").press("End")
        assert tab.page.locator(".iu-explainer h3").count() >= 2
        tab.page.goto("about:blank")
