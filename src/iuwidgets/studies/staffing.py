"""How many servers each shift needs to meet a target."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array, Seed
from .._notes import Note, Option
from .._progress import Progress
from ..core import staffing as core
from ..core.offered_load import square_root_staffing
from ..errors import InputError
from ..inputs import clock
from ..inputs.inputs import Inputs
from ..models import Profile, Queue, Schedule
from ..models._carry_over import OVERLOADED, UNSETTLED, warm_up
from ..models._demand import Demand
from ..models._queue_job import warn
from ..models.profiles import summarised
from ..models.rules import load_present, shift_edges
from ..models.runner import Runner
from ..models.schedule import MOST_SERVERS, until_served
from ..uncertainty.caveats import input_notes
from .profiles import Resamples, plausible

_CUSTOMERS = 2_500_000
_MARGIN = 2.0
_MOST_SHIFTS = 672


class Roster(Schedule):
    """A `Schedule` that `staff_for` found, with the evidence for it.

    Attributes
    ----------
    target, assurance
        What was asked for.
    model, profile
        The queue with these servers, and its measure in each shift.
    plain
        The schedule that meets the target at the fitted inputs.
    price
        The server-hours that the assurance adds to `plain`.
    notes
        What the assurance covers, and caveats about the inputs.

    Examples
    --------
    >>> service = iu.Distribution("exponential", [0.1])
    >>> inputs = iu.Inputs(arrivals=iu.PiecewiseRate([9, 17], [20]), service=service)
    >>> roster = iu.staff_for(inputs, target=0.3, edges=[9, 17], replications=200, rng=1)
    >>> roster.server_hours, roster.price
    (32.0, 0.0)
    """

    def __init__(
        self, profile: Profile, target: float, assurance: float | None, plain: Schedule
    ) -> None:
        assert isinstance(profile.model.servers, Schedule)
        super().__init__(profile.edges, profile.model.servers.servers)
        self.model, self.profile, self.notes = profile.model, profile, profile.notes
        self.target, self.assurance, self.plain = target, assurance, plain
        self.price = self.server_hours - plain.server_hours

    def __repr__(self) -> str:
        unit = self.profile.unit
        hours = {"h": "server-hours", "min": "server-minutes", "s": "server-seconds"}
        cost = f"{self.server_hours:,.6g} {hours.get(unit, 'units of server time')}"
        goal = f"{self.target:.4g} {unit if self.model.unit_kind == 'time' else ''}".rstrip()
        late = f" (waits over {f'{self.model.threshold:.4g} {unit}'.rstrip()})"
        sure = "at the fitted inputs"
        if self.assurance is not None:
            sure = f"with {self.assurance:.0%} assurance"
            cost += f", against {self.plain.server_hours:,.6g} at the fitted inputs"
        lines = [
            f"{self.model.label}{late * bool(self.model.threshold)} at most {goal} in every shift, "
            f"{sure}: {cost}",
            "  Servers: " + " ".join(map(str, self.servers)),
            *(f"  {note}" for note in self.notes),
        ]
        return "\n".join([super().__repr__(), *lines])


def staff_for(
    inputs: Inputs,
    *,
    measure: str = "late_fraction",
    target: float,
    threshold: float = 0.0,
    edges: ArrayLike | None = None,
    assurance: float | None = None,
    start: str = "empty",
    capacity: float = math.inf,
    max_servers: int | None = None,
    replications: int | None = None,
    resamples: Resamples = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Roster:
    """Find a lean roster that keeps a waiting measure at or under `target` in every shift.

    It starts from the load present and adjusts each shift by simulation. A shift meets the target
    when its simulated value is under it by two standard errors. For a rule of thumb that needs no
    simulation and promises no service level, use `staff_to_load` or `staffing`.

    Parameters
    ----------
    inputs
        A queue's inputs, such as those of a `Study` or an `Outlook`.
    target
        The most that the measure may be, in any shift.
    measure, threshold, start, capacity
        As in `Queue`. For 80% answered in 20 s, in hours: target=0.2, threshold=20 / 3600.
    edges
        The shifts, at most 672. The default is the intervals of `profile`.
    assurance
        The probability, such as 0.9, that all the shifts meet the target at the true inputs.
        With a forecast's inputs it covers the forecast's error. Left out, the fitted inputs are
        taken as exact.
    max_servers
        The most that any shift may have.
    replications
        The periods simulated for each roster tried. The default is about 2.5 million customers.
    resamples
        As in `profile`, for the assurance. The default is 99, or more for an assurance over 0.9.
    rng, workers, executor, progress
        As in `simulate`.

    Returns
    -------
    Roster
        A `Schedule`, with the `profile` that it gives and the `price` of its assurance.

    Examples
    --------
    >>> rate = iu.PiecewiseRate([9, 13, 17], [20, 60])
    >>> inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.1]))
    >>> roster = iu.staff_for(inputs, target=0.25, edges=rate.edges, replications=400, rng=1)
    >>> roster.servers.tolist()
    [4, 9]
    """
    queue = Queue(1, measure, threshold=threshold, start=start, capacity=capacity)
    demand = Demand.of(inputs)
    shifts, target = shift_edges(edges, demand.rate), _checked_target(target, queue, demand)
    if len(shifts) > _MOST_SHIFTS + 1:
        raise InputError(f"A roster takes at most {_MOST_SHIFTS} shifts. Give fewer edges.")
    if assurance is not None and _checks.probability(assurance, "assurance") > 0.99:
        raise InputError(f"assurance must be at most 0.99, not {assurance:g}.")
    most = _checks.whole(MOST_SERVERS if max_servers is None else max_servers, "max_servers")
    arrivals = demand.arrivals(shifts).sum(axis=0)
    remedy = "Relax it" + ", or use {option} or more" * (replications is not None)
    if replications is None:
        unlimited = until_served(math.inf)
        periods = 1 + (warm_up(demand, unlimited)[0] if start == "carry_over" else 0)
        replications = int(np.clip(_CUSTOMERS / periods / (arrivals.sum() + 100), 200, 20_000))
    replications = _checks.whole(replications, "replications", at_least=20)
    if 0 < (seen := _rare_waits(queue, demand, target, shifts)) < 10 / replications:
        raise InputError(
            Note(
                "rare_target",
                "A target of {target:g} is too rare to see in {periods:,} periods. " + f"{remedy}.",
                target=target,
                periods=replications,
                option=Option("replications", math.ceil(10 / seen)),
            )
        )
    warn(demand.cautions("mean_in_queue"))
    with Runner(queue, rng, workers, executor, progress) as runner:
        search = _Search(
            runner, queue, inputs, shifts, target, replications, min(most, MOST_SERVERS)
        )
        servers = plain = search.lean(arrivals)
        notes, deviations = [], {}
        if assurance is not None:
            count = max(math.ceil(round(10 / (1 - assurance), 6)), 100) - 1
            if others := plausible(inputs, resamples, count, runner):
                servers = search.assured(plain, others, assurance)
                deviations = {"deviations": search.resampled(servers) - search.at(servers).values}
                notes.append(
                    "The assurance covers sampling error in the inputs, or a forecast's error, and "
                    "takes the model to be right. Replay the recorded days with these servers to "
                    "check that."
                )
            else:
                notes.append("The inputs are given as exact, so the assurance adds nothing.")
        found = search.at(servers)
    if deviations:
        found = replace(found, band_covers="simulation error and input uncertainty", **deviations)  # type: ignore[arg-type]
    if demand.patience is not None and measure != "abandon_fraction":
        notes.append("Those who give up shorten the waits. Check their share with these servers.")
    found = replace(found, notes=(*notes, *input_notes(found.model, inputs)))
    return Roster(found, target, assurance, Schedule(shifts, plain))


def _checked_target(target: float, queue: Queue, demand: Demand) -> float:
    if queue.measure == "mean_in_system":
        raise InputError(
            Note(
                "no_waiting_measure",
                "The number in the system counts those being served, whom no number of servers "
                "can reduce. Set the target on a waiting measure, as with {option}.",
                option=Option("measure", "mean_in_queue"),
            )
        )
    if queue.measure == "abandon_fraction" and demand.patience is None:
        template = "Nobody gives up unless the inputs have a patience. Add one with {option}."
        raise InputError(Note("needs_patience", template, option=Option("patience")))
    if _checks.number(target, "target") <= 0:
        raise InputError(
            f"A target of {target:g} cannot be met: arrivals are random, so with any number of "
            "servers someone sometimes waits. Give a target above 0."
        )
    if target >= queue.limits[1]:
        raise InputError(f"target is a share below 1, such as 0.2 for 20%, not {target:g}.")
    return float(target)


def _rare_waits(queue: Queue, demand: Demand, target: float, shifts: Array) -> float:
    """Roughly how many customers a period the target lets wait, in the busiest shift."""
    arrivals, widths = demand.arrivals(shifts).sum(axis=0), np.diff(shifts)
    if queue.unit_kind == "fraction" or not (arrivals.any() and demand.means.any()):
        return float(target * arrivals.max())
    # With m servers busy and a few √m to spare, someone who waits does so for about E S / 3√m.
    mean = demand.means.max()
    wait = mean / (3 * np.sqrt(1 + mean * arrivals / widths))
    return float(np.max(target * (arrivals if queue.unit_kind == "time" else widths) / wait))


class _Search:
    """Rosters tried on the same random numbers. None is simulated twice."""

    def __init__(
        self,
        runner: Runner,
        queue: Queue,
        inputs: Inputs,
        shifts: Array,
        target: float,
        replications: int,
        most: int,
    ) -> None:
        self.runner, self.queue, self.inputs, self.shifts = runner, queue, inputs, shifts
        self.target, self.replications, self.most = target, replications, most
        self.demand, self.full = Demand.of(inputs), np.full(len(shifts) - 1, float(most))
        self.seed, self.other_seed = runner.rng.integers(2**63, size=2).tolist()
        self.others: list[Inputs] = []
        self.tried: dict[tuple[bytes, int], Profile] = {}
        self.spread: dict[bytes, Array] = {}

    def lean(self, arrivals: Array) -> Array:
        load = load_present(self.demand, self.shifts, self.queue.start)
        # A shift stays staffed if anyone could be waiting from the one before.
        before = np.append(arrivals[-1] * (self.queue.start != "empty"), arrivals[:-1])
        fewest = np.where((arrivals + before > 0) | (not arrivals.any()), 1.0, 0.0)
        first = square_root_staffing(load.mean(axis=1), 1, self.demand.day_factor[1])
        steps = np.ceil((first - load.mean(axis=1)) / 4).clip(min=1)
        self.runner.expect(12 * self.replications)
        if self.most < MOST_SERVERS and (ratios := self.ratios(self.full)).max() > 1:
            raise self._out_of_reach(ratios)
        servers = core.approach(self.rough, first.clip(fewest, self.most), steps, fewest, self.most)
        servers = core.trim(self.ratios, core.top_up(self.ratios, servers, self.most), fewest)
        return core.top_up(self.ratios, servers, self.most)

    def assured(self, servers: Array, others: list[Inputs], assurance: float) -> Array:
        if len(others) < assurance * (len(others) + 1):
            raise InputError(
                f"{len(others)} resamples are too few for an assurance of {assurance:g}."
            )
        self.others = others
        work = [each.means @ each.arrivals(self.shifts) for each in map(Demand.of, others)]
        errors = np.std(work, axis=0) / np.diff(self.shifts)

        def ratios(servers: Array) -> Array:
            return np.nan_to_num(self.resampled(servers)) / self.target

        if (
            self.most < MOST_SERVERS
            and (share := (ratios(self.full) <= 1).all(axis=1).mean()) < assurance
        ):
            raise InputError(
                f"With {self.most:,} servers in every shift, the target is met with an assurance "
                f"of only {share:.0%}. Allow more servers, or collect more data."
            )
        return core.assure(ratios, servers, errors, assurance, self.most)

    def rough(self, servers: Array) -> Array:
        return self.ratios(servers, max(self.replications // 8, 20), 0)

    def ratios(self, servers: Array, replications: int = 0, margin: float = _MARGIN) -> Array:
        if {OVERLOADED, UNSETTLED} & set(self._model(servers).notes(self.inputs)):
            return np.full(len(servers), np.inf)
        found = self.at(servers, replications)
        # An interval that saw customers in only one period has no standard error.
        errors = np.where(np.isfinite(found.standard_errors), found.standard_errors, 0)
        return np.nan_to_num(found.values + margin * errors) / self.target

    def at(self, servers: Array, replications: int = 0) -> Profile:
        key = servers.tobytes(), replications or self.replications
        if key not in self.tried:
            model = self._model(servers)
            runner = self.runner.using(model)
            sums = runner.intervals([self.inputs], self.shifts, key[1], quiet=True, seed=self.seed)
            unit, covers = self.demand.rate.unit, "simulation error only"
            found = summarised(
                model, self.shifts, sums[0][0], sums[1][0], unit=unit, band_covers=covers
            )
            self.tried[key] = found
        return self.tried[key]

    def resampled(self, servers: Array) -> Array:
        """The measure at each resample of the inputs, resamples × shifts.

        Their few replications share one error, which the long run at the fitted inputs corrects.
        """
        if (key := servers.tobytes()) not in self.spread:
            points, each = [self.inputs, *self.others], max(self.replications // 40, 10)
            totals, sizes = self.runner.using(self._model(servers)).intervals(
                points, self.shifts, each, quiet=True, seed=self.other_seed
            )
            roots = np.sqrt(totals.sum(axis=1) / sizes.sum(axis=1).clip(min=1e-300))
            corrected = roots[1:] - roots[0] + np.sqrt(self.at(servers).values)
            self.spread[key] = corrected.clip(min=0) ** 2
        return self.spread[key]

    def _model(self, servers: Array) -> Queue:
        return replace(self.queue, servers=Schedule(self.shifts, servers))

    def _out_of_reach(self, ratios: Array) -> InputError:
        rate, worst = self.demand.rate, int(ratios.argmax())
        why = "about as much work arrives as they can do, or more"
        if np.isfinite(ratios[worst]):
            name = clock.interval_names(self.shifts, rate.unit, rate.cycle)[worst]
            value = self.at(self.full).values[worst]
            why = f"the {self.queue.label.lower()} in {name} is about {value:.3g}"
        return InputError(
            f"The target of {self.target:g} cannot be met. Even with {self.most:,} servers in "
            f"every shift, {why}. Allow more servers, or relax the target."
        )
