"""Start Voila on the app, or JupyterLab on the lessons."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from ..course import APP_NOTEBOOK, lessons, notebook_folder

_WARM_UP = "from iuwidgets.models.queue import warm_up; warm_up()"
# A page that closes ends its kernel at once. This catches the pages that could not say goodbye.
_CULL_SECONDS = 120
_BUSY_SECONDS = 300


def voila_options() -> dict[str, Any]:
    return {
        # Voila's own template fetches icon fonts from the network.
        "template": "iuwidgets",
        "prelaunch_hook": _set_xsrf_cookie,
        # Each JupyterLab extension that the page loads slows its first view.
        "extension_allowlist": [
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager8",
        ],
    }


def serve_app(*, host: str, port: int | None, browser: bool) -> None:
    _use_this_python()
    _compile_ahead()
    from traitlets.config import Config
    from voila.app import Voila

    config = Config(
        Voila={
            "ip": host,
            "open_browser": browser,
            # Voila answers to any host name, so a web page could point its own name at loopback.
            "tornado_settings": {
                "allow_remote_access": host not in ("127.0.0.1", "::1", "localhost")
            },
        },
        VoilaConfiguration=voila_options(),
        # When a class arrives at once, Voila's four seconds run out and leave pages blank.
        VoilaExecutor={"iopub_timeout": _BUSY_SECONDS, "startup_timeout": _BUSY_SECONDS},
        MappingKernelManager={
            "kernel_info_timeout": _BUSY_SECONDS,
            "cull_idle_timeout": _CULL_SECONDS,
            "cull_interval": 20,
        },
        # With Jupyter's cookie name, the app would log the user out of a JupyterLab on this host.
        IdentityProvider={"cookie_name": "iuwidgets"},
    )
    if port is not None:
        config.Voila.update(port=port, port_retries=0)
    Voila.launch_instance([str(notebook_folder() / APP_NOTEBOOK)], config=config)


def serve_lab(folder: Path, *, port: int | None, browser: bool) -> None:
    _use_this_python()
    _compile_ahead()
    from jupyterlab.labapp import LabApp

    arguments = [
        f"--ServerApp.root_dir={folder.resolve()}",
        "--ServerApp.ip=127.0.0.1",
        f"--LabApp.default_url=/lab/tree/{lessons()[0].name}",
        # Containers and classroom images often have no other user.
        "--allow-root",
    ]
    if port is not None:
        arguments += [f"--ServerApp.port={port}", "--ServerApp.port_retries=0"]
    LabApp.launch_instance(arguments if browser else [*arguments, "--no-browser"])


def _set_xsrf_cookie(request: Any, notebook: Any, cwd: str) -> None:
    """Voila sets none itself, and then refuses a closing page's request to end its kernel."""
    request.xsrf_token  # noqa: B018


def _compile_ahead() -> None:
    """Fill numba's cache once, so that no kernel compiles while someone waits at a slider."""
    print("Preparing the simulator...", file=sys.stderr, flush=True)
    # In a process of its own, so that the server does not hold on to the compiler's memory.
    subprocess.run([sys.executable, "-c", _WARM_UP], cwd=Path(sys.executable).parent, check=False)


def _use_this_python() -> None:
    """Have kernels run where iuwidgets is installed, even if that is not the active Python."""
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    # The matrices are small, and a class's worth of idle BLAS threads would fight for the cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
