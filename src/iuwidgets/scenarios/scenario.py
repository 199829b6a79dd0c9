"""A study that can be run again at any sample size."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Seed
from .._progress import Progress
from ..errors import InputError
from ..inputs import Inputs, Rate
from ..models.replications import Model, simulate
from ..uncertainty.budget import ErrorBudget, sample_sizes, study_size
from ..uncertainty.experiment import Experiment
from ..uncertainty.result import about, counted_in
from ..uncertainty.runner import require_inputs
from .sources import Days, Observed, Samples
from .truths import ExactTruth, SimulatedTruth


@dataclass(frozen=True)
class SizeControl:
    """What a scenario's sample size counts, and the range worth exploring."""

    label: str
    minimum: int
    default: int
    maximum: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scenario:
    """A model, a source of data for its inputs and, where it is known, the truth.

    Get one from `scenarios.get`, or from `Scenario.from_inputs` for your own study, whose truths
    are all None. A truth that is not `exact` is simulated when first asked for, and kept.

    Attributes
    ----------
    name, options
        What `scenarios.get` was given, with the defaults filled in.
    title, description
        For a heading, and one sentence under it.
    model, true_inputs
        The simulation, and the inputs that the data come from.
    output_label, unit
        What the model returns, and its time unit or "".
    size
        The sample-size control.
    """

    name: str
    title: str
    description: str
    model: Model
    true_inputs: Inputs | None
    output_label: str
    unit: str
    size: SizeControl
    options: Mapping[str, Any] = field(default_factory=dict)
    _source: Samples | Days | Observed
    _truth: ExactTruth | SimulatedTruth | None

    @classmethod
    def from_inputs(
        cls,
        model: Model,
        inputs: Inputs,
        *,
        title: str = "Your study",
        output_label: str | None = None,
        unit: str | None = None,
    ) -> "Scenario":
        """Your own study. `fit(size)` refits on its first `size` periods."""
        require_inputs(inputs)
        if not callable(model):
            raise InputError(f"model must be a function model(inputs, rng), not {model!r}.")
        full = study_size(inputs)
        rate = next((r for r in inputs.values() if isinstance(r, Rate) and r.sample_size), None)
        label = "Observations" if rate is None else f"{counted_in(rate).capitalize()} observed"
        own = about(model, inputs)
        return cls(
            name="custom",
            title=title,
            description="Your model, with its inputs fitted to your data.",
            model=model,
            true_inputs=None,
            output_label=output_label or own["output_label"],
            unit=own["unit"] if unit is None else unit,
            size=SizeControl(label, min(5 if rate is None else 2, full), full, full),
            _source=Observed(inputs),
            _truth=None,
        )

    def fit(self, size: int | None = None, *, rng: Seed = None) -> Inputs:
        """Inputs fitted to data of this size. For one seed, a larger size adds to the same data."""
        return self._source.fit(self._size(size), _checks.generator(rng))

    def expected_inputs(self, size: int | None = None) -> Inputs | None:
        """The true inputs, carrying the covariance of estimates from data of this size."""
        return self._source.expected(self._size(size))

    @property
    def has_truth(self) -> bool:
        return self._truth is not None

    @property
    def exact(self) -> bool:
        """Whether the truths come from a formula, and so at once."""
        return isinstance(self._truth, ExactTruth)

    @property
    def response(self) -> Callable[[Inputs], float] | None:
        """The exact expected output as a function of the inputs, if there is a formula."""
        return self._truth.response if isinstance(self._truth, ExactTruth) else None

    @property
    def true_value(self) -> float | None:
        """η(θ), the expected output at the true inputs."""
        return None if self._truth is None else self._truth.value(None)[0]

    def true_bias(self, size: int | None = None, *, progress: Progress = None) -> float | None:
        """E η(θ̂) − η(θ). It includes the estimators' own bias, as `BiasTest.total_bias` does."""
        return None if self._truth is None else self._truth.bias(self._size(size), progress)[0]

    def true_variance(self, size: int | None = None, *, progress: Progress = None) -> float | None:
        """Var η(θ̂)."""
        return None if self._truth is None else self._truth.variance(self._size(size), progress)[0]

    def truth_errors(
        self, size: int | None = None, *, progress: Progress = None
    ) -> dict[str, float] | None:
        """The standard errors of the true "value", "bias" and "variance": zero if `exact`."""
        if self._truth is None:
            return None
        return {
            "value": self._truth.value(progress)[1],
            "bias": self._truth.bias(self._size(size), progress)[1],
            "variance": self._truth.variance(self._size(size), progress)[1],
        }

    def delta_bias(self, size: int | None = None) -> float | None:
        """½ tr(ΩH) at the true inputs, which `BiasTest.bias` estimates. None unless `exact`."""
        inputs, response = self.expected_inputs(size), self.response
        return None if inputs is None or response is None else Experiment(inputs).exact(response)

    def error_budget(
        self,
        size: int | None = None,
        sizes: ArrayLike | None = None,
        *,
        replications: int = 1000,
        progress: Progress = None,
    ) -> ErrorBudget:
        """The true error budget. Its simulation noise is that at the true inputs."""
        size, truth = self._size(size), self._truth
        if truth is None or self.true_inputs is None:
            raise InputError("This study's truth is not known. Use error_budget(spread, bias).")
        replications = _checks.whole(replications, "replications")
        sizes = sample_sizes(sizes, self.size.minimum, size, self.size.maximum)
        each = [self._size(m) for m in sizes]
        return ErrorBudget(
            **about(self, self.true_inputs),
            size=size,
            sizes=sizes,
            replications=replications,
            input_variance=np.array([truth.variance(m, progress)[0] for m in each]),
            bias_squared=np.array([truth.bias(m, progress)[0] ** 2 for m in each]),
            simulation_variance=np.full(len(sizes), self._output_variance / replications),
            exact=self.exact,
            notes=() if self.exact else ("These truths are from long runs, scaled as 1/m.",),
        )

    @cached_property
    def _output_variance(self) -> float:
        assert self.true_inputs is not None
        return float(simulate(self.model, self.true_inputs, 4000, rng=0).var(ddof=1))

    def _size(self, size: int | None) -> int:
        if size is None:
            return self.size.default
        most = 100 * self.size.maximum if self.has_truth else self.size.maximum
        return _checks.whole(size, "size", at_least=self.size.minimum, at_most=most)

    def __repr__(self) -> str:
        return f"{self.title}: {self.description}".replace("∞", "infinity")
