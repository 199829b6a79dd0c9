"""Run a composite design around the fitted inputs and estimate ½ tr(ΩH) from it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ... import _checks
from ..._checks import Array
from ...core.bias import bias_weights, contrast, delta_bias, rounding
from ...core.response_surface import fit_surface
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...models.runner import Runner
from ..directions import find_directions, inputs_at, room, widest
from .design import MAX_COMPACT_FACTORS, MAX_FACTORS, composite_design, is_compact

TANGENT_WIDTH = 0.005


class Experiment:
    """A design placed on the inputs. At width a, b̂ = w′Ȳ/a² for the fixed `weights` w."""

    def __init__(
        self,
        inputs: Inputs,
        kind: str = "fractional",
        *,
        centre_points: int = 20,
        decorrelate: bool = True,
        directions: int | None = None,
    ) -> None:
        self.inputs = inputs = inputs.parametrised()
        self.most_directions = directions
        self.directions = find_directions(inputs, decorrelate, directions)
        factors = self.directions.steps.shape[1]
        compact = is_compact(kind, factors)
        if factors > (most := MAX_COMPACT_FACTORS if compact else MAX_FACTORS):
            raise InputError(
                f"The inputs vary in {factors} directions, and this design holds {most}. Fit fewer "
                "pieces, or pass directions=20 to keep each rate's leading ones"
                + ("." if compact else ', or design="compact".')
            )
        if compact and not decorrelate:
            raise InputError('decorrelate=False needs every interaction. Use design="fractional".')
        self.design = composite_design(factors, kind, centre_points=centre_points)
        if compact:  # So that one quiet interval does not narrow the whole design.
            self.directions = self.directions.within(room(inputs) / self.design.axial_distance)
        self.weights = bias_weights(self.design.points, self.directions.correlation)
        self.offsets = self.design.points @ self.directions.steps.T
        self.limit, self.limiting = widest(inputs, self.offsets)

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

    def run(self, runner: Runner, width: float, replications: int, *, common: bool) -> Array:
        """Outputs, design points × replications."""
        # With common random numbers every repeat of the centre would give the same outputs.
        repeats = self.design.n_centre - 1 if common else 0
        thetas = self.points(width)[: len(self.design) - repeats]
        points = runner.prepare(partial(next, inputs_at(self.inputs, thetas)), len(thetas))
        outputs = runner.run(points, replications, "design point", common=common)
        return np.pad(outputs, ((0, repeats), (0, 0)), mode="edge")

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
