"""Compute away from the kernel's thread, so that the newest control value always wins."""

import asyncio
import contextvars
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

Progress = Callable[[int, int], None]
Job = Callable[[Progress], Iterator[Any]]

# A job gets this long to give its first answer before a newer one may stop it. Without that,
# nothing would be drawn until a drag ended.
_GRACE_SECONDS = 0.2
_REPORT_SECONDS = 0.2
_SENDING_SECONDS = 0.008


@dataclass(frozen=True)
class Update:
    """The latest answer of any job, and how the newest job stands."""

    answer: Any = None
    current: bool = False
    finished: bool = False
    fraction: float = 0.0
    error: Exception | None = None


class _Superseded(Exception):
    pass


class Worker:
    """Runs one job at a time. A job yields better and better answers.

    `deliver` is called on the kernel's event loop, because some kernels drop widget messages that
    come from other threads. Outside a kernel it is called from the worker.
    """

    def __init__(self, deliver: Callable[[Update], None]) -> None:
        self._deliver = deliver
        self._lock = threading.RLock()
        self._idle = threading.Event()
        self._idle.set()
        self._next: Job | None = None
        self._update = Update()
        # ipykernel 7 keeps the running request in context variables, and 7.0 cannot send a widget
        # message without them. A new thread starts with none.
        self._context = contextvars.copy_context()
        try:
            self._loop: asyncio.AbstractEventLoop | None = asyncio.get_running_loop()
        except RuntimeError:
            self._loop = None

    @property
    def in_kernel(self) -> bool:
        return self._loop is not None

    def submit(self, job: Job) -> None:
        with self._lock:
            self._next = job
            self._update = Update(self._update.answer)
            self._flush()
            if self._idle.is_set():
                self._idle.clear()
                threading.Thread(target=self._work, name="iuwidgets", daemon=True).start()

    def wait(self, timeout: float | None = None) -> Update:
        """Block until the newest job has ended."""
        deadline = None if timeout is None else time.monotonic() + timeout
        # The caller may be holding up the event loop, so it passes the updates on itself.
        while not self._idle.wait(_REPORT_SECONDS):
            self._flush()
            if deadline is not None and time.monotonic() > deadline:
                raise TimeoutError(f"The explorer was still computing after {timeout:g} seconds.")
        self._flush()
        return self._update

    def close(self) -> None:
        with self._lock:
            self._deliver = lambda update: None
            self._update = Update()
            if not self._idle.is_set():
                self._next = lambda progress: iter([None])

    def _work(self) -> None:
        while True:
            with self._lock:
                job, self._next = self._next, None
                if job is None:
                    self._idle.set()
                    return
            try:
                self._run(job)
            except _Superseded:
                pass
            except Exception as error:
                self._post(finished=True, error=error)

    def _run(self, job: Job) -> None:
        reported = time.monotonic()
        safe_until = reported + _GRACE_SECONDS

        def progress(done: int, total: int) -> None:
            nonlocal reported
            now = time.monotonic()
            if self._next is not None and now >= safe_until:
                raise _Superseded
            if now - reported > _REPORT_SECONDS:
                reported = now
                self._post(fraction=done / max(total, 1))

        for answer in job(progress):
            self._post(answer=answer, current=True)
            safe_until = 0
            if self.in_kernel:
                # Python runs one thread at a time: stand aside while the kernel sends the answer.
                time.sleep(_SENDING_SECONDS)
            if self._next is not None:
                return
        self._post(finished=True)

    def _post(self, **changes: Any) -> None:
        with self._lock:
            if self._next is not None:
                changes = {"answer": changes["answer"]} if "answer" in changes else {}
            self._update = replace(self._update, **changes)
        if self._loop is None or self._loop.is_closed():
            self._flush()
        else:
            self._loop.call_soon_threadsafe(self._flush, context=self._context.copy())

    def _flush(self) -> None:
        with self._lock:
            self._deliver(self._update)
