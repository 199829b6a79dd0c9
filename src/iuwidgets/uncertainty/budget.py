"""The error budget: MSE = simulation variance + input variance + bias², against sample size."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..errors import InputError
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from ..models.outputs import Outputs
from .bias import BiasTest
from .caveats import data_notes
from .result import Result, about, picked
from .variance import InputUncertainty


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ErrorBudget(Result):
    """The parts of a simulation estimate's mean squared error, at each of `sizes`.

    Attributes
    ----------
    size
        The sample size of the study in hand.
    simulation_variance, input_variance, bias_squared
        One value for each of `sizes`.
    exact
        Whether the input variance and bias are exact, and not estimated and scaled.
    replications
        Those behind `simulation_variance`.

    Examples
    --------
    >>> study = iu.scenarios.get("mm_infinity")
    >>> spread = iu.input_uncertainty(study.model, study.expected_inputs(100), rng=1)
    >>> {name: round(part, 1) for name, part in iu.error_budget(spread).parts.items()}
    {'simulation noise': 0.0, 'input variance': 0.5, 'bias²': 0.0}
    """

    size: int
    sizes: Array
    replications: int
    simulation_variance: Array
    input_variance: Array
    bias_squared: Array
    exact: bool = False

    @property
    def mse(self) -> Array:
        """The sum of the three parts, at each of `sizes`."""
        return self.simulation_variance + self.input_variance + self.bias_squared

    @property
    def parts(self) -> dict[str, float]:
        """The three parts at the one of `sizes` nearest to `size`."""
        here = np.abs(self.sizes - self.size).argmin()
        return {
            "simulation noise": float(self.simulation_variance[here]),
            "input variance": float(self.input_variance[here]),
            "bias²": float(self.bias_squared[here]),
        }

    @property
    def largest(self) -> str:
        """The name of the largest of `parts`."""
        return max(self.parts, key=self.parts.__getitem__)

    @property
    def crossover(self) -> float | None:
        """The first of `sizes` at which simulation noise outweighs the input error, if any."""
        beyond = self.sizes[2 * self.simulation_variance >= self.mse]
        return float(beyond.min()) if len(beyond) else None

    def _row(self) -> dict[str, Any]:
        return {**self.parts, "largest": self.largest}

    def _lines(self) -> list[str]:
        parts = " + ".join(f"{name} {value:.3g}" for name, value in self.parts.items())
        nearest = self.sizes[np.abs(self.sizes - self.size).argmin()]
        return [f"At sample size {nearest:,.0f}, MSE {sum(self.parts.values()):.3g} = {parts}"]


def error_budget(
    spread: InputUncertainty | Outputs,
    bias: BiasTest | Outputs | None = None,
    sizes: ArrayLike | None = None,
    *,
    output: str | None = None,
    replications: int | None = None,
) -> Any:
    """Project a study's errors to other amounts of data, with every input growing in proportion.

    Input variance and bias both fall as 1/m, so bias² falls as 1/m². Simulation noise stays.

    Parameters
    ----------
    spread, bias
        The study's input uncertainty, and its bias test if there is one.
    sizes
        In periods, or in observations of the first fitted input if there is no fitted rate. By
        default from a tenth of the study's to a hundred times it.
    output
        The one output to take from results for several.
    replications
        By default those of `spread`.

    Returns
    -------
    ErrorBudget or Outputs
        The three parts of the mean squared error at each size; or that for each output.

    Examples
    --------
    >>> study = iu.scenarios.get("mm_infinity")
    >>> spread = iu.input_uncertainty(study.model, study.expected_inputs(100), rng=1)
    >>> budget = iu.error_budget(spread, sizes=[100, 400])
    >>> budget.largest, round(float(budget.input_variance[0] / budget.input_variance[1]))
    ('input variance', 4)
    """
    output = output or getattr(spread, "output", None) or getattr(bias, "output", None)
    spread, bias = picked(spread, output), picked(bias, output)
    if not isinstance(spread, Outputs):
        return _budget(spread, bias, sizes, replications)
    names = [name for name in spread if not isinstance(bias, Outputs) or name in bias]
    return Outputs({x: _budget(spread[x], picked(bias, x), sizes, replications) for x in names})


def _budget(
    spread: Any, bias: Any, sizes: ArrayLike | None, replications: int | None
) -> ErrorBudget:
    _checks.instance(spread, "spread", InputUncertainty, "a result of input_uncertainty")
    size = study_size(spread.inputs)
    sizes = sample_sizes(sizes, max(size // 10, 1), size, 100 * size)
    if replications is None:
        replications = spread.replications
    replications = _checks.whole(replications, "replications")
    notes = ["Other sample sizes are projected from this one, which is rough for small samples."]
    if bias is None:
        notes.append("The bias was not estimated and is shown as zero.")
    else:
        _checks.instance(bias, "bias", BiasTest, "a result of bias_test")
        if not np.array_equal(bias.inputs.theta, spread.inputs.parametrised().theta):
            raise InputError("spread and bias were computed for different inputs.")
        if abs(bias.total_bias) < 2 * bias.total_standard_error:
            notes.append("The bias is within noise of zero, so bias² may be much smaller.")
        if bias.lack_of_fit and bias.standard_error:
            notes.insert(
                0, "A quadratic did not fit the bias test's design, so bias² may be far off."
            )
    if spread.far_from_linear:
        notes.insert(
            0, "The response is too far from linear for these parts to be more than a guide."
        )
    notes += data_notes(spread.inputs)
    return ErrorBudget(
        **about(spread, spread.inputs),
        output=spread.output,
        size=size,
        sizes=sizes,
        replications=replications,
        simulation_variance=np.full(len(sizes), spread.output_variance / replications),
        input_variance=spread.variance * size / sizes,
        bias_squared=((bias.total_bias if bias else 0.0) * size / sizes) ** 2,
        notes=tuple(notes),
    )


def study_size(inputs: Inputs) -> int:
    """The periods behind the first fitted rate, or else the first fitted input's observations."""
    for each in sorted(inputs.values(), key=lambda each: not isinstance(each, Rate)):
        if each.sample_size:
            return each.sample_size
    raise InputError("No input has a sample size. Use inputs that are fitted to data.")


def sample_sizes(sizes: ArrayLike | None, least: int, size: int, most: int) -> Array:
    """The user's sizes, or whole numbers spread evenly on a log scale, with `size` among them."""
    if sizes is None:
        return np.union1d(np.geomspace(least, most, 30).round(), [size])
    sizes = _checks.array(sizes, "sizes")
    if len(sizes) == 0 or sizes.min() <= 0:
        raise InputError("sizes must be one or more positive numbers.")
    return sizes
