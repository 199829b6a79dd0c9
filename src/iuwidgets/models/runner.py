"""The one runner of replications. A seed gives the same outputs with any workers or executor."""

import copy
import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress, Report, reporting
from ..core.intervals import with_undefined_filled
from ..core.piecewise import ratio
from ..errors import InputError
from ..inputs.inputs import Inputs
from ._demand import Demand
from ._jobs import USED_RNG, BatchJob, Job, ModelJob, Tables, draw_key, point_key
from ._queue_runs import check_size, queue_jobs
from ._workers import Tasks
from .in_a_row import in_a_row
from .outputs import MissingOutput, OneOutput, several_outputs
from .queue import Queue, is_plain

T = TypeVar("T")

REPEATS = 3  # replications that are run twice, to see that a seed settles the output
_REPORT_SECONDS = 0.01

FIXED_SEED = (
    "Every run gave the same output. If the model is meant to be random, it draws from a fixed "
    "seed, and its simulation noise is missing here. Take its random numbers, or their seed, from "
    "the rng that it is given."
)
GLOBAL_SEED = (
    "The model draws from a global or unseeded generator, so its runs cannot be repeated or "
    "paired. Take its random numbers from the rng that it is given, or seed its generator from "
    "that, as in random.seed(int(rng.integers(2**32)))."
)


@dataclass
class _Count:
    """The replications done and expected, which runners of several models may share."""

    report: Report
    done: int = 0
    total: int = 0
    reported: float = -math.inf


class Runner(ExitStack):
    """A model and how to run it. Use it in a `with` block, which closes any progress bar.

    A point is an `Inputs`. Each method that runs takes one draw from `rng`, or from its own `seed`
    if given one. Progress counts replications, and its total grows when a pilot run settles the
    size of the next. With `output`, or a `OneOutput` model, it keeps only that output.
    """

    def __init__(
        self,
        model: Any,
        rng: Seed,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = None,
        output: str | None = None,
    ) -> None:
        super().__init__()
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
                "For Dask, pass client.get_executor()."
            )
        self.workers = optional(_checks.whole, workers, "workers", at_most=4096)
        self.executor, self.rng = executor, _checks.generator(rng)
        self._take(model, output)
        self._count = _Count(self.enter_context(reporting(progress)))

    def _take(self, model: Any, output: str | None) -> None:
        if isinstance(model, OneOutput):
            model, output = model.model, model.label
        if not callable(model) or isinstance(model, type):
            raise InputError(
                "model must be a Queue(servers, measure) or a function model(inputs, rng), "
                f"not {_checks.shown(model)}."
            )
        if output is not None:
            _checks.instance(output, "output", str, "the name of one of the model's outputs")
        self.model, self.output, self.repeats = model, output, REPEATS
        self.names: list[str] = []  # those of the outputs, as far as the runs have shown them
        self._seeding = ""  # what is wrong with the model's random numbers, if anything
        self._runs, self._defined = 0, Counter[str]()
        if self.is_queue:
            self._named({"": np.empty(0)}, (0,))

    def using(self, model: Any) -> "Runner":
        """A runner of another model, with the same generator, workers and count of progress."""
        other = copy.copy(self)
        other._take(model, self.output)
        return other

    def __exit__(self, failure: Any, *details: Any) -> Any:
        try:
            if failure is None and self._count.total:
                self._count.report(self._count.total, self._count.total)
        finally:
            super().__exit__(failure, *details)

    @property
    def is_queue(self) -> bool:
        """Whether the model runs in the compiled loop."""
        return isinstance(self.model, Queue) and is_plain(self.model)

    @property
    def has_batch(self) -> bool:
        """An inherited `batch` does not count in a subclass that has its own `__call__`."""
        for owner in (self.model, *type(self.model).__mro__):
            names = getattr(owner, "__dict__", {})
            if "batch" in names or "__call__" in names:
                return "batch" in names and callable(self.model.batch)
        return False

    @property
    def has_many(self) -> bool:
        """Whether the runs so far gave a mapping, of which no one output was chosen."""
        return self.output is None and self.names != [""]

    def expect(self, runs: int) -> None:
        """Announce that at least this many more replications are to come."""
        self._count.total = max(self._count.total, self._count.done + int(runs))

    def tick(self, partly_done: float = 0) -> None:
        """Report the progress, unless it has just been. The report may raise, to stop the run."""
        count = self._count
        if time.perf_counter() - count.reported >= _REPORT_SECONDS:
            count.report(count.done + int(partly_done), count.total)
            count.reported = time.perf_counter()

    def prepare(self, make: Callable[[], T], count: int) -> list[T]:
        """Call `make` many times. Refitting can be slow, so the run can be stopped here too."""
        self.expect(count)
        made = []
        for _ in range(count):
            self.tick()
            made.append(make())
        return made

    def run(self, *arguments: Any, **options: Any) -> Array:
        """`run_all` for a model with one output."""
        return self.only(self.run_all(*arguments, **options))

    def run_all(self, *arguments: Any, **options: Any) -> dict[str, Array]:
        """`tables`, with undefined values filled in so that a row's mean is that of the rest.

        An output that is never defined is left out.
        """
        tables = self.tables(*arguments, **options)
        names = [name for name in self.names if not np.isnan(tables[name]).all()]
        return {name: with_undefined_filled(tables[name]) for name in names}

    def only(self, results: dict[str, T]) -> T:
        """The result for the one output."""
        if not results:
            raise InputError(
                f"Too few runs gave {' or '.join(self.names)} a value. Use more replications, or "
                "longer ones."
            )
        if self.has_many:
            raise several_outputs(self.names)
        return results[self.names[0]]

    def tables(
        self,
        points: Sequence[Inputs],
        replications: int,
        labels: Sequence[str] | str = "point",
        *,
        common: bool = False,
        seed: Seed = None,
        job: Callable[..., ModelJob] = ModelJob,
    ) -> Tables:
        """Each output at each point, points × replications, and NaN where it was undefined.

        Parameters
        ----------
        labels
            What to call each point in an error. A single label is numbered for each point.
        common
            Use common random numbers: replication r starts from the same ones at every point. In a
            `Queue` the points thin one stream of candidates, each of which brings the uniform for
            its service time and that for its patience; a day has one for its busyness. The stream
            lies under the highest of these points' rates, so separate calls are not coupled.
        job
            What runs a model that has no `batch`.
        """
        for inputs in points:
            require_inputs(inputs)
        n = check_size(replications, len(points))
        if isinstance(labels, str):
            labels = [f"{labels} {p + 1}" for p in range(len(points))]
        keys, runs = self.keys(1 if common else len(points), seed), n * len(points)
        self.expect(runs)
        if self.is_queue:
            jobs: Sequence[Job] = queue_jobs(self.model, points, keys, labels, runs, self.tick)
        else:
            kind = BatchJob if self.has_batch else job
            jobs = [
                kind(rows=[p], key=keys[p % len(keys)], label=label, model=self.model, inputs=x)
                for p, (x, label) in enumerate(zip(points, labels, strict=True))
            ]
        tables = self.fill(jobs, n, runs)
        if (used_rng := tables.pop(USED_RNG, None)) is not None and not self._runs:
            self._seeding = self._seeding_fault(jobs[0], tables, used_rng[0])
        return self._named(tables, (len(points), n))

    def fill(self, jobs: Sequence[Job], replications: int, runs: int) -> Tables:
        """Do the jobs, which count as so many `runs` in the progress."""
        self.expect(runs)
        self.tick()
        tasks = Tasks(jobs, replications, lambda share: self.tick(share * runs))
        tables = tasks.run(self.workers, self.executor, threads=self.is_queue)
        self._count.done += runs
        return tables

    def intervals(
        self,
        points: Sequence[Inputs],
        edges: Array,
        replications: int,
        *,
        quiet: bool = False,
        seed: Seed = None,
    ) -> tuple[Array, Array]:
        """A queue's totals between the edges and their sizes, points × replications × intervals.

        A size is the interval's customers, or its length. The points have common random numbers.
        `quiet` gives no warnings, for a search that tries queues which it will not keep.
        """
        n = check_size(replications, 2 * len(points) * (len(edges) - 1))
        labels = [f"resample {p + 1}" if len(points) > 1 else "" for p in range(len(points))]
        keys, runs = self.keys(1, seed), n * len(points)
        jobs = queue_jobs(self.model, points, keys, labels, runs, self.tick, quiet)
        table = self.fill([job.split_at(edges) for job in jobs], n, runs)[""]
        totals, sizes = table.reshape(len(points), 2, -1, n).transpose(1, 0, 3, 2)
        return totals, sizes

    def in_a_row(
        self, points: Sequence[Inputs], periods: int, seed: int, *, fewest_runs: int = 4
    ) -> Array:
        """A queue's outputs on common random numbers, points × independent runs × periods."""
        runs = check_size(periods, 2 * len(points)) * len(points)
        keys, labels = self.keys(1, seed), [""] * len(points)
        jobs = queue_jobs(self.model, points, keys, labels, runs, self.tick)
        jobs, sweeps, strata = in_a_row(jobs, Demand.of(points[0]), periods, fewest_runs)
        table = self.fill(jobs, sweeps * strata, runs)[""]
        # Every other interval is the gap between two periods.
        totals, sizes = table.reshape(len(points), 2, -1, sweeps * strata)[:, :, ::2].swapaxes(0, 1)
        return ratio(totals, sizes).transpose(0, 2, 1).reshape(len(points), sweeps, -1)

    def always_defined(self, name: str) -> bool:
        return self._defined[name] == self._runs

    def notes(self, name: str) -> list[str]:
        """What the runs showed to be amiss with the model's random numbers, or with an output."""
        notes = [self._seeding] if self._seeding else []
        if missing := self._runs - self._defined[name]:
            notes.append(
                f"Undefined in {missing:,} of {self._runs:,} runs. The figures are for its mean "
                "over the runs that give it a value."
            )
        return notes

    def keys(self, count: int, seed: Seed = None) -> list[int]:
        """The source of random numbers for each of so many points."""
        key = draw_key(self.rng if seed is None else seed)
        return [point_key(key, p) for p in range(count)]

    def _named(self, tables: Tables, shape: tuple[int, ...]) -> Tables:
        """The tables, with one for every output that any run so far has had."""
        names = list(dict.fromkeys([*self.names, *(x for x in tables if isinstance(x, str))]))
        if not names or ("" in names and len(names) > 1):
            raise InputError("The model must return a number every time, or a dict of numbers.")
        if self.output is not None and self.output not in names:
            raise MissingOutput(self.output, names)
        self.names = names if self.output is None else [self.output]
        self._runs += math.prod(shape)
        for name in self.names:
            if name not in tables:
                tables[name] = np.full(shape, np.nan)
            self._defined[name] += int(np.count_nonzero(~np.isnan(tables[name])))
        return tables

    def _seeding_fault(self, job: Job, tables: Tables, used_rng: Array) -> str:
        """Whether the first point's runs show the model to draw from a fixed or a global seed."""
        first = {name: table[0] for name, table in tables.items() if isinstance(name, str)}
        if all(len(np.unique(row)) == 1 for row in first.values()):
            return "" if used_rng.any() or len(used_rng) == 1 else FIXED_SEED
        if not used_rng.any():
            return GLOBAL_SEED
        again = self.fill([job], n := min(self.repeats, len(used_rng)), 0)
        for name in first.keys() & again.keys():
            if not np.allclose(first[name][:n], again[name][0], 1e-9, 0, equal_nan=True):
                return GLOBAL_SEED
        return ""


def optional(check: Callable[..., T], value: Any, name: str, **limits: float) -> T | None:
    """A checked argument that may be left out."""
    return None if value is None else check(value, name, **limits)


def require_inputs(inputs: Inputs) -> None:
    _checks.instance(inputs, "inputs", Inputs, "an Inputs, as in Inputs(arrivals=rate)")
