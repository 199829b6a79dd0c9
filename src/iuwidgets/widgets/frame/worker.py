"""Compute away from the kernel's thread, so that the newest control value always wins."""

import asyncio
import contextlib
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
# A chore waits this long, so that it does not slow the drawing of a picture or the rest of a drag.
_CALM_SECONDS = 0.06


@dataclass(frozen=True)
class Update:
    """The latest answer of any job, and how the newest job stands."""

    answer: Any = None
    current: bool = False
    finished: bool = False
    fraction: float = 0.0
    error: Exception | None = None


class Superseded(Exception):
    """Raised through a job's `progress`, to stop it."""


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
        self._submitted, self._answered = threading.Event(), threading.Event()
        self._running = False
        self._next: Job | None = None
        self._chore: Job | None = None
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

    def submit(self, job: Job, chore: Job | None = None) -> None:
        """Run a job in place of any that waits. A `chore` follows it, if no other job does.
        Nobody waits for a chore, and its answers and errors are dropped."""
        with self._lock:
            self._next, self._chore = job, chore
            self._update = Update(self._update.answer)
            self.flush()
            self._idle.clear()
            self._answered.clear()
            self._submitted.set()
            self._start()

    def wait(self, timeout: float | None = None) -> Update:
        """Block until the newest job has ended."""
        deadline = None if timeout is None else time.monotonic() + timeout
        # The caller may be holding up the event loop, so it passes the updates on itself.
        while not self._idle.wait(_REPORT_SECONDS):
            self.flush()
            if deadline is not None and time.monotonic() > deadline:
                raise TimeoutError(f"The explorer was still computing after {timeout:g} seconds.")
        self.flush()
        return self._update

    def await_answer(self, seconds: float) -> None:
        """Block until the newest job has given an answer or ended, but no longer than this."""
        self._answered.wait(seconds)
        self.flush()

    def first_answer(self, seconds: float) -> bool:
        """Block until there is an answer, or this process has computed for so long without one."""
        limit = time.process_time() + seconds
        while self._update.answer is None and time.process_time() < limit:
            if self._idle.wait(0.005):
                break
        # An only answer is known to be final a moment after it is given.
        self._idle.wait(3 * _SENDING_SECONDS)
        self.flush()
        return self._update.answer is not None

    def close(self) -> None:
        with self._lock:
            self._deliver = lambda update: None
            self._update, self._chore = Update(), None
            if self._running:
                self._next = lambda progress: iter([None])

    def _start(self) -> None:
        if not self._running:
            self._running = True
            threading.Thread(target=self._work, name="iuwidgets", daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                job, self._next, run = self._next, None, self._run
                self._submitted.clear()
                if job is None:
                    self._idle.set()
                    job, self._chore, run = self._chore, None, self._do_chore
                if job is None:
                    self._running = False
                    return
            try:
                run(job)
            except Superseded:
                pass
            except Exception as error:
                self._post(finished=True, error=error)

    def _do_chore(self, job: Job) -> None:
        def progress(done: int, total: int) -> None:
            if self._next is not None:
                raise Superseded

        self._submitted.wait(_CALM_SECONDS)
        with contextlib.suppress(Exception):
            progress(0, 1)
            for _ in job(progress):
                progress(0, 1)

    def _stand_aside(self) -> None:
        """Python runs one thread at a time, so the kernel needs this to send what it was given."""
        if self.in_kernel:
            time.sleep(_SENDING_SECONDS)

    def _run(self, job: Job) -> None:
        reported = time.monotonic()
        safe_until = reported + _GRACE_SECONDS

        def progress(done: int, total: int) -> None:
            nonlocal reported
            now = time.monotonic()
            if self._next is not None and now >= safe_until:
                raise Superseded
            if now - reported > _REPORT_SECONDS:
                reported = now
                self._post(fraction=done / max(total, 1))

        for answer in job(progress):
            self._post(answer=answer, current=True)
            safe_until = 0
            self._stand_aside()
            if self._next is not None:
                return
        self._post(finished=True)

    def _post(self, **changes: Any) -> None:
        with self._lock:
            if self._next is not None:
                changes = {"answer": changes["answer"]} if "answer" in changes else {}
            self._update = replace(self._update, **changes)
            if self._update.current or self._update.finished:
                self._answered.set()
        self._on_loop(self.flush)

    def _on_loop(self, act: Callable[[], None]) -> None:
        if self._loop is None or self._loop.is_closed():
            act()
        else:
            self._loop.call_soon_threadsafe(act, context=self._context.copy())

    def flush(self) -> None:
        """Deliver the latest update now."""
        with self._lock:
            self._deliver(self._update)
