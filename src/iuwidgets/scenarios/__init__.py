"""Ready-made studies whose truth is known."""

from .catalogue import STAFFINGS, get, names, titles
from .curve import ResponseCurve, response_curve
from .repeats import RepeatedStudy, repeat_study
from .scenario import Scenario, SizeControl
from .systems import RealSystem, real_system

__all__ = [
    "STAFFINGS",
    "RealSystem",
    "RepeatedStudy",
    "ResponseCurve",
    "Scenario",
    "SizeControl",
    "get",
    "names",
    "real_system",
    "repeat_study",
    "response_curve",
    "titles",
]
