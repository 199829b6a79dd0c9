"""How wrong a simulation's answer may be because its inputs were estimated.

`variance/` and `bias/` measure the two parts of that error, and `budget` and `planner` say what to
do about it. The other modules serve them all: `directions` moves inputs by their parameters,
`resampling` and `bootstrap` by their data, and `result` and `caveats` word what was found.
"""

from .bias import (
    BiasTest,
    CompositeDesign,
    ResampledBias,
    WidthTradeoff,
    bias_test,
    bootstrap_bias,
    composite_design,
    jackknife_bias,
    width_tradeoff,
)
from .budget import ErrorBudget, error_budget
from .planner import DataPlan, plan_data
from .variance import InputUncertainty, input_uncertainty

__all__ = [
    "BiasTest",
    "CompositeDesign",
    "DataPlan",
    "ErrorBudget",
    "InputUncertainty",
    "ResampledBias",
    "WidthTradeoff",
    "bias_test",
    "bootstrap_bias",
    "composite_design",
    "error_budget",
    "input_uncertainty",
    "jackknife_bias",
    "plan_data",
    "width_tradeoff",
]
