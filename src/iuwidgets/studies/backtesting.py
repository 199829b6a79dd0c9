"""How often a forecast of the coming days would have been right, on the user's own log."""

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from .. import _checks
from .._checks import Array, Seed
from .._notes import Note, Option
from .._progress import Progress, reporting
from ..core.forecasting import independent_days
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs.linked import FEWEST_WEEKS
from ..uncertainty.result import about
from ._calendar import Calendar
from ._cautions import changing_level
from .choices import ChosenModel, choose_model
from .oddities import whole_days
from .outlook import predicted, replayed

if TYPE_CHECKING:
    import pandas as pd

_YEAR, _LEAD_IN, _FEW_TRIALS = 364, 14, 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest:
    """What `Study.ahead` would have said at earlier dates of a log, beside what followed.

    `backtest` returns it, and `plot` draws it. Each array has an entry for each trial.

    Attributes
    ----------
    ahead, history, level
        The calendar days that each trial predicts and that it learns from, and its confidence.
    starts
        The first date that each trial predicts.
    estimates, limits
        Each forecast of the mean output, and its interval as a row of (low, high).
    followed
        The mean output of the days predicted, replayed through the same servers.
    independent_limits
        The prediction intervals of a t formula that takes days to be independent.
    output_label, unit
        The output's name, and its time unit or "".
    notes
        The model's warnings, and what the trials can and cannot show.

    Examples
    --------
    >>> counts = np.random.default_rng(1).poisson(100, (140, 1))
    >>> data = iu.ArrivalData.from_counts(counts, [9, 10], unit="h", dates="2027-01-04")
    >>> test = iu.backtest(data, ahead=14, history=56, servers=3, service=0.02, rng=1)
    >>> list(test.table().columns)
    ['estimate', 'low', 'high', 'followed', 'held']
    """

    ahead: int
    history: int
    level: float
    starts: tuple[datetime.date, ...]
    estimates: Array
    limits: Array
    followed: Array
    independent_limits: Array
    output_label: str
    unit: str
    notes: tuple[str, ...]

    @property
    def held(self) -> NDArray[np.bool_]:
        """Whether each interval held what followed."""
        return _within(self.followed, self.limits)

    @property
    def coverage(self) -> float:
        """The share of the intervals that held what followed."""
        return float(self.held.mean())

    @property
    def independent_held(self) -> NDArray[np.bool_]:
        """Whether each interval that takes days to be independent held what followed."""
        return _within(self.followed, self.independent_limits)

    @property
    def headline(self) -> str:
        """How many trials held, in words."""
        held, trials = int(self.held.sum()), len(self.held)
        seldom = ", too seldom to be chance: take it as too narrow" * self.too_few(self.held)
        return (
            f"From the {self.history:,} days before, the {self.level:.0%} interval for the next "
            f"{self.ahead:,} held what followed {held:,} times in {trials:,} ({self.coverage:.0%})"
            f"{seldom}. Taking days to be independent would have held it "
            f"{self.independent_held.sum():,} times."
        )

    def too_few(self, held: NDArray[np.bool_]) -> bool:
        """Whether so few of these trials `held` that a binomial test at 5% rejects `level`."""
        return bool(bdtr(held.sum(), len(held), self.level) < 0.05)

    def table(self) -> "pd.DataFrame":
        """A row for each trial, by its first date: estimate, low, high, followed and held."""
        import pandas as pd

        columns = {"estimate": self.estimates, "low": self.limits[:, 0], "high": self.limits[:, 1]}
        table = pd.DataFrame(columns, pd.DatetimeIndex(self.starts, name="start"))
        return table.assign(followed=self.followed, held=self.held)

    def __repr__(self) -> str:
        return "\n  ".join([self.headline, *self.notes])


def backtest(
    data: ArrivalData,
    *,
    ahead: int = 28,
    history: int | None = None,
    level: float = 0.95,
    rng: Seed = None,
    progress: Progress = None,
    **choices: Any,
) -> Backtest:
    """Find how often `Study.ahead` would have been right on this log.

    Every `ahead` days it predicts the mean output of the next `ahead` from the `history` before,
    and then replays those days to see. No step sees the days that it predicts: the model, and any
    roster that it invents, are chosen from the first history alone.

    Parameters
    ----------
    data
        Dated days, enough for the history and two trials.
    ahead
        The calendar days that each trial predicts.
    history
        The calendar days that each trial learns from: 21 or more, and at least `ahead`. By default
        half the log, up to 364.
    level
        The intervals' confidence.
    rng, progress
        As in `simulate`.
    **choices
        `servers`, `measure`, `service` and the other options of `choose_model`. An input that you
        give is used as it is, so it should not be fitted to the later days.

    Returns
    -------
    Backtest
        With `coverage`, `table()`, and a chart by `plot`.

    Examples
    --------
    >>> counts = np.random.default_rng(1).poisson(100, (140, 1))
    >>> data = iu.ArrivalData.from_counts(counts, [9, 10], unit="h", dates="2027-01-04")
    >>> test = iu.backtest(data, ahead=14, history=56, servers=3, service=0.02, rng=1)
    >>> len(test.starts), test.coverage
    (6, 1.0)
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    ahead, level = _checks.whole(ahead, "ahead"), _checks.probability(level, "level")
    whole = choose_model(data, **choices)  # Only for what it leaves out, and its warnings.
    assert whole.data is not None
    calendar = Calendar(data := whole_days(whole.data))
    history, starts = _starts(calendar, ahead, history)
    bounds = np.searchsorted(calendar.days, [*starts, starts[-1] + ahead])
    chosen = choose_model(_days(data, 0, bounds[0]), **{**choices, "leave_out": ()})
    seeds = _checks.generator(rng).integers(2**63) + np.arange(len(bounds))
    outputs, rows = replayed(chosen, _days(data, 0, bounds[0]), seeds[0]), {}
    with reporting(progress) as report:
        for k, (start, first, last) in enumerate(zip(starts, bounds, bounds[1:], strict=False)):
            report(k, len(starts))
            known = slice(np.searchsorted(calendar.days, start - history), first)
            coming = _followed(chosen, data, first, last, seeds[k + 1])
            if len(coming) and (said := _said(chosen, calendar, outputs, known, start, ahead)):
                estimate, interval = said
                plain = np.clip(independent_days(outputs[known], len(coming), level), 0, None)
                rows[start] = [estimate, *interval(level), coming.mean(), *plain]
            outputs = np.append(outputs, coming)
        report(len(starts), len(starts))
    if len(rows) < 2:
        raise _too_short(calendar, ahead, history)
    table, labels = np.array(list(rows.values())), about(chosen.model, chosen.inputs)
    notes = [*whole.warnings, *([f"{change}."] if (change := changing_level(data)) else [])]
    if len(rows) < _FEW_TRIALS:
        notes.append(
            f"{len(rows)} trials say little. A longer log, or fewer days ahead, gives more."
        )
    return Backtest(
        ahead=ahead,
        history=history,
        level=level,
        starts=tuple(map(datetime.date.fromordinal, rows)),
        estimates=table[:, 0],
        limits=table[:, 1:3],
        followed=table[:, 3],
        independent_limits=table[:, 4:],
        output_label=labels["output_label"],
        unit=labels["unit"],
        notes=tuple(notes),
    )


def _starts(calendar: Calendar, ahead: int, history: int | None) -> tuple[int, list[int]]:
    """The days of history, and the number of each trial's first day."""
    least = max(7 * FEWEST_WEEKS, ahead)
    if history is None:
        history = max(min(calendar.span // 14 * 7, calendar.span - 2 * ahead, _YEAR), least)
    elif _checks.whole(history, "history") < least:
        template = (
            "{option} must be at least {least} days: three weeks, and as long as is predicted."
        )
        raise InputError(Note("too_few_weeks", template, option=Option("history"), least=least))
    closed = int(np.argmax(np.roll(calendar.open, -1 - calendar.last.weekday())))
    first, end = int(calendar.days[0] + history), int(calendar.days[-1]) + closed + 1
    if len(starts := list(range(first, end - ahead + 1, ahead))) < 2:
        raise _too_short(calendar, ahead, history)
    return int(history), starts


def _too_short(calendar: Calendar, ahead: int, history: int) -> InputError:
    template = (
        "A backtest needs a log of {needed:,} days with few gaps: {history:,} to learn from, and "
        "two trials of {ahead:,}. This one has {held:,} days of data over {span:,}."
    )
    longest = min(calendar.span // 3, (calendar.span - 7 * FEWEST_WEEKS) // 2)
    template += " Use {option} or less." * (calendar.has_enough_weeks and 0 < longest < ahead)
    values = {"history": history, "ahead": ahead, "held": len(calendar.days), "span": calendar.span}
    option, needed = Option("ahead", longest), history + 2 * ahead
    return InputError(Note("too_few_weeks", template, needed=needed, option=option, **values))


def _said(
    chosen: ChosenModel, log: Calendar, outputs: Array, known: slice, start: int, ahead: int
) -> Any:
    """The estimate and interval from the known days; None if a gap leaves too few of them."""
    if known.start == known.stop:
        return None
    past = Calendar(_days(log.data, known.start, known.stop))
    coming = (np.arange(start, start + ahead) - 1) % 7  # Day number 1 is a Monday.
    if not past.has_enough_weeks or not past.open[coming].any():
        return None
    return predicted(chosen.model, outputs[known], past, coming[past.open[coming]])


def _followed(chosen: ChosenModel, data: ArrivalData, first: int, last: int, seed: int) -> Array:
    """The outputs of these days. Each trial has its own replay, so that none sees a later day."""
    if first == last:
        return np.empty(0)
    earlier = min(_LEAD_IN, first) * (chosen.model.start == "carry_over")
    return replayed(chosen, _days(data, first - earlier, last), seed, wrap=False)[earlier:]


def _days(data: ArrivalData, first: int, last: int) -> ArrivalData:
    return data.select(np.arange(first, last), own_durations=data.period_durations is not None)


def _within(values: Array, limits: Array) -> NDArray[np.bool_]:
    return (limits[:, 0] <= values) & (values <= limits[:, 1])
