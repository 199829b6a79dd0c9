"""The closer looks: the teaching explorers, opened on the record's data or model."""

from typing import Any

from ... import widgets
from ...errors import InputError
from ...studies.check import cannot_check
from ..frame.script import Script
from ..frame.settings import Settings
from .record import OF_THE_DATA, Record, bias_replications

# The settings of the fit explorer that change each estimator.
_FITTING = {
    "piecewise": {"pieces", "placement", "breakpoints"},
    "spline": {"penalty", "criterion", "n_basis", "cyclic"},
}


def origin_of(step: str, record: Record) -> Script:
    """The script that a closer look goes on from. Raises if it has nothing to show."""
    script = record.script()
    if step in ("poisson", "fit", "match") and not record.data:
        raise InputError("A table of rates has no observed arrivals to check or to fit.")
    if step in OF_THE_DATA:
        return script
    inputs = record.choose(script).inputs
    if step == "match" and (reason := cannot_check(record.data)):
        raise InputError(reason)
    exact = not any(each.sample_size or each.covariance.any() for each in inputs.values())
    if exact and step != "servers":
        raise InputError(
            "A table of rates does not say how much data it came from, so its error cannot be "
            "measured. Give “Days behind the rates” in File, or open a file of service times."
        )
    return script


def look_at(step: str, origin: Script) -> Any:
    """A closer look is the explorer that has its name."""
    name = "Staffing" if step == "servers" else step.capitalize()
    return getattr(widgets, f"{name}Explorer")(origin)


def basis_of(step: str, record: Record, origin: Script) -> Any:
    """A value that changes whenever the closer look has to be made again."""
    if step in OF_THE_DATA:
        return record.arrivals
    shared = () if step == "uncertainty" else (origin["replications"], origin["method"])
    return origin.key("chosen"), *shared


def given_to(step: str, record: Record, origin: Script) -> dict[str, Any]:
    """A closer look's settings. Left alone, they are those that the report uses."""
    given = record.given_to(step)
    if record["staffing"] != "roster" or record["roster"].strip().isdecimal():
        given.pop("roster", None)
    if step == "bias":
        given.setdefault("replications", bias_replications(origin["inputs"]))
    if step == "uncertainty":
        given.setdefault("replications", record["replications"])
    return given


def rate_after(record: Record, before: Settings, after: Settings) -> str | None:
    """The estimator that the study uses once the fit's settings have changed."""
    changed, rate = set(after.differing(before)), record.given.get("rate")
    on = [name for name in _FITTING if after[name]]
    moved = [name for name in on if changed & _FITTING[name]]
    if len(on) == 1 and changed & _FITTING.keys():
        return on[0]
    return moved[0] if moved and rate in (None, "auto") else rate
