"""Work that can be cut at any replication and sent to any worker without changing its result."""

import inspect
import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .. import _checks
from .._checks import Array, Seed
from ..errors import InputError
from ..inputs.inputs import Inputs

MOST_OUTPUTS = 100_000_000
BATCH = 1000

# Arrays of rows × replications. A text key names an output, and "" is the only one of a model that
# returns a number. Other keys hold what a job noticed along the way.
Tables: TypeAlias = dict[Any, Array]
USED_RNG = ("used rng",)


def draw_key(rng: Seed) -> int:
    """The one draw that a run takes from `rng`. All its random numbers follow from this key."""
    return int(_checks.generator(rng).integers(2**64, dtype=np.uint64))


def point_key(key: int, point: int) -> int:
    return int(np.random.SeedSequence(key, spawn_key=(point,)).generate_state(1, np.uint64)[0])


def caller_level() -> int:
    """The `stacklevel` that puts a warning at the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("iuwidgets."):
        frame, level = frame.f_back, level + 1
    return level


@dataclass(eq=False, repr=False, kw_only=True)
class Job(ABC):
    """Replications at one or more points.

    Attributes
    ----------
    rows
        The rows of the run's table that it fills.
    key
        The source of its random numbers.
    step
        The replications in one task, or 0 to find that by timing them.
    label
        Which point it is, for messages.
    """

    rows: list[int]
    key: int
    step: int = 0
    label: str = ""

    @abstractmethod
    def __call__(self, first: int, count: int) -> Array | Tables:
        """Rows × count outputs, starting from replication `first`."""

    def where(self, first: int, count: int = 1) -> str:
        span = f" {first + 1:,}" if count == 1 else f"s {first + 1:,} to {first + count:,}"
        return f"in replication{span}" + (f" at {self.label}" if self.label else "")


@dataclass(eq=False, repr=False, kw_only=True)
class ModelJob(Job):
    """`model(inputs, rng)`, with a generator of its own for each replication."""

    model: Any
    inputs: Inputs

    def __call__(self, first: int, count: int) -> Tables:
        tables: Tables = {}
        for r in range(count):
            for key, value in self._replicate(first + r).items():
                if key not in tables:
                    tables[key] = np.full((1, count, *np.shape(value)), np.nan)
                tables[key][0, r] = value
        return tables

    def _replicate(self, replication: int, inputs: Inputs | None = None) -> dict[Any, Any]:
        rng = self._generator(replication)
        untouched = _state(rng)
        try:
            output = self.model(inputs or self.inputs, rng)
        except Exception as error:
            raise self._failure(error, self.where(replication)) from error
        numbers = {
            name: self._number(value, replication, name) for name, value in _named(output).items()
        }
        return {**numbers, USED_RNG: _state(rng) != untouched}

    def _generator(self, replication: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.key, spawn_key=(replication,)))

    def _number(self, output: Any, replication: int, name: str) -> float:
        """One output as a float. A named one may be undefined, which is NaN."""
        value = output[()] if isinstance(output, np.ndarray) and output.ndim == 0 else output
        is_number = isinstance(value, numbers.Real | np.bool_)
        if name and (value is None or (is_number and value != value)):
            return math.nan
        if not is_number or isinstance(value, np.timedelta64):
            remedy = "Make it return one number, such as a mean over its customers"
            remedy += ", for each output." if name else ", or a dict of named numbers."
        elif not _is_finite(value):
            remedy = (
                "Make it return a finite number every time. If an output is undefined in some "
                'runs, return a dict with NaN for it, as in {"wait": math.nan}.'
            )
        else:
            return float(value)
        what = _checks.shown(output) + (f" for {name!r}" if name else "")
        where = self.where(replication)
        raise InputError(f"The model returned {what} {where}{self._parameters()}. {remedy}")

    def _failure(self, error: Exception, where: str) -> InputError:
        kind = next(c.__name__ for c in type(error).__mro__ if not c.__name__.startswith("_"))
        return InputError(
            f"The model raised {kind} {where}{self._parameters()}: "
            f"{str(error).rstrip('.')}. It is called as model(inputs, rng), and must work for "
            "every random draw and for parameters around the estimate."
        )

    def _parameters(self) -> str:
        pairs = zip(self.inputs.names, self.inputs.theta, strict=True)
        listed = [f"{name} = {value:.4g}" for name, value in pairs]
        return f" ({', '.join(listed[:10])}{', …' * (len(listed) > 10)})" if listed else ""


def _named(output: Any) -> dict[str, Any]:
    """What a model returned, by name. A pandas Series counts as a mapping."""
    if not hasattr(output, "items"):
        return {"": output}
    named = dict(output.items())
    if not all(name and isinstance(name, str) for name in named):
        raise InputError(
            f"The model must name its outputs with text, not {_checks.shown(list(named))}."
        )
    return named


def _state(rng: Any) -> tuple[Any, int]:
    """What changes when a generator is drawn from, or spawns others."""
    return rng.bit_generator.state, rng.bit_generator.seed_seq.n_children_spawned


def _is_finite(value: Any) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


@dataclass(eq=False, repr=False, kw_only=True)
class BatchJob(ModelJob):
    """`model.batch(inputs, replications, rng)`, with a generator for each block of `step`."""

    step: int = BATCH

    def __call__(self, first: int, count: int) -> Tables:
        try:
            outputs = self.model.batch(self.inputs, count, self._generator(first))
        except Exception as error:
            raise self._failure(error, self.where(first, count)) from error
        named = _named(outputs).items()
        return {name: self._row(np.asarray(row), first, count, name) for name, row in named}

    def _row(self, outputs: Array, first: int, count: int, name: str) -> Array:
        if outputs.shape != (count,):
            raise InputError(
                f"The model's batch returned an array of shape {outputs.shape} "
                f"{self.where(first, count)}. Make it return one number for each replication."
            )
        if outputs.dtype.kind not in "biuf" or not np.isfinite(outputs).all():
            outputs = np.array([self._number(x, first + r, name) for r, x in enumerate(outputs)])
        return outputs[np.newaxis]
