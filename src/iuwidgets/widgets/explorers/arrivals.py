"""Where the explorers of arrivals get them: the user's data, or a true rate and a seed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import _checks
from ...charts.rates import period_name
from ...data import ArrivalData
from ...errors import InputError
from ...inputs import Rate
from ...scenarios.rates import SHAPE_TITLES
from ..frame.controls import Choice, Control, Whole
from ..frame.script import Script
from ..frame.settings import Settings

_MOST_SYNTHETIC_DAYS = 100


def origin_of(data: Any, truth: Any = None) -> Script:
    """The start of a script, from an explorer's arguments."""
    if isinstance(data, Script):
        return data
    given: dict[str, Any] = {}
    if data is not None:
        remedy = "an ArrivalData, such as read_arrivals returns"
        given["data"] = _checks.instance(data, "data", ArrivalData, remedy)
    if truth is not None:
        remedy = "a rate, such as FunctionRate(f, window)"
        given["truth"] = _checks.instance(truth, "truth", Rate, remedy)
        if data is not None and not np.allclose(truth.window, data.window):
            raise InputError(
                f"truth has the window {truth.window}, but the data have {data.window}."
            )
    return Script.starting_from(**given)


def source_controls(origin: Script, days: int = 15, **shapes: str) -> Iterator[Control]:
    """The controls that choose the data. Synthetic data open with so many `days`."""
    timed = next((origin[name] for name in ("data", "truth") if name in origin), None)
    label = f"{period_name(timed).capitalize() if timed else 'Day'}s observed (m)"
    if "data" in origin:
        periods = origin["data"].n_periods
        yield Whole("days", label, periods, 1, periods)
        return
    if timed is None:
        yield shape_control(**shapes)
    yield Whole("days", label, days, 1, _MOST_SYNTHETIC_DAYS)


def shape_control(**shapes: str) -> Choice:
    return Choice("shape", "True rate (synthetic)", {**SHAPE_TITLES, **shapes})


def true_rate(script: Script, s: Settings) -> Rate | None:
    if "shape" not in s:
        return script.get("truth")
    if s.shape == "drawn":
        return script.call("truth", "iu.drawn_rate", list(s.heights))
    return script.call("truth", "iu.true_rate", s.shape)


def observe(script: Script, s: Settings, **process: Any) -> tuple[ArrivalData, Rate | None]:
    """The data for these settings, and the truth if it is known."""
    truth = true_rate(script, s)
    if "data" not in script:
        return script.call("data", "iu.generate", truth, s.days, rng=s.seed, **process), truth
    if s.days < script["data"].n_periods:
        return script.call("first", "data.select", range(s.days)), truth
    return script["data"], truth
