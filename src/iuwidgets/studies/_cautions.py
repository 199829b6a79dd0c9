"""Warnings about a chosen model that need no simulation."""

from itertools import pairwise

import numpy as np

from .._notes import Note, Option
from ..core.forecasting import trend_and_shift
from ..data.arrival_data import ArrivalData
from ..inputs import Inputs
from ..inputs.busyness import expected_totals
from ..inputs.linked import find_link
from ..models import Queue, Schedule
from ..models._demand import Demand
from ._wording import amount, period_word, periods

# The kinds of warning that are printed before an answer, and those that every outlook repeats.
UNSOUND = "failed_check", "whole stays", "huge services", "no time of day"
GRAVE = *UNSOUND, "invented_roster", "logged_waits", "broken_run"
_BROKEN_SHARE = 0.1
# A line or a step is named if it explains this share of the variance of the slow waves.
_EXPLAINED = 0.4
_SEASON_DAYS = 365


def overload(model: Queue, inputs: Inputs, doors: tuple[float, float]) -> str:
    """A note if more work comes than the servers can do: while open, unless they carry it over."""
    if "patience" in inputs or model.capacity < np.inf or not (load := model.load(inputs)):
        return ""
    result = "Left to carry over, the line would grow without end, so no period is typical"
    if model.start == "empty":
        demand = Demand.of(inputs)
        load = float(demand.customers @ demand.means) / max(_on_duty(model, doors), 1e-300)
        result = "The line grows while the place is open, and is cleared only after it closes"
    if load < 1:
        return ""
    return Note(
        "overload",
        "More work arrives{when} than the servers can do: {load:.0%} as much. {result}. Check "
        "{servers}, and that the rate and the service times share one time unit.",
        when=" in opening hours" * (model.start == "empty"),
        load=load,
        result=result,
        servers=Option("servers"),
    )


def near_capacity(share: float) -> list[str]:
    """A note if this share of overloaded resamples leaves a 95% interval no upper limit."""
    template = (
        "In {share:.0%} of the resamples there is more work than the servers can do. The data "
        "cannot rule out a line that grows without end."
    )
    return [Note("near_capacity", template, share=share)] if share > 0.025 else []


def _on_duty(model: Queue, hours: tuple[float, float]) -> float:
    if isinstance(model.servers, Schedule):
        return float(np.diff(model.servers.edges.clip(*hours)) @ model.servers.servers)
    return model.servers * (hours[1] - hours[0])


def broken_run(model: Queue, data: ArrivalData) -> list[str]:
    """A note if the queue carries over between recorded days that were not neighbours."""
    gaps = [(after - before).days for before, after in pairwise(data.dates or ())]
    apart = sum(gap > 1 for gap in gaps)
    if model.start == "empty" or period_word(data) != "day" or apart <= _BROKEN_SHARE * len(gaps):
        return []
    return [
        Note(
            "broken_run",
            "The line carries over, but {apart} of these days did not follow the recorded day "
            "before them, so the model runs days together that were apart, such as Monday into "
            "Monday. For one weekday after its real neighbours, read every day, without "
            "{weekdays}, and ask the study about that day with {day}.",
            apart=apart,
            weekdays=Option("weekdays"),
            day=_On("day"),
        )
    ]


class _On(Option):
    """Python asks about a day with a method, where a page has a control."""

    def __str__(self) -> str:
        return 'on("Mon")'


def changing_level(data: ArrivalData, *, spells: bool = True) -> str:
    """A clause that names a trend, a shift or `spells` in the totals; or "" if there are none."""
    if (link := find_link(data)) is None:
        return ""
    residuals, word = link.residuals, period_word(data)
    line, step, first = trend_and_shift(residuals)
    if max(line, step) < _EXPLAINED * link.slow_squares:
        return f"Busy and quiet {word}s come in spells, as with a season" * spells
    watched = np.flatnonzero(expected := expected_totals(data))
    # A step chooses its day, so it must do better than a line by more than chance would.
    chance = max(residuals.var() - step / len(residuals), (link.slow_squares - step) / link.waves)
    if shifted := step > line + 4 * chance:
        ends = np.array([residuals[:first].mean(), residuals[first:].mean()])
    else:
        ends = np.polynomial.Polynomial.fit(range(len(residuals)), residuals, 1).linspace(2)[1]
    before, after = (amount(max(expected.max() * (1 + end), 0)) for end in ends)
    moved = f"{'rise' if ends[1] > ends[0] else 'fall'} from about {before} to {after} a {word}"
    if not shifted:
        return f"There is a trend: arrivals {moved}"
    when = data.labels[watched[first]] if data.labels else f"period {watched[first] + 1}"
    return f"There is a shift near {when}: arrivals {moved}"


def about_the_days(data: ArrivalData) -> list[str]:
    """What the interval does about linked days, and what so short a log cannot show."""
    notes: list[str] = []
    if link := find_link(data):
        notes.append(
            Note(
                "linked_days",
                "{change}. The interval is wider for that, since these {held} say as much about "
                "the level as {worth:,.0f} independent ones would. The coming {word}s may differ "
                "from them all.",
                change=changing_level(data),
                held=periods(data),
                worth=max(data.n_periods / link.inflation, 1),
                word=period_word(data),
            )
        )
    return notes + unseen_season(data)


def unseen_season(data: ArrivalData) -> list[str]:
    """A note if the log is under a year, less a week."""
    length = (max(data.dates) - min(data.dates)).days + 1 if data.dates else data.n_periods
    if period_word(data) != "day" or length >= _SEASON_DAYS - 7:
        return []
    template = (
        "A log of {held} cannot show a season or a slow trend, so another time of year may fall "
        "outside the interval."
    )
    return [Note("short_log", template, held=periods(data))]
