"""The rows of an xlsx, xls or ods file.

A workbook of a kilobyte can ask for gigabytes, by a repeated cell, a shared string or a stray
cell far away, and the library aborts its process when memory runs out. So it runs in a process of
its own, which is stopped at a limit of memory or of processor time.
"""

import contextlib
import marshal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..files.archives import Archive
from ..limits import MAX_WORKBOOK_MEMORY, check_cells, scaled

_DAMAGED = (
    "The workbook is damaged, is protected by a password, or has stray cells far outside its "
    "table. Save the table again in a new file."
)
_TOO_LARGE = (
    "The workbook takes more memory or time to read than the limit allows. Delete any stray cells "
    "and repeated text, or save the sheet as CSV."
)


def is_workbook(content: bytes) -> bool:
    zipped = content.startswith(b"PK\x03\x04")
    return Archive(content).is_workbook if zipped else content.startswith(b"\xd0\xcf\x11\xe0")


class Workbook:
    """`sheets` begins with the `visible` ones. The process ends with `close` or the object."""

    def __init__(self, content: bytes) -> None:
        size = Archive(content).size if content.startswith(b"PK") else 5 * len(content)
        self._process: Any = subprocess.Popen(
            [sys.executable, str(Path(__file__).with_name("sheet_reader.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.close = weakref.finalize(self, _stop, self._process)
        self._stopped, self._sending, self._cells = threading.Event(), False, 0
        self._problem = _DAMAGED
        limits = self._process, scaled(MAX_WORKBOOK_MEMORY), 10 + size / 2e6, self._stopped
        threading.Thread(target=_watch, args=limits, daemon=True).start()
        sheets = self._ask(content)
        self.visible = tuple(name for name, visible in sheets if visible)
        self.sheets = self.visible + tuple(name for name, visible in sheets if not visible)

    def rows(self, name: str, most: int | None = None) -> Iterator[list[str]]:
        while self._sending:
            self._sending = self._answer() is not None
        height, width = self._ask((name, most))
        self._sending = True
        self._cells += min(height, most or height) * width
        check_cells(self._cells)
        while (block := self._answer()) is not None:
            yield from block
        self._sending = False

    def _ask(self, message: Any) -> Any:
        if not self.close.alive:
            raise InputError(self._problem)
        with contextlib.suppress(OSError):
            self._process.stdin.write(marshal.dumps(message))
            self._process.stdin.flush()
        return self._answer()

    def _answer(self) -> Any:
        size = int.from_bytes(self._process.stdout.read(8), "big")
        data = self._process.stdout.read(size)
        if size and len(data) == size:
            return marshal.loads(data)
        # It exits with 1 on an error in the file. Anything else is for want of memory.
        damaged = self._process.wait() == 1 and not self._stopped.is_set()
        self._problem, self._sending = _DAMAGED if damaged else _TOO_LARGE, False
        self.close()
        raise InputError(self._problem)


def _stop(process: Any) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:
        pass


def _watch(child: Any, memory: int, seconds: float, stopped: threading.Event) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        process = psutil.Process(child.pid)
        # Where the system can enforce the limit, there is no moment in which to overshoot it.
        if hasattr(process, "rlimit") and process.rlimit(psutil.RLIMIT_DATA)[0] < 0:
            process.rlimit(psutil.RLIMIT_DATA, (memory, memory))
        while child.poll() is None:
            # On Windows the interpreter may be a launcher, with the real one as its child.
            family = [process, *(process.children() if sys.platform == "win32" else ())]
            held = sum(each.memory_info().rss for each in family)
            if held > memory or sum(sum(each.cpu_times()[:2]) for each in family) > seconds:
                stopped.set()
                child.kill()
            time.sleep(0.02)
