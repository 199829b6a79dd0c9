"""Simulation models, and running their replications."""

from .outputs import Outputs
from .profiles import Profile
from .queue import Queue
from .recorded import replay, replay_profile
from .replications import Model, simulate
from .rules import staff_to_load, staffing
from .schedule import Schedule
from .trace import QueueTrace, trace_queue

__all__ = [
    "Model",
    "Outputs",
    "Profile",
    "Queue",
    "QueueTrace",
    "Schedule",
    "replay",
    "replay_profile",
    "simulate",
    "staff_to_load",
    "staffing",
    "trace_queue",
]
