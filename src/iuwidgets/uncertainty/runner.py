"""Run the stages of one study from one seed, under one progress count."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import Any, TypeVar

from .. import _checks
from .._checks import Array, Seed
from .._progress import Progress, reporting
from ..inputs.inputs import Inputs
from ..models.replications import Model, run_observed, run_points

T = TypeVar("T")


class Runner(ExitStack):
    """A model and how to run it. Use it in a `with` block, which closes any progress bar.

    Progress counts replications. Its total grows when a pilot run settles the size of the next.
    """

    def __init__(
        self,
        model: Model,
        rng: Seed,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = None,
    ) -> None:
        super().__init__()
        self.model, self.rng = model, _checks.generator(rng)
        self._options: dict[str, Any] = {"rng": self.rng, "workers": workers, "executor": executor}
        self._options["progress"] = self._advance
        self._report = self.enter_context(reporting(progress))
        self._done = self._total = 0

    @property
    def has_batch(self) -> bool:
        return hasattr(self.model, "batch")

    def expect(self, runs: int) -> None:
        """Announce that at least this many more replications are to come."""
        self._total = max(self._total, self._done + int(runs))

    def prepare(self, make: Callable[[], T], count: int) -> list[T]:
        """Call `make` many times. Refitting can be slow, so the run can be stopped here too."""
        self.expect(count)
        made = []
        for _ in range(count):
            self._report(self._done, self._total)
            made.append(make())
        return made

    def run(
        self,
        points: Sequence[Inputs],
        replications: int,
        labels: Sequence[str] | str,
        *,
        common: bool,
        **options: Any,
    ) -> Array:
        """Outputs, points × replications. A single label is numbered for each point."""
        if isinstance(labels, str):
            labels = [f"{labels} {p + 1}" for p in range(len(points))]
        outputs = run_points(
            self.model,
            points,
            replications,
            common=common,
            labels=labels,
            **self._options | options,
        )
        self._done += outputs.size
        return outputs

    def nominal(self, inputs: Inputs, replications: int) -> Array:
        return self.run([inputs], replications, ["the fitted inputs"], common=False)[0]

    def observed(self, inputs: Inputs, replications: int) -> tuple[Array, Array] | None:
        found = run_observed(self.model, inputs, replications, **self._options)
        self._done += 0 if found is None else replications
        return found

    def _advance(self, done: int, total: int) -> None:
        self.expect(total)
        self._report(self._done + done, self._total)


def optional(check: Callable[..., T], value: Any, name: str, **limits: float) -> T | None:
    return None if value is None else check(value, name, **limits)


def require_inputs(inputs: Inputs) -> None:
    _checks.instance(inputs, "inputs", Inputs, "an Inputs, as in Inputs(arrivals=rate)")
