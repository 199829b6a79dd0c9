"""Numbers as a study's sentences give them."""

import math

from ..data.arrival_data import ArrivalData
from ..data.units import SECONDS
from ..inputs.rate import Rate


def amount(value: float, unit: str = "", like: float | None = None) -> str:
    """Three figures. A time takes the unit that suits it, or that suits the time `like`."""
    if math.isinf(value):
        return "no limit"
    if unit in SECONDS:
        seconds = abs(value if like is None else like) * SECONDS[unit]
        shown = "h" if seconds >= 7200 else "min" if seconds >= 120 else "s"
        return f"{amount(value * SECONDS[unit] / SECONDS[shown])} {shown}"
    return f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"


def span(limits: tuple[float, float], unit: str, like: float) -> str:
    return " to ".join(amount(limit, unit, like) for limit in limits)


def hours_in(source: ArrivalData | Rate) -> float:
    """The length of the window in hours, or NaN if the unit is not known."""
    return (source.window[1] - source.window[0]) * SECONDS.get(source.unit, math.nan) / 3600


def period_word(source: ArrivalData | Rate) -> str:
    hours = source.cycle * SECONDS.get(source.unit, 0) / 3600
    return {24.0: "day", 168.0: "week"}.get(round(hours, 6), "period")


def periods(data: ArrivalData, count: int | None = None) -> str:
    """Such as "30 days"."""
    count = data.n_periods if count is None else count
    return f"{count:,} {period_word(data)}{'s' * (count != 1)}"
