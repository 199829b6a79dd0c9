"""A study that can be run again at any sample size."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Seed
from .._notes import Note, Option
from .._progress import Progress
from ..errors import InputError
from ..inputs import Busyness, Inputs, Rate
from ..models import Model, Queue
from ..models.outputs import MissingOutput, OneOutput
from ..models.runner import Runner, require_inputs
from ..uncertainty.bias import Experiment
from ..uncertainty.budget import ErrorBudget, sample_sizes, study_size
from ..uncertainty.result import about, counted_in
from .sources import NormalMean, Observed, Synthetic, can_estimate
from .truths import Truth


@dataclass(frozen=True)
class SizeControl:
    """What a scenario's sample size counts, and the range worth exploring.

    Attributes
    ----------
    label
        The words on its slider.
    minimum, default, maximum
        Whole numbers, in that order.

    Examples
    --------
    >>> iu.scenarios.get("mm1c").size
    SizeControl(label='Observations of each input', minimum=5, default=40, maximum=5000)
    """

    label: str
    minimum: int
    default: int
    maximum: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scenario:
    """A model, a source of data for its inputs and, where it is known, the truth.

    The explorers take one. Get a ready-made one from `scenarios.get`. Make your own example with
    `Scenario.from_truth`, or wrap a study of real data with `Scenario.from_inputs`, whose truths
    are all None. A truth is worked out when it is first asked for, and kept. If the model has
    several outputs, each truth is a dict of them, and `for_output` picks one.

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
    nouns, time_unit, customers
        For pictures: what one observation of each input is called, the inputs' time unit or "",
        and "cars", "callers" or "" for a queue's customers.
    design_replications
        The most replications a point with which an explorer opens a bias test.

    Examples
    --------
    >>> scenario = iu.scenarios.get("quadratic")
    >>> scenario.fit(10, rng=1)["first"].sample_size, round(scenario.true_bias(10), 2)
    (10, 1.25)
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
    nouns: Mapping[str, str] = field(default_factory=dict)
    time_unit: str = ""
    customers: str = ""
    design_replications: int = 200
    _source: Synthetic | Observed
    _truth: Truth | None
    _system: Callable[[Inputs], tuple[Queue, Inputs]] | None = None
    _units: Mapping[str, str] = field(default_factory=dict)
    _output: str | None = None

    @classmethod
    def from_truth(
        cls,
        model: Model,
        true_inputs: Inputs,
        *,
        title: str,
        description: str = "Your model, with synthetic data drawn from its true inputs.",
        size: int | SizeControl | None = None,
        known: Collection[str] = (),
        observations: Mapping[str, float] | None = None,
        response: Callable[[Inputs], Any] | None = None,
        moments: Callable[[Inputs], tuple[float, float]] | None = None,
        output_label: str | None = None,
        unit: str | Mapping[str, str] | None = None,
        nouns: Mapping[str, str] | None = None,
        runs: int = 20_000,
    ) -> "Scenario":
        """Make an example whose truth is known, from any model and its true inputs.

        Each seed draws fresh data from the true inputs, and fits their families to those.

        Parameters
        ----------
        model
            A `Queue`, or a function ``model(inputs, rng)`` that returns a number or a dict of them.
        true_inputs
            Constant, uniform, triangular and SciPy distributions are never fitted, so they stay
            known. A rate that is neither piecewise constant nor linear is fitted as steps, between
            its edges or by the hour, and the true bias includes the effect of that.
        title, description
            For a heading, and one sentence under it.
        size
            The usual sample size, or a `SizeControl` with its range. It counts periods if a rate
            is estimated (10 by default), and otherwise observations of each input (30).
        known
            The names of other inputs that are known exactly.
        observations
            For any distribution, its observations for each unit of size. By default that is 1, or
            with a rate the arrivals expected in a period.
        response
            The exact expected output, or a dict of them, as a function of the inputs. It makes
            the true value and the response curve exact, and takes the simulation noise out of the
            true bias and variance, which are still averages over 500 data sets.
        moments
            With `response`, a function of `expected_inputs` that returns the exact mean and
            variance of the response at the estimates. It makes the bias and variance exact too.
        output_label, unit
            The name of a single output, and its unit. Several outputs may have a dict of units.
        nouns
            What one observation of an input is called in a picture, such as "lifetime".
        runs
            The replications behind each simulated truth. `truth_errors` gives their precision.
            Bias and variance are simulated at a few sizes, and interpolated in 1 / size.

        Examples
        --------
        >>> def two_jobs(inputs, rng):
        ...     return inputs["job"].sample(2, rng).max()
        >>> truth = iu.Inputs(job=iu.Distribution("exponential", 4))
        >>> mine = iu.scenarios.Scenario.from_truth(two_jobs, truth, title="Two jobs", runs=2000)
        >>> mine.fit(50, rng=1)["job"].sample_size, round(mine.true_value)
        (50, 6)
        """
        require_inputs(true_inputs)
        source = Synthetic(true_inputs, _per_size(true_inputs, known, observations or {}))
        size = _control(size, source)
        for name, given in [("response", response), ("moments", moments)]:
            if given is not None and not (callable(given) and response):
                raise InputError(f"{name} must be a function of the inputs, beside a response.")
        for name in nouns or ():
            _checks.choice(name, "An input in nouns", true_inputs)
        runs = _checks.whole(runs, "runs", at_least=100, at_most=10_000_000)
        return cls(
            **_shown(model, true_inputs, title, output_label, unit),
            description=_checks.instance(description, "description", str, "text") or title,
            true_inputs=true_inputs,
            size=size,
            nouns=dict(nouns or {}),
            _source=source,
            _truth=Truth(model, source, (size.minimum, size.default), runs, response, moments),
        )

    @classmethod
    def from_inputs(
        cls,
        model: Model,
        inputs: Inputs,
        *,
        title: str = "Your study",
        output_label: str | None = None,
        unit: str | Mapping[str, str] | None = None,
    ) -> "Scenario":
        """Wrap a model and inputs fitted to real data, whose truth is not known.

        `fit(size)` refits to the first `size` periods, and to the same share of each other input's
        observations. The options are those of `from_truth`.
        """
        require_inputs(inputs)
        full = study_size(inputs)
        rate = next((r for r in inputs.values() if isinstance(r, Rate) and r.sample_size), None)
        label = "Observations" if rate is None else f"{counted_in(rate).capitalize()} observed"
        return cls(
            **_shown(model, inputs, title, output_label, unit),
            description="Your model, with its inputs fitted to your data.",
            true_inputs=None,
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

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """The names of the model's outputs, or none if it returns one number."""
        with Runner(self.model, 0, progress=False) as runner:
            if not runner.names:
                runner.tables([self.true_inputs or self.fit()], 5, [""])
            return tuple(runner.names) if runner.has_many else ()

    def for_output(self, name: str) -> "Scenario":
        """The scenario of one of the `outputs`. Their truths all come from the same runs."""
        if name not in self.outputs:
            raise MissingOutput(name, self.outputs or [""])
        return self._each_output[name]

    @property
    def has_truth(self) -> bool:
        """Whether the true inputs are known."""
        return self._truth is not None

    @property
    def exact(self) -> bool:
        """Whether the expected output has a formula, so that no truth needs a simulation."""
        return self.response is not None

    @property
    def has_curve(self) -> bool:
        """Whether `response_curve` can be drawn."""
        return self.has_truth

    @property
    def can_save(self) -> bool:
        """Whether `save_inputs` can write its fitted inputs."""
        return not any(isinstance(each, NormalMean) for each in (self.true_inputs or {}).values())

    @property
    def can_watch(self) -> bool:
        """Whether `system` gives a queue whose customers can be followed."""
        return isinstance(self.model, Queue) or self._system is not None

    def system(self, fitted: Inputs) -> tuple[Any, Inputs]:
        """The queue that the model is, or stands for, and its inputs, for `trace_queue`."""
        return self._system(fitted) if self._system else (self.model, fitted)

    @property
    def response(self) -> Callable[[Inputs], Any] | None:
        """The exact expected output as a function of the inputs, if there is a formula."""
        whole, name = self._truth.response if self._truth else None, self._output
        return (lambda inputs: whole(inputs)[name]) if whole and name else whole

    @property
    def true_value(self) -> Any:
        """η(θ), the expected output at the true inputs."""
        return self._truth and self._pick(self._truth.value(None), 0)

    def true_bias(self, size: int | None = None, *, progress: Progress = None) -> Any:
        """E η(θ̂) − η(θ). It includes the estimators' own bias, as `BiasTest.total_bias` does."""
        return self._truth and self._pick(self._truth.errors(self._size(size), progress), (0, 0))

    def true_variance(self, size: int | None = None, *, progress: Progress = None) -> Any:
        """Var η(θ̂), the variance of the expected output over data sets of this size."""
        return self._truth and self._pick(self._truth.errors(self._size(size), progress), (1, 0))

    def truth_errors(
        self, size: int | None = None, *, progress: Progress = None
    ) -> dict[str, Any] | None:
        """The standard errors of the true "value", "bias" and "variance"; zero for an exact one."""
        if self._truth is None:
            return None
        value, errors = self._truth.value(progress), self._truth.errors(self._size(size), progress)
        return {
            "value": self._pick(value, 1),
            "bias": self._pick(errors, (0, 1)),
            "variance": self._pick(errors, (1, 1)),
        }

    def delta_bias(self, size: int | None = None) -> Any:
        """½ tr(ΩH) at the true inputs, which `BiasTest.bias` estimates. None unless `exact`."""
        inputs, response = self.expected_inputs(size), self.response
        if inputs is None or response is None:
            return None
        if self.outputs:
            return {name: self.for_output(name).delta_bias(size) for name in self.outputs}
        return Experiment(inputs).exact(response)

    def error_budget(
        self,
        size: int | None = None,
        sizes: ArrayLike | None = None,
        *,
        replications: int = 1000,
        output: str | None = None,
        progress: Progress = None,
    ) -> ErrorBudget:
        """The true error budget at `size` and at other `sizes`, for a run of `replications`.

        Its simulation noise is that at the true inputs. `output` picks one of several.
        """
        size, one = self._size(size), one_output(self, output)
        if self._truth is None or self.true_inputs is None:
            raise InputError("This study's truth is not known. Use error_budget(spread, bias).")
        replications = _checks.whole(replications, "replications")
        sizes = sample_sizes(sizes, self.size.minimum, size, self.size.maximum)
        noise = one._pick(self._truth.noise(progress))
        found = [self._truth.errors(self._size(m), progress) for m in sizes]
        variance, bias, error = (
            np.array([one._pick(each, index) for each in found])
            for index in [(1, 0), (0, 0), (0, 1)]
        )
        return ErrorBudget(
            **about(one, self.true_inputs),
            size=size,
            sizes=sizes,
            replications=replications,
            input_variance=variance,
            bias_squared=(bias**2 - error**2).clip(
                min=0
            ),  # Squaring adds the variance of its noise.
            simulation_variance=np.full(len(sizes), noise / replications),
            exact=self._truth.moments is not None,
            notes=() if self._truth.moments else (_INTERPOLATED,),
        )

    @cached_property
    def _each_output(self) -> dict[str, "Scenario"]:
        return {
            name: replace(
                self,
                model=OneOutput(self.model, name),
                output_label=name,
                unit=self._units.get(name, self.unit),
                _output=name,
            )
            for name in self.outputs
        }

    def _pick(self, found: Mapping[str, Any], index: Any = ()) -> Any:
        """This scenario's figure from each output's array, or a dict of them if it has several."""
        figures = {name: float(np.asarray(each)[index]) for name, each in found.items()}
        if "" not in figures and self.outputs:
            return figures
        figure = figures.get(self._output) if self._output else next(iter(figures.values()))
        if figure is None:
            raise InputError(f"response must return a dict that holds {self._output!r}.")
        if math.isnan(figure):
            raise InputError(f"Too few runs gave {self.output_label} a value to find its truth.")
        return figure

    def _size(self, size: Any) -> int:
        if size is None:
            return self.size.default
        most = 100 * self.size.maximum if self.has_truth else self.size.maximum
        return _checks.whole(size, "size", at_least=self.size.minimum, at_most=most)

    def __repr__(self) -> str:
        return f"{self.title}: {self.description}".replace("∞", "infinity")


_INTERPOLATED = "These truths are from many synthetic data sets, scaled as 1/m between sizes."


def one_output(scenario: Scenario, output: str | None) -> Scenario:
    """A user's scenario, checked, and narrowed to the one output that is asked for."""
    _checks.instance(scenario, "scenario", Scenario, "a Scenario, such as scenarios.get returns")
    if output is None and scenario.outputs:
        message = "The model has several outputs ({names}). Use {option} to pick one."
        names = ", ".join(scenario.outputs)
        raise InputError(Note("many_outputs", message, names=names, option=Option("output")))
    return scenario if output in (None, scenario._output) else scenario.for_output(str(output))


def _shown(model: Any, inputs: Inputs, title: str, label: str | None, unit: Any) -> dict[str, Any]:
    """The fields that describe a user's model."""
    if not callable(model):
        raise InputError(f"model must be a function model(inputs, rng), not {model!r}.")
    own = about(model, inputs)
    return {
        "name": "custom",
        "title": _checks.instance(title, "title", str, "text"),
        "model": model,
        "output_label": label or own["output_label"],
        "unit": unit if isinstance(unit, str) else own["unit"],
        "time_unit": next((each.unit for each in inputs.values() if isinstance(each, Rate)), ""),
        "_units": unit if isinstance(unit, Mapping) else {},
    }


def _per_size(true: Inputs, known: Collection[str], given: Mapping[str, float]) -> dict[str, float]:
    """The periods or observations of each estimated input, for each unit of size."""
    known = [known] if isinstance(known, str) else known
    known = [_checks.choice(name, "A known input", true) for name in known]
    estimated = [name for name, each in true.items() if name not in known and can_estimate(each)]
    rates = [true[name] for name in estimated if isinstance(true[name], Rate)]
    per_size = {name: 1.0 for name in estimated if rates or not isinstance(true[name], Busyness)}
    if not per_size:
        raise InputError(
            "No input is left to estimate. Constant, uniform, triangular and SciPy distributions "
            'are never fitted: use a family such as Distribution("gamma", [shape, scale]).'
        )
    sampled = [name for name in per_size if not isinstance(true[name], Rate | Busyness)]
    if rates:
        per_size |= dict.fromkeys(sampled, float(rates[0].integral(rates[0].window[1])))
    for name, count in _checks.instance(given, "observations", Mapping, "a dict").items():  # type: ignore[type-abstract]
        _checks.choice(name, "An input in observations", sampled)
        per_size[name] = _checks.number(count, f"The observations of {name}", above=0)
    return per_size


def _control(size: Any, source: Synthetic) -> SizeControl:
    if not isinstance(size, SizeControl):
        rate = next((x for x in map(source.true.get, source.per_size) if isinstance(x, Rate)), None)
        label, least, usual, most = "Observations of each input", 5, 30, 1000
        if rate is not None:
            label, least, usual, most = f"{counted_in(rate).capitalize()} observed", 2, 10, 100
        usual = usual if size is None else _checks.whole(size, "size", at_least=2)
        size = SizeControl(label, min(least, usual), usual, max(most, 10 * usual))
    least = _checks.whole(size.minimum, "The least size")
    usual = _checks.whole(size.default, "The usual size", at_least=least)
    _checks.whole(size.maximum, "The greatest size", at_least=usual)
    return size
