"""A Jupyter server extension that serves the app at /iuwidgets, and adds the launcher's tiles.

The app runs behind the server's own login, and opens no port of its own.
"""

import asyncio
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.services.contents.filemanager import AsyncFileContentsManager
from jupyter_server.utils import url_path_join
from tornado.ioloop import IOLoop
from traitlets.config import Config
from voila.configuration import VoilaConfiguration
from voila.paths import collect_template_paths
from voila.tornado.handler import TornadoVoilaHandler

from ..course import APP_NOTEBOOK, notebook_folder
from .launch import CULL_SECONDS, EXECUTOR_OPTIONS, set_xsrf_cookie, voila_options
from .tiles import add_tiles


class _AppHandler(TornadoVoilaHandler):
    @property
    def contents_manager(self) -> Any:
        # The app's notebook is in the package, not among the user's files.
        return AsyncFileContentsManager(root_dir=str(notebook_folder()))

    @property
    def kernel_manager(self) -> Any:
        return _PageKernels(super().kernel_manager)

    @property
    def content_security_policy(self) -> str:
        return _allow_own_frames(super().content_security_policy)


class _PageKernels:
    """The server's kernel manager, but a kernel that it starts ends once its page has gone.

    A page that closes while it loads, or that crashes, cannot end its own kernel.
    """

    def __init__(self, manager: Any) -> None:
        self._manager = manager

    def __getattr__(self, name: str) -> Any:
        return getattr(self._manager, name)

    async def start_kernel(self, **options: Any) -> str:
        kernel = await ensure_async(self._manager.start_kernel(**options))
        IOLoop.current().spawn_callback(self._end_when_abandoned, kernel)
        return kernel

    async def _end_when_abandoned(self, kernel: str, looks: int = 6) -> None:
        missed = 0
        while missed < looks:
            await asyncio.sleep(CULL_SECONDS / looks)
            if kernel not in self._manager:
                return
            model = await ensure_async(self._manager.kernel_model(kernel))
            in_use = model["connections"] or model["execution_state"] == "busy"
            missed = 0 if in_use else missed + 1
        await ensure_async(self._manager.shutdown_kernel(kernel))


def _allow_own_frames(policy: str) -> str:
    """The policy, letting JupyterLab show the page in a tab. JupyterHub's allows no frame."""
    directives = [directive.split() for directive in policy.split(";") if directive.strip()]
    for words in directives:
        if words[0].lower() == "frame-ancestors":
            others = [word for word in words[1:] if word.lower() not in ("'none'", "'self'")]
            words[1:] = ["'self'", *others]
    return "; ".join(map(" ".join, directives))


def _link_jupyter_server_extension(server: Any) -> None:
    # Before Voila's own extension loads, so that pages at voila/render can end their kernels too.
    server.config.VoilaConfiguration.setdefault("prelaunch_hook", set_xsrf_cookie)


def _load_jupyter_server_extension(server: Any) -> None:
    route = url_path_join(server.base_url, "iuwidgets")
    voila = VoilaConfiguration(parent=server, **voila_options())
    config = Config(VoilaExecutor=dict(EXECUTOR_OPTIONS))
    config.merge(server.config)
    options = {
        "notebook_path": APP_NOTEBOOK,
        "config": config,
        "template_paths": collect_template_paths(["voila", "nbconvert"], voila.template),
        "voila_configuration": voila,
    }
    server.web_app.add_handlers(".*$", [(route + "/?", _AppHandler, options)])
    add_tiles(server, route)
