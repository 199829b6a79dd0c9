"""Moving inputs by their parameters: how far they can go, and a design's directions."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from .._checks import Array
from ..core.piecewise import ratio
from ..errors import InputError
from ..inputs.base import Input
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate

# A spline keeps this share of its variance, in no more directions than a 512-corner design holds
# beside a two-parameter service distribution.
SPLINE_SHARE, SPLINE_DIRECTIONS = 0.99, 19
LEAST_ROOM = 0.5  # in standard errors: a parameter nearer than this to a limit is held fixed
FURTHEST = 4.0  # the greatest width to which an empirical sample is tilted


@dataclass(frozen=True, eq=False)
class Directions:
    """θ = θ̂ + `steps` x, where x has the covariance `correlation`.

    Attributes
    ----------
    steps
        One standard error in each direction, parameters × directions.
    inverse
        From θ − θ̂ back to x. A change outside the directions is projected onto them.
    """

    steps: Array
    inverse: Array
    correlation: Array
    notes: tuple[str, ...]

    def shortened(self, times: Array) -> "Directions":
        """The same, with the step in each direction so many times shorter, if that is over 1."""
        times = np.maximum(times, 1)
        correlation = self.correlation * np.outer(times, times)
        return Directions(
            self.steps / times, self.inverse * times[:, None], correlation, self.notes
        )


def local(inputs: Inputs) -> Inputs:
    """The inputs as the Taylor method and the bias test take them: by parameters and covariance."""
    return Inputs(**{name: with_moved_errors(x.parametrised()) for name, x in inputs.items()})


def with_moved_errors(fitted: Any) -> Any:
    """An input that `at` has moved, with the covariance that resampling it there would give."""
    origin = fitted.origin
    if not (fitted._is_moved and origin.covariance.any()):
        return fitted
    step = 1e-4 * standard_errors(origin)
    change = fitted.like(origin.at(origin.theta + step)).theta - fitted.like(origin).theta
    slopes, other = ratio(change, step), copy.copy(fitted)
    other.covariance = origin.covariance * np.outer(slopes, slopes)
    return other


def standard_errors(fitted: Input | Inputs) -> Array:
    return np.sqrt(np.diag(fitted.covariance).clip(min=0))


def room(inputs: Inputs) -> Array:
    """How far each parameter lies above its lower limit."""
    return np.concatenate([each.theta - each.lower for each in inputs.values()])


def headroom(inputs: Inputs) -> Array:
    """How far each parameter lies below its upper limit."""
    return np.concatenate([each.upper - each.theta for each in inputs.values()])


def belong_to(inputs: Inputs, names: list[str]) -> NDArray[np.bool_]:
    """Whether each parameter is one of these inputs'."""
    return np.concatenate([np.full(len(x.theta), name in names) for name, x in inputs.items()])


def estimator_bias(inputs: Inputs) -> Array:
    return np.concatenate([each.estimator_bias for each in inputs.values()])


def inputs_at(inputs: Inputs, thetas: Iterable[Array]) -> Iterator[Inputs]:
    """`inputs.at` each row, or as far towards it as an input can go.

    Points with equal values for an input share it, and its tables.
    """
    slices, made = inputs.slices, {}
    for theta in thetas:
        point = {}
        for name, where in slices.items():
            if (key := (name, theta[where].tobytes())) not in made:
                made[key] = towards(inputs[name], theta[where])[1]
            point[name] = made[key]
        yield Inputs(**point)


def towards(fitted: Input, theta: Array) -> tuple[float, Input]:
    """The share of the way to `theta` that an input can go, and the input there.

    Not every mean and variance within their limits can be had by weighting a sample.
    """
    for share in 0.8 ** np.arange(40):
        with suppress(InputError):
            return share, fitted.at(theta + (1 - share) * (fitted.theta - theta))
    return 0.0, fitted.at(fitted.theta)


def find_directions(
    inputs: Inputs, decorrelate: bool = True, most: int | None = None
) -> Directions:
    notes: list[str] = []
    blocks = [_directions(name, each, decorrelate, most, notes) for name, each in inputs.items()]
    steps, inverse, correlation = (block_diag(*part) for part in zip(*blocks, strict=True))
    if steps.shape[1] == 0:
        raise InputError(
            " ".join(notes) + " No parameter is free to vary, so there is no bias to test. Use "
            "inputs that are fitted to data."
        )
    return Directions(steps, inverse, correlation, tuple(notes))


def _directions(
    name: str, fitted: Input, decorrelate: bool, most: int | None, notes: list[str]
) -> tuple[Array, Array, Array]:
    errors = standard_errors(fitted)
    space = np.minimum(fitted.theta - fitted.lower, fitted.upper - fitted.theta)
    free = (errors > 0) & (space >= LEAST_ROOM * errors)
    if len(free) == 0 and fitted.sample_size:
        notes.append(f"{name} has no parameters and is held fixed.")
    elif not free.all() and (errors.any() or fitted.sample_size):
        held = [label for label, moves in zip(fitted.names, free, strict=True) if not moves]
        listed = ", ".join(held[:3]) + (f" and {len(held) - 3} more" if len(held) > 3 else "")
        notes.append(
            f"Held fixed, having no variance or lying within half a standard error of a limit: "
            f"{name} {listed}. Any bias from there is left out."
        )
    scale = errors[free]
    correlation = fitted.covariance[np.ix_(free, free)] / np.outer(scale, scale)
    values, vectors = np.linalg.eigh(correlation)
    spanned = values > 1e-10
    root = vectors[:, spanned] * np.sqrt(values[spanned])
    coded = np.eye(root.shape[1])
    if isinstance(fitted, Rate) and free.any() and (most is not None or fitted.method == "spline"):
        root = root @ _leading(name, fitted, free, scale[:, None] * root, most, notes)
        coded = np.eye(root.shape[1])
    elif not decorrelate:
        root, coded = np.eye(len(scale)), correlation
    elif spanned.all():
        # The symmetric root leaves uncorrelated parameters on their own axes.
        root = root @ vectors.T
    elif getattr(fitted, "categories", None) is None:
        notes.append(
            f"The data show {name} varying in {spanned.sum()} directions, fewer than its "
            f"{len(scale)} parameters, and the design follows those."
        )
    steps = np.zeros((len(free), root.shape[1]))
    inverse = steps.T.copy()
    steps[free] = scale[:, None] * root
    inverse[:, free] = np.linalg.pinv(root) / scale
    return steps, inverse, coded


def _leading(
    name: str, rate: Rate, free: NDArray[np.bool_], steps: Array, most: int | None, notes: list[str]
) -> Array:
    """The combinations of `steps` that move the curve λ(t) most: its principal components."""
    times = np.linspace(*rate.window, 16 * len(rate.theta) + 1)
    curves = rate.basis(times)[:, free] @ steps
    values, vectors = np.linalg.eigh(curves.T @ curves)
    share = np.cumsum(values[::-1]) / values.sum()
    if most is None:
        most = min(int(np.searchsorted(share, SPLINE_SHARE)) + 1, SPLINE_DIRECTIONS)
    kept = min(most, len(share))
    notes.append(
        f"The design follows the {kept} leading directions of {name}, which hold "
        f"{share[kept - 1]:.0%} of the variance of its curve. Bias from the rest is left out."
    )
    return vectors[:, ::-1][:, :kept]


def widest(inputs: Inputs, offsets: Array) -> tuple[float, str]:
    """The width at which θ̂ + width × offsets first reaches a limit, and the parameter that does."""
    below = ratio(room(inputs), (-offsets).max(axis=0).clip(min=0), np.inf)
    limits = np.minimum(below, ratio(headroom(inputs), offsets.max(axis=0).clip(min=0), np.inf))
    end = 0
    for part in (part for each in inputs.values() for part in getattr(each, "blocks", [each])):
        own = slice(end, end := end + len(part.theta))
        if getattr(part, "is_sample", False) and len(part.theta) > 1:
            width = min(limits[own].min(), FURTHEST)
            for offset in np.unique(offsets[:, own].round(14), axis=0):
                width *= towards(part, part.theta + width * offset)[0]
            limits[own] = width
    return float(limits.min()), inputs.names[int(limits.argmin())]
