"""The process that forking.py has kernels forked from. It ends when the server does.

Each line of its input is a request for a kernel, in JSON. It replies with the kernel's process id.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module
from typing import Any, TextIO

# What a kernel and a page would otherwise import for themselves, once they had started.
_LIBRARIES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.core.debugger",
    "IPython.paths",
    "contourpy",
    "mistune",
    "psutil",
    "scipy.optimize",
    "scipy.stats",
    "iuwidgets.widgets.app",
    "iuwidgets.widgets.pages.narrator",
)


def _load() -> None:
    from .. import widgets
    from ..course import TOPICS
    from ..models.queue import warm_up

    # Without this, the debugger prints advice about frozen modules.
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    for name in _LIBRARIES:
        import_module(name)
    for page in TOPICS.values():
        getattr(widgets, page.explorer)
    warm_up()
    # The collector would write to every object, and so give each kernel its own copy of them all.
    gc.collect()
    gc.freeze()


def _fork_for_each_order(answers: TextIO) -> dict[str, Any]:
    """Fork once for each line of input. Only a child returns, with the request that made it."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    print("ready", file=answers, flush=True)
    for line in sys.stdin:
        if not (pid := os.fork()):
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return json.loads(line)
        print(pid, file=answers, flush=True)
    sys.exit()


def _become_kernel(order: dict[str, Any]) -> None:
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.chdir(order["cwd"])
    os.environ.clear()
    os.environ.update(order["env"])
    sys.argv[1:] = order["arguments"]
    # ipywidgets joins a kernel when it is imported, which was before there was one.
    IPKernelApp.launch_instance(parent_handle=os.getppid(), extra_extensions=["ipywidgets"])


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "w") as pipe:
        os.dup2(2, 1)
        _load()
        given = _fork_for_each_order(pipe)
    _become_kernel(given)
