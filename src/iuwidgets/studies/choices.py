"""Choose a queue and its inputs from the data, and say why."""

import copy
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from .. import _checks
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import (
    Busyness,
    Distribution,
    Inputs,
    PiecewiseRate,
    Rate,
    ServiceByTime,
    clock,
    fit_busyness,
    fit_patience,
    fit_service,
)
from ..inputs.busyness import expected_totals
from ..inputs.distributions import FAMILY_NAMES
from ..inputs.service import fit_block
from ..models import Queue, Schedule, staff_to_load, staffing
from . import _arrivals
from ._wording import amount, hours_in, period_word, periods

TITLES = {
    "rate": "Arrival rate",
    "hours": "Opening hours",
    "busyness": "Busy days",
    "service": "Service times",
    "patience": "Patience",
    "start": "Start",
    "servers": "Servers",
}
FEW_DAYS, FEW_VALUES = 10, 50
_ASKED = "As asked."


@dataclass(frozen=True)
class Choice:
    """One part of the model: what it is, why, and whether the user settled it."""

    title: str
    value: str
    reason: str
    given: bool

    def __str__(self) -> str:
        return f"{self.title}: {self.value}. {self.reason}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChosenModel:
    """A queue and its inputs, with the reasons for them.

    Attributes
    ----------
    data
        The arrivals that were used, or None for a rate table.
    choices
        A `Choice` for each of "rate", "hours", "busyness", "service", "patience", "start" and
        "servers".
    warnings, notes
        What changes how to read an answer; and those followed by milder remarks.
    """

    model: Queue
    inputs: Inputs
    data: ArrivalData | None
    choices: Mapping[str, Choice]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n  ".join([repr(self.model), *map(str, self.choices.values()), *self.notes])


def choose_model(
    data: ArrivalData | Rate,
    *,
    servers: float | Schedule | None = None,
    measure: str = "mean_wait",
    threshold: float = 0.0,
    utilisation: float | None = None,
    rate: str | Rate = "auto",
    hours: Any = "auto",
    busyness: str | bool | Busyness | Distribution | None = "auto",
    service: ArrayLike | Distribution | ServiceByTime = "auto",
    service_edges: ArrayLike | None = "auto",
    patience: str | bool | float | Distribution | None = "auto",
    start: str = "auto",
    leave_out: Any = (),
    days: int | None = None,
) -> ChosenModel:
    """The model that `study` would use, without simulating it. "auto" leaves a choice to the data.

    Parameters
    ----------
    data
        Times or counts; or a rate, such as `read_rates` returns.
    servers, measure, threshold
        As in `Queue`. Without servers, the roster follows the load present (`staff_to_load`), or
        keeps them busy for the share `utilisation` of the time (`staffing`).
    rate
        "piecewise", "linear", "quadratic", "cumulative" or "spline", or a ready rate.
    hours
        (opening, closing), outside which arrivals are left out; or None for the whole window.
    busyness
        Whether to fit a day factor; or a ready one.
    service
        A family to fit; the mean of an exponential; service times from elsewhere; or a ready input.
    service_edges
        The times of arrival at which service times may change, or None for one distribution.
    patience
        Whether to fit it; a family to fit; the mean of an exponential; or a ready distribution.
    start
        "empty" or "carry_over".
    leave_out
        Dates or labels of periods to leave out.
    days
        The number of periods behind a rate table, which is otherwise treated as exact.
    """
    model = Queue(1 if servers is None else servers, measure, threshold=threshold)
    if isinstance(data, Rate):
        if not _is_auto(rate):
            raise InputError("The data are already a rate. Leave out rate.")
        rate = data
    log = data.data if isinstance(data, Rate) else data
    if log is not None or not isinstance(data, Rate):
        _checks.instance(log, "data", ArrivalData, "what read_arrivals or read_rates returns")
    chooser = _Chooser(log, model.servers)
    chooser.arrivals(rate, hours, leave_out, days)
    chooser.busyness(busyness)
    chooser.service(service, service_edges)
    chooser.patience(patience)
    if measure == "abandon_fraction" and "patience" not in chooser.fitted:
        raise InputError(
            '"abandon_fraction" needs a patience. Read wait= and abandoned= from the log, or '
            "assume a mean, as in patience=0.1."
        )
    inputs = Inputs(**chooser.fitted)
    model = chooser.queue(model, inputs, start, servers is None, utilisation)
    remarks = [note for name in inputs if name != "arrivals" for note in inputs[name].notes]
    remarks += [note for note in model.notes(inputs) if not note.startswith("More work arrives")]
    said = " ".join(choice.reason for choice in chooser.choices.values())
    return ChosenModel(
        model=model,
        inputs=inputs,
        data=chooser.data,
        choices={key: chooser.choices[key] for key in TITLES},
        warnings=tuple(chooser.warnings),
        notes=(*chooser.warnings, *(note for note in remarks if note not in said)),
    )


class _Chooser:
    """Makes the choices in turn, and keeps the inputs, reasons and warnings that come of them."""

    rate: Rate
    closes: bool

    def __init__(self, data: ArrivalData | None, servers: float | Schedule) -> None:
        self.data, self.servers = data, servers
        self.fitted: dict[str, Any] = {}
        self.choices: dict[str, Choice] = {}
        self.warnings: list[str] = []

    def say(self, key: str, value: str, reason: str = _ASKED) -> None:
        self.choices[key] = Choice(TITLES[key], value, reason, reason == _ASKED)

    def log(self, purpose: str) -> ArrivalData:
        if self.data is None:
            raise InputError(f"{purpose} needs recorded arrivals, and a rate table has none.")
        return self.data

    def arrivals(self, rate: Any, hours: Any, leave_out: Any, days: int | None) -> None:
        if not isinstance(rate, Rate):
            _checks.choice(rate, "rate", ("auto", *_arrivals.ESTIMATORS))
        if isinstance(leave_out, str) or (leave_out is not None and np.size(leave_out)):
            self.data = self.log("leave_out").without(leave_out)
            if isinstance(rate, Rate) and rate.data is not None:
                rate = rate.refit(self.data)
        if not (_is_auto(hours) or _is_off(hours)):
            if isinstance(rate, Rate):
                raise InputError("A ready rate has its own opening hours. Leave out hours.")
            self.data, hours = _arrivals.within_hours(self.log("hours"), hours)
        if isinstance(rate, Rate):
            self._ready(rate, days, _is_off(hours))
        else:
            self._fit(rate, hours, days)
        self.fitted["arrivals"] = self.rate
        if self.data is not None and self.data.n_periods < FEW_DAYS:
            word = period_word(self.data)
            self.warnings.append(
                f"The data hold only {periods(self.data)}. Busier {word}s than these may well "
                f"come, and the interval cannot allow for them. Collect {FEW_DAYS} or more."
            )

    def _fit(self, estimator: str, hours: Any, days: int | None) -> None:
        data = self.log("An estimator")
        if days is not None:
            raise InputError("days is for a rate table. These data have their own periods.")
        if not data.total:
            raise InputError("There are no arrivals, so there is nothing to study.")
        data, gaps = _arrivals.closed_where_unwatched(data)
        self.data, found = data, _is_auto(hours)
        doors = _arrivals.opening_hours(data) if found else data.window if _is_off(hours) else hours
        if isinstance(self.servers, Schedule) and not _is_off(hours):
            self.servers, doors = _arrivals.within_roster(data, self.servers, doors)
        self._hours(data, doors, None if found else _ASKED)
        if len(gaps):
            self.closes = True
            listed = ", ".join(
                clock.interval_names(gap, data.unit, data.cycle)[0] for gap in gaps[:4]
            )
            self.warnings.append(
                f"Nobody watched {listed}{' and more' * (len(gaps) > 4)}. The model has no "
                "arrivals then, so the answer is for those who come at the times that were "
                "watched, and an average over time is too low."
            )
        if estimator != "auto":
            self.rate = _arrivals.ESTIMATORS[estimator](data)
            return self.say("rate", self.rate._title().lower())
        self.rate = rate = _arrivals.equal_pieces(data, doors, gaps)
        widths = np.diff(rate.edges)[rate.rates > 0]
        value = f"{len(widths)} pieces of {amount(float(np.median(widths)), data.unit)}"
        self.say(
            "rate",
            "steady" if len(widths) == 1 else value,
            f"That has the least estimated error for {data.total:,} arrivals in {periods(data)}.",
        )

    def _ready(self, rate: Rate, days: int | None, always_open: bool) -> None:
        if self.data is not None:
            self.data = _arrivals.in_window(self.data, rate.window)
        if days is not None:
            days = _checks.whole(days, "days")
            if rate.data is not None or not isinstance(rate, PiecewiseRate):
                raise InputError("days is for a rate table, such as read_rates returns.")
            rate = copy.copy(rate)
            rate.covariance = np.diag(rate.rates / (days * np.diff(rate.edges)))
            rate.covariance_kind = "poisson"
        if rate.data is None and not rate.covariance.any():
            self.warnings.append(
                "The arrival rate is treated as exact, so the interval leaves out its error. If "
                "it is an average of counts, give the number of days behind it."
            )
        self.rate = rate
        self.say("rate", rate._title().lower() + (f", from {days:,} periods" if days else ""))
        cuts = rate.polynomial.x
        used = np.flatnonzero(np.diff(rate.integral(cuts)) > 1e-9 * rate.integral(cuts[-1]))
        if not len(used):
            raise InputError("The rate is zero throughout, so there is nothing to study.")
        doors = cuts[used[0]], cuts[used[-1] + 1]
        if self.data is not None and self.data.total:
            doors = _arrivals.opening_hours(self.data)
        self._hours(rate, rate.window if always_open else doors, _ASKED if always_open else None)

    def _hours(self, source: ArrivalData | Rate, doors: Any, reason: str | None) -> None:
        whole = bool(np.allclose(doors, source.window))
        days = hours_in(source) / 24
        unbroken = np.isclose(np.ptp(source.window), source.cycle) and np.isclose(
            days, np.round(days)
        )
        self.closes = not (whole and unbroken and days > 0.5)
        value = " to ".join(clock.time_names(np.array(doors), source.unit, source.cycle))
        why = "Arrivals span the whole window." if whole else "Nobody arrives outside them."
        self.say("hours", value if self.closes else "round the clock", reason or why)

    def busyness(self, wanted: Any) -> None:
        reason = _ASKED
        if _is_auto(wanted):
            wanted, reason = _days_differ(self.data)
        if wanted is True:
            wanted = fit_busyness(self.log("A day factor"))
        if _is_off(wanted):
            return self.say("busyness", "none", reason)
        if not isinstance(wanted, Busyness | Distribution):
            raise _refusal("busyness", '"auto", True, False or a Busyness', wanted)
        self.fitted["busyness"] = wanted
        size = max(wanted.variance, 0) ** 0.5
        self.say("busyness", f"{period_word(self.rate)}s differ by about {size:.0%}", reason)

    def service(self, wanted: Any, edges: Any) -> None:
        given = not (_is_auto(wanted) and _is_auto(edges))
        if isinstance(wanted, str):
            _checks.choice(wanted, "service", ("auto", *FAMILY_NAMES))
            if self.data is None or self.data.durations is None:
                raise InputError(
                    "The data hold no service times. Read them with duration=, or pass service= "
                    "a mean, a list of service times or a Distribution."
                )
            edges = None if _is_auto(edges) else self.data.window if _is_off(edges) else edges
            wanted = fit_service(self.data, edges, family=wanted)
        elif not (_is_auto(edges) or _is_off(edges)):
            raise InputError("service_edges splits the data's own service times. Leave it out.")
        elif isinstance(wanted, numbers.Real):
            wanted = Distribution("exponential", [_checks.number(wanted, "service", above=0)])
        elif not isinstance(wanted, Distribution | ServiceByTime):
            samples = _checks.array(wanted, "service", negative=False)
            wanted = fit_block(samples, "auto", None, len(samples))
        blocks = wanted.blocks if isinstance(wanted, ServiceByTime) else (wanted,)
        self.fitted["service"] = wanted if len(blocks) > 1 else blocks[0]
        families = " and ".join(dict.fromkeys(block.family for block in blocks))
        value = f"{families}{f' in {len(blocks)} blocks' * (len(blocks) > 1)}"
        size = wanted.sample_size
        reason = (
            f"The {size:,} recorded are used as they are."
            if families == "empirical"
            else f"That fits the {size:,} recorded best."
        )
        self.say(
            "service",
            f"{value}, mean {amount(wanted.mean, self.rate.unit)}",
            _ASKED if given else " ".join([reason, *wanted.notes]),
        )
        self._caution(size, "service times")

    def patience(self, wanted: Any) -> None:
        reason = _ASKED
        if _is_auto(wanted):
            wanted, reason = _people_leave(self.data)
            left = None if self.data is None else self.data.abandoned
            if not wanted and left is not None and left.any():
                self.warnings.append(
                    f"{reason} In the model they all stay, so its waits are too long. Read the "
                    "waits, or assume a mean patience."
                )
        if _is_off(wanted):
            return self.say("patience", "endless", reason)
        if wanted is True or isinstance(wanted, str):
            wanted = fit_patience(self.log("Patience"), "auto" if wanted is True else wanted)
        elif isinstance(wanted, numbers.Real):
            wanted = Distribution("exponential", [_checks.number(wanted, "patience", above=0)])
        elif not isinstance(wanted, Distribution):
            raise _refusal("patience", "True, False, a family, a mean or a Distribution", wanted)
        self.fitted["patience"] = wanted
        self.say("patience", f"{wanted.family}, mean {amount(wanted.mean, self.rate.unit)}", reason)
        self._caution(wanted.uncensored_size, "patience times")

    def _caution(self, size: int, what: str) -> None:
        if not size:
            self.warnings.append(
                f"The {what} are assumed, so the interval leaves out any error in them."
            )
        elif size < FEW_VALUES:
            self.warnings.append(
                f"Only {size} {what} were recorded. So few say little about the long ones, and "
                f"the interval is likely to be too narrow. Collect {FEW_VALUES} or more."
            )

    def queue(
        self, model: Queue, inputs: Inputs, start: str, unstaffed: bool, utilisation: float | None
    ) -> Queue:
        _checks.choice(start, "start", ("auto", "empty", "carry_over"))
        found, reason = start == "auto", _ASKED
        if found and self.closes:
            start, reason = "empty", "Arrivals do not run round the clock."
        elif found:
            start, reason = "carry_over", "Arrivals run round the clock."
        model = replace(model, servers=self.servers, start=start)
        if not unstaffed and utilisation is not None:
            raise InputError("utilisation sets the servers. Give one or the other.")
        why = _ASKED
        if utilisation is not None:
            model = replace(model, servers=staffing(inputs, utilisation))
            why = f"None were given, so each shift is staffed to be {utilisation:.0%} busy."
        elif unstaffed:
            model = replace(model, servers=staff_to_load(inputs, start=start))
            why = "None were given, so the roster follows the load present, with a margin."
        if unstaffed:
            self.warnings.append(
                "The servers are an invented roster, so the answer is not that of your own "
                "system. Give the real number, or the real roster."
            )
        if "patience" not in inputs and (load := model.load(inputs)) >= 1:
            self.warnings.insert(
                0,
                f"The work is {load:.0%} of what the servers can do. Left to carry over, the line "
                "would grow without end, so no period is typical. Check the servers, and that the "
                "rate and the service times share one time unit.",
            )
            if found and start == "carry_over":
                model, reason = replace(model, start="empty"), "The line would never settle."
        self.say("start", "empty" if model.start == "empty" else "carried over", reason)
        if isinstance(model.servers, Schedule):
            self.say("servers", repr(model.servers).removeprefix("Schedule: "), why)
        else:
            self.say("servers", "unlimited" if np.isinf(model.servers) else f"{model.servers:,.0f}")
        return model


def _days_differ(data: ArrivalData | None) -> tuple[bool, str]:
    """Pearson's test of the totals. It is at 10%, since a needless day factor does little harm."""
    expected = np.empty(0) if data is None else expected_totals(data)
    if data is None or (freedom := np.count_nonzero(expected) - 1) < 1:
        return False, "That needs the counts of two or more periods."
    statistic = np.sum((data.totals - expected)[expected > 0] ** 2 / expected[expected > 0])
    if chdtrc(freedom, statistic) > 0.1:
        return False, "The totals vary no more than Poisson counts do."
    return True, f"The totals have {amount(statistic / freedom)} times a Poisson count's variance."


def _people_leave(data: ArrivalData | None) -> tuple[bool, str]:
    if data is None or data.abandoned is None:
        return False, "The data do not say whether anyone gave up."
    if not (left := int(data.abandoned.sum())):
        return False, "Nobody gave up."
    if data.waits is None or not (data.waits[data.abandoned] > 0).any():
        return False, f"{left:,} gave up, but the data do not say how long they waited."
    return True, f"{left:,} of {data.total:,} gave up."


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def _is_off(value: Any) -> bool:
    return value is None or value is False


def _refusal(name: str, allowed: str, value: Any) -> InputError:
    return InputError(f"{name} must be {allowed}, not {_checks.shown(value)}.")
