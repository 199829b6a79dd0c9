"""What an answer that is worked out from some data has to repeat about them."""

import numpy as np

from .._notes import Note
from .arrival_data import ArrivalData
from .questions import counted, listed, told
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
    return told(
        "The durations seem to be whole stays, waits included. As service times they make the "
        "model's waits far too long. Read when service started, or give the service times.",
        "If nobody had to wait, use `whole_stays=False`.",
        kind="whole stays",
    )


def huge_services(data: ArrivalData) -> Note | None:
    """A note if a few durations stand far apart from the rest and hold much of the work."""
    if data.durations is None or len(hours := np.sort(data.durations)) < 20:
        return None
    rest = hours[: -max(len(hours) // 100, 3)]
    huge = hours[hours > max(_HUGE * np.median(hours), 5 * rest[-1])]
    # A queue's waits grow with the mean square of its service times.
    if not len(huge) or huge @ huge < rest @ rest:
        return None
    values = listed([_span(data, each) for each in huge[::-1]], limit=3)
    return told(
        f"Found {counted(len(huge), 'duration')} ({values}) far above the others, which average "
        f"{_span(data, hours[: -len(huge)].mean())}. That is {huge.sum() / hours.sum():.0%} of the "
        "work, and will drive the waits. If a record was left open, correct the file.",
        kind="huge services",
    )


def _coarse(data: ArrivalData) -> Note | None:
    hours = (data.time_resolution or 0) * SECONDS.get(data.unit, 0) / 3600
    if hours >= 24:
        return told(
            "The data are daily totals with no time of day, so a wait cannot be worked out from "
            "them: it depends on the opening hours and the peaks. Use counts for each hour or "
            "half hour, or a row for each arrival.",
            kind="no time of day",
        )
    said = f"The arrivals are timed only to the nearest {span_label(hours)}."
    remedy = "Any peak within that time is hidden, so the real waits may be much longer."
    return told(said, remedy, kind="coarse times") if hours >= 2 else None


def _span(data: ArrivalData, length: float) -> str:
    return span_label(length * SECONDS[data.unit] / 3600) if data.unit else f"{length:.3g}"
