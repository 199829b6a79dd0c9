"""Whole studies: from data to an answer, a check on it, and a decision."""

from .answer import Study, study
from .check import ModelCheck, check_model
from .choices import ChosenModel, choose_model
from .comparison import Comparison, compare
from .difference import Difference
from .profiles import profile

__all__ = [
    "ChosenModel",
    "Comparison",
    "Difference",
    "ModelCheck",
    "Study",
    "check_model",
    "choose_model",
    "compare",
    "profile",
    "study",
]
