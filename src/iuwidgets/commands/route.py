"""A Jupyter server extension that serves the app at /iuwidgets, for JupyterLab's launcher tiles.

The app runs behind the server's own login, and opens no port of its own.
"""

import os
from typing import Any

from jupyter_server.services.contents.filemanager import AsyncFileContentsManager
from jupyter_server.utils import url_path_join
from voila.configuration import VoilaConfiguration
from voila.paths import collect_template_paths
from voila.tornado.handler import TornadoVoilaHandler

from ..course import APP_NOTEBOOK, notebook_folder
from .launch import voila_options


class _AppHandler(TornadoVoilaHandler):
    @property
    def contents_manager(self) -> Any:
        # The app's notebook is in the package, not among the user's files.
        return AsyncFileContentsManager(root_dir=str(notebook_folder()))


def _load_jupyter_server_extension(server: Any) -> None:
    route = url_path_join(server.base_url, "iuwidgets")
    # The launcher expands this variable in the tiles' addresses.
    os.environ["IUWIDGETS_ROUTE"] = route
    voila = VoilaConfiguration(parent=server, **voila_options())
    options = {
        "notebook_path": APP_NOTEBOOK,
        "config": server.config,
        "template_paths": collect_template_paths(["voila", "nbconvert"], voila.template),
        "voila_configuration": voila,
    }
    server.web_app.add_handlers(".*$", [(route + "/?", _AppHandler, options)])
