"""Start Voila on the app, or JupyterLab on the lessons."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import _checks
from ..course import APP_NOTEBOOK, lessons, notebook_folder
from ..errors import InputError

LESSON_FOLDER = "iuwidgets-lessons"
_PREPARING = "Preparing the simulator..."
_WARM_UP = "from iuwidgets.models.queue import warm_up; warm_up()"
# A page that closes ends its kernel at once. This is for those that crash or lose the network.
CULL_SECONDS = 120
_BUSY_SECONDS = 300
# When a class arrives at once, Voila's four seconds run out and leave pages blank.
EXECUTOR_OPTIONS = {"iopub_timeout": _BUSY_SECONDS, "startup_timeout": _BUSY_SECONDS}


def voila_options() -> dict[str, Any]:
    """Voila's settings for the app, whether it runs alone or under a Jupyter server."""
    return {
        # Voila's own template fetches icon fonts from the network.
        "template": "iuwidgets",
        # A template that does not exist would leave the page waiting for ever.
        "allow_template_override": "NO",
        "prelaunch_hook": set_xsrf_cookie,
        # Each JupyterLab extension that the page loads slows its first view.
        "extension_allowlist": [
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager8",
        ],
    }


def serve_app(*, host: str, port: int | None, browser: bool) -> None:
    """Serve the app under Voila until interrupted. With no `port`, a free one is taken."""
    _check_widgets()
    _use_this_python()
    from traitlets.config import Config
    from voila.app import Voila

    from .forking import PROVISIONER, ForkingProvisioner

    config = Config(
        Voila={
            "ip": host,
            "open_browser": browser,
            # Voila answers to any host name, so a web page could point its own name at loopback.
            "tornado_settings": {
                "allow_remote_access": host not in ("127.0.0.1", "::1", "localhost")
            },
        },
        VoilaConfiguration=voila_options() | {"prelaunch_hook": _allow_embedding},
        VoilaExecutor=EXECUTOR_OPTIONS,
        MappingKernelManager={
            "kernel_info_timeout": _BUSY_SECONDS,
            "cull_idle_timeout": CULL_SECONDS,
            "cull_interval": 20,
        },
        # With Jupyter's cookie name, the app would log the user out of a JupyterLab on this host.
        IdentityProvider={"cookie_name": "iuwidgets"},
    )
    print(_PREPARING, file=sys.stderr, flush=True)
    if ForkingProvisioner.prepare():
        config.KernelProvisionerFactory.default_provisioner_name = PROVISIONER
    else:
        _warm_up()
    if port is not None:
        config.Voila.update(port=port, port_retries=0)
    Voila.launch_instance([str(notebook_folder() / APP_NOTEBOOK)], config=config)


def serve_lab(folder: Path, *, port: int | None, browser: bool) -> None:
    """Serve the folder under JupyterLab, on loopback, opening at the first lesson."""
    _check_widgets()
    _use_this_python()
    print(_PREPARING, file=sys.stderr, flush=True)
    _warm_up()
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


def set_xsrf_cookie(request: Any, notebook: Any, cwd: str) -> None:
    """Set the XSRF cookie, which a closing page needs to end its kernel. Voila sets none."""
    request.xsrf_token  # noqa: B018


def _allow_embedding(request: Any, notebook: Any, cwd: str) -> None:
    """Let slides and learning platforms frame an embedded view. This server has no login."""
    set_xsrf_cookie(request, notebook, cwd)
    if request.get_query_argument("embed", "") in ("1", "true"):
        request.clear_header("Content-Security-Policy")


def compile_for_everyone() -> None:
    """Compile the simulator into the installation, for this processor and for any other."""
    package = Path(__file__).parents[1]
    try:
        _checks.writable(package)
    except OSError as error:
        raise InputError(
            f"Cannot write to {package} ({error.strerror}). Run this as the user who installed it."
        ) from None
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    for which, env in [("this", plain), ("any", {**plain, "NUMBA_CPU_NAME": "generic"})]:
        print(f"Compiling the simulator for {which} processor...", flush=True)
        # Whatever the installer's umask, every user must be able to read the result.
        if not _warm_up(env=env, umask=0o022 if os.name == "posix" else -1):
            raise InputError("The simulator did not compile. The error is above.")


def _warm_up(**options: Any) -> bool:
    """Fill numba's cache once, so that no kernel compiles while someone waits at a slider."""
    # In a process of its own, so that a server does not hold on to the compiler's memory.
    command = [sys.executable, "-c", _WARM_UP]
    return subprocess.call(command, cwd=Path(sys.executable).parent, **options) == 0


def _check_widgets() -> None:
    """The package allows Colab's ipywidgets 7, with which these servers' pages would stay blank."""
    if (found := version("ipywidgets")).startswith("7."):
        raise InputError(
            f"Voila and JupyterLab cannot draw the explorers with ipywidgets {found}. Run: "
            f"{sys.executable} -m pip install --upgrade ipywidgets"
        )


def _use_this_python() -> None:
    """Have kernels run where iuwidgets is installed, even if that is not the active Python."""
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    # The matrices are small, and a class's worth of idle BLAS threads would fight for the cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
