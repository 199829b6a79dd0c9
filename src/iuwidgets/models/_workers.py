"""Run jobs in this thread, in threads or on an executor, a few short tasks at a time."""

import math
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from .._checks import Array
from ..errors import InputError
from ._jobs import Job, Tables

Task: TypeAlias = tuple[Job, int, int]
Done: TypeAlias = tuple[Array | Tables, float]  # a task's outputs, and the seconds that it took

_TICK = 0.05
_REMOTE_WORKERS = 16
_IMPORTABLE = (
    "Define the model at the top level of a module that the workers can import, not in a notebook "
    "or inside a function. Or leave out the executor."
)


def available_cpus() -> int:
    """The cores that this process may use, given its affinity and its container's quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(math.ceil(min(allowed or 1, cpu_quota())), 1)


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The tightest quota, in cores, of this process's control group and those above it."""
    groups = [""]
    with suppress(OSError, IndexError):
        lines = (root / "proc/self/cgroup").read_text().splitlines()
        groups += [line.split(":", 2)[2].strip("/") for line in lines]
    quota = math.inf
    for group in {each for path in map(Path, groups) for each in (path, *path.parents)}:
        v2, v1 = root / "sys/fs/cgroup" / group, root / "sys/fs/cgroup/cpu" / group
        for files in ([v2 / "cpu.max"], [v1 / "cpu.cfs_quota_us", v1 / "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError, ZeroDivisionError):  # "max" means no quota.
                allowed, period = map(float, " ".join(f.read_text() for f in files).split())
                quota = min(quota, allowed / period) if allowed > 0 else quota
    return quota


class Tasks:
    """Jobs cut into tasks of about 25 ms. `report` hears the share of them that is done."""

    def __init__(
        self, jobs: Sequence[Job], replications: int, report: Callable[[float], None]
    ) -> None:
        self.jobs, self.replications, self.report = jobs, replications, report
        self.rows = sum(len(job.rows) for job in jobs)
        self.tables: Tables = {}
        self.filled, self.size, self.step = 0, self.rows * replications, 1

    def run(self, workers: int | None, executor: Executor | None, *, threads: bool) -> Tables:
        """With `threads`, the jobs are known to be safe in them and to release the GIL."""
        count = workers or (available_cpus() if threads else 1)
        if executor is not None:
            self._on(executor, workers or max(available_cpus(), _REMOTE_WORKERS))
        elif count == 1 or (len(self.jobs) == 1 and self.replications <= self.jobs[0].step):
            for task in self._tasks():
                self._store(task, *_timed(*task))
        else:
            pool = ThreadPoolExecutor(count, thread_name_prefix="iuwidgets")
            try:
                self._on(pool, count)
            finally:  # A run that was stopped does not wait for the tasks under way.
                pool.shutdown(wait=self.filled == self.size)
        return self.tables

    def _tasks(self) -> Iterator[Task]:
        for job in self.jobs:
            first = 0
            while left := self.replications - first:
                count = min(job.step or self.step, left)
                yield job, first, count
                first += count

    def _on(self, executor: Executor, workers: int) -> None:
        """Results are taken in order, so the failure reported is the same for any workers."""
        pending: deque[tuple[Task, Future[Done]]] = deque()
        try:
            for task in self._tasks():
                try:
                    pending.append((task, _submit(executor, *task)))
                except Exception as error:
                    while pending:
                        self._collect(*pending.popleft())
                    raise _executor_failure(task, error) from error
                if len(pending) > 2 * workers:
                    self._collect(*pending[0])
                    pending.popleft()
            while pending:
                self._collect(*pending[0])
                pending.popleft()
        finally:
            for _, future in pending:
                future.cancel()

    def _collect(self, task: Task, future: Future[Done]) -> None:
        while not future.done() and not wait([future], timeout=_TICK).done:
            self.report(self.filled / self.size)
        try:
            result = future.result()
        except InputError:
            raise
        except Exception as error:
            raise _executor_failure(task, error) from error
        self._store(task, *result)

    def _store(self, task: Task, outputs: Array | Tables, seconds: float) -> None:
        job, first, count = task
        for key, values in (outputs if isinstance(outputs, dict) else {"": outputs}).items():
            if key not in self.tables:
                shape = self.rows, self.replications, *values.shape[2:]
                self.tables[key] = np.full(shape, np.nan)
            self.tables[key][job.rows, first : first + count] = values
        self.filled += len(job.rows) * count
        fitting = int(count * _TICK / 2 / max(seconds, 1e-6))
        self.step = max(min(fitting, 8 * max(count, self.step // 8)), 1)
        self.report(self.filled / self.size)


def _timed(job: Job, first: int, count: int) -> Done:
    began = time.perf_counter()
    return job(first, count), time.perf_counter() - began


def _submit(executor: Executor, job: Job, first: int, count: int) -> Future[Done]:
    if isinstance(executor, ProcessPoolExecutor):
        return executor.submit(_unpickled, pickle.dumps(job), first, count)
    return executor.submit(_timed, job, first, count)


def _unpickled(job: bytes, first: int, count: int) -> Done:
    """A process pool that cannot unpickle a task breaks without saying why, so the task does it."""
    try:
        loaded = pickle.loads(job)
    except Exception as error:
        raise InputError(
            f"A worker process could not import the model ({error}). {_IMPORTABLE}"
        ) from None
    return _timed(loaded, first, count)


def _executor_failure(task: Task, error: Exception) -> InputError:
    job, first, count = task
    cause = f"{type(error).__name__}: {error}".rstrip(".: ")
    if any(word in cause.lower() for word in ("pickl", "serializ", "no module", "local object")):
        remedy = _IMPORTABLE
    else:
        remedy = (
            "If a worker died on starting, it could not import the script that started it: run "
            'that from a file, with its work under if __name__ == "__main__". Otherwise the model '
            "crashed it or ran out of memory. Start a new executor, or leave it out; the same seed "
            "gives the same results."
        )
    return InputError(f"The executor failed {job.where(first, count)} ({cause}). {remedy}")
