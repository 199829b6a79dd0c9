"""Binder and JupyterHub, on one image: installed from a wheel, compiled, and then read-only."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from browsing import Server, free_port, offline_lab, until

import iuwidgets as iu
from iuwidgets.course import lessons

ROOT = Path(__file__).parents[2]
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="Binder and JupyterHub run on Linux"),
]

# What repo2docker 2026.4.0 has in place before it reads binder/requirements.txt.
BINDER = {
    "ipykernel": "7.0.1",
    "ipython": "9.6.0",
    "ipywidgets": "8.1.7",
    "jupyter-client": "8.6.3",
    "jupyter-core": "5.8.1",
    "jupyter-server": "2.17.0",
    "jupyterhub": "5.4.0",
    "jupyterlab": "4.4.9",
    "jupyterlab-server": "2.27.3",
    "jupyterlab-widgets": "3.0.15",
    "nbclient": "0.10.2",
    "nbconvert": "7.16.6",
    "tornado": "6.5.2",
}
if sys.version_info < (3, 11):
    del BINDER["ipython"]


@dataclass
class Image:
    home: Path
    venv: Path
    env: dict

    def as_student(self, *command):
        """The command, unable to write to the installation. Root gives up that power for it."""
        dropped = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        return [shutil.which(dropped[0]), *dropped[1:], *command] if os.geteuid() == 0 else command


@pytest.fixture(scope="module")
def image(browser, tmp_path_factory):
    base = tmp_path_factory.mktemp("image")
    home, venv, config = base / "home", base / "venv", tmp_path_factory.mktemp("config")
    shutil.copytree(ROOT, home, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    env = {"PATH": os.pathsep.join([str(venv / "bin"), os.defpath]), "PYTHONPATH": ""}

    def run(*command):
        return subprocess.check_output(command, cwd=home, env=os.environ | env)

    uv = [sys.executable, "-m", "uv", "--quiet"]
    install = [*uv, "pip", "install", "--python", venv]
    run(*uv, "venv", "--python", sys.executable, venv)
    run(*install, *map("==".join, BINDER.items()))
    run(*install, "-r", "binder/requirements.txt")
    listed = json.loads(run(*uv, "pip", "list", "--python", venv, "--format=json"))
    assert BINDER.items() <= {each["name"]: each["version"] for each in listed}.items()
    run("binder/postBuild")
    shutil.rmtree(home / "src")
    [package] = venv.glob("lib/*/site-packages/iuwidgets")
    # Only the folders: the files are shared with uv's cache.
    folders = [package, *(path for path in package.rglob("*") if path.is_dir())]
    run("chmod", "a-w", *folders)
    # Anything that a student has to compile lands here.
    env |= offline_lab(config) | {"NUMBA_CACHE_DIR": str(base / "compiled")}
    yield Image(home, venv, env)
    run("chmod", "u+w", *folders)
    assert list((base / "compiled").rglob("*.nbc")) == []


@pytest.fixture(scope="module")
def binder(image):
    command = image.as_student("binder/start", "jupyter", "lab", "--ip=127.0.0.1", "--allow-root")
    with Server(*command, cwd=image.home, env=image.env) as server:
        yield server


@pytest.fixture(scope="module")
def hub(image, tmp_path_factory):
    homes = tmp_path_factory.mktemp("homes")
    # The proxy that hubs use. Its port to Python drops a kernel's WebSocket subprotocol.
    npm = ["npm", "install", "--silent", "--no-audit", "--no-fund", "--prefix", homes]
    subprocess.run([*npm, "configurable-http-proxy@5"], check=True)
    proxy = [shutil.which("node"), f"{homes}/node_modules/.bin/configurable-http-proxy"]
    settings = {
        "JupyterHub": {
            "ip": "127.0.0.1",
            "hub_ip": "127.0.0.1",
            "hub_port": free_port(),
            "authenticator_class": "dummy",
            "spawner_class": "simple",
        },
        "ConfigurableHTTPProxy": {"command": proxy, "api_url": f"http://127.0.0.1:{free_port()}"},
        "Authenticator": {"allow_all": True},
        "SimpleLocalProcessSpawner": {"home_dir_template": f"{homes}/{{username}}"},
        "Spawner": {
            "args": ["--allow-root"],
            "environment": image.env,
            "http_timeout": 300,
            "start_timeout": 300,
        },
    }
    (homes / "hub.json").write_text(json.dumps(settings))
    command = image.as_student("jupyterhub", "-f", homes / "hub.json")
    with Server(*command, env=image.env, flags=()) as server:
        until(lambda: "JupyterHub is now running" in server.log())
        server.home = homes / "student"
        yield server


def log_in(tab, hub, path):
    tab.page.goto(f"{hub.url}hub/user-redirect/{path}")
    tab.page.get_by_label("Username").fill("student")
    tab.page.get_by_label("Password").fill("any")
    tab.page.get_by_label("Password").press("Enter")
    tab.page.wait_for_url(f"{hub.url}user/student/{path.partition('?')[0]}**")


def from_upload_to_a_live_bias_test(tab):
    # A synthetic file, cut short so that it differs from the sample on show.
    lines = iu.sample_csv().splitlines()[:3001]
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"\n".join(lines)}
    with tab.changing():
        tab.page.locator("input[name=arrivals]").set_input_files(file)
    assert tab.figures()["Arrivals"] == "3,000"
    tab.button("3 Answer").click()
    tab.button("Bias").click()
    tab.slider("Design width").wait_for()
    before = tab.settle().figures()
    with tab.changing():
        tab.slider("Design width").press("Home")
    assert tab.figures() != before
    assert tab.page.locator(".iu-error:visible").count() == 0


def leave(tab, server):
    """Sooner than an abandoned kernel would be ended anyway."""
    assert server.kernels()
    tab.page.goto("about:blank")
    until(lambda: not server.kernels(), 60)


def test_on_binder_a_file_goes_from_upload_to_a_live_bias_test(binder, tab):
    tab.open(f"{binder.url}iuwidgets?token=test&page=data&template=nope")
    from_upload_to_a_live_bias_test(tab)
    leave(tab, binder)


def test_on_binder_a_link_to_voilas_route_works_and_leaves_no_kernel(binder, tab):
    tab.open(f"{binder.url}voila/render/notebooks/app.ipynb?token=test&page=fit&template=nope")
    with tab.changing():
        tab.slider("Pieces").press("End")
    leave(tab, binder)


def test_on_a_hub_a_file_goes_from_upload_to_a_live_bias_test(hub, tab):
    log_in(tab, hub, "iuwidgets?page=data")
    from_upload_to_a_live_bias_test(tab.settle())
    leave(tab, hub)


def test_on_a_hub_the_tiles_open_a_page_and_one_copy_of_a_lesson(hub, tab):
    tab.page.set_viewport_size({"width": 1400, "height": 1400})
    log_in(tab, hub, "lab")
    tab.open_and_close_tile("Thinning")
    until(lambda: not hub.kernels(), 60)

    name = lessons()[0].name
    tab.tiles("lessons").first.click()
    tab.page.locator(".jp-Notebook h1").first.wait_for()
    copy = hub.home / "iuwidgets-lessons" / name
    tab.page.get_by_role("tab", name="Launcher").click()
    notebook = json.loads(copy.read_bytes())
    notebook["metadata"]["mine"] = True
    copy.write_text(json.dumps(notebook))
    tab.tiles("lessons").first.click()
    tab.page.locator(".jp-Notebook h1").first.wait_for()
    assert list(copy.parent.glob("*.ipynb")) == [copy]
    assert json.loads(copy.read_bytes())["metadata"]["mine"]


def test_the_installed_command_needs_neither_the_checkout_nor_node(image, tab):
    command = image.as_student(image.venv / "bin" / "iuwidgets", "app")
    with Server(*command, env=image.env | {"PATH": str(image.venv / "bin")}) as app:
        tab.open(f"{app.url}?page=fit&template=nope&theme=nope")
        with tab.changing():
            tab.slider("Pieces").press("End")
        leave(tab, app)


def test_a_student_compiles_nothing_on_another_processor(image):
    # The features are part of what numba knows a processor by.
    env = os.environ | image.env | {"NUMBA_CPU_FEATURES": "-avx512f", "NUMBA_DEBUG_CACHE": "1"}
    code = "from iuwidgets.models.queue import warm_up; warm_up()"
    said = subprocess.check_output(image.as_student("python", "-c", code), env=env, text=True)
    assert "data loaded" in said
    assert "saved" not in said


def test_a_student_is_told_who_can_compile(image):
    command = image.as_student("iuwidgets", "compile")
    done = subprocess.run(command, env=os.environ | image.env, capture_output=True, text=True)
    assert done.returncode == 2
    assert "the user who installed it" in done.stderr
