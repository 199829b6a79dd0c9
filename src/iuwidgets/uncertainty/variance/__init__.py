"""Input uncertainty: the variance that fitted inputs pass to a simulation's answer."""

from .methods import by_taylor, input_uncertainty
from .result import InputUncertainty

__all__ = ["InputUncertainty", "by_taylor", "input_uncertainty"]
