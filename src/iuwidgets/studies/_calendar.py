"""A log's place in the calendar, and clear refusals of questions that it cannot answer."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._notes import Note, Option
from ..data.arrival_data import ArrivalData
from ..data.units import iso_date
from ..errors import InputError
from ..inputs.busyness import weekdays_of
from ..inputs.linked import FEWEST_WEEKS
from ._wording import periods

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
_FURTHEST = 366


def weekday_or_date(day: Any) -> int | datetime.date:
    """A weekday's number, from 0 for Monday, or a date."""
    text = str(day).strip().lower().removesuffix("s")
    for number, name in enumerate(WEEKDAYS):
        if len(text) > 1 and name.lower().startswith(text):
            return number
    if (date := iso_date(day)) is None:
        template = "{option} takes a weekday such as Mon, or a date such as 2027-01-11, not {day}."
        raise InputError(Note("not_a_day", template, option=Option("day"), day=_checks.shown(day)))
    return datetime.date.fromisoformat(date)


class Calendar:
    """The dates of a log, and the weekdays on which it is usually `open`."""

    def __init__(self, data: ArrivalData | None) -> None:
        if data is None or data.dates is None:
            raise InputError(
                Note(
                    "no_dates",
                    "These arrivals have no dates, so their weekdays and seasons are not known. "
                    "Read a log that has the date of each day.",
                )
            )
        self.data, self.weekdays = data, weekdays_of(data)
        self.days = np.array([date.toordinal() for date in data.dates])
        if (np.diff(self.days) <= 0).any():
            raise InputError("The periods are not in the order of their dates, one for each date.")
        self.last, self.span = data.dates[-1], int(np.ptp(self.days)) + 1
        self.seen = np.bincount(self.weekdays, minlength=7)
        self.open = self.seen > self.seen.max() / 3

    @property
    def has_enough_weeks(self) -> bool:
        """Whether it has the fewest weeks, but for a holiday or two."""
        return bool(len(self.days) >= max(FEWEST_WEEKS * self.open.sum() - 2, 10))

    def need_weeks(self) -> None:
        if not self.has_enough_weeks:
            raise InputError(
                Note(
                    "too_few_weeks",
                    "The log has only {held}, which cannot tell a weekday's pattern from chance. "
                    "Looking ahead needs {weeks} weeks and 10 days with data.",
                    held=periods(self.data),
                    weeks=FEWEST_WEEKS,
                )
            )

    def need_weekday(self, weekday: int) -> None:
        if (seen := int(self.seen[weekday])) < FEWEST_WEEKS:
            raise InputError(
                Note(
                    "too_few_weeks" if seen else "unseen_weekday",
                    "The log has {held} {name}{s}, and an answer about one needs {weeks} or more.",
                    held=f"only {seen}" if seen else "no",
                    name=WEEKDAYS[weekday],
                    s="s" * (seen != 1),
                    weeks=FEWEST_WEEKS,
                )
            )

    def coming(self, days: int) -> NDArray[np.intp]:
        """The weekday of each open day among so many after the log's last."""
        # Whole weeks, since a log that ends on a Friday also speaks for the weekend after it.
        if days > (most := min(7 * -(-self.span // 7), _FURTHEST)):
            raise InputError(
                Note(
                    "too_far_ahead",
                    "That reaches {days:,} days past the log's last, {last}. A log says little "
                    "beyond its own length, or beyond a year. Ask about the next {most} days, or "
                    "use a more recent log.",
                    days=days,
                    last=self.last,
                    most=most,
                )
            )
        weekdays = (self.last.weekday() + np.arange(1, days + 1)) % 7
        return weekdays[self.open[weekdays]]
