"""Choose a queue and its inputs from the data, and say why."""

import copy
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from .. import _checks
from .._notes import Note, Option, kind_of
from ..data.arrival_data import ArrivalData
from ..data.doubts import doubts_about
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
from . import _arrivals, _cautions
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
    """A queue and its inputs, with the reasons for them, as `choose_model` returns.

    Attributes
    ----------
    model, inputs
        The `Queue` and its `Inputs`, which go straight into `simulate`, `profile` or `staff_for`.
    data
        The arrivals that were used, or None for a rate table.
    choices
        A `Choice` for each of "rate", "hours", "busyness", "service", "patience", "start" and
        "servers". Each has a `title`, a `value`, a `reason`, and whether it was `given`.
    warnings, notes
        What changes how to read an answer; and those followed by milder remarks.

    Examples
    --------
    >>> chosen = iu.choose_model(iu.PiecewiseRate([0, 24], [20]), servers=3, service=0.1)
    >>> chosen.choices["start"].value, round(chosen.model.load(chosen.inputs), 2)
    ('carried over', 0.67)
    """

    model: Queue
    inputs: Inputs
    data: ArrivalData | None
    choices: Mapping[str, Choice]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _doors: tuple[float, float] = (-math.inf, math.inf)

    def __repr__(self) -> str:
        return "\n  ".join([repr(self.model), *map(str, self.choices.values()), *self.notes])


def choose_model(
    data: ArrivalData | Rate,
    *,
    servers: float | Schedule | None = None,
    measure: str = "mean_wait",
    threshold: float = 0.0,
    capacity: float = math.inf,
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
    """Choose the queue and inputs that `study` would use, without simulating anything.

    "auto" leaves a choice to the data. None or False switches off `hours`, `busyness`,
    `service_edges` and `patience`. Time that no period watched is taken as closed, with a warning.

    Parameters
    ----------
    data
        Times or counts; or a rate, such as `read_rates` returns.
    servers
        A number, `math.inf` or a `Schedule`, which need cover only the hours when people come. Up
        to 2% may come after its last shift, and are left out with a warning. Without servers the
        roster is that of `staff_to_load`, with a warning.
    measure, threshold, capacity
        As in `Queue`.
    utilisation
        In place of `servers`: the roster is that of `staffing` at this utilisation.
    rate
        "piecewise", "linear", "quadratic", "cumulative" or "spline", or a ready rate. By default
        one piece, or equal pieces of 60, 30, 15, 10 or 5 minutes, whichever has the least
        estimated squared error.
    hours
        (opening, closing), outside which arrivals are left out. By default the window, less any
        empty stretch at its ends that chance cannot explain.
    busyness
        True for a gamma day factor, or a ready `Busyness`. By default simulated days copy the
        recorded ones if those show surges, weekday shapes or a rare big day; otherwise there is a
        gamma factor if the totals vary more than Poisson counts, at 10%.
    service
        A family to fit; the mean of an exponential; service times from elsewhere; or a ready
        `Distribution`, `ServiceByTime` or frozen SciPy distribution. By default as in
        `fit_service`. Data with no service times need it.
    service_edges
        The times of arrival at which service times may change. By default as in `fit_service`.
    patience
        True; a family to fit; the mean of an exponential; or a ready distribution. By default as
        in `fit_patience`, if the log has waits and people who gave up.
    start
        "empty" or "carry_over". By default it carries over if arrivals run round the clock and
        the servers can keep up.
    leave_out
        Dates or labels of periods to leave out.
    days
        The number of periods behind a rate table, which gives it Poisson error. Otherwise it is
        treated as exact.

    Returns
    -------
    ChosenModel
        The model, its inputs, the reason for each choice, and warnings.

    Examples
    --------
    >>> data = iu.generate(iu.PiecewiseRate([0, 9, 17, 24], [0, 30, 0]), 20, rng=1)
    >>> iu.choose_model(data, servers=4, service=0.1).choices["hours"].value
    '09:00 to 17:00'
    """
    model = Queue(
        1 if servers is None else servers, measure, threshold=threshold, capacity=capacity
    )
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
    chooser.service(_wrapped(service), service_edges)
    chooser.patience(_wrapped(patience))
    if measure == "abandon_fraction" and "patience" not in chooser.fitted:
        raise InputError(
            Note(
                "needs_patience",
                "The share who give up needs a patience. Read it from the log with {wait} and "
                "{abandoned}, or assume its mean with {patience}.",
                **{name: Option(name) for name in ("wait", "abandoned", "patience")},
            )
        )
    inputs = Inputs(**chooser.fitted)
    model = chooser.queue(model, inputs, start, servers is None, utilisation)
    remarks = [note for name in inputs if name != "arrivals" for note in inputs[name].notes]
    remarks += [note for note in model.notes(inputs) if kind_of(note) != "overload"]
    warnings = [*chooser.doubts(model), *chooser.warnings]
    said = " ".join([*warnings, *(choice.reason for choice in chooser.choices.values())])
    return ChosenModel(
        model=model,
        inputs=inputs,
        data=chooser.data,
        _doors=chooser.doors,
        choices={key: chooser.choices[key] for key in TITLES},
        warnings=tuple(warnings),
        notes=(*warnings, *(note for note in remarks if note not in said)),
    )


class _Chooser:
    """Makes the choices in turn, and keeps the inputs, reasons and warnings that come of them."""

    rate: Rate
    doors: tuple[float, float]
    closes: bool
    logged_service = False

    def __init__(self, data: ArrivalData | None, servers: float | Schedule) -> None:
        self.data, self.servers = data, servers
        self.fitted: dict[str, Any] = {}
        self.choices: dict[str, Choice] = {}
        self.warnings: list[str] = []

    def say(self, key: str, value: str, reason: str = _ASKED) -> None:
        self.choices[key] = Choice(TITLES[key], value, reason, reason == _ASKED)

    def warn(self, kind: str, template: str, /, **values: Any) -> None:
        self.warnings.append(Note(kind, template, **values))

    def log(self, purpose: str) -> ArrivalData:
        if self.data is None:
            raise InputError(f"{purpose} needs recorded arrivals, and a rate table has none.")
        return self.data

    def arrivals(self, rate: Any, hours: Any, leave_out: Any, days: int | None) -> None:
        if not isinstance(rate, Rate):
            _checks.choice(rate, "rate", ("auto", *_arrivals.ESTIMATORS))
        if isinstance(leave_out, str) or (leave_out is not None and np.size(leave_out)):
            self.data = self.log("Leaving out dates").without(leave_out)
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
            self.warn(
                "few_days",
                "The data hold only {held}. Busier {word}s than these may well come, and the "
                "interval cannot allow for them. Collect {few} or more.",
                held=periods(self.data),
                word=period_word(self.data),
                few=FEW_DAYS,
            )

    def _fit(self, estimator: str, hours: Any, days: int | None) -> None:
        data = self.log("An estimator")
        if days is not None:
            raise InputError("days is for a rate table. These data have their own periods.")
        if not data.total:
            raise InputError("There are no arrivals, so there is nothing to study.")
        data, gaps = _arrivals.closed_where_unwatched(data)
        staffed = data.window
        if isinstance(self.servers, Schedule) and not _is_off(hours):
            data, self.servers, staffed, late = _arrivals.within_roster(data, self.servers)
            self.warnings += [late] if late else []
        self.data, found = data, _is_auto(hours)
        doors = _arrivals.opening_hours(data) if found else data.window if _is_off(hours) else hours
        doors = max(doors[0], staffed[0]), min(doors[1], staffed[1])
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
            self.warn(
                "exact_rate",
                "The arrival rate is treated as exact, so the interval leaves out its error. If "
                "it is an average of counts, give the number of days behind it with {option}.",
                option=Option("days"),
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
        self.doors, self.closes = doors, not (whole and unbroken and days > 0.5)
        value = " to ".join(clock.time_names(np.array(doors), source.unit, source.cycle))
        why = "Arrivals span the whole window." if whole else "Nobody arrives outside them."
        self.say("hours", value if self.closes else "round the clock", reason or why)

    def busyness(self, wanted: Any) -> None:
        reason = _ASKED
        if _is_auto(wanted):
            wanted, reason = _days_differ(self.data)
        elif wanted is True:
            wanted = fit_busyness(self.log("A day factor"))
        if _is_off(wanted):
            return self.say("busyness", "none", reason)
        if not isinstance(wanted, Busyness | Distribution):
            raise _refusal("busyness", '"auto", True, False or a Busyness', wanted)
        self.fitted["busyness"] = wanted
        size = max(wanted.variance, 0) ** 0.5
        like = "like the recorded ones, which " * (getattr(wanted, "shapes", None) is not None)
        self.say("busyness", f"{period_word(self.rate)}s {like}differ by about {size:.0%}", reason)

    def service(self, wanted: Any, edges: Any) -> None:
        given = not (_is_auto(wanted) and _is_auto(edges))
        if isinstance(wanted, str):
            _checks.choice(wanted, "service", ("auto", *FAMILY_NAMES))
            if self.data is None or not has_service_times(self.data):
                raise InputError(
                    Note(
                        "no service times",
                        "The data hold no service times. Read them with {duration}, or use "
                        "{service} to give their mean, a list of them or their distribution.",
                        duration=Option("duration"),
                        service=Option("service"),
                    )
                )
            edges = None if _is_auto(edges) else self.data.window if _is_off(edges) else edges
            wanted, self.logged_service = fit_service(self.data, edges, family=wanted), True
        elif not (_is_auto(edges) or _is_off(edges)):
            template = "{option} splits the data's own service times. Leave it out."
            raise InputError(Note("needless_option", template, option=Option("service_edges")))
        elif isinstance(wanted, numbers.Real):
            wanted = Distribution("exponential", [_checks.number(wanted, "service", above=0)])
        elif not isinstance(wanted, Distribution | ServiceByTime):
            samples = _checks.array(wanted, "service", negative=False)
            wanted = fit_block(samples, "auto", None, len(samples))
        blocks = wanted.blocks if isinstance(wanted, ServiceByTime) else (wanted,)
        assumed = [note for note in wanted.notes if kind_of(note) == "spread assumed"]
        # Fitted to mean durations, only the whole input can be fitted again to other days.
        self.fitted["service"] = wanted if len(blocks) > 1 or assumed else blocks[0]
        self.warnings += assumed
        families = " and ".join(dict.fromkeys(block.family for block in blocks))
        value = f"{families}{f' in {len(blocks)} blocks' * (len(blocks) > 1)}"
        size = wanted.sample_size
        reason = (
            f"The {size:,} recorded are used as they are."
            if families == "empirical"
            else f"That fits the {size:,} recorded best."
        )
        reasons = (
            [f"The means are those of {size:,} arrivals."] if assumed else [reason, *wanted.notes]
        )
        self.say(
            "service",
            f"{value}, mean {amount(wanted.mean, self.rate.unit)}",
            _ASKED if given else " ".join(reasons),
        )
        self._caution(size, "service")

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
        self._caution(wanted.uncensored_size, "patience")

    def _caution(self, size: int, what: str) -> None:
        if not size:
            self.warn(
                f"assumed_{what}",
                "The {what} times are assumed, so the interval leaves out any error in them.",
                what=what,
                option=Option(what),
            )
        elif size < FEW_VALUES:
            self.warnings.append(
                f"Only {size} {what} times were recorded. So few say little about the long ones, "
                f"and the interval is likely to be too narrow. Collect {FEW_VALUES} or more."
            )

    def doubts(self, model: Queue) -> list[str]:
        """What the reader doubted, or the data cannot show, that could change this answer."""
        if self.data is None:
            return []
        doubts = doubts_about(self.data, durations=self.logged_service)
        harmless = {"whole stays"} if model.servers == math.inf else set()  # Nobody waits.
        if self.fitted["service"].mean > (self.data.time_resolution or 0):  # As on a ward.
            harmless |= {"no time of day", "coarse times"}
        doubts = tuple(doubt for doubt in doubts if kind_of(doubt) not in harmless)
        return [*doubts, *_cautions.broken_run(model, self.data)]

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
            template = "{option} sets the servers. Give one or the other."
            raise InputError(Note("needless_option", template, option=Option("utilisation")))
        why = _ASKED
        if utilisation is not None:
            model = replace(model, servers=staffing(inputs, utilisation))
            why = f"None were given, so each shift is staffed to be {utilisation:.0%} busy."
        elif unstaffed:
            model = replace(model, servers=staff_to_load(inputs, start=start))
            why = "None were given, so the roster follows the load present, with a margin."
        if unstaffed:
            self.warn(
                "invented_roster",
                "The servers are an invented roster, so the answer is not that of your own "
                "system. Give the real number, or the real roster, with {option}.",
                option=Option("servers"),
            )
        if overload := _cautions.overload(model, inputs, self.doors):
            self.warnings.insert(0, overload)
            if found and start == "carry_over":
                model, reason = replace(model, start="empty"), "The line would never settle."
        if model.capacity < math.inf and self.data is not None:
            self.warn(
                "turned_away",
                "With room for only {room:,.0f}, the log is taken to hold everyone who came, even "
                "those who were turned away. If it holds only those who got in, demand is too low.",
                room=model.capacity,
            )
        self.say("start", "empty" if model.start == "empty" else "carried over", reason)
        if isinstance(model.servers, Schedule):
            self.say("servers", repr(model.servers).removeprefix("Schedule: "), why)
        else:
            self.say("servers", "unlimited" if np.isinf(model.servers) else f"{model.servers:,.0f}")
        return model


def has_service_times(data: ArrivalData) -> bool:
    """Whether the log has each arrival's service time, or their mean in each interval."""
    return data.durations is not None or data.mean_durations is not None


def _days_differ(data: ArrivalData | None) -> tuple[Busyness | None, str]:
    """Pearson's test of the totals. It is at 10%, since a needless day factor does little harm."""
    expected = np.empty(0) if data is None else expected_totals(data)
    if data is None or (dof := np.count_nonzero(expected) - 1) < 1:
        return None, "That needs the counts of two or more periods."
    if (fit := fit_busyness(data, shapes=None)).shapes is not None:
        return fit, fit.notes[0]
    statistic = np.sum((data.totals - expected)[expected > 0] ** 2 / expected[expected > 0])
    if chdtrc(dof, statistic) > 0.1:
        return None, "The totals vary no more than Poisson counts do."
    return fit, f"The totals have {amount(statistic / dof)} times a Poisson count's variance."


def _people_leave(data: ArrivalData | None) -> tuple[bool, str]:
    if data is None or data.abandoned is None:
        return False, "The data do not say whether anyone gave up."
    if not (left := int(data.abandoned.sum())):
        return False, "Nobody gave up."
    if data.waits is None or not (data.waits[data.abandoned] > 0).any():
        return False, f"{left:,} gave up, but the data do not say how long they waited."
    return True, f"{left:,} of {data.total:,} gave up."


def _wrapped(value: Any) -> Any:
    """A frozen SciPy distribution as a given input; anything else as it is."""
    return Distribution(value) if hasattr(value, "ppf") else value


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def _is_off(value: Any) -> bool:
    return value is None or value is False


def _refusal(name: str, allowed: str, value: Any) -> InputError:
    return InputError(f"{name} must be {allowed}, not {_checks.shown(value)}.")
