"""A measure hour by hour: alone, against a target, or beside the recorded days."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from ..models import Profile
from ..studies import Roster
from .axis import Axis
from .marks import Area, Chart, Line, Mark, Points, band, curves, rule, stair
from .output import Output, percent

_MOST_DAYS = 40


def profile_output(profile: Profile, typical: float = 0.0) -> Output:
    """How to write a profile's values: shares as percentages, and waits in a handy unit."""
    if profile.unit_kind == "fraction":
        return Output(profile.output_label, "%", 100)
    unit = profile.unit if profile.unit_kind == "time" else ""
    return Output.readable(profile.output_label, unit, typical or _highest(profile.values))


def profile_chart(
    profile: Profile,
    *,
    recorded: Profile | None = None,
    target: float | None = None,
    kept: Profile | None = None,
) -> Chart:
    """The mean with its band, over the range of single days. `kept` is another plan's profile."""
    for name, other in ("recorded", recorded), ("kept", kept):
        if other is not None:
            _checks.instance(other, name, Profile, "a Profile, such as replay_profile returns")
    if recorded is not None:
        return _beside(profile, recorded)
    target = None if target is None else _checks.number(target, "target")
    output, x = profile_output(profile, target or 0), _time_axis(profile)
    scale, values = output.scale, profile.values
    marks: list[Mark] = [
        _stepped(profile, profile.spread(), scale, "data", "8 days in 10", 0.16),
        _stepped(profile, profile.band(), scale, "fit", "95% band for the mean", 0.3),
        Line(*stair(profile.edges, scale * values), "fit", "Mean", ghost=True),
    ]
    if kept is not None:
        marks.append(Line(*stair(kept.edges, scale * kept.values), "bias", "Kept", width=1.6))
    worst = int(np.nan_to_num(values).argmax())
    about = f"It is highest from {_hours(profile, worst)}, at {output.text(values[worst], 2)}."
    if target is not None:
        over = values > target
        marks.append(rule("truth", "Target", y=scale * target))
        if over.any():
            at = _middles(profile)[over], scale * values[over]
            marks.append(Points(*at, "wrong", "Missed", shape="cross", size=5))
    y = output.axis(profile.band()[1], profile.spread()[1], target, kept and kept.values, zero=True)
    return Chart(f"{profile.output_label} through the day", x, y, tuple(marks), about)


def roster_chart(roster: Roster) -> Chart:
    return profile_chart(roster.profile, target=roster.target)


def _beside(model: Profile, recorded: Profile) -> Chart:
    typical = float(np.nan_to_num(recorded.values).mean())
    output, t = profile_output(recorded, typical), _middles(recorded)
    scale, days = output.scale, recorded.periods[:_MOST_DAYS]
    low, high = _chance_band(model, recorded)
    marks = (
        curves(t, scale * days, "data", "Each recorded day", width=1, opacity=0.25),
        band(t, scale * low, scale * high, "truth", opacity=0.13),
        Line(t, scale * recorded.values, "truth", "Their mean, with its 95% band"),
        Line(_middles(model), scale * model.values, "fit", "The model", width=3, ghost=True),
    )
    y = output.axis(recorded.spread(0.9)[1], recorded.values, model.values, zero=True)
    title = f"{recorded.output_label} through the day"
    return Chart(title, _time_axis(recorded), y, marks, _gap_in_words(model, recorded))


def _chance_band(model: Profile, recorded: Profile) -> tuple[Array, Array]:
    """The recorded mean's band. A few days with no bad one among them look steadier than they are,
    so it is never narrower than as many of the model's days would make it."""
    stretch = np.sqrt(len(model.periods) / len(recorded.periods))
    errors = np.interp(_middles(recorded), _middles(model), stretch * model.standard_errors)
    return replace(recorded, standard_errors=np.fmax(recorded.standard_errors, errors)).band()


def hours_apart(model: Profile, recorded: Profile) -> NDArray[np.bool_]:
    """Whether the model lies outside the recorded band, in each interval."""
    low, high = _chance_band(model, recorded)
    values = np.interp(_middles(recorded), _middles(model), model.values)
    return (values < low) | (values > high)


def _gap_in_words(model: Profile, recorded: Profile) -> str:
    apart = hours_apart(model, recorded)
    if not apart.any():
        return "The model stays inside the recorded band all day."
    values = np.interp(_middles(recorded), _middles(model), model.values)
    gaps = np.where(apart, values - recorded.values, 0)
    worst = int(np.abs(gaps).argmax())
    size = (
        f"{percent(abs(gaps[worst]) / recorded.values[worst])} " if recorded.values[worst] else ""
    )
    return (
        f"The model is outside the recorded band in {apart.sum()} of {len(apart)} intervals, and "
        f"{size}too {'high' if gaps[worst] > 0 else 'low'} from {_hours(recorded, worst)}."
    )


def _stepped(
    profile: Profile, limits: tuple[Array, Array], scale: float, role: str, label: str, ink: float
) -> Area:
    t, low = stair(profile.edges, scale * limits[0])
    return band(t, low, np.repeat(scale * limits[1], 2), role, label, opacity=ink)


def _time_axis(profile: Profile) -> Axis:
    return Axis.of_time((profile.edges[0], profile.edges[-1]), profile.unit)


def _middles(profile: Profile) -> Array:
    return (profile.edges[:-1] + profile.edges[1:]) / 2


def _hours(profile: Profile, index: int) -> str:
    return " to ".join(map(_time_axis(profile).text, profile.edges[index : index + 2]))


def _highest(values: Array) -> float:
    return float(np.nan_to_num(values).max())
