"""The bias that a test is to detect in each output."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ... import _checks
from ..._notes import Note, Option
from ...core.bias import allowed_variance
from ...errors import InputError
from ...inputs.inputs import Inputs
from ...models.outputs import MissingOutput, Outputs
from ...models.runner import Runner, optional
from ..result import picked
from ..variance import InputUncertainty, by_taylor
from ..variance.gradient import ONE_EXPERIMENT, USUAL_REPLICATIONS

RELEVANT_SHARE = 0.3  # of the input variance, that the square of a relevant bias makes up
FEWEST_REPLICATIONS = 200  # that give an output's variance closely enough to plan by


class Target:
    """Each output's relevant bias: as `given`, or from its input variance in `spread`."""

    def __init__(
        self, runner: Runner, inputs: Inputs, given: Any, spread: Any, size: float, power: float
    ) -> None:
        self.runner, self.inputs, self.size, self.power = runner, inputs, size, power
        named = given if isinstance(given, Mapping) else {}
        self.given = {x: _checks.number(named[x], "relevant_bias", above=0) for x in named}
        self.for_all = None if named else optional(_checks.number, given, "relevant_bias", above=0)
        if spread is None and self.for_all is None:
            # A rough variance will do here, so a slow model's differences are kept short.
            each_side = int(np.clip(ONE_EXPERIMENT / (2 * len(inputs.theta)), 20, 200))
            spread = by_taylor(runner, inputs, None, None, None if runner.has_batch else each_side)
        spread = picked(spread, runner.output)
        each = spread.values() if isinstance(spread, Outputs) else [spread] * (spread is not None)
        self.spreads: dict[str, InputUncertainty] = {}
        for found in each:
            _checks.instance(found, "spread", InputUncertainty, "a result of input_uncertainty")
            if not np.array_equal(found.inputs.parametrised().theta, inputs.theta):
                raise InputError("spread was computed for other inputs. Leave it out.")
            self.spreads[found.output or ""] = found
        for name in self.given.keys() - {*self.spreads, *runner.names}:
            raise MissingOutput(name, self.spreads)

    def covers(self, name: str) -> bool:
        return self.for_all is not None or name in self.spreads

    def bias(self, name: str) -> float:
        if given := self.given.get(name, self.for_all):
            return given
        spread = self.spreads[name]
        return math.sqrt(RELEVANT_SHARE * max(spread.variance, spread.variance_error))

    @property
    def is_zero(self) -> bool:
        return not (self.for_all or any(map(self.bias, self.spreads)))

    def allowed(self, name: str, dof: float = math.inf) -> float:
        """The most that Var b̂ may be. An output with next to nothing to detect sets no limit."""
        faint = {x for x, found in self.spreads.items() if found._is_faint} - self.given.keys()
        ignored = name in faint and len(faint) < len(self.spreads) and not self.for_all
        if ignored or not (self.covers(name) and self.bias(name)):
            return math.inf
        return allowed_variance(self.bias(name), self.size, self.power, dof)

    def output_variances(self) -> dict[str, float]:
        if max((x.replications for x in self.spreads.values()), default=0) >= FEWEST_REPLICATIONS:
            return {name: spread.output_variance for name, spread in self.spreads.items()}
        tables = self.runner.run_all([self.inputs], USUAL_REPLICATIONS, ["the fitted inputs"])
        return {name: float(outputs.var(ddof=1)) for name, outputs in tables.items()}

    def notes(self, name: str) -> list[str]:
        spread = None if self.given.get(name, self.for_all) else self.spreads[name]
        if spread is None or spread.variance > spread.variance_error:
            return []
        message = (
            "The input variance is too small to tell from noise, so the relevant bias comes from "
            "its standard error. Use {option} to say what matters."
            if self.bias(name)
            else "The response shows no input variance, so the relevant bias is zero and no power "
            "can be planned. Use {option} to say what matters."
        )
        return [Note("no_relevant_bias", message, option=Option("relevant_bias"))]
