"""The bias that fitted inputs give a simulation's answer."""

from .design import CompositeDesign, composite_design
from .detection import bias_test
from .experiment import Experiment
from .resampled import ResampledBias, bootstrap_bias, jackknife_bias
from .result import BiasTest
from .width import WidthTradeoff, width_tradeoff

__all__ = [
    "BiasTest",
    "CompositeDesign",
    "Experiment",
    "ResampledBias",
    "WidthTradeoff",
    "bias_test",
    "bootstrap_bias",
    "composite_design",
    "jackknife_bias",
    "width_tradeoff",
]
