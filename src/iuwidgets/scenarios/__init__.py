"""Ready-made studies whose truth is known."""

from .catalogue import STAFFINGS, get, names, titles
from .curve import ResponseCurve, response_curve
from .repeats import RepeatedStudy, repeat_study
from .scenario import Scenario, SizeControl

__all__ = [
    "STAFFINGS",
    "RepeatedStudy",
    "ResponseCurve",
    "Scenario",
    "SizeControl",
    "get",
    "names",
    "repeat_study",
    "response_curve",
    "titles",
]
