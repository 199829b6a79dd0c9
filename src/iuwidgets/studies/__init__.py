"""Whole studies: from data to an answer, a check on it, and a decision."""

from .answer import Study, study
from .backtesting import Backtest, backtest
from .check import ModelCheck, check_model
from .choices import ChosenModel, choose_model
from .comparison import Comparison, compare
from .difference import Difference
from .forecasts import forecast
from .outlook import Outlook
from .profiles import profile
from .staffing import Roster, staff_for

__all__ = [
    "Backtest",
    "ChosenModel",
    "Comparison",
    "Difference",
    "ModelCheck",
    "Outlook",
    "Roster",
    "Study",
    "backtest",
    "check_model",
    "choose_model",
    "compare",
    "forecast",
    "profile",
    "staff_for",
    "study",
]
