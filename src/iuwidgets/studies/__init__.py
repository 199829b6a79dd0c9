"""Whole studies: from data to an answer, a check on it, and a decision."""

from .answer import Study, study
from .check import ModelCheck, check_model
from .choices import ChosenModel, choose_model
from .comparison import Comparison, compare
from .difference import Difference
from .profiles import profile
from .staffing import Roster, staff_for

__all__ = [
    "ChosenModel",
    "Comparison",
    "Difference",
    "ModelCheck",
    "Roster",
    "Study",
    "check_model",
    "choose_model",
    "compare",
    "profile",
    "staff_for",
    "study",
]
