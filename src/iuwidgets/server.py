"""The name by which Jupyter's configuration loads the server extension."""

from .commands.route import _link_jupyter_server_extension as _link_jupyter_server_extension
from .commands.route import _load_jupyter_server_extension as _load_jupyter_server_extension


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
