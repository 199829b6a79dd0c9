"""Run a composite design around the fitted inputs and estimate ½ tr(ΩH) from it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ... import _checks
from ..._checks import Array
from ..._notes import Note, Option
from ...core.bias import bias_weights, contrast, delta_bias, rounding
from ...core.response_surface import fit_surface
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...models._jobs import Tables
from ...models.runner import Runner
from ..directions import find_directions, headroom, inputs_at, local, room, widest
from .design import MAX_COMPACT_FACTORS, MAX_FACTORS, composite_design, is_compact

TANGENT_WIDTH = 0.005


class Experiment:
    """A design placed on the inputs. At width a, b̂ = w′Ȳ/a² for the fixed `weights` w.

    A fractional design of more than `most_points` gives way to a compact one.
    """

    def __init__(
        self,
        inputs: Inputs,
        kind: str = "fractional",
        *,
        centre_points: int = 20,
        decorrelate: bool = True,
        directions: int | None = None,
        most_points: int | None = None,
    ) -> None:
        self.inputs = inputs = local(inputs)
        self.most_directions = directions
        self.directions = find_directions(inputs, decorrelate, directions)
        factors = self.directions.steps.shape[1]
        if most_points and decorrelate and not is_compact(kind, factors) and kind != "full":
            corners = composite_design(min(factors, MAX_FACTORS)).n_factorial
            kind = "compact" if corners > most_points else kind
        compact = is_compact(kind, factors)
        if factors > (most := MAX_COMPACT_FACTORS if compact else MAX_FACTORS):
            message = (
                "The inputs vary in {factors} directions, and this design holds {most}. Fit fewer "
                "pieces, or use {fewer} to keep each rate's leading ones"
            ) + ("." if compact else ", or {compact}.")
            options = {"fewer": Option("directions", 20), "compact": Option("design", "compact")}
            raise InputError(
                Note("too_many_directions", message, factors=factors, most=most, **options)
            )
        if compact and not decorrelate:
            raise InputError('decorrelate=False needs every interaction. Use design="fractional".')
        self.design = composite_design(factors, kind, centre_points=centre_points)
        self._keep_within_limits(compact)
        self.weights = bias_weights(self.design.points, self.directions.correlation)
        self.offsets = self.design.points @ self.directions.steps.T
        self.limit, self.limiting = widest(inputs, self.offsets)

    def _keep_within_limits(self, compact: bool) -> None:
        """Shorten some steps, so that a quiet interval or a rare outcome narrows only its own."""
        inputs = self.inputs
        if compact:
            space = np.minimum(room(inputs), headroom(inputs)).clip(1e-300)[:, None]
            reach = self.design.axial_distance * np.abs(self.directions.steps) / space
            self.directions = self.directions.shortened(reach.max(axis=0))
        for name, own in inputs.slices.items():
            if getattr(inputs[name], "discrete", False) and self.directions.steps[own].any():
                steps = self.directions.steps[own]
                limit, _ = widest(Inputs(own=inputs[name]), self.design.points @ steps.T)
                self.directions = self.directions.shortened(
                    np.where(steps.any(axis=0), 1 / limit, 1)
                )

    @property
    def max_width(self) -> float:
        """The widest design that is chosen automatically, a little inside the parameter space."""
        return 0.95 * self.limit

    def points(self, width: float) -> Array:
        """The design points in natural units, points × parameters."""
        if width >= self.limit:
            raise InputError(
                f"At width {width:g} a design point takes {self.limiting} outside its range. Use "
                f"a width of {self.max_width:.2g} or less, or leave it out to have it chosen."
            )
        return self.inputs.theta + width * self.offsets

    def run(self, runner: Runner, width: float, replications: int, *, common: bool) -> Tables:
        """Each output, as design points × replications."""
        # With common random numbers every repeat of the centre would give the same outputs.
        repeats = self.design.n_centre - 1 if common else 0
        thetas = self.points(width)[: len(self.design) - repeats]
        points = runner.prepare(partial(next, inputs_at(self.inputs, thetas)), len(thetas))
        tables = runner.run_all(points, replications, "design point", common=common)
        return {name: np.pad(x, ((0, repeats), (0, 0)), mode="edge") for name, x in tables.items()}

    def estimate(self, outputs: Array, width: float, *, common: bool) -> tuple[float, float, float]:
        """b̂, its standard error and their degrees of freedom."""
        return contrast(self.weights / width**2, outputs, common)

    def exact(self, response: Callable[[Inputs], float], width: float | None = None) -> float:
        """What the design would estimate without noise: by default, at a width next to nothing."""
        width, repeats = width or min(TANGENT_WIDTH, self.max_width), self.design.n_centre - 1
        values = [*map(response, inputs_at(self.inputs, self.points(width)[:-repeats]))]
        y = np.pad(_checks.array(values, "The response"), (0, repeats), mode="edge")
        bias = delta_bias(fit_surface(self.design.points, y).hessian, self.directions.correlation)
        return bias / width**2 if abs(bias) > rounding(y) * np.abs(self.weights).sum() else 0.0
