"""Start the app's kernels by forking a process that has already loaded the libraries.

That process serves no page and holds nobody's data. Each kernel is still a process of its own.
"""

import contextlib
import json
import os
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, ClassVar

import psutil
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

PROVISIONER = "iuwidgets-forking"
_KERNEL = [sys.executable, "-m", "ipykernel_launcher"]


class _Kernel(psutil.Process):
    """A forked kernel, with the methods of Popen that Jupyter calls. It is not our own child."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() and self.status() != psutil.STATUS_ZOMBIE else 0

    def wait(self, timeout: float | None = None) -> int:
        return 0

    def send_signal(self, sig: int) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            super().send_signal(sig)


class ForkingProvisioner(LocalProvisioner):
    """Forks Python kernels. Other kernels start as usual, as do all if the parent has ended."""

    _parent: ClassVar["subprocess.Popen[str] | None"] = None
    process: Any
    pid: Any
    pgid: Any

    @classmethod
    def prepare(cls) -> bool:
        """Start the parent, and say whether kernels can be forked."""
        known = entry_points(group="jupyter_client.kernel_provisioners", name=PROVISIONER)
        # Windows cannot fork, and on macOS the system's libraries do not survive it.
        if sys.platform != "linux" or not known:
            return False
        cls._parent = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.kernel_parent"],
            cwd=Path(sys.executable).parent,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        assert cls._parent.stdout
        return bool(cls._parent.stdout.readline())

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        plain = [word for word in cmd if word != "-Xfrozen_modules=off"]
        if plain[:3] == _KERNEL and self._parent and self._parent.stdin and self._parent.stdout:
            cwd, env = str(kwargs.get("cwd") or Path.cwd()), kwargs.get("env") or os.environ
            order = {"arguments": plain[3:], "cwd": os.path.abspath(cwd), "env": dict(env)}
            with contextlib.suppress(OSError, ValueError, psutil.Error):
                print(json.dumps(order), file=self._parent.stdin, flush=True)
                self.process = _Kernel(int(self._parent.stdout.readline()))
                self.pid = self.pgid = self.process.pid
                return self.connection_info
        return await super().launch_kernel(cmd, **kwargs)
