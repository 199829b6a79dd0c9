"""Turn arguments into clean values, or raise an `InputError` that names the argument."""

import math
import numbers
import reprlib
import uuid
from collections.abc import Collection
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

T = TypeVar("T")


def shown(value: object) -> str:
    """A short form of a value, for a message."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number from 0 up, or a numpy Generator, not {shown(rng)}."
        ) from None


def number(
    value: Any, name: str, *, above: float | None = None, at_least: float | None = None
) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {shown(value)}.")
    result = float(value)
    if above is not None and result <= above:
        raise InputError(f"{name} must be above {above:g}, not {result:g}.")
    if at_least is not None and result < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {result:g}.")
    return result


def whole(value: Any, name: str, *, at_least: int = 1, at_most: int | None = None) -> int:
    if not number(value, name).is_integer():
        raise InputError(f"{name} must be a whole number, not {shown(value)}.")
    if value < at_least:
        raise InputError(f"{name} must be at least {at_least:,}, not {int(value):,}.")
    if at_most is not None and value > at_most:
        raise InputError(f"{name} must be at most {at_most:,}, not {int(value):,}.")
    return int(value)


def probability(value: Any, name: str) -> float:
    result = number(value, name)
    if not 0 < result < 1:
        raise InputError(f"{name} must lie between 0 and 1, not {result:g}.")
    return result


def choice(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise InputError(f"{name} must be one of {listed}, not {shown(value)}.")
    return value


def instance(value: object, name: str, kind: type[T], remedy: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {remedy}, not {type(value).__name__}.")
    return value


def array(values: Any, name: str, *, ndim: int | None = 1, negative: bool = True) -> Array:
    """A read-only copy of finite floats."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mMc" or values is None:
            raise TypeError
        result = given.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers, not {shown(values)}.") from None
    if ndim is not None and result.ndim != ndim:
        wanted = {1: "a flat list of numbers", 2: "a table of numbers"}[ndim]
        raise InputError(f"{name} must be {wanted}, not {shown(values)}.")
    if not np.isfinite(result).all():
        raise InputError(f"{name} must be finite, but holds {result[~np.isfinite(result)][0]}.")
    if not negative and (result < 0).any():
        raise InputError(f"{name} must not be negative, but holds {result.min():g}.")
    result.flags.writeable = False
    return result


def edges(values: Any, name: str = "edges") -> Array:
    result = array(values, name)
    if len(result) < 2 or (np.diff(result) <= 0).any():
        raise InputError(f"{name} must be two or more increasing times, not {shown(values)}.")
    return result


def window(values: Any) -> tuple[float, float]:
    result = array(values, "window")
    if len(result) != 2 or result[0] >= result[1]:
        raise InputError(f"window must be (start, end) with start < end, not {shown(values)}.")
    return float(result[0]), float(result[1])


def writable(folder: Path) -> None:
    """Raise `OSError` unless a file can be created in the folder."""
    # Not with tempfile, which on Windows takes a refusal for a clash of names and keeps trying.
    probe = folder / f".iuwidgets-{uuid.uuid4().hex}"
    probe.touch(exist_ok=False)
    probe.unlink()
