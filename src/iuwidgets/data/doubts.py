"""What an answer that is worked out from some data has to repeat about them."""

import numpy as np

from .._notes import Note, Option
from .arrival_data import ArrivalData
from .questions import counted, listed
from .units import SECONDS, span_label

# An exponential time exceeds 30 medians once in a billion draws.
_HUGE = 30


def doubts_about(data: ArrivalData, *, durations: bool = True) -> tuple[str, ...]:
    """The reader's doubts, and those that the data raise themselves, the gravest first.

    Pass `durations=False` if the answer takes its service times from elsewhere. The kinds are
    "no time of day", "whole stays", "huge services" and "coarse times".
    """
    own = [_coarse(data)]
    if durations:
        own += [whole_stays(data), huge_services(data)]
    return (*filter(None, own), *data.doubts)


def whole_stays(data: ArrivalData) -> Note | None:
    """A note if the durations include the time spent waiting."""
    if not data.whole_stays or data.durations is None:
        return None
    return Note(
        "whole stays",
        "The durations seem to be whole stays, waits included. As service times they make the "
        "model's waits far too long. Read when service started, or give the service times. If "
        "nobody had to wait, use {option}.",
        option=Option("whole_stays", False),
    )


def huge_services(data: ArrivalData) -> Note | None:
    """A note if a few durations stand far apart from the rest and hold much of the work."""
    if data.durations is None or len(hours := np.sort(data.durations)) < 20:
        return None
    few = max(len(hours) // 100, 3)
    rest = hours[:-few]
    huge = hours[hours > max(_HUGE * np.median(hours), 5 * rest[-1])]
    # A queue's waits grow with the mean square of its service times.
    if not len(huge) or huge @ huge < rest @ rest:
        return None
    return Note(
        "huge services",
        "Found {number} ({values}) far above the others, which average {usual}. That is "
        "{share:.0%} of the work, and will drive the waits. If a record was left open, correct "
        "the file.",
        number=counted(len(huge), "duration"),
        values=listed([_span(data, each) for each in huge[::-1]], limit=3),
        usual=_span(data, hours[: -len(huge)].mean()),
        share=huge.sum() / hours.sum(),
    )


def _coarse(data: ArrivalData) -> Note | None:
    step = data.time_resolution
    if not step or not data.unit:
        return None
    hours = step * SECONDS[data.unit] / 3600
    if hours >= 24:
        return Note(
            "no time of day",
            "The data are daily totals with no time of day, so a wait cannot be worked out from "
            "them: it depends on the opening hours and the peaks. Use counts for each hour or "
            "half hour, or a row for each arrival.",
        )
    if hours < 2:
        return None
    return Note(
        "coarse times",
        "The arrivals are timed only to the nearest {step}. Any peak within that time is hidden, "
        "so the real waits may be much longer.",
        step=_span(data, step),
    )


def _span(data: ArrivalData, length: float) -> str:
    return span_label(length * SECONDS[data.unit] / 3600) if data.unit else f"{length:.3g}"
