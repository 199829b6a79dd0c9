"""Import `Experiment` from `uncertainty.bias`. This stays until its users have moved."""

from .bias import Experiment

__all__ = ["Experiment"]
